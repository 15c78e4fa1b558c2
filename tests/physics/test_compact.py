"""The compact formulation, against the references, exact solutions and the flux formulation."""
import re
import subprocess
import sys

import numpy as np
import pytest

from exact import shock_tube, steady_shock
from harness import ROOT, SLOW, assert_identical, orders
from problems import (CASES, COMPACT, EQUILIBRIA, FORMULATION, ISRAEL_STEWART, MOVING_WAVE,
                      NO_SERIES, REFERENCE, REGULATED, WENO, assert_equilibrium_holds, errors,
                      solve, temperature_errors)


def differences(output, field):
    """The mean distance between successive levels of a ladder in 1D."""
    levels = [level[field] for level in output.levels()]
    return np.array([abs(coarse - fine[::2]).mean() for coarse, fine in zip(levels, levels[1:])])


def in_theory(text, model):
    """An input without the keys that only the other theory has."""
    keys = "frame|formulation" if model == ISRAEL_STEWART else "equations|shear_relaxation"
    return re.sub(rf"(?m)^({keys}) =.*$", "", text)


@pytest.mark.parametrize("model", [FORMULATION, ISRAEL_STEWART])
@pytest.mark.parametrize("case, cells", [
    *((case, 128) for case in ("moving", "nonconformal", "thin", "israel_stewart")),
    *(pytest.param(case, 751, marks=SLOW)
      for case in ("gaussian", "gaussian_f1", "step", "viscous_dense")),
    pytest.param("viscous", 1501, marks=SLOW)])
def test_minmod_has_a_steady_order(bdnk, model, case, cells):
    source = in_theory((REFERENCE / f"{case}.ini").read_text(), model)
    output = bdnk.run(source, model, f"grid.cells={cells}", "ladder.levels=5", NO_SERIES)
    for field in "eps", "vx":
        error = differences(output, field)
        assert error[-1] < 3e-5 and abs(orders(error) - 2).max() < 0.2, field


@pytest.mark.parametrize("case, cells, bound", [
    ("thin", "256", 1e-5), ("moving", "512", 4e-5), ("nonconformal", "1024", 3e-6),
    ("gaussian", "1501", 8e-6), ("gaussian_f1", "1501", 8e-6), ("step", "1501", 1.5e-5),
    ("viscous", "3001", 1e-6), ("viscous_dense", "1501", 2.5e-6), ("vortex_2d", "64, 48", 8e-5),
    ("flow_3d", "16, 16, 16", 3e-4)])
def test_mc_converges_to_the_reference(bdnk, case, cells, bound):
    output = solve(bdnk, case, *COMPACT, f"grid.cells={cells}", "ladder.levels=2", NO_SERIES)
    error = errors(output, case)
    assert error["eps"][0] < bound
    assert orders(error["eps"])[0] > 1.9 and orders(error["vx"])[0] > 1.9
    assert orders(error["Ttt"])[0] > 1.75


@pytest.mark.parametrize("case, cells, bound, order, expected", [
    ("moving", "128", 2.5e-6, 4.7, 5), ("nonconformal", "128", 8e-7, 4.7, 5),
    ("vortex_2d", "32, 32", 5e-6, 4.5, 5), ("thin", "128", 5e-6, 1.85, 2)])
def test_weno5_has_the_order_that_the_report_expects(bdnk, case, cells, bound, order, expected):
    """The relaxation of `thin` is not resolved."""
    output = solve(bdnk, case, FORMULATION, WENO, f"grid.cells={cells}", "ladder.levels=2")
    error = errors(output, case)["eps"]
    assert error[0] < bound and orders(error)[0] > order
    assert output.summary["validity"]["order"]["expected"] == expected


def test_gubser_flow(bdnk, tmp_path):
    subprocess.run([sys.executable, ROOT / "input" / "gubser.py", tmp_path / "start.h5",
                    "--points", "121"], check=True)
    output = bdnk.run(ROOT / "input" / "gubser.ini", FORMULATION, "initial.file=start.h5",
                      "ladder.levels=2", "output.every=0.5", "output.fields=T", NO_SERIES)
    error = [temperature_errors(1.5, level, 2).mean() for level in output.levels()]
    assert error[-1] < 4e-4 and orders(error)[0] > 1.85


@pytest.mark.parametrize("metric", EQUILIBRIA)
def test_equilibria_hold(bdnk, metric):
    assert_equilibrium_holds(bdnk, metric, FORMULATION)


