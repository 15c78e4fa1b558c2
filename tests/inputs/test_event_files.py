"""The events of TRENTo and IP-Glasma, read as those programs write them."""
import h5py
import numpy as np
import pytest

from exact import HBAR_C
from harness import assert_identical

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

x = (np.arange(SIZE) + 0.5) * STEP - SIZE * STEP / 2


def blob(x, y):
    return 90 * np.maximum(0, 1 - ((x - 0.5) / 4)**2 - (y / 3)**2)**4


DENSITY = blob(x, x[:, None])


def write_trento(bdnk, values=DENSITY):
    header = f"event 0\nb     = 8\nnpart = 187\nmult  = {DENSITY.sum() * STEP**2:.10g}"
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


@pytest.mark.parametrize("write, overrides, cause", [
    (write_trento, VACUUM, "needs initial.spacing; its multiplicity suggests 0.5*fm"),
    (write_trento, TRENTO[:-1], "needs initial.quantity"),
    (write_trento, TRENTO[2:], "vacuum needs regulator.enabled"),
    (lambda bdnk: write_trento(bdnk, DENSITY[:-3]), TRENTO, "17 rows of 20"),
    (write_trento_hdf5, TRENTO, "holds 3 events, numbered from 0 to 2"),
], ids=["spacing", "quantity", "vacuum", "cut", "several"])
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
