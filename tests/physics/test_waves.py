"""Small waves against the dispersion relations, and the stiff limit."""
import numpy as np
import pytest

from exact import shear_mode, sound_mode
from harness import orders
from problems import GAUSSIAN, K, SMALL_WAVE, amplitudes, prony


@pytest.mark.parametrize("frame, zeta, cs2", [("F1", 0, 1 / 3), ("F2", 0, 1 / 3), ("F3", 0, 1 / 3),
                                              ("F2", 0.03, 0.2)])
def test_sound_follows_the_dispersion_relation(bdnk, frame, zeta, cs2):
    output = bdnk.run(SMALL_WAVE, "initial.vx=1e-6*sin(pi*x/10)", f"model.frame={frame}",
                      f"model.zeta_over_s={zeta}", "eos.type=linear", f"eos.cs2={cs2}",
                      "grid.cells=128")
    exact = sound_mode(K, 1, 0.05, zeta, cs2, frame)
    error = np.array([prony(y) - exact for y in amplitudes(output, "vx")])
    assert abs(error[-1].imag / exact.imag) < 1e-4 and abs(error[-1].real / exact.real) < 1e-2
    assert min(orders(abs(error.imag))) > 1.7 and min(orders(abs(error.real))) > 1.7


def decay_errors(amplitude, k):
    return abs(np.log(amplitude[:, -1] / amplitude[:, 0]) / 20 / shear_mode(k, 1, 0.05) - 1)


def test_shear_across_an_unresolved_axis(bdnk):
    output = bdnk.run(SMALL_WAVE, "initial.vz=1e-6*sin(pi*x/10)", "grid.cells=128")
    error = decay_errors(amplitudes(output, "vz"), K)
    assert error[-1] < 2e-3 and min(orders(error)) > 1.7


def test_shear_along_a_diagonal(bdnk):
    wave = "1e-6*sin(pi*(x + y)/10)"
    output = bdnk.run(SMALL_WAVE, "grid.y=0, 20", "grid.cells=16, 16", "ladder.levels=2",
                      "scheme.reconstruction=weno5", f"initial.vx={wave}", f"initial.vy=-{wave}")
    amplitude = amplitudes(output, "vx", lambda level: K * (level["x"] + level["y"][:, None]))
    error = decay_errors(amplitude, K * 2**0.5)
    assert error[-1] < 2e-3 and orders(error)[0] > 4


def test_low_viscosity_stays_close_to_euler(bdnk):
    """The relaxation times set the step, through the steepening of both pulses. The mean distance
    from Euler is 9e-5, most of it truncation error; with eta/s = 1e-3 it would be 1.3e-4."""
    common = ["grid.cells=751", "time.end=60"]
    ideal = bdnk.run(GAUSSIAN, "model.equations=euler", *common).fields()["eps"]
    output = bdnk.run(GAUSSIAN, "model.eta_over_s=1e-4", *common)
    assert output.history["dt"].max() < 25 / 3 * 1e-4 / 0.3
    assert abs(output.fields()["eps"] - ideal).mean() < 1e-4


def fast_wave_from_euler(bdnk, scheme, eta):
    """The largest distance in T from Euler's wave, whose amplitude is 3e-5."""
    common = ["ladder.levels=1", "initial.vx=0.99 + 1e-4*sin(pi*x/10)", "time.end=2",
              f"scheme.reconstruction={scheme}"]
    ideal = bdnk.run(SMALL_WAVE, "model.equations=euler", *common)
    viscous = bdnk.run(SMALL_WAVE, "model.frame=F1", f"model.eta_over_s={eta}", *common)
    return abs(viscous.fields()["T"] - ideal.fields()["T"]).max()


def test_stiff_source_in_fast_flow(bdnk):
    """With weno5 the distance is the viscosity's own effect, and halves with it."""
    assert fast_wave_from_euler(bdnk, "minmod", 1e-3) < 1.5e-6
    distance = [fast_wave_from_euler(bdnk, "weno5", eta) for eta in (2e-3, 1e-3)]
    assert distance[-1] < 6e-9 and abs(orders(distance)[0] - 1) < 0.05


def test_bdnk_approaches_euler_as_the_viscosity_falls(bdnk):
    common = ["grid.cells=601", "scheme.reconstruction=weno5"]
    ideal = bdnk.run(GAUSSIAN, "model.equations=euler", *common).fields()["eps"]
    distance = [abs(bdnk.run(GAUSSIAN, f"model.eta_over_s={eta}", *common).fields()["eps"]
                    - ideal).mean() for eta in (0.008, 0.004, 0.002)]
    assert distance[-1] < 5e-5
    assert abs(orders(distance) - 1).max() < 0.1
