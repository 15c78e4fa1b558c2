"""Whole runs against continuum solutions from an independent spectral solver."""
import numpy as np
import pytest

from harness import GAUSSIAN, ROOT, orders

WIDE = ["grid.cells=3001", "time.end=60", "output.every=30"]
RING = ["grid.x=0, 40", "grid.cells=1024", "grid.boundary=periodic", "time.end=10",
        "output.every=5", "initial.eps=1 + 0.3*cos(pi*x/20)"]
BOX = ["model.eta_over_s=2/(4*pi)", "grid.x=0, 40", "grid.y=0, 30", "grid.boundary=periodic"]
CASES = {
    "gaussian": WIDE,
    "gaussian_f1": [*WIDE, "model.frame=F1"],
    "step": [*WIDE, "initial.eps=0.3 + 1/(1 + exp(x))"],
    "viscous": [*WIDE, "model.eta_over_s=20/(4*pi)", "time.end=30"],
    "viscous_dense": [*WIDE, "model.eta_over_s=20/(4*pi)", "initial.eps=3.2 + 0.4*exp(-(x/5)^2)"],
    "moving": [*RING, "model.eta_over_s=2/(4*pi)", "model.frame=F1",
               "initial.vx=0.5 + 0.2*sin(pi*x/10)"],
    "nonconformal": [*RING, "model.eta_over_s=0.2", "model.zeta_over_s=0.1", "eos.type=linear",
                     "eos.cs2=0.2", "initial.vx=0.2 + 0.2*sin(pi*x/10)"],
    "vortex_2d": [*BOX, "time.end=8", "output.every=8",
                  "initial.eps=1 + 0.2*cos(pi*x/20 + pi*y/15)",
                  "initial.vx=0.1 + 0.2*sin(pi*y/15)", "initial.vy=-0.15*sin(pi*x/20)"],
    "flow_3d": [*BOX, "grid.z=0, 50", "time.end=3", "output.every=3",
                "initial.eps=1 + 0.1*cos(pi*x/20 + pi*z/25)", "initial.vx=0.1*sin(pi*y/15)",
                "initial.vy=0.1*cos(pi*z/25)", "initial.vz=0.05 + 0.1*sin(pi*x/20)"],
}
WENO = "scheme.reconstruction=weno5"


def solve(bdnk, case, *overrides, **options):
    keys = dict(key.split("=", 1) for key in [*CASES[case], *overrides])
    return bdnk.run(GAUSSIAN, *(f"{key}={value}" for key, value in keys.items()), **options)


def errors(output, case):
    """The mean error of each of the reference's columns, level by level."""
    table = np.genfromtxt(ROOT / "tests" / "reference" / f"{case}.csv", delimiter=",", names=True,
                          skip_header=1)
    axes = [axis for axis in "zyx" if axis in table.dtype.names]
    total = {name: 0 for name in table.dtype.names if name not in ["t", *axes]}
    compared = 0
    for index in range(1, len(output.snapshots)):
        levels = output.levels(index)
        rows = table[table["t"] == levels[0]["t"]]
        compared += len(rows)
        places = [tuple(np.searchsorted(level[axis], rows[axis] - 1e-9) for axis in axes)
                  for level in levels]
        for name in total:
            total[name] += np.array([abs(level[name][place] - rows[name]).sum()
                                     for level, place in zip(levels, places)])
    assert compared == len(table)
    return {name: value / compared for name, value in total.items()}


@pytest.mark.parametrize("case, bound", [
    ("gaussian", 2e-5), ("gaussian_f1", 2e-5), ("step", 2e-5), ("viscous", 2e-5),
    ("viscous_dense", 2e-5), ("moving", 1.5e-4), ("nonconformal", 1e-4)])
def test_minmod_converges_to_the_reference(bdnk, case, bound):
    error = errors(solve(bdnk, case, "ladder.levels=2"), case)
    assert error["eps"][0] < bound
    for name, (coarse, fine) in error.items():
        assert coarse / fine > 3, name


@pytest.mark.parametrize("case, cells, bound", [("gaussian", 301, 5e-9), ("moving", 128, 1e-7),
                                                ("nonconformal", 128, 1e-7)])
