"""The step follows whatever changes with t, at any cadence of the output."""
import re

import numpy as np
import pytest

from exact import accretion
from harness import ROOT, Output, assert_identical, orders
from problems import GAUSSIAN

DRIVEN = """
[model]
equations = burgers
[grid]
x = 0, 10
cells = 201
boundary = fixed, outflow
[initial]
u = x < 0 ? sin(pi*t/5)^2 : 0
[time]
end = 10
[output]
every = 10
series_every = none
"""

# A box so large that the CFL condition allows the whole run in one step.
UNIVERSE = """
[model]
equations = euler
[spacetime]
metric = flrw
[grid]
x = 0, 1000
cells = 4
boundary = periodic
[initial]
T = 1
[time]
end = 10
[output]
every = 10
series_every = none
"""

STANDING_SHOCK = """
[constants]
eps_down = 4.76/1.08
[model]
eta_over_s = 0.08
frame = F1
[grid]
x = -20, 40
cells = 301
boundary = fixed
[initial]
eps = eps_down + (1 - eps_down)/(1 + exp(x))
vx = 1/2.4 + (0.8 - 1/2.4)/(1 + exp(x))
[scheme]
reconstruction = mc
[output]
every = 20
"""


MODELS = ["model.equations=bdnk", "model.equations=euler", "model.equations=israel_stewart",
          "scheme.formulation=compact"]


def steps_by_check(bdnk, *arguments):
    stdout = bdnk("check", *arguments).stdout
    return [int(count) for count in re.findall(r"about (\d+) steps", stdout)]


@pytest.mark.parametrize("cadence", [[], ["output.every=5"], ["output.series_every=0.1"]])
def test_a_driven_boundary_is_followed(bdnk, cadence):
    """What has entered is the integral of u^2 / 2 at the boundary, which is 15/8."""
    run = bdnk.run(DRIVEN, *cadence)
    assert run.fields()["u"].max() == pytest.approx(0.931, abs=2e-3)
    assert run.history["total_u"][-1] == pytest.approx(15 / 8, rel=3e-3)


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_a_late_pulse_is_not_stepped_over(bdnk, unit):
    """It is exactly zero until shortly before it comes, and in any unit of time."""
    run = bdnk.run(DRIVEN, f"constants.s={unit}", "time.end=100*s", "output.every=100*s",
                   "grid.cells=801",
                   "initial.u=x < 0 && abs(t/s - 93) < 0.5 ? cos(pi*(t/s - 93))^2/s : 0")
    assert run.history["total_u"][-1] * unit == pytest.approx(3 / 16, rel=0.01)


@pytest.mark.parametrize("formula, a", [
    ("1 + (1 + tanh((t - 6)/0.05))/2", 2),
    ("t < 7 ? 1 : 1 + (t - 7)^3/27", 2),
    ("1 + exp(-((t - 6)/0.1)^2)", 1),
    ("1 + 0.002*sin(20*pi*t)", 1)])
def test_a_scale_factor_that_starts_flat(bdnk, formula, a):
    """A conformal fluid cools as 1/a."""
    run = bdnk.run(UNIVERSE, f"spacetime.scale_factor={formula}", "ladder.levels=3")
    errors = [abs(level["T"][0] * a - 1) for level in run.levels()]
    assert errors[0] < 1e-4
    assert a == 1 or orders(errors).min() > 1.7


def test_a_metric_that_jumps_is_refused(bdnk):
    """Its derivative is zero on both sides, and the temperature came out 19% off."""
    jump = "spacetime.scale_factor=t < 6 ? 1 : 2"
    assert "the metric jumps at t = 6:" in bdnk.run(UNIVERSE, jump, status=2).stderr
    assert bdnk.run(UNIVERSE, jump, "time.end=5").fields()["T"][0] == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("source, overrides", [
    (DRIVEN, []), (UNIVERSE, ["spacetime.scale_factor=2 + tanh(t - 6)"])],
    ids=["boundary", "metric"])
def test_the_lookahead_halves_and_survives_ranks_and_restarts(bdnk, source, overrides):
    overrides = ["ladder.levels=3", *overrides]
    whole = bdnk.run(source, *overrides)
    stdout = bdnk("check", "run1.ini", *overrides).stdout
    first = re.findall(r"first dt = (\S+) \(set by the (?:metric|boundaries)\)", stdout)
    np.testing.assert_allclose(orders(np.array(first, dtype=float)), [1, 1], atol=2e-3)
    broken = bdnk.run(source, *overrides, "time.max_steps=31")
    bdnk("resume", broken.path, ranks=2)
    assert_identical(whole, broken)


