"""A run's directory and its snapshots.

Run and Snapshot are public. Their members with an underscore serve the rest of this package.
"""
from __future__ import annotations

import configparser
import copy
import csv
import json
import os
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Iterator, TypeVar

import h5py
import numpy as np
from numpy.typing import NDArray

from .errors import Error

FORMAT_VERSION = 2
AXES = ("x", "y", "z")

Array = NDArray[np.float64]
SnapshotType = TypeVar("SnapshotType", bound="Snapshot")


def _text(value: Any) -> str:
    return value.decode(errors="replace").rstrip("\0") if isinstance(value, bytes) else str(value)


def _check_version(path: Path, version: Any) -> None:
    if version is None:
        raise Error(f"{path} was not written by bdnk: it has no format_version")
    if version not in range(1, FORMAT_VERSION + 1):
        raise Error(f"{path} has format version {version}, but these tools read versions 1 to "
                    f"{FORMAT_VERSION}: use the bdnk-tools that came with the solver")


def _hdf5_file(path: Path) -> Any:
    """Some file systems have no locks. None is needed: the solver never changes a file."""
    try:
        return h5py.File(path, "r")
    except OSError as error:
        try:
            return h5py.File(path, "r", locking=False)
        except (TypeError, ValueError):  # h5py before 3.5, or HDF5 before 1.10.7
            raise error from None


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    try:
        with _hdf5_file(path) as file:
            _check_version(path, file.attrs.get("format_version"))
            yield file
    except OSError as error:
        raise Error(f"cannot read {path}: {error}") from error


def parse_input(text: str) -> dict[str, str]:
    """A resolved input, as the solver writes it, as {"section.key": value}."""
    parser = configparser.ConfigParser(interpolation=None, delimiters=["="])
    parser.optionxform = str  # type: ignore  # constants keep their letter case
    try:
        parser.read_string(text)
    except configparser.Error as error:
        raise Error(f"cannot understand the solver's resolved input: {error}") from error
    return {f"{section}.{key}": value
            for section in parser.sections() for key, value in parser[section].items()}


def _read_rows(path: Path) -> list[dict[str, str]]:
    """A CSV file's rows, without a last line that a running job has only begun."""
    try:
        lines = path.read_text().splitlines(keepends=True)
    except (OSError, UnicodeError) as error:
        raise Error(f"cannot read {path}: {error}") from error
    return list(csv.DictReader(line for line in lines if line.endswith("\n")))


def _columns(path: Path, rows: list[dict[str, str]]) -> dict[str, Array]:
    if not rows:
        raise Error(f"{path} has no rows yet")
    try:
        return {name: np.array([float(row[name]) for row in rows])
                for name in rows[0] if name != "field"}
    except (TypeError, ValueError) as error:
        raise Error(f"{path} is damaged: {error}") from error


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary = dict(json.loads(path.read_text()))
    except (OSError, TypeError, ValueError) as error:
        raise Error(f"cannot read {path}: {error}") from error
    _check_version(path, summary.get("format_version"))
    return summary


def _stored_input(path: Path, file: Any) -> dict[str, str]:
    if "input" not in file:
        raise Error(f"{path} holds no input")
    return parse_input(_text(file["input"][()].tobytes()))


def _level_groups(path: Path, file: Any) -> list[str]:
    """The group of each of the ladder's levels, coarsest first. One that failed may be absent."""
    numbers = [int(name[6:]) for name in file if name[:6] == "level_" and name[6:].isdecimal()]
    started = _stored_input(path, file).get("ladder.levels", "") if "input" in file else ""
    count = max(int(started) if started.isdecimal() else 1, max(numbers, default=-1) + 2)
    return [f"/level_{number}" for number in range(count - 1)] + ["/"]


class Snapshot:
    """One level of a snapshot file. Arrays are read on demand, and indexed [z][y][x].

    time       the snapshot's time
    axes       the names of the resolved axes, in the order x, y, z
    fields     the names of the fields
    units      the unit of each coordinate and field, and of "t"
    levels     how many levels the file holds: the finest ones, if a coarse level has failed
    """

    def __init__(self, path: str | os.PathLike[str], level: int = -1) -> None:
        """Level 0 is the ladder's coarsest, and -1 the finest."""
        self.path = Path(path)
        self._file: Any = None
        self._time: float | None = None
        with self._opened() as file:
            if "time" not in file.attrs or not any(axis in file for axis in AXES):
                raise Error(f"{self.path} is not a snapshot")
            groups = _level_groups(self.path, file)
            self.levels = [*(name in file for name in reversed(groups)), False].index(False)
            if not -len(groups) <= level < len(groups):
                raise Error(f"{self.path} has no level {level}, only 0 to {len(groups) - 1}")
            self._level = level % len(groups)
            self._group = groups[level]
            self.units = {name: _text(item.attrs.get("units", "1"))
                          for name, item in self._item(file, "").items()
                          if isinstance(item, h5py.Dataset) and name != "input"}
            self._time = float(self._item(file, "").attrs["time"])
            burgers = _text(file.attrs.get("equations")) == "burgers"
        self.axes = tuple(axis for axis in AXES if axis in self.units)
        self.fields = tuple(name for name in self.units if name not in AXES)
        self.units["t"] = "1" if burgers else "GeV^-1"

    def _sibling(self: SnapshotType, path: Path) -> SnapshotType:
        """The same level in another file of the run, whose layout is not read again."""
        other = copy.copy(self)
        other.path, other._time = path, None
        return other

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        """All reading within the block shares one opening of the file."""
        if self._file is not None:
            yield self._file
            return
        try:
            with _open(self.path) as self._file:
                yield self._file
        finally:
            self._file = None

    def _item(self, file: Any, name: str, group: str | None = None) -> Any:
        group = group or self._group
        try:
            return file if (group, name) == ("/", "") else file[f"{group.rstrip('/')}/{name}"]
        except KeyError:
            if group in file:
                raise Error(f"{self.path} has no '{name}'") from None
            raise Error(f"{self.path} has no level {group[7:]}, which failed earlier") from None

    @property
    def time(self) -> float:
        if self._time is None:
            with self._opened() as file:
                self._time = float(self._item(file, "").attrs["time"])
        return self._time

    def __getitem__(self, name: str) -> Array:
        """A whole field, or an axis's coordinates."""
        return self.read(name)

    def read(self, name: str, index: Any = ()) -> Array:
        """The same as self[name][index], but reads only that part from the disk."""
        if name not in self.axes + self.fields:
            raise Error(f"{self.path} has no '{name}'; it has {', '.join(self.axes + self.fields)}")
        with self._opened() as file:
            return np.asarray(self._item(file, name)[index])

    def _sample(self, points: int) -> tuple[slice, ...]:
        """An index that takes about so many points, evenly spread."""
        with self._opened() as file:
            shape = self._item(file, self.fields[0]).shape
        return tuple(slice(0, size, int(np.ceil(size / points ** (1 / len(shape)))))
                     for size in shape)

    def __repr__(self) -> str:
        return f"<Snapshot {self.path}, t = {self.time:g}>"


