"""One run of a study, which is started, resumed or skipped according to what is on the disk."""
from __future__ import annotations

import hashlib
import json
import os
import re
import sys
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Sequence

import h5py
import numpy as np

from ..errors import Error, RunFailed
from ..files import write_file
from ..reader import Run, read_summary
from ..snapshot import _hdf5_file
from .solver import Interrupted, Solver

# These keys say where and in how many jobs a run is made. They do not change its result.
JOB_KEYS = ("time.wall_limit", "time.max_steps", "output.checkpoint_minutes")
DATA_KEYS = ("initial.file", "eos.file")
DATA_RECORD = "data_files.json"
ADVICE = "Choose another directory with -o, or replace the run with --overwrite"


def directory_name(text: str) -> str:
    """A readable, portable name. A digest tells apart texts that lost characters on the way."""
    name = re.sub(r"[^A-Za-z0-9=,.+_-]+", "_", text)[:120].strip(".-")
    return name if name == text else f"{name}_{hashlib.sha256(text.encode()).hexdigest()[:6]}"


def differences(one: dict[str, str], other: dict[str, str], first: str, second: str,
                free: Sequence[str] = ()) -> str:
    """How two resolved inputs differ, with words for the first and the second; else nothing."""
    return "; ".join(f"{key} is {one.get(key, 'unset')} {first}, "
                     f"and {other.get(key, 'unset')} {second}"
                     for key in sorted({*one, *other} - {*free}) if one.get(key) != other.get(key))


@lru_cache(maxsize=4)
def _digest_of_version(path: str, *_version: int) -> str:
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def _digest(path: str) -> str:
    """A large file is not read again for each case, while it stays the same."""
    status = os.stat(path)
    if status.st_size < 1 << 20:  # it may be rewritten within one tick of the clock
        return _digest_of_version.__wrapped__(path)
    return _digest_of_version(path, status.st_ino, status.st_size, status.st_ctime_ns)


def _event_digest(path: str, event: str) -> str:
    if not h5py.is_hdf5(path):
        return _digest(path)
    with _hdf5_file(Path(path)) as file:
        item = file.get(f"event_{event.removeprefix('event_')}")
        if not isinstance(item, h5py.Dataset):
            return _digest(path)
        form = (item.shape, item.dtype.str, [(name, np.asarray(value).tolist())
                                             for name, value in sorted(item.attrs.items())])
        return hashlib.sha256(repr(form).encode() + item[...].tobytes()).hexdigest()


@dataclass(frozen=True)
class Case:
    source: Path
    overrides: tuple[str, ...]
    directory: Path
    resolved: dict[str, str]

    @staticmethod
    def checked(solver: Solver, source: Path, overrides: list[str], directory: Path) -> Case:
        """Has the solver validate the input, so that a study can refuse before any work."""
        if any(override.lower().startswith("output.directory") for override in overrides):
            raise Error("each run gets its own output.directory; name their parent with -o")
        return Case(source, tuple(overrides), directory, solver.resolve(source, overrides))

    def summary(self) -> dict[str, Any]:
        """summary.json, or only the status "unfinished" if no job has ended in order."""
        path = self.directory / "summary.json"
        return read_summary(path) if path.exists() else {"status": "unfinished"}

    def status(self) -> str:
        return str(self.summary()["status"])

    def data_digests(self) -> dict[str, str]:
        """Of one event in a file of many, only its own part counts."""
        paths = {key: self.resolved[key] for key in DATA_KEYS if self.resolved.get(key)}
        event = self.resolved.get("initial.event")
        return {key: _event_digest(path, event) if event and key == "initial.file" else
                _digest(path) for key, path in paths.items()}

    def is_started(self) -> bool:
        return any(any(self.directory.glob(pattern))
                   for pattern in ("checkpoint.h5", "summary.json", "snapshot_*.h5"))

    def conflict(self) -> str | None:
        """How the run that is already in the directory differs from this one, if it does."""
        if not self.is_started():
            return None
        try:
            stored = Run(self.directory).input
        except Error as error:
            return f"its input cannot be read ({error})"
        changes = differences(stored, self.resolved, "there", "here",
                              free=("output.directory", *JOB_KEYS, *DATA_KEYS))
        if changes:
            return changes
        record = self.directory / DATA_RECORD
        digests = self.data_digests()
        recorded = json.loads(record.read_text()) if record.exists() else {}
        for key in DATA_KEYS:
            if digests.get(key) != recorded.get(key) and not (  # older versions took the whole file
                    key in digests and _digest(self.resolved[key]) == recorded.get(key)):
                return f"the content of {key} is not the same"
        return None

    def refuse_conflict(self, advice: str = ADVICE) -> None:
        conflict = self.conflict()
        if conflict:
            raise Error(f"{self.directory} holds a run with other input: {conflict}. {advice}")

    def _start(self, solver: Solver) -> None:
        record = self.directory / DATA_RECORD
        digests = self.data_digests()
        replacing = self.is_started()
        # Should we be killed in between, the record must never vouch for an older run.
        record.unlink(missing_ok=True)
        if digests and not replacing:
            write_file(record, json.dumps(digests))
        solver.run(self.source, self.overrides, self.directory, overwrite=True)
        if digests and replacing:
            write_file(record, json.dumps(digests))

    def advance(self, solver: Solver, overwrite: bool) -> None:
        """Does what is left to do. `overwrite` replaces only a run that has other input."""
        if not overwrite:
            self.refuse_conflict()
        if not self.is_started() or self.conflict():
            print(f"{self.directory}: starting", file=sys.stderr)
            self._start(solver)
        elif self.status() == "finished":
            print(f"{self.directory}: already finished", file=sys.stderr)
        else:
            print(f"{self.directory}: resuming", file=sys.stderr)
            solver.resume(self.directory, [f"{key}={self.resolved.get(key, 'none')}"
                                           for key in JOB_KEYS])

    def _is_unphysical(self) -> bool:
        """Unlike a full disk or a lost node, this would happen again."""
        return self.status() == "failed" and (self.directory / "failure.h5").exists()

    def conclude(self, solver: Solver, overwrite: bool) -> dict[str, Any]:
        """The summary, for a study in which a fluid that became unphysical is a result."""
        if self._is_unphysical() and not self.conflict():
            print(f"{self.directory}: already failed", file=sys.stderr)
            return self.summary()
        try:
            self.advance(solver, overwrite)
        except RunFailed as error:
            if isinstance(error, Interrupted) or self.conflict() or not self._is_unphysical():
                raise
        return self.summary()

    def finish(self, solver: Solver, overwrite: bool) -> Run:
        """The finished run."""
        self.advance(solver, overwrite)
        if self.status() != "finished":
            raise RunFailed(f"{self.directory} stopped early; repeat the command to continue")
        return Run(self.directory)
