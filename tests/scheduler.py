"""A stand-in for a batch system, to run the scripts of jobs/."""
import os
import shutil

from harness import ROOT
from interruptions import Background
from problems import LADDER

JOBS = ROOT / "jobs"


def write_script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


class StandIn:
    """Runs a copy of a job script as a scheduler would, and records what it asks in return."""

    def __init__(self, directory):
        self.directory = directory
        self.commands = directory / "commands"
        self.commands.mkdir()
        (directory / "requests").touch()
        (directory / "nodes").write_text("localhost\nlocalhost\n")
        (directory / "in put.ini").write_text(LADDER)
        write_script(self.commands / "squeue",
                     '[ -n "$LEFT" ] && echo $(($(date +%s) + LEFT)) || echo NONE')
        for name in "scontrol", "qsub":
            write_script(self.commands / name, f'echo "{name} $*" >>requests')

    @property
    def requests(self):
        return (self.directory / "requests").read_text().splitlines()

    def start(self, script, *arguments, job=7, ranks=1, **environment):
        copy = shutil.copy(JOBS / script, self.commands / "spooled")
        if ranks:
            environment["SLURM_NTASKS"] = str(ranks)
        return Background(["bash", copy, *arguments], self.directory, BDNK_JOBS=str(JOBS),
                          PATH=f"{self.commands}:{os.environ['PATH']}", SLURM_JOB_ID=str(job),
                          PBS_JOBID=f"{job}.server", PBS_NODEFILE="nodes",
                          PBS_O_WORKDIR=str(self.directory), **environment)

    def run(self, *arguments, status=0, **options):
        with self.start(*arguments, **options) as job:
            assert job.finish() == status, job.output
            return job.output
