"""The bdnk-tools command line."""
from __future__ import annotations

import argparse
import itertools
import os
import signal
import sys
from pathlib import Path
from typing import Any, Callable, Sequence

from . import animate, bench, export, frames, paper, plot, style, sweep
from .errors import Error
from .locations import find_solver
from .reader import AXES, Run
from .solver import Solver
from .view import View

Arguments = argparse.Namespace
Parser = argparse.ArgumentParser


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number") from None


def _interval(text: str) -> tuple[float, float]:
    low, colon, high = text.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form LOW:HIGH")
    return _number(low), _number(high)


def _list_of(convert: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [convert(item.strip()) for item in text.split(",")]


def _per_axis(convert: Callable[[str], Any]) -> Callable[[str], dict[str, Any]]:
    def parse(text: str) -> dict[str, Any]:
        values = {}
        for item in text.split(","):
            axis, _, value = item.strip().partition("=")
            if axis not in AXES or axis in values:
                raise argparse.ArgumentTypeError(f"'{item}' needs x=, y= or z=, once each")
            values[axis] = convert(value)
        return values
    return parse


def _add_view(parser: Parser) -> None:
    parser.add_argument("--fields", type=_list_of(str), default=[], metavar="eps,vx,...")
    parser.add_argument("--times", type=_list_of(_number), default=[], metavar="T,...",
                        help="the times of the snapshots to use")
    parser.add_argument("--at", type=_per_axis(_number), default={}, metavar="y=Y,...",
                        help="cut these axes at the nearest grid plane")
    parser.add_argument("--range", type=_per_axis(_interval), default={}, metavar="x=LOW:HIGH,...",
                        help="keep this part of an axis")
    parser.add_argument("--level", type=int, default=-1,
                        help="the ladder's level, 0 being the coarsest (default: the finest)")
    parser.add_argument("--fm", action="store_true",
                        help="use fm, MeV and GeV/fm^3, also in --times, --at and --range")


def _add_drawing(parser: Parser, default_name: str) -> None:
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUN", help="a run's directory")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE",
                        help=f"default: {default_name} in the first run's directory")
    _add_view(parser)
    parser.add_argument("--log", action="store_true", help="magnitudes, on a logarithmic scale")
    parser.add_argument("--labels", type=_list_of(str), metavar="A,B,...",
                        help="the runs' names in the legend; $...$ is mathematics")


def _add_solver(parser: Parser, default_directory: str) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="DIR",
                        help=f"default: {default_directory}")
    parser.add_argument("--launcher", metavar="COMMAND",
                        help="such as 'srun --mpi=pmix'; gets -n RANKS unless it holds {ranks} "
                        "(default: mpirun, for more than one rank)")
    parser.add_argument("--bdnk", metavar="PATH",
                        help="the solver (default: $BDNK, else next to this tool, else on PATH)")


def _add_study(parser: Parser, default_directory: str) -> None:
    _add_solver(parser, default_directory)
    parser.add_argument("--ranks", type=_count, metavar="N", help="MPI ranks for each run")
    parser.add_argument("--overwrite", action="store_true",
                        help="replace runs that were made with other input")


def _add_format(parser: Parser) -> None:
    parser.add_argument("--format", choices=[suffix[1:] for suffix in style.FORMATS],
                        default="png", help="of the figures (default: png)")


def _view(arguments: Arguments) -> View:
    return View(arguments.fields, arguments.times, arguments.at, arguments.range, arguments.level,
                arguments.fm, getattr(arguments, "log", False))


def _runs(arguments: Arguments) -> plot.Runs:
    """The runs by their labels, which by default are their paths below a common parent."""
    paths = [os.path.abspath(path) for path in arguments.runs]
    parent = os.path.commonpath([os.path.dirname(path) for path in paths])
    labels = arguments.labels or [style.literal(os.path.relpath(path, parent)) for path in paths]
    if not len(paths) == len(labels) == len(set(labels)):
        raise Error("each run needs a label of its own")
    for label in labels:
        style.check_text(label)
    return dict(zip(labels, map(Run, arguments.runs)))


def _solver(arguments: Arguments) -> Solver:
    return Solver(find_solver(arguments.bdnk), arguments.launcher, arguments.ranks)


def _plot(arguments: Arguments) -> None:
    path = arguments.output or arguments.runs[0] / f"{arguments.kind}.png"
    style.check_suffix(path, style.FORMATS)
    style.save(plot.KINDS[arguments.kind](_runs(arguments), _view(arguments)), path)


def _animate(arguments: Arguments) -> None:
    path = arguments.output or arguments.runs[0] / "animation.gif"
    animate.animate(_runs(arguments), _view(arguments), path, arguments.fps)


def _export(arguments: Arguments) -> None:
    lines = export.csv_lines(Run(arguments.run), _view(arguments))
    lines = itertools.chain([next(lines)], lines)  # a bad request must not empty an existing file
    if arguments.output is None:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # end quietly in `... | head`
        sys.stdout.writelines(lines)
        return
    style.check_suffix(arguments.output, (".csv",))
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    with open(arguments.output, "w") as file:
        file.writelines(lines)


