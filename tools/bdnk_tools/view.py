"""The part of a snapshot that the user asks to see, in the units asked for."""
from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Iterator, Sequence

import numpy as np

from .errors import Error
from .figures import style
from .reader import Array, Run, Snapshot, nearest_time
from .richardson import ERROR_SUFFIX, ORDER_SUFFIX, Extrapolation
from .snapshot import largest, natural_size, window

HBAR_C = 0.1973269804593025  # GeV fm, as in src/base/units.h
NUCLEAR_UNITS = {"GeV^-1": (HBAR_C, "fm"), "GeV": (1e3, "MeV"),
                 "GeV^4": (HBAR_C**-3, "GeV/fm^3"), "GeV^2": (1e3 / HBAR_C, "MeV/fm"),
                 "GeV^3": (HBAR_C**-3, "fm^-3")}
MILLISECOND = 1e-3 / 4.925491e-6  # in a star's units, as there
STELLAR_UNITS = {"Msun": (1.476625, "km"), "Msun^-2": (6.17583e17, "g/cm^3")}
ROUND_OFF = 1e-12  # of a field's scale


def axis_symbol(axis: str, radial: bool) -> str:
    return "r" if radial and axis == "x" else axis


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
    round_off: float = 0  # a variation below this is no structure
    error: Array | None = None  # of an extrapolated solution
    expected: float = 0  # if the values are local orders, the scheme's
    gaps: bool = False  # whether nan means that a value is not known, rather than a fault
    radial: bool = False

    def label(self, name: str | None = None) -> str:
        """Of the field, or of a coordinate."""
        if name:
            return style.label(axis_symbol(name, self.radial), self.units[name])
        return style.label(self.name, self.units[self.name], self.prefix)

    @property
    def when(self) -> str:
        return style.value_label("t", self.time, self.units["t"])

    @property
    def where(self) -> str:
        return ", ".join(style.value_label(axis_symbol(axis, self.radial), place, self.units[axis])
                         for axis, place in self.cuts.items())

    def thinned(self, columns: int) -> Section:
        """A profile with only the lowest and the highest point in each of so many columns.

        Drawn, it looks the same, and keeps every spike. A value that is not a number is kept too.
        """
        width = -(-self.values.size // columns)
        if self.values.ndim != 1 or width <= 16:  # a modest profile stays whole, to be zoomed
            return self
        starts = np.arange(0, self.values.size, width)
        whole, rest = self.values[:starts[-1]].reshape(-1, width), self.values[starts[-1]:]
        keep = np.unique([0, self.values.size - 1,
                          *(starts + np.append(whole.argmin(axis=1), rest.argmin())),
                          *(starts + np.append(whole.argmax(axis=1), rest.argmax()))])
        [(axis, points)] = self.coordinates.items()
        return replace(self, values=self.values[keep], coordinates={axis: points[keep]},
                       error=None if self.error is None else self.error[keep])


@dataclass(frozen=True)
class Selection:
    """The points that a view takes from each snapshot of one run."""

    index: tuple[int | slice, ...]
    coordinates: dict[str, Array]
    cuts: dict[str, float]
    factors: dict[str, float]
    units: dict[str, str]
    temperature: float

    def section(self, snapshot: Snapshot, name: str) -> Section:
        if name not in snapshot.fields:
            raise Error(f"{snapshot.path} has no '{name}'; it has {', '.join(snapshot.fields)}")
        factor, error, expected = self.factors[name], None, 0.0
        with snapshot._opened():
            values, time = snapshot.read(name, self.index), snapshot.time
            if isinstance(snapshot, Extrapolation):
                if snapshot._derived.get(name + ERROR_SUFFIX) == (name, ERROR_SUFFIX):
                    error = snapshot.read(name + ERROR_SUFFIX, self.index) * factor
                if snapshot._derived[name][1] == ORDER_SUFFIX:
                    expected = snapshot._expected
        size = max(largest(values), natural_size(snapshot.units[name], self.temperature))
        values *= factor
        return Section(name, time * self.factors["t"], values, self.coordinates, self.cuts,
                       self.units, round_off=ROUND_OFF * size * factor, error=error,
                       expected=expected, gaps=bool(expected), radial=snapshot._radial)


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
    extrapolate: bool = False
    contours: tuple[str, Sequence[float]] | None = None  # of a field or "", at values or its own

    def convert(self, unit: str, of: str = "") -> tuple[float, str]:
        """The factor to the unit shown, and that unit."""
        if self.fm and (unit, of) == ("Msun", "t"):
            return 1 / MILLISECOND, "ms"
        return {**NUCLEAR_UNITS, **STELLAR_UNITS}.get(unit, (1.0, unit)) if self.fm else (1.0, unit)

    def last(self, run: Run) -> Snapshot:
        """The last snapshot that has the level asked for."""
        return run.snapshot(None, self.level, self.extrapolate)

    def snapshots(self, run: Run, most: int | None = None) -> list[Snapshot]:
        """Those at the times asked for; else all, or at `most` so many, evenly spread."""
        last, files = run._film(self.level, self.extrapolate)
        if self.times:
            times = run.times * self.convert(last.units["t"], "t")[0]
            files = [run._files[nearest_time(run.path, times, time)] for time in self.times]
        elif most and len(files) > most:
            files = [files[round(index)] for index in np.linspace(len(files) - 1, 0, most)[::-1]]
        return [last._sibling(path) for path in files]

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

    def _window(self, axis: str, points: Array, pixels: int | None) -> slice:
        part = window(axis, points, *self.ranges.get(axis, (-np.inf, np.inf)))
        return slice(part.start, part.stop, -((part.start - part.stop) // pixels) if pixels else 1)

    def select(self, snapshot: Snapshot, dimension: int, pixels: int | None = None) -> Selection:
        """Keeps the first `dimension` axes that are not cut, and cuts the rest in the middle.

        Along an axis with more points than `pixels`, it takes every n-th.
        """
        snapshot._check_axes(*self.at, *self.ranges)
        kept = [axis for axis in snapshot.axes if axis not in self.at][:dimension]
        if len(kept) < dimension:
            raise Error(f"this needs {dimension} free axes, and {snapshot.path} has {len(kept)}")
        factors = {key: self.convert(unit, key)[0] for key, unit in snapshot.units.items()}
        points = {axis: snapshot[axis] * factors[axis] for axis in snapshot.axes}
        windows = {axis: self._window(axis, points[axis], pixels) for axis in kept}
        planes = {axis: self._plane(axis, points[axis]) for axis in points if axis not in kept}
        return Selection(
            tuple(windows[axis] if axis in kept else planes[axis] for axis in reversed(points)),
            {axis: np.ascontiguousarray(points[axis][part]) for axis, part in windows.items()},
            {axis: float(points[axis][plane]) for axis, plane in planes.items()}, factors,
            {key: self.convert(unit, key)[1] for key, unit in snapshot.units.items()},
            snapshot._temperature())

    def section(self, snapshot: Snapshot, name: str, dimension: int) -> Section:
        return self.select(snapshot, dimension).section(snapshot, name)

    def sections(self, run: Run, names: Sequence[str], dimension: int, most: int | None = None,
                 pixels: int | None = None) -> Iterator[list[Section]]:
        """The named fields in each snapshot. It opens each file once, when its turn comes."""
        snapshots = self.snapshots(run, most)
        selection = self.select(snapshots[-1], dimension, pixels)
        for snapshot in snapshots:
            with snapshot._opened():
                moment = [selection.section(snapshot, name) for name in names]
            yield moment

    def _require_whole_grid(self, column: str) -> None:
        if self.ranges or self.at:
            raise Error(f"{column} is a column of the history, and stands for the whole grid: "
                        "--range and --at cannot apply to it")

    def convergence(self, run: Run, name: str) -> dict[str, Array]:
        """The columns of convergence.csv, with the norms taken on the points that are seen."""
        if not self.ranges and not self.at:
            return run.convergence(name, self.level)
        if run._is_column(name):
            self._require_whole_grid(name)
        coarse = run.snapshot(None, self.level, extrapolate=True)
        return run._measured(name, self.level, self.select(coarse, self.dimension(coarse)).index)

    def time_unit(self, run: Run) -> tuple[float, str]:
        unit = "1" if "total_u" in run.history else "Msun" if run._is_star else "GeV^-1"
        return self.convert(unit, "t")

    def series(self, run: Run, column: str) -> Section:
        """A column of the history. Only its times change their unit."""
        self._require_whole_grid(column)
        stored, expected = column, 0.0
        if self.extrapolate and column not in run.history:
            stored = column.removesuffix(ERROR_SUFFIX).removesuffix(ORDER_SUFFIX)
            expected = run._expected_order if column.endswith(ORDER_SUFFIX) else 0
        table = run.series(stored, self.level, self.extrapolate)
        factor, unit = self.time_unit(run)
        return Section(column, 0, table[column], {"t": table["t"] * factor}, {},
                       {"t": unit, column: "1"}, error=table.get(column + ERROR_SUFFIX),
                       expected=expected, gaps=True)

    def region(self, run: Run) -> str:
        """For a title."""
        def symbol(axis: str) -> str:
            return axis_symbol(axis, run.snapshot()._radial)

        return ", ".join([*(f"${symbol(axis)}$ from {low:g} to {high:g}"
                            for axis, (low, high) in self.ranges.items()),
                          *(f"${symbol(axis)} = {place:g}$" for axis, place in self.at.items())])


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
    return replace(one, values=ours - theirs, coordinates=common, prefix=r"\Delta ",
                   error=None)
