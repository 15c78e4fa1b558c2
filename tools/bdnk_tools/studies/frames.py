"""Frame robustness as a number.

Where first-order hydrodynamics is valid, solutions in different causal frames differ only at
second order in gradients, while viscosity moves them all away from Euler's at first order. So the
spread between frames should be small beside the distance to Euler. It is measured only where it
exceeds the numerical error.
"""
from __future__ import annotations

import itertools
import sys
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from ..arguments import Arguments, Parser, add_format, add_study, solver_of
from ..errors import Error, RunFailed
from ..figures import draw, style
from ..launch.case import Case, directory_name
from ..launch.solver import Interrupted, Solver
from ..reader import Array, Run, Snapshot
from ..tables import Row, format_table, write_csv
from ..view import View
from .sweep import split_values

MEASURES = {"spread": "spread between frames", "numerical_error": "numerical error",
            "euler_distance": "distance to Euler"}


def _frame_keys(frame: str) -> list[str]:
    """A frame is a name, or a1:a2."""
    a1, colon, a2 = frame.partition(":")
    return [f"model.a1={a1}", f"model.a2={a2}"] if colon else [f"model.frame={frame}"]


def _distance(one: Array, other: Array) -> float:
    return float(np.mean(np.abs(one - other)))


def _numerical_error(run: Run, time: float, name: str) -> float:
    """Richardson's estimate for the finest level, |q_fine - q_medium| / (2^p - 1).

    p is the observed order, held between 1 and the scheme's. Two levels show none, so p = 1.
    """
    last = run.snapshot(time)
    levels = [Snapshot(last.path, level)[name] for level in range(-min(last.levels, 3), 0)]
    shared = (slice(None, None, 2),) * len(last.axes)
    gaps = [_distance(coarse, fine[shared]) for coarse, fine in zip(levels, levels[1:])]
    if gaps[-1] == 0:
        return 0.0
    highest = 5 if run.input["scheme.reconstruction"] == "weno5" else 2
    return gaps[-1] / (min(max(gaps[0] / gaps[-1], 2), 2**highest) - 1)


def compare(runs: Sequence[Run], euler: Run | None, time: float, name: str) -> Row:
    """Means over the grid: of the two frames farthest apart, and of the frames' average."""
    solutions = [run.snapshot(time)[name] for run in runs]
    return {
        "t": float(time), "field": name,
        "spread": max(itertools.starmap(_distance, itertools.combinations(solutions, 2))),
        "numerical_error": max(_numerical_error(run, time, name) for run in runs),
        "euler_distance": _distance(np.mean(solutions, axis=0), euler.snapshot(time)[name])
        if euler else float("nan")}


def _figure(runs: dict[str, Run], euler: Run | None, names: Sequence[str], rows: list[Row]) -> Any:
    figure, grid = style.panels(2, len(names))
    for (above, below), name in zip(grid.T, names):
        for index, (label, run) in enumerate(runs.items()):
            section = View().section(run.snapshot(), name, 1)
            draw.line(above, section, label=style.literal(label), **style.line_style(index, index))
        if euler:
            draw.line(above, View().section(euler.snapshot(), name, 1), label="Euler",
                      color="0.5", linewidth=0.8, zorder=1)
        above.set_title(f"{section.when} {section.where}")
        later = [row for row in rows if row["field"] == name][1:]  # all start from the same state
        for index, (measure, label) in enumerate(MEASURES.items()):
            below.plot([row["t"] for row in later], [row[measure] or np.nan for row in later],
                       marker="o", label=label, **style.line_style(index + 3, index))
        below.set(xlabel=section.label("t"), yscale="log",
                  ylabel="mean " + style.label(name, section.units[name], r"\Delta "))
    for axes in grid[:, 0]:
        style.legend(axes)
    return figure


def _cases(solver: Solver, source: Path, overrides: list[str], names: Sequence[str],
           directory: Path) -> tuple[list[Case], Case]:
    if len(set(names)) < max(len(names), 2):
        raise Error("give at least two frames, each once")
    resolved = solver.resolve(source, overrides)
    if resolved["model.equations"] != "bdnk":
        raise Error(f"only BDNK has frames, and this input solves {resolved['model.equations']}")
    if resolved.get("output.every") == "none":
        raise Error("frames are compared through their snapshots, but output.every is none")
    if resolved["ladder.levels"] == "1":  # the numerical error needs a second level
        overrides = [text for text in overrides if not text.lower().startswith("ladder.levels")]
        overrides.append("ladder.levels=2")
    cases = [Case.checked(solver, source, overrides + _frame_keys(name),
                          directory / directory_name(name)) for name in names]
    return cases, Case.checked(solver, source, [*overrides, "model.equations=euler"],
                               directory / "euler")


def frames(solver: Solver, source: Path, overrides: list[str], names: Sequence[str],
           directory: Path, overwrite: bool, suffix: str) -> None:
    cases, ideal = _cases(solver, source, overrides, names, directory)
    runs = {name: case.finish(solver, overwrite) for name, case in zip(names, cases)}
    euler = None
    try:
        euler = ideal.finish(solver, overwrite)
    except Interrupted:
        raise
    except RunFailed as error:
        print(f"bdnk-tools: no distance to Euler: {error}", file=sys.stderr)

    first = runs[names[0]]
    last = first.snapshot()
    fields = list(dict.fromkeys([*View().field_names(last), *{"Ttt"}.intersection(last.fields)]))
    rows = [compare(list(runs.values()), euler, time, name)
            for time in first.times for name in fields]
    write_csv(directory / "frames.csv", rows)
    print(format_table(rows[-len(fields):]))
    style.save(_figure(runs, euler, fields, rows), directory / f"frames.{suffix}")


def define(parser: Parser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT")
    parser.add_argument("overrides", nargs="*", default=[], metavar="section.key=value")
    parser.add_argument("--frames", default="F1,F2,F3", metavar="F1,A1:A2,...",
                        help="names, or pairs of a1 and a2 (default: F1,F2,F3)")
    add_study(parser, "INPUT_frames")
    add_format(parser)


def execute(arguments: Arguments) -> None:
    frames(solver_of(arguments), arguments.input, arguments.overrides,
           split_values(arguments.frames),
           arguments.output or Path(f"{arguments.input.stem}_frames"),
           arguments.overwrite, arguments.format)
