"""Runs on what a cluster has and a workstation lacks: shared file systems, and a second host.

The file systems are imitated by hosts/file_system.c, and the hosts by hosts/two_hosts.sh."""
import os
import re
import shutil
import signal
import subprocess

import pytest

from harness import BINARY, ROOT, TIMEOUT, Output, assert_identical
from interruptions import Background, assert_same_run, digests, modified
from problems import ENDLESS, GAUSSIAN, LADDER

pytestmark = pytest.mark.skipif("ASAN_OPTIONS" in os.environ,
                                reason="the sanitizer must be the first library that is loaded")

# On four ranks, each block is scattered over the file.
SQUARE = "grid.y=0,10", "grid.cells=301,61", "time.end=0.2", "output.every=0.1"


def file_system(kind, **more):
    return dict(LD_PRELOAD=str(BINARY.with_name("libfile_system.so")), FILE_SYSTEM=kind, **more)


def on(kind, **more):
    return dict(env={**os.environ, **file_system(kind, **more)})


def endless(bdnk, directory, ranks=1, **environment):
    (directory / "run.ini").write_text(GAUSSIAN)
    return Background(bdnk.command("run", "run.ini", *ENDLESS, ranks=ranks), directory,
                      **environment)


def test_writing_resuming_and_reading_need_no_locks(bdnk):
    run = bdnk.run(GAUSSIAN, *SQUARE, "time.max_steps=2", ranks=4, **on("no_locks"))
    assert run.stderr.count("has no locks") == 1
    bdnk("resume", run.path, ranks=3, **on("no_locks"))
    assert_identical(run, bdnk.run(GAUSSIAN, *SQUARE))
    subprocess.run([ROOT / "tools/bdnk-tools", "export", run.path, "-o",
                    run.path / "exported.csv"], check=True, timeout=TIMEOUT, **on("no_locks"))
    assert (run.path / "exported.csv").stat().st_size > 0


def test_no_temporary_name_is_used_twice(bdnk, tmp_path):
    cache = tmp_path / "cache"
    cache.mkdir()
    stale = on("stale_names", NAME_CACHE=str(cache))
    run = bdnk.run(LADDER, "time.max_steps=40", ranks=2, **stale)
    bdnk("resume", run.path, ranks=2, **stale)
    assert len(list(cache.glob("checkpoint.h5*"))) == 4
    assert_same_run(run, bdnk.run(LADDER))


@pytest.mark.parametrize("kind", ["local_flock", "only_flock"])
def test_either_kind_of_lock_keeps_a_second_job_out(bdnk, tmp_path, kind):
    with endless(bdnk, tmp_path, **file_system(kind)) as job:
        job.wait_for((tmp_path / "run" / "checkpoint.h5").exists)
        job.signal_all(signal.SIGSTOP)
        assert "another job" in bdnk("resume", "run", status=2, **on(kind)).stderr
        assert "has no locks" not in job.output


def suspend_once_started(job, directory):
    job.wait_for((directory / "snapshots.xdmf").exists)
    job.wait_for(lambda: not list(directory.glob("*.tmp")))
    job.signal_all(signal.SIGSTOP)


def stop_in_order(job):
    os.kill(max(job.ranks()), signal.SIGUSR1)
    job.signal_all(signal.SIGCONT)
    return job.finish()


def test_job_yields_to_a_later_one_that_no_lock_kept_out(bdnk, tmp_path):
    with endless(bdnk, tmp_path, **file_system("local_locks")) as job:
        suspend_once_started(job, tmp_path / "run")
        bdnk("run", "run.ini", "--overwrite", **on("local_locks"))
        later = digests(tmp_path / "run")
        assert stop_in_order(job) == 1 and "another job has started" in job.output, job.output
    assert digests(tmp_path / "run") == later


