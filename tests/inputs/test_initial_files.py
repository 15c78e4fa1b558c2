"""Initial data as text and as HDF5, in every spelling, unit and order that is accepted."""
import h5py
import numpy as np
import pytest

from exact import HBAR_C
from harness import Solver, assert_identical, orders
from problems import CASES, GAUSSIAN, ISRAEL_STEWART, REGULATED

PLANE = """
[model]
equations = euler
[grid]
x = -3, 3
y = -2, 2
cells = 14, 12
[initial]
file = start
[time]
end = 1
max_steps = 0
"""

# As many values of x as of y, so that no shape betrays the order of the axes.
x, y = np.linspace(-3, 3, 9), 2 * np.linspace(-1, 1, 9)**3
X, Y = np.meshgrid(x, y)
EPS, VX, VY = 2 + np.sin(X) * np.exp(Y / 4), 0.6 * np.cos(X / 2 + Y / 3), np.full_like(X, 0.25)
T, GAMMA = (EPS / 10)**0.25, (1 - VX**2 - VY**2)**-0.5
PLAIN = {"x": x, "y": y, "eps": EPS, "vx": VX, "vy": VY}
TRANSPOSED = {name: values.T for name, values in PLAIN.items()}
FILES = CASES / "files"
SHUFFLE = np.random.default_rng(1).permutation(X.size)


def hdf5(arrays, attributes=None, **options):
    """A writer of datasets, and of attributes named "path@name"."""
    def write(path):
        with h5py.File(path, "w") as file:
            for name, values in arrays.items():
                file.create_dataset(name, data=values, **options)
            for place, value in (attributes or {}).items():
                owner, name = place.split("@")
                file[owner or "/"].attrs[name] = value
    return write


def text(header, *columns, order=slice(None)):
    def write(path):
        rows = np.column_stack([np.ravel(column)[order] for column in columns])
        np.savetxt(path, rows, fmt="%.17g", header=header)
    return write


def with_scales(path):
    hdf5(TRANSPOSED)(path)
    with h5py.File(path, "a") as file:
        for dimension, axis in enumerate("xy"):
            file[axis].make_scale()
            for name in ["eps", "vx", "vy"]:
                file[name].dims[dimension].attach_scale(file[axis])


def with_broken_link(path):
    hdf5(PLAIN)(path)
    with h5py.File(path, "a") as file:
        file["vz"] = h5py.ExternalLink("lost.h5", "vz")


def start(bdnk, write, *overrides, **options):
    write(bdnk.directory / "start")
    return bdnk.run(PLANE, *overrides, **options)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    run = start(Solver(tmp_path_factory.mktemp("plain")), hdf5(PLAIN))
    fields = run.fields(0)
    assert "not used" not in run.stderr and "is from t" not in run.stderr
    exact = 2 + np.sin(fields["x"]) * np.exp(fields["y"][:, None] / 4)
    assert abs(fields["eps"] - exact).max() < 0.02
    return fields


def perfect(one, other):
    """A component of T^{ab}."""
    v = {"t": 1, "x": VX, "y": VY}
    metric = (one == other) * (-1 if one == "t" else 1)
    return EPS / 3 * (4 * GAMMA**2 * v[one] * v[other] + metric)


SAME_DATA = {
    "text": text("x y eps vx vy", X, Y, EPS, VX, VY),
    "text in any order": text("Vy T_MeV y[fm] x[fm] v_x", VY, 1000 * T, Y * HBAR_C, X * HBAR_C, VX,
                              order=SHUFFLE),
    "text with u and s": text("x y s(fm^-3) u^x u^y", X.T, Y.T, (4 / 3 * EPS / T / HBAR_C**3).T,
                              (GAMMA * VX).T, (GAMMA * VY).T),
    "units": hdf5({"X": x * HBAR_C, "y": y * HBAR_C, "Temperature": 1000 * T, "Vx": VX, "v_y": VY},
                  {"X@units": "fm", "y@Unit": np.bytes_("fm"), "Temperature@units": "MeV"}),
    "units in names and groups": hdf5(
        {"x": x * HBAR_C, "y": y * HBAR_C, "e": EPS / T**4, "T_MeV": 1000 * T, "vx": VX, "vy": VY},
        {"@length_unit": "fm", "e@units": "T^4"}),
    "u and s": hdf5({"x": x, "y": y, "s": 4 / 3 * EPS / T, "ux": GAMMA * VX, "uy": GAMMA * VY}),
    "descending, with a scalar": hdf5(
        {"x": x[::-1], "y": y[::-1], "eps": EPS[::-1, ::-1], "vx": VX[::-1, ::-1], "vy": 0.25}),
    "axes": hdf5(TRANSPOSED, {"@axes": "xy"}),
    "a tensor": hdf5({"x": x, "y": y, "Tzz": EPS / 3, **{
        f"T^{{{one}{other}}}": perfect(one, other)
        for one, other in ["tt", "tx", "ty", "xx", "xy", "yy"]}}),
    "one field transposed": hdf5({**PLAIN, "vx": VX.T}, {"vx@dims": ["x", "y"], "@axes": "y, x"}),
    "indexing": hdf5(TRANSPOSED, {"@indexing": "ij"}),
    "dimension scales": with_scales,
    "meshgrid": hdf5({**TRANSPOSED, "x": X.T, "y": Y.T}),
    "columns": hdf5({name: values.ravel()[SHUFFLE]
                     for name, values in {**PLAIN, "x": X, "y": Y}.items()}),
    "groups": hdf5({"grid/x": x, "grid/y": y, "run/fields/eps": EPS[None, :, :, None],
                    "run/fields/velocity/x": VX, "run/fields/velocity/y": VY}, compression="gzip"),
}


