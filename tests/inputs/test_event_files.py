"""The events of TRENTo, IP-Glasma and KoMPoST, read as those programs write them."""
import re

import h5py
import numpy as np
import pytest

from exact import HBAR_C
from harness import assert_identical
from problems import CASES, ISRAEL_STEWART

TAU, STEP, SIZE = 0.6, 0.5, 20  # fm

EVENT = """
[spacetime]
metric = milne
[initial]
file = event
[time]
start = 0.6*fm
end = 1*fm
max_steps = 0
"""
VACUUM = ["model.equations=euler", "regulator.enabled=on"]
TRENTO = [*VACUUM, "initial.spacing=0.5*fm", "initial.quantity=entropy"]

FILES = CASES / "files"

x = (np.arange(SIZE) + 0.5) * STEP - SIZE * STEP / 2


def blob(x, y):
    return 90 * np.maximum(0, 1 - ((x - 0.5) / 4)**2 - (y / 3)**2)**4


DENSITY = blob(x, x[:, None])
HEADER = f"event 0\nb     = 8\nnpart = 187\nmult  = {DENSITY.sum() * STEP**2:.10g}"


def write_trento(bdnk, values=DENSITY, header=HEADER):
    np.savetxt(bdnk.directory / "event", values, fmt="%.17g", header=header)


def write_trento_hdf5(bdnk):
    with h5py.File(bdnk.directory / "event", "w") as file:
        for number, values in enumerate([DENSITY.T, DENSITY, 2 * DENSITY]):
            file.create_dataset(f"event_{number}", data=values, compression="gzip").attrs["b"] = 8


def entropy(fields):
    """t s in fm^-2."""
    return (fields["eps"] + fields["P"]) / fields["T"] * TAU / HBAR_C**3


def test_a_trento_event_brings_its_own_grid(bdnk):
    write_trento(bdnk)
    run = bdnk.run(EVENT, *TRENTO, "eos.type=hotqcd")
    start, filled = run.fields(0), DENSITY > 1e-3
    assert "warning" not in run.stderr
    assert abs(start["x"] * HBAR_C - x).max() < 1e-13 and abs(start["y"] * HBAR_C - x).max() < 1e-13
    assert abs(entropy(start)[filled] / DENSITY[filled] - 1).max() < 1e-7
    assert abs(start["T"][DENSITY == 0] - 0.002).max() < 1e-9
    write_trento_hdf5(bdnk)
    assert_identical(run, bdnk.run(EVENT, *TRENTO, "eos.type=hotqcd", "initial.event=1", ranks=3))


def test_a_larger_grid_is_padded_and_the_scale_may_depend_on_rapidity(bdnk):
    write_trento(bdnk)
    source = EVENT.replace("file = event", "file = other\nscale = 2*exp(-z^2)")
    start = bdnk.run(source, *VACUUM, "initial.file=event", "initial.spacing=0.5*fm",
                     "initial.quantity=energy", "grid.x=-9*fm, 8*fm", "grid.y=-7*fm, 7*fm",
                     "grid.z=-1, 1", "grid.cells=50, 40, 5", ranks=2).fields(0)
    plane = blob(start["x"] * HBAR_C, start["y"][:, None] * HBAR_C)
    exact = 2 * np.exp(-start["z"][:, None, None]**2) * plane
    assert abs(start["eps"] * TAU / HBAR_C**3 - exact).max() < 1e-3 * exact.max()
    assert abs(start["T"][..., abs(start["x"] * HBAR_C) > 5] - 0.002).max() < 1e-9


def test_a_doubtful_spacing_or_grid_gets_a_warning(bdnk):
    write_trento(bdnk)
    message = bdnk.run(EVENT, *VACUUM, "initial.spacing=0.5", "initial.quantity=entropy",
                       "grid.x=-5, 0", "grid.y=-5, 5", "grid.cells=8, 8").stderr
    assert "multiplicity implies 0.5*fm" in message and "lies outside the grid" in message


