"""Every shipped input runs to its end at low resolution, and shows what its comments claim."""
import subprocess
import sys

import numpy as np
import pytest

from harness import ROOT

INPUTS = ROOT / "input"


def two_pulses(run):
    end = run.fields()
    assert end["eps"] == pytest.approx(end["eps"][::-1], abs=1e-10)
    assert end["x"][np.argmax(end["vx"])] / end["t"] == pytest.approx(0.7, abs=0.1)


def pulse_to_the_right(run):
    end = run.fields()
    assert end["x"][np.argmax(end["eps"])] > 35 > -20 > end["x"][np.argmin(end["eps"])]


def plateau(run):
    """The exact Riemann solution, from which a smooth start and viscosity differ little."""
    end = run.fields()
    assert np.interp(20, end["x"], end["eps"]) == pytest.approx(0.62327667, abs=2e-3)
    assert np.interp(20, end["x"], end["vx"]) == pytest.approx(0.30798725, abs=2e-3)


def slab(run):
    """By symmetry, the slab between the shocks has half the stream's rapidity."""
    start, end = run.fields(0), run.fields()
    rapidity = np.arctanh(end["vx"][np.argmax(end["eps"])])
    assert rapidity == pytest.approx(np.arctanh(start["vx"][0]) / 2, rel=0.02)


def rarefaction(run):
    """Between ideal rarefaction waves eps = exp(-2 rapidity / sqrt 3); these have not parted."""
    end = run.fields()
    assert end["vx"][-1] == pytest.approx(0.999)
    assert np.exp(-2 * np.arctanh(0.999) / np.sqrt(3)) < end["eps"].min() < 0.3


def standing_shock(run):
    end = run.fields()
    near = np.abs(end["x"]) < 15
    assert np.ptp(end["eps"][near]) > 2
    assert np.ptp(end["Ttx"][near]) < 0.02 and np.ptp(end["Txx"][near]) < 0.02


def blow_up(run):
    history = run.history
    early = history["t"] < 1
    exact = 1 / (2 - np.exp(history["t"][early] / 2))
    assert history["max_slope"][early] == pytest.approx(exact, rel=0.02)
    assert history["max_slope"].max() > 15


def bjorken(run):
    assert run.fields()["T"] == pytest.approx(0.48194540, abs=1e-6)


def through_the_crossover(run):
    end = run.fields()
    assert end["T"].min() < 0.154 < 0.2 < end["T"].max()
    assert end["vz"] == pytest.approx(-end["vz"][::-1], abs=1e-10) and end["vz"].max() > 0.2


def sonic_point(run):
    end = run.fields()
    assert np.interp(30, end["x"], end["T"]) == pytest.approx(0.5 * np.sqrt(2), rel=0.02)
    assert np.interp(30, end["x"], end["T"] - run.fields(-2)["T"]) == pytest.approx(0, abs=1e-3)


def vortices(run):
    """The cores have low pressure, and lie on the layers."""
    end = run.fields()
    assert end["eps"].min() < 0.9 * end["eps"].mean()
    assert abs(end["y"][np.argmin(end["eps"].min(axis=1))]) == pytest.approx(200, abs=20)


def radial_flow(run):
    end = run.fields()
    inside = np.abs(end["x"]) <= 2
    x = end["x"][inside]
    exact = 2 * end["t"] * x / (1 + end["t"]**2 + x**2)
    assert end["vx"][len(end["y"]) // 2, inside] == pytest.approx(exact, abs=0.02)


def elliptic_flow(run):
    end = run.fields()
    assert np.sum(end["Txx"] - end["Tyy"]) > 0.02 * np.sum(end["Txx"] + end["Tyy"])


def hollow_shell(run):
    eps = run.fields()["eps"]
    assert eps[(len(eps) // 2,) * 3] < 0.3 < eps.max()
    assert eps == pytest.approx(eps.transpose(1, 2, 0), abs=1e-10)


def conserves(run):
    assert np.abs(run.history["energy_drift"]).max() < 1e-11 * run.history["energy"][0]


def decays(run):
    """u falls as exp(-nu t) along characteristics, which do not cross."""
    assert run.fields()["u"].max() == pytest.approx(np.exp(-3), rel=0.01)


# Each input's number of cells here, and its claim.
CASES = {
    "gaussian.ini": ("601", two_pulses),
    "gaussian_velocity.ini": ("601", pulse_to_the_right),
    "gaussian_both.ini": ("601", conserves),
    "step.ini": ("601", plateau),
    "step_velocity.ini": ("1201", slab),
    "step_fast.ini": ("1001", rarefaction),
    "steady_shock.ini": ("1201", standing_shock),
    "shock_tube.ini": ("601", plateau),
    "burgers.ini": ("1000", blow_up),
    "bjorken.ini": ("16", bjorken),
    "fireball.ini": ("201", through_the_crossover),
    "accretion.ini": ("371", sonic_point),
    "kelvin_helmholtz.ini": ("32,64", vortices),
    "gubser.ini": ("61,61", radial_flow),
    "elliptic.ini": ("49,49", elliptic_flow),
    "blast.ini": ("21,21,21", hollow_shell),
    "paper/gaussian.ini": ("601", two_pulses),
    "paper/step.ini": ("601", plateau),
    "paper/euler.ini": ("601", plateau),
    "bench/line.ini": ("301", two_pulses),
    "bench/plane.ini": ("16,16", conserves),
    "bench/box.ini": ("8,8,8", conserves),
    "bench/curved.ini": ("301", conserves),
    "bench/burgers.ini": ("300", decays),
}


def test_no_input_is_left_out():
    assert {str(path.relative_to(INPUTS)) for path in INPUTS.rglob("*.ini")} == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_a_shipped_input(bdnk, tmp_path, name):
    cells, claim = CASES[name]
    overrides = [f"grid.cells={cells}", "ladder.levels=1"]
    if name.startswith("bench/"):
        overrides.append("output.every=30")
    if name == "gubser.ini":
        subprocess.run([sys.executable, INPUTS / "gubser.py", tmp_path / "start.h5",
                        "--points", "61"], check=True)
        overrides.append("initial.file=start.h5")
    run = bdnk.run(INPUTS / name, *overrides)
    assert run.summary["status"] == "finished"
    assert run.summary["validity"]["first_order"] != "outside"
    claim(run)
