"""A GIF of the snapshots, on axes and colour scales that hold for all of them."""
from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

import numpy as np
from matplotlib.animation import PillowWriter

from ..arguments import Arguments, Parser, count, view_of
from ..errors import Error
from ..view import View
from . import draw, style
from .plot import Film, Runs, add_drawing, film, runs_of

ShowFrame = Callable[[int], None]


def _moving_lines(axes: Any, sections: Film, log: bool) -> ShowFrame:
    artists = [[draw.line(axes, frame, log, label=label if index == 0 else None,
                          **style.line_style(run_index, run_index))
                for index, frame in enumerate(frames)]
               for run_index, (label, frames) in enumerate(sections.items())]
    if len(sections) > 1:
        axes.legend(loc="upper right")

    def show(shown: int) -> None:
        for lines in artists:
            for index, artist in enumerate(lines):
                artist.set_visible(index == shown)
    return show


def _moving_maps(figure: Any, column: Any, sections: Film, log: bool) -> ShowFrame:
    scale = draw.colour_scale([frame.values for frames in sections.values() for frame in frames],
                              log)
    meshes = []
    for axes, (label, frames) in zip(column, sections.items()):
        meshes.append(draw.image(axes, frames[0], scale))
        figure.colorbar(meshes[-1], ax=axes, label=frames[0].label())
        axes.set_title(f"{label if len(sections) > 1 else ''} {frames[0].where}")

    def show(shown: int) -> None:
        for mesh, frames in zip(meshes, sections.values()):
            mesh.set_array(draw.colour_values(frames[shown], scale).ravel())
    return show


def animate(runs: Runs, view: View, path: Path, fps: int) -> None:
    style.check_suffix(path, (".gif",))
    last = [run.snapshot() for run in runs.values()]
    dimension = 2 if min(map(view.dimension, last)) > 1 else 1
    films = [film(runs, view, name, dimension, None) for name in view.field_names(last[0])]
    clock, *others = films[0].values()
    for frames in others:
        if len(frames) != len(clock) or not np.allclose([frame.time for frame in frames],
                                                        [frame.time for frame in clock]):
            raise Error("the runs have snapshots at different times; choose some with --times")

    figure, grid = style.panels(len(runs) if dimension == 2 else 1, len(films), 4.2, 3.4)
    updates = [_moving_maps(figure, column, sections, view.log) if dimension == 2 else
               _moving_lines(column[0], sections, view.log)
               for column, sections in zip(grid.T, films)]
    path.parent.mkdir(parents=True, exist_ok=True)
    writer = PillowWriter(fps=fps)
    with writer.saving(figure, str(path), dpi=100):
        for index, section in enumerate(clock):
            for show in updates:
                show(index)
            figure.suptitle(section.when)
            writer.grab_frame()
    print(f"wrote {path}")


def define(parser: Parser) -> None:
    add_drawing(parser, "animation.gif")
    parser.add_argument("--fps", type=count, default=8, help="frames per second (default: 8)")


def execute(arguments: Arguments) -> None:
    path = arguments.output or arguments.runs[0] / "animation.gif"
    animate(runs_of(arguments), view_of(arguments), path, arguments.fps)