def test_weno5_converges_at_fourth_order_or_better(bdnk, case, cells, bound):
    output = solve(bdnk, case, WENO, f"grid.cells={cells}", "ladder.levels=3")
    error = errors(output, case)
    assert error["eps"][-1] < bound
    assert min(orders(error["eps"])) > 4 and min(orders(error["vx"])) > 4
    assert output.summary["validity"]["order"]["expected"] == 5


@pytest.mark.parametrize("overrides, order", [
    (["scheme.theta=1.5"], 1.8), (["scheme.reconstruction=van_leer"], 1.8),
    (["scheme.reconstruction=mc"], 1.8), (["scheme.reconstruction=superbee"], 1.6),
    (["scheme.integrator=rk3"], 1.8), (["scheme.integrator=rk4"], 1.8),
    (["scheme.speed=light"], 1.8), (["scheme.kernel=general"], 1.8),
    ([WENO, "scheme.integrator=rk3"], 2.9), ([WENO, "scheme.integrator=rk2"], 1.9)])
def test_every_scheme_converges(bdnk, overrides, order):
    error = errors(solve(bdnk, "moving", "ladder.levels=2", *overrides), "moving")["eps"]
    assert error[0] < 1.5e-4 and orders(error)[0] > order


SLOW = pytest.mark.validation


@pytest.mark.parametrize("case, overrides, bound, order", [
    ("vortex_2d", ["grid.cells=128, 96"], 2e-4, 1.65),
    ("vortex_2d", ["grid.cells=32, 32", WENO], 1e-5, 4),
    ("vortex_2d", ["grid.cells=64, 48", "scheme.theta=2"], 8e-5, 1.9),
    ("flow_3d", ["grid.cells=16, 16, 16", WENO], 1e-5, 4),
    pytest.param("vortex_2d", ["grid.cells=256, 192"], 5e-5, 1.75, marks=SLOW)])
def test_two_and_three_dimensions_converge(bdnk, case, overrides, bound, order):
    output = solve(bdnk, case, "ladder.levels=2", "output.series_every=none", *overrides)
    error = errors(output, case)
    assert error["eps"][-1] < bound
    assert orders(error["eps"])[0] > order and orders(error["Ttx"])[0] > order


@pytest.mark.parametrize("cells, bound, order", [
    (32, 4e-4, 1.7), pytest.param(64, 1.2e-4, 1.8, marks=SLOW)])
def test_minmod_approaches_second_order_over_the_whole_box(bdnk, cells, bound, order):
    """Many of the table's points lie on extrema, where minmod is of lower order. So weno5, checked
    against the table, stands in for it on every point of the coarser grid."""
    common = [f"grid.cells={cells}, {cells}, {cells}", "output.series_every=none",
              "output.fields=eps, vx, vy, vz, Ttt, Ttx, Txx, Txy"]
    accurate = solve(bdnk, "flow_3d", *common, WENO)
    output = solve(bdnk, "flow_3d", *common, "ladder.levels=2")
    assert errors(output, "flow_3d")["eps"][-1] < bound
    coarse, fine = output.levels()
    for name, (uncertainty,) in errors(accurate, "flow_3d").items():
        exact = accurate.fields()[name]
        error = [abs(coarse[name] - exact).mean(), abs(fine[name][::2, ::2, ::2] - exact).mean()]
        assert uncertainty < 0.01 * error[1] and orders(error)[0] > order, name


@pytest.mark.parametrize("case, gradients, low, high", [
    ("gaussian", "accurate", 1.85, 2.15), ("step", "accurate", 1.85, 2.15),
    ("step", "limited", 0.9, 1.3)])
def test_ladder_gives_the_order(bdnk, case, gradients, low, high):
    output = solve(bdnk, case, "ladder.levels=3", f"initial.gradients={gradients}")
    t, Q = output.order("eps")
    assert np.isnan(Q[0]) and len(t) == 21
    assert low < Q[t >= 20].min() and Q[t >= 20].max() < high


def test_richardson_estimates_the_error(bdnk):
    output = solve(bdnk, "moving", "grid.cells=256", "ladder.levels=3")
    estimate = output.summary["validity"]["order"]["error"]
    assert 0.5 < estimate / errors(output, "moving")["eps"][-1] < 2
