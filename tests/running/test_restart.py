"""A run that is stopped and resumed must equal the run that was never stopped."""
import os
import random
import shutil
import signal

import h5py
import numpy as np
import pytest

from harness import Output, assert_identical
from interruptions import Background, assert_same_run, datasets, digests, modified
from problems import ENDLESS, GAUSSIAN, LADDER

VORTEX = """
[grid]
x = 0, 20
y = 0, 16
cells = 20, 17
boundary_x = periodic
boundary_y = reflecting, outflow
[initial]
eps = 1 + 0.2*cos(pi*x/10)*cos(pi*y/16)
vx = 0.2*cos(pi*y/8)
vy = 0.1*sin(pi*x/10)*sin(pi*y/16)
[ladder]
levels = 2
[time]
end = 3
[output]
every = 1.1
"""

# The metric and the ghost points both depend on time.
EXPANDING = """
[model]
zeta_over_s = 0.01*T
[eos]
type = linear
cs2 = 0.3
[spacetime]
metric = flrw
scale_factor = 1 + 0.05*t
[grid]
x = -10, 10
cells = 61
boundary = fixed
[initial]
eps = (1 + 0.2*exp(-x^2/9))/(1 + 0.05*t)^3.9
[scheme]
reconstruction = weno5
[time]
start = 1
end = 5
"""

BURGERS = """
[model]
equations = burgers
damping = 0.5
[grid]
x = 0, 2*pi
cells = 64
boundary = periodic
[initial]
u = sin(x)
[ladder]
levels = 3
[time]
end = 2
"""


def finish_in_stages(bdnk, source, stages, *overrides):
    """Stops after each (ranks, steps) of `stages`; the last has no steps, and goes to the end."""
    (ranks, steps), *middle, (last_ranks, _) = stages
    run = bdnk.run(source, *overrides, f"time.max_steps={steps}", ranks=ranks)
    assert (run.summary["status"], run.summary["steps"]) == ("stopped", steps)
    for ranks, more in middle:
        bdnk("resume", run.path, f"time.max_steps={more}", ranks=ranks)
        steps += more
        assert (run.summary["status"], run.summary["steps"]) == ("stopped", steps)
    bdnk("resume", run.path, ranks=last_ranks)
    return run


def test_ladder_resumed_on_other_ranks(bdnk):
    run = finish_in_stages(bdnk, LADDER, [(4, 13), (2, 31), (1, 1), (3, None)])
    assert_same_run(run, bdnk.run(LADDER))
    expected = [*(0.7 * np.arange(15)), 10]
    assert run.history["t"] == pytest.approx(expected, abs=1e-12)
    assert run.order("eps")[0][-15:] == pytest.approx(expected[1:], abs=1e-12)


@pytest.mark.validation
@pytest.mark.parametrize("seed", range(5))
def test_ladder_stopped_at_random_steps(bdnk, seed):
    larger = "grid.cells=1501", "ladder.levels=4"
    unbroken = bdnk.run(LADDER, *larger)
    stops = sorted(random.Random(seed).sample(range(1, unbroken.summary["steps"]), 6))
    stages = [*zip([4, 2, 1, 3, 2, 1], np.diff([0, *stops])), (3, None)]
    assert_same_run(finish_in_stages(bdnk, LADDER, stages, *larger), unbroken)


@pytest.mark.validation
def test_stop_after_every_step(bdnk):
    """This includes the steps that land on a row, on a snapshot and on both."""
    short = "time.end=1.4", "output.every=0.6", "output.series_every=0.2"
    unbroken = bdnk.run(LADDER, *short)
    stages = [(1, 1)] * unbroken.summary["steps"]
    assert_same_run(finish_in_stages(bdnk, LADDER, stages, *short), unbroken)


@pytest.mark.parametrize("source, overrides, ranks", [
    pytest.param(VORTEX, [], (4, 3), id="2D"),
    pytest.param(EXPANDING, [], (1, 2), id="expanding"),
    pytest.param(BURGERS, [], (1, 1), id="burgers"),
    pytest.param(LADDER, ["model.equations=euler"], (1, 1), id="euler"),
])
def test_other_models(bdnk, source, overrides, ranks):
    run = finish_in_stages(bdnk, source, [(ranks[0], 7), (ranks[1], None)], *overrides)
    assert_same_run(run, bdnk.run(source, *overrides))


