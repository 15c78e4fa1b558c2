"""The part of a snapshot that the user asks to see, in the units asked for."""
from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Sequence

import numpy as np

from .errors import Error
from .figures import style
from .reader import Array, Run, Snapshot, nearest_time

HBAR_C = 0.1973269804593025  # GeV fm, as in src/base/units.h
NUCLEAR_UNITS = {"GeV^-1": (HBAR_C, "fm"), "GeV": (1e3, "MeV"),
                 "GeV^4": (HBAR_C**-3, "GeV/fm^3"), "GeV^2": (1e3 / HBAR_C, "MeV/fm")}


@dataclass(frozen=True)
class Section:
    """One field at one time, on some of the axes. `values` is indexed [z][y][x]."""

    name: str
    time: float
    values: Array
    coordinates: dict[str, Array]  # of the axes that remain, in the order x, y, z
    cuts: dict[str, float]  # where the other axes were cut
    units: dict[str, str]
    prefix: str = ""  # before the symbol

    def label(self, name: str | None = None) -> str:
        """Of the field, or of a coordinate."""
        if name:
            return style.label(name, self.units[name])
        return style.label(self.name, self.units[self.name], self.prefix)

    @property
    def when(self) -> str:
        return style.value_label("t", self.time, self.units["t"])

    @property
    def where(self) -> str:
        return ", ".join(style.value_label(axis, position, self.units[axis])
                         for axis, position in self.cuts.items())


@dataclass(frozen=True)
class View:
    """Times and positions are in the units shown."""

    fields: Sequence[str] = ()
    times: Sequence[float] = ()
    at: dict[str, float] = field(default_factory=dict)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    level: int = -1
    fm: bool = False
    log: bool = False

    def convert(self, unit: str) -> tuple[float, str]:
        """The factor to the unit shown, and that unit."""
        return NUCLEAR_UNITS.get(unit, (1.0, unit)) if self.fm else (1.0, unit)

    def snapshots(self, run: Run, most: int | None = None) -> list[Snapshot]:
        """Those at the times asked for; else all, or at `most` so many, evenly spread."""
        factor = self.convert(run.snapshot().units["t"])[0]
        times = [run.times[nearest_time(run.path, run.times * factor, time)]
                 for time in self.times] or list(run.times)
        if not self.times and most and len(times) > most:
            times = [times[round(index)] for index in np.linspace(len(times) - 1, 0, most)[::-1]]
        return [run.snapshot(time, self.level) for time in times]

    def field_names(self, snapshot: Snapshot) -> Sequence[str]:
        """Those asked for; else the energy density and the velocity."""
        usual = ("u", "eps", *(f"v{axis}" for axis in snapshot.axes))
        return (self.fields or [name for name in usual if name in snapshot.fields]
                or snapshot.fields[:2])

    def dimension(self, snapshot: Snapshot) -> int:
        """How many axes are not cut."""
        return sum(axis not in self.at for axis in snapshot.axes)

    def _plane(self, axis: str, points: Array) -> int:
        """The grid plane nearest to the cut, which by default is through the middle."""
        if axis not in self.at:
            return len(points) // 2
        index = int(np.argmin(np.abs(points - self.at[axis])))
        if not abs(points[index] - self.at[axis]) <= 1.001 * (points[1] - points[0]):
            raise Error(f"{axis} = {self.at[axis]:g} is outside the grid, "
                        f"{points[0]:g} to {points[-1]:g}")
        return index

    def _window(self, axis: str, points: Array) -> slice:
        low, high = self.ranges.get(axis, (-np.inf, np.inf))
        slack = 1e-6 * (points[1] - points[0])
        inside = np.flatnonzero((points >= low - slack) & (points <= high + slack))
        if len(inside) < 2:
            raise Error(f"the range {low:g} to {high:g} holds fewer than two points of {axis}, "
                        f"which runs from {points[0]:g} to {points[-1]:g}")
        return slice(inside[0], inside[-1] + 1)

    def section(self, snapshot: Snapshot, name: str, dimension: int) -> Section:
        """Keeps the first `dimension` axes that are not cut, and cuts the rest in the middle."""
        for axis in (*self.at, *self.ranges):
            if axis not in snapshot.axes:
                raise Error(f"{snapshot.path} has no axis {axis}, only {', '.join(snapshot.axes)}")
        kept = [axis for axis in snapshot.axes if axis not in self.at][:dimension]
        if len(kept) < dimension:
            raise Error(f"this needs {dimension} free axes, and {snapshot.path} has {len(kept)}")
        if name not in snapshot.fields:
            raise Error(f"{snapshot.path} has no '{name}'; it has {', '.join(snapshot.fields)}")
        factors = {key: self.convert(unit)[0] for key, unit in snapshot.units.items()}
        points = {axis: snapshot[axis] * factors[axis] for axis in snapshot.axes}
        windows = {axis: self._window(axis, points[axis]) for axis in kept}
        planes = {axis: self._plane(axis, points[axis]) for axis in points if axis not in kept}
        index = tuple(windows[axis] if axis in kept else planes[axis] for axis in reversed(points))
        return Section(
            name, snapshot.time * factors["t"], snapshot.read(name, index) * factors[name],
            {axis: points[axis][window] for axis, window in windows.items()},
            {axis: points[axis][plane] for axis, plane in planes.items()},
            {key: self.convert(unit)[1] for key, unit in snapshot.units.items()})


def resample(values: Array, source: Array, target: Array) -> Array:
    """Cubic Lagrange interpolation along the last index. Shared points keep their values."""
    width = min(4, len(source))
    first = np.clip(np.searchsorted(source, target) - 2, 0, len(source) - width)
    result = np.zeros(values.shape[:-1] + target.shape)
    for j in range(width):
        weight = np.prod([(target - source[first + m]) / (source[first + j] - source[first + m])
                          for m in range(width) if m != j], axis=0)
        result += weight * values[..., first + j]
    return result


def difference(one: Section, other: Section) -> Section:
    """one - other, on the coarser grid's points where the two grids overlap."""
    if list(one.coordinates) != list(other.coordinates):
        raise Error("runs with different axes have no difference")
    if not np.isclose(one.time, other.time, rtol=1e-9, atol=0):
        raise Error(f"the snapshots are at different times, {one.time:g} and {other.time:g}")
    ours, theirs, common = one.values, other.values, {}
    for axis in one.coordinates:
        a, b = one.coordinates[axis], other.coordinates[axis]
        points = a if a[1] - a[0] >= b[1] - b[0] else b
        slack = 1e-6 * (points[1] - points[0])
        points = points[(points >= max(a[0], b[0]) - slack) & (points <= min(a[-1], b[-1]) + slack)]
        if len(points) < 2:
            raise Error(f"the runs' grids do not overlap in {axis}")
        common[axis] = points
        # Moving the finished index to the front brings up the next, and ends in the first order.
        ours = np.moveaxis(resample(ours, a, points), -1, 0)
        theirs = np.moveaxis(resample(theirs, b, points), -1, 0)
    return replace(one, values=ours - theirs, coordinates=common, prefix=r"\Delta ")
