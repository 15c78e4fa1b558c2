"""Euler, Burgers and BDNK where gradients are steep, and what the report makes of it."""
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from exact import shock_tube, simple_wave, steady_shock
from harness import orders
from problems import GAUSSIAN

TUBE = """
[model]
equations = euler
[grid]
x = -1, 1
cells = 801
[initial]
eps = x < 0 ? 1.3 : (x > 0 ? 0.3 : 0.8)
[time]
end = 1
[ladder]
levels = 3
[output]
every = 1
"""

BURGERS = """
[model]
equations = burgers
damping = 1
[grid]
x = -pi, pi
cells = 1024
boundary = periodic
[initial]
u = -slope*sin(x)
[time]
end = 2
[output]
every = 2
series_every = 0.02
"""


@pytest.mark.parametrize("scheme", ["minmod", "van_leer", "mc", "superbee", "weno5"])
def test_shock_tube(bdnk, scheme):
    output = bdnk.run(TUBE, f"scheme.reconstruction={scheme}")
    error = [abs(level["eps"] - shock_tube(level["x"])[0]).mean() for level in output.levels()]
    # Superbee also steepens the fan, which costs it some of its order.
    assert (0.6 if scheme == "superbee" else 0.8) < np.mean(orders(error)) < 1.2
    assert error[-1] < 1e-3
    final = output.fields()
    plateau = (final["x"] > -0.1) & (final["x"] < 0.5)
    ripple = 6e-4 if scheme == "superbee" else 1e-4  # it does not damp what the shock sheds
    assert abs(final["eps"][plateau] - 0.62327667).max() < ripple
    assert abs(final["vx"][plateau] - 0.30798725).max() < ripple
    # The exact profile only falls, by 1 in all: any rise is an oscillation.
    assert (final["eps"] - np.minimum.accumulate(final["eps"])).max() < (
        1e-12 + {"minmod": 1e-3, "weno5": 2e-3}.get(scheme, 2e-2))
    assert output.summary["validity"]["front"]["verdict"] == "discontinuous"


@pytest.mark.parametrize("overrides", [
    ["initial.eps=x < 0 ? 1000 : 0.001"], ["initial.eps=1", "initial.vx=x < 0 ? 0.999 : 0"],
    ["initial.eps=1", "initial.vx=x < 0 ? -0.9 : 0.9"],
    ["eos.type=hotqcd", "initial.T=x < 0 ? 0.4 : 0.1"],
    ["initial.eps=x < 0 ? 100 : 1", "initial.vy=x < 0 ? 0.99 : 0", "scheme.reconstruction=mc"],
    ["grid.y=-1, 1", "grid.cells=50, 50", "initial.eps=x^2 + y^2 < 0.1 ? 1e4 : 1"]])
def test_strong_steps_stay_physical(bdnk, overrides):
    output = bdnk.run(TUBE, "ladder.levels=1", "time.end=0.5", *overrides)
    history = output.history
    assert output.fields()["eps"].min() > 0
    assert abs(history["energy_drift"]).max() < 1e-12 * history["energy"].max()


@pytest.mark.parametrize("scheme, bound, order", [("minmod", 2e-5, 1.8), ("weno5", 1e-10, 3.7)])
def test_euler_on_a_simple_wave(bdnk, scheme, bound, order):
    v = "0.1*sin(pi*x)"
    output = bdnk.run(TUBE, "grid.boundary=periodic", "grid.cells=200", f"initial.vx={v}",
                      f"initial.eps=((1 + {v})/(1 - {v}))^(2/sqrt(3))",
                      f"scheme.reconstruction={scheme}")
    error = [abs(level["vx"] - simple_wave(level["x"], 1, lambda x: 0.1 * np.sin(np.pi * x))).mean()
             for level in output.levels()]
    assert error[-1] < bound and min(orders(error)) > order


