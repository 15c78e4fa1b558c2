"""Flows that stand still for a long time, and flows that are hard on the reconstruction."""
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from exact import riemann, riemann_plateau, steady_shock
from harness import ROOT, SLOW, orders
from problems import CASES, GAUSSIAN

STEADY_SHOCK = ROOT / "input" / "steady_shock.ini"
UNDAMPED = "scheme.constraint_damping=0"


def distance_from_the_ode(fields, v_up, eta, frame):
    """The largest relative error of eps around a shock with eps = 1 upstream, at its best shift."""
    profile, T_up = steady_shock(v_up, eta, frame), 0.1**0.25
    near = abs(fields["x"]) < 15
    x, eps = fields["x"][near], fields["eps"][near]
    return minimize_scalar(lambda shift: abs(eps / profile((x - shift) * T_up)[0]**4 - 1).max(),
                           bounds=(-1, 1), method="bounded", options={"xatol": 1e-7}).fun


@pytest.mark.parametrize("end", [400, pytest.param(3000, marks=SLOW)])
@pytest.mark.parametrize("scheme, bound", [("minmod", 7e-3), ("mc", 1.5e-3), ("weno5", 2e-4)])
def test_a_standing_shock_keeps_its_profile(bdnk, scheme, bound, end):
    output = bdnk.run(CASES / "standing_shock.ini", f"scheme.reconstruction={scheme}",
                      f"time.end={end}", f"output.every={end}")
    assert distance_from_the_ode(output.fields(), 0.8, 0.08, "F1") < bound
    assert output.summary["validity"]["overall"] == "good"


def test_minmod_converges_on_the_steady_shock(bdnk):
    damped, undamped = (bdnk.run(STEADY_SHOCK, "scheme.reconstruction=minmod", "grid.cells=1201",
                                 "time.end=100", *keys).order("eps") for keys in ([], [UNDAMPED]))
    t, Q = damped
    assert t[-1] == 100 and abs(Q[t >= 20] - 2).max() < 0.2
    assert undamped[1][-1] < 1.2


@SLOW
def test_minmod_stays_on_the_steady_shock(bdnk):
    output = bdnk.run(STEADY_SHOCK, "scheme.reconstruction=minmod", "ladder.levels=1",
                      "time.end=3000")
    assert distance_from_the_ode(output.fields(), 0.75, 1 / (4 * np.pi), "F2") < 2e-3


@pytest.mark.parametrize("scheme", ["minmod", "mc", "weno5"])
def test_accretion_stays_steady(bdnk, scheme):
    output = bdnk.run(CASES / "accretion.ini", f"scheme.reconstruction={scheme}",
                      "output.every=5000")
    half_way, final = (np.interp(30, fields["x"], fields["T"])
                       for fields in (output.fields(1), output.fields(2)))
    assert abs(final - 0.7042) < 1e-4 and abs(final - half_way) < 1e-5


@pytest.mark.parametrize("keys", [
    [], ["scheme.reconstruction=weno5"], ["model.eta_over_s=0.002"], ["model.eta_over_s=2"],
    ["initial.vx=0.9", "model.frame=F1"],
    ["grid.y=0, 4", "grid.cells=151, 4", "cleaning.enabled=off"],
    ["spacetime.metric=milne", "time.start=1"]])
def test_the_default_damping_costs_no_steps(bdnk, keys):
    damped, undamped = (bdnk.run(GAUSSIAN, "output.series_every=none", "output.every=10", *keys,
                                 *more) for more in ([], [UNDAMPED]))
    assert damped.summary["steps"] == undamped.summary["steps"]
    assert not np.array_equal(damped.fields()["eps"], undamped.fields()["eps"])


@pytest.mark.parametrize("kernel", ["auto", "general"])
def test_the_default_damping_has_no_scale_of_its_own(bdnk, kernel):
    """A conformal flow that is s times larger and s times colder is the same flow."""
    def scaled(s, *keys):
        output = bdnk.run(GAUSSIAN, f"constants.s={s}", "grid.x=-75*s, 75*s", "time.end=10*s",
                          "initial.eps=(0.1 + 0.4*exp(-(x/s/5)^2))/s^4", f"scheme.kernel={kernel}",
                          *keys)
        return output.fields()["eps"] * s**4
    eps = scaled(1)
    assert max(abs(scaled(s) - eps).max() for s in (1e-3, 1e3)) < 1e-11
    assert abs(scaled(1, UNDAMPED) - eps).max() > 1e-5


ACROSS = ["grid.x=-10, 10", "grid.cells=4, 81", "grid.boundary_x=periodic", "cleaning.enabled=on"]


