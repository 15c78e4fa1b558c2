"""Spectra, the samplers' formats and averages over events, on surfaces that the test makes up."""
from pathlib import Path

import h5py
import numpy as np
import pytest

from bdnk_tools import Run
from bdnk_tools.cli import main
from bdnk_tools.collisions.averages import average
from bdnk_tools.collisions.spectra import Hadrons, Options, spectra
from exact import HBAR_C

SIGNS = np.array([-1.0, 1, 1, 1])
SPECIES = {"pi+": (0.13957, 1, 1), "K+": (0.49368, 1, 1), "p": (0.93827, 2, -1)}


def boost(v):
    gamma = 1 / np.sqrt(1 - v @ v)
    return np.block([[np.array([[gamma]]), gamma * v[None]],
                     [gamma * v[:, None], np.eye(3) + gamma**2 / (1 + gamma) * np.outer(v, v)]])


def made_up(count, along_z, T=(0.15,)):
    """Elements at random, in GeV and fm and in the orthonormal frame of the grid."""
    random = np.random.default_rng(count)
    elements = []
    for n in range(count):
        u = random.normal(size=3) * [0.9, 0.6, 0.3 * along_z]
        frame = boost(u / np.sqrt(1 + u @ u))
        rest = np.zeros((4, 4))
        rest[1:, 1:] = random.normal(size=(3, 3)) * 0.003
        rest[3, 1:3] = rest[1:3, 3] = rest[3, 1:3] * along_z
        rest = rest + rest.T - 2 * np.trace(rest) / 3 * np.diag([0, 1, 1, 1])
        elements.append({
            "x": np.array([random.uniform(3, 9), *random.normal(size=3) * [3, 3, 0.6 * along_z]]),
            "normal": np.array([5, *random.normal(size=3) * [1, 1, along_z]]), "u": frame[0],
            "pi": frame @ rest @ frame, "Pi": random.uniform(-0.01, 0), "T": T[n % len(T)],
            "eps": 0.24, "P": 0.04})
    return {name: np.array([element[name] for element in elements]) for name in elements[0]}


def write(path, e, axes, metric="milne", **attributes):
    path.mkdir()
    (path / "history.csv").touch()
    with h5py.File(path / "surface.h5", "w") as file:
        file.attrs.update({"format_version": 2, "metric": metric, "coordinates": "cartesian",
                           "axes": axes, "complete": 1, "reaches_edge": 0, **attributes})
        for a, name in enumerate("txyz"):
            file[name] = e["x"][:, a] / (1 if name == "z" and metric == "milne" else HBAR_C)
            file[f"dSigma_{name}"] = e["normal"][:, a] / HBAR_C**3
        for a, name in enumerate("xyz", 1):
            file[f"v{name}"] = e["u"][:, a] / e["u"][:, 0]
            for b in range(a, 4):
                file[f"pi_{name}{'txyz'[b]}"] = e["pi"][:, a, b] * HBAR_C**3
        file["T"] = e["T"]
        for name in ("eps", "P", "Pi"):
            file[name] = e[name] * HBAR_C**3
    return Run(path)


def direct_sum(e, etas, weight, species, shear, pT):
    """Cooper and Frye's integrand, element by element, as [pT, n]."""
    mass, degeneracy, sign = SPECIES[species]
    phi = np.arange(48) * 2 * np.pi / 48
    mT, total = np.hypot(mass, pT)[:, None, None], 0
    for n, eta in enumerate(etas):
        p = np.stack(np.broadcast_arrays(
            mT * np.cosh(eta), (pT[:, None] * np.cos(phi))[..., None],
            (pT[:, None] * np.sin(phi))[..., None], -mT * np.sinh(eta)), axis=-1)
        f = 1 / (np.exp(np.minimum(-(p * SIGNS) @ e["u"][n] / e["T"][n], 600)) - sign)
        stress = np.sum((p * SIGNS) @ e["pi"][n] * (p * SIGNS), axis=-1)
        f *= 1 + shear * (1 + sign * f) * stress / (2 * e["T"][n]**2 * (e["eps"] + e["P"])[n])
        total = total + weight * np.sum(p @ e["normal"][n] * f, axis=-1)
    waves = np.exp(1j * np.outer(phi, range(5)))
    return degeneracy / (2 * np.pi * HBAR_C)**3 * (2 * np.pi / 48) * total @ waves


@pytest.mark.parametrize("axes, metric, shear, T", [
    ("xy", "milne", False, (0.15, 0.15, 0.11)), ("xy", "milne", True, (0.15,)),
    ("xyz", "milne", True, (0.15, 0.13)), ("xyz", "minkowski", False, (0.15,))])
