"""A parameter scan: one run for every combination of the values given."""
from __future__ import annotations

import itertools
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Dict, Iterator, Sequence

from ..arguments import Arguments, Parser, add_format, add_study, list_of, solver_of
from ..errors import Error, RunFailed
from ..figures import outcome_map, style
from ..launch.case import Case, directory_name
from ..launch.solver import Interrupted, Solver
from ..tables import Row, format_table, write_csv
from . import outcomes

Summary = Dict[str, Any]


def split_values(text: str) -> list[str]:
    """Splits at commas outside brackets: "min(1,2),[64,32]" gives "min(1,2)" and "64,32"."""
    values, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth == 0:
            values.append("")
        else:
            values[-1] += character
    values = [value.strip() for value in values]
    if depth != 0 or not all(values):
        raise Error(f"'{text}' has an empty value or an unmatched bracket")
    if len(set(values)) < len(values):
        raise Error(f"'{text}' repeats a value")
    return [value[1:-1] if value[0] + value[-1] == "[]" else value for value in values]


@dataclass(frozen=True)
class Point:
    """One combination. Its directory is named after the keys that have several values."""

    values: dict[str, str]
    name: str

    @property
    def overrides(self) -> list[str]:
        return [f"{key}={value}" for key, value in self.values.items()]


def _choices(assignments: Sequence[str]) -> dict[str, list[str]]:
    choices: dict[str, list[str]] = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise Error(f"'{assignment}' is not of the form section.key=a,b,c")
        if key in choices:
            raise Error(f"{key} is given twice")
        choices[key] = split_values(text)
    return choices


def _scanned(assignments: Sequence[str]) -> dict[str, list[str]]:
    return {key: values for key, values in _choices(assignments).items() if len(values) > 1}


def points(assignments: Sequence[str]) -> list[Point]:
    """Every combination of section.key=a,b,c, the last key varying fastest."""
    choices = _choices(assignments)
    scanned = list(_scanned(assignments)) or list(choices)[:1]
    combinations = [dict(zip(choices, values)) for values in itertools.product(*choices.values())]
    return [Point(values, directory_name(",".join(f"{key}={values[key]}" for key in scanned)))
            for values in combinations]


def _summaries(solver: Solver, cases: Sequence[Case], overwrite: bool) -> Iterator[Summary]:
    """A failed run does not hold up the others."""
    if not overwrite:
        for case in cases:
            case.refuse_conflict()
    for case in cases:
        try:
            yield case.conclude(solver, overwrite)
        except Interrupted:
            raise
        except Error as error:
            print(f"bdnk-tools: {error}", file=sys.stderr)
            yield {"status": outcomes.FAILED}


def _row(point: Point, summary: Summary, mapped: Sequence[str]) -> Row:
    """New columns follow the directory, so that the older ones keep their places."""
    def columns(*names: str) -> Row:
        return {name: outcomes.lookup(summary, name) for name in names}

    return {**point.values, **columns("status", "time", "first_order", "front", "Q", "error"),
            "directory": point.name, **columns("overall", *mapped)}


def _map(keys: dict[str, list[str]], summaries: Sequence[Summary], names: Sequence[str]) -> Any:
    height = len(list(keys.values())[1])
    finished = [summary for summary in summaries if summary["status"] == "finished"]
    grids = {}
    for name in names:
        if finished and all(outcomes.outcome(summary, name) is None for summary in finished):
            raise outcomes.unknown(finished[0], name)
        values = [outcomes.outcome(summary, name) for summary in summaries]
        grids[name] = [values[start:start + height] for start in range(0, len(values), height)]
    return outcome_map.figure(keys, grids)


def define(parser: Parser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT")
    parser.add_argument("overrides", nargs="+", metavar="section.key=a,b,c",
                        help="a value with commas goes in brackets: grid.cells=[64,32],[128,64]")
    parser.add_argument("--index", type=int, metavar="N", help="run only case N, counted from 0")
    parser.add_argument("--list", action="store_true", help="list the cases, and run none")
    parser.add_argument("--map", type=list_of(str), default=[], metavar="NAME,...",
                        help=f"draw over two scanned keys: {', '.join(outcomes.SHORT_NAMES)}, or "
                        "any path in summary.json")
    add_study(parser, "INPUT_sweep")
    add_format(parser)


def execute(arguments: Arguments) -> None:
    chosen, index = points(arguments.overrides), arguments.index
    if arguments.list:
        for number, point in enumerate(chosen):
            print(number, point.name)
        return
    keys = _scanned(arguments.overrides)
    if arguments.map and len(keys) != 2:
        raise Error(f"--map needs two keys with several values each, and this scan has {len(keys)}")
    if index is not None:
        if not 0 <= index < len(chosen):
            raise Error(f"--index {index} is outside this sweep's 0 to {len(chosen) - 1}")
        chosen = [chosen[index]]
    solver = solver_of(arguments)
    directory = arguments.output or Path(f"{arguments.input.stem}_sweep")
    cases = [Case.checked(solver, arguments.input, point.overrides, directory / point.name)
             for point in chosen]

    summaries = list(_summaries(solver, cases, arguments.overwrite))
    rows = [_row(point, summary, arguments.map) for point, summary in zip(chosen, summaries)]
    print(format_table(rows), end="")
    if index is None:  # the tasks of a job array would overwrite each other's table
        write_csv(directory / "sweep.csv", rows)
        if arguments.map:
            style.save(_map(keys, summaries, arguments.map), directory / f"map.{arguments.format}")
    failures = sum(row["status"] == outcomes.FAILED for row in rows)
    if failures:
        raise RunFailed(f"{failures} of {len(cases)} runs failed")
