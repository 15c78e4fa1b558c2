"""Runs joined into a ladder, and Q within a region, at a point and for a column of the history."""
import fcntl
import shutil

import h5py
import numpy as np
import pytest

from bdnk_tools import Error, Run
from bdnk_tools.cli import main
from bdnk_tools.figures import plot
from bdnk_tools.ladders.history import measures
from bdnk_tools.view import View
from harness import ROOT, Output, Solver, csv_rows, orders
from problems import GAUSSIAN

SAME_ROWS = ["output.every=2.5", "output.series_every=2.5"]
# Relaxation bounds the step on all of these grids.
STIFF = """[model]\neta_over_s = 0.01\nframe = F1\n[grid]\nx = -20, 20\ncells = 100
boundary = periodic\n[initial]\neps = exp(0.6*sin(pi*x/20))\n[time]\nend = 6\n[output]\nevery = 3
"""


def tools(*words):
    return main(list(map(str, words)))


@pytest.fixture(scope="module")
def solver(tmp_path_factory):
    return Solver(tmp_path_factory.mktemp("ladders"))


@pytest.fixture(scope="module")
def whole(solver):
    return solver.run(GAUSSIAN, *SAME_ROWS, "ladder.levels=4")


@pytest.fixture(scope="module")
def parts(solver):
    """Of the same ladder: level 0, levels 1 and 2, and level 3, which wrote more and ran longer."""
    return [solver.run(GAUSSIAN, *SAME_ROWS).path,
            solver.run(GAUSSIAN, *SAME_ROWS, "constants.N=601", "grid.cells=N",
                       "ladder.levels=2").path,
            solver.run(GAUSSIAN, "output.every=1.25", "grid.cells=2401", "time.end=12",
                       "fields.own=T^2").path]


@pytest.fixture(scope="module")
def joined(solver, parts):
    assert tools("ladder", parts[2], parts[0], parts[1], "-o", solver.directory / "joined") == 0
    return solver.directory / "joined"


def test_joined_runs_give_the_q_of_one_ladder(whole, joined):
    ours, theirs = csv_rows(joined / "convergence.csv"), csv_rows(whole.path / "convergence.csv")
    assert list(ours[0]) == list(theirs[0])

    def by_place(rows):
        return {(float(row["t"]), row["field"], int(row["cells"])): row for row in rows}

    ours, theirs = by_place(ours), by_place(theirs)
    assert ours.keys() == theirs.keys() and len(ours) == 5 * 5 * 2
    for place in (place for place in ours if place[0] > 0):
        for column, share in ("Q", 0.01), ("Q_L2", 0.01), ("L1_coarse", 0.02), ("L2_fine", 0.02):
            assert float(ours[place][column]) == pytest.approx(float(theirs[place][column]), share)
    assert ours[0, "eps", 301]["Q"] == theirs[0, "eps", 301]["Q"] == "nan"


def test_a_joined_ladder_serves_as_any_other_and_copies_no_field(parts, joined, tmp_path, capsys):
    run = Run(joined)
    assert list(run.times) == [0, 2.5, 5, 7.5, 10] and run.snapshot().levels == 4
    assert (run.input["grid.cells"], run.input["ladder.levels"]) == ("301", "4")
    assert np.array_equal(run.snapshot(5, level=1)["vx"], Output(parts[1]).fields(2, 0)["vx"])
    assert np.array_equal(run.series("max_T", level=0)["max_T"], Output(parts[0]).history["max_T"])
    with h5py.File(joined / "snapshot_00002.h5") as file:
        assert np.array_equal(file["eps"], Output(parts[2]).fields(4)["eps"])
    with open(parts[0] / "snapshot_00002.h5") as file:
        fcntl.flock(file, fcntl.LOCK_EX)  # HDF5's own flock now fails, as it does on Lustre
        assert run.snapshot(5, level=0)["eps"].size == 301
    assert (joined / "snapshot_00002.h5").stat().st_size < 30_000
    assert tools("plot", joined, "-o", tmp_path / "a.png") == 0
    assert tools("refine", joined, "--error", "1e-8") == 0
    assert "needs ladder.levels = 8" in capsys.readouterr().out