def test_cleaning_does_not_smear_the_rapidity(bdnk):
    """Cleaning goes at the speed of light, which is 1/t along z, and a little above the fluid's."""
    accurate = bdnk.run(CASES / "rapidity.ini", "grid.cells=641", "scheme.reconstruction=weno5")
    line, plane = (bdnk.run(CASES / "rapidity.ini", *keys) for keys in ([], ACROSS))
    error = [abs(output.fields()["eps"].T / accurate.fields()["eps"][::8] - 1).mean()
             for output in (line, plane)]
    assert error[0] < 3.5e-3 and error[1] < 4.5e-3
    assert plane.summary["steps"] < 1.15 * line.summary["steps"]


def test_a_given_cleaning_speed_is_a_coordinate_speed(bdnk):
    slow, fast = (bdnk.run(CASES / "rapidity.ini", *ACROSS, f"cleaning.curl_speed={speed}").summary
                  for speed in (1, 2))
    crossings = 7 / 0.1973269804 * (1 / 0.2 + 1 / 5)  # of a cell, at a speed of 1
    assert slow["steps"] == pytest.approx(crossings / 0.5, abs=1)
    assert fast["steps"] == pytest.approx(2 * crossings / 0.5, abs=1)


def test_a_tube_that_opens_onto_a_near_vacuum(bdnk):
    """The fastest fluid is a shell that only the finest grid resolves."""
    levels = bdnk.run(CASES / "vacuum_tube.ini", "ladder.levels=3", "output.every=0.8").levels()
    states = (1, 0), (1e-6, 0)
    error = [abs(level["eps"] - riemann(level["x"] / 0.8, *states)[0]).mean() for level in levels]
    assert error[-1] < 1.3e-4 and min(orders(error)) > 0.95
    exact = (1 - riemann_plateau(*states)[1]**2)**-0.5
    miss = [abs((1 - level["vx"].max()**2)**-0.5 / exact - 1) for level in levels]
    assert miss[2] < miss[1] < miss[0] and miss[2] < 0.01


def streams(bdnk, v, *keys):
    """The relative error of the plateau's eps, and the mean error of eps, level by level."""
    output = bdnk.run(CASES / "vacuum_tube.ini", "initial.eps=1", "output.every=0.8",
                      f"initial.vx=x < 0 ? {v} : (x > 0 ? {-v} : 0)", "ladder.levels=3",
                      "output.series_every=none", *keys)
    states = (1, v), (1, -v)
    plateau = riemann_plateau(*states)[0]
    return np.transpose([(abs(level["eps"][abs(level["x"]) < 0.1] / plateau - 1).mean(),
                          abs(level["eps"] - riemann(level["x"] / 0.8, *states)[0]).mean())
                         for level in output.levels()])


@pytest.mark.parametrize("scheme, bound", [
    ("minmod", 0.04), pytest.param("weno5", 0.005, marks=SLOW)])
def test_streams_that_pull_apart_reach_the_plateau(bdnk, scheme, bound):
    """The first steps empty the middle too much, and it refills only after some 1,500 steps."""
    plateau, mean = streams(bdnk, -0.99, "grid.cells=3200", f"scheme.reconstruction={scheme}")
    assert plateau[-1] < bound and np.mean(orders(plateau)) > 0.7
    assert mean[-1] < 1.7e-3 and min(orders(mean)) > 0.8


@pytest.mark.parametrize("scheme", ["minmod", "weno5"])
def test_streams_that_collide_reach_the_plateau(bdnk, scheme):
    plateau, mean = streams(bdnk, 0.999, "grid.cells=400", f"scheme.reconstruction={scheme}")
    assert plateau[-1] < 5e-4 and mean[-1] < 2.7 and np.mean(orders(mean)) > 0.9


def test_weno5_holds_a_strong_shock(bdnk):
    final = bdnk.run(CASES / "weno_shock.ini").fields()
    assert abs(final["eps"][final["x"] < -1] - 1).max() < 1e-5
    assert abs(final["eps"][final["x"] > 1] / 11.0351 - 1).max() < 1e-3


def test_weno5_has_no_scale_of_its_own(bdnk):
    plain, tiny, huge = (bdnk.run(CASES / "weno_tiny.ini", f"constants.s={s}").fields()["eps"] / s
                         for s in (1, 1e-30, 1e60))
    assert plain.min() > 1 - 1e-12
    assert max(abs(tiny / plain - 1).max(), abs(huge / plain - 1).max()) < 1e-11
