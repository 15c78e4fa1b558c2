"""How a star is chosen, read and refused."""
import re

import h5py
import numpy as np
import pytest

from harness import ROOT
from problems import CASES, GAUSSIAN
from stars import G_PER_CM3, KM, MILLISECOND

STAR = ROOT / "input" / "star.ini"
LORENE = CASES / "eos_sly4.d"  # of Douchin and Haensel (2001)
N, EPS, P = np.loadtxt(LORENE, skiprows=9, usecols=(1, 2, 3), unpack=True)
LIGHT2, MEV_PER_FM3, NEUTRON = 2.99792458e10**2, 1.602176634e33, 939.565


def write_rns(directory, order=slice(None), count=len(N)):
    enthalpy = LIGHT2 * np.log((EPS + P / LIGHT2) / (1.66e15 * N))
    np.savetxt(directory / "sly4.rns", np.c_[EPS, P, enthalpy, 1e39 * N][order], header=str(count),
               comments="")
    return directory / "sly4.rns"


def write_compose(directory, temperatures=1):
    np.savetxt(directory / "eos.nb", N, header=f"1\n{len(N)}", comments="")
    rows = [f"{t + 1} {i + 1} 1 {p / n / MEV_PER_FM3:.16e} 0 0 0 0 0 "
            f"{eps * LIGHT2 / MEV_PER_FM3 / (n * NEUTRON) - 1:.16e} 0\n"
            for t in range(temperatures) for i, (n, eps, p) in enumerate(zip(N, EPS, P))]
    (directory / "eos.thermo").write_text(f"{NEUTRON} 938.272 1\n" + "".join(rows))
    return directory / "eos.thermo"


def check(bdnk, table, *overrides, status=0):
    return bdnk("check", STAR, "eos.type=cold_table", f"eos.file={table}", "initial.mass=1.4",
                "ladder.levels=1", *overrides, status=status)


def described(result, title):
    """M, and R in km."""
    found = re.search(rf"^# {title}: M = (\S+), R = \S+ = (\S+) km", result.stdout, re.MULTILINE)
    return tuple(map(float, found.groups()))


@pytest.mark.parametrize("layout, write", [("LORENE", lambda _: LORENE), ("RNS", write_rns),
                                           ("CompOSE", write_compose)])
def test_every_layout_gives_the_published_star(bdnk, tmp_path, layout, write):
    result = check(bdnk, write(tmp_path))
    assert f"layout of {layout}" in result.stderr
    assert described(result, "star") == pytest.approx((1.4, 11.724), rel=3e-4)
    assert described(result, "the heaviest star") == pytest.approx((2.049, 9.99), rel=1e-3)


def test_a_table_may_be_saved_by_a_spreadsheet(bdnk, tmp_path):
    rows = write_rns(tmp_path).read_text().replace(" ", ";").replace(".", ",").splitlines()
    (tmp_path / "sly4.csv").write_text("\r\n".join([rows[0] + ";;;", *rows[1:]]), "utf-8-sig")
    assert described(check(bdnk, "sly4.csv"), "star") == described(check(bdnk, LORENE), "star")


def test_a_plateau_in_the_crust_and_a_further_column_are_passed_over(bdnk, tmp_path):
    rows = np.loadtxt(write_rns(tmp_path), skiprows=1)
    rows = np.insert(rows, 51, rows[50] * [1.001, 0.9999, 1, 1.001], axis=0)
    np.savetxt(tmp_path / "joined.rns", np.c_[rows, rows[:, 2]], header="100", comments="")
    result = check(bdnk, "joined.rns")
    assert "phase transition" in result.stderr
    assert described(result, "star") == described(check(bdnk, LORENE), "star")


def test_a_resumed_run_needs_no_table(bdnk, tmp_path):
    run = bdnk.run(STAR, "eos.type=cold_table", f"eos.file={write_compose(tmp_path)}",
                   "initial.mass=1.4", "time.end=5", "time.max_steps=5")
    (tmp_path / "eos.nb").unlink()
    bdnk("resume", run.path)
    assert run.summary["status"] == "finished"
    assert "eos.nb" in check(bdnk, "eos.thermo", status=2).stderr