@pytest.mark.parametrize("scheme", ["minmod", "weno5"])
def test_burgers_below_the_threshold(bdnk, scheme):
    output = bdnk.run(BURGERS, "constants.slope=0.8", "ladder.levels=3",
                      f"scheme.reconstruction={scheme}")
    decay = np.exp(-output.history["t"])
    exact = 0.8 * decay / (1 - 0.8 * (1 - decay))
    assert abs(output.history["max_slope"] / exact - 1).max() < 2e-3
    validity = output.summary["validity"]
    assert validity["front"]["verdict"] == "smooth" and validity["order"]["observed"] > 1.75


def test_inflow_through_a_fixed_boundary_bounds_the_step(bdnk):
    final = bdnk.run(BURGERS, "model.damping=0", "grid.boundary=fixed", "output.series_every=none",
                     "initial.u=x < -pi ? 2 : 0").fields()
    assert abs(final["u"] - np.where(final["x"] < 2 - np.pi, 2, 0)).mean() < 5e-3


def test_burgers_blows_up_on_time(bdnk):
    output = bdnk.run(BURGERS, "constants.slope=2", "ladder.levels=3")
    t, slope = output.history["t"], output.history["max_slope"]
    steep = (slope > 6) & (slope < 40) & (t < 0.7)
    assert steep.sum() >= 4
    assert np.roots(np.polyfit(t[steep], 1 / slope[steep], 1)) == pytest.approx(np.log(2), rel=0.02)
    front = output.summary["validity"]["front"]
    assert front["verdict"] == "discontinuous" and front["since"] == pytest.approx(0.69, abs=0.05)


@pytest.mark.parametrize("scheme, drift, bound, order", [
    ("minmod", 0.1, 6e-5, 1.85), ("mc", 0, 1.5e-6, 1.8)])
def test_bdnk_settles_onto_the_steady_shock(bdnk, scheme, drift, bound, order):
    """From a tanh between the two states, seen from a frame in which the shock drifts."""
    v_up, v_down, end = 0.7, 1 / (3 * 0.7), 500
    gamma = (1 - drift**2)**-0.5
    v = f"({v_down} + {v_up - v_down}/(1 + exp(x)))"
    output = bdnk.run(GAUSSIAN, "model.eta_over_s=0.2", "grid.x=-30, 80", "grid.cells=551",
                      f"initial.vx=({v} + {drift})/(1 + {drift}*{v})", f"time.end={end}",
                      f"initial.T=({v_up / (1 - v_up**2)}*(1 - {v}^2)/{v})^0.25", "ladder.levels=3",
                      f"scheme.reconstruction={scheme}")
    profile = steady_shock(v_up, 0.2, "F2")

    def distance(level):
        x = gamma * (level["x"] - drift * end)
        v = (level["vx"] - drift) / (1 - drift * level["vx"])
        return minimize_scalar(lambda shift: abs(v - profile(x - shift)[1])[abs(x) < 20].mean(),
                               bounds=(-3, 3), method="bounded", options={"xatol": 1e-9}).fun
    error = [distance(level) for level in output.levels()]
    assert error[-1] < bound and orders(error)[0] > 1.85 and np.mean(orders(error)) > order


@pytest.mark.parametrize("overrides, first_order, front", [
    (["initial.eps=0.3 + 1/(1 + exp(x))"], "valid", "smooth"),
    (["model.eta_over_s=20/(4*pi)"], "outside", "discontinuous"),
    (["model.eta_over_s=20/(4*pi)", "initial.eps=3.2 + 0.4*exp(-(x/5)^2)"], "valid", "smooth"),
    (["model.equations=euler", "initial.eps=0.3 + 1/(1 + exp(x))"], None, "discontinuous")])
def test_report_judges_the_papers_runs(bdnk, overrides, first_order, front):
    output = bdnk.run(GAUSSIAN, "grid.cells=1501", "ladder.levels=3", "time.end=60", *overrides)
    validity = output.summary["validity"]
    assert (validity["first_order"], validity["front"]["verdict"]) == (first_order, front)
    assert (f"steepest front: {front}" in output.stderr) == (front != "smooth")
    for name, peak in validity["maxima"].items():
        column = output.history[name if name.endswith("share") else f"max_{name}"]
        assert peak["value"] == pytest.approx(column.max(), rel=0.1)
        assert np.interp(peak["time"], output.history["t"], column) >= 0.9 * column.max()
