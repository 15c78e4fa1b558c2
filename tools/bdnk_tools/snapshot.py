"""One HDF5 file of a run.

Snapshot is public. Its members with an underscore serve the rest of this package.
"""
from __future__ import annotations

import configparser
import copy
import os
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator, TypeVar

import h5py
import numpy as np
from numpy.typing import NDArray

from .errors import Error

FORMAT_VERSION = 3
AXES = ("x", "y", "z")
POWERS = {"1": 0, "GeV": 1, "GeV^2": 2, "GeV^3": 3, "GeV^4": 4}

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
    return {f"{section}.{key}": value[1:-1].replace('""', '"') if value[:1] == '"' else value
            for section in parser.sections() for key, value in parser[section].items()}


def format_input(keys: dict[str, str]) -> str:
    """The reverse. Within quotes a value may hold any sign, and a quote is doubled."""
    return "".join('[{}]\n{} = "{}"\n'.format(*key.split(".", 1), value.replace('"', '""'))
                   for key, value in keys.items())


def _stored_input(path: Path, file: Any) -> str:
    if "input" not in file:
        raise Error(f"{path} holds no input")
    return _text(file["input"][()].tobytes())


def _level_groups(file: Any, keys: dict[str, str]) -> list[str]:
    """The group of each of the ladder's levels, coarsest first. One that failed may be absent."""
    numbers = [int(name[6:]) for name in file if name[:6] == "level_" and name[6:].isdecimal()]
    started = keys.get("ladder.levels", "")
    count = max(int(started) if started.isdecimal() else 1, max(numbers, default=-1) + 2)
    return [f"/level_{number}" for number in range(count - 1)] + ["/"]


def _linked(path: Path, group: Any, name: str) -> Any:
    """A joined ladder's dataset. It lies in another run, which may since have been replaced."""
    checksum, link = group.attrs[f"checksum_{name}"], group.get(name, getlink=True)
    try:  # HDF5 would follow the link itself, but only with a lock
        dataset = _hdf5_file(path.parent / link.filename).get(link.path)
        if dataset is not None and dataset.attrs.get("checksum", 0) == checksum:
            return dataset
        cause = "has changed"
    except OSError:
        cause = "cannot be opened"
    raise Error(f"{path} refers to {link.filename}, which {cause}: join the runs again with "
                "bdnk-tools ladder")


def window(axis: str, points: Array, low: float, high: float) -> slice:
    """The points from low to high."""
    slack = 1e-6 * (points[1] - points[0])
    first, end = np.searchsorted(points, [low - slack, high + slack]).tolist()
    if end - first < 2 or np.isnan(high):
        raise Error(f"the range {low:g} to {high:g} holds fewer than two points of {axis}, "
                    f"which runs from {points[0]:g} to {points[-1]:g}")
    return slice(first, end, 1)


def largest(values: Array) -> float:
    """The largest finite magnitude."""
    top = float(max(values.max(), -values.min()))
    return top if np.isfinite(top) else float(np.abs(values[np.isfinite(values)]).max(initial=0))


def natural_size(unit: str, temperature: float) -> float:
    """What round-off is measured against in a field that should vanish, and so has no size."""
    return temperature**POWERS[unit] if temperature and unit in POWERS else 0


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
            keys = parse_input(_stored_input(self.path, file)) if "input" in file else {}
            self._ladder = _level_groups(file, keys)
            self._joined = "joined" in file.attrs
            count = len(self._ladder)
            if not -count <= level < count:
                raise Error(f"{self.path} has no level {level}, only 0 to {count - 1}")
            self._level = level % count
            self._group = self._ladder[level]
            items = {name: self._item(file, name) for name in self._item(file, "")
                     if name != "input" and f"/{name}" not in self._ladder}
            self.units = {name: _text(item.attrs.get("units", "1"))
                          for name, item in items.items() if isinstance(item, h5py.Dataset)}
            self._time = float(self._item(file, "").attrs["time"])
            self._layers = {axis: [float(file.attrs.get(f"absorbing_{axis}_{side}", 0))
                                   for side in ("lower", "upper")] for axis in AXES}
            burgers = _text(file.attrs.get("equations")) == "burgers"
        self.axes = tuple(axis for axis in AXES if axis in self.units)
        self.fields = tuple(name for name in self.units if name not in AXES)
        star = self.units.get("x") == "Msun"
        self.units["t"] = "1" if burgers else "Msun" if star else "GeV^-1"
        self._radial = (keys.get("grid.coordinates", "cartesian") != "cartesian"
                        or keys.get("spacetime.metric") == "schwarzschild")

    def _sibling(self: SnapshotType, path: Path, time: float | None = None) -> SnapshotType:
        """The same level in another file of the run, whose layout is not read again."""
        other = copy.copy(self)
        other.path, other._time = path, time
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
            if self._joined and name:
                return _linked(self.path, file[group], name)
            return file if (group, name) == ("/", "") else file[f"{group.rstrip('/')}/{name}"]
        except KeyError:
            if group in file:
                raise Error(f"{self.path} has no '{name}'") from None
            raise Error(f"{self.path} has no level {group[7:]}, which failed earlier") from None

    @property
    def levels(self) -> int:
        with self._opened() as file:
            return [*(name in file for name in reversed(self._ladder)), False].index(False)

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

    def _temperature(self) -> float:
        """Roughly the largest T, whose powers give each field of a fluid its scale; else 0."""
        for name, power in (("T", 1), ("eps", 4)):
            if name in self.fields:
                with self._opened() as file:
                    return largest(self._item(file, name)[self._sample(1000)]) ** (1 / power)
        return 0

    def _check_axes(self, *names: str) -> None:
        for axis in names:
            if axis not in self.axes:
                raise Error(f"{self.path} has no axis {axis}, only {', '.join(self.axes)}")

    def _within(self, region: dict[str, tuple[float, float]]) -> tuple[slice, ...]:
        """The index of the points in these ranges. Other axes lose their absorbing layers."""
        self._check_axes(*region)
        index = []
        for axis in reversed(self.axes):
            points, (lower, upper) = self[axis], self._layers[axis]
            index.append(window(axis, points, *region.get(axis, (points[0] + lower,
                                                                 points[-1] - upper))))
        return tuple(index)

    def __repr__(self) -> str:
        return f"<Snapshot {self.path}, t = {self.time:g}>"
