"""Deep ladders: on which ranks their levels run, and which steps they take."""
import re

import h5py
import numpy as np
import pytest

from harness import SLOW, assert_identical
from problems import CASES, GAUSSIAN

STIFF = CASES / "stiff_ladder.ini"
WAVE = ["grid.x=0, 40", "initial.eps=1 + 0.3*cos(pi*x/20)", "initial.vx=0.1*sin(pi*x/20)"]


def placement(bdnk, source, ranks, *overrides):
    """The ranks of each level, as `check` tells them."""
    lines = re.findall(r"# level .*", bdnk("check", source, *overrides, "--ranks", ranks).stdout)
    found = [re.search(r"on ranks? (\d+)(?: to (\d+))?", line) for line in lines]
    return [set(range(int(m[1]), int(m[2] or m[1]) + 1) if m else range(ranks)) for m in found]


def assert_same_series(one, other):
    names = sorted(path.name for path in one.path.glob("history*.csv"))
    assert len(names) == one.summary["levels"]
    for name in names:
        ours, theirs = (np.loadtxt(run.path / name, delimiter=",", skiprows=1)
                        for run in (one, other))
        np.testing.assert_allclose(theirs, ours, rtol=1e-11, atol=1e-11)
    np.testing.assert_allclose(other.order("eps"), one.order("eps"), rtol=1e-11)


def test_six_levels_from_eight_cells_run_on_seven_ranks_and_resume_on_three(bdnk):
    deep = [*WAVE, "grid.cells=8", "ladder.levels=6", "grid.boundary=periodic", "output.every=5"]
    alone = bdnk.run(GAUSSIAN, *deep)
    shared = bdnk.run(GAUSSIAN, *deep, f"time.max_steps={alone.summary['steps'] * 2 // 3}", ranks=7)
    assert shared.summary["status"] == "stopped" and len(shared.snapshots) == 2
    bdnk("resume", shared.path, ranks=3)
    assert_identical(alone, shared)
    assert_same_series(alone, shared)


@pytest.mark.parametrize("overrides", [
    ["grid.cells=301", "ladder.levels=5", "grid.boundary=reflecting, fixed", "time.end=1",
     "initial.vy=0.1*sin(pi*x/80)*cos(t)"],
    ["grid.y=0, 30", "grid.cells=5, 7", "ladder.levels=4", "grid.boundary_y=periodic", "time.end=2",
     "initial.vy=0.1*sin(pi*y/15)", "scheme.formulation=compact"]], ids=["1D", "2D"])
def test_levels_side_by_side_keep_their_bits(bdnk, overrides):
    alone = bdnk.run(GAUSSIAN, *WAVE, *overrides)
    *coarser, second, finest = placement(bdnk, "run1.ini", 4, *WAVE, *overrides)
    assert len(finest) == 4 and len(second) > 1 and not any(second & ranks for ranks in coarser)
    shared = bdnk.run(GAUSSIAN, *WAVE, *overrides, ranks=4)
    assert_identical(alone, shared)
    assert_same_series(alone, shared)


def test_only_the_finest_level_limits_the_ranks(bdnk):
    levels = placement(bdnk, STIFF, 256, "ladder.levels=12")
    assert len(levels[-1]) == 256 and len(levels[0]) == 1
    assert not levels[-2] & levels[-3] and len(levels[-2] | levels[-3]) > 200
    refusal = bdnk("check", STIFF, "ladder.levels=2", "--ranks", 101, status=2).stderr
    assert "finest level's 200 cells" in refusal and "use 100" in refusal


def steps_by_level(output):
    return [int(output.level_history(level)["step"][-1])
            for level in range(output.summary["levels"])]


@pytest.mark.parametrize("end", [3, pytest.param(60, marks=SLOW)])
def test_a_coarse_levels_relaxation_does_not_shorten_the_finest_steps(bdnk, end):
    short = [f"time.end={end}", f"output.every={end}", f"output.series_every={end}"]
    steps = steps_by_level(bdnk.run(STIFF, *short))
    alone = bdnk.run(STIFF, *short, "grid.cells=12800", "ladder.levels=1").summary["steps"]
    assert steps[-1] == alone and steps[0] > 4 * alone / 128
    said = re.findall(r"about (\d+) steps", bdnk("check", STIFF, *short).stdout)
    np.testing.assert_allclose(np.array(said, int), steps, rtol=0.2)


def test_every_bound_halves_across_the_finest_three_levels(bdnk):
    stiff = ["time.end=10", "output.every=10", "output.series_every=10", "grid.cells=25",
             "ladder.levels=5"]
    steps = steps_by_level(bdnk.run(STIFF, *stiff))
    np.testing.assert_allclose(np.divide(steps, steps[2]), [1, 1, 1, 2, 4], rtol=0.02)
    assert steps_by_level(bdnk.run(STIFF, *stiff, "time.max_dt=0.01")) == [
        1000 * 2**level for level in range(5)]


def test_bounds_that_are_kept_for_some_steps_still_hold(bdnk):
    """Sound steepens and speeds up. Each step is within 2% of the Courant limit of its state."""
    keys = [*WAVE, "grid.cells=400", "grid.boundary=periodic", "model.eta_over_s=0.3",
            "output.every=none", "output.series_every=none", "time.end=1000"]
    run = bdnk.run(GAUSSIAN, *keys, "time.max_steps=0")
    for steps in 3, 50, 61, 100, 207:
        bdnk("resume", run.path, f"time.max_steps={steps}")
        with h5py.File(run.path / "checkpoint.h5") as file:
            v = abs(file["level_0/C_x"][...] / file["level_0/C_t"][...]).max()
            dt = float(re.search(r"level_0/dt = (\S+)", file["ledger"][()].decode())[1])
        c_plus = 0.8484
        assert dt == pytest.approx(0.5 * 0.1 * (1 + v * c_plus) / (v + c_plus), rel=0.02)


def test_a_failure_between_two_reductions_is_told_as_on_one_rank(bdnk):
    """The fluid slowly heats beyond the range of its viscosity, while the bounds hardly change."""
    heated = ["grid.cells=6001", "initial.eps=1", "initial.vx=-0.1*tanh(x/10)",
              "model.eta_over_s=T < 0.568 ? 0.1 : -1", "output.series_every=none"]
    alone, shared = (bdnk.run(GAUSSIAN, *heated, ranks=ranks, status=1) for ranks in (1, 3))
    causes = [run.summary["reason"].partition(". Before that")[0] for run in (alone, shared)]
    assert "unphysical state at t" in causes[0] == causes[1]
    assert 0 < shared.summary["steps"] - alone.summary["steps"] < 16
