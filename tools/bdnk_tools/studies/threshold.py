"""Bisects one key for the values at which a run's verdict changes."""
from __future__ import annotations

import math
import sys
from pathlib import Path
from typing import Any, Callable

from ..arguments import Arguments, Parser, add_study, interval, number, solver_of
from ..errors import Error, RunFailed
from ..launch.case import Case, directory_name
from ..tables import Row, format_table, write_csv
from . import outcomes


def _middle(low: float, high: float, log: bool) -> float:
    """With few digits, since it names a directory."""
    middle = math.sqrt(low * high) if log else (low + high) / 2
    slack = 0.1 * min(middle - low, high - middle)
    return next(short for short in (float(f"{middle:.{digits}g}") for digits in range(1, 18))
                if abs(short - middle) <= slack)


def bisect(verdict: Callable[[float], str], low: float, high: float, tolerance: float,
           log: bool = False) -> list[Row]:
    """Each change that the bisection meets, within a bracket no wider than the tolerance.

    A third verdict in the middle, such as a failure, splits the search in two.
    """
    def changes(a: float, at_a: str, b: float, at_b: str) -> list[Row]:
        if at_a == at_b:
            return []
        middle = _middle(a, b, log)
        if (b / a - 1 if log else b - a) <= tolerance * (1 + 1e-9) or not a < middle < b:
            return [{"from": at_a, "to": at_b, "low": a, "high": b}]
        found = verdict(middle)
        return changes(a, at_a, middle, found) + changes(middle, found, b, at_b)

    return changes(low, verdict(low), high, verdict(high))


def _verdict(summary: dict[str, Any], name: str, above: float | None) -> str:
    value = outcomes.outcome(summary, name)
    if value is None:
        raise outcomes.unknown(summary, name)
    if value == outcomes.FAILED:
        return outcomes.FAILED
    if isinstance(value, (str, bool)):
        if above is not None:
            raise Error(f"'{name}' is a verdict, and --above is for numbers")
        return str(value)
    if above is None:
        raise Error(f"'{name}' is a number: give the level that it should cross in --above")
    return f"above {above:g}" if value > above else f"up to {above:g}"


def _bracket(text: str) -> tuple[str, float, float]:
    key, _, ends = text.partition("=")
    return (key, *interval(ends or text))


def define(parser: Parser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT")
    parser.add_argument("bracket", type=_bracket, metavar="section.key=LOW:HIGH")
    parser.add_argument("overrides", nargs="*", default=[], metavar="section.key=value")
    parser.add_argument("--of", default="front", metavar="NAME",
                        help=f"{', '.join(outcomes.SHORT_NAMES)}, or any path in summary.json "
                        "(default: front)")
    parser.add_argument("--above", type=number, metavar="VALUE",
                        help="for a number: find where it crosses this value")
    parser.add_argument("--tolerance", type=number, metavar="WIDTH",
                        help="of the final brackets (default: a thirtieth of the range)")
    parser.add_argument("--log", action="store_true",
                        help="bisect the logarithm; the tolerance is then relative")
    add_study(parser, "INPUT_threshold")


def execute(arguments: Arguments) -> None:
    key, low, high = arguments.bracket
    if not (0 if arguments.log else -math.inf) < low < high < math.inf:
        raise Error(f"{key} needs LOW < HIGH" + (", both positive" if arguments.log else ""))
    tolerance = arguments.tolerance
    if tolerance is None:
        tolerance = (high / low)**(1 / 30) - 1 if arguments.log else (high - low) / 30
    if not tolerance > 0:
        raise Error("--tolerance must be positive")
    solver = solver_of(arguments)
    directory = arguments.output or Path(f"{arguments.input.stem}_threshold")
    rows: list[Row] = []

    def case_at(value: float) -> Case:
        setting = f"{key}={value:.15g}"
        return Case.checked(solver, arguments.input, [setting, *arguments.overrides],
                            directory / directory_name(setting))

    def verdict(value: float) -> str:
        case = case_at(value)
        summary = case.conclude(solver, arguments.overwrite)
        if summary["status"] not in ("finished", outcomes.FAILED):
            raise RunFailed(f"{case.directory} stopped early; repeat the command to continue")
        found = _verdict(summary, arguments.of, arguments.above)
        print(f"{key} = {value:.15g}: {found}", file=sys.stderr)
        rows.append({key: value, "outcome": found, "directory": case.directory.name})
        write_csv(directory / "runs.csv", sorted(rows, key=lambda row: row[key]))
        return found

    case_at(high)  # a bad end is refused before any work
    changes = bisect(verdict, low, high, tolerance, arguments.log)
    if not changes:
        (directory / "threshold.csv").unlink(missing_ok=True)
        raise Error(f"'{arguments.of}' is '{rows[0]['outcome']}' at both ends, {key} = {low:g} and "
                    f"{high:g}: choose another range, or scan it with `bdnk-tools sweep`")
    write_csv(directory / "threshold.csv", changes)
    print(format_table([{**row, "low": f"{row['low']:.15g}", "high": f"{row['high']:.15g}"}
                        for row in changes]), end="")
