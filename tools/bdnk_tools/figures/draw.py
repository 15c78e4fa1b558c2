"""Single panels, from which every figure is composed."""
from __future__ import annotations

from dataclasses import replace
from typing import Any, Sequence

import numpy as np
from matplotlib import cm, colors, patheffects, ticker

from ..errors import Error
from ..reader import Array, Run
from ..view import ROUND_OFF, Section, View
from . import style

PIXELS = 1000  # along a panel's side; a panel is about 700 wide in a PNG
BROKEN = "#ff00c8"  # marks values that are not numbers, in a colour that no map has
DECADES = 16  # of a logarithmic colour scale, at most: those of a double
# With an odd number of colours, round-off on either side of zero gets the same one.
DIVERGING = colors.ListedColormap(cm.RdBu_r(np.linspace(0, 1, 255)))
ORDERS = colors.ListedColormap(cm.RdBu(np.linspace(0, 1, 255))).with_extremes(bad="0.6")


def _uniform_value(sections: Sequence[Section], low: float, high: float) -> float | None:
    """The one value of fields that vary only by round-off, if they do."""
    round_off = max(section.round_off for section in sections)
    if not high - low <= round_off:
        return None
    return 0 if max(-low, high) <= round_off else (low + high) / 2


def line_values(section: Section, log: bool) -> Array:
    if log:
        return np.abs(section.values)
    if not np.isfinite(section.values).all():
        return section.values
    uniform = _uniform_value([section], section.values.min(), section.values.max())
    return section.values if uniform is None else np.full_like(section.values, uniform)


def line(axes: Any, section: Section, log: bool = False, **look: Any) -> Any:
    """A profile, in the band of its error if it has one. A logarithmic axis shows the magnitude."""
    section = section.thinned(PIXELS)
    [(axis, points)] = section.coordinates.items()
    values = line_values(section, log)
    [artist] = axes.plot(points, values, **look)
    if section.error is not None and not log:
        axes.fill_between(points, values - section.error, values + section.error, alpha=0.3,
                          color=artist.get_color(), linewidth=0)
    broken = points[~np.isfinite(values)]
    if section.expected:
        order_guides(axes, section.expected)
    elif broken.size and not section.gaps:
        axes.plot(broken, np.full(broken.size, 0.03), "x", color=BROKEN, label="not a number",
                  transform=axes.get_xaxis_transform())
    axes.set(xlabel=section.label(axis), ylabel=section.label(), title=section.where,
             yscale="log" if log else "linear")
    return artist


def extremes(sections: Sequence[Section], log: bool) -> tuple[float, float]:
    low, high = np.inf, -np.inf
    for section in sections:
        values = np.abs(section.values[section.values != 0]) if log else section.values
        values = values[np.isfinite(values)]
        low, high = values.min(initial=low), values.max(initial=high)
    return low, high


def colour_scale(sections: Sequence[Section], log: bool) -> dict[str, Any]:
    """One scale for all: about zero if they take both signs, else from low to high."""
    if sections[0].expected:  # white at the scheme's order
        return {"cmap": ORDERS, "norm": colors.Normalize(0, 2 * sections[0].expected)}
    low, high = extremes(sections, log)
    if log:
        if low > high:
            raise Error("a field that is zero everywhere has no logarithmic scale")
        margin = 2 if high <= low * (1 + ROUND_OFF) else 1
        low = max(low, high / 10**DECADES)
        return {"cmap": "viridis", "norm": colors.LogNorm(low / margin, high * margin)}
    uniform = _uniform_value(sections, low, high) if low <= high else 0
    if uniform is not None:  # off centre, where two colours would meet
        low, high = sorted((0.9 * uniform, 1.11 * uniform))
    if low <= 0 <= high:
        limit = max(-low, high) or 1
        return {"cmap": DIVERGING, "norm": colors.Normalize(-limit, limit)}
    return {"cmap": "viridis", "norm": colors.Normalize(low, high)}


def colour_values(section: Section, scale: dict[str, Any]) -> Array:
    if not isinstance(scale["norm"], colors.LogNorm):
        return section.values
    return np.maximum(np.abs(section.values), scale["norm"].vmin)


