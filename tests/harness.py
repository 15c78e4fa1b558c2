"""Starts the program and reads its output, without the package that is itself under test."""
import csv
import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
BINARY = Path(os.environ.get("BDNK", ROOT / "build" / "bdnk")).resolve()
TIMEOUT = 300
SLOW = pytest.mark.validation


def orders(errors):
    """The orders of convergence between errors at successive halvings of the spacing."""
    errors = np.asarray(errors)
    return np.log2(errors[:-1] / errors[1:])


def csv_rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def mpirun(ranks, spread=False):
    """Beside other tests, the ranks take turns on one core unless they are `spread`. On several,
    they would spin while they wait for one whose core is busy."""
    worker = os.environ.get("PYTEST_XDIST_WORKER")
    if spread or not worker:
        return ["mpirun", "-n", str(ranks)]
    cores = sorted(os.sched_getaffinity(0))
    core = cores[int(worker.removeprefix("gw")) % len(cores)]
    return ["taskset", "--cpu-list", str(core), *mpirun(ranks, spread=True)]


class Output:
    """A run's directory."""

    def __init__(self, path, stderr=""):
        self.path = Path(path)
        self.stderr = stderr

    @property
    def summary(self):
        return json.loads((self.path / "summary.json").read_text())

    @property
    def history(self):
        return self.level_history(None)

    def level_history(self, level):
        finest = level is None or level == self.summary["levels"] - 1
        path = self.path / ("history.csv" if finest else f"history_level_{level}.csv")
        return np.genfromtxt(path, delimiter=",", names=True, ndmin=1)

    @property
    def snapshots(self):
        return sorted(self.path.glob("snapshot_*.h5"))

    def fields(self, index=-1, level=None):
        """One level's arrays in a snapshot, the finest by default, and its time as "t"."""
        with h5py.File(self.snapshots[index]) as file:
            group = file if level is None else file[f"level_{level}"]
            arrays = {name: item[...] for name, item in group.items()
                      if isinstance(item, h5py.Dataset) and name != "input"}
            return {**arrays, "t": file.attrs["time"]}

    def levels(self, index=-1):
        """Every level's arrays in a snapshot, coarsest first."""
        coarser = range(self.summary["levels"] - 1)
        return [self.fields(index, level) for level in coarser] + [self.fields(index)]

    def order(self, field):
        """Times and Q of a field."""
        with open(self.path / "convergence.csv") as file:
            rows = [row for row in csv.DictReader(file) if row["field"] == field]
        return np.array([[float(row["t"]), float(row["Q"])] for row in rows]).T


class Solver:
    def __init__(self, directory, spread=False, binary=None):
        self.directory = directory
        self.binary = binary or BINARY
        self.spread = spread
        self.runs = 0

    def command(self, *arguments, ranks=1):
        launcher = mpirun(ranks, self.spread) if ranks > 1 else []
        return [*launcher, str(self.binary), *map(str, arguments)]

    def __call__(self, *arguments, ranks=1, status=0, **options):
        """Runs one command to its end, and asserts its exit status."""
        result = subprocess.run(self.command(*arguments, ranks=ranks), cwd=self.directory,
                                capture_output=True, text=True, errors="replace",
                                timeout=TIMEOUT, stdin=subprocess.DEVNULL, **options)
        assert result.returncode == status, result.stderr
        return result

    def run(self, source, *overrides, **options):
        """Runs an input, given as a path or as text, into a new directory. Of two overrides of one
        key, the later counts."""
        overrides = {str(setting).partition("=")[0]: setting for setting in overrides}.values()
        self.runs += 1
        name = f"run{self.runs}"
        if isinstance(source, str):
            text, source = source, self.directory / f"{name}.ini"
            source.write_text(text)
        result = self("run", source, f"output.directory={name}", *overrides, **options)
        return Output(self.directory / name, result.stderr)


def assert_identical(one, other):
    """Two runs have the same snapshots, bit for bit, on every level."""
    assert len(one.snapshots) == len(other.snapshots) > 0
    for index in range(len(one.snapshots)):
        for ours, theirs in zip(one.levels(index), other.levels(index), strict=True):
            assert ours.keys() == theirs.keys()
            for name in ours:
                assert ours[name].tobytes() == theirs[name].tobytes(), (index, name)
