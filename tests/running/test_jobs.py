"""The batch scripts: with stand-ins for the scheduler's commands, and on a real one-node Slurm."""
import os
import re
import shutil
import signal
import subprocess

import pytest

from harness import ROOT, TIMEOUT, Output
from interruptions import assert_same_run, digests, wait_until
from problems import DOOMED, ENDLESS, GAUSSIAN, LADDER
from scheduler import JOBS, StandIn, write_script


@pytest.fixture
def scheduler(tmp_path):
    return StandIn(tmp_path)


def test_long_run_requeues_until_it_has_finished(bdnk, scheduler, tmp_path):
    job = "long.slurm", "in put.ini", "my run", "model.frame=F1", "time.max_steps=40"
    scheduler.run(*job, ranks=2)
    assert scheduler.requests == ["scontrol requeue 7"]
    scheduler.run(*job)
    assert scheduler.requests == ["scontrol requeue 7"]
    run = Output(tmp_path / "my run")
    assert_same_run(run, bdnk.run(LADDER, "model.frame=F1"))

    # A new job takes over the directory only when it is told to continue.
    before = digests(run.path)
    assert "not empty" in scheduler.run(*job, job=8, status=2)
    assert digests(run.path) == before
    run = Output(run.path.rename(tmp_path / "model.frame=F1"))  # as a sweep names its runs
    scheduler.run("long.slurm", run.path.name, "time.end=11", job=8)
    assert (run.summary["status"], run.summary["time"]) == ("finished", 11)


def test_long_run_stops_ahead_of_the_time_limit(scheduler, tmp_path):
    job = "long.slurm", "in put.ini", "run", *ENDLESS
    assert "BDNK_MARGIN" in scheduler.run(*job, LEFT="200", status=2)
    scheduler.run(*job, LEFT="303")
    assert "wall" in Output(tmp_path / "run").summary["reason"]
    assert scheduler.requests == ["scontrol requeue 7"]


def test_kill_before_the_first_checkpoint(bdnk, scheduler, tmp_path):
    job = "long.slurm", "in put.ini", "run"
    scheduler.run(*job, "time.max_steps=5")
    (tmp_path / "run" / "checkpoint.h5").unlink()
    scheduler.run(*job)
    assert_same_run(Output(tmp_path / "run"), bdnk.run(LADDER))


def test_refused_or_failed_run_is_not_requeued(scheduler):
    assert "grid.cels" in scheduler.run("long.slurm", "in put.ini", "run", "grid.cels=9", status=2)
    assert "DIRECTORY" in scheduler.run("long.slurm", "in put.ini", "grid.cells=9", status=2)
    assert "missing.ini" in scheduler.run("long.slurm", "missing.ini", "run", status=2)
    scheduler.run("long.slurm", "in put.ini", "run", *DOOMED, job=8, status=1)
    assert scheduler.requests == []


def test_job_without_progress_is_not_requeued(scheduler, tmp_path):
    """The launcher cuts the wall limit short, as a very slow start-up would."""
    write_script(tmp_path / "slow", 'shift 2; exec "$1" "$2" "$3" "$4" time.wall_limit=1e-9')
    output = scheduler.run("long.slurm", "in put.ini", "run", BDNK_LAUNCHER="./slow", status=2)
    assert "more time" in output
    assert scheduler.requests == []


def test_cancelled_job_checkpoints_and_is_not_requeued(scheduler, tmp_path):
    """Like srun, this launcher lets a rank end in order, with status 0."""
    write_script(tmp_path / "direct", 'shift 2; exec "$@"')
    with scheduler.start("long.slurm", "in put.ini", "run", *ENDLESS,
                         BDNK_LAUNCHER="./direct") as job:
        job.wait_for((tmp_path / "run" / "checkpoint.h5").exists)
        for pid in job.process.pid, *job.ranks():
            os.kill(pid, signal.SIGTERM)
        assert job.process.wait(TIMEOUT) == 128 + signal.SIGTERM
        assert Output(tmp_path / "run").summary["status"] == "stopped"
    assert scheduler.requests == []


@pytest.mark.parametrize("target", ["rank", "script"])
def test_users_signal_ends_the_job(scheduler, tmp_path, target):
    with scheduler.start("ladder.slurm", "3", "in put.ini", "run", *ENDLESS) as job:
        job.wait_for((tmp_path / "run" / "checkpoint.h5").exists)
        os.kill(job.process.pid if target == "script" else max(job.ranks()), signal.SIGUSR1)
        assert job.finish() == 0 and "stopped by a signal" in job.output, job.output
    assert Output(tmp_path / "run").summary["status"] == "stopped"
    assert scheduler.requests == []


