"""A GIF of the snapshots, on axes and colour scales that hold for all of them."""
from __future__ import annotations

import io
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from ..arguments import Arguments, Parser, count, view_of
from ..errors import Error
from ..files import write_file
from ..reader import Array
from ..view import Section, View
from . import draw, style
from .film import Film, Runs, contour_note, films_of, outlined, pair_outlines
from .options import add_drawing, output_path, runs_of

PIXELS = 400  # along a panel's side
ShowFrame = Callable[[int], None]


def _moving_lines(axes: Any, sections: Film, log: bool) -> ShowFrame:
    artists = [draw.line(axes, replace(frames[0], error=None), log, label=label,
                         **style.line_style(index, index))
               for index, (label, frames) in enumerate(sections.items())]
    if len(sections) > 1:
        axes.legend(loc="upper right")

    def points(frame: Section) -> Array:
        return np.column_stack([*frame.coordinates.values(), draw.line_values(frame, log)])

    for frames in sections.values():
        for frame in frames:
            axes.update_datalim(points(frame))
    axes.autoscale_view()

    def show(shown: int) -> None:
        for artist, frames in zip(artists, sections.values()):
            artist.set_data(*points(frames[shown]).T)
    return show


def _moving_maps(figure: Any, column: Any, sections: Film, outlines: Film, view: View) -> ShowFrame:
    scale = draw.colour_scale([frame for frames in sections.values() for frame in frames], view.log)
    pictures = []
    for axes, (label, frames) in zip(column, sections.items()):
        pictures.append(draw.image(axes, frames[0], scale))
        draw.colour_bar(axes, pictures[-1], frames)
        axes.set_title(f"{label if len(sections) > 1 else ''} {frames[0].where} "
                       + contour_note(view, outlines[label][0]))
    lines: list[Any] = []

    def show(shown: int) -> None:
        while lines:
            lines.pop().remove()
        for axes, picture, label in zip(column, pictures, sections):
            picture.set_data(draw.colour_values(sections[label][shown], scale))
            if view.contours:
                lines.extend(draw.contours(axes, outlines[label][shown], view.contours[1]))
    return show


def animate(runs: Runs, view: View, path: Path, fps: int) -> None:
    style.check_suffix(path, (".gif",))
    last = [view.last(run) for run in runs.values()]
    dimension = 2 if min(map(view.dimension, last)) > 1 else 1
    if view.contours and dimension == 1:
        raise Error("--contours needs a map: two free axes")
    films = films_of(runs, view, outlined(view, view.field_names(last[0])), dimension, None, PIXELS)
    clock, *others = films[0].values()
    for frames in others:
        if len(frames) != len(clock) or not np.allclose([frame.time for frame in frames],
                                                        [frame.time for frame in clock]):
            raise Error("the runs have snapshots at different times; choose some with --times")

    pairs = pair_outlines(view, films)
    width, height = style.map_size(draw.shape(clock[0]), 1) if dimension == 2 else (4.2, 3.1)
    figure, grid = style.panels(len(runs) if dimension == 2 else 1, len(pairs), width, height + 0.3)
    updates = [_moving_maps(figure, column, sections, outlines, view) if dimension == 2 else
               _moving_lines(column[0], sections, view.log)
               for column, (sections, outlines) in zip(grid.T, pairs)]
    figure.set_dpi(100)
    canvas, pictures, film = FigureCanvasAgg(figure), [], io.BytesIO()
    for index, section in enumerate(clock):
        for show in updates:
            show(index)
        figure.suptitle(section.when)
        canvas.draw()
        pictures.append(Image.fromarray(np.array(canvas.buffer_rgba())))
    pictures[0].save(film, "GIF", save_all=True, append_images=pictures[1:], duration=1000 // fps,
                     loop=0)
    write_file(path, film.getvalue())
    print(f"wrote {path}")


def define(parser: Parser) -> None:
    add_drawing(parser, "animation.gif")
    parser.add_argument("--fps", type=count, default=8, help="frames per second (default: 8)")


def execute(arguments: Arguments) -> None:
    path = output_path(arguments, "animation.gif")
    animate(runs_of(arguments), view_of(arguments), path, arguments.fps)
