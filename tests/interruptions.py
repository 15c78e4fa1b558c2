"""Runs that are signalled, killed or starved of disk, and checks of what they leave behind."""
import contextlib
import hashlib
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import TIMEOUT, Output, assert_identical


def wait_until(condition, pause=0.01):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)


def modified(path):
    """When a file was last written, or None if it is not there."""
    try:
        return path.stat().st_mtime_ns
    except FileNotFoundError:
        return None


def digests(directory, pattern="*"):
    return {path.name: hashlib.sha256(path.read_bytes()).hexdigest()
            for path in directory.glob(pattern)}


def assert_same_rows(one, other):
    """The CSV files have the same rows. Sums over the grid differ with the ranks, by round-off."""
    names = sorted(digests(one.path, "*.csv"))
    assert names == sorted(digests(other.path, "*.csv")) != []
    for name in names:
        ours, theirs = (np.genfromtxt(run.path / name, delimiter=",", names=True, dtype=None,
                                      encoding="ascii") for run in (one, other))
        assert (ours.shape, ours.dtype.names) == (theirs.shape, theirs.dtype.names), name
        for column in ours.dtype.names:
            if column in ("t", "step", "dt", "field", "cells") or column.startswith("max_"):
                np.testing.assert_array_equal(ours[column], theirs[column], column)
            else:
                cancels = column.startswith(("energy", "momentum", "total", "eccentricity",
                                             "entropy_production", "baryons"))
                np.testing.assert_allclose(ours[column], theirs[column], rtol=1e-11,
                                           atol=1e-11 if cancels else 0, err_msg=column)


def assert_same_run(one, other):
    assert_identical(one, other)
    assert_same_rows(one, other)
    assert digests(one.path, "*.xdmf") == digests(other.path, "*.xdmf")
    for key in "status", "time", "steps":
        assert one.summary[key] == other.summary[key], key
    ours, theirs = one.summary["validity"], other.summary["validity"]
    for key in "order", "worst_order":
        assert ours.pop(key) == pytest.approx(theirs.pop(key), rel=1e-11)
    assert ours == theirs


def datasets(path):
    """The bytes of every array in a snapshot, on every level."""
    found = {}

    def read(name, item):
        if isinstance(item, h5py.Dataset) and name != "input":
            found[name] = item[...].tobytes()

    with h5py.File(path) as file:
        file.visititems(read)
    return found


def assert_snapshots_whole(directory, unbroken):
    """Whichever snapshots are visible are those of the unbroken run, with none left out."""
    visible = Output(directory).snapshots
    assert len(visible) <= len(unbroken.snapshots)
    for ours, theirs in zip(visible, unbroken.snapshots):
        assert ours.name == theirs.name
        assert datasets(ours) == datasets(theirs), ours.name


class Background:
    """A command in a session of its own. Leaving the `with` block kills what remains of it."""

    def __init__(self, command, directory, **environment):
        # A killed Open MPI leaves its files behind.
        self.scratch = tempfile.TemporaryDirectory()
        self.log = Path(self.scratch.name) / "log"
        environment.setdefault("LD_PRELOAD", "")  # no eatmydata: these runs do wait for the disk
        environment = dict(os.environ, OMPI_MCA_orte_tmpdir_base=self.scratch.name,
                           OMPI_MCA_btl_vader_backing_directory=self.scratch.name, **environment)
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(command, cwd=directory, env=environment, stdout=log,
                                            stderr=log, stdin=subprocess.DEVNULL,
                                            start_new_session=True)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()
        self.scratch.cleanup()

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    @property
    def running(self):
        return self.process.poll() is None

    def members(self):
        """The names of the session's live processes, by id."""
        found = {}
        for entry in filter(str.isdigit, os.listdir("/proc")):
            with contextlib.suppress(OSError):
                if os.getsid(int(entry)) == self.process.pid:
                    name, rest = Path("/proc", entry, "stat").read_text().rsplit(") ", 1)
                    # The main thread can be a zombie while others still hold files open.
                    if not rest.startswith("Z") or len(os.listdir(f"/proc/{entry}/task")) > 1:
                        found[int(entry)] = name.split("(", 1)[1]
        return found

    def ranks(self):
        return [pid for pid, name in self.members().items() if name == "bdnk"]

    def signal_all(self, number):
        for pid in sorted(self.members(), reverse=True):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, number)

    def kill(self):
        wait_until(lambda: self.signal_all(signal.SIGKILL) or not self.members())
        self.process.wait()

    def wait_for(self, condition, pause=0.01):
        wait_until(lambda: condition() or not self.running, pause)
        assert self.running, self.output

    def finish(self):
        """The exit status, once every rank has gone too."""
        status = self.process.wait(TIMEOUT)
        wait_until(lambda: not self.members())
        return status


class SmallDisk:
    """A file system in memory, mounted in a namespace of its own and reached through /proc."""

    def __init__(self, mount_point, megabytes):
        mount_point.mkdir()
        unshare = ["unshare", "--map-root-user", "--mount"]
        if subprocess.run([*unshare, "true"], capture_output=True).returncode != 0:
            pytest.skip("this user may not create a mount namespace")
        self.shell = subprocess.Popen([*unshare, "sh"], cwd=mount_point.parent, text=True,
                                      stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.name = mount_point.name
        self.path = Path(f"/proc/{self.shell.pid}/root{mount_point.resolve()}")
        if not self.mount(f"-t tmpfs -o size={megabytes}m tmpfs"):
            self.close()
            pytest.skip("this user may not mount a tmpfs")

    def mount(self, options):
        print(f"mount {options} {self.name}; echo $?", file=self.shell.stdin, flush=True)
        return self.shell.stdout.readline() == "0\n"

    def make_read_only(self):
        assert self.mount("-o remount,bind,ro")

    def leave_free(self, size):
        self.make_room()
        space = os.statvfs(self.path)
        (self.path / "ballast").write_bytes(bytes(space.f_bavail * space.f_frsize - size))

    def make_room(self):
        (self.path / "ballast").unlink(missing_ok=True)

    def close(self):
        self.shell.communicate(timeout=TIMEOUT)
