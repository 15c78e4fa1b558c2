"""The freeze-out surface, against exact flows and the conservation of energy."""
import re

import h5py
import numpy as np
import pytest
from scipy.integrate import quad

from harness import orders
from problems import CASES

ALPHA = 10

BJORKEN = """
[spacetime]
metric = milne
[grid]
z = -1, 1
cells = 8
boundary = periodic
[initial]
T = 1
[time]
start = 1
end = 20
[freezeout]
T = 0.5
[output]
every = none
series_every = none
"""

GUBSER = """
[model]
equations = euler
[spacetime]
metric = milne
[grid]
x = 0, 6
y = 0, 6
boundary_x = reflecting, outflow
boundary_y = reflecting, outflow
[initial]
T = (4/(4 + (x^2 + y^2)^2))^(1/3)
vx = 2*x/(2 + x^2 + y^2)
vy = 2*y/(2 + x^2 + y^2)
[scheme]
reconstruction = weno5
integrator = rk4
[time]
start = 1
end = 5
[freezeout]
T = 0.5
[output]
every = none
"""

BLOB = """
[model]
eta_over_s = 0.05
[initial]
vx = 0.2
vy = 0.1
stress = ideal
[scheme]
reconstruction = mc
[time]
end = 15
[freezeout]
T = 0.9
[output]
every = none
"""


def blob(axes, cells, reach=8):
    exponent = "".join({"x": "-(x - 0.3)^2/9", "y": "-y^2/6", "z": "-z^2/7"}[a] for a in axes)
    return (BLOB, f"initial.T=0.7 + 0.6*exp({exponent})",
            *(f"grid.{axis}=-{reach},{reach}" for axis in axes),
            "grid.cells=" + ",".join([str(cells)] * len(axes)))


def surface(run):
    with h5py.File(run.path / "surface.h5") as file:
        return {name: item[...] for name, item in file.items() if name != "input"}


def vectors(s):
    v = np.array([s["vx"], s["vy"], s["vz"]])
    return (np.array([s[f"dSigma_{a}"] for a in "txyz"]),
            np.array([1 + 0 * v[0], *v]) / np.sqrt(1 - np.sum(v**2, axis=0)))


def volume(s):
    return np.sum(np.prod(vectors(s), axis=0))


def energy(s):
    """The integral of T^{t mu} dSigma_mu."""
    normal, u = vectors(s)
    pi = np.array([[s[f"pi_{min(a, b)}{max(a, b)}"] for a in "xyz"] for b in "xyz"])
    pi_t = np.einsum("ijn,jn->in", pi, u[1:] / u[0])
    pressure = s["P"] + s["Pi"]
    pi_tt = np.sum(pi_t * u[1:] / u[0], axis=0)
    flux = (s["eps"] + pressure) * u[0] * u + [pi_tt - pressure, *pi_t]
    return np.sum(flux * normal)


def test_bjorken_freezes_out_at_the_exact_time(bdnk):
    errors = []
    for step in (0.02, 0.01):
        run = bdnk.run(BJORKEN, "model.equations=euler", "scheme.integrator=rk4",
                       f"time.max_dt={8 / (np.ceil(8 / step) + 0.5)}")
        s, summary = surface(run), run.summary
        errors.append(abs(s["t"][0] - 8))
        assert np.ptp(s["t"]) < 1e-12 and not np.any(s["dSigma_z"])
        assert s["dSigma_t"] == pytest.approx([s["t"][0] / 4] * 8, rel=1e-12)
        assert summary["freezeout"]["volume"] == pytest.approx(16, rel=1e-4)
        assert (summary["status"], summary["reason"]) == ("finished", "freezeout")
        assert 8 < summary["time"] == run.history["t"][-1] < 8 + 2 * step
        assert errors[-1] < step**2 / 10  # the bound of linear interpolation over two steps
    by_energy = bdnk.run(BJORKEN, "model.equations=euler", f"freezeout.eps={ALPHA / 16}")
    assert surface(by_energy)["T"] == pytest.approx(0.5, rel=1e-12)
    assert "frozen out" in bdnk("resume", run.path, "time.end=30").stderr


def test_viscous_bjorken_has_the_landau_frames_stress(bdnk):
    """T^tt at the surface is the threshold's, and pi^zz = -(4/3) eta/t by the raw temperature."""
    run = bdnk.run(BJORKEN, "model.eta_over_s=0.2", "time.max_dt=0.02", "output.every=0.25")
    s = surface(run)
    fields = [run.fields(n) for n in range(len(run.snapshots))][-8:]
    times = np.array([f["t"] for f in fields]) - s["t"][0]
    Ttt, T = (np.polyfit(times, [f[name][0] for f in fields], 3)[-1] for name in ("Ttt", "T"))
    assert Ttt == pytest.approx(ALPHA / 16, rel=1e-4)
    assert s["pi_zz"] == pytest.approx(-4 / 3 * 0.2 * 4 / 3 * ALPHA * T**3 / s["t"], rel=1e-3)
    assert s["pi_xx"] == pytest.approx(-s["pi_zz"] / 2)


