"""Snapshots as CSV: a row for each time and point, with x varying fastest."""
from __future__ import annotations

import itertools
import signal
import sys
from pathlib import Path
from typing import Iterator

import numpy as np

from .arguments import Arguments, Parser, add_view, view_of
from .figures import style
from .reader import Run
from .view import View


def _heading(name: str, stored: str, shown: str) -> str:
    """A table without units is read as powers of GeV, so a converted column names its unit."""
    return name if shown == stored else f"{name} [{shown}]"


def csv_lines(run: Run, view: View) -> Iterator[str]:
    """The header and the rows. Numbers have the digits that read back to the same double."""
    for index, snapshot in enumerate(view.snapshots(run)):
        names = view.fields or snapshot.fields
        sections = [view.section(snapshot, name, view.dimension(snapshot)) for name in names]
        first = sections[0]
        points = {**first.coordinates, **{axis: np.array([at]) for axis, at in first.cuts.items()}}
        grids = np.meshgrid(*(points[axis] for axis in reversed(snapshot.axes)), indexing="ij")
        columns = [np.full(first.values.size, first.time), *reversed(grids),
                   *(section.values for section in sections)]
        if index == 0:
            yield ",".join(_heading(name, snapshot.units[name], first.units[name])
                           for name in ["t", *snapshot.axes, *names]) + "\n"
        for row in np.column_stack([np.ravel(column) for column in columns]):
            yield ",".join(map(repr, row.tolist())) + "\n"


def define(parser: Parser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run's directory")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.csv",
                        help="default: the standard output")
    add_view(parser)


def execute(arguments: Arguments) -> None:
    lines = csv_lines(Run(arguments.run), view_of(arguments))
    lines = itertools.chain([next(lines)], lines)  # a bad request must not empty an existing file
    if arguments.output is None:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # end quietly in `... | head`
        sys.stdout.writelines(lines)
        return
    style.check_suffix(arguments.output, (".csv",))
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    with open(arguments.output, "w") as file:
        file.writelines(lines)
