"""Absorbing edges, and what the report says of the other open ones."""
import numpy as np
import pytest
from scipy.integrate import quad

from bdnk_tools import Run
from bdnk_tools.ladders.join import join
from harness import ROOT, SLOW, assert_identical, orders
from problems import (CASES, EQUILIBRIA, EULER, FORMULATION, ISRAEL_STEWART, MC, NO_SERIES,
                      REGULATED, WENO, assert_equilibrium_holds)

PULSE, ACCRETION = CASES / "leaving_pulse.ini", CASES / "accretion_from_rest.ini"
ABSORBING = "grid.boundary=absorbing"
LAYERS = [ABSORBING, "grid.absorbing_width=15"]
OUTER_LAYER = ["grid.boundary_x=outflow, absorbing", "grid.absorbing_width=100", MC]
MODELS = {"flux": [], "compact": [FORMULATION], "israel_stewart": [ISRAEL_STEWART],
          "euler": [EULER, "initial.eps=0.1 + 0.01*exp(-(x/5)^2)"]}  # too weak for a shock


def quadrant(cells, top="absorbing"):
    return ["grid.x=0, 30", "grid.y=0, 30", f"grid.cells={cells}, {cells}", "time.end=70",
            "grid.boundary_x=reflecting, absorbing", f"grid.boundary_y=reflecting, {top}",
            "grid.absorbing_width=12", "initial.eps=0.1 + 0.05*exp(-(x^2 + y^2)/25)"]


def assert_converges(output, least=1.8):
    validity, history = output.summary["validity"], output.history
    assert validity["order"]["observed"] > least
    assert (validity["overall"], validity["front"]["verdict"]) == ("good", "smooth")
    assert abs(history["energy_drift"]).max() < 1e-11 * history["energy"][0]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("keys", [
    [], pytest.param(["grid.cells=1601"], marks=SLOW), pytest.param(["time.end=1500"], marks=SLOW)],
    ids=["as it is", "finer", "longer"])
def test_the_levels_converge_after_a_pulse_has_left(bdnk, model, keys):
    output = bdnk.run(PULSE, *LAYERS, *MODELS[model], *keys)
    if "time.end=1500" in keys:  # nothing is left to converge
        assert output.summary["validity"]["overall"] == "good"
        assert abs(output.fields()["eps"] - 0.1).max() < 1e-9
    else:
        assert_converges(output)
    excess = output.history["energy"] - 10
    assert abs(excess[-1]) < 0.02 * excess[0]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("cells", [31, pytest.param(61, marks=SLOW)])
def test_they_converge_after_a_ring_has_left_through_a_corner(bdnk, model, cells):
    output = bdnk.run(PULSE, *MODELS[model][:1], *quadrant(cells), "output.fields=eps")
    assert_converges(output)
    eps = output.fields()["eps"]
    assert abs(eps - eps.T).max() < 1e-12 and abs(eps - 0.1).max() < 1e-3


def test_weno5_keeps_its_order(bdnk):
    """It would fall to 1 if the layer drove X away from dC, since their damping lags a step."""
    assert_converges(bdnk.run(PULSE, *LAYERS, WENO), least=4.5)


def test_a_tenth_comes_back_of_what_an_outflow_returns(bdnk):
    def eps(*keys):
        output = bdnk.run(PULSE, "ladder.levels=1", "output.every=10", NO_SERIES, *keys)
        inside = abs(output.fields()["x"]) <= 35
        return np.array([output.fields(n)["eps"][inside] for n in range(16)])
    wide = eps("grid.x=-150, 150", "grid.cells=2401")
    outflow, absorbing = (abs(eps("grid.cells=801", *keys) - wide).max() for keys in ([], LAYERS))
    assert absorbing < 0.1 * outflow < 1e-3


