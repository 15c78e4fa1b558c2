"""Values and options that several commands take."""
from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any, Callable

from .launch.locations import find_solver
from .launch.solver import Solver
from .reader import AXES
from .view import View

Arguments = argparse.Namespace
Parser = argparse.ArgumentParser


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number") from None


def interval(text: str) -> tuple[float, float]:
    low, colon, high = text.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form LOW:HIGH")
    return number(low), number(high)


def list_of(convert: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [convert(item.strip()) for item in text.split(",")]


def per_axis(convert: Callable[[str], Any]) -> Callable[[str], dict[str, Any]]:
    def parse(text: str) -> dict[str, Any]:
        values = {}
        for item in text.split(","):
            axis, _, value = item.strip().partition("=")
            if axis not in AXES or axis in values:
                raise argparse.ArgumentTypeError(f"'{item}' needs x=, y= or z=, once each")
            values[axis] = convert(value)
        return values
    return parse


def add_view(parser: Parser) -> None:
    parser.add_argument("--fields", type=list_of(str), default=[], metavar="eps,vx,...")
    parser.add_argument("--times", type=list_of(number), default=[], metavar="T,...",
                        help="the times of the snapshots to use")
    parser.add_argument("--at", type=per_axis(number), default={}, metavar="y=Y,...",
                        help="cut these axes at the nearest grid plane")
    parser.add_argument("--range", type=per_axis(interval), default={}, metavar="x=LOW:HIGH,...",
                        help="keep this part of an axis")
    parser.add_argument("--level", type=int,
                        help="the ladder's level, 0 being the coarsest (default: the finest)")
    parser.add_argument("--extrapolate", action="store_true",
                        help="Richardson's extrapolation from three levels; its error estimate "
                        "is the field NAME_error")
    parser.add_argument("--fm", "--km", action="store_true",
                        help="use fm, MeV and GeV/fm^3, or for a star km, ms and g/cm^3; also in "
                        "--times, --at and --range")


def add_solver(parser: Parser, default_directory: str) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="DIR",
                        help=f"default: {default_directory}")
    parser.add_argument("--launcher", metavar="COMMAND",
                        help="such as 'srun --mpi=pmix'; gets -n RANKS unless it holds {ranks} "
                        "(default: mpirun, for more than one rank)")
    parser.add_argument("--bdnk", metavar="PATH",
                        help="the solver (default: $BDNK, else next to this tool, else on PATH)")


def add_study(parser: Parser, default_directory: str) -> None:
    add_solver(parser, default_directory)
    parser.add_argument("--ranks", type=count, metavar="N", help="MPI ranks for each run")
    parser.add_argument("--overwrite", action="store_true",
                        help="replace runs that were made with other input")


def add_format(parser: Parser) -> None:
    parser.add_argument("--format", choices=("png", "pdf", "svg"), default="png",
                        help="of the figures (default: png)")


def view_of(arguments: Arguments) -> View:
    return View(arguments.fields, arguments.times, arguments.at, arguments.range,
                -1 if arguments.level is None else arguments.level, arguments.fm,
                getattr(arguments, "log", False), arguments.extrapolate,
                getattr(arguments, "contours", None))


def solver_of(arguments: Arguments) -> Solver:
    return Solver(find_solver(arguments.bdnk), arguments.launcher, arguments.ranks)
