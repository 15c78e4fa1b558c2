"""Frame robustness as a number.

Where first-order hydrodynamics is valid, solutions in different causal frames differ only at
second order in gradients, while viscosity moves them all away from Euler's at first order. So the
spread between frames should be small beside the distance to Euler. It is measured only where it
exceeds the numerical error.
"""
from __future__ import annotations

import itertools
import re
import sys
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np

from ..arguments import Arguments, Parser, add_format, add_study, solver_of
from ..collisions import spectra
from ..errors import Error, RunFailed, warn
from ..figures import draw, style
from ..files import write_file
from ..launch.case import Case, directory_name
from ..launch.solver import Interrupted, Solver, overridden
from ..reader import Array, Run, shared_times
from ..richardson import Convergence
from ..tables import Row, format_table, write_csv
from ..view import View
from .sweep import split_values

MEASURES = {"spread": "spread between frames", "numerical_error": "numerical error",
            "euler_distance": "distance to Euler",
            "israel_stewart_distance": "distance to Israel-Stewart"}
# The other theories, which are the values of model.equations, with the look of their curves.
THEORIES: dict[str, dict[str, Any]] = {
    "euler": {"label": "Euler", "color": "0.5", "linewidth": 0.8, "zorder": 1},
    "israel_stewart": {"label": "Israel-Stewart", "color": "black", "linewidth": 0.8, "zorder": 3}}
SHARED_FIELDS = re.compile("(eps|T|v[xyz])(_landau)?|P|T[txyz]{2}")  # that every theory has
STRESS_KEYS = re.compile(r"initial\.(file|Tt[txyz]|pi_[xyz]{2}|Pi)")  # that may give a stress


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
    levels = [run.snapshot(time, level)[name] for level in range(-min(last.levels, 3), 0)]
    shared = (slice(None, None, 2),) * len(last.axes)
    gaps = [_distance(coarse, fine[shared]) for coarse, fine in zip(levels, levels[1:])]
    if not gaps:  # the coarser levels have failed
        return float("nan")
    if gaps[-1] == 0:
        return 0.0
    return Convergence(gaps[-1], np.log2(max(gaps[0] / gaps[-1], 1)), run._expected_order).error


def compare(runs: Sequence[Run], theories: Mapping[str, Run | None], time: float, name: str) -> Row:
    """Means over the grid: of the two frames farthest apart, and of the frames' average."""
    solutions = [run.snapshot(time)[name] for run in runs]
    return {
        "t": float(time), "field": name,
        "spread": max(itertools.starmap(_distance, itertools.combinations(solutions, 2))),
        "numerical_error": float(np.max([_numerical_error(run, time, name) for run in runs])),
        **{f"{theory}_distance": _distance(np.mean(solutions, axis=0), run.snapshot(time)[name])
           if run and name in run.snapshot().fields else float("nan")
           for theory, run in theories.items()}}


def _figure(runs: dict[str, Run], theories: Mapping[str, Run | None], names: Sequence[str],
            rows: list[Row]) -> Any:
    time = rows[-1]["t"]
    figure, grid = style.panels(2, len(names))
    for (above, below), name in zip(grid.T, names):
        for index, (label, run) in enumerate(runs.items()):
            section = View().section(run.snapshot(time), name, 1)
            draw.line(above, section, label=style.literal(label), **style.line_style(index, index))
        for theory, other in theories.items():
            if other and name in other.snapshot().fields:
                draw.line(above, View().section(other.snapshot(time), name, 1), **THEORIES[theory])
        above.set_title(f"{section.when} {section.where}")
        later = [row for row in rows if row["field"] == name][1:]  # all start from the same state
        for index, measure in enumerate(measure for measure in MEASURES if measure in rows[0]):
            below.plot([row["t"] for row in later], [row[measure] or np.nan for row in later],
                       marker="o", label=MEASURES[measure], **style.line_style(index + 3, index))
        below.set(xlabel=section.label("t"),
                  ylabel="mean " + style.label(name, section.units[name], r"\Delta "))
        if any(row["spread"] > 0 for row in later):
            below.set_yscale("log")
    for axes in grid[:, 0]:
        style.legend(axes)
    return figure


def _compare_fields(runs: dict[str, Run], theories: Mapping[str, Run | None], path: Path) -> None:
    last = next(iter(runs.values())).snapshot()
    usual = View().field_names(last)
    invariant = [name for name in ("Ttt", "eps_landau") if name in last.fields]
    names = list(dict.fromkeys([*usual, *invariant]))
    clocks = [run.times for run in (*runs.values(), *filter(None, theories.values()))]
    times = clocks[0][shared_times(clocks)[0]]  # runs that end at freeze-out do so at their own
    rows = [compare(list(runs.values()), theories, time, name) for time in times for name in names]
    write_csv(path.with_suffix(".csv"), rows)
    print(format_table(rows[-len(names):]))
    style.save(_figure(runs, theories, names, rows), path)


def _compare_spectra(runs: dict[str, Run], theories: Mapping[str, Run | None], path: Path) -> None:
    """flow.csv has a row for each species and observable, and a column for each run."""
    everyone = {**runs, **{theory: run for theory, run in theories.items() if run}}
    hadrons = {label: spectra.spectra(run) for label, run in everyone.items()}
    rows = []
    for flows in zip(*(result.flow for result in hadrons.values())):
        for observable in (name for name in flows[0] if name != "species"):
            values = {label: flow[observable] for label, flow in zip(hadrons, flows)}
            rows.append({"species": flows[0]["species"], "observable": observable, **values,
                         "spread": float(np.ptp([values[frame] for frame in runs]))})
    write_csv(path.with_name("flow.csv"), rows)
    print(format_table(rows))
    style.save(spectra.figure({THEORIES.get(label, {}).get("label", label): result.spectra
                               for label, result in hadrons.items()}), path)