def nearest_time(path: Path, times: Array, time: float) -> int:
    """The index of `time` among a run's `times`, in any unit, to within 1% of their cadence."""
    distances = np.abs(times - time)
    nearest = int(np.argmin(distances))
    cadence = np.diff(times).max(initial=1e-4 * abs(times[0]))
    if not distances[nearest] <= 0.01 * cadence:
        raise Error(f"{path} has no snapshot at t = {time:g}; its {len(times)} run from "
                    f"{times[0]:g} to {times[-1]:g}, and the nearest is at {times[nearest]:g}")
    return nearest


def _time_of(path: Path) -> float:
    with _open(path) as file:
        if "time" not in file.attrs:
            raise Error(f"{path} is not a snapshot")
        return float(file.attrs["time"])


class Run:
    """The output directory of a run. What has been read is kept: reopen it to see later output."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        """Given a file, such as failure.h5, it is that directory with only this snapshot."""
        self.path = Path(path)
        self._tables: dict[str, list[dict[str, str]]] = {}
        if self.path.is_file():
            self._files, self.path = [self.path], self.path.parent
            return
        if not self.path.is_dir():
            raise Error(f"{self.path} is not a directory or a file")
        self._files = sorted(self.path.glob("snapshot_*.h5"), key=lambda p: (len(p.name), p.name))
        if not self._files and not any((self.path / name).exists()
                                       for name in ("history.csv", "checkpoint.h5")):
            raise Error(f"{self.path} holds no run of bdnk")

    @cached_property
    def times(self) -> Array:
        """The snapshots' times."""
        return np.array([_time_of(file) for file in self._files])

    def _files_with(self, *levels: int) -> list[Path]:
        """A level that fails is missing from then on, so bisection finds its last snapshot."""
        if not self._files:
            raise Error(f"{self.path} has no snapshots")
        groups = [Snapshot(self._files[0], level)._group for level in levels if level != -1]
        if not groups:
            return self._files
        low, high = 1, len(self._files)
        while low < high:
            middle = (low + high) // 2
            with _open(self._files[middle]) as file:
                whole = all(group in file for group in groups)
            low, high = (middle + 1, high) if whole else (low, middle)
        return self._files[:low]

    def snapshot(self, time: float | None = None, level: int = -1) -> Snapshot:
        """The snapshot at a time, which may be rounded to 1% of the cadence; else the last."""
        if time is None or not self._files:
            return Snapshot(self._files_with(level)[-1], level)
        return Snapshot(self._files[nearest_time(self.path, self.times, time)], level)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json."""
        return read_summary(self.path / "summary.json")

    @cached_property
    def input(self) -> dict[str, str]:
        """The resolved input, as {"section.key": value}."""
        checkpoint = self.path / "checkpoint.h5"
        path = checkpoint if checkpoint.exists() else self.snapshot().path
        with _open(path) as file:
            return _stored_input(path, file)

    @cached_property
    def history(self) -> dict[str, Array]:
        """The columns of history.csv."""
        path = self.path / "history.csv"
        return _columns(path, self._rows("history.csv"))

    def _rows(self, name: str) -> list[dict[str, str]]:
        if name not in self._tables:
            self._tables[name] = _read_rows(self.path / name)
        return self._tables[name]

    def convergence(self, field: str, level: int = -1) -> dict[str, Array]:
        """The columns of convergence.csv for one field and three neighbouring levels.

        `level` is the finest of the three: from 2 up, or -1 for the run's finest.
        """
        path = self.path / "convergence.csv"
        rows = self._rows(path.name) if path.exists() else []
        if not rows:
            raise Error(f"{self.path} has no Q(t), which needs ladder.levels = 3 or more")
        fields = dict.fromkeys(row["field"] for row in rows)
        if field not in fields:
            raise Error(f"{path} has no '{field}'; it has {', '.join(fields)}")
        columns = _columns(path, [row for row in rows if row["field"] == field])
        sizes = np.unique(columns["cells"])
        index = level - 2 if level >= 0 else len(sizes) + level
        if not 0 <= index < len(sizes):
            raise Error(f"{path} has Q(t) for levels 2 to {len(sizes) + 1} only")
        return {name: column[columns["cells"] == sizes[index]] for name, column in columns.items()}

    def __repr__(self) -> str:
        return f"<Run {self.path}, {len(self._files)} snapshots>"
