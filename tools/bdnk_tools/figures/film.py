"""Reads what a figure shows: fields of several runs at several times, as finely as can be seen."""
from __future__ import annotations

from typing import Dict, Sequence

from ..errors import warn
from ..reader import Run
from ..view import Section, View
from . import draw

Runs = Dict[str, Run]
Film = Dict[str, Sequence[Section]]  # one field of each run, at several times


def films_of(runs: Runs, view: View, names: Sequence[str], dimension: int, most: int | None,
             pixels: int | None = draw.PIXELS, even: bool = False) -> list[Film]:
    """A film of each field, with no more points than the pixels can show.

    A map takes evenly spaced points. A profile keeps its peaks, unless it must be `even` too.
    """
    films: list[Film] = [{} for _ in names]
    for label, run in runs.items():
        spaced = pixels if even or dimension == 2 else None
        moments = [[section.thinned(pixels) if pixels else section for section in moment]
                   for moment in view.sections(run, names, dimension, most, spaced)]
        for film, frames in zip(films, zip(*moments)):
            film[label] = frames
    return films


def outlined(view: View, names: Sequence[str]) -> Sequence[str]:
    """The fields to read: those shown, and after them the one whose contours are drawn."""
    return [*names, view.contours[0]] if view.contours and view.contours[0] else names


def _warn_of_idle_levels(levels: Sequence[float], outlines: Sequence[Film]) -> None:
    ranges = [draw.extremes([section for frames in film.values() for section in frames], log=False)
              for film in outlines]
    if levels and not any(low < level < high for level in levels for low, high in ranges):
        warn("--contours draws no line, since the values lie from "
             + " and from ".join(f"{low:.4g} to {high:.4g}" for low, high in ranges))


def pair_outlines(view: View, films: Sequence[Film]) -> list[tuple[Film, Film]]:
    """From the films of `outlined` fields: each one shown, with the film of its contours."""
    field, levels = view.contours or ("", [])
    _warn_of_idle_levels(levels, films[-1:] if field else films)
    if field:
        return [(film, films[-1]) for film in films[:-1]]
    return [(film, film) for film in films]


def contour_note(view: View, outline: Section) -> str:
    return f"lines: {outline.label()}" if view.contours and view.contours[0] else ""
