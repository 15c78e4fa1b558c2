"""A run's directory and its snapshots."""
from __future__ import annotations

import configparser
import csv
import json
import os
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np
from numpy.typing import NDArray

from .errors import Error

FORMAT_VERSION = 2
AXES = ("x", "y", "z")

Array = NDArray[np.float64]


def _text(value: Any) -> str:
    return value.decode(errors="replace").rstrip("\0") if isinstance(value, bytes) else str(value)


def _check_version(path: Path, version: Any) -> None:
    if version is None:
        raise Error(f"{path} was not written by bdnk: it has no format_version")
    if version > FORMAT_VERSION:
        raise Error(f"{path} has format version {version}, but these tools read up to "
                    f"{FORMAT_VERSION}: use the bdnk-tools that came with the solver")


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    try:
        with h5py.File(path, "r") as file:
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


class Snapshot:
    """One level of a snapshot file. Arrays are read on demand, and indexed [z][y][x].

    time       the snapshot's time
    axes       the names of the resolved axes, in the order x, y, z
    fields     the names of the fields
    units      the unit of each coordinate and field, and of "t"
    levels     how many levels the file holds
    """

    def __init__(self, path: str | os.PathLike[str], level: int = -1) -> None:
        """Level 0 is the coarsest, and -1 the finest."""
        self.path = Path(path)
        with _open(self.path) as file:
            if "time" not in file.attrs or not any(axis in file for axis in AXES):
                raise Error(f"{self.path} is not a snapshot")
            self.time = float(file.attrs["time"])
            self.levels = 1 + sum(name.startswith("level_") for name in file)
            if not -self.levels <= level < self.levels:
                raise Error(f"{self.path} has no level {level}, only 0 to {self.levels - 1}")
            level %= self.levels
            self._group = "/" if level == self.levels - 1 else f"level_{level}"
            self.units = {name: _text(item.attrs.get("units", "1"))
                          for name, item in file[self._group].items()
                          if isinstance(item, h5py.Dataset) and name != "input"}
            burgers = _text(file.attrs.get("equations")) == "burgers"
        self.axes = tuple(axis for axis in AXES if axis in self.units)
        self.fields = tuple(name for name in self.units if name not in AXES)
        self.units["t"] = "1" if burgers else "GeV^-1"

    def __getitem__(self, name: str) -> Array:
        """A whole field, or an axis's coordinates."""
        return self.read(name)

    def read(self, name: str, index: Any = ()) -> Array:
        """The same as self[name][index], but reads only that part from the disk."""
        if name not in self.axes + self.fields:
            raise Error(f"{self.path} has no '{name}'; it has {', '.join(self.axes + self.fields)}")
        with _open(self.path) as file:
            return np.asarray(file[self._group][name][index])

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


class Run:
    """The output directory of a run. What has been read is kept: reopen it to see later output."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        if not self.path.is_dir():
            raise Error(f"{self.path} is not a directory")
        self._files = sorted(self.path.glob("snapshot_*.h5"), key=lambda p: (len(p.name), p.name))
        if not self._files and not any((self.path / name).exists()
                                       for name in ("history.csv", "checkpoint.h5")):
            raise Error(f"{self.path} holds no run of bdnk")

    @cached_property
    def times(self) -> Array:
        """The snapshots' times."""
        return np.array([Snapshot(file).time for file in self._files])

    def snapshot(self, time: float | None = None, level: int = -1) -> Snapshot:
        """The snapshot at a time, which may be rounded to 1% of the cadence; else the last."""
        if not self._files:
            raise Error(f"{self.path} has no snapshots")
        if time is None:
            return Snapshot(self._files[-1], level)
        return Snapshot(self._files[nearest_time(self.path, self.times, time)], level)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json."""
        path = self.path / "summary.json"
        try:
            summary = dict(json.loads(path.read_text()))
        except (OSError, TypeError, ValueError) as error:
            raise Error(f"cannot read {path}: {error}") from error
        _check_version(path, summary.get("format_version"))
        return summary

    @cached_property
    def input(self) -> dict[str, str]:
        """The resolved input, as {"section.key": value}."""
        checkpoint = self.path / "checkpoint.h5"
        path = checkpoint if checkpoint.exists() else self.snapshot().path
        with _open(path) as file:
            if "input" not in file:
                raise Error(f"{path} holds no input")
            return parse_input(_text(file["input"][()].tobytes()))

    @cached_property
    def history(self) -> dict[str, Array]:
        """The columns of history.csv."""
        path = self.path / "history.csv"
        return _columns(path, _read_rows(path))

    def convergence(self, field: str, level: int = -1) -> dict[str, Array]:
        """The columns of convergence.csv for one field and three neighbouring levels.

        `level` is the finest of the three: from 2 up, or -1 for the run's finest.
        """
        path = self.path / "convergence.csv"
        rows = _read_rows(path) if path.exists() else []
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
