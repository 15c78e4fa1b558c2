"""Formulas for the quantities that a file may give."""
import numpy as np
import pytest

from harness import orders
from problems import FORMULATION, ISRAEL_STEWART, MC, save

LINE = """
[grid]
x = 0, 16
cells = 32
boundary = periodic
[time]
end = 2
[output]
every = 2
"""
WAVE = "sin(pi*x/8)"
DENSITIES = {"eps": f"1 + 0.1*{WAVE}", "vx": f"0.1*{WAVE}", "Ttt": f"1.05 + 0.1*{WAVE}",
             "Ttx": f"0.12*{WAVE}", "Tty": f"0.01*{WAVE}"}
LANDAU = {"s": f"2 + 0.2*{WAVE}", "ux": f"0.3*{WAVE}", "pi_xx": f"0.02*{WAVE}",
          "pi_yy": f"-0.01*{WAVE}", "pi_zz": f"-0.01*{WAVE}", "Pi": f"0.01*{WAVE}"}


def formulas(quantities):
    return [f"initial.{name}={formula}" for name, formula in quantities.items()]


@pytest.mark.parametrize("quantities, keys", [
    (DENSITIES, []), (DENSITIES, [FORMULATION]), (LANDAU, []),
    (LANDAU, [ISRAEL_STEWART, "eos.type=hotqcd", "model.zeta_over_s=0.1"])])
def test_formulas_give_the_run_of_a_file(bdnk, quantities, keys):
    x = np.arange(32) / 2
    values = {name: eval(formula, vars(np) | {"x": x}) for name, formula in quantities.items()}
    save(bdnk.directory / "start.h5", values | {"x": x})
    ours = bdnk.run(LINE, *formulas(quantities), *keys)
    theirs = bdnk.run(LINE, "initial.file=start.h5", *keys).fields()
    assert ours.fields().keys() == theirs.keys()
    for name, field in ours.fields().items():
        assert field == pytest.approx(theirs[name], abs=1e-11), name
    for name in {"Ttt", "Ttx", "Tty"} & values.keys():
        assert ours.fields(0)[name] == pytest.approx(values[name], abs=1e-14)


def test_fixed_edges_follow_a_stress_that_relaxes(bdnk):
    """At rest T^tt = eps + A is constant, and A = tau_eps d_t eps, with tau_eps = a1 (eta/s) / T.
    With eta/s = T / a1 that time is 1."""
    output = bdnk.run(LINE, "grid.boundary=fixed", "model.eta_over_s=T/12.5", MC, "grid.x=0, 2",
                      "grid.cells=9", "ladder.levels=3", "initial.Ttt=1",
                      "initial.s=4/3*10^0.25*(1 - 0.2*exp(-t))^0.75")
    error = [abs(level["eps"] - 1 + 0.2 * np.exp(-2)).mean() for level in output.levels()]
    assert error[-1] < 2e-5 and min(orders(error)) > 1.8


@pytest.mark.parametrize("keys, words", [
    (["eps=1", "s=1"], "only one of them"), (["s=1", "vx=0", "uy=0"], "only one of them"),
    (["T=1", "Ttt=1", "pi_xx=0"], "only one of them"), (["s=4 - x"], "x = "),
    (["s=0"], "initial.s = 0"), (["T=1", "Ttx=sqrt(x - 1)"], "must be finite"),
    (["T=1", "Pi=sqrt(x - 1)"], "initial.Pi"), (["T=1", "ux=sqrt(x - 1)"], "initial.ux")])
def test_bad_formulas_are_refused(bdnk, keys, words):
    assert words in bdnk.run(LINE, *(f"initial.{key}" for key in keys), status=2).stderr
