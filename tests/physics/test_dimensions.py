"""Two and three dimensions against one, and the boundaries' symmetries."""
import re

import h5py
import numpy as np
import pytest

from harness import orders

BASE = """
[model]
eta_over_s = 0.2
[grid]
boundary = periodic
[time]
end = 3
[output]
every = 3
series_every = 1
"""


def planar(coordinate, share=1):
    phase = f"pi*{coordinate}/10"
    return [f"initial.eps=1 + 0.3*cos({phase})"], f"{share}*(0.2 + 0.2*sin({phase}))"


def line(bdnk, *overrides):
    eps, v = planar("x")
    return bdnk.run(BASE, "grid.x=0, 20", *eps, f"initial.vx={v}", *overrides)


def plane_wave(bdnk, axes, along, *overrides):
    eps, v = planar(along)
    return bdnk.run(BASE, *(f"grid.{axis}=0, 20" for axis in axes), *eps, f"initial.v{along}={v}",
                    "grid.cells=" + ",".join("50" if axis == along else "4" for axis in axes),
                    *overrides)


def as_line(array, axes, along):
    return np.moveaxis(array, axes[::-1].index(along), -1)


@pytest.mark.parametrize("axes, along, scheme", [
    ("y", "y", "minmod"), ("z", "z", "minmod"), ("xy", "x", "minmod"), ("xy", "y", "minmod"),
    ("xz", "z", "weno5"), ("yz", "y", "minmod"), ("xyz", "x", "minmod"), ("xyz", "y", "weno5"),
    ("xyz", "z", "minmod")])
@pytest.mark.parametrize("equations", ["bdnk", "euler"])
def test_planar_flow_matches_one_dimension(bdnk, axes, along, scheme, equations):
    common = ["time.max_dt=0.05", f"scheme.reconstruction={scheme}", f"model.equations={equations}"]
    expected = line(bdnk, "grid.cells=50", *common).fields()
    found = plane_wave(bdnk, axes, along, "cleaning.enabled=off", *common).fields()

    def swap(indices):
        return indices[0].translate(str.maketrans("x" + along, along + "x"))

    for name in expected.keys() - {"t", "x"}:
        turned = as_line(found[re.sub("(?<=[vT_])[txyz]+", swap, name)], axes, along)
        assert abs(turned - expected[name]).max() < 1e-11, name


@pytest.fixture
def continuum(bdnk):
    return line(bdnk, "grid.cells=800", "scheme.reconstruction=weno5").fields()["eps"]


