"""The reader, plot, animate and export, on output of the real solver."""
import csv
import fcntl
import shutil
import tarfile
import tracemalloc

import h5py
import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

import bdnk_tools
from bdnk_tools import Error, Run, Snapshot
from bdnk_tools.cli import main
from bdnk_tools.figures import plot, style
from bdnk_tools.view import View, difference, resample
from harness import ROOT, Output, Solver, orders
from problems import GAUSSIAN

BOUNDS = {"x": (0, 16), "y": (-6, 6), "z": (20, 28)}
HOT_SPOT = {"x": 12, "y": -3, "z": 26}


def tools(*words):
    return main(list(map(str, words)))


def lopsided(**point):
    return 1 + np.exp(-sum((point[axis] - HOT_SPOT[axis])**2 for axis in point) / 8)


def lopsided_run(directory, axes):
    """Starts from an HDF5 file with one hot spot, on a grid whose axes all differ."""
    points = {axis: np.arange(BOUNDS[axis][0], BOUNDS[axis][1] + 0.25, 0.5) for axis in axes}
    grids = np.meshgrid(*reversed(points.values()), indexing="ij")
    with h5py.File(directory / "spot.h5", "w") as file:
        file.update({**points, "eps": lopsided(**dict(zip(reversed(axes), grids)))})
    extents = "".join(f"{axis} = {BOUNDS[axis][0]}, {BOUNDS[axis][1]}\n" for axis in axes)
    cells = ", ".join(str(len(points[axis]) // 2 + 1) for axis in axes)
    return Solver(directory).run(f"[grid]\n{extents}cells = {cells}\n[initial]\nfile = spot.h5\n"
                                 "[time]\nend = 1\n[output]\nevery = 0.5\n").path


@pytest.fixture(scope="module")
def ladder(tmp_path_factory):
    return Solver(tmp_path_factory.mktemp("ladder")).run(
        GAUSSIAN, "ladder.levels=4", "output.every=2.5").path


@pytest.fixture(scope="module")
def euler(tmp_path_factory):
    return Solver(tmp_path_factory.mktemp("euler")).run(
        GAUSSIAN, "model.equations=euler", "output.every=2.5").path


@pytest.fixture(scope="module")
def plane(tmp_path_factory):
    return lopsided_run(tmp_path_factory.mktemp("plane"), "xy")


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    return lopsided_run(tmp_path_factory.mktemp("box"), "xyz")


def test_the_reader_returns_what_the_files_hold(ladder):
    assert sorted(bdnk_tools.__all__) == ["Error", "Run", "Snapshot", "run"]
    run, raw = Run(ladder), Output(ladder)
    assert list(run.times) == [0, 2.5, 5, 7.5, 10]
    assert np.array_equal(run.snapshot(5)["vx"], raw.fields(2)["vx"])
    assert np.array_equal(run.snapshot(level=1)["eps"], raw.fields(level=1)["eps"])
    assert np.array_equal(run.history["energy"], raw.history["energy"])
    assert run.snapshot().units["eps"] == "GeV^4"
    assert run.summary["levels"] == run.snapshot().levels == 4
    assert run.input["model.frame"] == "F2"


@pytest.mark.parametrize("level", [2, 3, -1])
def test_convergence_picks_the_three_levels_asked_for(ladder, level):
    coarse, medium, fine = [fields["eps"] for fields in Output(ladder).levels()[level % 4 - 2:]][:3]
    expected = np.log2(np.abs(coarse - medium[::2]).sum() / np.abs(medium[::2] - fine[::4]).sum())
    assert Run(ladder).convergence("eps", level)["Q"][-1] == pytest.approx(expected, abs=1e-5)


def test_a_later_format_version_is_refused(euler, tmp_path):
    copy = shutil.copytree(euler, tmp_path / "run")
    with h5py.File(copy / "snapshot_00004.h5", "r+") as file:
        file.attrs["format_version"] = 4
    with pytest.raises(Error, match="format version 4"):
        Run(copy).snapshot()


@pytest.mark.parametrize("version", [1, 2])
def test_every_format_version_up_to_ours_is_read(tmp_path, version):
    with tarfile.open(ROOT / "tests" / "formats" / f"{version}.tar.xz") as archive:
        archive.extractall(tmp_path)
    raw = Output(tmp_path / "ladder")
    with h5py.File(raw.snapshots[0]) as file:
        assert file.attrs["format_version"] == version
    assert np.array_equal(Snapshot(raw.snapshots[0])["eps"], raw.fields()["eps"])
    for level, fields in enumerate(raw.levels()):
        snapshot = Run(raw.path).snapshot(0, level=level)
        assert snapshot["eps"] == pytest.approx(1 + 0.3 * np.exp(-(fields["x"] / 8)**2), rel=1e-12)
    assert tools("plot", raw.path) == 0
    assert Image.open(raw.path / "overview.png").format == "PNG"


def test_a_file_that_cannot_be_locked_is_read(euler):
    with open(euler / "snapshot_00004.h5") as file:
        fcntl.flock(file, fcntl.LOCK_EX)  # HDF5's own flock now fails, as it does on Lustre
        assert Run(euler).snapshot().time == 10


@pytest.mark.parametrize("lost, left", [([0], 3), ([0, 1, 2], 1), ([0, 2], 1)])
def test_levels_keep_their_numbers_after_coarse_ones_have_failed(ladder, tmp_path, lost, left):
    copy, raw = shutil.copytree(ladder, tmp_path / "run"), Output(ladder)
    for path in Output(copy).snapshots[3:]:
        with h5py.File(path, "r+") as file:
            for level in lost:
                del file[f"level_{level}"]
    run = Run(copy)
    assert run.snapshot().levels == left
    assert np.array_equal(run.snapshot(10, level=3)["eps"], raw.fields()["eps"])
    assert np.array_equal(run.snapshot(level=0)["eps"], raw.fields(2, level=0)["eps"])
    with pytest.raises(Error, match="no level 0, which failed"):
        run.snapshot(10, level=0)
    assert [one.time for one in View(level=0).snapshots(run)] == [0, 2.5, 5]
    assert View(extrapolate=True).last(run).time == (10 if left == 3 else 5)


def test_a_run_in_progress_can_be_plotted(euler, tmp_path):
    copy = shutil.copytree(euler, tmp_path / "run")
    (copy / "summary.json").unlink()
    (copy / "snapshot_00005.h5.tmp").write_text("half a file")
    with open(copy / "history.csv", "a") as file:
        file.write("10.25,7")
    assert Run(copy).history["t"][-1] == 10
    assert tools("plot", copy) == 0
    assert Image.open(copy / "overview.png").format == "PNG"


def test_the_overview_shows_the_fields_and_their_checks(ladder):
    eps, vx, order, validity = plot.overview({"": Run(ladder)}, View()).axes
    assert np.array_equal(eps.lines[-1].get_ydata(), Output(ladder).fields()["eps"])
    assert eps.get_xlabel() == "$x$ [GeV$^{-1}$]"
    assert eps.get_ylabel() == r"$\varepsilon$ [GeV$^{4}$]"
    assert vx.get_ylabel() == "$v_x$"
    assert order.lines[0].get_ydata()[-1] == Output(ladder).order("eps")[1][-1]
    assert validity.lines[0].get_ydata()[-1] == Output(ladder).history["max_Kn_u"][-1]


def test_the_overview_of_a_box_has_maps_and_a_line_out(box, tmp_path):
    above, below = plot.overview({"": Run(box)}, View()).subfigs
    assert sum(axes.get_xlabel().startswith("$x$") for axes in above.axes) == 3
    assert np.array_equal(below.axes[0].lines[-1].get_ydata(), Output(box).fields()["eps"][4, 6])
    assert tools("plot", box, "-o", tmp_path / "box.png") == 0


def test_the_overview_of_israel_stewart_has_its_own_measure(bdnk):
    output = bdnk.run(GAUSSIAN, "model.equations=israel_stewart", "output.every=10")
    validity = plot.overview({"": Run(output.path)}, View()).axes[-1]
    assert validity.lines[0].get_ydata()[-1] == output.history["max_inverse_Re_pi"][-1]


def test_round_off_does_not_stretch_the_validity_axis(ladder):
    assert Output(ladder).history["max_A_ratio"][0] < 1e-12
    assert plot.knudsen({"": Run(ladder)}, View()).axes[2].get_ylim()[0] > 1e-7


def test_q_is_not_clipped(ladder, tmp_path):
    copy = shutil.copytree(ladder, tmp_path / "run")
    (copy / "convergence.csv").write_text(
        "t,field,cells,Q\n0,eps,301,nan\n1,eps,301,-3\n2,eps,301,9\n")
    low, high = plot.convergence({"": Run(copy)}, View(["eps"], level=2)).axes[0].get_ylim()
    assert low < -3 and high > 9


@pytest.mark.parametrize("kind", plot.KINDS)
def test_every_kind_draws(kind, ladder, euler, plane, tmp_path):
    alone = ("convergence", "knudsen", "error", "order", "levels", "spacing")
    runs = [plane] if kind == "map" else [ladder] if kind in alone else [ladder, euler]
    assert tools("plot", *runs, "--kind", kind, "-o", tmp_path / "new" / "figure.pdf") == 0
    content = (tmp_path / "new" / "figure.pdf").read_bytes()
    assert content.startswith(b"%PDF") and b"/Type3" not in content


def test_a_difference_is_taken_on_the_coarser_grid(ladder, euler):
    figure = plot.differences({"a": Run(euler), "b": Run(ladder)}, View(["eps"]))
    expected = Output(ladder).fields()["eps"][::8] - Output(euler).fields()["eps"]
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx(expected, abs=1e-14)


def test_a_difference_of_maps_keeps_its_orientation(plane):
    start, window = Run(plane).snapshot(0), View(ranges={"x": (8, 14), "y": (-5, 0)})
    gap = difference(View().section(start, "eps", 2), window.section(start, "vx", 2))
    x, y = np.meshgrid(np.arange(8, 15), np.arange(-5, 1))
    assert gap.values == pytest.approx(lopsided(x=x, y=y), abs=1e-12)


def test_resampling_is_of_fourth_order():
    target = np.linspace(0, 2, 997)
    grids = [np.linspace(0, 2, cells) for cells in (21, 41, 81)]
    errors = [np.abs(resample(np.exp(x), x, target) - np.exp(target)).max() for x in grids]
    assert errors[-1] < 2e-7 and min(orders(errors)) > 3.8


def brightest_spot(figure):
    """Where a map's brightest pixels lie, as fractions of its width and of its height."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3].astype(int)  # the bottom row first
    left, bottom, right, top = np.round(figure.axes[0].bbox.extents).astype(int)
    inside = pixels[bottom:top, left:right]
    rows, columns = np.nonzero(np.abs(inside - (253, 231, 37)).sum(axis=2) < 10)  # viridis's top
    return columns.mean() / (right - left), rows.mean() / (top - bottom)


@pytest.mark.parametrize("source, cut, shown", [
    ("plane", "", "xy"), ("box", "z", "xy"), ("box", "y", "xz"), ("box", "x", "yz")])
def test_a_field_keeps_its_orientation_from_file_to_pixels(request, source, cut, shown):
    view = View(["eps"], [0], at={axis: HOT_SPOT[axis] for axis in cut})
    figure = plot.maps({"": Run(request.getfixturevalue(source))}, view)
    expected = [(HOT_SPOT[axis] - BOUNDS[axis][0] + 0.5) / (np.ptp(BOUNDS[axis]) + 1)
                for axis in shown]
    assert brightest_spot(figure) == pytest.approx(expected, abs=0.02)
    assert [figure.axes[0].get_xlabel()[1], figure.axes[0].get_ylabel()[1]] == list(shown)


def test_a_logarithmic_map_has_the_colours_of_its_bar(bdnk):
    output = bdnk.run(ROOT / "input" / "gaussian.ini", "grid.cells=1501", "ladder.levels=1",
                      "time.end=12", "output.every=3", "output.fields=vx")
    figure = plot.spacetime({"": Run(output.path)}, View(["vx"], log=True))
    axes, canvas = figure.axes[0], FigureCanvasAgg(figure)
    canvas.draw()
    pixels, bar = np.asarray(canvas.buffer_rgba())[::-1].astype(int), axes.images[0].colorbar
    x, vx = output.fields(2)["x"], abs(output.fields(2)["vx"])
    assert abs(output.fields(1)["vx"])[vx > 0].min() < 1e-80

    def colour(transform, point):
        column, row = transform.transform(point).astype(int)
        return pixels[row, column]

    for value in 1e-3, 1e-9, 1e-14:
        at = np.flatnonzero(vx > value)[-1]
        assert colour(axes.transData, (x[at], 6)) == pytest.approx(
            colour(bar.ax.get_yaxis_transform(), (0.5, vx[at])), abs=12)


def test_maps_share_a_colour_scale_and_fill_the_canvas(plane):
    for window in {}, {"y": (-3, 2)}, {"x": (10, 14)}:
        figure = plot.maps({"": Run(plane)}, View(["eps"], ranges=window))
        FigureCanvasAgg(figure).draw()
        assert len({axes.images[0].get_clim() for axes in figure.axes}) == 1
        assert len(figure.axes) == 3
        assert sum(np.prod(axes.get_position().size) for axes in figure.axes) > 0.45


def test_a_radius_is_called_r(bdnk):
    output = bdnk.run(GAUSSIAN, "grid.x=0, 20", "grid.z=-10, 10", "grid.cells=21, 21", "time.end=1",
                      "grid.coordinates=cylindrical", "grid.boundary_x=reflecting, outflow")
    runs = {"": Run(output.path)}
    assert plot.maps(runs, View(["eps"], [0])).axes[0].get_xlabel() == "$r$ [GeV$^{-1}$]"
    assert plot.profiles(runs, View(["eps"], [0], {"x": 3})).axes[0].get_title()[:6] == "$r = 3"


def test_round_off_is_drawn_as_a_uniform_map_and_a_faint_wave_is_not(bdnk):
    def colours(output, name):
        [picture] = plot.maps({"": Run(output.path)}, View([name], [0])).axes[0].images
        return len(np.unique(picture.to_rgba(picture.get_array()).reshape(-1, 4), axis=0))

    source = """[grid]\nx = 0, 400\ny = 0, 400\ncells = 32, 32\nboundary = periodic
                [initial]\neps = 1\nvx = 0.4*sin(2*pi*y/400)\nvy = 0.3*sin(2*pi*x/400)
                [time]\nend = 1\nmax_steps = 0""".replace("    ", "")
    uniform, faint = bdnk.run(source), bdnk.run(source, "initial.eps=1 + 1e-10*sin(pi*x/200)")
    for name in "eps", "A_ratio":  # round-off about 1, and about 0
        assert 0 < np.ptp(uniform.fields(0)[name]) < 1e-13
        assert colours(uniform, name) == 1
    assert colours(faint, "eps") > 10
    [axes] = plot.profiles({"": Run(uniform.path)}, View(["A_ratio"], [0], {"y": 100})).axes
    assert not axes.lines[0].get_ydata().any()


def test_a_contour_of_another_field_lies_where_that_has_its_value(plane, tmp_path):
    view = View(["vx"], [0], contours=("eps", [1.5, 7]))
    axes = plot.maps({"": Run(plane)}, view).axes[0]
    x, y = np.concatenate([path.vertices for lines in axes.collections
                           for path in lines.get_paths()]).T
    assert len(x) > 10 and lopsided(x=x, y=y) == pytest.approx(1.5, abs=0.03)
    assert tools("animate", plane, "--fields", "eps", "--contours", "auto",
                 "-o", tmp_path / "a.gif") == 0


def test_levels_that_the_field_never_takes_get_a_warning(plane, tmp_path, capsys):
    for levels, warned in ("eps=7,9", True), ("7", True), ("eps=1.1,9", False), ("auto", False):
        assert tools("plot", plane, "--kind", "map", "--fields", "eps", "--contours", levels,
                     "-o", tmp_path / "map.png") == 0
        assert ("draws no line" in capsys.readouterr().err) == warned


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_infinite_field_is_drawn_as_broken(bdnk):
    output = bdnk.run(GAUSSIAN, "fields.endless=1/(0*eps)")
    [axes] = plot.profiles({"": Run(output.path)}, View(["endless"], [10])).axes
    assert [line.get_label() for line in axes.lines][-1] == "not a number"


def test_failure_h5_is_drawn_with_its_broken_points_marked(bdnk, monkeypatch):
    output = bdnk.run(GAUSSIAN, "initial.eps=1e-6+exp(-x^2)", "model.eta_over_s=5", status=1)
    with h5py.File(output.path / "failure.h5") as file:
        broken = file["x"][...][~np.isfinite(file["eps"][...])]
    saved = {}
    monkeypatch.setattr(style, "save", lambda figure, path: saved.update({path.name: figure}))
    for path in output.path / "failure.h5", shutil.copy(output.path / "failure.h5", bdnk.directory):
        assert tools("plot", path) == 0
        assert list(saved.pop("failure_overview.png").axes[0].lines[1].get_xdata()) == list(broken)


def copies(source, directory, count, cells):
    """Snapshots like the solver's, on any number of cells: 1 + t, with one spike and one hole."""
    directory.mkdir()
    for index in range(count):
        with h5py.File(directory / f"snapshot_{index:05}.h5", "w") as file, \
                h5py.File(source / "snapshot_00000.h5") as model:
            file.attrs.update({**model.attrs, "time": float(index)})
            file.update(x=np.linspace(0, 1, cells), eps=np.full(cells, 1.0 + index))
            file["eps"][cells // 3], file["eps"][cells - 2] = 99, -99
    return Run(directory)


@pytest.mark.parametrize("kind", ["profile", "spacetime"])
def test_memory_follows_the_picture_and_a_profile_keeps_its_spikes(euler, tmp_path, kind):
    cells = 300001
    run = copies(euler, tmp_path / "run", 12, cells)
    tracemalloc.start()
    axes = plot.KINDS[kind]({"": run}, View(times=range(12))).axes[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6 * 8 * cells  # half of what is on show
    if kind == "spacetime":
        assert list(axes.images[0].get_array()[:, 0]) == list(range(1, 13))
    else:
        x, eps = axes.lines[-1].get_data()
        assert len(x) < 2100 and (eps.min(), eps.max(), np.median(eps)) == (-99, 99, 12)
        assert x[eps.argmax()] == pytest.approx(1 / 3)


def test_each_snapshot_is_opened_once_and_only_if_it_is_drawn(euler, tmp_path, monkeypatch):
    run, opened, real = copies(euler, tmp_path / "run", 40, 11), [], h5py.File
    monkeypatch.setattr(h5py, "File", lambda path, mode: opened.append(path) or real(path, mode))
    plot.profiles({"": run}, View())
    assert len(set(opened)) == 3
    opened.clear()
    plot.point({"": run}, View(["eps", "eps"]))
    assert sum(path != opened[-1] for path in opened) == 39


def test_a_line_out_follows_the_free_axis(box):
    [axes] = plot.profiles({"": Run(box)}, View(["eps"], [0], at={"x": 11.2, "z": 25})).axes
    y, eps = axes.lines[0].get_data()
    assert eps == pytest.approx(lopsided(x=11, y=y, z=25), abs=1e-12)
    assert "x = 11" in axes.get_title() and "z = 25" in axes.get_title()


@pytest.mark.parametrize("source, frames", [("euler", 5), ("box", 3)])
def test_an_animation_has_a_different_frame_for_each_snapshot(request, source, frames, tmp_path):
    path = tmp_path / "film.gif"
    assert tools("animate", request.getfixturevalue(source), "--fields", "eps", "-o", path) == 0
    with Image.open(path) as film:
        assert film.n_frames == frames
        first = np.asarray(film.convert("L"))
        film.seek(frames - 1)
        below_title = slice(len(first) // 4, None)
        assert np.any(first[below_title] != np.asarray(film.convert("L"))[below_title])


def exported(path):
    with open(path) as file:
        names, *rows = csv.reader(file)
    return dict(zip(names, np.array(rows, dtype=float).T))


def test_export_loses_no_digit(ladder, tmp_path):
    assert tools("export", ladder, "--times", "10", "--level", 0, "-o", tmp_path / "a.csv") == 0
    table = exported(tmp_path / "a.csv")
    for name, values in Output(ladder).fields(level=0).items():
        assert np.all(table[name] == values), name


@pytest.mark.parametrize("cut, rows", [([], 17 * 13 * 9), (["--at", "y=-2"], 17 * 9),
                                       (["--at", "x=9,y=-2,z=25"], 1)])
def test_export_pairs_values_with_their_coordinates(box, tmp_path, cut, rows):
    path = tmp_path / "a.csv"
    assert tools("export", box, "--times", 0, "--fields", "eps", *cut, "-o", path) == 0
    t, x, y, z, eps = exported(path).values()
    assert len(t) == rows
    assert eps == pytest.approx(lopsided(x=x, y=y, z=z), abs=1e-12)


def test_a_long_export_is_written_in_blocks(box, tmp_path, monkeypatch):
    assert tools("export", box, "--fields", "eps,vy", "-o", tmp_path / "a.csv") == 0
    monkeypatch.setattr("bdnk_tools.export.BLOCK", 7)
    assert tools("export", box, "--fields", "eps,vy", "-o", tmp_path / "b.csv") == 0
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()


def test_nuclear_units(euler, tmp_path):
    assert tools("export", euler, "--fm", "--times", 1.973, "-o", tmp_path / "a.csv") == 0
    table, raw = exported(tmp_path / "a.csv"), Output(euler).fields()
    assert table["x [fm]"][0] == pytest.approx(-14.7995, abs=1e-4)
    assert table["entropy [fm^-3]"] == pytest.approx(130.149 * raw["entropy"], rel=1e-5)
    assert table["T [MeV]"] == pytest.approx(1000 * raw["T"])
    assert table["eps [GeV/fm^3]"] == pytest.approx(130.149 * raw["eps"], rel=1e-5)


@pytest.mark.parametrize("units", [[], ["--fm"]])
@pytest.mark.parametrize("fields", [[], ["--fields", "T,vx"], ["--fields", "eps,vx"]])
def test_the_solver_reads_an_export_back(bdnk, units, fields):
    one = bdnk.run(GAUSSIAN, "time.end=fm")
    time = 1 if units else one.summary["time"]
    assert tools("export", one.path, "--times", time, *units, *fields,
                 "-o", bdnk.directory / "a.csv") == 0
    other = bdnk.run(GAUSSIAN, "initial.file=a.csv", "time.max_steps=0")
    for name in "eps", "vx":
        np.testing.assert_allclose(other.fields(0)[name], one.fields()[name], atol=1e-12, rtol=0)


def test_a_point_is_followed_through_the_snapshots(ladder):
    figure = plot.point({"run": Run(ladder)}, View(fields=["T"], at={"x": 5}))
    t, T = figure.axes[0].lines[0].get_data()
    raw = [Output(ladder).fields(index) for index in range(5)]
    assert list(t) == [0, 2.5, 5, 7.5, 10]
    assert list(T) == [fields["T"][np.argmin(abs(fields["x"] - 5))] for fields in raw]


def test_directory_names_appear_as_they_are(euler, tmp_path):
    """matplotlib would take the one for mathematics, and hide the other."""
    runs = [shutil.copytree(euler, tmp_path / name) for name in ("a$^$b", "_hidden")]
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        assert tools("plot", *runs, "--kind", "profile", "-o", tmp_path / "a.svg") == 0
    content = (tmp_path / "a.svg").read_text()
    assert "a$^$b</text>" in content and "_hidden</text>" in content


@pytest.mark.parametrize("words, cause", [
    (["--fields", "epz"], "no 'epz'"),
    (["--times", "3"], "nearest is at 2.5"),
    (["--fm", "--times", "0.6"], "t = 0.6; its 5 run from 0 to 1.97327, and the nearest is at 0.4"),
    (["--times", "nan"], "no snapshot at t = nan"),
    (["--at", "y=0"], "no axis y"),
    (["--at", "x=0"], "free axes"),
    (["--range", "x=80:90"], "fewer than two points"),
    (["--level", "1"], "no level 1"),
    (["--kind", "map"], "needs 2 free axes"),
    (["--kind", "convergence"], "ladder.levels"),
    (["--kind", "knudsen"], "no 'Kn_u'"),
    (["--kind", "difference"], "two runs"),
    (["--labels", "a,b"], "label of its own"),
    (["--labels", "$x^$"], "cannot typeset"),
    (["--contours", "auto"], "needs a map"),
    (["--extrapolate"], "three levels"),
    (["-o", "figure.docx"], ".png or .pdf"),
    (["no_such_run"], "not a directory"),
])
def test_a_bad_request_names_its_cause(euler, capsys, words, cause):
    assert tools("plot", euler, *words) == 2
    assert cause in capsys.readouterr().err


def test_a_bad_export_leaves_an_existing_file_alone(euler, tmp_path):
    path = tmp_path / "kept.csv"
    path.write_text("earlier results")
    assert tools("export", euler, "--fields", "epz", "-o", path) == 2
    assert path.read_text() == "earlier results"