def gubser(t, r):
    return ((4 / t / (1 + 2 * (t**2 + r**2) + (t**2 - r**2)**2))**(1 / 3),
            2 * t * r / (1 + t**2 + r**2))


def gubser_volume():
    """Of a quadrant. The ideal flow carries all the entropy inside the surface across it."""
    def entropy(r):
        T, v = gubser(1, r)
        return np.pi / 2 * r * T**3 / np.sqrt(1 - v**2)
    return quad(entropy, 0, 28**0.25)[0] / 0.5**3


def test_gubsers_surface_converges_at_second_order(bdnk):
    errors = []
    for cells in (41, 81):
        s = surface(bdnk.run(GUBSER, f"grid.cells={cells},{cells}",
                             f"time.max_dt={0.8 / (cells - 1)}"))
        T, v = gubser(s["t"], np.hypot(s["x"], s["y"]))
        errors.append([np.mean(abs(T / 0.5 - 1)), np.mean(abs(np.hypot(s["vx"], s["vy"]) - v)),
                       abs(volume(s) / gubser_volume() - 1)])
        assert s["t"].min() > 1
    assert np.all(np.array(errors[1]) < [1e-3, 1e-3, 2e-3])
    assert np.all(orders(errors) > 1.8)


def test_a_radial_grid_has_whole_rings_and_shells(bdnk):
    source = GUBSER.replace("y = 0, 6\n", "").replace(" + y^2", "")
    source = re.sub("(?m)^(vy|boundary).*", "", source)
    rings = bdnk.run(source, "grid.coordinates=cylindrical", "grid.cells=161",
                     "scheme.reconstruction=mc", "time.max_dt=0.005")
    assert volume(surface(rings)) == pytest.approx(4 * gubser_volume(), rel=1e-3)
    with h5py.File(rings.path / "surface.h5") as file:
        assert "mirror_x" not in file.attrs and file["dSigma_t"].attrs["units"] == b"GeV^-3"

    shells = bdnk.run(BLOB, "grid.coordinates=spherical", "grid.x=0,8", "grid.cells=161",
                      "initial.T=0.7 + 0.6*exp(-x^2/9)", "initial.vx=0", "initial.vy=0")
    exact = quad(lambda r: 4 * np.pi * r**2 * ALPHA * (0.7 + 0.6 * np.exp(-r**2 / 9))**4,
                 0, 3 * np.sqrt(np.log(3)))[0]
    assert energy(surface(shells)) == pytest.approx(exact, rel=1e-3)


def initial_energy(axes, lowest, highest=np.inf):
    points = 2000 if len(axes) == 2 else 20000 if len(axes) == 1 else 150
    line = (np.arange(points) + 0.5) * 12 / points - 6
    x, y, z = np.meshgrid(*(line if a in axes else [0.0] for a in "xyz"), sparse=True)
    T = 0.7 + 0.6 * np.exp(-(x - 0.3)**2 / 9 - y**2 / 6 - z**2 / 7)
    density = ALPHA * T**4 * (4 / (1 - 0.05) - 1) / 3
    return np.sum(density * (T > lowest) * (T <= highest)) * (12 / points)**len(axes)


@pytest.mark.parametrize("axes, cells, T, tolerance",
                         [("x", 160, 1.05, 2e-4), ("xz", 40, 0.9, 3e-3)])
def test_the_energy_inside_crosses_the_surface(bdnk, axes, cells, T, tolerance):
    errors = []
    for points in cells + 1, 2 * cells + 1:
        run = bdnk.run(*blob(axes, points), f"freezeout.T={T}")
        assert run.summary["freezeout"]["surface"] == "closed" and "surface" not in run.stderr
        errors.append(abs(energy(surface(run)) / initial_energy(axes, T) - 1))
    assert errors[1] < tolerance and orders(errors) > 1.8


def test_the_energy_crosses_half_of_a_surface_in_three_dimensions(bdnk):
    source, T, *_ = blob("xyz", 0)
    run = bdnk.run(source, T, "model.equations=euler", "grid.x=-6,6", "grid.y=-5,5", "grid.z=0,5",
                   "grid.cells=61,51,26", "grid.boundary_z=reflecting,outflow")
    assert run.summary["freezeout"]["surface"] == "closed"
    assert 2 * energy(surface(run)) == pytest.approx(initial_energy("xyz", 0.9), rel=7e-3)