def test_trento_3d_gives_one_run_as_hdf5_and_as_text(bdnk):
    """The profile is tilted, so that no two axes can be swapped. Its tail dips below zero."""
    eta = 0.8 * np.arange(-2, 3)
    event = DENSITY[..., None] * (1 + 0.1 * eta * x[:, None] - 0.4 * eta**2)
    write_trento(bdnk, event.reshape(SIZE**2, -1))
    text = bdnk.run(EVENT, *VACUUM, "initial.quantity=entropy", "initial.spacing=0.5*fm, 0.8")
    start, filled = text.fields(0), event > 1e-3
    assert abs(entropy(start).transpose(1, 2, 0)[filled] / event[filled] - 1).max() < 1e-7
    assert abs(start["z"] - eta).max() < 1e-15 and "multiplicity" not in text.stderr
    assert f"adds {-100 * event[event < 0].sum() / event[event > 0].sum():.2g}%" in text.stderr
    with h5py.File(bdnk.directory / "event", "w") as file:
        file.create_dataset("event_0", data=event).attrs.update(dxy=STEP, deta=0.8)
    assert_identical(text, bdnk.run(EVENT, *VACUUM, "initial.quantity=entropy", ranks=2))
    assert "the attribute deta implies 0.8" in bdnk.run(
        EVENT, *VACUUM, "initial.quantity=entropy", "initial.spacing=0.5*fm, 1").stderr


@pytest.mark.parametrize("name, axes", [("trento3d.hdf", "xyz"), ("trento3d_flat.hdf", "xy")])
def test_trento_3d_brings_its_spacings(bdnk, name, axes):
    run = bdnk.run(FILES / "event.ini", f"initial.file={FILES / name}", "initial.quantity=entropy")
    start = run.fields(0)
    with h5py.File(FILES / name) as file:
        event = file["event_0"][...].transpose(2, 0, 1).squeeze()
    assert abs(entropy(start) - event).max() < 1e-6 * event.max()
    assert [axis for axis in "xyz" if axis in start] == list(axes)
    assert np.diff(start["y"]) * HBAR_C == pytest.approx(1)
    assert "1 fm apart (from the attribute dxy)" in run.stderr and "warning" not in run.stderr


@pytest.mark.parametrize("write, overrides, cause", [
    (write_trento, VACUUM, "needs initial.spacing; its multiplicity suggests 0.5*fm"),
    (write_trento, TRENTO[:-1], "needs initial.quantity"),
    (write_trento, TRENTO[2:], "vacuum needs regulator.enabled"),
    (lambda bdnk: write_trento(bdnk, DENSITY[:-3]), TRENTO, "17 rows of 20"),
    (write_trento_hdf5, TRENTO, "holds 3 events, numbered from 0 to 2"),
    (lambda bdnk: write_trento(bdnk, DENSITY[:16]), TRENTO, "20 values of eta, unless it is cut"),
    (write_trento, [*VACUUM, "initial.spacing=1,5*fm"], "takes one value"),
    (write_trento, [*VACUUM, "initial.spacing=0,5*fm"], "decimal comma"),
    (lambda bdnk: write_trento(bdnk, np.ones((4, 28)), ""), VACUUM, "not the sum of the next"),
    (lambda bdnk: (bdnk.directory / "event").touch(), VACUUM, "the file is empty"),
], ids=["spacing", "quantity", "vacuum", "cut", "several", "deta", "flat", "comma", "unnamed",
        "empty"])
def test_an_event_that_lacks_something_is_refused(bdnk, write, overrides, cause):
    write(bdnk)
    (bdnk.directory / "a.ini").write_text(EVENT)
    assert cause in bdnk("check", "a.ini", *overrides, status=2).stderr