def test_sound_decays_as_the_manual_says(bdnk):
    """Along its characteristic, by the integral of sigma dx / cs. It starts at x = 20."""
    def sigma(x):
        s = max(0, x / 50 - 1)
        return (4 * s**4 / (s**3 + 1 / 64) + 100 * s**20) / 50
    output = bdnk.run(PULSE, EULER, WENO, "grid.x=0, 100", "grid.boundary_x=outflow, absorbing",
                      "grid.absorbing_width=50", "time.end=60*sqrt(3)", "grid.cells=201", NO_SERIES,
                      "initial.eps=1 + 1e-7*exp(-((x - 20)/4)^2)",
                      "initial.vx=sqrt(3)/4*1e-7*exp(-((x - 20)/4)^2)")
    x = output.fields(level=0)["x"]
    exact = np.exp(-((x - 80) / 4)**2 - 3**0.5 * np.array([quad(sigma, 50, end)[0] for end in x]))
    error = [abs((level["eps"][::2**n] - 1) / 1e-7 - exact).max()
             for n, level in enumerate(output.levels())]
    assert error[-1] < 1e-4 * exact.max() and orders(error)[0] > 4


@pytest.mark.parametrize("metric", EQUILIBRIA)
def test_equilibria_hold(bdnk, metric):
    assert_equilibrium_holds(bdnk, metric, ABSORBING, "grid.absorbing_width=0.5")


@pytest.mark.parametrize("cells, bound", [(41, 1e-8), (5001, 1e-13)])
def test_the_target_follows_the_time_in_every_stage(bdnk, cells, bound):
    """u = x / (1 + t) solves Burgers' equation. On a long line the stages would go together."""
    output = bdnk.run(f"[grid]\nx = 1, 2\ncells = {cells}\n[initial]\nu = x/(1 + t)\n", ABSORBING,
                      "model.equations=burgers", WENO, f"time.end={40 / cells}",
                      "grid.absorbing_width=0.4", NO_SERIES, "output.every=1")
    end = output.fields()
    assert abs(end["u"] - end["x"] / (1 + end["t"]))[abs(end["x"] - 1.5) < 0.3].max() < bound


def test_a_pulse_leaves_a_cooling_fluid_along_the_rapidity(bdnk):
    """Light slows as 1/t there, and sigma with it."""
    def run(*keys):
        return bdnk.run("[spacetime]\nmetric = milne\n[time]\nstart = 1\nend = 400\n", EULER, MC,
                        "initial.T=(1 + 0.002*exp(-(z/0.25)^2))/t^(1/3)", "output.every=399", *keys)
    output = run("grid.z=-2.5, 2.5", "grid.cells=101", "ladder.levels=3", ABSORBING,
                 "grid.absorbing_width=1")
    wide = run("grid.z=-5, 5", "grid.cells=801").fields()["T"]
    assert output.summary["validity"]["order"]["observed"] > 1.8
    assert abs(output.fields()["T"][80:-80] - wide[280:-280]).max() < 0.02 * 0.002 * wide[0]


def test_a_spherical_shell_leaves(bdnk):
    assert_converges(bdnk.run(PULSE, *LAYERS, "grid.coordinates=spherical", "grid.x=0, 50",
                              "grid.cells=201", "time.end=110"))


@pytest.mark.parametrize("keys", [["time.end=1000", "grid.cells=97"], pytest.param([], marks=SLOW)])
def test_accretion_converges(bdnk, keys):
    assert_converges(bdnk.run(ACCRETION, *OUTER_LAYER, *keys))


BOX = """
[grid]
x = 0, 12
y = 0, 9
cells = 23, 14
boundary_x = absorbing
boundary_y = reflecting, absorbing
absorbing_width = 4, 5
[initial]
T = 0.3 + 0.05*exp(-((x - 5)^2 + y^2)/4)
vx = 0.1
[time]
start = 5
end = 9
[output]
every = 2
"""
MILNE = "spacetime.metric=milne"


@pytest.mark.parametrize("from_file, keys", [
    (False, ["ladder.levels=3", "grid.cells=7, 5"]), (True, [MILNE, FORMULATION]),
    (False, [ISRAEL_STEWART, "initial.vx=0.1*sin(t)", "scheme.integrator=rk3"]),
    (True, ["grid.z=0, 5", "grid.cells=9, 8, 11", ABSORBING, "grid.absorbing_width=2"])])
