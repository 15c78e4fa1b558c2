"""Whole runs against continuum solutions from an independent spectral solver."""
import numpy as np
import pytest

from harness import SLOW, orders
from problems import WENO, errors, solve


@pytest.mark.parametrize("case, bound, stress_order, gradient_order", [
    ("gaussian", 5.5e-6, 1.95, 1.78), ("gaussian_f1", 5.5e-6, 1.95, 1.9),
    ("step", 1.2e-5, 1.78, 1.53), ("viscous", 8.5e-6, 1.8, 1.77),
    ("viscous_dense", 7e-6, 1.88, 1.87), ("moving", 6e-5, 1.88, 1.47),
    ("nonconformal", 3.6e-5, 1.95, 1.88)])
def test_minmod_converges_to_the_reference(bdnk, case, bound, stress_order, gradient_order):
    """The bounds lie just below the lowest measured orders. The stress tensor and the measures of
    validity contain gradients, which converge more slowly than eps."""
    error = errors(solve(bdnk, case, "ladder.levels=2"), case)
    order = {name: orders(values)[0] for name, values in error.items()}
    assert error["eps"][0] < bound
    assert order["eps"] > 1.93 and order["vx"] > (1.83 if case == "moving" else 1.9)
    assert min(order[name] for name in ("Ttt", "Ttx", "Txx")) > stress_order
    assert min(order[name] for name in ("Kn_u", "Kn_T", "A_ratio", "Q_ratio")) > gradient_order


@pytest.mark.parametrize("case, cells, bound", [
    ("gaussian", 301, 1.5e-9), ("moving", 128, 3e-9), ("nonconformal", 128, 1e-9)])
def test_weno5_converges_at_fifth_order(bdnk, case, cells, bound):
    output = solve(bdnk, case, WENO, f"grid.cells={cells}", "ladder.levels=3")
    error = errors(output, case)
    assert error["eps"][-1] < bound
    assert min(orders(error["eps"])) > 4.65 and min(orders(error["vx"])) > 4.65
    assert output.summary["validity"]["order"]["expected"] == 5


@pytest.mark.parametrize("overrides, bound, order", [
    (["scheme.theta=1.5"], 1.3e-5, 2), (["scheme.reconstruction=van_leer"], 1.4e-5, 2),
    (["scheme.reconstruction=mc"], 1.3e-5, 2), (["scheme.reconstruction=superbee"], 6.5e-5, 2),
    (["scheme.integrator=rk3"], 6e-5, 2), (["scheme.integrator=rk4"], 6e-5, 2),
    (["scheme.speed=light"], 6e-5, 2), (["scheme.kernel=general"], 6e-5, 2),
    ([WENO, "scheme.integrator=rk3"], 1.1e-8, 3), ([WENO, "scheme.integrator=rk2"], 3.5e-6, 2)])
def test_every_scheme_converges(bdnk, overrides, bound, order):
    error = errors(solve(bdnk, "moving", "ladder.levels=2", *overrides), "moving")["eps"]
    assert error[0] < bound and abs(orders(error)[0] - order) < 0.08


@pytest.mark.parametrize("case, overrides, bound, order", [
    ("vortex_2d", ["grid.cells=128, 96"], 1.6e-4, 1.65),
    ("vortex_2d", ["grid.cells=32, 32", WENO], 1e-6, 4.7),
    ("vortex_2d", ["grid.cells=64, 48", "scheme.theta=2"], 8e-5, 2),
    ("flow_3d", ["grid.cells=16, 16, 16", WENO], 1.5e-6, 4.5),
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
        # The shear stress is all gradients, which damping ties to those of minmod's clipped C.
        least = order - 0.17 if name == "Txy" else order
        assert uncertainty < 0.01 * error[1] and orders(error)[0] > least, name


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