@pytest.mark.parametrize("script", ["events", "sweep", "strong", "weak"])
def test_scripts_that_start_the_tools_pass_the_signal_on(scheduler, tmp_path, script):
    write_script(tmp_path / "tools", "trap 'echo told; exit' USR1; touch ready\n"
                                     "while :; do sleep 0.02; done")
    with scheduler.start(f"{script}.slurm", "900", BDNK_TOOLS="./tools", SLURM_ARRAY_TASK_ID="0",
                         SLURM_ARRAY_TASK_COUNT="1", SLURM_ARRAY_TASK_MAX="0") as job:
        job.wait_for((tmp_path / "ready").exists)
        os.kill(job.process.pid, signal.SIGUSR1)
        assert job.finish() == 0 and "told" in job.output


def test_job_is_not_requeued_for_a_run_that_took_its_name(bdnk, scheduler, tmp_path):
    other = bdnk.run(LADDER, "time.max_steps=5")
    write_script(tmp_path / "moving", f'shift 2; "$@"; mv run run_old; mv {other.path.name} run')
    output = scheduler.run("long.slurm", "in put.ini", "run", BDNK_LAUNCHER="./moving")
    assert "has been moved" in output
    assert scheduler.requests == []


def test_size_of_a_job_is_the_users(scheduler):
    """sbatch would prefer a script's --ntasks to the user's --ntasks-per-node."""
    for script in JOBS.glob("*.slurm"):
        assert not re.search(r"^#SBATCH +(--ntasks|--nodes|-n|-N)", script.read_text(), re.M)
    output = scheduler.run("weak.slurm", ranks=None, SLURM_TASKS_PER_NODE="4(x3),2",
                           BDNK_TOOLS="echo")
    assert "--ranks 1,2,4,8,14 " in output


def test_pbs_job_submits_its_successor(bdnk, scheduler, tmp_path):
    (tmp_path / "short.ini").write_text(LADDER + "[time]\nmax_steps = 40\n")
    scheduler.run("long.pbs", INPUT="short.ini", RUN="run")
    scheduler.run("long.pbs", RUN="run", job=8)
    assert scheduler.requests == [f"qsub -v BDNK_JOBS,RUN {JOBS}/long.pbs"]
    assert Output(tmp_path / "run").summary["ranks"] == 2
    assert_same_run(Output(tmp_path / "run"), bdnk.run(LADDER))


def assert_ladder_plotted(directory):
    assert Output(directory).summary["levels"] == 4
    assert (directory / "ladder.png").read_bytes().startswith(b"\x89PNG")


def test_ladder_is_run_and_plotted(scheduler, tmp_path):
    scheduler.run("ladder.slurm", "4", "in put.ini", "run")
    assert_ladder_plotted(tmp_path / "run")


def test_array_task_runs_its_own_case(scheduler, tmp_path):
    scheduler.run("sweep.slurm", "in put.ini", "time.end=1,2,3", "-o", "scan",
                  SLURM_ARRAY_TASK_ID="1")
    assert [Output(path).summary["time"] for path in (tmp_path / "scan").iterdir()] == [2]


@pytest.mark.parametrize("kind, ranks, doublings", [("strong", 12, "1,2,4,8,12"),
                                                    ("weak", 4, "1,2,4")])
def test_scaling_doubles_the_ranks(scheduler, kind, ranks, doublings):
    output = scheduler.run(f"{kind}.slurm", "900", ranks=ranks, BDNK_TOOLS="echo")
    assert output == f"bench {kind} --cells 900 --ranks {doublings} --launcher mpirun -o {kind}-7\n"


class Slurm:
    """The clients of the Slurm that slurm.sh starts."""

    def __init__(self, directory, daemons):
        self.directory = directory
        self.enter = ["nsenter", f"--net=/proc/{daemons.pid}/ns/net"]
        self.environment = dict(os.environ, SLURM_CONF=f"{directory}/slurm/slurm.conf",
                                BDNK_JOBS=str(JOBS))

    def __call__(self, *command, **environment):
        return subprocess.check_output([*self.enter, *map(str, command)], cwd=self.directory,
                                       env={**self.environment, **environment}, text=True,
                                       timeout=TIMEOUT).strip()

    def submit(self, *arguments, **environment):
        return self("sbatch", "--parsable", "--ntasks=2", *arguments, **environment)

    def finish(self, job):
        """The final states of a job or of an array's tasks."""
        wait_until(lambda: not self("squeue", "--noheader"), pause=1)
        return self("squeue", "--noheader", "--states=all", f"--jobs={job}", "--format=%T").split()

    def log(self, job):
        return "".join(path.read_text() for path in self.directory.glob(f"*-{job}*.log"))


