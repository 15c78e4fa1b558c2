"""Input files and tables as people save them, and tabulated equations of state."""
import re

import numpy as np
import pytest

from exact import HBAR_C
from harness import assert_identical, orders

CLEAN = """[constants]
w = 2
[model]
frame = F2
[grid]
x = -10, 10
cells = 41
boundary = periodic
[initial]
eps = 0.1 + 0.001*400*exp(-(x/w)^2)
[time]
end = 1
[output]
every = 1
"""

MESSY = """; Größe: ε
[ Constants ]
\tw\t=\t2\t# the width
[MODEL]
    Frame: 'f2'

[Grid]  ; one axis
    X = "\u221210, 10"
    cells\u00a0= 41 ; few
    BOUNDARY = \u201cPeriodic\u201d
[initial]
    eps = 0.1 + 1.0D-3*400*exp(-(x/w)**2)""" + " + 0" * 500 + """
[time]
end=1
[output]
every=1"""

FROM_TABLE = CLEAN.replace("eps = 0.1 + 0.001*400*exp(-(x/w)^2)", "file = profile.txt")
FROM_TABLE = FROM_TABLE.replace("periodic", "outflow")


def rows(*columns, separator=" ", form="{:.17g}"):
    return "".join(separator.join(map(form.format, row)) + "\n" for row in zip(*columns))


def profile(points=201):
    """Unevenly spaced x, with eps and vx."""
    u = np.linspace(-1, 1, points)
    x = 10.5 * np.sinh(u) / np.sinh(1)
    return x, 0.1 + 0.4 * np.exp(-x**2 / 4), 0.1 * np.sin(x / 2)


def refusal(bdnk, text, *overrides):
    (bdnk.directory / "bad.ini").write_text(text)
    message = bdnk("run", "bad.ini", *overrides, status=2).stderr
    assert not (bdnk.directory / "bad").exists()
    return message


def test_an_input_file_gives_the_same_run_however_it_is_saved(bdnk):
    clean = bdnk.run(CLEAN)
    for encoding, end, ranks in [("utf-8-sig", "\r\n", 1), ("utf-16", "\r\n", 2),
                                 ("utf-16-be", "\r", 1)]:
        path = bdnk.directory / f"my input ({encoding}).INI"
        path.write_bytes(MESSY.replace("\n", end).encode(encoding))
        assert_identical(clean, bdnk.run(path, ranks=ranks))


@pytest.mark.parametrize("old, new, causes", [
    ("w = 2", "w = 2,5", ["bad.ini:2", "decimal comma"]),
    ("(x/w)", "(x/W)", ["bad.ini:10", "did you mean 'w'"]),
    ("end = 1", "end = 1 + x", ["bad.ini:12", "'x' is not allowed"]),
    ("cells = 41", "cells = 41\nCells = 81", ["bad.ini:8", "cells"]),
    ("w = 2", "w = 2" + " " * 70000 + "+ 1", ["bad.ini:2", "limit of 65536"]),
], ids=["comma", "name", "variable", "repeated", "long"])
def test_an_ambiguous_input_file_is_refused(bdnk, old, new, causes):
    message = refusal(bdnk, CLEAN.replace(old, new))
    assert all(cause.lower() in message.lower() for cause in causes), message


def test_ten_thousand_constants_may_each_use_the_next(bdnk):
    chain = "".join(f"c{i} = c{i + 1} + 1\n" for i in range(9998)) + "c9998 = 0\n"
    (bdnk.directory / "many.ini").write_text(CLEAN.replace("w = 2", chain + "w = c0/4999"))
    assert "warning" not in bdnk("check", "many.ini", "grid.cells=c0 - 9697").stderr
    assert "c0 is defined in terms of itself" in bdnk("check", "many.ini", "constants.c9998=c0",
                                                      status=2).stderr


def test_an_initial_table_gives_the_same_run_however_it_is_saved(bdnk):
    x, eps, vx = profile()
    table = bdnk.directory / "profile.txt"
    table.write_text("x eps vx\n" + rows(x, eps, vx))
    clean = bdnk.run(FROM_TABLE)

    spreadsheet = "Run 3\n;;\nV;Energy density;X;\n" + rows(vx, eps, x, separator=";")
    table.write_bytes(spreadsheet.replace(".", ",").replace("\n", "\r\n").encode("utf-16"))
    assert_identical(clean, bdnk.run(FROM_TABLE, ranks=3))

    table.write_text(rows(x, x, eps, vx, form="{:25.16E}").replace("E", "D"))
    assert "initial.columns" in refusal(bdnk, FROM_TABLE)
    assert_identical(clean, bdnk.run(FROM_TABLE, "initial.columns=x, -, eps, vx"))


def test_the_units_of_an_initial_table_are_converted(bdnk):
    x, eps, _ = profile(2001)
    (bdnk.directory / "profile.txt").write_text(
        "# x [fm]  T (MeV)\n" + rows(x * HBAR_C, 1000 * (eps / 10)**0.25))
    start = bdnk.run(FROM_TABLE).fields(0)
    assert np.abs(start["eps"] - 0.1 - 0.4 * np.exp(-start["x"]**2 / 4)).max() < 1e-8