def test_checkpoint_needs_no_other_file(bdnk, tmp_path):
    """The tables and the input are deleted, and the directory is moved."""
    x, T = np.linspace(-20, 20, 161), np.linspace(0.05, 1.2, 300)
    np.savetxt(tmp_path / "start.txt", np.c_[x, 1 + 0.3 * np.exp(-x**2 / 25) + 0.01 * x],
               header="x eps")
    np.savetxt(tmp_path / "eos.txt", np.c_[T, 12 * T**4 + T**3, 4 * T**4 + T**3 / 2],
               header="T eps P")
    source = tmp_path / "tables.ini"
    source.write_text("[eos]\ntype = table\nfile = eos.txt\ntemperature_unit = GeV\n"
                      "density_unit = GeV^4\n[grid]\nx = -20, 20\ncells = 81\nboundary = fixed\n"
                      "[initial]\nfile = start.txt\n[ladder]\nlevels = 2\n[time]\nend = 6\n")
    unbroken = bdnk.run(source)
    moved = bdnk.run(source, "time.max_steps=9").path.rename(tmp_path / "moved here")
    for name in "start.txt", "eos.txt", "tables.ini":
        (tmp_path / name).unlink()
    bdnk("resume", moved, "time.max_steps=9", ranks=2)
    bdnk("resume", moved)
    assert_same_run(Output(moved), unbroken)


def test_output_later_than_the_checkpoint_is_replaced(bdnk, tmp_path):
    unbroken = bdnk.run(LADDER)
    run = bdnk.run(LADDER, "time.max_steps=20")
    shutil.copy(run.path / "checkpoint.h5", tmp_path / "early.h5")
    bdnk("resume", run.path, "output.every=0.5")
    assert len(run.snapshots) > len(unbroken.snapshots)
    shutil.copy(tmp_path / "early.h5", run.path / "checkpoint.h5")
    with open(run.path / "history.csv", "a") as history:
        history.write("10.7,1")
    bdnk("resume", run.path)
    assert_same_run(run, unbroken)


def test_finished_run_is_left_alone_or_extended(bdnk):
    cadence = "output.every=2", "output.series_every=0.5"
    run = bdnk.run(LADDER, *cadence, "time.end=6")
    before = digests(run.path, "snapshot*"), digests(run.path, "*.csv")
    bdnk("resume", run.path)
    assert run.summary["status"] == "finished"
    assert (digests(run.path, "snapshot*"), digests(run.path, "*.csv")) == before
    bdnk("resume", run.path, "time.end=10", ranks=2)
    assert_same_run(run, bdnk.run(LADDER, *cadence))


def times_of_snapshots(run):
    return [run.fields(index)["t"] for index in range(len(run.snapshots))]


def test_extension_keeps_the_default_cadence(bdnk):
    run = bdnk.run(GAUSSIAN, "time.end=5")
    bdnk("resume", run.path, "time.end=6.2")
    assert times_of_snapshots(run) == pytest.approx([*np.arange(0, 6.1, 0.5), 6.2], abs=1e-12)


def test_new_cadences_continue_the_numbering(bdnk):
    run = bdnk.run(LADDER, "time.end=4", "output.every=2", "output.series_every=1")
    bdnk("resume", run.path, "time.end=10", "output.every=3", "output.series_every=2.5",
         "time.max_steps=5")
    bdnk("resume", run.path)
    assert [path.name for path in run.snapshots] == [f"snapshot_{k:05}.h5" for k in range(6)]
    assert times_of_snapshots(run) == [0, 2, 4, 6, 9, 10]
    assert list(run.history["t"]) == [0, 1, 2, 3, 4, 5, 7.5, 10]


def test_changes_of_physics_or_grid_are_refused(bdnk):
    run = bdnk.run(LADDER, "constants.a=0.4", "initial.eps=0.1 + a*exp(-x^2/25)",
                   "time.max_steps=60")
    before = digests(run.path)
    for change in ["model.eta_over_s=0.1", "model.frame=F1", "eos.alpha=12", "constants.a=0.5",
                   "grid.cells=601", "grid.boundary=periodic", "ladder.levels=2",
                   "scheme.theta=2", "time.start=1", "time.end=0.5"]:
        assert change.split("=")[0] in bdnk("resume", run.path, change, status=2).stderr
    assert digests(run.path) == before


@pytest.mark.parametrize("key, lower, higher", [("scheme.cfl", "1/4", 0.3),
                                                ("time.max_dt", 0.05, "none")])
def test_resume_may_only_shorten_the_step(bdnk, key, lower, higher):
    """After one tiny step, the run follows one that had the shorter step all along."""
    unbroken = bdnk.run(LADDER, f"{key}={lower}")
    run = bdnk.run(LADDER, "time.end=1e-9")
    bdnk("resume", run.path, f"{key}={lower}", "time.end=10", "time.max_steps=30")
    assert key in bdnk("resume", run.path, f"{key}={higher}", status=2).stderr
    bdnk("resume", run.path, ranks=2)
    assert run.summary["steps"] == unbroken.summary["steps"] + 1
    np.testing.assert_allclose(run.fields()["eps"], unbroken.fields()["eps"], rtol=1e-8)


def assert_stopped_where_it_says(bdnk, path, *overrides):
    """The checkpoint is that of a run told to stop at the same step, and no output was added."""
    run = Output(path)
    assert run.summary["status"] == "stopped"
    assert len(run.snapshots) == len(run.history) == 1
    twin = bdnk.run(GAUSSIAN, *ENDLESS, *overrides, f"time.max_steps={run.summary['steps'] + 3}")
    bdnk("resume", path, "time.max_steps=3", "time.wall_limit=none")
    assert run.summary["time"] == twin.summary["time"]
    for output in run, twin:
        bdnk("resume", output.path, f"time.end={twin.summary['time'] + 1}")
    assert_identical(run, twin)


