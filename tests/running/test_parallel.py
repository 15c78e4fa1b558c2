"""The result does not depend on the number of ranks."""
import os
import re
import subprocess

import numpy as np
import pytest

from harness import BINARY, TIMEOUT, assert_identical
from problems import GAUSSIAN

FLOW = ["initial.eps=1 + 0.3*cos(pi*x/75)", "initial.vx=0.3 + 0.2*sin(pi*x/25)"]
SWIRL = ["grid.x=0, 10", "grid.y=0, 12", "time.end=1", "initial.vx=0.2*sin(pi*y/6)",
         "initial.eps=1 + 0.3*cos(pi*x/5 + pi*y/6)"]
CUBE = [*SWIRL, "grid.z=0, 8", "initial.vy=0.1*cos(pi*z/4)", "grid.boundary_z=periodic",
        "grid.boundary_y=reflecting, fixed"]
CASES = {
    "ladder": ["grid.cells=203", "ladder.levels=3"],
    # On one or two ranks the stages cross this line together; on more they do not.
    "long periodic line": [*FLOW, "grid.cells=9001", "grid.boundary=periodic", "time.end=1"],
    "long line, rk4": [*FLOW, "grid.cells=8450", "scheme.reconstruction=weno5", "time.end=1",
                       "grid.boundary=fixed, reflecting"],
    "two cells a rank": ["grid.cells=8", "grid.boundary=reflecting", "ladder.levels=2", *FLOW],
    "black hole": ["spacetime.metric=schwarzschild", "grid.x=1.5, 9", "grid.cells=77",
                   "eos.type=hotqcd", "initial.T=0.3", "grid.boundary=outflow, fixed",
                   "model.eta_over_s=0.01", "time.end=1", "scheme.integrator=rk3"],
    "euler in 2D": [*SWIRL, "model.equations=euler", "eos.type=hotqcd", "grid.cells=37, 41"],
    "milne in 2D": [*SWIRL, "spacetime.metric=milne", "time.start=0.8", "grid.cells=139, 7",
                    "initial.vz=0.1", "grid.boundary=periodic", "scheme.reconstruction=weno5"],
    "3D": [*CUBE, "grid.cells=11, 19, 18"],
    "3D, large halos": [*CUBE, "grid.cells=45, 19, 12"],
}


@pytest.mark.parametrize("case", CASES)
def test_fields_are_bit_identical(bdnk, case):
    alone = bdnk.run(GAUSSIAN, "output.every=5", *CASES[case])
    for ranks in 2, 3, 4:
        shared = bdnk.run(GAUSSIAN, "output.every=5", *CASES[case], ranks=ranks)
        assert_identical(alone, shared)
        assert shared.summary["ranks"] == ranks
        assert shared.summary["validity"]["front"] == alone.summary["validity"]["front"]
        for name in alone.history.dtype.names:
            np.testing.assert_allclose(shared.history[name], alone.history[name], rtol=1e-12,
                                       atol=1e-13 * alone.history["energy"][0])


@pytest.mark.parametrize("ranks", [3, 4])
def test_halos_hold_the_neighbours_values(ranks):
    subprocess.run(["mpirun", "-n", str(ranks), BINARY.with_name("test_partition")], check=True,
                   timeout=TIMEOUT, stdin=subprocess.DEVNULL)


@pytest.mark.validation
@pytest.mark.parametrize("ranks, overrides", [(8, [*CUBE, "grid.cells=25, 11, 12"]),
                                              (32, ["grid.cells=131", "ladder.levels=6"])])
def test_many_ranks(bdnk, ranks, overrides):
    """The first case is divided 2 x 2 x 2."""
    assert_identical(bdnk.run(GAUSSIAN, *overrides), bdnk.run(GAUSSIAN, *overrides, ranks=ranks))


