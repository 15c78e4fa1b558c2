"""A grid with mirrors or periodic axes gives the hadrons of the whole grid."""
import functools
import itertools

import numpy as np
import pytest

from bdnk_tools import Run
from bdnk_tools.cli import main
from bdnk_tools.collisions.spectra import Options, spectra
from harness import SLOW, Solver
from problems import CASES

FIREBALL = """
[model]
eta_over_s = 0.08
[spacetime]
metric = milne
[scheme]
formulation = compact
[regulator]
enabled = on
[time]
start = 1*fm
end = 20*fm
[freezeout]
T = 150*MeV
[output]
every = none
"""
# The ends in units of the whole grid's, the number of cells, and the edges.
AXES = {"whole": (-1, 1, 21, "outflow"), "lower": (0, 1, 11, "reflecting, outflow"),
        "upper": (-1, 0, 11, "outflow, reflecting"), "walls": (0, 1, 11, "reflecting"),
        "periodic": (-1, 1, 20, "periodic")}
PROFILES = {"uniform": "", "lone": "*exp(-z^2)"}


def fireball(bdnk, profile, *kinds):
    keys = [f"initial.T=0.01 + 0.21*exp(-(x/(3*fm))^2 - (y/(4*fm))^2){PROFILES[profile]}"]
    for name, reach, kind in zip("xyz", ["10*fm", "10*fm", "4"], kinds):
        low, high, _, edges = AXES[kind]
        keys += [f"grid.{name}={low}*{reach}, {high}*{reach}", f"grid.boundary_{name}={edges}"]
    cells = ", ".join(str(AXES[kind][2]) for kind in kinds)
    return bdnk.run(FIREBALL, *keys, f"grid.cells={cells}")


def exported(path, name, *options):
    """The positions and u.dSigma of an export's elements, and one component of their stress."""
    assert main(["surface", str(path), "--format", name, *options]) == 0
    file = path / "surface.dat"
    if name == "osu":
        e = np.fromfile(file, "<f8").reshape(-1, 16)
        flux = (e[:, 3] + np.sum(e[:, 4:6] * e[:, 6:8], 1)) / np.sqrt(1 - np.sum(e[:, 6:8]**2, 1))
        return np.c_[e[:, :3], 0 * flux], flux * e[:, 0], e[:, 12]
    if name == "vhlle":
        e = np.loadtxt(file)
        return e[:, :4], np.sum(e[:, 4:8] * e[:, 8:12], 1), e[:, 20]
    e = np.fromfile(file, "<f4").reshape(-1, 34).astype(float)
    return e[:, :4], e[:, 0] * np.sum(e[:, 4:7] * e[:, 8:11], 1) + e[:, 7] * e[:, 11], e[:, 23]


def hadrons(path, formats):
    """Numbers that stand for the spectra, and for each export. The moments that are odd vanish."""
    found = [[row[name] for row in spectra(Run(path), Options(shear=True)).flow
              for name in ("dN_dy", "mean_pT", "v2", "v3", "v4")]]
    for name in formats:
        position, flux, pi_xy = exported(path, name)
        t, x, y, eta = position.T
        along = [eta, eta**2] if "osu" not in formats else []
        found.append([flux.sum(), *(np.average(moment, weights=flux) for moment in (
            t, x, y, x * y, x**2, y**2, 1e3 * pi_xy * x * y, *along))])
    return np.concatenate(found)


@pytest.fixture(scope="module")
def measure(tmp_path_factory):
    bdnk = Solver(tmp_path_factory.mktemp("symmetries"))

    @functools.cache
    def cached(profile, *kinds):
        formats = ["music", "vhlle", "osu"][:3 if profile == "uniform" else 2]
        return hadrons(fireball(bdnk, profile, *kinds).path, formats)
    return cached


QUICK = [("uniform", "walls", "upper"), ("uniform", "periodic", "lower", "periodic"),
         ("uniform", "upper", "walls", "walls"), ("lone", "lower", "periodic", "walls")]
