"""Kills, full disks, damaged files and impossible requests cost no result and give no wrong one."""
import itertools
import os
import random
import re
import shutil
import signal
import subprocess
import time

import h5py
import pytest

from harness import Output
from interruptions import (Background, SmallDisk, assert_same_rows, assert_same_run,
                           assert_snapshots_whole, digests, wait_until)
from problems import DOOMED, ENDLESS, GAUSSIAN, LADDER

validation = pytest.mark.validation


def attempt(command, directory):
    """The status and the messages of a command, once all its ranks have ended."""
    with Background(command, directory) as job:
        return job.finish(), job.output


def start_or_resume(source, directory):
    if (directory / "checkpoint.h5").exists():
        return "resume", directory
    return "run", source, f"output.directory={directory}", "--overwrite"


def kill_at_random(job, directory, chance):
    """Kills every process of a job. Returns whether a checkpoint was being written."""
    def writing():
        return not leftovers.issuperset(directory.glob("checkpoint.h5.*.tmp"))

    leftovers = set(directory.glob("checkpoint.h5.*.tmp"))
    moment = chance.choice(["start-up", "any", "any", "checkpoint", "checkpoint"])
    if moment != "start-up":
        wait_until(lambda: writing() or not job.running, pause=0.0005)
    time.sleep(chance.uniform(0, 0.8 if moment == "start-up" else 0.2))
    if moment == "checkpoint":
        wait_until(lambda: writing() or not job.running, pause=0.0005)
        time.sleep(chance.uniform(0, 0.005))
    assert job.process.poll() in (None, 0), job.output
    job.kill()
    return writing()


@pytest.mark.parametrize("kills, in_checkpoints", [(5, 2), pytest.param(50, 10, marks=validation)])
def test_random_kills(bdnk, tmp_path, kills, in_checkpoints):
    source = tmp_path / "ladder.ini"
    source.write_text(LADDER.replace("301", "3001") + "checkpoint_minutes = 0.0005\n")
    unbroken = bdnk.run(source, "output.checkpoint_minutes=30")
    run, chance, hits = Output(tmp_path / "killed"), random.Random(4), []
    while len(hits) < kills or sum(hits) < in_checkpoints:
        assert len(hits) < 10 * kills, "the kills keep missing the checkpoints"
        command = bdnk.command(*start_or_resume(source, run.path), ranks=chance.randint(1, 3))
        with Background(command, tmp_path) as job:
            hit = kill_at_random(job, run.path, chance)
        assert_snapshots_whole(run.path, unbroken)
        if job.process.returncode == 0:
            assert_same_run(run, unbroken)
            shutil.rmtree(run.path)
        else:
            hits.append(hit)
    bdnk(*start_or_resume(source, run.path), ranks=2)
    assert_same_run(run, unbroken)
    assert not list(run.path.glob("*.tmp"))
    print(f"{len(hits)} kills, {sum(hits)} of them inside a checkpoint write")


@pytest.mark.parametrize("number, target", [(signal.SIGTERM, "mpirun"), (signal.SIGKILL, "rank")])
def test_job_ended_through_the_launcher_can_resume(bdnk, tmp_path, number, target):
    (tmp_path / "run.ini").write_text(GAUSSIAN)
    with Background(bdnk.command("run", "run.ini", *ENDLESS, ranks=2), tmp_path) as job:
        job.wait_for((tmp_path / "run" / "checkpoint.h5").exists)
        os.kill(job.process.pid if target == "mpirun" else max(job.ranks()), number)
        job.finish()
    bdnk("resume", "run", "time.max_steps=2")
    assert Output(tmp_path / "run").summary["steps"] >= 2


@pytest.fixture
def disk(tmp_path):
    small = SmallDisk(tmp_path / "disk", megabytes=32)
    yield small
    small.close()


def full_disk_cases():
    """Ranks, the room left in checkpoints, and whether the file system can reserve space.

    A resumed job first writes a checkpoint. Given room for that, it fails at a later snapshot."""
    quick = [(1, 0, True), (2, 0.6, False), (3, 2.5, False), (4, 0.9, False)]
    every = itertools.product([1, 2, 3, 4], [0, 0.3, 0.6, 0.9, 0.98, 1.5, 2.5, 3.5], [True, False])
    return [pytest.param(*case, marks=[] if case in quick else validation) for case in every]


def without_reservation(directory):
    """A command's prefix, under which a full disk shows only midway through a parallel write."""
    prefix = ["strace", "--follow-forks", "--seccomp-bpf", f"--output={directory}/trace",
              "--trace=fallocate", "--inject=fallocate:error=EOPNOTSUPP"]
    if not shutil.which("strace") or subprocess.run([*prefix, "true"]).returncode != 0:
        pytest.skip("needs strace, and the permission to use it")
    return prefix