def glasma():
    """eps, u^a and pi^{ab} in GeV/fm^3, in the orthonormal frame and indexed [x][y]."""
    X, Y = np.meshgrid(x[4:-4], x[6:-6], indexing="ij")
    eps = 30 + 3 * X + Y**2
    u = np.array([0 * X, 0.2 * X, 0.3 * np.sin(Y), 0.1 * np.cos(X + Y)])
    u[0] = np.sqrt(1 + (u**2).sum(axis=0))
    rest = np.array([[0.11, 0.02, 0.01], [0.02, 0.08, -0.03], [0.01, -0.03, -0.19]])
    spatial = np.eye(3)[..., None, None] + u[1:, None] * u[1:] / (1 + u[0])
    boost = np.concatenate([u[None, 1:], spatial])
    return X, Y, eps, u, eps * np.einsum("aixy,ij,bjxy->abxy", boost, rest, boost)


def write_glasma(bdnk, columns=18):
    X, Y, eps, u, pi = glasma()
    to_coordinates = np.array([1, 1, 1, 1 / TAU])
    stress = [pi[a, b] * to_coordinates[a] * to_coordinates[b] / HBAR_C
              for a in range(4) for b in range(a, 4)]
    table = np.array([0 * X, X, Y, eps, *(u * to_coordinates[:, None, None]), *stress])[:columns]
    with open(bdnk.directory / "event", "w") as file:
        file.write(f"# dummy 1 etamax= 1 xmax= 12 ymax= 8 deta= 0 "
                   f"dx= {STEP} dy= {STEP} tau= {TAU}\n")
        for block in table.transpose(1, 2, 0):
            np.savetxt(file, block, fmt="%.15g")
            file.write("\n")


def test_ipglasma_gives_its_whole_stress_tensor(bdnk):
    """The event is conformal, and the fluid is not: the difference is its bulk pressure."""
    write_glasma(bdnk)
    start = bdnk.run(EVENT, "eos.type=hotqcd", "initial.scale=1.5", ranks=2).fields(0)
    _, _, eps, u, pi = glasma()
    for a, name in enumerate(["Ttt", "Ttx", "Tty", "Ttz"]):
        exact = 1.5 * (4 / 3 * eps * u[0] * u[a] - eps / 3 * (a == 0) + pi[0, a])
        assert abs(start[name] / HBAR_C**3 - exact.T).max() < 1e-9, name
    assert abs(start["vz"] - (u[3] / u[0]).T).max() < 1e-13


def glasma_tensor():
    _, _, eps, u, pi = glasma()
    return eps * (4 / 3 * u[:, None] * u + np.diag([-1, 1, 1, 1])[..., None, None] / 3) + pi


def departures(run):
    """The percentages in the warning about what a run has dropped."""
    return {name: float(share) for share, name in re.findall(r"([\d.]+)% in (T\w\w)", run.stderr)}


def write_kompost(bdnk, T):
    """As its EnergyMomentumTensorMapSave does."""
    X, Y = glasma()[:2]
    table = np.array([X, Y, *(T[a, a] for a in range(4)), *-T[0, 1:], -T[1, 2], -T[2, 3], -T[3, 1],
                      *[X * np.nan] * 16])
    with open(bdnk.directory / "event", "w") as file:
        for block in table.transpose(2, 1, 0):
            np.savetxt(file, block, fmt="%.15g", newline=" \n")
            file.write("\n")


@pytest.mark.parametrize("keys, kept", [
    ([ISRAEL_STEWART, "model.zeta_over_s=0.05"], 4), ([ISRAEL_STEWART], 1), ([], 1),
    (["model.equations=euler"], 0)], ids=["israel_stewart", "no bulk", "bdnk", "euler"])