def _freezes_out(resolved: Mapping[str, str]) -> bool:
    return any(resolved.get(key, "none") != "none" for key in ("freezeout.T", "freezeout.eps"))


def _checked_input(solver: Solver, source: Path, overrides: Sequence[str]) -> dict[str, str]:
    resolved = solver.resolve(source, overrides)
    if resolved["model.equations"] != "bdnk":
        raise Error(f"only BDNK has frames, and this input solves {resolved['model.equations']}")
    if resolved.get("output.every") == "none" and not _freezes_out(resolved):
        raise Error("frames are compared through their snapshots, but output.every is none")
    return resolved


def _theory_keys(theory: str, resolved: Mapping[str, str]) -> list[str]:
    """Of the input's output.fields, another theory writes those that all of them have."""
    keys = [f"model.equations={theory}"]
    if resolved.get("output.fields", "all") != "all":
        names = filter(SHARED_FIELDS.fullmatch, re.split(r"[,\s]+", resolved["output.fields"]))
        keys.append(f"output.fields={', '.join(names) or 'eps'}")
    return keys


def _starts_from_navier_stokes(resolved: Mapping[str, str]) -> bool:
    """That T^{mu nu} is the same in both theories."""
    return (resolved["initial.stress"] == "navier_stokes"
            and not any(map(STRESS_KEYS.fullmatch, resolved)))


def _edges_follow_formulas(resolved: Mapping[str, str]) -> bool:
    """Whether they change in time, as those of a run from a file cannot."""
    def any_value(prefix: str, pattern: str) -> bool:
        return any(re.search(pattern, value) for key, value in resolved.items()
                   if key.startswith(prefix))

    return ("initial.file" not in resolved and any_value("initial.", r"\bt\b")
            and any_value("grid.boundary", "(?i)fixed|absorbing"))


def _with_start_of(frame: Case, theory: Case, solver: Solver, overwrite: bool) -> Case:
    """The other theory's case, but from the frame's first T^{mu nu}.

    BDNK's spatial stress follows from its gradients, whatever the input asks for. So a run of no
    steps writes it, and that snapshot takes the place of the section [initial].
    """
    if _starts_from_navier_stokes(frame.resolved):
        return theory
    if _edges_follow_formulas(frame.resolved):
        warn("the edges follow the formulas in time, so Israel-Stewart theory starts from those, "
             "and not from BDNK's stress. Both start alike with initial.stress = navier_stokes "
             "and no formula for a stress")
        return theory
    keys = "time.max_steps=0", "output.every=1e100", "output.fields=all"
    start = Case.checked(solver, frame.source, overridden(frame.overrides, *keys),
                         theory.directory.with_name("start"))
    start.advance(solver, overwrite)
    text = solver.call(["check", str(theory.source.absolute()), *theory.overrides], quiet=True)
    source = theory.directory.with_suffix(".ini")
    write_file(source, re.sub(r"(?m)^\[initial\]\n(.+\n)*", "", text)
               + "[initial]\nfile = start/snapshot_00000.h5\n")
    return Case.checked(solver, source, [], theory.directory)


def _finished_or_none(case: Case, solver: Solver, overwrite: bool) -> Run | None:
    """The frames can be compared without another theory's run."""
    try:
        return case.finish(solver, overwrite)
    except Interrupted:
        raise
    except RunFailed as error:
        print(f"bdnk-tools: going on without {case.directory}: {error}", file=sys.stderr)
        return None


def define(parser: Parser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT")
    parser.add_argument("overrides", nargs="*", default=[], metavar="section.key=value")
    parser.add_argument("--frames", default="F1,F2,F3", metavar="F1,A1:A2,...",
                        help="names, or pairs of a1 and a2 (default: F1,F2,F3)")
    parser.add_argument("--israel-stewart", action="store_true",
                        help="also run Israel-Stewart's equations, with the same viscosities "
                             "and from the first frame's initial stress")
    add_study(parser, "INPUT_frames")
    add_format(parser)


def execute(arguments: Arguments) -> None:
    solver, names = solver_of(arguments), split_values(arguments.frames)
    directory = arguments.output or Path(f"{arguments.input.stem}_frames")
    if len(names) < 2:
        raise Error("give at least two frames")
    overrides = arguments.overrides
    resolved = _checked_input(solver, arguments.input, overrides)
    snapshots = resolved.get("output.every") != "none"
    if snapshots and resolved["ladder.levels"] == "1":  # the numerical error needs a second level
        overrides = overridden(overrides, "ladder.levels=2")

    def case(name: str, keys: Sequence[str]) -> Case:
        return Case.checked(solver, arguments.input, overridden(overrides, *keys),
                            directory / directory_name(name))

    cases = {name: case(name, _frame_keys(name)) for name in names}
    others = {theory: case(theory, _theory_keys(theory, resolved))
              for theory in THEORIES if theory == "euler" or arguments.israel_stewart}
    if arguments.israel_stewart:
        others["israel_stewart"] = _with_start_of(cases[names[0]], others["israel_stewart"], solver,
                                                  arguments.overwrite)
    runs = {name: one.finish(solver, arguments.overwrite) for name, one in cases.items()}
    theories = {theory: _finished_or_none(one, solver, arguments.overwrite)
                for theory, one in others.items()}
    if snapshots:
        _compare_fields(runs, theories, directory / f"frames.{arguments.format}")
    if _freezes_out(resolved):
        try:
            _compare_spectra(runs, theories, directory / f"spectra.{arguments.format}")
        except Error as error:
            if not snapshots:
                raise
            print(f"bdnk-tools: the spectra are not compared: {error}", file=sys.stderr)