def test_any_viscosity_takes_the_same_steps(bdnk):
    steps = []
    for eta in 0.3, 0.03, 3e-3, 1e-4, 1e-6:
        output = solve(bdnk, "thin", *COMPACT, f"model.eta_over_s={eta}", "ladder.levels=3",
                       NO_SERIES)
        error = differences(output, "eps")
        assert error[0] < 1e-5 and orders(error)[0] > 1.9, eta
        steps.append(output.summary["steps"])
    assert max(steps) < 1.2 * min(steps)


def test_a_vanishing_viscosity_gives_euler(bdnk):
    ideal = bdnk.run(MOVING_WAVE, "model.equations=euler", WENO).fields()["eps"]
    output = bdnk.run(MOVING_WAVE, *COMPACT, "model.eta_over_s=1e-8", "ladder.levels=2")
    coarse, fine = (level["eps"] for level in output.levels())
    error = [abs(coarse - ideal).mean(), abs(fine[::2] - ideal).mean()]
    assert error[-1] < 3e-6 and orders(error)[0] > 1.9


def test_a_vanishing_viscosity_gives_eulers_shock_tube(bdnk):
    output = bdnk.run(MOVING_WAVE, *COMPACT, "model.eta_over_s=1e-8", "grid.x=-10, 10",
                      "grid.cells=400", "grid.boundary=outflow", "initial.eps=x < 0 ? 1.3 : 0.3",
                      "initial.vx=0", "ladder.levels=3")
    error = [abs(level["eps"] - shock_tube(level["x"] / 10)[0]).mean() for level in output.levels()]
    assert error[-1] < 1e-3 and np.mean(orders(error)) > 0.8


NOISE = """
[constants]
tau = 1   # in cells
[model]
eta_over_s = tau*4/25
frame = F1
[grid]
x = 0, 32
cells = 32
boundary = periodic
[initial]
T = 1 + 1e-8*sin(1e4*sin(12.9*x + 1))
[scheme]
formulation = compact
reconstruction = mc
[time]
end = 400
[output]
every = 200
series_every = none
fields = T
"""
PLANE = ["grid.x=0, 24", "grid.y=0, 24", "grid.cells=24, 24",
         "initial.T=1 + 1e-8*sin(1e4*sin(12.9*x + 78.2*y + 1))"]


def noise_growth(output):
    start, *later = (output.fields(index)["T"].std() for index in range(len(output.snapshots)))
    return max(later) / start


@pytest.mark.parametrize("tau", [0.01, 1, 100])
@pytest.mark.parametrize("v", [0, 0.9, 0.995])
def test_noise_does_not_grow(bdnk, v, tau):
    assert noise_growth(bdnk.run(NOISE, f"initial.vx={v}", f"constants.tau={tau}")) < 1


@pytest.mark.parametrize("overrides", [
    ["initial.vx=0.995", "grid.boundary=outflow", "grid.cells=33"],
    ["initial.vx=0.5", "grid.boundary=outflow", "grid.cells=33"],
    ["initial.vx=0.995", *PLANE]])
def test_noise_does_not_grow_at_open_edges_or_in_a_plane(bdnk, overrides):
    assert noise_growth(bdnk.run(NOISE, "constants.tau=0.01", *overrides)) < 1


@pytest.mark.parametrize("model", [FORMULATION, ISRAEL_STEWART])
@pytest.mark.parametrize("degrees", [0, 10, 25, 35, 45])
@pytest.mark.parametrize("tau, cells, end", [
    (0.01, 24, 400), *(pytest.param(tau, 48, 4000, marks=SLOW) for tau in (0.01, 1, 100))])
def test_noise_does_not_grow_in_oblique_flow(bdnk, model, degrees, tau, cells, end):
    v = 0.995 * np.exp(1j * np.radians(degrees))
    output = bdnk.run(in_theory(NOISE, model), model, PLANE[-1], f"constants.tau={tau}",
                      f"grid.x=0, {cells}", f"grid.y=0, {cells}", f"grid.cells={cells}, {cells}",
                      f"initial.vx={v.real}", f"initial.vy={v.imag}", f"time.end={end}",
                      f"output.every={end / 2}")
    assert noise_growth(output) < 0.3


def test_a_fast_flow_gets_the_limiter_that_it_asks_for(bdnk):
    source = CASES / "hidden_minmod.ini"
    mc, minmod = (bdnk.run(source, f"scheme.reconstruction={limiter}").fields()["T"][0]
                  for limiter in ("mc", "minmod"))
    accurate = bdnk.run(source, WENO, "grid.cells=256, 4").fields()["T"][0, ::4]
    assert abs(mc - accurate).mean() < 0.4 * abs(minmod - accurate).mean()


