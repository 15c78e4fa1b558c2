"""The blowup command: follows each level's steepest gradient, and says whether it diverges."""
from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from ..arguments import Arguments, Parser, add_format, interval, per_axis
from ..errors import Error
from ..figures import style
from ..reader import Run, shared_times
from ..snapshot import AXES, Snapshot
from ..tables import format_table, write_csv
from ..view import View
from .singularity import DISCONTINUOUS_ABOVE, Fit, Front, NoFit, Smooth, singularity

Region = dict[str, tuple[float, float]]


def _steepest(snapshot: Snapshot, field: str, region: Region) -> list[float]:
    """The largest difference quotient, and its place. Of mirror images, it takes the last."""
    with snapshot._opened():
        index = snapshot._within(region)
        values = snapshot.read(field, index).T
        points = [snapshot.read(axis, part) for axis, part in zip(snapshot.axes, index[::-1])]
    found = []
    for axis, line in enumerate(points):
        slopes = np.abs(np.diff(values, axis=axis)) / (line[1] - line[0])
        if not np.isfinite(slopes).all():
            raise Error(f"in {snapshot.path}, {field} holds values that are not numbers")
        at = np.argwhere(slopes >= slopes.max() * (1 - 1e-6))[-1]
        place = [along[i] for along, i in zip(points, at)]
        place[axis] += (line[1] - line[0]) / 2
        found.append([slopes.max(), *place])
    return max(found)


def _from_snapshots(run: Run, level: int, field: str, region: Region) -> Front:
    last, files = run._film(level, False)
    slope, *places = np.array([_steepest(last._sibling(path), field, region) for path in files]).T
    return Front(run.times[:len(files)], slope, dict(zip(last.axes, places)),
                 max(float(np.ptp(last.read(axis, slice(2)))) for axis in last.axes))


def _from_history(run: Run, level: int) -> Front:
    history = run._history(level)
    return Front(history["t"], history["max_slope"],
                 {axis: history[f"front_{axis}"] for axis in AXES if f"front_{axis}" in history},
                 float(np.fmin.reduce(history.get("front_width", np.zeros(1)))))


def fronts_of(run: Run, field: str | None, region: Region) -> list[Front]:
    """Of every level, coarsest first. The histories have more times than the snapshots."""
    if run._levels < 2:
        raise Error(f"{run.path} has one level, and it takes two to tell a blow-up from a steep "
                    "front: set ladder.levels, or join runs with bdnk-tools ladder")
    levels = range(run._levels)
    if field or region or not all(run._history_path(level).exists() for level in levels):
        field = field or View().field_names(run.snapshot())[0]
        return [_from_snapshots(run, level, field, region) for level in levels]
    return [_from_history(run, level) for level in levels]


def _together(fronts: Sequence[Front]) -> list[Front]:
    rows = shared_times([front.times for front in fronts])
    return [replace(front, times=front.times[at], slope=front.slope[at],
                    places={axis: places[at] for axis, places in front.places.items()})
            for front, at in zip(fronts, rows)]


def _finding(run: Run, fronts: Sequence[Front], found: NoFit, whole: bool) -> str:
    """That the steepest gradient stays resolved does not tell of all times, or of all fronts."""
    coarse, fine = fronts[-2:]
    if not isinstance(found, Smooth):
        return f"undecided: {found}"
    if coarse.times[-1] < fine.times[-1]:
        return f"undecided: level {len(fronts) - 2} ends after t = {coarse.times[-1]:g}"
    if whole and np.sum(run.history.get("max_front_growth", 0) > DISCONTINUOUS_ABOVE) > 2:
        return ("undecided: the steepest front is smooth, but the report sees a jump in another. "
                "Choose that with --range")
    return f"no blow-up up to t = {fine.times[-1]:g}: {found}"


def _figure(run: Run, fronts: Sequence[Front], fine: Front, fit: Fit | None) -> Any:
    """The gradients against t, and against t* - t, where a power law is a straight line."""
    figure, [panels] = style.panels(1, 2 if fit else 1)
    unit = View().time_unit(run)[1]
    for level, front in enumerate(fronts):
        look = {"label": f"level {level}", **style.level_style(level, len(fronts))}
        panels[0].semilogy(front.times, np.where(front.slope > 0, front.slope, np.nan), **look)
        if fit:
            before = front.times < fit.values["t"]
            panels[1].loglog(fit.values["t"] - front.times[before], front.slope[before], **look)
    panels[0].set(xlabel=style.label("t", unit), ylabel="steepest gradient")
    if fit:
        time, exponent = fit.values["t"], fit.values["exponent"]
        left = time - fine.times[fit.rows]
        panels[0].axvline(time, color=style.COLOURS[1], linewidth=0.8)
        wider = np.array([2 * left[0], left[-1] / 4])
        panels[1].plot(wider, fit.amplitude * wider**-exponent, color=style.COLOURS[1],
                       linewidth=0.8, label=f"$(t_* - t)^{{-{exponent:.2f}}}$")
        panels[1].axvspan(left[-1], left[0], color="0.92", zorder=0, label="fitted")
        panels[1].set(xlabel=f"$t_* - t${style.bracketed(unit)}", xlim=(5 * left[0], left[-1] / 10))
    style.legend(panels[-1])
    return figure


def define(parser: Parser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run of two levels or more")
    parser.add_argument("--field", metavar="NAME", help="default: eps, or u")
    parser.add_argument("--range", type=per_axis(interval), default={}, metavar="x=LOW:HIGH,...",
                        help="look at this part of the grid only")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR",
                        help="for blowup.csv and the figure (default: the run's directory)")
    add_format(parser)


def execute(arguments: Arguments) -> None:
    run = Run(arguments.run)
    fronts = fronts_of(run, arguments.field, arguments.range)
    coarse, fine = _together(fronts[-2:])
    table = (arguments.output or run.path) / "blowup.csv"
    table.unlink(missing_ok=True)
    fit = None
    try:
        fit, errors = singularity(coarse, fine)
    except NoFit as found:
        print(_finding(run, fronts, found, whole=not arguments.range))
    else:
        rows = [{"quantity": name, "value": value, "error": sum(errors[name]),
                 "from_levels": errors[name][0], "from_form": errors[name][1]}
                for name, value in fit.values.items()]
        times = fine.times[fit.rows]
        print(f"blow-up at t* = {fit.values['t']:.5g} +- {sum(errors['t']):.2g}, from "
              f"{len(times)} samples between t = {times[0]:g} and {times[-1]:g}\n")
        print(format_table(rows))
        print("a front that stops steepening below the finest spacing would look the same")
        write_csv(table, rows)
    style.save(_figure(run, fronts, fine, fit), table.with_suffix(f".{arguments.format}"))
