"""Numbers from a column of the history, extrapolated from three levels, with their errors.

Each is taken on every level, and then extrapolated. All levels sample the same times, so they
cannot show the error of that sampling, which is estimated apart and added.
"""
from __future__ import annotations

import math
from pathlib import Path
from typing import Callable

import numpy as np

from ..arguments import Arguments, Parser, interval, list_of
from ..errors import Error
from ..figures import style
from ..reader import Array, Run
from ..richardson import Triple
from ..snapshot import window
from ..tables import Row, format_table, write_csv

USUAL = ("max_slope", "max_T", "entropy", "entropy_production", "max_Kn_u")
Estimate = tuple[float, float, float]  # a value, its error from the sampling, and its time


def _last(times: Array, values: Array) -> Estimate:
    return values[-1], 0, times[-1]


def _maximum(times: Array, values: Array) -> Estimate:
    """The top of the parabola through the highest row and its neighbours."""
    top = int(np.argmax(values))
    first = min(max(top - 1, 0), len(times) - 3)
    near = slice(first, first + 3)
    a, b, _ = np.polyfit(times[near] - times[top], values[near] - values[top], 2)
    if a >= 0 or not times[0] < times[top] - b / (2 * a) < times[-1]:
        return values[top], 0, times[top]
    rise = -b * b / (4 * a)
    if top != first + 1:  # at an end, where the parabola shows only how well that is known
        return values[top], rise, times[top]
    return values[top] + rise, rise, times[top] - b / (2 * a)


def _minimum(times: Array, values: Array) -> Estimate:
    value, error, time = _maximum(times, -values)
    return -value, error, time


def _integral(times: Array, values: Array) -> Estimate:
    """The trapezoidal rule, less its error of h^3 f''/12 in each interval."""
    steps = np.diff(times)
    bends = 2 * np.diff(np.diff(values) / steps) / (steps[1:] + steps[:-1])  # at the inner rows
    bends = np.pad(bends, 1, mode="edge")
    correction = np.sum(steps**3 * (bends[1:] + bends[:-1])) / 24
    return np.sum(steps * (values[1:] + values[:-1])) / 2 - correction, abs(correction), times[-1]


MEASURES: dict[str, Callable[[Array, Array], Estimate]] = {
    "last": _last, "maximum": _maximum, "minimum": _minimum, "integral": _integral}


def measures(run: Run, column: str, level: int = -1,
             during: tuple[float, float] = (-math.inf, math.inf)) -> list[Row]:
    times, triple = run._column_triple(column, level)
    part = window("t", times, *during) if len(times) > 2 else slice(0)
    times, triple = times[part], triple.at(part)
    if len(times) < 3:
        raise Error(f"the levels of {run.path} share fewer than three rows of {column}: "
                    "lower output.series_every")
    rows = []
    for name, measure in MEASURES.items():
        found = [measure(times, values) for values in (triple.coarse, triple.medium, triple.fine)]
        levels = Triple(*(value for value, _, _ in found),
                        size=triple.size * (times[-1] - times[0] if measure is _integral else 1))
        convergence = levels.convergence(run._expected_order)
        convergence.warn_if_slow(f"the {name} {'value ' * (measure is _last)}of {column}")
        best, error = levels.extrapolated(convergence.order)
        _, sampling, time = found[-1]
        rows.append({"column": column, "measure": name, "value": float(best),
                     "error": float(error + sampling), "from_sampling": float(sampling),
                     "Q": convergence.observed, "t": float(time)})
    return rows


def define(parser: Parser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run of three levels or more")
    parser.add_argument("--fields", type=list_of(str), metavar="max_T,...",
                        help="columns of history.csv (default: a few, and your integrals)")
    parser.add_argument("--during", type=interval, default=(-math.inf, math.inf),
                        metavar="FROM:TO", help="use the rows of these times only")
    parser.add_argument("--level", type=int, default=-1,
                        help="the finest of the three levels (default: the run's finest)")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.csv",
                        help="also write the table, to full precision")


def execute(arguments: Arguments) -> None:
    run = Run(arguments.run)
    own = [key.partition(".")[2] for key in run.input if key.startswith("integrals.")]
    names = arguments.fields or [name for name in dict.fromkeys([*USUAL, *own])
                                 if name in run.history]
    for name in {*names} & {"t", "step", "dt"}:
        raise Error(f"{name} is no result, and does not converge")
    if arguments.output:
        style.check_suffix(arguments.output, (".csv",))
    rows = [row for name in names for row in measures(run, name, arguments.level, arguments.during)]
    print(format_table([{**row, "value": f"{row['value']:.10g}"} for row in rows]), end="")
    if arguments.output:
        write_csv(arguments.output, rows)