def test_a_level_is_added_later_and_the_runs_move_together(parts, joined, tmp_path, capsys):
    home = tmp_path / "home"
    a, b, c = (shutil.copytree(part, home / name) for part, name in zip(parts, ["a,1", "=b", "c"]))
    assert tools("ladder", a, b, "-o", home) == 0
    (home / "notes.txt").write_text("mine")
    assert tools("ladder", c, home, b, "-o", home) == 0
    assert capsys.readouterr().err == ""
    moved = home.rename(tmp_path / "moved")
    assert csv_rows(moved / "convergence.csv") == csv_rows(joined / "convergence.csv")
    assert Run(moved).snapshot(level=0)["eps"].size == 301 and (moved / "notes.txt").exists()

    shutil.copy(moved / "c" / "snapshot_00000.h5", moved / "c" / "snapshot_00008.h5")
    with pytest.raises(Error, match="c/snapshot_00008.h5, which has changed"):
        Run(moved).snapshot()
    shutil.rmtree(moved / "c")
    with pytest.raises(Error, match="which cannot be opened"):
        Run(moved).snapshot()


def test_finer_runs_outlive_a_coarse_one_that_failed(bdnk):
    steep = [GAUSSIAN, *SAME_ROWS, "initial.vx=0.9*tanh(x/1.5)", "scheme.reconstruction=mc"]
    coarse = bdnk.run(*steep, "grid.cells=76", status=1)
    finer = bdnk.run(*steep, "grid.cells=151", "ladder.levels=3")
    assert tools("ladder", coarse.path, finer.path, "-o", bdnk.directory / "all") == 0
    run = Run(bdnk.directory / "all")
    assert (run.snapshot(0).levels, run.snapshot(10).levels) == (4, 3)
    assert run.convergence("eps")["Q"][-1] == pytest.approx(finer.order("eps")[1][-1], rel=1e-9)
    assert len(plot.KINDS["levels"]({"": run}, View(["eps"])).axes[0].lines) == 3


def test_planes_are_joined_along_every_axis(bdnk, capsys):
    plane = [GAUSSIAN, "grid.x=-8, 8", "grid.y=0, 20", "time.end=1", "grid.boundary_y=periodic",
             "initial.vy=0.1*sin(pi*y/10)", "output.every=1"]
    coarse, rest, askew = (bdnk.run(*plane, *keys).path for keys in (
        ["grid.cells=17, 10"], ["grid.cells=33, 20", "ladder.levels=2"], ["grid.cells=33, 10"]))
    assert tools("ladder", coarse, rest, "-o", bdnk.directory / "all") == 0
    a, b, c = Output(coarse).fields()["vy"], *(level["vy"] for level in Output(rest).levels())
    part = np.s_[1:4, 8:]
    wide, narrow = (a - b[::2, ::2])[part], (b[::2, ::2] - c[::4, ::4])[part]
    found = Run(bdnk.directory / "all").convergence("vy", region={"x": (0, 8), "y": (2, 6)})
    assert found["Q"][-1] == pytest.approx(np.log2(abs(wide).sum() / abs(narrow).sum()), rel=1e-12)
    assert tools("ladder", coarse, askew, "-o", bdnk.directory / "bad") == 2
    assert "do not nest" in capsys.readouterr().err


@pytest.mark.parametrize("keys, cause", [
    (["grid.cells=601", "model.frame=F1"], "model.frame is F2 in the first, and F1 in the second"),
    (["grid.cells=601", "constants.a=0.3"], "constants.a is 0.4 in the first"),
    (["grid.cells=602"], "do not nest"),
    (["grid.cells=1201"], "no run has 601 cells"),
    ([], "only one grid"),
    (["grid.cells=601", "output.every=0.7", "time.end=1.9"], "share no times"),
    (["grid.cells=601", "output.every=none"], "has no snapshots"),
    (["grid.cells=601", "output.fields=vx"], "share no field"),
])
def test_runs_that_make_no_ladder_are_refused(bdnk, capsys, keys, cause):
    source = (GAUSSIAN.replace("0.4*", "height*").replace("end = 10", "end = 2")
              + "[constants]\na = 0.4\nheight = a\n[output]\nevery = 1\nfields = eps\n")
    one, other = bdnk.run(source), bdnk.run(source, *keys)
    assert tools("ladder", one.path, other.path, "-o", bdnk.directory / "all") == 2
    assert cause in capsys.readouterr().err
    assert not (bdnk.directory / "all").exists()


