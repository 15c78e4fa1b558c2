"""Every shipped input runs to its end at low resolution, and shows what its comments claim."""
import subprocess
import sys

import numpy as np
import pytest

from exact import riemann_plateau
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
    assert np.interp(30, end["x"], end["T"]) == pytest.approx(0.5 * np.sqrt(2), rel=0.001)
    assert np.interp(30, end["x"], end["T"] - run.fields(-2)["T"]) == pytest.approx(0, abs=2e-4)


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
    freezes_out(run)


def hollow_shell(run):
    eps = run.fields()["eps"]
    assert eps[(len(eps) // 2,) * 3] < 0.3 < eps.max()
    assert eps == pytest.approx(eps.transpose(1, 2, 0), abs=1e-10)


def freezes_out(run):
    assert (run.summary["reason"], run.summary["freezeout"]["surface"]) == ("freezeout", "closed")


def standing_front(run):
    end = run.fields()
    near = np.abs(end["x"]) < 7
    assert np.ptp(end["eps"][near]) > 2
    assert np.ptp(end["Ttx"][near]) < 2e-3 and np.ptp(end["Txx"][near]) < 2e-3


def assert_plateau(end, x, left, right, tolerance):
    for name, exact in zip(["eps", "vx"], riemann_plateau((left, 0), (right, 0))):
        assert np.interp(x, end["x"], end[name]) == pytest.approx(exact, abs=tolerance)


def fronts(run):
    assert_plateau(run.fields(), 20, 3, 0.3, 3e-3)


def viscous_riemann(run):
    assert_plateau(run.fields(), 5.5, 10 * 0.4**4, 10 * 0.2**4, 3e-3)


def rotor(run):
    """The disc flings its matter outwards, and keeps its angular momentum and its symmetry."""
    end, spin = run.fields(), run.history["angular_momentum"]
    assert end["eps"][(len(end["x"]) // 2,) * 2] < 0.5 * end["eps"][0, 0]
    assert end["eps"] == pytest.approx(np.rot90(end["eps"]), abs=1e-6)
    assert spin == pytest.approx(spin[0], rel=0.01)


def oblique_shock(run):
    """The streams meet on the diagonal, and the flow is its own mirror image in it."""
    end = run.fields()
    assert end["eps"] == pytest.approx(end["eps"].T, abs=1e-6)
    assert np.diagonal(end["eps"]).max() > 2 * 3 and run.history["repaired_share"].max() < 1e-6


def spherical_shell(run):
    end = run.fields()
    assert end["eps"][0] < 0.3 < end["eps"].max() and 3**-0.5 < end["x"][end["eps"].argmax()] / 24
    conserves(run)


def cools_faster_than_bjorken(run):
    """Without radial flow, t s would stay the same at the centre, or grow by viscosity."""
    start, end = run.fields(0), run.fields()
    assert end["t"] * end["entropy"][0] < 0.7 * start["t"] * start["entropy"][0]
    assert abs(end["vx"][0]) < 1e-14 and end["vx"][end["T"] > 0.14].max() > 0.4


def conserves(run):
    assert np.abs(run.history["energy_drift"]).max() < 1e-11 * run.history["energy"][0]


def decays(run):
    """u falls as exp(-nu t) along characteristics, which do not cross."""
    assert run.fields()["u"].max() == pytest.approx(np.exp(-3), rel=0.01)


def dense_shell(run):
    """Marti and Muller's exact solution has a shell of n = 5.07 at v = 0.714."""
    end = run.fields()
    assert np.interp(0.31, end["x"], end["n"]) == pytest.approx(5.07, rel=0.02)
    assert np.interp(0.2, end["x"], end["vx"]) == pytest.approx(0.714, rel=0.01)


def steady_inflow(run):
    before, end = run.fields(-2), run.fields()
    assert end["n"] == pytest.approx(before["n"], rel=0.02)
    assert np.all(np.diff(end["n"][end["x"] < 30]) < 0)


def rolls_up(run):
    assert abs(run.fields()["vy"]).max() > 3 * abs(run.fields(0)["vy"]).max()
    assert abs(run.history["baryons_drift"]).max() < 1e-12


def spreads(run):
    start, end = run.fields(0), run.fields()
    assert end["n"].max() < 0.7 * start["n"].max()
    assert end["n"].sum() == pytest.approx(start["n"].sum(), rel=1e-3)


def rings(run):
    swing = run.history["central_eps"] - run.history["central_eps"].mean()
    assert np.argmax(abs(np.fft.rfft(swing))) in (14, 15)  # periods in 10 ms


def collapses(run):
    assert run.summary["reason"] == "collapse"
    assert run.history["central_time"][-1] == pytest.approx(11.11, abs=0.01)


def migrates(run):
    eps = run.history["central_eps"]
    assert run.history["t"][np.argmin(eps)] == pytest.approx(119, abs=2)
    assert 5 * eps.min() < eps[150:].max() < eps[0] / 2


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
    "kelvin_helmholtz.ini": ("48,96", vortices),
    "gubser.ini": ("61,61", radial_flow),
    "elliptic.ini": ("49,49", elliptic_flow),
    "pbpb.ini": ("51,51", freezes_out),
    "standing_front.ini": ("501", standing_front),
    "fronts.ini": ("1101", fronts),
    "riemann.ini": ("801", viscous_riemann),
    "rotor.ini": ("61,61", rotor),
    "oblique_shock.ini": ("100,100", oblique_shock),
    "spherical_blast.ini": ("401", spherical_shell),
    "radial_flow.ini": ("201", cools_faster_than_bjorken),
    "blast.ini": ("21,21,21", hollow_shell),
    "gas_blast.ini": ("800", dense_shell),
    "gas_accretion.ini": ("155", steady_inflow),
    "kelvin_helmholtz_gas.ini": ("32,96", rolls_up),
    "diffusion.ini": ("200", spreads),
    "star.ini": ("66", rings),
    "star_collapse.ini": ("161", collapses),
    "star_migration.ini": ("401", migrates),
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
    validity = run.summary["validity"]
    if name == "pbpb.ini":  # a few points at an event's rim are always outside
        assert validity["overall"] == "doubtful"
    elif name == "gubser.ini":  # the exact solution is outside too, in the grid's corners
        assert validity["maxima"]["Kn"]["bad_share"] < 0.001
    else:
        assert validity["first_order"] != "outside"
    claim(run)