def test_planar_flow_converges_with_cleaning(bdnk, continuum):
    output = plane_wave(bdnk, "xy", "y", "ladder.levels=3", "cleaning.enabled=on")
    error = [abs(level["eps"].T - continuum[::800 // len(level["y"])]).mean()
             for level in output.levels()]
    assert error[-1] < 1e-3 and min(orders(error)) > 1.65


def test_diagonal_flow_converges_with_cleaning(bdnk, continuum):
    eps, v = planar("(x + y)/sqrt(2)", 2**-0.5)
    output = bdnk.run(BASE, "grid.x=0, 20*sqrt(2)", "grid.y=0, 20*sqrt(2)", "grid.cells=50, 50",
                      *eps, f"initial.vx={v}", f"initial.vy={v}", "ladder.levels=3",
                      "cleaning.enabled=on")
    error = []
    for level in output.levels():
        n = len(level["x"])
        exact = continuum[(np.arange(n) + np.arange(n)[:, None]) % n * (800 // n)]
        error.append(abs(level["eps"] - exact).mean())
    assert error[-1] < 1e-3 and min(orders(error)) > 1.65


def mirrored_flow(axes, equations):
    """Even about 0 and 10 on every axis, with each velocity odd about its own."""
    def product(odd=None):
        return "*".join(f"{'sin' if axis == odd else 'cos'}(pi*{axis}/10)" for axis in axes)
    if equations == "burgers":
        return [f"initial.u={product('x')}"]
    return [f"initial.eps=1 + 0.3*{product()}",
            *(f"initial.v{axis}={0.1 * (n + 1)}*{product(axis)}" for n, axis in enumerate(axes))]


@pytest.mark.parametrize("axes, equations, scheme", [
    ("x", "bdnk", "minmod"), ("x", "bdnk", "weno5"), ("x", "burgers", "weno5"),
    ("xy", "euler", "minmod"), ("xz", "bdnk", "weno5"), ("xyz", "bdnk", "minmod")])
def test_a_wall_is_a_mirror(bdnk, axes, equations, scheme):
    def run(length, cells, boundary):
        return bdnk.run(BASE, *(f"grid.{axis}=0, {length}" for axis in axes),
                        "grid.cells=" + ",".join([str(cells)] * len(axes)),
                        f"grid.boundary={boundary}", f"model.equations={equations}",
                        f"scheme.reconstruction={scheme}", "cleaning.curl_time=1",
                        "cleaning.divergence_time=1", *mirrored_flow(axes, equations))
    whole, walled = run(20, 20, "periodic").fields(), run(10, 11, "reflecting")
    for name, values in walled.fields().items():
        if name not in ("t", "Kn_u", "Kn_T"):  # on a wall, the signs of these are round-off
            assert abs(values - whole[name][(slice(11),) * values.ndim]).max() < 1e-11, name
    if equations != "burgers":
        assert np.ptp(walled.history["energy"]) < 1e-13 * walled.history["energy"][0]


@pytest.mark.parametrize("scheme", ["minmod", "weno5"])
def test_drift_is_net_of_what_crosses_the_boundaries(bdnk, scheme):
    history = bdnk.run(BASE, "grid.x=0, 5", "grid.y=0, 6", "grid.z=0, 7", "grid.cells=11, 19, 18",
                       "grid.boundary_x=outflow, reflecting", "grid.boundary_z=fixed, outflow",
                       "initial.eps=1 + 0.2*cos(pi*x/5)*sin(z/2 + pi*y/3)", "initial.vz=0.2",
                       f"scheme.reconstruction={scheme}", ranks=2).history
    assert np.ptp(history["energy"]) > 1e-5 * history["energy"][0]
    for name in "energy", "momentum_x", "momentum_y", "momentum_z":
        assert abs(history[f"{name}_drift"]).max() < 1e-12 * history["energy"][0]


def test_a_wave_leaves_through_an_outflow_boundary(bdnk):
    output = bdnk.run(BASE, "grid.x=-20, 20", "grid.cells=401", "grid.boundary=outflow",
                      "initial.eps=1 + 0.01*exp(-(x/3)^2)", "time.end=90", "output.every=90")
    assert abs(output.fields()["eps"] - 1).max() < 1e-3


def test_cleaning_lowers_the_curl(bdnk):
    def curl(enabled):
        return bdnk.run(BASE, "grid.x=0, 20", "grid.y=0, 20", "grid.cells=32, 40", "time.end=20",
                        *mirrored_flow("xy", "bdnk"), f"cleaning.enabled={enabled}").history["curl"]
    assert 0 < curl("on")[-1] < 0.5 * curl("off")[-1]


@pytest.mark.parametrize("key, variables", [
    ("scheme.cfl=0.5", 12), ("scheme.constraint_damping=1", 12), ("cleaning.curl_time=1", 15),
    ("scheme.constraint_damping=0", 15), ("initial.gradients=limited", 15),
    ("cleaning.curl_speed=1", 15), ("cleaning.enabled=on", 15)])
def test_cleaning_is_on_only_where_it_is_needed_or_wanted(bdnk, key, variables):
    output = plane_wave(bdnk, "xy", "x", key, "time.max_steps=1")
    assert output.summary["variables"] == variables
    bdnk("resume", output.path)
    assert output.summary["variables"] == variables


@pytest.mark.parametrize("ranks", [1, 4])
def test_fields_from_a_file_keep_their_orientation(bdnk, ranks):
    """On uneven points that stop short of the periodic axis's end."""
    def eps(x, y, z):
        return 2 + np.sin(np.pi * x / 10) * np.exp(-y / 3) + 0.05 * z**2

    x, y, z = np.arange(50) * 0.4, 4 * np.linspace(0, 1, 40)**1.3, np.linspace(-1, 3, 7)
    with h5py.File(bdnk.directory / "start.h5", "w") as file:
        file.update(x=x, y=y, z=z, eps=eps(x, y[:, None], z[:, None, None]))
    start = bdnk.run(BASE, "grid.x=0, 20", "grid.y=0, 4", "grid.z=0, 2", "grid.cells=67, 6, 5",
                     "grid.boundary=outflow", "grid.boundary_x=periodic", "initial.file=start.h5",
                     "time.end=0.1", ranks=ranks).fields(0)
    expected = eps(start["x"], start["y"][:, None], start["z"][:, None, None])
    assert abs(start["eps"] - expected).max() < 1e-6
