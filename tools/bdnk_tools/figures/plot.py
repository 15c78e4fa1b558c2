"""The figures of `bdnk-tools plot`. Each kind takes runs, by their labels, and a view."""
from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable, Sequence

import numpy as np

from ..arguments import Arguments, Parser, view_of
from ..errors import Error
from ..reader import Run, Snapshot
from ..richardson import ERROR_SUFFIX, ORDER_SUFFIX
from ..view import Section, View, difference
from . import bench_plots, draw, ladder_plots, style
from .film import Film, Runs, contour_note, films_of, outlined, pair_outlines
from .options import add_drawing, output_path, runs_of

VALIDITY_COLUMNS = ("max_Kn_u", "max_Kn_T", "max_A_ratio", "max_Q_ratio", "max_Pi_ratio",
                    "max_inverse_Re_pi", "max_inverse_Re_bulk")


def _first(runs: Runs) -> Run:
    return next(iter(runs.values()))


def _fields(runs: Runs, view: View) -> Sequence[str]:
    return view.field_names(view.last(_first(runs)))


def _dimension(runs: Runs, view: View) -> int:
    """1 for lines, 2 for maps."""
    return 2 if min(view.dimension(run.snapshot()) for run in runs.values()) > 1 else 1


def _entry(*parts: str) -> str:
    return ", ".join(part for part in parts if part)