@pytest.mark.parametrize("number, ranks, target", [
    (signal.SIGUSR1, 2, "launcher"),
    (signal.SIGUSR1, 3, "one rank"),
    (signal.SIGTERM, 1, "one rank"),
])
def test_signal_stops_in_order(bdnk, tmp_path, number, ranks, target):
    (tmp_path / "run.ini").write_text(GAUSSIAN)
    with Background(bdnk.command("run", "run.ini", *ENDLESS, ranks=ranks), tmp_path) as job:
        job.wait_for((tmp_path / "run" / "checkpoint.h5").exists)
        os.kill(job.process.pid if target == "launcher" else max(job.ranks()), number)
        assert job.finish() == 0, job.output
    assert_stopped_where_it_says(bdnk, tmp_path / "run")


def test_wall_limit_stops_in_order_and_is_inherited(bdnk):
    run = bdnk.run(GAUSSIAN, *ENDLESS, "time.wall_limit=0:00:01", ranks=2)
    assert "wall" in run.summary["reason"]
    bdnk("resume", run.path)
    assert "wall" in run.summary["reason"]
    assert_stopped_where_it_says(bdnk, run.path)


def test_checkpoints_follow_the_clock(bdnk, tmp_path):
    """They come between output times too, and a killed job leaves no lock."""
    (tmp_path / "run.ini").write_text(GAUSSIAN)
    run, seen = Output(tmp_path / "run"), {None}
    command = bdnk.command("run", "run.ini", *ENDLESS, "output.checkpoint_minutes=0.002")
    with Background(command, tmp_path) as job:
        job.wait_for(lambda: seen.add(modified(run.path / "checkpoint.h5")) or len(seen) > 3)
    bdnk("resume", run.path, "time.max_steps=1")
    assert run.summary["steps"] > 1
    assert_stopped_where_it_says(bdnk, run.path)


def test_two_jobs_cannot_share_a_directory(bdnk, tmp_path):
    (tmp_path / "run.ini").write_text(GAUSSIAN)
    directory = tmp_path / "run"
    with Background(bdnk.command("run", "run.ini", *ENDLESS), tmp_path) as job:
        job.wait_for(lambda: all((directory / name).exists()
                                 for name in ("checkpoint.h5", "snapshot_00000.h5")))
        before = digests(directory, "*.h5")
        assert "another" in bdnk("resume", "run", ranks=2, status=2).stderr
        assert "another" in bdnk("run", "run.ini", "--overwrite", status=2).stderr
        assert digests(directory, "*.h5") == before
        job.process.send_signal(signal.SIGUSR1)
        assert job.finish() == 0, job.output


def test_overwrite_removes_only_its_own_files(bdnk, tmp_path):
    run = bdnk.run(LADDER)
    foreign = ["notes.txt", "snapshot_final.h5", "snapshot_00001.h5.bak", "snapshot_00001.png",
               "checkpoint_copy.h5", "history_old.csv", "draft.tmp", ".job", "plots/summary.json",
               "history.csv.tmp", "checkpoint.h5.tmp", "snapshot_00001.h5.tmp"]
    (run.path / "plots").mkdir()
    for name in foreign:
        (run.path / name).write_text(name)
    again = "run", "run1.ini", "ladder.levels=1", "output.every=5"

    before = digests(run.path, "*.*")
    assert "--overwrite" in bdnk(*again, status=2).stderr
    bdnk(*again, "grid.cells=-1", "--overwrite", status=2)
    assert digests(run.path, "*.*") == before

    unfinished = run.path / "checkpoint.h5.bdnk-0123456789abcdef.tmp"
    unfinished.touch()
    bdnk(*again, "--overwrite", "time.max_steps=3")
    assert not unfinished.exists()
    bdnk("resume", run.path)
    assert [(run.path / name).read_text() for name in foreign] == foreign
    assert len(list(run.path.glob("snapshot_0*.h5"))) == 3
    assert not (run.path / "convergence.csv").exists()


def test_overwrite_spares_the_snapshot_that_it_starts_from(bdnk):
    run = bdnk.run(GAUSSIAN)
    before = datasets(run.snapshots[-1])
    start = run.snapshots[-1]
    result = bdnk("run", "run1.ini", f"initial.file={start}", "--overwrite", status=2)
    assert start.name in result.stderr
    assert datasets(start) == before


def test_directory_name_stays_text(bdnk, tmp_path):
    """ROMIO takes what precedes a colon for the name of a file system."""
    name = "run 12:30 #1; é%s"
    (tmp_path / "run.ini").write_text(LADDER)
    bdnk("run", "run.ini", f"output.directory={name}", "time.max_steps=9", ranks=2)
    bdnk("resume", name, ranks=2)
    with h5py.File(Output(tmp_path / name).snapshots[-1]) as file:
        assert file.attrs["time"] == 10
