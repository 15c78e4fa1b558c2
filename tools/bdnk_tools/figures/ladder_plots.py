"""Figures of all the levels of one ladder. A name may be a field, or a column of the history."""
from __future__ import annotations

from dataclasses import replace
from typing import Any, Sequence

import numpy as np

from ..errors import Error
from ..reader import Array, Run, nearest_time, shared_times
from ..view import Section, View, difference
from . import draw, style
from .film import Runs


def usual_fields(run: Run) -> list[str]:
    """The energy density and the velocities, as far as Q(t) can be had for them."""
    if "total_u" in run.history:
        return ["u"]
    names = ["eps", *(f"v{axis}" for axis in "xyz" if f"momentum_{axis}" in run.history)]
    table = run._rows("convergence.csv") if (run.path / "convergence.csv").exists() else []
    listed = dict.fromkeys(row["field"] for row in table)
    return [name for name in names if name in listed] or list(listed)[:2] or names


def _ladder(runs: Runs, view: View, least: int) -> tuple[Run, int]:
    """The one run, and the number of its levels up to the view's."""
    run, *others = runs.values()
    if others:
        raise Error("this kind shows the levels of one run: join several with bdnk-tools ladder")
    run._history_path(view.level)  # refuses a level that is not there
    count = view.level % run._levels + 1
    if count < least:
        raise Error(f"this kind needs {least} levels or more, and has {count}: set ladder.levels")
    return run, count


def _level_name(run: Run, level: int) -> str:
    if not run._files:
        return f"level {level}"
    snapshot = run.snapshot(None, level)
    return r"$\times$".join(f"{len(snapshot[axis]):,}" for axis in snapshot.axes)


def _legend(figure: Any, axes: Any, title: str) -> None:
    """Beside the panels, since a deep ladder has many entries."""
    figure.set_figwidth(figure.get_figwidth() + 1.1)
    axes.legend(*figure.axes[0].get_legend_handles_labels(), title=title, title_fontsize=9,
                loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0)


def _top_right(panels: Sequence[Any]) -> Any:
    return [axes for axes in panels if axes.get_subplotspec().is_first_row()][-1]


def all_triples(run: Run, names: Sequence[str], view: View) -> Any:
    figure, panels = style.flow(len(names))
    for axes, name in zip(panels, names):
        for level in range(2, run._levels):
            draw.order(axes, run, name, replace(view, level=level), label=_level_name(run, level),
                       **style.level_style(level - 2, run._levels - 2))
        draw.order_guides(axes, run._expected_order)
        axes.set_title(", ".join(filter(None, [style.label(name), view.region(run)])))
    _legend(figure, _top_right(panels), "finest of three")
    return figure


def _curves(run: Run, name: str, view: View, count: int) -> dict[int, Section]:
    """Each level's history, or its profile at one time if it has lived so long."""
    views = {level: replace(view, level=level, extrapolate=False) for level in range(count)}
    if run._is_column(name):
        return {level: own.series(run, name) for level, own in views.items()}
    [finest] = views[count - 1].snapshots(run, 1)
    living = [level for level in views if level >= run._levels - finest.levels]
    coarsest = view.section(run.snapshot(finest.time, living[0]), name, 1)
    on_its_line = replace(view, at=coarsest.cuts)
    return {level: on_its_line.section(run.snapshot(finest.time, level), name, 1)
            for level in living}


def _gap(coarse: Section, fine: Section) -> Section:
    if "t" not in coarse.coordinates:
        return difference(coarse, fine)
    ours, theirs = shared_times([coarse.coordinates["t"], fine.coordinates["t"]])
    return replace(coarse, values=coarse.values[ours] - fine.values[theirs], prefix=r"\Delta ",
                   coordinates={"t": coarse.coordinates["t"][ours]})


def levels(runs: Runs, view: View) -> Any:
    """All levels overlaid. Below are their differences, which coincide at the scheme's order."""
    run, count = _ladder(runs, view, 2)
    if len(view.times) > 1:
        raise Error("the levels are overlaid at one time")
    names, order = view.fields or view.field_names(run.snapshot()), run._expected_order
    figure, grid = style.panels(2, len(names))
    for (above, below), name in zip(grid.T, names):
        curves = _curves(run, name, view, count)
        for level, curve in curves.items():
            look = style.level_style(level, count)
            draw.line(above, curve, view.log, label=_level_name(run, level), **look)
            if level + 1 in curves:
                gap = _gap(curve, curves[level + 1])
                scale = 2**(order * (level + 2 - count))
                draw.line(below, replace(gap, values=gap.values * scale), view.log, **look)
        if "t" not in curve.coordinates:
            above.set_title(", ".join(filter(None, [curve.when, curve.where])))
        below.set_title(f"from the next, scaled by {2**order:g} a level", loc="right")
        below.set_title("")
    _legend(figure, grid[0, -1], "cells" if run._files else "")
    return figure


def _gaps(run: Run, name: str, view: View, count: int) -> list[tuple[float, dict[int, float]]]:
    """At each time, the mean difference of each level from the next, for those that have lived."""
    tables = {level: replace(view, level=level).convergence(run, name) for level in range(2, count)}
    found = []
    for time in _times(run, view, tables[count - 1]["t"]):
        gaps = {}
        for level, table in tables.items():
            for row in shared_times([table["t"], np.array([time])])[0]:
                gaps.update({level - 2: table["L1_coarse"][row], level - 1: table["L1_fine"][row]})
        found.append((time, gaps))
    return found


def _times(run: Run, view: View, times: Array) -> Array:
    shown = times * view.time_unit(run)[0]
    return times[[nearest_time(run.path, shown, time) for time in view.times] or [-1]]


def spacing(runs: Runs, view: View) -> Any:
    """The mean difference of each level from the next, against its spacing."""
    run, count = _ladder(runs, view, 3)
    last, order = run.snapshot(), run._expected_order
    axis, (factor, unit) = last.axes[0], view.convert(last.units["t"], "t")
    widths = np.diff(last.read(axis, slice(2))) * factor * 2.0**np.arange(run._levels)[::-1]
    names = view.fields or usual_fields(run)
    figure, panels = style.flow(len(names))
    for axes, name in zip(panels, names):
        scale, own_unit = view.convert(last.units.get(name, "1"))
        for index, (time, gaps) in enumerate(_gaps(run, name, view, count)):
            h, errors = widths[list(gaps)], scale * np.array(list(gaps.values()))
            if not np.all(errors > 0):
                raise Error(f"at t = {time * factor:g} the levels have the same {name}")
            axes.loglog(h, errors, marker="o", label=style.value_label("t", time * factor, unit),
                        **style.line_style(index))
        axes.loglog(h, errors[-1] / 2 * (h / h[-1])**order, color="0.5", linewidth=0.8,
                    linestyle="--", label=f"$h^{order:g}$")
        ticks = h[::-(-len(h) // 5)]
        axes.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
        axes.set_xticks([], minor=True)
        symbol, mean = style.symbol(name), "" if run._is_column(name) else "mean "
        axes.set(xlabel=f"spacing {style.label('h', unit)}", title=view.region(run),
                 ylabel=rf"{mean}$|{symbol}(h) - {symbol}(h/2)|$" + style.bracketed(own_unit))
    style.legend(panels[0])
    return figure