@pytest.mark.parametrize("ranks", [1, 2])
def test_job_follows_its_directory(bdnk, tmp_path, ranks):
    with endless(bdnk, tmp_path, ranks) as job:
        suspend_once_started(job, tmp_path / "run")
        moved = Output((tmp_path / "run").rename(tmp_path / "run_old"))
        bdnk("run", "run.ini")
        later = digests(tmp_path / "run")
        assert stop_in_order(job) == 0 and "run_old" in job.output, job.output
    assert digests(tmp_path / "run") == later
    steps = moved.summary["steps"]
    bdnk("resume", moved.path, "time.max_steps=1")
    assert (moved.summary["status"], moved.summary["steps"]) == ("stopped", steps + 1)


def test_job_fails_if_its_directory_is_replaced(bdnk, tmp_path):
    with endless(bdnk, tmp_path, 2) as job:
        suspend_once_started(job, tmp_path / "run")
        shutil.rmtree(tmp_path / "run")
        bdnk("run", "run.ini")
        later = digests(tmp_path / "run")
        assert stop_in_order(job) == 1 and "has been removed" in job.output, job.output
    assert digests(tmp_path / "run") == later


@pytest.mark.parametrize("command", [["run", "../run1.ini", "--overwrite"], ["resume", "run1"]])
def test_directory_that_only_some_ranks_can_see(bdnk, tmp_path, command):
    """Ranks work in two places, as if on two nodes' own disks. For `resume`, both have the run."""
    run = bdnk.run(GAUSSIAN, "time.max_steps=3")
    shutil.copytree(run.path, tmp_path / "near" / "run1")
    shutil.copytree(run.path, tmp_path / "far" / ("run1" if command[0] == "resume" else "other"))
    with Background(["mpirun", "-n", "2", "--wdir", "near", BINARY, *command, ":",
                     "-n", "1", "--wdir", "far", BINARY, *command], tmp_path) as job:
        assert job.finish() == 2 and job.output.count("only 2 of the 3 ranks") == 1, job.output
    assert digests(tmp_path / "near" / "run1") == digests(run.path)


def test_latency_of_the_benchmark_reaches_every_step(bdnk):
    slow = dict(os.environ, LD_PRELOAD=str(BINARY.with_name("libbdnk_latency.so")))
    run = bdnk.run(GAUSSIAN, "time.end=50", "output.every=50", ranks=2, env=slow)
    messages, reductions = re.search(r"on (\d+) halo messages and (\d+)", run.stderr).groups()
    steps = run.summary["steps"]
    assert int(messages) >= 2 * steps and int(reductions) >= steps / 16


@pytest.mark.validation
@pytest.mark.parametrize("grid", [["grid.cells=3001", "time.end=30"],
                                  ["grid.y=0,75", "grid.cells=75,41", "grid.boundary=periodic",
                                   "initial.vy=0.1*sin(2*pi*y/75)", "time.end=30"]],
                         ids=["1D", "2D"])
def test_ladder_is_killed_and_resumed_across_two_hosts(bdnk, tmp_path, grid):
    if not shutil.which("ip") or subprocess.run(["unshare", "-rn", "true"]).returncode != 0:
        pytest.skip("needs iproute2, and the permission to make a network namespace")

    def across_hosts(ranks, *arguments):
        return Background([ROOT / "tests/hosts/two_hosts.sh", "-n", str(ranks), BINARY, *arguments],
                          tmp_path)

    unbroken, run = bdnk.run(LADDER, *grid), Output(tmp_path / "across")
    with across_hosts(2, "run", "run1.ini", *grid, "output.directory=across",
                      "output.checkpoint_minutes=0.001") as job:
        job.wait_for(lambda: len(run.snapshots) >= 2)
        earlier = modified(run.path / "checkpoint.h5")
        job.wait_for(lambda: modified(run.path / "checkpoint.h5") != earlier)
    assert len(run.snapshots) < len(unbroken.snapshots)
    with across_hosts(4, "resume", "across", "output.checkpoint_minutes=30") as job:
        assert job.finish() == 0, job.output
        assert float(re.search(r"t = (\S+) to", job.output)[1]) > 0
        assert int(re.search(r"packets from far: (\d+)", job.output)[1]) > run.summary["steps"]
    assert_same_run(run, unbroken)
