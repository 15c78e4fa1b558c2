"""Exact solutions on curved metrics."""
import numpy as np
import pytest

from exact import accretion, uniform_expansion
from harness import orders
from problems import CASES, EQUILIBRIA, FORMULATION, ISRAEL_STEWART, SOFT, STATIC, UNIFORM


@pytest.mark.parametrize("axis", "xyz")
@pytest.mark.parametrize("fluid, expected", [([], 0.48194540), (SOFT, 0.65734111),
                                             (["model.equations=euler"], 10**(-1 / 3))])
def test_bjorken_flow(bdnk, axis, fluid, expected):
    output = bdnk.run(UNIFORM, f"grid.{axis}=-1, 1", *fluid)
    assert abs(output.fields()["T"] - expected).max() < 1e-6


def test_expansion_bounds_the_step_on_every_level(bdnk):
    output = bdnk.run(UNIFORM, "grid.x=-100, 100", "scheme.integrator=rk2", "ladder.levels=3")
    error = [abs(level["T"][0] - 0.48194540) for level in output.levels()]
    assert error[0] < 1e-4 and abs(orders(error) - 2).max() < 0.15


@pytest.mark.parametrize("scale_factor, rate", [("t^(2/3)", lambda t: 2 / (3 * t)),
                                                ("exp(t/8)", lambda t: 1 / 8)])
def test_flrw_with_bulk_viscosity(bdnk, scale_factor, rate):
    output = bdnk.run(UNIFORM, "grid.y=0, 10", "spacetime.metric=flrw", *SOFT,
                      f"spacetime.scale_factor={scale_factor}", "ladder.levels=2")
    exact = uniform_expansion(rate, 3, [1, 10], 1, 0.2, 0.1, 0.2)
    error = [abs(level["T"][0] - exact) for level in output.levels()]
    assert error[-1] < 1e-8 and orders(error)[0] > 3.6


def test_flrw_is_flat_space_to_a_conformal_fluid(bdnk):
    """With a = t, the conformal time is ln t, and T a evolves in it as T does in flat space."""
    wave = ["grid.x=0, 10", "grid.y=0, 10", "grid.cells=32, 32", "scheme.reconstruction=weno5",
            "initial.T=1 + 0.05*sin(pi*x/5)", "initial.vx=0.1*cos(pi*y/5)"]
    curved = bdnk.run(UNIFORM, *wave, "spacetime.metric=flrw", "spacetime.scale_factor=t").fields()
    flat = bdnk.run(UNIFORM, *wave, "spacetime.metric=minkowski", "time.end=1 + log(10)").fields()
    assert abs(10 * curved["T"] - flat["T"]).max() < 5e-5
    assert abs(curved["vx"] - flat["vx"]).max() < 5e-5


@pytest.mark.parametrize("fluid", [[], ["eos.type=hotqcd", "model.zeta_over_s=0.1*T"],
                                   ["model.equations=euler", "eos.type=hotqcd"]])
@pytest.mark.parametrize("metric", EQUILIBRIA)
def test_equilibria_hold(bdnk, metric, fluid):
    output = bdnk.run(STATIC, *EQUILIBRIA[metric], *fluid)
    for field in "T", "vz" if metric == "milne" else "vx":
        error = [abs(after[field] - before[field]).mean()
                 for before, after in zip(output.levels(0), output.levels())]
        assert error[-1] < 1e-4 and min(orders(error)) > 1.8
    if metric != "milne":
        assert abs(output.history["energy_drift"]).max() < 1e-12 * output.history["energy"][0]


@pytest.mark.parametrize("metric", EQUILIBRIA)
def test_equilibria_hold_at_high_order(bdnk, metric):
    output = bdnk.run(STATIC, *EQUILIBRIA[metric], "scheme.reconstruction=weno5", "grid.cells=41")
    error = [abs(after["T"] - before["T"]).mean()
             for before, after in zip(output.levels(0), output.levels())]
    assert error[-1] < 5e-8 and min(orders(error)) > 3.7


def test_fixed_boundaries_follow_the_time(bdnk):
    """Bjorken flow in flat coordinates, which the ghosts keep feeding."""
    output = bdnk.run(STATIC, "model.equations=euler", "grid.x=-0.5, 0.5", "initial.vx=x/t",
                      "initial.T=(t^2 - x^2)^(-1/6)", "scheme.reconstruction=weno5",
                      "grid.cells=21")
    error = [abs(level["T"] - (16 - level["x"]**2)**(-1 / 6)).mean() for level in output.levels()]
    assert error[-1] < 1e-8 and min(orders(error)) > 2.8


