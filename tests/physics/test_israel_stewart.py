"""Israel-Stewart theory, against a spectral solver, ODEs, dispersion relations and BDNK."""
import numpy as np
import pytest

from exact import israel_stewart_bjorken, israel_stewart_shear_mode, israel_stewart_sound_mode
from harness import orders
from problems import (EQUILIBRIA, FORMULATION, ISRAEL_STEWART, IS_GUBSER, K, MC, MOVING_WAVE,
                      NO_SERIES, REFERENCE, SMALL_WAVE, SOFT, UNIFORM, WENO, amplitudes,
                      assert_equilibrium_holds, errors, gubser, prony, save, solve)


def test_it_converges_to_the_reference(bdnk):
    output = solve(bdnk, "israel_stewart", MC, "grid.cells=256", "ladder.levels=3", NO_SERIES)
    for name, error in errors(output, "israel_stewart").items():
        assert error[-1] < 1e-5 and min(orders(error)) > 1.9, name
    assert output.summary["validity"]["overall"] == "good"


def test_gubser_flow(bdnk, tmp_path):
    axis = np.linspace(-3, 3, 121)
    save(tmp_path / "start.h5", {"x": axis, "y": axis, **gubser(1, *np.meshgrid(axis, axis))})
    output = bdnk.run(IS_GUBSER, "grid.x=-3, 3", "grid.y=-3, 3", "grid.cells=61, 61")
    for name, bound in ("T", 5e-4), ("vx", 5e-4), ("pi_zz", 1e-3):
        error = []
        for level in output.levels():
            x, y = np.meshgrid(level["x"], level["y"])
            error.append(abs(level[name] - gubser(1.5, x, y)[name])[np.hypot(x, y) <= 2].mean())
        assert error[-1] < bound and orders(error)[0] > 1.8, name


@pytest.mark.parametrize("stress", ["ideal", "navier_stokes"])
def test_bjorken_flow_with_bulk_viscosity(bdnk, stress):
    output = bdnk.run(UNIFORM, ISRAEL_STEWART, *SOFT, "grid.x=-1, 1", "scheme.integrator=rk2",
                      f"initial.stress={stress}", "ladder.levels=3")
    exact = israel_stewart_bjorken([1, 10], 1, 0.2, 0.1, 0.2, stress=stress)[:, -1]
    for name, value in zip(["T", "pi_zz", "Pi"], exact):
        error = [abs(level[name][0] / value - 1) for level in output.levels()]
        assert error[-1] < 2e-5 and np.mean(orders(error)) > (1.95 if name == "T" else 1.75), name


@pytest.mark.parametrize("zeta, cs2", [(0, 1 / 3), (0.03, 0.2)])
def test_sound_follows_the_dispersion_relation(bdnk, zeta, cs2):
    output = bdnk.run(SMALL_WAVE, ISRAEL_STEWART, MC, "initial.vx=1e-6*sin(pi*x/10)",
                      "eos.type=linear", f"model.zeta_over_s={zeta}", f"eos.cs2={cs2}",
                      "output.fields=vx")
    exact = israel_stewart_sound_mode(K, 1, 0.05, zeta, cs2)
    error = np.array([prony(y) - exact for y in amplitudes(output, "vx")])
    assert abs(error[-1].imag / exact.imag) < 1e-4 and abs(error[-1].real / exact.real) < 2e-3
    assert min(orders(abs(error))) > 1.8


def test_shear_follows_the_dispersion_relation(bdnk):
    output = bdnk.run(SMALL_WAVE, ISRAEL_STEWART, MC, "initial.vz=1e-6*sin(pi*x/10)",
                      "output.fields=vz")
    amplitude = amplitudes(output, "vz")
    rate = np.log(amplitude[:, -1] / amplitude[:, 0]) / 20
    error = abs(rate / israel_stewart_shear_mode(K, 1, 0.05) - 1)
    assert error[-1] < 2e-3 and min(orders(error)) > 1.8


def test_its_distance_from_bdnk_is_of_second_order_in_the_viscosity(bdnk):
    distance = []
    for eta in 0.08, 0.04, 0.02:
        ours, theirs = (bdnk.run(MOVING_WAVE, WENO, "grid.cells=512", f"model.eta_over_s={eta}",
                                 model).fields() for model in (ISRAEL_STEWART, FORMULATION))
        distance.append(sum(abs(ours[name] - theirs[name]).mean()
                            for name in ("Ttt", "Ttx", "Txx")))
    assert distance[-1] < 1e-4 and abs(orders(distance) - 2).max() < 0.15


@pytest.mark.parametrize("metric", EQUILIBRIA)
def test_equilibria_hold(bdnk, metric):
    assert_equilibrium_holds(bdnk, metric, ISRAEL_STEWART, "eos.type=hotqcd",
                             "model.zeta_over_s=0.1*T")


def test_an_acausal_relaxation_time_is_refused(bdnk):
    """Causality asks for 1/3 + 4/(3 b) <= 1."""
    arguments = "check", REFERENCE / "israel_stewart.ini"
    bdnk(*arguments, "model.shear_relaxation=2.01")
    message = bdnk(*arguments, "model.shear_relaxation=1.99", status=2).stderr
    assert "shear_relaxation" in message and "causal" in message


def test_the_report_flags_a_large_stress(bdnk):
    """Bjorken flow starts at pi/w = -(4/3) (eta/s)/(T t), which is -0.8."""
    output = bdnk.run(UNIFORM, ISRAEL_STEWART, "grid.x=-1, 1", "model.eta_over_s=0.6")
    validity = output.summary["validity"]
    assert (validity["first_order"], validity["causality"]) == ("outside", "violated")
    assert validity["overall"] == "bad" and validity["maxima"]["inverse_Re_pi"]["value"] > 0.79
