"""A run's directory: its snapshots and its tables.

Run is public. Its members with an underscore serve the rest of this package.
"""
from __future__ import annotations

import csv
import json
import os
import re
from functools import cached_property
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from .errors import Error
from .richardson import ERROR_SUFFIX, ORDER_SUFFIX, Extrapolation, Triple
from .snapshot import AXES, _text  # noqa: F401 (the package takes all of its reading from here)
from .snapshot import Array, Snapshot, _check_version, _open, _stored_input, parse_input

# These columns may hold only round-off, which is that of the energy, or for Burgers that of 1.
VANISHING = re.compile(".*_drift|momentum_[xyz]|total_u")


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
        return _table(rows)
    except (TypeError, ValueError) as error:
        raise Error(f"{path} is damaged: {error}") from error


def _table(rows: Sequence[dict[str, Any]]) -> dict[str, Array]:
    return {name: np.array([float(row[name]) for row in rows])
            for name in rows[0] if name != "field"}


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary = dict(json.loads(path.read_text()))
    except (OSError, TypeError, ValueError) as error:
        raise Error(f"cannot read {path}: {error}") from error
    _check_version(path, summary.get("format_version"))
    return summary


def nearest_time(path: Path, times: Array, time: float) -> int:
    """The index of `time` among a run's `times`, in any unit, to within 1% of their cadence."""
    distances = np.abs(times - time)
    nearest = int(np.argmin(distances))
    cadence = np.diff(times).max(initial=1e-4 * abs(times[0]))
    if not distances[nearest] <= 0.01 * cadence:
        raise Error(f"{path} has no snapshot at t = {time:g}; its {len(times)} run from "
                    f"{times[0]:g} to {times[-1]:g}, and the nearest is at {times[nearest]:g}")
    return nearest


def shared_times(series: Sequence[Array]) -> list[Any]:
    """For each of several rising series of times, the indices of those that all of them have."""
    last = series[-1]
    slack = 1e-9 * np.abs(last).max()
    found = [np.searchsorted(times, last - slack).clip(max=len(times) - 1) for times in series]
    shared = np.all([np.abs(times[at] - last) <= slack for times, at in zip(series, found)], axis=0)
    return [at[shared] for at in found]