def test_accretion_approaches_the_ideal_flow(bdnk):
    """From inside the horizon, where the outflow ghosts must not flatten the profile."""
    r = np.linspace(1.5, 10, 341)
    T, v = accretion(r)
    np.savetxt(bdnk.directory / "flow.txt", np.transpose([r, T, v]), header="x T vx")
    common = ["spacetime.metric=schwarzschild", "grid.x=1.5, 10", "grid.cells=341",
              "grid.boundary=outflow, fixed", "initial.file=flow.txt", "ladder.levels=1",
              "time.end=150", "output.every=149", "scheme.reconstruction=weno5"]
    distance = [abs(bdnk.run(STATIC, *common, model).fields()["T"] - T).mean()
                for model in ["model.eta_over_s=0.04", "model.eta_over_s=0.02",
                              "model.eta_over_s=0.01", "model.equations=euler"]]
    assert distance[-1] < 0.3 * distance[-2] < 1e-3
    assert min(orders(distance[:3])) > 0.6 and abs(np.mean(orders(distance[:3])) - 1) < 0.25


SPHERE = CASES / "two_sphere.ini"
AROUND = "initial.eps=0.1 + 0.4*exp(-((x - {})/0.25)^2)".format


@pytest.mark.parametrize("overrides", [
    [], [FORMULATION], [ISRAEL_STEWART], ["model.equations=euler", "time.end=8"],
    ["spacetime.hz=R*sin(x)"], ["grid.x=pi/2, pi", AROUND("pi")], ["grid.x=0.5, 2", AROUND(1.2)]])
def test_a_custom_metric_has_poles_centres_and_walls(bdnk, overrides):
    run = bdnk.run(SPHERE, *overrides)
    Q = run.order("eps")[1][1:]
    assert Q.mean() > 1.9 and Q.min() > (1.6 if overrides else 1.8)  # it dips at a focus
    assert np.ptp(run.history["energy"]) < 1e-13 * run.history["energy"][0]
    assert abs(run.history["energy_drift"]).max() < 1e-13 * run.history["energy"][0]


def test_sound_on_a_sphere_has_legendres_frequency(bdnk):
    """omega^2 = cs2 l (l + 1) / R^2, here for l = 2; and the area is 4 pi R^2."""
    run = bdnk.run(SPHERE, "model.equations=euler", "initial.eps=1 + 1e-6*(3*cos(x)^2 - 1)",
                   "grid.cells=101", "scheme.reconstruction=mc")
    error = [abs((level["eps"] - 1) / 1e-6 - (3 * np.cos(level["x"])**2 - 1)
                 * np.cos(np.sqrt(2) * 4)).mean() for level in run.levels()]
    assert error[-1] < 2e-4 and orders(error).min() > 1.8
    assert run.history["energy"][0] == pytest.approx(400 * np.pi, rel=1e-4)


def test_a_custom_centre_is_that_of_spherical_coordinates(bdnk):
    pulse = ["grid.x=0, 20", "grid.boundary=reflecting, outflow", "initial.eps=1 + exp(-x^2/9)",
             "time.end=10", "ladder.levels=1", "spacetime.hx=1"]
    custom = bdnk.run(SPHERE, *pulse, "spacetime.hy=x", "spacetime.hz=x")
    built_in = bdnk.run(SPHERE, *pulse, "spacetime.metric=minkowski", "grid.coordinates=spherical")
    assert custom.fields()["eps"] == pytest.approx(built_in.fields()["eps"], rel=1e-8)


@pytest.mark.parametrize("overrides, cause", [
    (["grid.x=0, 3.14159"], "give that end exactly"), (["spacetime.shift=0.1"], "mirror image"),
    (["spacetime.hy=1", "spacetime.hz=sin(x)"], "hy must vanish"),
    (["grid.y=0, 1", "grid.cells=20, 20"], "cannot resolve an angle"),
    (["initial.vy=0.1"], "resolved axes only"), (["freezeout.T=0.1"], "with a pole")])
def test_a_bad_pole_is_refused(bdnk, overrides, cause):
    assert cause in bdnk("check", SPHERE, *overrides, status=2).stderr
