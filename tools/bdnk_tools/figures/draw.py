"""Single panels, from which every figure is composed."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib import colors

from ..errors import Error
from ..reader import Array, Run
from ..view import Section, View
from . import style


def line(axes: Any, section: Section, log: bool = False, **look: Any) -> Any:
    """A profile. A logarithmic axis shows the magnitude."""
    [(axis, points)] = section.coordinates.items()
    [artist] = axes.plot(points, np.abs(section.values) if log else section.values, **look)
    axes.set(xlabel=section.label(axis), ylabel=section.label(), title=section.where,
             yscale="log" if log else "linear")
    return artist


def colour_scale(arrays: Sequence[Array], log: bool) -> dict[str, Any]:
    """One scale for all the arrays: about zero if they take both signs, else from low to high."""
    values = np.concatenate([array[np.isfinite(array)] for array in arrays])
    if log:
        values = np.abs(values[values != 0])
        if not values.size:
            raise Error("a field that is zero everywhere has no logarithmic scale")
        return {"cmap": "viridis", "norm": colors.LogNorm(values.min(), values.max())}
    low, high = (values.min(), values.max()) if values.size else (0, 0)
    if low <= 0 <= high:
        limit = max(-low, high) or 1
        return {"cmap": "RdBu_r", "norm": colors.Normalize(-limit, limit)}
    return {"cmap": "viridis", "norm": colors.Normalize(low, high)}


def colour_values(section: Section, scale: dict[str, Any]) -> Array:
    return np.abs(section.values) if isinstance(scale["norm"], colors.LogNorm) else section.values


def image(axes: Any, section: Section, scale: dict[str, Any]) -> Any:
    """A map, with the first axis to the right and the second upwards."""
    (across, columns), (up, rows) = section.coordinates.items()
    mesh = axes.pcolormesh(columns, rows, colour_values(section, scale), shading="nearest",
                           rasterized=True, **scale)
    axes.set(xlabel=section.label(across), ylabel=section.label(up))
    comparable = section.units[across] == section.units[up] and up != "t"
    if comparable and 0.25 <= np.ptp(rows) / np.ptp(columns) <= 4:
        axes.set_aspect("equal")
    return mesh


def _time_axis(axes: Any, run: Run, view: View, times: Array) -> Array:
    factor, unit = view.convert("1" if "total_u" in run.history else "GeV^-1")
    axes.set_xlabel(style.label("t", unit))
    return times * factor


def order(axes: Any, run: Run, field: str, view: View = View(), **look: Any) -> None:
    """Q(t), unclipped: a loss of convergence must stay in sight."""
    columns = run.convergence(field, view.level)
    axes.plot(_time_axis(axes, run, view, columns["t"]), columns["Q"], **look)
    axes.set_ylabel("$Q(t)$")


def order_guides(axes: Any, expected: float = 2) -> None:
    for value in {1, expected}:
        axes.axhline(value, color="0.75", linewidth=0.7, zorder=0)


def series(axes: Any, run: Run, column: str, view: View = View(), **look: Any) -> None:
    """A column of history.csv, in the solver's units. A logarithmic axis shows the magnitude."""
    if column not in run.history:
        raise Error(f"{run.path}/history.csv has no '{column}'; it has {', '.join(run.history)}")
    values = run.history[column]
    if view.log and np.any(values):
        values = np.where(values != 0, np.abs(values), np.nan)
        axes.set_yscale("log")
    axes.plot(_time_axis(axes, run, view, run.history["t"]), values, **look)
    axes.set_ylabel(style.label(column))
