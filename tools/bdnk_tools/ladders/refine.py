"""From a ladder that has run: how many levels, and how many core-hours, a wanted error needs.

Each further level divides the error by 2^p, and has twice the points per axis and twice the steps.
"""
from __future__ import annotations

import math
from pathlib import Path
from typing import Sequence

from ..arguments import Arguments, Parser, number
from ..errors import Error
from ..reader import Run
from ..richardson import Convergence, Extrapolation
from ..tables import Row, format_table
from ..view import View

SLOWEST_ORDER = 0.5


def _cells(coarse: Sequence[int], medium: Sequence[int], halvings: int) -> list[int]:
    """After so many halvings of the coarse spacing. A periodic axis has no point at its end."""
    return [round((m - c) * 2.0**halvings) + 2 * c - m for c, m in zip(coarse, medium)]


def plan(run: Run, solution: Extrapolation, found: Convergence, wanted: float) -> list[Row]:
    """A row for the ladder as it ran, and for each longer one until the error is small enough."""
    summary = run.summary
    if not summary["cell_steps_per_second"]:
        raise Error(f"the last job in {run.path} took no steps, so its speed is not known")
    hours = summary["ranks"] / summary["cell_steps_per_second"] / 3600  # of a cell-step
    order = min(found.observed, found.expected)
    error = found.gap / (2**order - 1)
    medium = run.snapshot(solution.time, -2)
    sizes = [[len(level[axis]) for axis in solution.axes] for level in (solution, medium)]

    def cost(added: int) -> float:
        """Of one level, which lies so many beyond the finest."""
        return float(math.prod(_cells(sizes[0], sizes[1], 2 + added)) * summary["steps"]
                     * 2.0**added * hours)

    levels = summary["levels"]
    needed = max(0, math.ceil(math.log2(error / wanted) / order))
    return [{"levels": levels + added,
             "finest_cells": ", ".join(map(str, _cells(sizes[0], sizes[1], 2 + added))),
             "mean_error": error / 2**(order * added),
             "core_hours": sum(map(cost, range(1 - levels, added + 1))),
             "finest_alone": cost(added)} for added in range(min(needed, 30) + 1)]


def define(parser: Parser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run of three levels or more")
    parser.add_argument("--error", type=number, required=True, metavar="E",
                        help="the wanted mean error of the field, in powers of GeV")
    parser.add_argument("--field", metavar="NAME", help="default: eps, or u")
    parser.add_argument("--time", type=number, metavar="T", help="default: the last snapshot's")


def execute(arguments: Arguments) -> None:
    if not 0 < arguments.error < math.inf:
        raise Error("--error must be positive")
    run = Run(arguments.run)
    if run.summary.get("validity", {}).get("solution") == "depends_on_scheme" and (
            arguments.time is None or arguments.time >= run.summary["validity"]["front"]["since"]):
        raise Error(f"the viscous fluid in {run.path} has formed a jump, after which the solution "
                    "depends on the scheme, and no ladder gives its error. Choose a --time before "
                    f"t = {run.summary['validity']['front']['since']:g}")
    view = View(times=[] if arguments.time is None else [arguments.time], extrapolate=True)
    [solution] = view.snapshots(run, 1)
    assert isinstance(solution, Extrapolation)
    name = arguments.field or view.field_names(solution)[0]
    found = solution.convergence(name)
    subject = f"{name} at t = {solution.time:g}"
    if math.isnan(found.observed):
        raise Error(f"the levels agree on {subject} to round-off, so they show no order")
    if found.observed < SLOWEST_ORDER:
        raise Error(f"{subject} converges at order {found.observed:.2f}, which is too slow to "
                    "plan from: run a finer ladder first")
    rows = plan(run, solution, found, arguments.error)
    print(f"{subject} converges at order {found.observed:.2f}, expected {found.expected:g}"
          + (": a finer ladder may show another order" if found.too_slow else "") + "\n")
    print(format_table(rows))
    last = rows[-1]
    if last["mean_error"] > arguments.error:
        print(f"an error of {arguments.error:g} is out of reach")
    elif len(rows) == 1:
        print(f"this run's error is already below {arguments.error:g}")
    else:
        print(f"an error of {arguments.error:g} needs ladder.levels = {last['levels']}, and about "
              f"{last['core_hours']:.2g} core-hours to reach t = {run.summary['time']:g}")