EVERY = [(profile, x, y, *z) for x, y in itertools.product(AXES, AXES)
         for profile, *z in [["uniform"], ["uniform", "periodic"], ["uniform", "walls"],
                             *(["lone", kind] for kind in AXES)]]


@pytest.mark.parametrize("case", [
    pytest.param(case, marks=[] if case in QUICK else SLOW) for case in EVERY], ids="-".join)
def test_a_part_gives_the_hadrons_of_the_whole(measure, case):
    """A third axis changes the step and the slices in time, and so the scheme's error."""
    profile, *kinds = case
    whole = measure(profile, *["whole"] * (2 if profile == "uniform" else 3))
    tolerance = 0.03 if profile == "uniform" and len(kinds) == 3 else 1e-4
    assert measure(*case) == pytest.approx(whole, rel=tolerance, abs=1e-4)
    if len(kinds) == 3 and profile == "uniform":
        assert measure(*case) == pytest.approx(measure(profile, "whole", "whole", "periodic"),
                                               rel=1e-4, abs=1e-5)


def test_a_quadrant_between_walls(bdnk):
    pions = spectra(Run(bdnk.run(CASES / "quadrant_walls.ini").path)).flow[0]
    assert [pions["dN_dy"], pions["v2"], pions["v3"]] == pytest.approx([27.31, 0.0404, 0], 0.005)


def test_a_periodic_rapidity_axis(bdnk):
    pions = spectra(Run(bdnk.run(CASES / "periodic_rapidity.ini").path)).flow[0]
    assert [pions["dN_dy"], pions["mean_pT"]] == pytest.approx([28.0, 0.4446], 0.005)


def test_a_wave_in_rapidity_is_the_same_in_one_period_in_two_and_between_walls(bdnk):
    wave = "initial.eps=5/fm^3*exp(-(x/(2*fm))^2/2)*(1 + 0.5*cos(pi*z/2))"
    runs = [bdnk.run(CASES / "periodic_rapidity.ini", wave, f"grid.z={ends}",
                     f"grid.cells=25, {cells}", f"grid.boundary_z={edges}").path
            for ends, cells, edges in [("-2, 2", 12, "periodic"), ("-4, 4", 24, "periodic"),
                                       ("0, 2", 7, "reflecting"), ("2, 4", 7, "reflecting")]]
    one, *others = (hadrons(path, ["music", "vhlle"]) for path in runs)
    for other in others:
        assert other == pytest.approx(one, rel=1e-5, abs=1e-5)
    assert exported(runs[0], "vhlle", "--eta", "6")[1].sum() == pytest.approx(3 * one[-10], 1e-6)


def test_the_yield_against_rapidity(bdnk):
    """A shifted fireball gives the shifted curve, and the flow is that of the table at y = 0."""
    keys = ["grid.z=-5, 5", "grid.cells=25, 41", "grid.boundary_z=outflow"]
    here, there = (spectra(Run(bdnk.run(
        CASES / "periodic_rapidity.ini", *keys,
        f"initial.eps=5/fm^3*exp(-(x/(2*fm))^2/2 - (z - {shift})^2)").path)) for shift in (0, 1))
    yields = [{row["y"]: row["dN_dy"] for row in result.rapidity if row["species"] == "pi+"}
              for result in (here, there)]
    assert yields[0][0] == here.flow[0]["dN_dy"] == max(yields[0].values())
    assert min(yields[0].values()) < 0.01 * yields[0][0]
    for y in -1, 0, 2:
        assert yields[1][y + 1] == pytest.approx(yields[0][y], rel=1e-4)


def test_fluid_that_meets_its_image_gets_a_warning(bdnk, capsys):
    run = bdnk.run(CASES / "quadrant_walls.ini", "grid.x=0, 3*fm", "grid.cells=8, 24")
    assert main(["spectra", str(run.path)]) == 0
    assert "not the hadrons of a lone fireball" in capsys.readouterr().err