def test_a_run_is_never_overwritten_by_a_ladder(parts, capsys):
    before = sorted(parts[0].iterdir())
    assert tools("ladder", *parts, "-o", parts[0]) == 2
    assert "holds a run" in capsys.readouterr().err and sorted(parts[0].iterdir()) == before


def test_steps_that_do_not_halve_get_a_warning_whose_cure_works(bdnk, capsys):
    def join(*caps):
        runs = [bdnk.run(STIFF, f"grid.cells={100 << level}", f"time.max_dt={cap}").path
                for level, cap in enumerate(caps)]
        assert tools("ladder", *runs, "-o", bdnk.directory / "all") == 0
        return capsys.readouterr().err

    warning = join("none", "none", "none")
    assert "took 1.00 times the steps" in warning
    caps = [part.split()[0] for part in warning.partition("time.max_dt = ")[2].split(", ")]
    assert join(*caps) == ""
    assert Run(bdnk.directory / "all").convergence("eps")["Q"][-1] == pytest.approx(
        bdnk.run(STIFF, "ladder.levels=3").order("eps")[1][-1], rel=0.01)


def gaps(output, name, index=-1):
    coarse, medium, fine = (level[name] for level in output.levels(index)[-3:])
    return abs(coarse - medium[::2]), abs(medium[::2] - fine[::4])


def test_q_is_measured_within_a_range_and_for_any_field(whole):
    run, x = Run(whole.path), whole.fields(level=1)["x"]
    wide, narrow = (gap[(x >= 8) & (x <= 20)].sum() for gap in gaps(whole, "eps"))
    expected = np.log2(wide / narrow)
    assert abs(expected - whole.order("eps")[1][-1]) > 0.01
    assert run.convergence("eps", region={"x": (8, 20)})["Q"][-1] == pytest.approx(expected)
    in_fm = View(["eps"], ranges={"x": (7.9 * 0.19733, 20.1 * 0.19733)}, fm=True, level=3)
    assert plot.convergence({"": run}, in_fm).axes[0].lines[0].get_ydata()[-1] == pytest.approx(
        expected)
    overview = plot.overview({"": run}, View(ranges={"x": (8, 20)}))
    assert overview.axes[2].lines[0].get_ydata()[-1] == pytest.approx(expected)
    wide, narrow = gaps(whole, "Kn_u")
    assert run.convergence("Kn_u")["Q"][-1] == pytest.approx(np.log2(wide.sum() / narrow.sum()))
    assert np.isnan(run.convergence("vx", region={"x": (60, 70)})["Q"]).all()  # round-off


def test_the_local_order_is_exported_and_drawn(whole, tmp_path):
    assert tools("export", whole.path, "--extrapolate", "--fields", "eps_order", "--times", 10,
                 "--range", "x=-15:15", "-o", tmp_path / "a.csv") == 0
    exported = np.genfromtxt(tmp_path / "a.csv", delimiter=",", names=True)
    wide, narrow = (gap[240:361] for gap in gaps(whole, "eps"))
    assert exported.dtype.names == ("t", "x", "eps_order")
    assert np.array_equal(exported["eps_order"], np.log2(wide / narrow))
    assert np.median(exported["eps_order"]) == pytest.approx(2, abs=0.3)
    [axes] = plot.local_orders({"": Run(whole.path)}, View(["eps"])).axes
    sheet = axes.images[0].get_array()
    assert np.array_equal(sheet[-1, 240:361], exported["eps_order"])
    assert sheet.mask[0].all() and sheet.mask[:, 0].all() and not axes.lines


def test_the_figures_of_all_levels(whole):
    runs, levels = {"": Run(whole.path)}, [level["eps"] for level in whole.levels()]
    steps = [coarse - fine[::2] for coarse, fine in zip(levels, levels[1:])]
    [axes] = plot.convergence(runs, View(["eps"])).axes
    assert [line.get_ydata()[-1] for line in axes.lines[:2]] == list(whole.order("eps")[1][-2:])

    above, below = plot.KINDS["levels"](runs, View(["eps"])).axes
    for line, level in zip(above.lines, levels, strict=True):
        assert np.array_equal(line.get_ydata(), level)
    for line, step, scale in zip(below.lines, steps, [16, 4, 1], strict=True):
        assert line.get_ydata() == pytest.approx(step / scale, abs=1e-14)

    measured, guide = plot.KINDS["spacing"](runs, View(["eps"])).axes[0].lines
    assert list(measured.get_xdata()) == [0.5, 0.25, 0.125]
    assert measured.get_ydata() == pytest.approx([abs(step).mean() for step in steps], rel=0.05)
    assert orders(guide.get_ydata()) == pytest.approx([2, 2])