@pytest.mark.parametrize("isa", ["baseline", "avx2"])
@pytest.mark.parametrize("case", ["long periodic line", "black hole", "3D"])
def test_narrower_instruction_sets(bdnk, isa, case):
    narrow = dict(env={**os.environ, "BDNK_ISA": isa})
    alone = bdnk.run(GAUSSIAN, "output.every=5", *CASES[case], **narrow)
    assert alone.summary["instruction_set"] in (isa, "baseline")
    assert_identical(alone, bdnk.run(GAUSSIAN, "output.every=5", *CASES[case], ranks=3, **narrow))
    widest = bdnk.run(GAUSSIAN, "output.every=5", *CASES[case])
    np.testing.assert_allclose(alone.fields()["eps"], widest.fields()["eps"], rtol=1e-10)


@pytest.mark.parametrize("integrator", ["rk2", "rk3", "rk4"])
def test_periodic_grid_conserves_energy_and_momentum(bdnk, integrator):
    output = bdnk.run(GAUSSIAN, *FLOW, "grid.boundary=periodic", "grid.cells=1001", "time.end=200",
                      f"scheme.integrator={integrator}", ranks=3)
    first, last = output.fields(0), output.fields()
    for total, density in ("energy", "Ttt"), ("momentum_x", "Ttx"):
        assert abs(last[density].sum() - first[density].sum()) < 1e-12 * first["Ttt"].sum()
        assert np.ptp(output.history[total]) < 1e-12 * output.history["energy"][0]
        assert output.history[total][0] == pytest.approx(150 * first[density].mean(), rel=1e-13)


def test_norms_are_those_of_the_snapshots(bdnk):
    output = bdnk.run(GAUSSIAN, "ladder.levels=4", ranks=3)
    table = np.genfromtxt(output.path / "convergence.csv", delimiter=",", names=True, dtype=None,
                          encoding=None)
    rows, levels = table[table["t"] == 10], output.levels()
    assert sorted(rows["field"]) == sorted(2 * ["eps", "vx", "Ttt", "Ttx", "Txx"])
    for row in rows:
        first = [301, 601].index(row["cells"])
        coarse, medium, fine = (levels[first + n][row["field"]][::2**n] for n in range(3))
        assert row["L1_coarse"] == pytest.approx(abs(coarse - medium).mean(), rel=1e-12)
        assert row["L2_fine"] == pytest.approx(np.sqrt(np.mean((medium - fine)**2)), rel=1e-12)
        assert row["Q"] == pytest.approx(np.log2(row["L1_coarse"] / row["L1_fine"]), rel=1e-12)


UNSANITIZED = pytest.mark.skipif("ASAN_OPTIONS" in os.environ,
                                 reason="the sanitizer keeps memory of its own")


def memory_used(bdnk, *overrides, ranks=1):
    summary = bdnk.run(GAUSSIAN, *overrides, "time.max_steps=1", ranks=ranks).summary
    return summary["peak_memory_bytes"] - summary["startup_memory_bytes"]


@UNSANITIZED
def test_memory_falls_with_the_ranks(bdnk):
    one, two, four = (memory_used(bdnk, "grid.cells=1200001", ranks=n) for n in (1, 2, 4))
    assert one < 200 * 1200001 and two < 0.65 * one and four < 0.7 * two


@UNSANITIZED
@pytest.mark.parametrize("overrides", [
    ["model.equations=euler", "grid.cells=2000001"],
    ["scheme.formulation=compact", "grid.y=0, 75", "grid.cells=1001, 1001"],
    ["model.equations=israel_stewart", "grid.y=0, 75", "grid.z=0, 75", "grid.cells=72, 72, 72"]])
def test_check_knows_the_peak_of_memory(bdnk, overrides):
    """That includes the making of the initial state, which must not take as much again."""
    used = memory_used(bdnk, *overrides, "output.fields=eps")
    said = re.search(r"memory: (\S+) MB", bdnk("check", "run1.ini", *overrides).stdout)[1]
    assert abs(used / 1e6 - float(said)) < 25


@pytest.mark.parametrize("isa", ["avx2", "avx512"])
def test_a_points_place_in_its_vector_changes_no_field(bdnk, monkeypatch, isa):
    monkeypatch.setenv("BDNK_ISA", isa)
    keys = "grid.cells=1001", "initial.vy=0.2*sin(x/9)", "time.end=1", "output.every=1"
    assert_identical(bdnk.run(GAUSSIAN, *keys), bdnk.run(GAUSSIAN, *keys, ranks=3))
