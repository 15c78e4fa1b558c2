"""Tables of the equation of state as others publish them, and what lies beyond their rows."""
import re

import numpy as np
import pytest

from bdnk_tools.cli import main
from exact import HBAR_C
from problems import CASES

BJORKEN = """
[model]
equations = euler
[eos]
type = table
file = eos.dat
[spacetime]
metric = milne
[grid]
x = 0, 1e6
cells = 4
boundary = periodic
[initial]
T = 0.2
[time]
start = 1
end = 2
"""


def gas(T):
    """eps and P in GeV/fm^3 of a fluid that has a crossover, and cs2 = 1/4 when it is cold."""
    def pressure(T):
        return 4 * T**5 / (0.3 + T) * (1 + 0.6 * np.tanh(2 * np.log(T / 0.17))) / HBAR_C**3
    return T * pressure(T + 1e-20j).imag / 1e-20 - pressure(T), pressure(T)


def write(bdnk, header, *columns, form="%.9g"):
    np.savetxt(bdnk.directory / "eos.dat", np.column_stack(columns), form, header=header,
               comments="")


def check(bdnk, *overrides, status=0):
    (bdnk.directory / "a.ini").write_text(BJORKEN)
    return bdnk("check", "a.ini", *overrides, status=status).stderr


T = np.linspace(0.11, 0.51, 81)
EPS, P = gas(T)
HEADER = "T[GeV] eps[GeV/fm^3] P[GeV/fm^3]"


def write_binary(bdnk):
    """Even in eps, as MUSIC's is, so that the first two rows are far apart."""
    fine = np.geomspace(0.05, 0.5, 20000)
    T = np.interp(np.linspace(gas(0.05)[0], gas(0.5)[0], 5000), gas(fine)[0], fine)
    eps, P = gas(T)
    assert T[1] > 1.7 * T[0]
    np.column_stack([eps, P, (eps + P) / T, T]).tofile(bdnk.directory / "eos.dat")


def test_bjorken_flow_on_a_binary_table_cools_past_its_first_row_across_a_restart(bdnk):
    write_binary(bdnk)
    run = bdnk.run(BJORKEN, "time.end=3e4", "time.max_steps=20", "scheme.integrator=rk4",
                   "scheme.cfl=0.1")
    assert "T (column 4) in GeV (from MUSIC's layout)" in run.stderr
    (bdnk.directory / "eos.dat").unlink()
    message = bdnk("resume", run.path, "time.max_steps=none").stderr
    assert message.count("below the first row of eos.file, at 0.05 GeV") == 1
    first, last = run.fields(0), run.fields()
    assert abs(first["eps"] / HBAR_C**3 / gas(0.2)[0] - 1).max() < 5e-4
    before, after = ((at["eps"] + at["P"]) / at["T"] * at["t"] for at in (first, last))
    assert last["T"].max() < 0.03 and abs(after / before - 1).max() < 1e-3


def test_a_binary_table_that_is_cut_short_is_refused(bdnk):
    write_binary(bdnk)
    path = bdnk.directory / "eos.dat"
    path.write_bytes(path.read_bytes()[:-5])
    assert "cut short" in check(bdnk, status=2)


def test_a_fluid_may_start_on_the_last_row(bdnk):
    write(bdnk, "# T[MeV] eps/T^4 P/T^4", 1000 * T, EPS * HBAR_C**3 / T**4,
          P * HBAR_C**3 / T**4, form="%.4g")
    assert "warning" not in bdnk.run(BJORKEN, "initial.T=0.51", "eos.extrapolate=off").stderr
    assert "above the last row" in bdnk.run(BJORKEN, "initial.T=0.6").stderr


def test_lines_that_count_the_rows_are_skipped(bdnk):
    write(bdnk, "0.005\n0.005 81", EPS, P, T)
    assert "81 of 81 rows" in check(bdnk, "eos.density_unit=GeV/fm^3", "eos.temperature_unit=GeV")
    write(bdnk, "0.005 0.1", EPS, P, T)
    assert "2 columns from line 1 on" in check(bdnk, status=2)


