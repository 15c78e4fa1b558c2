"""Snapshots as CSV: a row for each time and point, with x varying fastest."""
from __future__ import annotations

import itertools
import signal
import sys
from pathlib import Path
from typing import Iterator, Sequence

import numpy as np

from .arguments import Arguments, Parser, add_view, view_of
from .figures import style
from .files import write_file
from .reader import Run, Snapshot
from .richardson import ERROR_SUFFIX, Extrapolation
from .signals import handling
from .view import Section, View

BLOCK = 1 << 15  # rows that are formatted at once


def _heading(name: str, stored: str, shown: str) -> str:
    """A table without units is read as powers of GeV, so any other column names its unit."""
    return name if shown == stored and not stored.startswith("Msun") else f"{name} [{shown}]"


def _names(view: View, snapshot: Snapshot) -> Sequence[str]:
    """An extrapolated field comes with its error."""
    if not isinstance(snapshot, Extrapolation):
        return view.fields or snapshot.fields
    names = (name + suffix for name in view.fields or snapshot._stored
             for suffix in ("", ERROR_SUFFIX))
    return [name for name in dict.fromkeys(names) if name in (*view.fields, *snapshot.fields)]


def _positions(section: Section, axes: Sequence[str]) -> Iterator[str]:
    """The coordinates of each row. Finding a number's digits is most of an export's cost."""
    def digits(axis: str) -> Iterator[str]:
        points = section.coordinates.get(axis, np.array([section.cuts.get(axis)]))
        for start in range(0, len(points), BLOCK):
            yield from map(repr, points[start:start + BLOCK].tolist())

    if len(axes) == 1:
        return digits(axes[0])
    return (",".join(point[::-1]) for point in itertools.product(*map(digits, reversed(axes))))


def csv_text(run: Run, view: View) -> Iterator[str]:
    """The header, then blocks of rows. Numbers read back to the same double."""
    last = view.last(run)
    names = _names(view, last)
    known: list[str] = []
    for index, sections in enumerate(view.sections(run, names, view.dimension(last))):
        first = sections[0]
        if index == 0:
            yield ",".join(_heading(name, last.units[name], first.units[name])
                           for name in ["t", *last.axes, *names]) + "\n"
            if first.values.size <= BLOCK:
                known = list(_positions(first, last.axes))
        positions = iter(known) if known else _positions(first, last.axes)
        time = f"{first.time!r},"
        for start in range(0, first.values.size, BLOCK):
            columns = [map(repr, np.ravel(section.values)[start:start + BLOCK].tolist())
                       for section in sections]
            rows = map(",".join, zip(itertools.islice(positions, BLOCK), *columns))
            yield time + f"\n{time}".join(rows) + "\n"


def define(parser: Parser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run's directory, or one snapshot")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.csv",
                        help="default: the standard output")
    add_view(parser)


def execute(arguments: Arguments) -> None:
    lines = csv_text(Run(arguments.run), view_of(arguments))
    lines = itertools.chain([next(lines)], lines)  # a bad request must not make a directory
    if arguments.output is None:
        with handling([signal.SIGPIPE], signal.SIG_DFL):  # end quietly in `... | head`
            sys.stdout.writelines(lines)
            sys.stdout.flush()
        return
    style.check_suffix(arguments.output, (".csv",))
    write_file(arguments.output, lines)
