"""A parameter scan: one run for every combination of the values given."""
from __future__ import annotations

import itertools
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from ..arguments import Arguments, Parser, add_study, solver_of
from ..errors import Error, RunFailed
from ..launch.case import Case, directory_name
from ..launch.solver import Interrupted, Solver
from ..reader import Run
from ..tables import Row, format_table, write_csv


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


def points(assignments: Sequence[str]) -> list[Point]:
    """Every combination of section.key=a,b,c, the last key varying fastest."""
    choices: dict[str, list[str]] = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise Error(f"'{assignment}' is not of the form section.key=a,b,c")
        if key in choices:
            raise Error(f"{key} is given twice")
        choices[key] = split_values(text)
    scanned = [key for key in choices if len(choices[key]) > 1] or list(choices)[:1]
    combinations = [dict(zip(choices, values)) for values in itertools.product(*choices.values())]
    return [Point(values, directory_name(",".join(f"{key}={values[key]}" for key in scanned)))
            for values in combinations]


def _result(point: Point, case: Case) -> Row:
    status = case.status()
    summary = {} if status == "unfinished" else Run(case.directory).summary
    validity = summary.get("validity") or {}
    order = validity.get("order") or {}
    return {**point.values, "status": status, "time": summary.get("time"),
            "first_order": validity.get("first_order"),
            "front": (validity.get("front") or {}).get("verdict"),
            "Q": order.get("observed"), "error": order.get("error"), "directory": point.name}


def sweep(solver: Solver, source: Path, assignments: Sequence[str], directory: Path,
          index: int | None, overwrite: bool) -> None:
    """Runs every case, or only case `index`. A failed run does not hold up the others."""
    chosen = points(assignments)
    if index is not None:
        if not 0 <= index < len(chosen):
            raise Error(f"--index {index} is outside this sweep's 0 to {len(chosen) - 1}")
        chosen = [chosen[index]]
    cases = [Case.checked(solver, source, point.overrides, directory / point.name)
             for point in chosen]
    if not overwrite:
        for case in cases:
            case.refuse_conflict()

    rows, failures = [], 0
    for point, case in zip(chosen, cases):
        try:
            case.advance(solver, overwrite)
            rows.append(_result(point, case))
        except Interrupted:
            raise
        except Error as error:
            print(f"bdnk-tools: {error}", file=sys.stderr)
            rows.append({**_result(point, case), "status": "failed"})
            failures += 1
    print(format_table(rows), end="")
    if index is None:  # the tasks of a job array would overwrite each other's table
        write_csv(directory / "sweep.csv", rows)
    if failures:
        raise RunFailed(f"{failures} of {len(cases)} runs failed")


def define(parser: Parser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT")
    parser.add_argument("overrides", nargs="+", metavar="section.key=a,b,c",
                        help="a value with commas goes in brackets: grid.cells=[64,32],[128,64]")
    parser.add_argument("--index", type=int, metavar="N", help="run only case N, counted from 0")
    parser.add_argument("--list", action="store_true", help="list the cases, and run none")
    add_study(parser, "INPUT_sweep")


def execute(arguments: Arguments) -> None:
    if arguments.list:
        for index, point in enumerate(points(arguments.overrides)):
            print(index, point.name)
        return
    sweep(solver_of(arguments), arguments.input, arguments.overrides,
          arguments.output or Path(f"{arguments.input.stem}_sweep"),
          arguments.index, arguments.overwrite)