def colour_bar(axes: Any, picture: Any, sections: Sequence[Section]) -> None:
    """Beside a map, and as tall. An arrow stands for values beyond its end."""
    scale = picture.norm
    low, high = extremes(sections, isinstance(scale, colors.LogNorm))
    arrows = ("neither", "min", "max", "both")[int(low < scale.vmin) + 2 * int(high > scale.vmax)]
    width = 0.045 * max(1, shape(sections[0]) or 1)
    axes.figure.colorbar(picture, cax=axes.inset_axes([1 + width, 0, width, 1]), extend=arrows,
                         label=sections[0].label())


def shape(section: Section) -> float | None:
    """A map's height over its width, if both axes are drawn to one scale."""
    (across, columns), (up, rows) = section.coordinates.items()
    if up == "t" or section.units[across] != section.units[up]:
        return None
    ratio = float(np.ptp(_edges(rows)) / np.ptp(_edges(columns)))
    return ratio if 0.25 <= ratio <= 4 else None


def _edges(points: Array) -> Array:
    middles = (points[1:] + points[:-1]) / 2
    return np.concatenate([[2 * points[0] - middles[0]], middles, [2 * points[-1] - middles[-1]]])


def image(axes: Any, section: Section, scale: dict[str, Any]) -> Any:
    """A map, with the first axis to the right and the second upwards."""
    (across, columns), (up, rows) = section.coordinates.items()
    picture = axes.pcolorfast(_edges(columns), _edges(rows), colour_values(section, scale), **scale)
    picture.set_interpolation_stage("rgba")  # resampling the data would lose their small values
    broken_rows, broken_columns = np.nonzero(~np.isfinite(section.values))
    if broken_rows.size and not section.gaps:  # one cell may be smaller than a pixel
        step = 1 + broken_rows.size // PIXELS
        axes.plot(columns[broken_columns[::step]], rows[broken_rows[::step]], "x", color=BROKEN)
    axes.set(xlabel=section.label(across), ylabel=section.label(up))
    if shape(section):
        axes.set_aspect("equal")
    return picture


def contours(axes: Any, section: Section, levels: Sequence[float]) -> list[Any]:
    """Labelled lines at those of the levels that the field crosses; without any, at a few."""
    low, high = extremes([section], log=False)
    if low > high or _uniform_value([section], low, high) is not None:
        return []
    crossed = sorted({level for level in levels or ticker.MaxNLocator(6).tick_values(low, high)
                      if low + section.round_off < level < high - section.round_off})
    if not crossed:
        return []
    before = set(axes.get_children())
    lines = axes.contour(*section.coordinates.values(), np.ma.masked_invalid(section.values),
                         crossed, colors="black", linewidths=0.7, linestyles="-")
    axes.clabel(lines, fmt="%g", fontsize=8)
    drawn = [artist for artist in axes.get_children() if artist not in before]
    for artist in drawn:  # to stand out on dark colours too
        artist.set_path_effects([patheffects.withStroke(linewidth=1.6, foreground="white")])
    return drawn


def order(axes: Any, run: Run, field: str, view: View = View(), **look: Any) -> None:
    """Q(t), unclipped: a loss of convergence must stay in sight."""
    columns, (factor, unit) = view.convergence(run, field), view.time_unit(run)
    axes.plot(columns["t"] * factor, columns["Q"], **look)
    axes.set(xlabel=style.label("t", unit), ylabel="$Q(t)$")


def order_guides(axes: Any, expected: float = 2) -> None:
    for value in {1, expected}:
        axes.axhline(value, color="0.75", linewidth=0.7, zorder=0)


def series(axes: Any, run: Run, column: str, view: View = View(), **look: Any) -> None:
    """A column of history.csv, in the solver's units. A logarithmic axis shows the magnitude."""
    section = view.series(run, column)
    log = view.log and bool(np.any(section.values))
    if log:
        section = replace(section, values=np.where(section.values != 0, section.values, np.nan))
    line(axes, section, log, **look)
