"""Cylindrical and spherical grids, and metrics that the user writes."""
import runpy

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from exact import de_sitter_temperature
from harness import ROOT, SLOW, orders
from problems import (EQUILIBRIA, FORMULATION, ISRAEL_STEWART, IS_GUBSER, NO_SERIES, STATIC, WENO,
                      gubser, save)

BUMP = """
[grid]
x = 0, 16
cells = 81
[initial]
T = 0.5 + 0.2*exp(-x^2/4)
[scheme]
reconstruction = mc
[time]
start = 1
end = 4
[output]
every = 3
series_every = none
fields = T, vx
"""
MODELS = {"flux": "scheme.formulation=flux", "compact": FORMULATION,
          "euler": "model.equations=euler", "israel_stewart": ISRAEL_STEWART}
CYLINDER, SPHERE = "grid.coordinates=cylindrical", "grid.coordinates=spherical"


def corner(axes):
    """The bump, in a corner between mirrors."""
    r2 = " + ".join(f"{axis}^2" for axis in axes)
    return [f"initial.T=0.5 + 0.2*exp(-({r2})/4)", *(f"grid.{axis}=0, 8" for axis in axes),
            *(f"grid.boundary_{axis}=reflecting, outflow" for axis in axes)]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("space", [
    [SPHERE], [CYLINDER, "spacetime.metric=milne"],
    [SPHERE, "spacetime.metric=flrw", "spacetime.scale_factor=sqrt(t)"]])
def test_a_uniform_fluid_stays_at_rest(bdnk, model, space):
    end = bdnk.run(BUMP, MODELS[model], *space, "initial.T=0.5").fields()
    assert np.ptp(end["T"]) < 1e-14 and abs(end["vx"]).max() < 1e-14


@pytest.mark.parametrize("grid", [CYLINDER, SPHERE])
def test_round_off_does_not_grow_at_the_centre(bdnk, grid):
    """A velocity there would grow 1e16 times in this run, from a seed that few grids give."""
    output = bdnk.run(ROOT / "input" / "spherical_blast.ini", grid, "model.frame=F3",
                      "ladder.levels=4", "output.every=24", "output.fields=vx, Ttt")
    assert all(level["vx"][0] == 0 for level in output.levels())
    change = abs(np.diff([level["Ttt"][0] for level in output.levels()]))
    assert change[-1] < 2e-6 and np.mean(orders(change)) > 1.5


@pytest.mark.parametrize("model", MODELS)
def test_nothing_flows_through_a_mirror(bdnk, model):
    end = bdnk.run(BUMP, MODELS[model], *corner("xy")[:3], "grid.boundary=reflecting",
                   "grid.cells=23, 19", "time.end=13", "output.fields=vx, vy", ranks=2).fields()
    assert abs(end["vx"][:, [0, -1]]).max() < 1e-100 and abs(end["vy"][[0, -1]]).max() < 1e-100
    assert abs(end["vx"][0]).max() > 1e-3


@pytest.mark.parametrize("model", ["flux", "compact", "israel_stewart"])
def test_gubser_flow(bdnk, tmp_path, model):
    """Within r = 2, on average and at the centre."""
    r = np.linspace(0, 3, 481)
    start = gubser if model == "israel_stewart" else runpy.run_path(
        str(ROOT / "input" / "gubser.py"))["fields"]
    fields = {name: value for name, value in start(1, r, 0 * r).items() if value.any()}
    save(tmp_path / "start.h5", {"x": r, **fields})
    equations = [] if model == "israel_stewart" else ["model.equations=bdnk", MODELS[model]]
    output = bdnk.run(IS_GUBSER, *equations, CYLINDER, "grid.x=0, 3", "grid.cells=121",
                      "ladder.levels=3")
    error = []
    for level in output.levels():
        r = level["x"][level["x"] <= 2]
        exact = (gubser(1.5, r, 0 * r)["T"] if model == "israel_stewart"
                 else de_sitter_temperature(np.arcsinh((1.25 - r**2) / 3)) / 1.5)
        error.append(abs(level["T"][:len(r)] - exact))
    for measure in [each.mean() for each in error], [each[0] for each in error]:
        assert measure[-1] < 4e-5 and np.mean(orders(measure)) > 1.75