def test_ranks_and_restarts_leave_no_trace(bdnk, from_file, keys):
    if from_file:
        keys = [*keys, f"initial.file={bdnk.run(BOX, *keys).snapshots[0]}"]
    whole = bdnk.run(BOX, *keys)
    parts = bdnk.run(BOX, *keys, "time.max_steps=5", ranks=4)
    bdnk("resume", parts.path, ranks=3)
    assert_identical(whole, parts)
    assert parts.summary["validity"]["front"] == whole.summary["validity"]["front"]
    for name in whole.history.dtype.names:
        assert parts.history[name] == pytest.approx(whole.history[name], rel=1e-9, abs=1e-12,
                                                    nan_ok=True), name


@pytest.mark.parametrize("keys", [[], [EULER, MILNE]])
def test_a_file_gives_the_layers_of_its_formulas(bdnk, keys):
    """But for the ghosts, which continue its edge. In Milne coordinates the densities grow as t."""
    keys = [*keys, "grid.cells=45, 27"]
    formulas = bdnk.run(BOX, *keys)
    file = bdnk.run(BOX, *keys, f"initial.file={formulas.snapshots[0]}")
    assert abs(file.fields()["T"] - formulas.fields()["T"])[:12, 15:-15].max() < 1e-7


def test_a_fireball_leaves_into_vacuum(bdnk):
    output = bdnk.run(BOX, FORMULATION, REGULATED, "initial.T=0.3*exp(-((x - 6)^2 + y^2)/2)",
                      "time.end=40", "freezeout.T=0.05")
    assert output.history["repaired_share"][-1] < 1e-4
    assert 5 <= output.summary["freezeout"]["edge_time"] < 7  # in the layer, long before the edge


def test_the_report_and_the_tools_leave_the_layers_out(bdnk):
    """A jump in the layer is held there, and is far outside hydrodynamics."""
    keys = [*LAYERS, "initial.eps=x > 44.9 ? 0.4 : 0.1 + 0.02*exp(-(x/5)^2)", "time.end=4",
            "output.every=2", "output.series_every=2"]
    output = bdnk.run(PULSE, *keys)
    assert_converges(output)
    assert abs(output.fields(0)["Kn_T"]).max() > 0.5 and abs(output.history["front_x"]).max() < 10
    inside = abs(output.fields(level=0)["x"]) <= 35
    gaps = np.diff([f["eps"][::2**n][inside] for n, f in enumerate(output.levels())], axis=0)
    order = output.order("eps")[1][-1]
    assert order == pytest.approx(orders(abs(gaps).mean(axis=1))[0])
    join([output.path], bdnk.directory / "joined")
    assert Run(bdnk.directory / "joined").convergence("eps")["Q"][-1] == pytest.approx(order)
    assert bdnk.run(PULSE, *keys, "ladder.region=1").order("eps")[1][-1] < 1.5


@pytest.mark.parametrize("case, keys, edges", [
    (PULSE, [], {"x_lower", "x_upper"}), (PULSE, [FORMULATION], {"x_lower", "x_upper"}),
    (PULSE, ["grid.boundary=absorbing, fixed", "ladder.levels=1"], {"x_upper"}),
    (PULSE, [*quadrant(21, "outflow"), "output.fields=eps"], {"y_upper"}),
    (ACCRETION, ["time.end=1000", "grid.cells=97"], {"x_upper"}),
    (ROOT / "input" / "shock_tube.ini", ["grid.cells=201", "grid.x=-30, 75"], set())])
def test_the_report_names_an_edge_that_spoils_the_run(bdnk, case, keys, edges):
    """The last has first order by its shock, whatever has left through the edge."""
    output = bdnk.run(case, *keys)
    assert output.summary["validity"]["spoiling_edges"].keys() == edges
    for edge in edges:
        assert f"{edge[2:]} edge of {edge[0]}: it had disturbed the flow" in output.stderr
    assert ("make it absorbing" in output.stderr) == bool(edges)


@pytest.mark.parametrize("width, words", [
    ("0.1", "must span a cell"), ("-1", "must span a cell"), ("50", "give 0.25 to 49.875"),
    ("5, 5", "one per resolved axis")])
def test_bad_widths_are_refused(bdnk, width, words):
    assert words in bdnk.run(PULSE, ABSORBING, f"grid.absorbing_width={width}", status=2).stderr