@pytest.mark.parametrize("write, cause", [
    (lambda path: write_rns(path, slice(90)), "announces 99 rows, but it has 90"),
    (lambda path: write_rns(path, [*range(50), 51, 50, *range(52, 99)]), ":53: eps and P must"),
    (lambda path: write_compose(path, 2), "several temperatures"),
    (lambda path: write_compose(path).with_suffix(".nb"), "ends in .thermo"),
    (lambda path: ROOT / "tests" / "reference" / "thin.csv", "neither LORENE's")])
def test_a_bad_table_is_refused(bdnk, tmp_path, write, cause):
    assert cause in check(bdnk, write(tmp_path), status=2).stderr


def test_a_collapse_fails_where_the_table_ends(bdnk, tmp_path):
    run = bdnk.run(STAR, "eos.type=cold_table", f"eos.file={write_rns(tmp_path, slice(80), 80)}",
                   "initial.mass=1.4", "ladder.levels=1", "initial.vx=-0.3*x/R", status=1)
    assert "where the table ends" in run.stderr


@pytest.mark.parametrize("overrides, cause", [
    (["initial.mass=1.7"], "has 1.63728 solar masses"),
    (["initial.mass=1", "initial.central_density=1e-3"], "keep only one"),
    (["initial.eps=1"], "initial.vx disturbs it"),
    (["initial.vy=0.1"], "initial.vx disturbs it"),
    (["grid.x=0, 10"], "radius is 9.58562"),
    (["eos.gamma=3", "eos.K=1e5", "initial.central_density=2.1e-3", "grid.x=0, 9"],
     "softened surface"),
    (["grid.cells=15"], "at least 16 cells"),
    (["grid.boundary=fixed"], "outflow edge"),
    (["grid.coordinates=cartesian"], "spherical"),
    (["eos.type=conformal"], "polytrope or cold_table"),
    (["spacetime.metric=minkowski", "time.end=1", "output.series_every=1"], "star or fixed_star"),
    (["eos.gamma=1.1"], "no surface"),
    (["eos.gamma=3", "eos.K=1e5", "initial.central_density=0.01"], "faster than light"),
    (["eos.gamma=3", "eos.K=1e5", "initial.central_density=2.4e-3", "model.frame=F1",
      "grid.cells=121"], "F2 would"),
    (["model.eta=-w"], "not negative"),
    (["model.eta_over_s=0.1"], "no entropy"),
    (["model.equations=israel_stewart"], "only bdnk or euler"),
    (["scheme.formulation=flux"], "only compact"),
    (["scheme.reconstruction=weno5"], "mc or minmod"),
    (["freezeout.T=0.1"], "no star"),
    (["time.end=10*fm"], "unit 'fm' is not known here"),
    (["model.eta=MeV"], "unit 'MeV' is not known here"),
    (["output.message_units=fm"], "Msun or km")])
def test_a_bad_star_is_refused(bdnk, overrides, cause):
    assert cause in bdnk("check", STAR, *overrides, status=2).stderr


def test_a_star_has_its_own_units(bdnk):
    run = bdnk.run(STAR, "grid.x=0, 20*km", "initial.central_density=8e14*g_cm3", "time.end=0.1*ms",
                   "output.message_units=km", "ladder.levels=1")
    start = run.fields(0)
    assert start["vx"][1] > 0 == start["vx"][-1]
    assert (start["x"][-1], start["rho"][0]) == pytest.approx((20 * KM, 8e14 * G_PER_CM3))
    assert run.fields()["t"] == pytest.approx(0.1 * MILLISECOND) and "t = 0.1 ms" in run.stderr
    with h5py.File(run.snapshots[0]) as file:
        units = [np.bytes_(file[name].attrs["units"]).decode() for name in ("x", "eps", "lapse")]
    assert units == ["Msun", "Msun^-2", "1"]


def test_a_users_own_constant_keeps_a_units_name(bdnk):
    assert bdnk.run(STAR, "constants.km=2", "time.end=km").summary["time"] == 2
    assert bdnk.run(GAUSSIAN, "constants.ms=2", "time.end=ms").summary["time"] == 2
    assert "not known here" in bdnk.run(GAUSSIAN, "time.end=ms", status=2).stderr