@pytest.mark.parametrize("ranks, room, reserves", full_disk_cases())
def test_full_disk(bdnk, tmp_path, disk, ranks, room, reserves):
    prefix = [] if reserves else without_reservation(tmp_path)
    settings = "grid.cells=1501", "time.end=3", "output.every=1"
    unbroken = bdnk.run(LADDER, *settings)
    run = Output(disk.path / "run")
    bdnk("run", "run1.ini", *settings, f"output.directory={run.path}", "time.max_steps=10")

    disk.leave_free(int(room * (run.path / "checkpoint.h5").stat().st_size))
    status, messages = attempt([*prefix, *bdnk.command("resume", run.path, ranks=ranks)], tmp_path)
    assert status == 1 and re.search("No space left|disk full", messages), messages
    assert run.snapshots
    assert_snapshots_whole(run.path, unbroken)

    disk.make_room()
    bdnk("resume", run.path)
    assert_same_run(run, unbroken)


@pytest.mark.parametrize("room", [0, 20000])
def test_disk_full_at_the_first_checkpoint(bdnk, tmp_path, disk, room):
    """With a little room, the failed run leaves a summary."""
    unbroken, run = bdnk.run(LADDER), Output(disk.path / "run")
    start = "run", "run1.ini", f"output.directory={run.path}"
    disk.leave_free(room)
    messages = bdnk(*start, status=1).stderr
    assert "No space left" in messages and "warning: the output will take" in messages
    assert (run.path / "summary.json").exists() == (room > 0)
    disk.make_room()
    assert "start it with `bdnk run`" in bdnk("resume", run.path, status=2).stderr
    assert "warning: the output" not in bdnk(*start).stderr
    assert_same_run(run, unbroken)


def test_run_that_has_lost_its_checkpoint(bdnk):
    run = bdnk.run(GAUSSIAN)
    (run.path / "checkpoint.h5").unlink()
    for arguments in ("resume", run.path), ("run", "run1.ini"):
        advice = bdnk(*arguments, status=2).stderr
        assert "--overwrite" in advice and "bdnk resume" not in advice
    bdnk("run", "run1.ini", "--overwrite")


def test_disk_fills_with_rows(bdnk, tmp_path, disk):
    settings = "output.every=none", "output.series_every=0.02"
    unbroken = bdnk.run(LADDER, *settings)
    run = Output(disk.path / "run")
    bdnk("run", "run1.ini", *settings, f"output.directory={run.path}", "time.max_steps=10")
    disk.leave_free((run.path / "checkpoint.h5").stat().st_size + 100000)
    status, messages = attempt(bdnk.command("resume", run.path, ranks=2), tmp_path)
    assert status == 1 and "No space left" in messages and ".csv" in messages, messages
    disk.make_room()
    bdnk("resume", run.path)
    assert_same_rows(run, unbroken)


def test_read_only_file_system(bdnk, tmp_path, disk):
    (tmp_path / "run.ini").write_text(LADDER)
    bdnk("run", "run.ini", f"output.directory={disk.path}/old", "time.max_steps=5")
    disk.make_read_only()
    for arguments in [("run", "run.ini", f"output.directory={disk.path}/new"),
                      ("resume", disk.path / "old")]:
        status, messages = attempt(bdnk.command(*arguments, ranks=2), tmp_path)
        assert status == 1 and messages.count("Read-only file system") == 1, messages


def test_directory_without_permission(bdnk, tmp_path):
    run = bdnk.run(LADDER, "time.max_steps=5")
    before = digests(run.path, "*.h5")
    run.path.chmod(0o555)
    # Root is bound by permissions only once it gives up this capability.
    as_user = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] * (os.geteuid() == 0)
    for arguments in [("resume", run.path), ("run", "run1.ini", "--overwrite")]:
        status, messages = attempt([*as_user, *bdnk.command(*arguments, ranks=3)], tmp_path)
        assert status == 1 and messages.count("Permission denied") == 1, messages
    run.path.chmod(0o755)
    assert digests(run.path, "*.h5") == before


def flipped(data, offset, bit):
    return data[:offset] + bytes([data[offset] ^ 1 << bit]) + data[offset + 1:]


