"""The arguments that plot and animate share."""
from __future__ import annotations

import os
from pathlib import Path

from ..arguments import Arguments, Parser, add_view, list_of, number
from ..errors import Error
from ..reader import Run
from . import style
from .film import Runs


def _contours(text: str) -> tuple[str, list[float]]:
    name, _, levels = text.rpartition("=")
    return name, [] if levels == "auto" else list_of(number)(levels)


def add_drawing(parser: Parser, default_name: str) -> None:
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUN",
                        help="a run's directory, or one snapshot, such as failure.h5")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE",
                        help=f"default: {default_name} in the first run's directory")
    add_view(parser)
    parser.add_argument("--log", action="store_true", help="magnitudes, on a logarithmic scale")
    parser.add_argument("--contours", type=_contours, metavar="[FIELD=]A,B,...|auto",
                        help="lines on a map, at these values of its own field or of another")
    parser.add_argument("--labels", type=list_of(str), metavar="A,B,...",
                        help="the runs' names in the legend; $...$ is mathematics")


def runs_of(arguments: Arguments) -> Runs:
    """The runs by their labels, which by default are their paths below a common parent."""
    paths = [os.path.abspath(path) for path in arguments.runs]
    parent = os.path.commonpath([os.path.dirname(path) for path in paths])
    labels = arguments.labels or [style.literal(os.path.relpath(path, parent)) for path in paths]
    if not len(paths) == len(labels) == len(set(labels)):
        raise Error("each run needs a label of its own")
    for label in labels:
        style.check_text(label)
    return dict(zip(labels, map(Run, arguments.runs)))


def output_path(arguments: Arguments, name: str) -> Path:
    first: Path = arguments.runs[0]
    return arguments.output or (first.with_name(f"{first.stem}_{name}") if first.is_file()
                                else first / name)