def test_komposts_tensor_starts_every_fluid(bdnk, keys, kept):
    """So many of the tensor's rows are kept, and the warning has the measure of the others."""
    _, _, eps, u, _ = glasma()
    write_kompost(bdnk, glasma_tensor())
    run = bdnk.run(EVENT, "eos.type=hotqcd", "initial.scale=1.5", *keys, ranks=1 + (kept == 0))
    start, expected = run.fields(0), {}
    for a in range(4):
        for b in range(a, 4):
            name = f"T{'txyz'[a]}{'txyz'[b]}"
            gap = abs(start[name] - 1.5 * HBAR_C**3 * glasma_tensor()[a, b].T)
            assert (gap.max() < 1e-10) == (a < kept), name
            if a >= kept:
                expected[name] = 100 * gap.sum() / start["Ttt"].sum()
    assert departures(run) == pytest.approx(expected, rel=0.05)
    if keys != [ISRAEL_STEWART]:
        assert abs(start["eps"] / HBAR_C**3 / eps.T - 1.5).max() < 1e-10
        assert abs(start["vx"] - (u[1] / u[0]).T).max() < 1e-12


def test_a_tensor_without_a_landau_frame_keeps_its_energy_and_momentum(bdnk):
    """There is none where 2 |Ttx| > Ttt + Txx. One row is vacuum."""
    T = glasma_tensor()
    T[..., 0, :] = 0
    T[..., 1, :] = np.array([[9, 6, 0, 0], [6, 1, 0, 0], [0, 0, 4, 0], [0, 0, 0, 4]])[..., None]
    write_kompost(bdnk, T)
    run = bdnk.run(EVENT, "regulator.enabled=on", ISRAEL_STEWART)
    start = run.fields(0)
    for a, name in enumerate(["Ttt", "Ttx"]):
        assert abs(start[name] / HBAR_C**3 - T[0, a].T).max() < 1e-7
    assert departures(run).keys() == {"Txx", "Tyy", "Tzz"}


def test_komposts_time_is_compared_with_the_start(bdnk):
    message = bdnk.run(FILES / "event.ini").stderr
    assert "1.2 fm (from line 1)" in message
    assert re.search(r"warning: .* is from t = .* \(1.2 fm\), but time.start", message)
    assert "is from t" not in bdnk.run(FILES / "event.ini", "time.start=1.2*fm",
                                       "time.end=1.3*fm").stderr


@pytest.mark.parametrize("keys", [[], ["model.eta_over_s=0", "model.zeta_over_s=0.1"]])
def test_israel_stewart_keeps_the_energy_of_a_stress_that_it_cannot_have(bdnk, keys):
    """A perfect conformal fluid with eps = 2 GeV/fm^3 and u^x = 1, and then one with shear too."""
    start = bdnk.run(FILES / "event.ini", f"initial.file={FILES / 'glasma_moving.dat'}",
                     "grid.boundary=periodic", ISRAEL_STEWART, *keys).fields(0)
    assert start["Ttt"] / HBAR_C**3 == pytest.approx(14 / 3, rel=1e-10)
    assert start["Ttx"] / HBAR_C**3 == pytest.approx(8 / 3 * 2**0.5, rel=1e-10)
    write_glasma(bdnk)
    start = bdnk.run(EVENT, "eos.type=hotqcd", ISRAEL_STEWART, *keys).fields(0)
    for a, name in enumerate(["Ttt", "Ttx", "Tty", "Ttz"]):
        assert abs(start[name] / HBAR_C**3 - glasma_tensor()[0, a].T).max() < 1e-9, name


def test_the_older_ipglasma_file_has_flow_alone(bdnk):
    write_glasma(bdnk, columns=11)
    path = bdnk.directory / "event"
    rows = np.loadtxt(path)
    rows[:, 4] = np.sqrt(1 + rows[:, 5]**2 + rows[:, 6]**2)
    np.savetxt(path, rows)
    start = bdnk.run(EVENT, "initial.format=ipglasma").fields(0)
    assert "vz" not in start
    assert abs(start["vy"].T.ravel() - rows[:, 6] / rows[:, 4]).max() < 1e-13
    assert abs(start["eps"].T.ravel() / HBAR_C**3 / rows[:, 3] - 1).max() < 1e-13