def _lines(axes: Any, sections: Film, log: bool) -> None:
    """One run: a colour for each time. Several: a colour for each run, a dash for each time."""
    times = {section.when for frames in sections.values() for section in frames}
    simultaneous = len(times) == 1 and len(sections) > 1
    for run_index, (label, frames) in enumerate(sections.items()):
        for index, section in enumerate(frames):
            if len(sections) == 1:
                look, name = style.line_style(index, index // len(style.COLOURS)), ""
            else:
                look = style.line_style(run_index, index if len(frames) > 1 else run_index)
                name = label
            draw.line(axes, section, log, label=_entry(name, "" if simultaneous else section.when),
                      **look)
    if simultaneous:
        axes.set_title(_entry(section.when, section.where))


def _maps(row: Sequence[Any], sections: Film, outlines: Film, view: View) -> None:
    """A panel for each time and run, all on one colour scale."""
    shown = [section for frames in sections.values() for section in frames]
    scale, panels = draw.colour_scale(shown, view.log), iter(row)
    for moment, lines in zip(zip(*sections.values()), zip(*outlines.values())):
        for label, section, outline, axes in zip(sections, moment, lines, panels):
            picture = draw.image(axes, section, scale)
            if view.contours:
                draw.contours(axes, outline, view.contours[1])
            axes.set_title(_entry(label if len(sections) > 1 else "",
                                  "" if "t" in section.coordinates else section.when,
                                  section.where, contour_note(view, outline)))
    draw.colour_bar(axes, picture, shown)


def _map_size(sections: Film) -> tuple[int, float, float]:
    """The number of maps in a row, and the inches that each needs."""
    count = sum(map(len, sections.values()))
    return count, *style.map_size(draw.shape(next(iter(sections.values()))[0]), count)


def _figure(films: Sequence[Film], dimension: int, view: View) -> Any:
    if dimension == 1:
        figure, panels = style.flow(len(films))
        for axes, sections in zip(panels, films):
            _lines(axes, sections, view.log)
        style.legend(panels[0])
    else:
        pairs = pair_outlines(view, films)
        figure, grid = style.panels(len(pairs), *_map_size(films[0]))
        for row, (sections, outlines) in zip(grid, pairs):
            _maps(row, sections, outlines, view)
    return figure


def _films(runs: Runs, view: View, dimension: int, pixels: int | None = draw.PIXELS) -> list[Film]:
    """By default one run at its start, middle and end, or several at their ends."""
    names = outlined(view, _fields(runs, view)) if dimension == 2 else _fields(runs, view)
    return films_of(runs, view, names, dimension, 3 if len(runs) == 1 else 1, pixels)


def profiles(runs: Runs, view: View) -> Any:
    return _figure(_films(runs, view, 1), 1, view)


def maps(runs: Runs, view: View) -> Any:
    return _figure(_films(runs, view, 2), 2, view)


def differences(runs: Runs, view: View) -> Any:
    """Each later run minus the first."""
    if len(runs) < 2:
        raise Error("a difference needs at least two runs")
    dimension = _dimension(runs, view)
    base, *others = runs
    films: list[Film] = [
        {f"{label} $-$ {base}": list(map(difference, sections[label], sections[base]))
         for label in others} for sections in _films(runs, view, dimension, pixels=None)]
    figure = _figure(films, dimension, view)
    if len(others) == 1:
        figure.suptitle(next(iter(films[0])))
    return figure


def errors(runs: Runs, view: View) -> Any:
    """The estimated error of each point, by default at the last time that has three levels."""
    view = replace(view, extrapolate=True)
    dimension = _dimension(runs, view)
    names = [name + ERROR_SUFFIX for name in _fields(runs, view)]
    return _figure(films_of(runs, view, outlined(view, names) if dimension == 2 else names,
                            dimension, 1), dimension, view)


def _in_time(frames: Sequence[Section]) -> Section:
    """Points at successive times as a curve, or profiles as a map with time upwards."""
    errors = [frame.error for frame in frames if frame.error is not None]
    return replace(frames[0], values=np.stack([frame.values for frame in frames]),
                   error=np.stack(errors) if errors else None,
                   coordinates={**frames[0].coordinates,
                                "t": np.array([frame.time for frame in frames])})


def spacetime(runs: Runs, view: View) -> Any:
    view = replace(view, times=sorted(set(view.times)))
    films = films_of(runs, view, outlined(view, _fields(runs, view)), 1, draw.PIXELS, even=True)
    if min(map(len, films[0].values())) < 2:
        raise Error("a space-time map needs at least two snapshots")
    pairs = pair_outlines(view, [{label: [_in_time(frames)] for label, frames in film.items()}
                                 for film in films])
    if len(runs) == 1:  # the fields side by side
        figure, grid = style.panels(1, len(pairs), *style.map_size(None, 1))
    else:
        figure, grid = style.panels(len(pairs), *_map_size(pairs[0][0]))
    for row, (sheets, outlines) in zip(grid.reshape(len(pairs), -1), pairs):
        _maps(row, sheets, outlines, view)
    return figure


def local_orders(runs: Runs, view: View) -> Any:
    """The order at each point: over x and t, or on a plane at the last time."""
    view = replace(view, extrapolate=True, log=False)
    view = replace(view, fields=[name + ORDER_SUFFIX for name in _fields(runs, view)])
    dimension = _dimension(runs, view)
    if dimension == 1 and len(view.times) != 1:
        return spacetime(runs, view)
    names = outlined(view, view.fields) if dimension == 2 else view.fields
    return _figure(films_of(runs, view, names, dimension, 1), dimension, view)


def _curves(axes: Any, runs: Runs, names: Sequence[str], view: View,
            curve: Callable[..., None]) -> None:
    """Series against time. One run: a colour for each name. Several: as in their profiles."""
    for run_index, run in enumerate(runs.values()):
        for index, name in enumerate(names):
            look = style.line_style(run_index, index) if len(runs) > 1 else style.line_style(index)
            curve(axes, run, name, view, label=None if run_index else style.label(name), **look)
    style.legend(axes, ncol=2 if len(names) > 3 else 1)


def _orders(axes: Any, runs: Runs, names: Sequence[str], view: View) -> None:
    _curves(axes, runs, names, view, draw.order)
    draw.order_guides(axes, _first(runs)._expected_order)
    axes.set_title(view.region(_first(runs)))


def _usual_orders(runs: Runs) -> list[str]:
    return ladder_plots.usual_fields(_first(runs))


def convergence(runs: Runs, view: View) -> Any:
    """Q(t). One run shows all of its triples of levels, unless the view names one."""
    names = view.fields or _usual_orders(runs)
    if len(runs) == 1 and view.level == -1 and _first(runs)._levels > 3:
        return ladder_plots.all_triples(_first(runs), names, view)
    groups = [names] if len(runs) == 1 else [[name] for name in names]
    figure, panels = style.flow(len(groups))
    for axes, group in zip(panels, groups):
        _orders(axes, runs, group, view)
        if len(runs) > 1:
            axes.set_title(_entry(style.label(group[0]), axes.get_title()))
            style.legend(axes, axes.lines[:len(runs)], runs)
    return figure


def _validity_columns(runs: Runs) -> list[str]:
    return [name for name in VALIDITY_COLUMNS if all(name in run.history for run in runs.values())]


def _validity(axes: Any, runs: Runs, view: View) -> None:
    _curves(axes, runs, _validity_columns(runs), View(fm=view.fm, log=True), draw.series)
    axes.set_ylabel("largest on the grid")
    if axes.get_yscale() == "log":  # a start with A = Q = 0 would stretch it down to round-off
        top = 3 * axes.dataLim.y1
        axes.set_ylim(1e-4 * top, top)
        style.legend(axes, ncol=2)


def knudsen(runs: Runs, view: View) -> Any:
    """Profiles of the Knudsen numbers, and the history of their maxima."""
    figure, [panels] = style.panels(1, 3)
    for axes, sections in zip(panels, _films(runs, replace(view, fields=("Kn_u", "Kn_T")), 1)):
        _lines(axes, sections, view.log)
    style.legend(panels[0])
    _validity(panels[2], runs, view)
    return figure


def history(runs: Runs, view: View) -> Any:
    usual = ("energy_drift", "total_u", "max_slope", "max_Kn_u", "constraint", "curl")
    names = view.fields or [name for name in usual
                            if all(name in run.history for run in runs.values())]
    figure, panels = style.flow(len(names))
    for axes, name in zip(panels, names):
        for index, (label, run) in enumerate(runs.items()):
            draw.series(axes, run, name, view, label=label, **style.line_style(index, index))
    if len(runs) > 1:
        style.legend(panels[0])
    return figure


def point(runs: Runs, view: View) -> Any:
    """Fields at one point, from snapshot to snapshot."""
    names = _fields(runs, view)
    figure, panels = style.flow(len(names))
    for axes, film in zip(panels, films_of(runs, view, names, 0, None)):
        for index, (label, frames) in enumerate(film.items()):
            draw.line(axes, _in_time(frames), view.log, label=label,
                      marker="." if len(frames) <= 200 else "", **style.line_style(index, index))
    if len(runs) > 1:
        style.legend(panels[0])
    return figure


def scaling(runs: Runs, _view: View) -> Any:
    """The rates in summary.json against the number of ranks."""
    points = sorted((run.summary["ranks"], run.summary["cell_steps_per_second"] / 1e6)
                    for run in runs.values())
    fewest, base = points[0]
    if not base:
        raise Error("the run on the fewest ranks took no steps")
    return bench_plots.scaling([{"case": "measured", "ranks": ranks, bench_plots.RATE: rate,
                                 "efficiency": rate * fewest / (base * ranks)}
                                for ranks, rate in points])


def _checks(runs: Runs, view: View) -> list[Callable[[Any], None]]:
    """The panels that say how far to trust the runs. A snapshot may have left its directory."""
    def have(name: str) -> bool:
        return all((run.path / name).exists() and len(run._rows(name)) for run in runs.values())

    if not have("history.csv"):
        return []
    checks: list[Callable[[Any], None]] = []
    if have("convergence.csv"):
        names = _fields(runs, replace(view, fields=())) if view.ranges else _usual_orders(runs)
        checks.append(lambda axes: _orders(axes, runs, names, View(ranges=view.ranges, fm=view.fm)))
    if _validity_columns(runs):
        checks.append(lambda axes: _validity(axes, runs, view))
    else:
        checks.append(lambda axes: _curves(axes, runs, ["max_slope"],
                                           View(fm=view.fm, log=view.log), draw.series))
    return checks


def overview(runs: Runs, view: View) -> Any:
    """The fields, and how far to trust them: Q(t) and the Knudsen numbers, where they exist."""
    if not all(run._files for run in runs.values()):
        return history(runs, replace(view, fields=()))
    checks = _checks(runs, view)
    if _dimension(runs, view) == 1:
        lines = _films(runs, view, 1)
        figure, panels = style.flow(len(lines) + len(checks))
    else:  # maps of the first field above, and its line-out below
        first = replace(view, fields=_fields(runs, view)[:1])
        lines = _films(runs, first, 1)
        [(sections, outlines)] = pair_outlines(view, _films(runs, first, 2))
        count, width, height = _map_size(sections)
        figure = style.Figure(figsize=(max(count * width, 3.4 * (1 + len(checks))), height + 2.8),
                              constrained_layout=True)
        above, below = figure.subfigures(2, 1, height_ratios=[height, 2.8])
        _maps(above.subplots(1, count, squeeze=False)[0], sections, outlines, view)
        panels = list(below.subplots(1, 1 + len(checks), squeeze=False)[0])
    for axes, sections in zip(panels, lines):
        _lines(axes, sections, view.log)
    style.legend(panels[0])
    for axes, check in zip(panels[len(lines):], checks):
        check(axes)
    return figure


KINDS = {"overview": overview, "profile": profiles, "map": maps, "difference": differences,
         "spacetime": spacetime, "convergence": convergence, "knudsen": knudsen,
         "history": history, "point": point, "scaling": scaling, "error": errors,
         "order": local_orders, "levels": ladder_plots.levels, "spacing": ladder_plots.spacing}


def _broken_level(path: Path) -> int:
    """In failure.h5, the finest level that holds a value which is not a number; else the finest."""
    for level in range(-1, -Snapshot(path).levels - 1, -1):
        snapshot = Snapshot(path, level)
        if not all(np.isfinite(snapshot[name]).all() for name in View().field_names(snapshot)):
            if level < -1:
                print(f"showing level {snapshot._level}, which failed", file=sys.stderr)
            return level
    return -1


def define(parser: Parser) -> None:
    add_drawing(parser, "KIND.png")
    parser.add_argument("--kind", choices=KINDS, default="overview", help="default: overview")


def execute(arguments: Arguments) -> None:
    path = output_path(arguments, f"{arguments.kind}.png")
    style.check_suffix(path, style.FORMATS)
    runs, view = runs_of(arguments), view_of(arguments)
    if arguments.level is None and [run.name for run in arguments.runs] == ["failure.h5"]:
        view = replace(view, level=_broken_level(arguments.runs[0]))
    if view.contours and not (arguments.kind in ("map", "spacetime") or arguments.kind in (
            "overview", "difference", "error", "order") and _dimension(runs, view) == 2):
        raise Error("--contours needs a map: two free axes, or --kind spacetime")
    style.save(KINDS[arguments.kind](runs, view), path)