def test_spectra_equal_the_direct_sum(tmp_path, axes, metric, shear, T):
    e = made_up(5, "z" in axes, T)
    result = spectra(write(tmp_path / "run", e, axes, metric), Options(shear, (0.2, 2.0)))
    etas, weight = e["x"][:, 3:] * (metric == "milne"), 1
    if axes == "xy":
        etas, weight = np.tile(np.arange(-4.5, 4.6, 0.15), (5, 1)), 0.15
    nodes, weights = np.polynomial.legendre.leggauss(12)
    pT = 1.1 + 0.9 * nodes
    for row in result.flow:
        *at_nodes, at_one = direct_sum(e, etas, weight, row["species"], shear, np.append(pT, 1))
        total = (0.9 * weights * pT) @ at_nodes
        tolerance = 1e-4 if axes == "xy" else 5e-3  # a lone element's rapidity is barely resolved
        assert row["dN_dy"] == pytest.approx(total[0].real, rel=tolerance)
        assert row["mean_pT"] == pytest.approx(
            ((0.9 * weights * pT**2) @ at_nodes)[0].real / total[0].real, rel=tolerance)
        point, = (r for r in result.spectra if (r["species"], r["pT"]) == (row["species"], 1))
        assert point["spectrum"] == pytest.approx(at_one[0].real / (2 * np.pi), rel=tolerance)
        for n in (2, 3, 4):
            assert row[f"v{n}"] == pytest.approx(abs(total[n] / total[0]), abs=tolerance)
            along = (at_one[n] * total[n].conjugate()).real / abs(total[n])
            assert point[f"v{n}"] == pytest.approx(along / at_one[0].real, abs=tolerance)


def test_symmetries_of_the_grid_are_unfolded(tmp_path):
    e = made_up(6, False)
    part = spectra(write(tmp_path / "part", e, "xy")).flow[0]
    whole = spectra(write(tmp_path / "whole", e, "xy", mirror_x=0, mirror_y=0)).flow[0]
    assert whole["dN_dy"] == pytest.approx(4 * part["dN_dy"])
    assert whole["v3"] < 1e-12 and part["v3"] > 1e-3 and whole["v2"] > 1e-3
    ring = spectra(write(tmp_path / "ring", e, "x", coordinates="cylindrical")).flow[0]
    assert ring["dN_dy"] == pytest.approx(part["dN_dy"])
    assert ring["mean_pT"] == pytest.approx(part["mean_pT"]) and ring["v4"] < 1e-12


def exported(run, name, *options):
    path = run.path / name / "surface.dat"
    assert main(["surface", str(run.path), "--format", name, "-o", str(path), *options]) == 0
    return path


def invariants(u, normal, pi):
    """u.dSigma, dSigma.pi.dSigma, and what must vanish."""
    assert np.abs(np.einsum("nab,nb->na", pi, u * SIGNS)).max() < 1e-6
    assert np.abs(np.einsum("naa,a->n", pi, SIGNS)).max() < 1e-6
    return np.array([np.sum(u * normal), np.einsum("na,nab,nb->", normal, pi, normal)])


def symmetric(values, indices):
    pi = np.zeros((len(values), 4, 4))
    for column, (a, b) in zip(values.T, indices.split(), strict=True):
        pi[:, int(a), int(b)] = pi[:, int(b), int(a)] = column
    return pi