@pytest.mark.parametrize("form", SAME_DATA)
def test_the_same_data_give_the_same_state(bdnk, plain, form):
    """Data in T or s are compared at the file's own points, since they are interpolated as such."""
    if form in ["text in any order", "text with u and s", "units", "u and s", "a tensor"]:
        run = start(bdnk, SAME_DATA[form], "grid.cells=9, 5", "grid.y=-0.25, 0.25")
        fields, expected = run.fields(0), {name: PLAIN[name][2:7:2] for name in ["eps", "vx", "vy"]}
        fields = {name: fields[name][::2] for name in expected}
    else:
        run = start(bdnk, SAME_DATA[form], ranks=3 if form == "descending, with a scalar" else 1)
        fields, expected = run.fields(0), plain
    assert "not used" not in run.stderr and "is from t" not in run.stderr
    for name in ["eps", "vx", "vy"]:
        assert abs(fields[name] - expected[name]).max() < 1e-12, name


def test_three_axes_in_any_order(bdnk):
    z = np.linspace(0, 1, 5)
    Z3, Y3, X3 = np.meshgrid(z, y[::2], x, indexing="ij")
    eps = 9 + X3 + Y3 * Z3
    for write in [text("eps z x y", eps, Z3, X3, Y3, order=slice(None, None, -1)),
                  hdf5({"x": x, "y": y[::2], "eta": z[::-1], "eps": eps[::-1].transpose(2, 0, 1)},
                       {"eps@axes": "(x, eta, y)"})]:
        at = start(bdnk, write, "grid.z=0, 1", "grid.cells=5, 6, 7").fields(0)
        exact = 9 + at["x"] + at["y"][:, None] * at["z"][:, None, None]
        assert abs(at["eps"] - exact).max() < 1e-12


def test_what_is_not_used_is_named_and_so_is_another_time(bdnk):
    write = hdf5({f"step_{i}/{name}": values for i in (1, 2)
                  for name, values in {**PLAIN, "rho": EPS}.items()},
                 {"step_2@tau": 0.6, "step_2@time_units": "fm/c", "@unit_system": "cgs"})
    message = start(bdnk, write, "initial.group=step_2").stderr
    assert "datasets are not used: rho" in message and "unit_system" in message
    assert "warning" in next(line for line in message.splitlines() if "(0.6 fm)" in line)


@pytest.mark.parametrize("write, cause", [
    (hdf5(PLAIN, compression="lzf"), "filter 'lzf'"),
    (hdf5(PLAIN, {"eps@units": "erg/cm^3"}), "unknown unit 'erg/cm^3'"),
    (hdf5(PLAIN, {"eps@axes": "a, b"}), '"axes" is \'a, b\''),
    (hdf5({**PLAIN, "eps": EPS[1:]}), "shape [8][9]"),
    (hdf5({"x": x, "y": y, "eps": EPS, "velocity": [VX, VY]}), "'velocity' looks like a velocity"),
    (hdf5({"x": x, "y": y, "eps": EPS}, {"@vx": 0.3}), "'vx' looks like a velocity"),
    (with_broken_link, "'vz' looks like a velocity"),
    (hdf5({**PLAIN, "vx": 1.5 * VX + 0.2}), "four-velocity"),
    (hdf5({"x": x, "y": y, "a/eps": EPS, "b/eps": EPS}), "initial.group to one of /a, /b"),
    (hdf5({**PLAIN, "x": 0.97 * x}), "covers x = -2.91 to 2.91"),
    (text("x y eps", X, Y, EPS, order=np.arange(X.size) != 40), "first gap is beside line 42"),
    (hdf5({"x": x, "y": y, "Ttt": EPS, "Txx": EPS / 3, "Tyy": EPS / 3}), "it lacks Tzz"),
], ids=["filter", "unit", "axes", "shape", "velocity", "attribute", "link", "speed",
        "groups", "short", "gap", "tensor"])