def _frames(arguments: Arguments) -> None:
    frames.frames(_solver(arguments), arguments.input, arguments.overrides,
                  sweep.split_values(arguments.frames),
                  arguments.output or Path(f"{arguments.input.stem}_frames"),
                  arguments.overwrite, arguments.format)


def _sweep(arguments: Arguments) -> None:
    if arguments.list:
        for index, point in enumerate(sweep.points(arguments.overrides)):
            print(index, point.name)
        return
    sweep.sweep(_solver(arguments), arguments.input, arguments.overrides,
                arguments.output or Path(f"{arguments.input.stem}_sweep"),
                arguments.index, arguments.overwrite)


def _paper(arguments: Arguments) -> None:
    directory = arguments.output or Path("paper_quick" if arguments.quick else "paper")
    paper.paper(_solver(arguments), arguments.overrides, directory, arguments.quick,
                arguments.overwrite, arguments.format)


def _bench(arguments: Arguments) -> None:
    for name in arguments.names:
        if name not in bench.BENCHMARKS:
            raise Error(f"there is no benchmark '{name}'; there are {', '.join(bench.BENCHMARKS)}")
    bench.bench(Solver(find_solver(arguments.bdnk), arguments.launcher), arguments.names,
                arguments.ranks, arguments.cells, arguments.repeats, arguments.quick,
                arguments.output or Path("bench"), arguments.format)


def _define_plot(parser: Parser) -> None:
    _add_drawing(parser, "KIND.png")
    parser.add_argument("--kind", choices=plot.KINDS, default="overview",
                        help="default: overview")


def _define_animate(parser: Parser) -> None:
    _add_drawing(parser, "animation.gif")
    parser.add_argument("--fps", type=_count, default=8, help="frames per second (default: 8)")


def _define_export(parser: Parser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run's directory")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.csv",
                        help="default: the standard output")
    _add_view(parser)


def _define_frames(parser: Parser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT")
    parser.add_argument("overrides", nargs="*", default=[], metavar="section.key=value")
    parser.add_argument("--frames", default="F1,F2,F3", metavar="F1,A1:A2,...",
                        help="names, or pairs of a1 and a2 (default: F1,F2,F3)")
    _add_study(parser, "INPUT_frames")
    _add_format(parser)


def _define_sweep(parser: Parser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT")
    parser.add_argument("overrides", nargs="+", metavar="section.key=a,b,c",
                        help="a value with commas goes in brackets: grid.cells=[64,32],[128,64]")
    parser.add_argument("--index", type=int, metavar="N", help="run only case N, counted from 0")
    parser.add_argument("--list", action="store_true", help="list the cases, and run none")
    _add_study(parser, "INPUT_sweep")


def _define_paper(parser: Parser) -> None:
    parser.add_argument("overrides", nargs="*", default=[], metavar="section.key=value",
                        help="applied to every run")
    parser.add_argument("--quick", action="store_true", help="grids eight times coarser")
    _add_study(parser, "paper, or paper_quick")
    _add_format(parser)


def _define_bench(parser: Parser) -> None:
    parser.add_argument("names", nargs="*", default=[], metavar="BENCHMARK",
                        help=f"any of {', '.join(bench.BENCHMARKS)} (default: all)")
    parser.add_argument("--ranks", type=_list_of(_count), default=[1, 2], metavar="1,2,...",
                        help="for strong and weak; the others use the fewest (default: 1,2)")
    parser.add_argument("--cells", type=_count, metavar="N",
                        help="in all; per rank for weak; the smallest for size (default: 48001)")
    parser.add_argument("--repeats", type=_count, metavar="N", help="default: 3")
    parser.add_argument("--quick", action="store_true", help="small grids, few steps, one repeat")
    _add_solver(parser, "bench")
    _add_format(parser)


COMMANDS = {
    "plot": ("draw one or more runs, as PNG, PDF or SVG", _define_plot, _plot),
    "animate": ("make a GIF of the snapshots", _define_animate, _animate),
    "export": ("write snapshots as CSV", _define_export, _export),
    "frames": ("measure how far a result depends on the frame", _define_frames, _frames),
    "sweep": ("run every combination of some keys' values", _define_sweep, _sweep),
    "paper": ("reproduce the 14 figures of Clarisse et al.", _define_paper, _paper),
    "bench": ("measure speed, memory, scaling and accuracy", _define_bench, _bench),
}


def _parse(words: Sequence[str]) -> Arguments:
    parser = Parser(prog="bdnk-tools", allow_abbrev=False,
                    description="Plots, studies and benchmarks for the bdnk solver.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (summary, define, action) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(action=action)
        define(command)
    if words and words[0] in COMMANDS:  # only a parser without subcommands takes any order
        return commands.choices[words[0]].parse_intermixed_args(words[1:])
    return parser.parse_args(words or ["--help"])


def main(words: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 done or stopped in order, 1 failed, 2 bad input."""
    arguments = _parse(sys.argv[1:] if words is None else words)
    try:
        arguments.action(arguments)
    except (Error, OSError) as error:
        print(f"bdnk-tools: {error}", file=sys.stderr)
        return error.exit_status if isinstance(error, Error) else 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0