def test_cold_rows_in_mixed_notation_are_left_out(bdnk):
    cold = np.arange(3, 120) * 0.005
    write(bdnk, HEADER, cold, *gas(cold), form="%.6f")
    path = bdnk.directory / "eos.dat"
    path.write_text(path.read_text().replace(" 0.000001\n", " 1.e-7\n", 1))
    assert "1.e-7" in path.read_text()
    assert float(re.search(r"departure from them is (\S+)%", check(bdnk))[1]) < 1


@pytest.mark.parametrize("header, given, other", [
    ("T[MeV] p/T^4 (e-3p)/T^4", P * HBAR_C**3 / T**4, (EPS - 3 * P) * HBAR_C**3 / T**4),
    ("T[MeV] e[GeV/fm^3] s/T^3", EPS, (EPS + P) * HBAR_C**3 / T**4)], ids=["trace", "entropy"])
def test_the_entropy_or_the_trace_may_stand_in_for_a_column(bdnk, header, given, other):
    write(bdnk, header, 1000 * T, given, other)
    start = bdnk.run(BJORKEN).fields(0)
    for name, exact in zip(["eps", "P"], gas(0.2)):
        assert abs(start[name] / HBAR_C**3 / exact - 1).max() < 5e-4


def test_a_chemical_potential_is_named(bdnk):
    write(bdnk, f"muB/T {HEADER}", 2 + 0 * T, T, EPS, P)
    assert "column muB is not zero" in check(bdnk)
    write(bdnk, f"mu_B[MeV] {HEADER}", np.tile([0, 100], 81), T.repeat(2),
          np.outer(EPS, [1, 2]).ravel(), P.repeat(2))
    assert "only the 81 of its 162 rows with mu_B = 0" in check(bdnk)


@pytest.mark.parametrize("mixed_phase", [False, True])
def test_a_first_order_transition_is_named(bdnk, mixed_phase):
    """The bag model, with or without rows at the transition's own temperature."""
    hot, bag = T > 0.2701, 3 * 0.27**4
    rows = np.column_stack([T, np.where(hot, 12 * T**4 + bag, 3 * T**4),
                            np.where(hot, 4 * T**4 - bag, T**4)])
    if mixed_phase:
        rows = np.insert(rows, 33, [[0.27, n * 0.27**4, 0.27**4] for n in (6, 9, 12, 15)], axis=0)
    write(bdnk, "T[GeV] eps[GeV^4] P[GeV^4]", rows)
    assert "first-order transition at T = 0.27 GeV" in check(bdnk, status=2)


def test_a_wrong_first_row_is_blamed_itself(bdnk):
    write(bdnk, HEADER, T, EPS - 0.3 * P * (T == T[0]), P + 0.3 * P * (T == T[0]))
    assert "eos.dat:2: " in check(bdnk, status=2)


def test_the_tool_writes_and_plots_what_a_run_will_use(bdnk):
    write(bdnk, HEADER, T, EPS, P)
    source, output = bdnk.directory / "a.ini", bdnk.directory / "out"
    source.write_text(BJORKEN)
    assert main(["eos", str(source), "model.equations=bdnk", "model.zeta_over_s=T/5",
                 "-o", str(output)]) == 0
    table = np.genfromtxt(output / "eos.csv", delimiter=",", names=True)
    inside = table["continued"] == 0
    assert 0.11 <= table["T"][inside].min() < 0.111 and table["T"].min() < 0.03
    assert abs(table["eps"][inside] / HBAR_C**3 / gas(table["T"][inside])[0] - 1).max() < 5e-4
    assert abs(table["zeta_over_s"] - table["T"] / 5).max() < 1e-13
    assert (output / "eos.png").stat().st_size > 10000


@pytest.mark.parametrize("name", ["eos_bracket_name.dat", "eos_bracket_errors.dat"])
def test_brackets_may_hold_a_name_or_errors(bdnk, name):
    result = bdnk("eos", CASES / "files" / "event.ini", "eos.type=table",
                  f"eos.file={CASES / 'files' / name}")
    table = np.genfromtxt(result.stdout.splitlines(), delimiter=",", names=True)
    assert np.interp(0.2, table["T"], table["cs2"]) == pytest.approx(1 / 4)
    assert np.interp(0.2, table["T"], table["eps"] / table["T"]**4) == pytest.approx(16)
    assert ("T (column 1) in MeV (from the header); P (column 2), eps (column 3) in T^4"
            in result.stderr)