@pytest.mark.parametrize("axes, metric", [("xy", "milne"), ("xyz", "milne"), ("xyz", "minkowski")])
def test_samplers_get_their_own_conventions(tmp_path, axes, metric):
    """Each file is read as its sampler's source reads it."""
    e = made_up(20, "z" in axes)
    run = write(tmp_path / "run", e, axes, metric)
    expected = invariants(e["u"], e["normal"], e["pi"])

    path = exported(run, "music")
    m = np.fromfile(path, "<f4").reshape(-1, 34)
    pi = symmetric(m[:, 18:28] * HBAR_C, "00 01 02 03 11 12 13 22 23 33")
    normal = np.column_stack([m[:, 4:7] * m[:, :1], m[:, 7]])
    assert invariants(m[:, 8:12], normal, pi) == pytest.approx(expected, rel=1e-5)
    assert m[:, [12, 13, 28]] * HBAR_C == pytest.approx(np.c_[e["eps"], e["T"], e["Pi"]])
    assert m[:, 17] * e["T"] - e["eps"] == pytest.approx(e["P"])
    assert "freeze_surface_in_binary 1" in path.with_name("music_input").read_text()
    rapidity = np.arctanh(e["u"][:, 3] / e["u"][:, 0]) + e["x"][:, 3] * (metric == "milne")
    assert m[:, 3] + np.arctanh(m[:, 11] / m[:, 8]) == pytest.approx(rapidity, abs=1e-6)

    v = np.loadtxt(exported(run, "vhlle", "--eta", "1.25"))
    pi = symmetric(v[:, 16:26], "00 10 11 20 21 22 30 31 32 33")
    scale = [2.5, 2.5**2 / 3] if axes == "xy" else 1  # three copies share the 2.5 units of eta
    assert invariants(v[:, 8:12], v[:, 4:8], pi) == pytest.approx(expected * scale, rel=1e-6)
    assert np.arctanh(v[:, 11] / v[:, 8]) == pytest.approx(v[:, 3] if axes == "xy" else rapidity)
    assert v[:20, [12, 26]] == pytest.approx(np.c_[e["T"], e["Pi"]])

    if axes != "xy":
        assert main(["surface", str(run.path), "--format", "osu"]) == 2
        return
    assert np.histogram(v[:, 3], 5, (-1.25, 1.25))[0] == pytest.approx([12] * 5, abs=1)
    o = np.fromfile(exported(run, "osu"), "<f8").reshape(-1, 16)
    u = np.c_[np.ones(20), o[:, 6:8], np.zeros(20)] / np.sqrt(1 - o[:, 6:7]**2 - o[:, 7:8]**2)
    pi = symmetric(o[:, 8:15], "00 01 02 11 12 22 33")
    assert invariants(u, np.c_[o[:, 3:6] * o[:, :1], np.zeros(20)], pi) == pytest.approx(expected)
    assert o[:, [0, 1, 2, 15]] == pytest.approx(np.c_[e["x"][:, :3], e["Pi"]])


def test_smash_is_told_to_use_the_stress(tmp_path, capsys):
    exported(write(tmp_path / "run", made_up(3, False), "xy", cs2=0.15), "vhlle")
    assert "shear 1, bulk 1 and cs2 0.15" in capsys.readouterr().out


def test_surfaces_that_cannot_serve_are_named(tmp_path, capsys):
    e = made_up(3, False)
    for name, axes, attributes, status, message in [
            ("slab", "x", {}, 2, "whole fireball"),
            ("flat", "xy", {"metric": "minkowski"}, 2, "whole fireball"),
            ("early", "xy", {"complete": 0}, 0, "time.end came before"),
            ("small", "xy", {"reaches_edge": 1}, 0, "edge of the grid")]:
        run = write(tmp_path / name, e, axes, **attributes)
        assert main(["surface", str(run.path), "--format", "music"]) == status
        assert message in capsys.readouterr().err
    assert main(["surface", str(run.path), "--format", "osu", "-o", f"{run.path}/surface.h5"]) == 2
    Path(run.path, "surface.h5").unlink()
    assert main(["spectra", str(run.path)]) == 2
    assert "freezeout.T" in capsys.readouterr().err


def test_an_empty_surface_has_no_hadrons(tmp_path):
    run = write(tmp_path / "run", {name: a[:0] for name, a in made_up(1, False).items()}, "xy")
    assert main(["spectra", str(run.path), "--shear"]) == 0
    assert (run.path / "flow.csv").read_text().splitlines()[:2] == [
        "species,dN_dy,mean_pT,v2,v3,v4", "pi+,0.0,nan,nan,nan,nan"]
    for name in ("music", "vhlle", "osu"):
        assert exported(run, name).stat().st_size == 0


def event(N, v):
    flow = {"v2": v, "v3": v, "v4": v}
    return Hadrons([{"species": "p", "dN_dy": N, "mean_pT": 1 + v, **flow}],
                   [{"species": "p", "pT": 1, "spectrum": N / 7, **flow}])


def test_averages_weigh_pairs_and_know_their_errors():
    mean = average([event(1, 0.1), event(3, 0.2), event(0, np.nan)])
    row, = mean.flow
    assert row["dN_dy"] == pytest.approx(4 / 3)
    assert row["dN_dy_error"] == pytest.approx(np.std([1, 3, 0], ddof=1) / np.sqrt(3))
    assert row["mean_pT"] == pytest.approx(1.175)
    assert [row["v2"], mean.spectra[0]["v2"]] == pytest.approx([np.sqrt(0.037)] * 2)

    random = np.random.default_rng(1)
    sets = [average([event(random.uniform(1, 2), random.rayleigh(0.05)) for _ in range(40)]).flow[0]
            for _ in range(200)]
    assert np.mean([row["v2"] for row in sets]) == pytest.approx(0.05 * np.sqrt(2), rel=0.02)
    assert np.mean([row["v2_error"] for row in sets]) == pytest.approx(
        np.std([row["v2"] for row in sets]), rel=0.15)