def test_damaged_checkpoint_is_refused(bdnk, tmp_path):
    run = bdnk.run(LADDER, "time.max_steps=50")
    checkpoint = run.path / "checkpoint.h5"
    good = checkpoint.read_bytes()
    with h5py.File(checkpoint) as file:
        values = file["level_2/C_t"].id.get_offset()
    for ranks, damaged in [(1, b""), (2, good[:len(good) // 2]), (1, good[:-1]),
                           (1, run.snapshots[0].read_bytes()),
                           (1, flipped(good, good.index(b"0.4*exp") + 2, 0)),
                           (3, flipped(good, values + 4000, 0))]:
        checkpoint.write_bytes(damaged)
        before = digests(run.path)
        status, messages = attempt(bdnk.command("resume", run.path, ranks=ranks), tmp_path)
        assert status == 2 and messages.count("checkpoint.h5") == 1, messages
        assert digests(run.path) == before
    checkpoint.unlink()
    assert "checkpoint" in bdnk("resume", run.path, status=2).stderr


@pytest.mark.parametrize("flips", [6, pytest.param(300, marks=validation)])
def test_no_flipped_bit_changes_the_result(bdnk, tmp_path, flips):
    """The grid is so small that much of the file is HDF5's own records, or padding."""
    unbroken = bdnk.run(LADDER, "grid.cells=31", "grid.x=-15,15")
    stopped = bdnk.run(LADDER, "grid.cells=31", "grid.x=-15,15", "time.max_steps=20")
    good = (stopped.path / "checkpoint.h5").read_bytes()
    chance, refused = random.Random(1), 0
    for offset in chance.sample(range(len(good)), flips):
        run = Output(shutil.copytree(stopped.path, tmp_path / "copy"))
        (run.path / "checkpoint.h5").write_bytes(flipped(good, offset, chance.randrange(8)))
        command = bdnk.command("resume", run.path, ranks=chance.choice([1, 1, 2, 3]))
        status, messages = attempt(command, tmp_path)
        if status == 0:
            assert_same_run(run, unbroken)
        else:
            assert status == 2 and "checkpoint.h5" in messages, (offset, messages)
            refused += 1
        shutil.rmtree(run.path)
    assert refused > 0
    print(f"{refused} of {flips} flips refused; the others changed nothing")


def test_rows_lost_before_the_checkpoint_are_noticed(bdnk):
    run = bdnk.run(LADDER, "time.max_steps=100")
    os.truncate(run.path / "history.csv", 300)
    assert "history.csv has lost rows" in bdnk("resume", run.path, status=0).stderr
    assert b"\0" not in (run.path / "history.csv").read_bytes()


def test_more_ranks_than_the_grid_can_take(bdnk, tmp_path):
    run = bdnk.run(GAUSSIAN, "grid.cells=7", "grid.x=-3,3", "time.max_steps=1")
    before = digests(run.path)
    for arguments in [("resume", run.path), ("run", "run1.ini", "grid.cells=7", "--overwrite")]:
        status, messages = attempt(bdnk.command(*arguments, ranks=4), tmp_path)
        assert status == 2 and "ranks" in messages, messages
    assert digests(run.path) == before


@pytest.mark.parametrize("overrides, cause", [
    (["grid.cells=1e12"], "cells"),
    (["ladder.levels=1000"], "levels"),
    (["grid.cells=1e8", "ladder.levels=8"], "cells"),
    (["output.every=1e-9"], "limit"),
    (["output.series_every=1e-13"], "limit"),
    (["grid.y=0,1", "grid.z=0,1", "grid.cells=1000,1000,1000"], "memory"),
])
def test_refusal_past_the_limits(bdnk, tmp_path, overrides, cause):
    refusal = bdnk.run(GAUSSIAN, *overrides, status=2)
    assert cause in refusal.stderr
    assert not refusal.path.exists()


@pytest.mark.parametrize("ranks", [1, 3])
def test_failed_run_leaves_its_last_state(bdnk, ranks):
    """No frame survives a jump into near vacuum. Only the last of the ranks sees it."""
    run = bdnk.run(GAUSSIAN, "initial.eps=x < 50 ? 1 : 1e-9", ranks=ranks, status=1)
    assert run.summary["status"] == "failed"
    assert run.summary["reason"] in run.stderr
    with h5py.File(run.path / "failure.h5") as file:
        assert 0 < file.attrs["time"] < 1
        x, eps, C_t = (file[name][...] for name in ("x", "eps", "C_t"))
    assert eps[x < 40] == pytest.approx(1, rel=1e-12)
    unphysical = x[~(C_t < 0)]
    assert len(unphysical) > 0 and unphysical == pytest.approx(50, abs=2)


def test_checkpoint_of_a_failed_run_is_good(bdnk):
    run = bdnk.run(GAUSSIAN, *DOOMED, status=1)
    assert (run.path / "failure.h5").exists()
    assert [run.fields(index)["t"] for index in range(len(run.snapshots))] == [0, 1, 2]
    bdnk("resume", run.path, "time.end=1.5")
    assert not (run.path / "failure.h5").exists()
    assert_same_run(run, bdnk.run(GAUSSIAN, *DOOMED, "time.end=1.5", "output.every=1"))