@pytest.fixture(scope="module")
def damped(solver):
    """Smooth Burgers flow, in which the integral of u^2 is 0.16 pi exp(-t)."""
    runs = [solver.run(ROOT / "input" / "burgers.ini", "constants.steepness=0.4", "time.end=4",
                       "ladder.levels=1", f"grid.cells={100 << level}", "integrals.hump=t*u^2",
                       f"time.max_dt=0.02/{1 << level}", "output.every=4",
                       "output.series_every=0.08").path for level in range(4)]
    assert tools("ladder", *runs, "-o", solver.directory / "damped") == 0
    return solver.directory / "damped"


def test_a_column_is_extrapolated_towards_the_exact_one(damped):
    run, errors = Run(damped), []
    for level in 2, 3:
        best, own = run.series("hump", level, extrapolate=True), run.series("hump", level)
        exact = 0.16 * np.pi * best["t"] * np.exp(-best["t"])
        errors.append(abs(own["hump"] - exact).mean())
        assert abs(best["hump"] - exact).mean() < errors[-1] / 3
        assert best["hump_error"].mean() == pytest.approx(errors[-1], rel=0.3)
    assert errors[-1] < 1e-5
    assert np.array_equal(run.convergence("hump")["Q"], best["hump_order"], equal_nan=True)
    assert np.nanmedian(best["hump_order"]) == pytest.approx(orders(errors)[0], abs=0.3)
    assert np.isnan(run.convergence("total_u_drift")["Q"]).all()
    [axes] = plot.history({"": run}, View(["hump"], extrapolate=True)).axes
    assert axes.collections[0].get_paths()[0].vertices[:, 1].max() == (
        best["hump"] + best["hump_error"]).max()


def test_a_maximum_and_an_integral_lie_within_their_errors(damped, tmp_path):
    assert tools("history", damped, "--fields", "hump", "-o", tmp_path / "a.csv") == 0
    rows = {row["measure"]: row for row in csv_rows(tmp_path / "a.csv")}
    exact = {"last": 4 * np.exp(-4), "maximum": np.exp(-1), "integral": 1 - 5 * np.exp(-4)}
    for name, value in exact.items():
        miss, error = abs(float(rows[name]["value"]) - 0.16 * np.pi * value), rows[name]["error"]
        assert miss < min(float(error), 2e-5) and float(error) < 4e-4, name
    assert float(rows["maximum"]["t"]) == pytest.approx(1, abs=0.005)  # between two rows
    [later] = [row for row in measures(Run(damped), "hump", during=(2, 4))
               if row["measure"] == "maximum"]
    assert later["value"] == pytest.approx(0.32 * np.pi * np.exp(-2), abs=later["error"])


@pytest.mark.parametrize("words, cause", [
    (["history", "--fields", "humps"], "no 'humps'"),
    (["history", "--fields", "dt"], "no result"),
    (["history", "--level", "1"], "three levels"),
    (["history", "--level", "4"], "no level 4"),
    (["history", "--during", "0:0.1"], "fewer than three rows"),
    (["plot", "--kind", "history", "--range", "x=0:1"], "the whole grid"),
    (["plot", "--kind", "convergence", "--fields", "hump", "--range", "x=0:1"], "the whole grid"),
    (["plot", "--kind", "convergence", "--range", "y=0:1"], "no axis y"),
    (["plot", "--kind", "spacing", "--times", "0"], "levels have the same u"),
    (["plot", "--kind", "levels", "--level", "0"], "2 levels or more"),
])
def test_a_bad_request_names_its_cause(damped, capsys, words, cause):
    assert tools(words[0], damped, *words[1:]) == 2
    assert cause in capsys.readouterr().err


def test_a_ladder_without_its_coarser_histories_says_so(damped, tmp_path, capsys):
    copy = shutil.copytree(damped, damped.with_name("older"))
    (copy / "history_level_1.csv").unlink()
    assert tools("history", copy) == 2
    assert "no history_level_1.csv" in capsys.readouterr().err