def test_what_cannot_be_read_is_refused_with_its_cause(bdnk, write, cause):
    write(bdnk.directory / "start")
    (bdnk.directory / "a.ini").write_text(PLANE)
    assert cause in bdnk("check", "a.ini", status=2).stderr


@pytest.mark.parametrize("write, line", [
    (text("t = 0 fm\nT in MeV\nrho x[fm] y T", T, X * HBAR_C, Y, 1000 * T),
     "a table, with columns from the header: x (column 2) in fm (from the header); y (column 3) "
     "with no unit, so in powers of GeV; T (column 4) in MeV (from a remark on line 2); "
     "t = 0, or 0 fm (from line 1)"),
    (hdf5({"x": x * HBAR_C, "y": y * HBAR_C, "run/e": EPS, "run/tau": 0},
          {"@length_unit": "fm", "run/e@units": "GeV/fm^3"}),
     "HDF5 fields: eps (/run/e) in GeV/fm^3 (from an attribute); x, y in fm (from the attribute "
     "length_unit); t = 0, or 0 fm (from /run/tau)")], ids=["text", "hdf5"])
def test_a_run_says_once_how_it_read_its_file(bdnk, write, line):
    assert start(bdnk, write, ranks=2).stderr.count(f"start is read as {line}\n") == 1


def test_a_unit_from_a_remark_is_told(bdnk):
    run = bdnk.run(FILES / "line.ini", f"initial.file={FILES / 'remark.dat'}", "time.max_steps=0")
    assert run.fields(0)["T"] == pytest.approx(3e-4)
    assert "T (column 2) in MeV (from a remark on line 1); it states no time" in run.stderr


def glauber(bdnk, name, reach, *keys):
    """The run, and its s in fm^-3 on points 1 fm apart."""
    run = bdnk.run(FILES / "event.ini", f"initial.file={FILES / name}", "grid.y=-4*fm, 4*fm",
                   f"grid.x={-reach}*fm, {reach}*fm", f"grid.cells={2 * reach + 1}, 9", *keys)
    at = run.fields(0)
    return run, (at["eps"] + at["P"]) / at["T"] / HBAR_C**3


def test_a_glauber_table_may_have_a_size_line_a_scale_and_another_grid(bdnk):
    table = np.loadtxt(FILES / "glauber_table.dat")[:, 2].reshape(9, 9).T
    _, s = glauber(bdnk, "size_line.dat", 4, "initial.columns=x [fm], y [fm], s [fm^-3]")
    assert s[4, 4] == pytest.approx(5, rel=1e-7) and s == pytest.approx(table, rel=1e-6)
    wide, s = glauber(bdnk, "glauber_table.dat", 9, "initial.scale=20")
    assert s == pytest.approx(np.pad(20 * table, [(0, 0), (5, 5)]), rel=1e-6, abs=1e-6)
    assert "padded with vacuum" in wide.stderr and "cut off" in wide.stderr
    narrow, _ = glauber(bdnk, "glauber_table.dat", 2)
    assert f"{100 - 100 * table[:, 2:7].sum() / table.sum():.3g}% of the integral" in narrow.stderr


def test_datasets_are_padded_as_a_table_is_and_only_where_they_end(bdnk):
    keys = [REGULATED, "grid.x=-2, 16", "grid.y=-14, 2", "grid.cells=25, 17", "initial.scale=2"]
    table = start(bdnk, SAME_DATA["text"], *keys)
    assert_identical(table, start(bdnk, SAME_DATA["descending, with a scalar"], *keys, ranks=3))
    at = table.fields(0)
    assert at["eps"][-1, 0] == pytest.approx(2 * (2 + np.sin(-2) * np.exp(0.5)), abs=0.02)
    assert at["T"][:11] == pytest.approx(0.002) and at["T"][:, 8:] == pytest.approx(0.002)
    assert "only if regulator.enabled" in start(bdnk, hdf5(PLAIN), *keys[1:], status=2).stderr
    assert "gives a temperature" in start(bdnk, SAME_DATA["units"], *keys, status=2).stderr


