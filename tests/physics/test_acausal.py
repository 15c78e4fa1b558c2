"""Frames whose signals outrun light."""
import numpy as np
import pytest

from harness import orders
from problems import FORMULATION, MC, MOVING_WAVE

A1, C_PLUS = 10, 1.5
A2 = 12 * A1 * C_PLUS**2 / (A1 * (3 * C_PLUS**2 - 1)**2 - 4)
FRAME = [f"model.a1={A1}", f"model.c_plus={C_PLUS}"]
ALLOWED = [*FRAME, "model.acausal=allow"]
FORMULATIONS = pytest.mark.parametrize("keys", [[], [FORMULATION]], ids=["flux", "compact"])


def sound_mode(v, k, tau):
    """The frequency of the least damped mode on a fluid that moves at v, and its amplitudes of ln T
    and of the rapidity, from the conservation laws in the rest frame."""
    w = np.polynomial.Polynomial([0, 1])
    dt, dx = -1j * (w - v * k) / np.sqrt(1 - v**2), 1j * (k - v * w) / np.sqrt(1 - v**2)
    te, tq = A1 * tau, A2 * tau
    energy = [3 * dt + 3 * te * dt**2 + tq * dx**2, dx + (te + tq) * dt * dx]
    momentum = [dx + (te + tq) * dt * dx, dt + tq * dt**2 + (te - 4 * tau) / 3 * dx**2]
    roots = (energy[0] * momentum[1] - energy[1] * momentum[0]).roots()
    omega = max(roots, key=lambda root: root.imag)
    return omega, -energy[0](omega) / energy[1](omega)


@FORMULATIONS
def test_a_wave_on_a_fast_fluid_follows_its_dispersion_relation(bdnk, keys):
    """Against the flow, the fastest signal moves at 9 times the speed of light."""
    v, k = 0.6, np.pi / 20
    omega, rapidity = sound_mode(v, k, 0.5)
    output = bdnk.run(MOVING_WAVE, *ALLOWED, *keys, MC, "model.eta_over_s=0.5", "grid.cells=32",
                      "ladder.levels=3", "initial.T=1 + 1e-6*cos(pi*x/20)",
                      f"initial.vx=tanh(atanh({v}) + 1e-6*{abs(rapidity)}"
                      f"*cos(pi*x/20 + {np.angle(rapidity)}))",
                      "time.end=160", "output.every=20", "output.fields=T")

    def amplitudes(index):
        return np.array([np.mean((f["T"] - 1) * np.exp(-1j * k * f["x"]))
                         for f in output.levels(index)])
    error = abs(amplitudes(-1) / amplitudes(-2) / np.exp(-20j * omega) - 1)
    assert error[-1] < 2e-3 and min(orders(error)) > 1.8
    assert output.history["dt"][0] == pytest.approx(0.5 * 40 / 128 / 9, rel=1e-3)


def test_the_run_says_that_it_is_acausal(bdnk):
    assert "model.acausal = allow" in bdnk.run(MOVING_WAVE, *FRAME, status=2).stderr
    output = bdnk.run(MOVING_WAVE, *ALLOWED, "initial.vx=0", "time.end=1", "integrals.max_c_plus=1")
    validity = output.summary["validity"]
    assert (validity["causality"], validity["overall"]) == ("violated", "doubtful")
    assert "causality of the frame: violated" in output.stderr
    assert output.history[["max_c_plus", "max_c_plus_"]][-1].tolist() == pytest.approx([40, C_PLUS])
    assert "acausal, which" in bdnk("check", "run1.ini", *ALLOWED).stdout
    causal = bdnk.run(MOVING_WAVE, "model.acausal=allow", "model.frame=F1", "time.end=1")
    assert causal.summary["validity"]["causality"] == "met"


@FORMULATIONS
def test_a_fluid_that_is_too_fast_ends_the_run(bdnk, keys):
    """At the start, or when gravity has brought it near 1/c+."""
    refused = bdnk.run(MOVING_WAVE, *ALLOWED, *keys, "initial.vx=0.7", status=2)
    assert "below 0.6571" in refused.stderr
    falling = bdnk.run(MOVING_WAVE, *ALLOWED, *keys, "spacetime.metric=rindler", "grid.x=10, 20",
                       "grid.cells=32", "grid.boundary=fixed", "initial.T=1", "time.end=2",
                       "initial.vx=-tanh(t)", status=1)
    assert "ill-posed" in falling.stderr
    assert falling.summary["time"] == pytest.approx(np.arctanh(0.6571), abs=0.01)


def test_a_horizon_does_not_trap_them(bdnk):
    assert "horizon" in bdnk.run(MOVING_WAVE, *ALLOWED, "spacetime.metric=schwarzschild",
                                 "grid.x=1.5, 9", "grid.boundary=outflow", status=2).stderr