WAVE = """
[model]
eta_over_s = 0.2
zeta_over_s = 0.1
[grid]
x = 0, 40
cells = 128
boundary = periodic
[initial]
eps = 1 + 0.3*cos(pi*x/20)
vx = 0.2 + 0.2*sin(pi*x/10)
[time]
end = 10
[output]
every = 10
"""

TABLE = ["eos.type=table", "eos.file=eos.dat"]


def write_linear_table(bdnk, cs2, low, high, form="{:.12g}"):
    T = np.linspace(low, high, 60)
    eps = 10 * T**(1 + 1 / cs2)
    (bdnk.directory / "eos.dat").write_text(
        "eps (GeV/fm^3)  P (GeV/fm^3)  T (MeV)\n"
        + rows(eps / HBAR_C**3, cs2 * eps / HBAR_C**3, 1000 * T, form=form))


@pytest.mark.parametrize("equations", ["bdnk", "euler"])
def test_a_table_of_the_linear_equation_of_state_reproduces_it(bdnk, equations):
    write_linear_table(bdnk, 0.2, 0.3, 1.2)
    model = f"model.equations={equations}"
    exact = bdnk.run(WAVE, model, "eos.type=linear", "eos.cs2=0.2").fields()
    table = bdnk.run(WAVE, model, *TABLE, ranks=2).fields()
    for name in ["eps", "P", "T", "vx", "Txx"]:
        assert np.abs(table[name] - exact[name]).max() < 1e-6 * np.abs(exact[name]).max(), name


@pytest.mark.parametrize("form", ["{:.6g}", "{:.4f}"])
def test_a_rounded_conformal_table_is_causal_in_f1(bdnk, form):
    write_linear_table(bdnk, 1 / 3, 0.01, 1.2, form)
    options = ["model.frame=F1", "model.zeta_over_s=0"]
    table, exact = bdnk.run(WAVE, *options, *TABLE).fields(), bdnk.run(WAVE, *options).fields()
    assert np.abs(table["eps"] - exact["eps"]).max() < 1e-5


def test_leaving_the_table_names_the_place_and_the_temperature(bdnk):
    write_linear_table(bdnk, 0.2, 0.66, 1.2)
    confined = [*TABLE, "eos.extrapolate=off"]
    message = refusal(bdnk, WAVE, *confined)
    assert "0.66 to 1.2 GeV" in message
    # The flow starts at T = 0.68 GeV, and cools where it expands, around x = 0 = 40.
    run = bdnk.run(WAVE, *confined, "initial.eps=1", "initial.vx=0.4*sin(pi*x/20)",
                   status=1, ranks=2)
    assert run.summary["status"] == "failed"
    reason = run.summary["reason"]
    x, T = (float(re.search(rf"\b{name} = ([-+.e\d]*\d)", reason)[1]) for name in "xT")
    assert min(x, 40 - x) < 2 and 0.65 < T <= 0.66, reason
    assert "0.66 GeV to 1.2 GeV" in reason


CROSSOVER = """
[grid]
x = -40, 40
cells = 401
[initial]
T = 130*MeV + 220*MeV*exp(-(x/10)^2)
[time]
end = 15
[output]
every = 15
[ladder]
levels = 3
"""


def test_a_noisy_table_keeps_second_order_through_the_crossover(bdnk):
    def pressure(T):
        t = T / 0.154
        return (T**4 * (1 + np.tanh(3.8706 * (t - 0.9761))) / 2
                * (95 * np.pi**2 / 180 - 8.7704 / t + 3.92 / t**2 + 0.3419 / t**4)
                / (1 - 1.26 / t + 0.8425 / t**2 - 0.0475 / t**4))

    # HotQCD to five digits, with crowded rows, a row of zeros and no header.
    T = np.sort(np.r_[np.geomspace(0.1, 0.8, 150), np.linspace(0.2, 0.202, 40)])
    P = pressure(T)
    eps = T * pressure(T + 1e-20j).imag / 1e-20 - P
    (bdnk.directory / "eos.dat").write_text(
        "0 0 0\n" + rows(eps / HBAR_C**3, P / HBAR_C**3, T, separator="\t", form="{:.5g}"))
    run = bdnk.run(CROSSOVER, *TABLE)
    assert "inferred" in run.stderr and "largest departure" in run.stderr
    coarse, middle, fine = (level["eps"] for level in run.levels())
    differences = [np.abs(coarse - middle[::2]).mean(), np.abs(middle[::2] - fine[::4]).mean()]
    assert 1.8 < orders(differences)[0] < 2.2
    exact = bdnk.run(CROSSOVER, "eos.type=hotqcd").fields()
    assert np.abs(run.fields()["T"] / exact["T"] - 1).max() < 5e-4