def test_a_generous_cap_does_not_thin_out_the_history(bdnk):
    """The report judges those rows alone."""
    near, far = (bdnk.run(GUBSER, "grid.cells=81, 81", f"time.end={end}").history["t"]
                 for end in (5, 5000))
    assert len(near) >= 3 and len(near) / 2.5 < len(far) < 2.5 * len(near)
    assert np.diff(far).max() < 2.5 * np.diff(near).max()


def test_the_corona_is_added_on_request(bdnk):
    s = surface(bdnk.run(*blob("xy", 81), "model.equations=euler", "freezeout.corona_T=0.75"))
    corona = {name: values[s["t"] == 0] for name, values in s.items()}
    assert energy(corona) == pytest.approx(initial_energy("xy", 0.75, 0.9), rel=5e-3)
    assert (corona["T"].min(), corona["T"].max()) == pytest.approx((0.75, 0.9))


def test_a_curved_metric_weighs_the_elements(bdnk):
    """In an expanding universe T a is constant, and the surface has the volume a^3."""
    s = surface(bdnk.run(BJORKEN, "model.equations=euler", "spacetime.metric=flrw",
                         "spacetime.scale_factor=sqrt(t)", "time.max_dt=0.01"))
    assert s["t"] == pytest.approx(4, rel=1e-4) and volume(s) == pytest.approx(16, rel=1e-4)


@pytest.mark.parametrize("axes, cells, keys", [
    ("xy", 17, ["ladder.levels=2", "freezeout.corona_T=0.8"]),
    ("xyz", 14, ["model.equations=euler", "grid.boundary=periodic", "initial.vx=0.6"])])
def test_ranks_and_restarts_leave_no_trace(bdnk, axes, cells, keys):
    case = (*blob(axes, cells, 6), *keys)
    whole = bdnk.run(*case)
    parts = bdnk.run(*case, "time.max_steps=7", ranks=4)
    assert not (parts.path / "surface.h5").exists()
    bdnk("resume", parts.path, ranks=3)
    ours, theirs = surface(whole), surface(parts)
    assert len(ours["t"]) > 300 and whole.summary["time"] == parts.summary["time"]
    for name in ours:
        assert ours[name].tobytes() == theirs[name].tobytes(), name


def test_an_open_surface_is_reported_and_can_be_completed(bdnk):
    case = (*blob("x", 81), "freezeout.T=1.05", "output.series_every=1")
    run = bdnk.run(*case, "time.end=1")
    assert "later time.end" in run.stderr and run.summary["freezeout"]["surface"] == "open"
    assert run.summary["reason"] == "time.end" and 0.9 < surface(run)["t"].max() < 1
    bdnk("resume", run.path, "time.end=15")
    assert surface(run)["dSigma_t"].tobytes() == surface(bdnk.run(*case))["dSigma_t"].tobytes()

    narrow = bdnk.run(*blob("x", 41, 4))
    assert "edge of the grid" in narrow.stderr and narrow.summary["freezeout"]["edge_time"] > 0

    cold = bdnk.run(*blob("x", 41), "freezeout.T=2", ranks=2)
    assert "started below" in cold.stderr and len(surface(cold)["t"]) == 0


def test_a_run_goes_on_while_cold_fluid_is_being_heated(bdnk):
    """All is below freeze-out from t = 0.6, until two streams have compressed the centre."""
    whole = bdnk.run(CASES / "reheating.ini", "time.end=10", "output.every=0.8")
    assert whole.fields(1)["T"].max() < 0.15 and whole.summary["reason"] == "time.end"
    assert whole.fields()["T"].max() == pytest.approx(0.204, abs=0.001)
    parts = bdnk.run(CASES / "reheating.ini", "time.end=0.8", "output.every=0.8", ranks=4)
    assert parts.summary["freezeout"]["surface"] == "open" and "being heated" in parts.stderr
    bdnk("resume", parts.path, "time.end=10", ranks=2)
    assert np.array_equal(surface(parts)["t"], surface(whole)["t"])


@pytest.mark.parametrize("keys, message", [
    (["freezeout.T=0.5", "freezeout.eps=1"], "freezeout.eps"),
    (["freezeout.corona_T=0.5"], "must be below"), (["freezeout.T=0"], "freezeout.T")])
def test_bad_thresholds_are_refused(bdnk, keys, message):
    assert message in bdnk.run(BJORKEN, *keys, status=2).stderr