@pytest.fixture
def slurm(tmp_path):
    if os.geteuid() != 0 or not shutil.which("slurmctld"):
        pytest.skip("needs root, and the Debian packages slurm-wlm and iproute2")
    (tmp_path / "run.ini").write_text(GAUSSIAN)
    with subprocess.Popen([ROOT / "tests/hosts/slurm.sh", tmp_path / "slurm"], text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as daemons:
        assert daemons.stdout.readline() == "ready\n"
        yield Slurm(tmp_path, daemons)


@pytest.mark.validation
@pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix"])
def test_slurm_finishes_a_run_across_jobs(bdnk, slurm, tmp_path, launcher):
    """Each turn gets 2 s of its minute, and the run is made as long as five of them."""
    # The fastest trial on one rank, since other load can slow two ranks many times over.
    trials = [bdnk.run(LADDER, "grid.cells=6001", "time.end=2") for _ in range(3)]
    end = round(2 * 20 / min(trial.summary["seconds"]["stepping"] for trial in trials))
    size = "grid.cells=6001", f"time.end={end}", f"output.every={end / 7}", "grid.boundary=periodic"
    unbroken = bdnk.run(LADDER, *size, ranks=2)
    job = slurm.submit("--time=1", JOBS / "long.slurm", "run1.ini", "run", *size, BDNK_MARGIN="58",
                       BDNK_LAUNCHER=launcher)
    assert slurm.finish(job) == ["COMPLETED"], slurm.log(job)
    turns = slurm.log(job).count(f"job: number {job}, turn")
    assert turns >= 3
    assert_same_run(Output(tmp_path / "run"), unbroken)
    print(f"finished in {turns} turns")


@pytest.mark.validation
@pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix"])
def test_slurm_preempts_and_cancels(slurm, tmp_path, launcher):
    checkpoint = tmp_path / "run" / "checkpoint.h5"
    job = slurm.submit(JOBS / "long.slurm", "run.ini", "run", *ENDLESS, BDNK_LAUNCHER=launcher)
    wait_until(checkpoint.exists)
    slurm.submit("--partition=urgent", "--wrap=true")
    wait_until(lambda: "resum" in slurm.log(job).lower().partition("turn 2")[2], pause=0.2)
    slurm("scancel", job)
    assert slurm.finish(job) == ["CANCELLED"]

    job = slurm.submit(JOBS / "long.slurm", "run", "time.max_steps=1", "grid.cells=5")
    assert slurm.finish(job) == ["FAILED"]
    assert Output(tmp_path / "run").summary["steps"] > 0


@pytest.mark.validation
@pytest.mark.parametrize("launcher, scope", [("mpirun", ["--batch"]), ("srun --mpi=pmix", [])])
def test_slurm_job_sized_by_node_ends_on_a_signal(slurm, tmp_path, launcher, scope):
    job = slurm("sbatch", "--parsable", "--nodes=1", "--ntasks-per-node=2", JOBS / "long.slurm",
                "run.ini", "run", *ENDLESS, BDNK_LAUNCHER=launcher)
    wait_until((tmp_path / "run" / "checkpoint.h5").exists)
    slurm("scancel", "--signal=USR1", *scope, job)
    assert slurm.finish(job) == ["COMPLETED"], slurm.log(job)
    summary = Output(tmp_path / "run").summary
    assert (summary["status"], summary["ranks"]) == ("stopped", 2)
    assert "turn 2" not in slurm.log(job)


@pytest.mark.validation
def test_slurm_runs_the_other_scripts(slurm, tmp_path):
    jobs = {slurm.submit(JOBS / "ladder.slurm", 4, "run.ini", "ladder"): ["COMPLETED"],
            slurm.submit("--array=0-2", JOBS / "sweep.slurm", "run.ini", "time.end=1,2,3",
                         "-o", "scan"): ["COMPLETED"] * 3,
            slurm.submit(JOBS / "strong.slurm", 4801): ["COMPLETED"],
            slurm.submit(JOBS / "weak.slurm", 2400): ["COMPLETED"],
            slurm.submit(JOBS / "long.slurm", "run.ini", "doomed", *DOOMED): ["FAILED"]}
    for job, states in jobs.items():
        assert slurm.finish(job) == states, slurm.log(job)
    assert_ladder_plotted(tmp_path / "ladder")
    assert sorted(Output(path).summary["time"] for path in tmp_path.glob("scan/*")) == [1, 2, 3]
    for kind in "strong", "weak":
        assert list(tmp_path.glob(f"{kind}-*/*.csv")) and list(tmp_path.glob(f"{kind}-*/*.png"))