@pytest.mark.parametrize("model", MODELS)
def test_a_cylinder_converges_to_the_plane(bdnk, model):
    plane = bdnk.run(BUMP, MODELS[model], WENO, *corner("xy"), "grid.cells=81, 81").fields()["T"][0]
    output = bdnk.run(BUMP, MODELS[model], CYLINDER, "grid.x=0, 8", "grid.cells=41",
                      "ladder.levels=2")
    coarse, fine = (level["T"] for level in output.levels())
    error = [abs(coarse - plane[::2]).max(), abs(fine - plane).max()]
    assert error[-1] < 2e-4 and orders(error)[0] > 1.7


@pytest.mark.parametrize("model", ["compact", *(pytest.param(name, marks=SLOW) for name in
                                                ("flux", "euler", "israel_stewart"))])
@pytest.mark.parametrize("grid, cells", [([], "17, 17, 17"), ([CYLINDER], "33, 33")])
def test_a_box_and_a_cylinder_converge_to_the_sphere(bdnk, model, grid, cells):
    sphere = bdnk.run(BUMP, MODELS[model], SPHERE, "grid.cells=1601").fields()
    exact = CubicSpline(sphere["x"], sphere["T"])
    axes = "xz" if grid else "xyz"
    output = bdnk.run(BUMP, MODELS[model], *grid, *corner(axes), f"grid.cells={cells}",
                      "ladder.levels=2")
    error = []
    for level in output.levels():
        r = np.linalg.norm(np.meshgrid(*(level[axis] for axis in axes)), axis=0)
        error.append(abs(level["T"] - exact(r))[r < 6].mean())
    assert error[-1] < 5e-4 and orders(error)[0] > 1.8


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("grid, volume", [(CYLINDER, np.pi * 16**2),
                                          (SPHERE, 4 / 3 * np.pi * 16**3)])
def test_the_energy_is_that_of_the_whole_body_and_is_conserved(bdnk, model, grid, volume):
    """The outermost cell reaches half a spacing beyond r = 16."""
    energy = bdnk.run(BUMP, MODELS[model], grid, "grid.cells=401",
                      "initial.T=1 + 0.2*exp(-x^2)").history["energy"]
    assert energy[0] == pytest.approx(10 * volume, rel=0.01)
    assert np.ptp(energy) < 1e-13 * energy[0]


@pytest.mark.parametrize("overrides, cause", [
    ([SPHERE, "grid.z=0, 1", "grid.cells=9, 9"], "neither grid.y nor grid.z"),
    ([CYLINDER, "grid.y=0, 1", "grid.cells=9, 9"], "no grid.y"),
    ([SPHERE, "grid.boundary=periodic"], "outflow or fixed"),
    ([SPHERE, "grid.x=-1, 16"], "a radius starts at 0"),
    ([CYLINDER, "grid.x=0.1, 16"], "a radius starts at 0"),
    ([SPHERE, "spacetime.metric=milne"], "milne"),
    ([SPHERE, "spacetime.metric=schwarzschild", "grid.x=3, 9"], "schwarzschild"),
    ([SPHERE, "initial.vy=0.1"], "the resolved axes only"),
    (["spacetime.metric=custom", "spacetime.lapse=x - 3"], "positive lapse")])
def test_a_bad_grid_is_refused(bdnk, overrides, cause):
    (bdnk.directory / "bump.ini").write_text(BUMP)
    assert cause in bdnk("run", "bump.ini", *overrides, status=2).stderr


CUSTOM = {"rindler": ["spacetime.lapse=x"],
          "schwarzschild": ["spacetime.lapse=1/sqrt(1 + 2/x)", "spacetime.shift=2/(x + 2)",
                            "spacetime.hx=sqrt(1 + 2/x)", "spacetime.hy=x", "spacetime.hz=x"]}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("metric", CUSTOM)