def test_a_standing_shock_converges_to_the_ode(bdnk):
    """The ODE has T = 1 upstream, and lengths scale as 1/T."""
    v_up = 0.99
    output = bdnk.run(CASES / "standing_shock.ini", FORMULATION, f"constants.v_up={v_up}",
                      "grid.x=-10, 20", "grid.cells=301", "ladder.levels=3", "time.end=60",
                      "output.every=60", "constants.width=0.5", NO_SERIES)
    profile, T_up, error = steady_shock(v_up, 0.08, "F1"), 10**-0.25, []
    for level in output.levels():
        x, T, v = (level[name][abs(level["x"]) < 6] for name in ("x", "T", "vx"))
        middle = np.interp(-(v_up + 1 / (3 * v_up)) / 2, -v, x)
        error.append(abs(T / (T_up * profile(T_up * (x - middle))[0]) - 1).mean())
    assert error[0] < 1e-3 and error[-1] < 1e-4 and orders(error)[-1] > 1.8


def test_a_subshock_settles(bdnk):
    output = bdnk.run(CASES / "subshock.ini", FORMULATION, "ladder.levels=2", "time.end=120",
                      "output.series_every=5")
    assert abs(output.fields()["eps"] - output.fields(-2)["eps"]).mean() < 1e-3
    assert output.summary["validity"]["front"]["verdict"] == "discontinuous"


@pytest.mark.parametrize("case, cells", [("nonconformal", "512"), ("vortex_2d", "64, 64")])
def test_the_formulations_give_the_same_fields(bdnk, case, cells):
    flux, compact = (solve(bdnk, case, WENO, f"grid.cells={cells}", f"scheme.formulation={name}",
                           NO_SERIES).fields() for name in ("flux", "compact"))
    assert {"A_ratio", "pi_xx", "Pi", "entropy_production", "Kn_u", "Txx"} <= compact.keys()
    for name in compact:
        assert np.mean(abs(compact[name] - flux[name])) <= (
            2e-3 * np.mean(abs(flux[name])) + 1e-10), name


SPLIT = """
[grid]
x = 0, 10
[initial]
eps = 1 + 0.5*cos(pi*x/5)
vx = 0.3*sin(pi*x/5)
[scheme]
reconstruction = mc
[time]
start = 1
end = 4
[output]
every = 3
"""
SHEET = ["grid.y=0, 12", "grid.cells=23, 19", "initial.vy=0.2*cos(pi*x/5 + pi*y/6)"]
HOLES = "initial.eps=max(cos(pi*x/5 + pi*y/6), 0)"
SPLITS = {
    "compact, ladder": [FORMULATION, "grid.cells=53", "grid.boundary=fixed, outflow",
                        "ladder.levels=2"],
    "compact, weno5": [FORMULATION, WENO, *SHEET, "grid.boundary_x=periodic",
                       "grid.boundary_y=reflecting, fixed"],
    "compact, vacuum": [FORMULATION, REGULATED, HOLES, *SHEET, "spacetime.metric=milne"],
    "compact, 3D": [FORMULATION, "grid.y=0, 12", "grid.z=0, 8", "grid.cells=11, 13, 12",
                    "initial.vz=0.1*cos(pi*z/4 + y)", "grid.boundary_z=periodic"],
    "israel_stewart": ["model.equations=israel_stewart", "eos.type=hotqcd", *SHEET,
                       "model.zeta_over_s=0.02", "grid.boundary_x=reflecting, outflow",
                       "grid.boundary_y=fixed"],
    "israel_stewart, vacuum": ["model.equations=israel_stewart", REGULATED, HOLES, *SHEET,
                               "grid.boundary=periodic"],
    "euler, vacuum": ["model.equations=euler", REGULATED, HOLES, *SHEET,
                      "grid.boundary_x=reflecting, fixed"],
    "sphere": ["grid.coordinates=spherical", "grid.cells=53"],
    "compact, cylinder": [FORMULATION, "grid.coordinates=cylindrical", "grid.z=0, 8",
                          "grid.cells=23, 19", "initial.vz=0.1*cos(pi*z/4)"]}


@pytest.mark.parametrize("case", SPLITS)
def test_ranks_and_restarts_change_no_bit(bdnk, case):
    """One run is passed from 4 ranks to 3, and then to 2."""
    output = bdnk.run(SPLIT, *SPLITS[case], "time.max_steps=3", ranks=4)
    assert output.summary["status"] == "stopped"
    bdnk("resume", output.path, "time.max_steps=2", ranks=3)
    bdnk("resume", output.path, ranks=2)
    assert_identical(output, bdnk.run(SPLIT, *SPLITS[case]))
