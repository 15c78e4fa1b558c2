"""Whatever departs from the stated equations or scheme is counted, and judged."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from exact import HBAR_C
from problems import CASES, EULER, FORMULATION, ISRAEL_STEWART, MC, MOVING_WAVE, REGULATED, WENO


def stream(bdnk, u, *overrides):
    source = (CASES / "fast_stream.ini").read_text().replace("equations = euler", "")
    return bdnk.run(source, f"initial.vx={u / np.hypot(1, u)!s}", "ladder.levels=1", *overrides)


@pytest.mark.parametrize("eos", ["eos.type=hotqcd", "model.eta_over_s=0.08"])
@pytest.mark.parametrize("model", [EULER, FORMULATION, ISRAEL_STEWART])
def test_a_stream_below_the_largest_velocity_is_left_alone(bdnk, model, eos):
    keys = [] if model == EULER and "eta" in eos else [eos]
    output = stream(bdnk, 29.5, model, *keys)
    assert abs(output.fields()["T"] - 0.3).max() < 1e-7
    assert output.history["repaired_momentum"].max() == 0
    assert output.summary["validity"]["regulator"] == "slight"


@pytest.mark.parametrize("model, u, verdict", [
    (EULER, 31, "strong"), (EULER, 70.7, "excessive"), (FORMULATION, 70.7, "excessive")])
def test_momentum_that_is_cut_counts_as_a_repair(bdnk, model, u, verdict):
    output = stream(bdnk, u, model)
    last, v = output.history[-1], output.fields()["vx"]
    assert v / np.sqrt(1 - v**2) == pytest.approx(30, rel=1e-4)
    assert last["repaired_momentum"] == pytest.approx(-last["momentum_x_drift"], rel=1e-6)
    assert last["repaired_share"] == pytest.approx(last["repaired_momentum"] / last["energy"])
    assert last["slowed_share"] == pytest.approx(1 - (30 / u)**2, rel=0.01)
    assert output.summary["validity"]["regulator"] == verdict
    if model != EULER:  # only a point without its viscosity is repaired
        assert last["unsolved_share"] > 0


def test_data_below_the_floor_are_counted(bdnk):
    output = bdnk.run(CASES / "below_floor.ini", "validity.T_min=0.01")
    assert output.history["vacuum_share"][0] == pytest.approx(1)
    validity = output.summary["validity"]
    assert (validity["regulator"], validity["overall"]) == ("excessive", "bad")


@pytest.mark.parametrize("overrides", [[EULER], [WENO], [FORMULATION, REGULATED]])
def test_smooth_flow_is_never_blended(bdnk, overrides):
    output = bdnk.run(MOVING_WAVE, "output.series_every=5", *overrides)
    assert output.history["blended_share"].max() == 0
    assert output.summary["validity"]["blends"] == "slight"


PARTING = """
[model]
equations = euler
[grid]
x = -1, 1
[initial]
eps = 1
[time]
end = 0.5
"""


def test_blends_at_a_jump_are_counted_alike_along_any_axis_and_vanish_with_the_spacing(bdnk):
    def share(*overrides, **options):
        return bdnk.run(PARTING, MC, *overrides, **options).history["blended_share"][-1]

    coarse, fine = (share("initial.vx=x < 0 ? -0.99 : 0.99", f"grid.cells={n}") for n in (50, 400))
    assert 0 < fine < coarse / 3
    plane = ["grid.y=-1, 1", "grid.cells=50, 50"]
    along_x = share(*plane, "initial.vx=x < 0 ? -0.99 : 0.99", "grid.boundary_y=periodic")
    along_y = share(*plane, "initial.vy=y < 0 ? -0.99 : 0.99", "grid.boundary_x=periodic", ranks=3)
    assert along_x > 0 and along_x == pytest.approx(along_y, rel=1e-6)


def test_a_wall_that_a_shift_crosses_is_refused(bdnk):
    assert "spacetime.shift" in bdnk("run", CASES / "shifted_wall.ini", status=2).stderr
    energy = bdnk.run(CASES / "shifted_wall.ini", "spacetime.shift=0").history["energy"]
    assert np.ptp(energy) < 1e-12 * energy[0]


@pytest.mark.parametrize("model, bound", [(FORMULATION, 3e-6), (ISRAEL_STEWART, 5e-5)])
@pytest.mark.parametrize("cold", [0.01, 0])
def test_the_solve_passes_a_step_in_the_viscosity(bdnk, model, bound, cold):
    """Against Bjorken flow in Navier-Stokes theory, from which a longer memory leads further."""
    def cooling(t, T):
        return -T / (3 * t) + 4 * (cold if T[0] < 0.25 else 0.16) / (9 * t**2)

    exact = solve_ivp(cooling, np.array([5, 100]) / HBAR_C, [0.4], rtol=1e-10, atol=1e-12).y[0, -1]
    source = (CASES / "viscosity_step.ini").read_text().replace("formulation = compact", "")
    output = bdnk.run(source, model, f"model.eta_over_s=T < 0.25 ? {cold} : 0.16")
    assert output.fields()["T"] == pytest.approx(exact, abs=bound)