def test_what_a_snapshot_loses_in_another_theory_is_told(bdnk):
    whole = bdnk.run(GAUSSIAN, "time.end=5", "output.every=5")
    keys = [f"initial.file={whole.snapshots[1]}", "time.start=5", "time.max_steps=0"]
    ideal = bdnk.run(GAUSSIAN, *keys, "model.equations=euler", ranks=3)
    energy = ideal.fields()["Ttt"]
    lost = 100 * abs(whole.fields()["Ttt"] - energy).sum() / energy.sum()
    assert f"{lost:.2g}% in Ttt" in ideal.stderr
    for theory in [], [ISRAEL_STEWART]:
        assert "warning" not in bdnk.run(GAUSSIAN, *keys, *theory).stderr
    with h5py.File(whole.snapshots[1], "a") as file:
        for name in [name for name in file if name.lower().startswith("pi")]:
            del file[name]
    assert f"{lost:.2g}% in Ttt" in bdnk.run(GAUSSIAN, *keys, ISRAEL_STEWART).stderr


def test_a_landau_frame_stress_gives_the_densities_of_bdnk(bdnk):
    """A shear stress that is diagonal at rest, boosted along x."""
    eps, v, shear, bulk = 2.0, 0.6, 0.05, -0.02
    gamma2 = 1 / (1 - v * v)
    stress = {"pi_xx": gamma2 * shear, "pi^{yy}": -shear / 2, "pi_zz": -shear / 2, "Pi": bulk}
    at = start(bdnk, hdf5({"x": x, "y": y, "eps": eps, "vx": v, "vz": 0 * X, **stress}),
               "model.equations=bdnk").fields(0)
    along = eps / 3 + bulk + shear
    assert abs(at["Ttt"] - gamma2 * (eps + v * v * along)).max() < 1e-13
    assert abs(at["Ttx"] - gamma2 * v * (eps + along)).max() < 1e-13
    assert "vz" not in at


def test_cell_centres_reach_the_edges_at_fourth_order(bdnk):
    errors = []
    for cells, given_by_edges in [(20, False), (40, True)]:
        edges = np.linspace(-3, 3, cells + 1)
        centres = (edges[1:] + edges[:-1]) / 2
        nodes = edges if given_by_edges else centres
        eps = 3 + np.sin(centres / 3) + np.exp(centres[:, None] / 4)
        at = start(bdnk, hdf5({"x": nodes, "y": nodes, "eps": eps}), "grid.y=-3, 3").fields(0)
        errors.append(abs(at["eps"] - 3 - np.sin(at["x"] / 3) - np.exp(at["y"][:, None] / 4)).max())
    assert errors[1] < 3e-6 and orders(errors)[0] > 3.8


def test_single_precision_coordinates_cover_the_grid(bdnk):
    far = np.linspace(100.1, 100.7, 9)
    write = hdf5({**PLAIN, "x": far, "eps": np.tile(far - 99, (9, 1))}, dtype="f4")
    at = start(bdnk, write, "grid.x=100.1, 100.7").fields(0)
    assert abs(at["eps"] - at["x"] + 99).max() < 1e-5


JAGGED = np.array([1e-4, 1e-4, 1, 1e-4, 0.01, 1, 1])


def test_positive_data_stay_positive_and_run(bdnk):
    text("x eps", np.arange(7), JAGGED)(bdnk.directory / "start")
    line = "[grid]\nx = 0, 6\ncells = 61\n[initial]\nfile = start\n[time]\nend = 1\n"
    assert bdnk.run(line).fields(0)["eps"].min() > 0.49e-4
    plane = {"x": np.arange(7), "y": np.arange(7), "eps": np.minimum.outer(JAGGED, JAGGED)}
    hdf5(plane)(bdnk.directory / "start")
    assert bdnk.run(line, "grid.y=0, 6", "grid.cells=61, 61").fields(0)["eps"].min() > 0.24e-4


def test_speeds_stay_below_one(bdnk):
    angle = np.random.default_rng(2).uniform(0, 2 * np.pi, X.shape)
    write = hdf5({**PLAIN, "y": x, "vx": 0.999 * np.cos(angle), "vy": 0.999 * np.sin(angle)})
    at = start(bdnk, write, "grid.cells=41, 41").fields(0)
    assert 0.99 < np.hypot(at["vx"], at["vy"]).max() < 0.9996