def test_a_custom_metric_reproduces_a_built_in_one(bdnk, metric, model):
    name, grid, *_ = EQUILIBRIA[metric]
    flow = [MODELS[model], grid, "initial.T=0.4 + 0.05*sin(x)", "time.end=2", "ladder.levels=1",
            NO_SERIES]
    built_in = bdnk.run(STATIC, name, *flow).fields()
    custom = bdnk.run(STATIC, "spacetime.metric=custom", *CUSTOM[metric], *flow).fields()
    for field in "T", "vx":
        assert abs(custom[field] - built_in[field]).max() < 1e-8


@pytest.mark.parametrize("model", MODELS)
def test_a_stretched_grid_gives_the_flat_answer(bdnk, model):
    """The length along the grid is 4 sinh(x/4)."""
    flat = bdnk.run(BUMP, MODELS[model], WENO, "grid.x=-16, 16", "grid.cells=1601").fields()
    output = bdnk.run(BUMP, MODELS[model], "grid.x=-8, 8", "grid.cells=161", "ladder.levels=2",
                      "spacetime.metric=custom", "spacetime.hx=cosh(x/4)",
                      "initial.T=0.5 + 0.2*exp(-4*sinh(x/4)^2)")
    exact = CubicSpline(flat["x"], flat["T"])
    error = [abs(level["T"] - exact(4 * np.sinh(level["x"] / 4))).mean()
             for level in output.levels()]
    assert error[-1] < 2e-5 and orders(error)[0] > 1.8


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("stretch", ["hx=cosh(x/4)", "hy=cosh(x/4)"])
def test_an_open_edge_of_a_custom_metric_launches_no_wave(bdnk, model, stretch):
    output = bdnk.run(BUMP, MODELS[model], "grid.x=-8, 8", "initial.T=0.5", "ladder.levels=2",
                      "spacetime.metric=custom", f"spacetime.{stretch}")
    coarse, fine = (abs(level["T"] - 0.5).max() for level in output.levels())
    assert fine < 2e-5 and fine < coarse / 3 + 1e-14


@pytest.mark.parametrize("model", MODELS)
def test_an_edge_that_a_horizon_uncovers_becomes_an_ordinary_one(bdnk, model):
    """This is flat space, whose coordinates move faster than light at first."""
    output = bdnk.run(BUMP, MODELS[model], "spacetime.metric=custom", "grid.x=-20, 20",
                      "spacetime.shift=1.5*exp(-t/5) + 0*x", "time.end=1001", "output.every=1000",
                      "initial.T=0.4*(1 + 0.01*exp(-x^2/8))")
    assert abs(output.fields()["T"] / 0.4 - 1).max() < 2e-4


ATMOSPHERE = ["spacetime.metric=schwarzschild", "spacetime.mass=5", "grid.x=15, 50",
              "initial.T=0.4/sqrt(1 - 10/x)", "initial.vx=10/x", "time.end=400"]
ANNULUS = [SPHERE, "grid.x=10, 20", "initial.T=0.4*(1 + 1e-4*exp(-(x - 15)^2))", "time.end=800"]


@pytest.mark.parametrize("problem, edges, cause", [(ATMOSPHERE, "outflow", "against gravity"),
                                                   (ANNULUS, "fixed, outflow", "draw a wind")])
def test_an_outflow_that_moves_a_fluid_at_rest_is_reported(bdnk, problem, edges, cause):
    spoiled, sound = (bdnk.run(BUMP, MODELS["euler"], *problem, "output.every=400",
                               f"grid.boundary={kind}") for kind in (edges, "fixed"))
    drift = [abs(run.fields()["T"] / run.fields(0)["T"] - 1).max() for run in (spoiled, sound)]
    assert drift[0] > 0.1 and drift[1] < 2e-3
    assert spoiled.summary["validity"]["overall"] == "doubtful"
    before, after = spoiled.stderr.split("running")
    assert cause in before and cause in after
    assert sound.summary["validity"]["overall"] == "good" and "warning" not in sound.stderr