def history_name(level: int, levels: int) -> str:
    return "history.csv" if level == levels - 1 else f"history_level_{level}.csv"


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
        self._histories: dict[str, dict[str, Array]] = {}
        self._layouts: dict[tuple[int, bool], tuple[Snapshot, list[Path]]] = {}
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

    def _film(self, level: int, extrapolate: bool) -> tuple[Snapshot, list[Path]]:
        """The last snapshot of a level, or of the three up to it, and all files that have them."""
        if (level, extrapolate) not in self._layouts:
            if not extrapolate:
                files = self._files_with(level)
                last = Snapshot(files[-1], level)
            else:
                self._check_triple(level, Snapshot(self._files_with()[0]).levels)
                files = self._files_with(level - 2, level - 1, level)
                last = Extrapolation(files[-1], level, self._expected_order)
            self._layouts[level, extrapolate] = last, files
        return self._layouts[level, extrapolate]

    def _check_triple(self, level: int, levels: int) -> None:
        if level >= levels > 2:
            raise Error(f"{self.path} has no level {level}, only 0 to {levels - 1}")
        if not 2 <= (level + levels if level < 0 else level) < levels:
            raise Error("Q and an extrapolation need three levels, up to the one chosen, and "
                        f"{self.path} lacks them: set ladder.levels = 3 or more")

    def snapshot(self, time: float | None = None, level: int = -1,
                 extrapolate: bool = False) -> Snapshot:
        """The snapshot at a time, which may be rounded to 1% of the cadence; else the last.

        Extrapolated from the three levels up to `level`, it also has NAME_error and NAME_order.
        """
        last, files = self._film(level, extrapolate)
        if time is None:
            return last._sibling(last.path, last.time)
        index = nearest_time(self.path, self.times, time)
        if index >= len(files):
            raise Error(f"{self._files[index]} has no level {last._level}, which failed earlier")
        if not extrapolate and not self._keeps_its_fields:
            return Snapshot(files[index], level)
        return last._sibling(files[index], float(self.times[index]) if level == -1 else None)

    @cached_property
    def _keeps_its_fields(self) -> bool:
        """A run that a later version has resumed may have gained some."""
        return Snapshot(self._files[0]).fields == self.snapshot().fields

    def spacetime(self, field: str, level: int = -1, extrapolate: bool = False) -> Array:
        """A field in every snapshot, indexed [t][z][y][x]. It ends where its level has failed."""
        last, files = self._film(level, extrapolate)
        first = last._sibling(files[0])[field]
        values = np.empty((len(files), *first.shape))
        for index, path in enumerate(files):
            values[index] = last._sibling(path)[field] if index else first
        return values

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json."""
        return read_summary(self.path / "summary.json")

    @cached_property
    def input(self) -> dict[str, str]:
        """The resolved input, as {"section.key": value}."""
        checkpoint = self.path / "checkpoint.h5"
        path = checkpoint if checkpoint.exists() else self._files_with()[-1]
        with _open(path) as file:
            return parse_input(_stored_input(path, file))

    @cached_property
    def _levels(self) -> int:
        """How many levels the run started with. The input may give that as a formula."""
        if self._files:
            return len(self._film(-1, False)[0]._ladder)
        if (self.path / "summary.json").exists():
            return int(self.summary["levels"])
        return 1 + len(list(self.path.glob("history_level_*.csv")))

    @cached_property
    def _expected_order(self) -> float:
        """As the run's report gives it, or from its scheme while there is no report."""
        try:
            return float(self.summary["validity"]["order"]["expected"])
        except (Error, KeyError, TypeError):
            keys = self.input
        if keys.get("scheme.reconstruction") != "weno5":
            return 2
        return {"rk3": 3, "rk4": 5}.get(keys.get("scheme.integrator", ""), 2)

    @property
    def history(self) -> dict[str, Array]:
        """The columns of history.csv."""
        return self._history(-1)

    @property
    def _is_star(self) -> bool:
        return "central_lapse" in self.history and "rest_mass" in self.history

    def _history_path(self, level: int) -> Path:
        if level == -1:
            return self.path / "history.csv"
        if not -self._levels <= level < self._levels:
            raise Error(f"{self.path} has no level {level}, only 0 to {self._levels - 1}")
        return self.path / history_name(level % self._levels, self._levels)

    def _history(self, level: int) -> dict[str, Array]:
        path = self._history_path(level)
        if path.name not in self._histories:
            if level != -1 and not path.exists():
                raise Error(f"{self.path} has no {path.name}: run that level again, since "
                            "versions before 1.2 kept the finest level's history only")
            self._histories[path.name] = _columns(path, self._rows(path.name))
        return self._histories[path.name]

    def _column(self, name: str, levels: Sequence[int]) -> tuple[Array, list[Array]]:
        """The times at which all of these levels know a column, and their values then."""
        tables = [self._history(level) for level in levels]
        for level, table in zip(levels, tables):
            if name not in table:
                raise Error(f"{self._history_path(level)} has no '{name}'; "
                            f"it has {', '.join(table)}")
        rows = shared_times([table["t"] for table in tables])
        values = np.array([table[name][at] for table, at in zip(tables, rows)])
        known = np.isfinite(values).all(axis=0) | (len(levels) == 1)
        if not known.any():
            raise Error(f"in {self.path}, the levels never all have a value of {name}")
        return tables[-1]["t"][rows[-1]][known], list(values[:, known])

    def _column_triple(self, name: str, level: int) -> tuple[Array, Triple]:
        self._check_triple(level, self._levels)
        times, values = self._column(name, range(level - 2, level + 1))
        size = np.abs(self.history.get("energy", np.ones(1)) if VANISHING.fullmatch(name)
                      else values[-1])
        return times, Triple(*values, size=float(size.max()))

    def series(self, column: str, level: int = -1, extrapolate: bool = False) -> dict[str, Array]:
        """One column of a level's history, and its times as "t".

        Extrapolated from the three levels up to `level`, it also has NAME_error and NAME_order.
        """
        if not extrapolate:
            times, [values] = self._column(column, [level])
            return {"t": times, column: values}
        times, triple = self._column_triple(column, level)
        found = triple.convergence(self._expected_order)
        found.warn_if_slow(f"in {self.path}, {column}")
        best, error = triple.extrapolated(found.order)
        return {"t": times, column: best, column + ERROR_SUFFIX: error,
                column + ORDER_SUFFIX: triple.local_order()}

    def _rows(self, name: str) -> list[dict[str, str]]:
        if name not in self._tables:
            self._tables[name] = _read_rows(self.path / name)
        return self._tables[name]

    def convergence(self, field: str, level: int = -1,
                    region: dict[str, tuple[float, float]] | None = None) -> dict[str, Array]:
        """The columns of convergence.csv for one field and three neighbouring levels.

        `level` is the finest of the three: from 2 up, or -1 for the run's finest. What the file
        lacks is measured: any field of the snapshots, a `region` such as {"x": (40, 70)}, or a
        column of the history.
        """
        if region:
            return self._measured(field, level, self._film(level, True)[0]._within(region))
        path = self.path / "convergence.csv"
        rows = self._rows(path.name) if path.exists() else []
        if any(row["field"] == field for row in rows):
            return self._tabulated(path, [row for row in rows if row["field"] == field], level)
        if not self._is_column(field):
            if not self._files:
                self._check_triple(level, self._levels)
                raise Error(f"{path} has no '{field}', and there are no snapshots to measure it in")
            return self._measured(field, level, self._film(level, True)[0]._within({}))
        times, triple = self._column_triple(field, level)
        return _table([{"t": time, **triple.at(row).norms()} for row, time in enumerate(times)])

    def _is_column(self, name: str) -> bool:
        """Of the history. A field of the same name comes first."""
        if self._files and name in self.snapshot().fields:
            return False
        return (self.path / "history.csv").exists() and name in self.history

    def _tabulated(self, path: Path, rows: list[dict[str, str]], level: int) -> dict[str, Array]:
        columns = _columns(path, rows)
        sizes = np.unique(columns["cells"])
        index = level - 2 if level >= 0 else len(sizes) + level
        if not 0 <= index < len(sizes):
            raise Error(f"{path} has Q(t) for levels 2 to {len(sizes) + 1} only")
        return {name: column[columns["cells"] == sizes[index]] for name, column in columns.items()}

    def _measured(self, field: str, level: int, index: Any) -> dict[str, Array]:
        """The same from the snapshots, on some points of the coarsest of the three levels."""
        last, files = self._film(level, True)
        assert isinstance(last, Extrapolation)
        return _table([row for path in files for row in last._sibling(path).rows([field], index)])

    def __repr__(self) -> str:
        return f"<Run {self.path}, {len(self._files)} snapshots>"
