"""The regulator admits a vacuum, leaves other flows alone, and reports what it does."""
import numpy as np
import pytest

from exact import riemann
from harness import SLOW, orders
from problems import CASES, COMPACT, FORMULATION, NO_SERIES, REGULATED, WENO, errors, solve

BALL = """
[scheme]
reconstruction = mc
[time]
end = 12
[output]
every = 12
fields = eps
"""
MODELS = {"bdnk": FORMULATION, "euler": "model.equations=euler",
          "israel_stewart": "model.equations=israel_stewart"}


def ball(axes, cells):
    r2 = " + ".join(f"{axis}^2" for axis in axes)
    return [*(f"grid.{axis}=-24, 24" for axis in axes), f"initial.eps={r2} < 36.1 ? 0.3 : 0",
            "grid.cells=" + ", ".join([str(cells)] * len(axes))]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("axes, cells, asymmetry", [("x", 401, 1e-9), ("xy", 81, 1e-9),
                                                    ("xyz", 25, 1e-6)])
def test_a_ball_expands_into_vacuum(bdnk, model, axes, cells, asymmetry):
    output = bdnk.run(BALL, MODELS[model], REGULATED, *ball(axes, cells))
    start, eps = output.fields(0)["eps"], output.fields()["eps"]
    assert (eps > 1e-5).sum() > 2 * (start > 1e-5).sum() and eps.max() < 0.2
    if model == "israel_stewart" and axes != "xyz":  # its solve fails at some points of the rim
        asymmetry = 1e-4
    for image in eps[::-1], eps.T:
        assert abs(eps - image).max() < asymmetry * eps.max()
    history = output.history
    assert abs(history["repaired_energy"]).max() < 1e-8 * history["energy"][0]
    assert abs(history["energy_drift"]).max() < 1e-8 * history["energy"][0]


def test_bdnk_starts_from_a_jump_on_a_fine_grid(bdnk):
    """The cells are 25 times narrower than the length over which the cut is smooth."""
    output = bdnk.run(BALL, FORMULATION, REGULATED, "grid.x=-12, 12", "grid.cells=3201",
                      "initial.eps=x^2 < 36.1 ? 0.3*(1 + 1e-15*x) : 0", "time.end=4",
                      "output.every=4")
    eps = output.fields()["eps"]
    assert abs(eps - eps[::-1]).max() < 1e-7 and output.history["repaired_share"].max() < 1e-12


@pytest.mark.parametrize("overrides", [
    [], ["model.frame=F1"], [WENO, "regulator.enabled=off"],
    ["regulator.knudsen=none", "regulator.bulk=none", "regulator.excess=none"],
    pytest.param(["grid.cells=361, 48"], marks=SLOW), pytest.param(["time.end=36*fm"], marks=SLOW)])
def test_a_ripple_on_colliding_slabs_does_not_grow(bdnk, overrides):
    """Neither the cuts nor the blend towards first order may amplify it."""
    cells = [] if "grid.cells" in str(overrides) else ["grid.cells=181, 12"]
    output = bdnk.run(CASES / "colliding_slabs.ini", "output.fields=T", NO_SERIES, *cells,
                      *overrides)
    for index in range(len(output.snapshots)):
        T = output.fields(index)["T"]
        assert (np.ptp(T, axis=0) / T.mean(axis=0)).max() < 1e-5


def test_euler_converges_to_the_rarefaction_into_vacuum(bdnk):
    output = bdnk.run(BALL, MODELS["euler"], REGULATED, "grid.x=-15, 15", "grid.cells=401",
                      "initial.eps=x < 0 ? 1 : 0", "ladder.levels=3")
    error = [abs(level["eps"] - riemann(level["x"] / 12, (1, 0), (1e-30, 0))[0]).mean()
             for level in output.levels()]
    assert error[-1] < 1e-3 and np.mean(orders(error)) > 0.8


@pytest.mark.parametrize("case, cells", [
    ("thin", "256"), ("moving", "1024"), ("nonconformal", "1024"), ("vortex_2d", "64, 48"),
    ("flow_3d", "16, 16, 16"),
    *(pytest.param(case, "3001", marks=SLOW)
      for case in ("gaussian", "gaussian_f1", "step", "viscous_dense"))])
def test_it_changes_a_reference_by_less_than_the_grids_error(bdnk, case, cells):
    plain, regulated = (solve(bdnk, case, *COMPACT, f"grid.cells={cells}", NO_SERIES, *more)
                        for more in ([], [REGULATED]))
    change = abs(regulated.fields()["eps"] - plain.fields()["eps"]).mean()
    assert change < errors(plain, case)["eps"][0]
    assert regulated.summary["validity"]["regulator"] == "slight"


def test_it_leaves_a_marginal_flow_smooth_on_a_fine_grid(bdnk):
    """A steep cut raises the signal speeds. It must wait until the fluid is far from equilibrium:
    here the viscous share of the densities reaches 0.47."""
    output = bdnk.run(BALL, FORMULATION, REGULATED, "eos.type=hotqcd", "spacetime.metric=milne",
                      "time.start=5", "time.end=15", "grid.z=-6, 6", "grid.cells=601",
                      "initial.T=0.11 + 0.19*exp(-z^2/2)", "output.fields=T_landau",
                      "ladder.levels=4")
    T = [level["T_landau"][::2**depth] for depth, level in enumerate(output.levels())]
    change = abs(np.diff(T, axis=0))
    assert change[-1].max() < 3e-6 and min(orders(change.mean(axis=1))) > 1.8


def test_the_report_shows_a_cut_viscosity(bdnk):
    output = solve(bdnk, "viscous", *COMPACT, REGULATED, "grid.cells=301")
    validity = output.summary["validity"]
    assert (validity["regulator"], validity["overall"]) == ("strong", "bad")
    assert "; regulator: strong)" in output.stderr
    assert output.history["cut_share"].max() > 0.1 and "cut_share" in output.stderr


def test_without_it_a_failed_solve_ends_the_run(bdnk):
    output = bdnk.run(CASES / "riemann.ini", FORMULATION, status=1)
    assert output.summary["status"] == "failed"
    assert "the implicit solve" in output.stderr and "regulator.enabled is off" in output.stderr


@pytest.mark.parametrize("overrides, advice", [([REGULATED], "compact"),
                                               ([FORMULATION], "regulator.enabled")])
def test_a_vacuum_needs_it_and_the_compact_formulation(bdnk, overrides, advice):
    (bdnk.directory / "ball.ini").write_text(BALL)
    result = bdnk("run", "ball.ini", *ball("x", 41), *overrides, status=2)
    assert advice in result.stderr