@pytest.mark.parametrize("cells, rows", [(301, 11), (3001, 21), (6001, 51), (12001, 101)])
def test_default_rows_cost_a_tenth_at_most(bdnk, cells, rows):
    run = bdnk.run(GAUSSIAN, f"grid.cells={cells}")
    bare = bdnk.run(GAUSSIAN, f"grid.cells={cells}", "output.series_every=none")
    assert len(run.history) == rows
    assert run.summary["steps"] <= 1.1 * bare.summary["steps"]


def test_restarts_from_snapshots_leave_a_fixed_edge_alone(bdnk):
    """The upstream edge was once 40 times further off after each."""
    run = bdnk.run(STANDING_SHOCK, "time.end=20")
    for t in range(20, 120, 20):
        run = bdnk.run(STANDING_SHOCK, f"time.start={t}", f"time.end={t + 20}",
                       f"initial.file={run.snapshots[-1]}")
    fields = run.fields()
    assert abs(fields["eps"][0] - 1) < 1e-7 and abs(fields["vx"][0] - 0.8) < 1e-7


def test_a_held_edge_continues_the_slope_in_gravity(bdnk):
    """Steady accretion, restarted from snapshots: a constant state would drift with each."""
    r = np.linspace(1.5, 10, 86)
    T, v = accretion(r)
    np.savetxt(bdnk.directory / "flow.txt", np.transpose([r, T, v]), header="x T vx")
    hole = ["spacetime.metric=schwarzschild", "grid.x=1.5, 10", "grid.cells=86",
            "grid.boundary=outflow, fixed", "output.every=20", "scheme.reconstruction=weno5"]
    ideal = bdnk.run(GAUSSIAN, *hole, "initial.file=flow.txt", "model.equations=euler", ranks=2)
    assert abs(ideal.fields()["T"] - T)[-20:].max() < 3e-5
    start, edge = "flow.txt", []
    for t in range(0, 160, 20):
        run = bdnk.run(GAUSSIAN, *hole, "model.eta_over_s=0.04", f"initial.file={start}",
                       f"time.start={t}", f"time.end={t + 20}")
        start = run.snapshots[-1]
        edge.append(run.fields()["T"][-1] - T[-1])
    assert max(map(abs, edge)) < 2e-3 and abs(edge[-1] - edge[-2]) < 1e-4


@pytest.mark.parametrize("model", MODELS)
def test_a_held_edge_is_the_formula_that_is_constant_across_it(bdnk, model):
    """Its gradients along the edge count, on any number of ranks and after a restart."""
    plane = ["grid.x=0, 4", "grid.y=0, 8", "grid.cells=9, 64", "grid.boundary_x=fixed",
             "grid.boundary_y=periodic", "spacetime.metric=milne", "time.start=2", "time.end=3",
             "output.every=1", "initial.eps=1 + 0.2*sin(pi*y/4)", "initial.vy=0.2*cos(pi*y/4)",
             "initial.vx=0.3", model]
    formulas = bdnk.run(GAUSSIAN, *plane)
    plane = [key for key in plane if not key.startswith("initial.")]
    plane.append(f"initial.file={formulas.snapshots[0]}")
    held = bdnk.run(GAUSSIAN, *plane)
    for name in "eps", "vx", "vy":
        assert abs(held.fields()[name] - formulas.fields()[name]).max() < 1e-4
    broken = bdnk.run(GAUSSIAN, *plane, "time.max_steps=5", ranks=3)
    bdnk("resume", broken.path)
    assert_identical(held, Output(broken.path))


@pytest.mark.parametrize("overrides", [
    [], ["time.start=0.5*fm"], ["model.eta_over_s=0.002"]])
def test_check_foresees_the_steps_in_milne_coordinates(bdnk, overrides):
    """The first step is no guide: it grows with t, and as the fluid cools."""
    arguments = [ROOT / "input" / "fireball.ini", "ladder.levels=2", *overrides]
    steps = bdnk.run(*arguments).summary["steps"]
    for sized in [], ["--ranks", 8]:
        assert steps_by_check(bdnk, *arguments, *sized)[-1] == pytest.approx(steps, rel=0.1)
