"""The characteristic speeds, against the dispersion relation of the boosted equations."""
import numpy as np
import pytest

from problems import FORMULATION, ISRAEL_STEWART, MOVING_WAVE

FAMILIES = "c_plus", "c_minus", "c_sound"
NAMES = [family + side for family in FAMILIES for side in ("", "_left", "_right")]
SHORT = ["grid.cells=16", "time.end=0.5"]


def front_velocities(cs2, a1, a2, vx, vy):
    """The phase velocities w along x of the shortest waves. With O and K the frequency and the wave
    number in the rest frame, the terms of highest order in the sound channel are
        (te O^2 + cs2 tq K^2) (tq O^2 + (cs2 te - V) K^2) = cs2 (te + tq)^2 O^2 K^2,
    where te = a1 tau, tq = a2 tau and V = 4 cs2 tau."""
    w = np.polynomial.Polynomial([0, 1])
    O2 = (w - vx)**2 / (1 - vx**2 - vy**2)
    K2 = O2 + 1 - w**2
    full = (a1 * O2 + cs2 * a2 * K2) * (a2 * O2 + cs2 * (a1 - 4) * K2)
    return (np.sort((full - cs2 * (a1 + a2)**2 * O2 * K2).roots().real),
            np.sort((O2 - cs2 * K2).roots().real))


@pytest.mark.parametrize("keys", [[], [FORMULATION, "eos.type=hotqcd", "initial.vy=0.4"]])
def test_the_speeds_solve_the_dispersion_relation(bdnk, keys):
    f = bdnk.run(MOVING_WAVE, *SHORT, *keys, "initial.T=0.2 + 0.04*sin(pi*x/20)",
                 "output.fields=all," + ",".join(NAMES)).fields()
    table = bdnk("eos", "run1.ini", *keys).stdout.splitlines()
    table = np.genfromtxt([line for line in table if line[0] != "#"], delimiter=",", names=True)
    assert f["c_sound"]**2 == pytest.approx(np.interp(f["T"], table["T"], table["cs2"]), rel=2e-3)
    for i, cs2 in enumerate(f["c_sound"]**2):
        at_rest, _ = front_velocities(cs2, 25 / 2, 25 / 3, 0, 0)
        fronts, sound = front_velocities(cs2, 25 / 2, 25 / 3, f["vx"][i], f.get("vy", [0] * 16)[i])
        expected = [at_rest[3], fronts[0], fronts[3], at_rest[2], *fronts[1:3], cs2**0.5, *sound]
        assert [f[name][i] for name in NAMES] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("model", ["model.equations=euler", ISRAEL_STEWART])
def test_at_a_horizon_nothing_moves_outwards(bdnk, model):
    """In Kerr-Schild coordinates, a velocity v is dr/dt = (v - 2/r) / (1 + 2/r)."""
    f = bdnk.run(MOVING_WAVE, *SHORT, model, "spacetime.metric=schwarzschild", "grid.x=1.5, 9",
                 "grid.boundary=fixed", "output.fields=vx, c_sound_right").fields()
    v, r = (f["vx"] + 3**-0.5) / (1 + f["vx"] * 3**-0.5), f["x"]
    assert f["c_sound_right"] == pytest.approx((v - 2 / r) / (1 + 2 / r), abs=1e-12)
    assert f["c_sound_right"][1] < 0 < f["c_sound_right"][-1]


def test_they_are_written_only_on_request(bdnk):
    f = bdnk.run(MOVING_WAVE, *SHORT, "fields.mach=vx/c_sound").fields()
    assert not f.keys() & set(NAMES)
    assert f["mach"] == pytest.approx(f["vx"] * 3**0.5)
