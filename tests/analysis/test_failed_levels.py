"""When a coarse level fails, the finer ones go on."""
import csv

import h5py
import numpy as np

from interruptions import datasets
from problems import DOOMED, GAUSSIAN

# The coarsest grid has one point within the velocity's rise.
STEEP = ["grid.cells=76", "initial.vx=0.9*tanh(x/1.5)", "scheme.reconstruction=mc"]


def test_finer_levels_outlive_a_coarse_one(bdnk):
    run = bdnk.run(GAUSSIAN, *STEEP, "ladder.levels=4")
    assert run.stderr.count("warning: level 0 has failed") == 1
    assert "level 0 failed at t = " in run.stderr.partition("overall")[2]
    assert run.summary["status"] == "finished"
    assert list(run.summary["validity"]["failed_levels"]) == ["0"]
    with h5py.File(run.snapshots[0]) as first, h5py.File(run.snapshots[-1]) as last:
        assert "level_0" in first and "level_0" not in last and "level_1" in last
    with open(run.path / "convergence.csv") as file:
        assert {row["cells"] for row in csv.DictReader(file) if row["t"] == "10"} == {"151"}

    without = bdnk.run(GAUSSIAN, *STEEP[1:], "grid.cells=151", "ladder.levels=3")
    np.testing.assert_allclose(run.fields()["eps"], without.fields()["eps"], rtol=0.01)

    broken = bdnk.run(GAUSSIAN, *STEEP, "ladder.levels=4", "time.max_steps=30", ranks=3)
    assert "has failed" not in bdnk("resume", broken.path, ranks=2).stderr
    assert [datasets(path) for path in broken.snapshots] == [
        datasets(path) for path in run.snapshots]
    assert broken.summary["validity"]["failed_levels"] == run.summary["validity"]["failed_levels"]


def test_two_levels_that_are_left_give_no_order(bdnk):
    validity = bdnk.run(GAUSSIAN, *STEEP, "ladder.levels=3").summary["validity"]
    assert validity["order"]["observed"] is None and validity["overall"] != "good"


def test_the_finest_levels_failure_is_the_runs(bdnk):
    assert bdnk.run(GAUSSIAN, *STEEP, status=1).summary["status"] == "failed"


def test_bad_boundary_data_end_a_ladder_at_once(bdnk):
    run = bdnk.run(GAUSSIAN, *DOOMED, "ladder.levels=3", ranks=2, status=1)
    assert "on a fixed boundary" in run.stderr and "go on" not in run.stderr
