"""Reproduces Clarisse et al., "Flux-Conservative BDNK Hydrodynamics and Shock Regularization".

Thirteen ladders serve the 14 figures, and the numbers that test the paper's claims.
"""
from __future__ import annotations

import time
from pathlib import Path
from typing import Mapping, Sequence

import numpy as np

from ..arguments import Arguments, Parser, add_format, add_study, solver_of
from ..figures import paper_figures, style
from ..figures.paper_figures import FRAMES, Runs
from ..launch.case import Case
from ..launch.locations import INPUTS
from ..launch.solver import Solver
from ..reader import Array, Run, Snapshot
from ..tables import Row, format_table, write_csv
from ..view import resample
from . import frames

QUICK_CELLS = {"gaussian.ini": 1501, "step.ini": 1501, "euler.ini": 751}

RUNS: dict[str, tuple[str, list[str]]] = {
    **{f"gaussian_{frame}": ("gaussian.ini", [f"model.frame={frame}"]) for frame in FRAMES},
    "gaussian_3": ("gaussian.ini", ["constants.viscosity=3"]),
    "gaussian_20": ("gaussian.ini", ["constants.viscosity=20"]),
    "gaussian_20_dense": ("gaussian.ini", ["constants.viscosity=20", "constants.background=3.2"]),
    **{f"step_{frame}": ("step.ini", [f"model.frame={frame}"]) for frame in FRAMES},
    **{f"step_{frame}_limited": ("step.ini", [f"model.frame={frame}", "initial.gradients=limited"])
       for frame in FRAMES},
    "euler": ("euler.ini", []),
}


def _ladder_row(name: str, run: Run) -> Row:
    columns = run.convergence("eps")
    late = columns["Q"][columns["t"] >= 20]
    validity = run.summary["validity"]
    return {"run": name,
            **{f"Q_at_{t}": float(np.interp(t, columns["t"], columns["Q"])) for t in (30, 60)},
            "least_Q_after_20": float(late.min()), "greatest_Q_after_20": float(late.max()),
            **{column: float(run.history[column].max()) if column in run.history else None
               for column in ("max_Kn_u", "max_Kn_T", "max_slope")},
            "first_order": validity["first_order"], "front": validity["front"]["verdict"]}


def _mean_difference(run: Run, t: float, name: str, other: Mapping[str, Array] | Snapshot) -> float:
    """On the other solution's points."""
    ours = run.snapshot(t)
    return float(np.mean(np.abs(resample(ours[name], ours["x"], other["x"]) - other[name])))


def _comparison(runs: Runs, t: float, name: str) -> Row:
    """Mean differences in one field."""
    row: Row = {"field": name, "t": t}
    for problem in ("gaussian", "step"):
        measures = frames.compare([runs[f"{problem}_{frame}"] for frame in FRAMES], {}, t, name)
        row[f"{problem}_frame_spread"] = measures["spread"]
        row[f"{problem}_error"] = measures["numerical_error"]
    row["step_to_euler"] = _mean_difference(runs["step_F2"], t, name, runs["euler"].snapshot(t))
    theirs = paper_figures.pandya(t)
    row["gaussian_to_pandya"] = (_mean_difference(runs["gaussian_F1"], t, name, theirs)
                                 if name in theirs else None)
    return row


def paper(solver: Solver, overrides: Sequence[str], directory: Path, quick: bool, overwrite: bool,
          suffix: str) -> None:
    start = time.monotonic()
    runs = {}
    for name, (file, keys) in RUNS.items():
        coarse = [f"grid.cells={QUICK_CELLS[file]}"] if quick else []
        case = Case.checked(solver, INPUTS / "paper" / file, [*keys, *coarse, *overrides],
                            directory / "runs" / name)
        runs[name] = case.finish(solver, overwrite)

    for number, figure in enumerate(paper_figures.figures(runs), start=1):
        style.save(figure, directory / f"figure_{number:02}.{suffix}")
    style.save(paper_figures.overview(runs), directory / f"overview.{suffix}")
    tables = {"ladders": [_ladder_row(name, run) for name, run in runs.items()],
              "comparisons": [_comparison(runs, t, name)
                              for name in ("eps", "vx", "Ttt") for t in (30, 60)]}
    for name, rows in tables.items():
        write_csv(directory / f"{name}.csv", rows)
        print(f"\n{format_table(rows)}", end="")
    print(f"\ntook {time.monotonic() - start:.0f} s")


def define(parser: Parser) -> None:
    parser.add_argument("overrides", nargs="*", default=[], metavar="section.key=value",
                        help="applied to every run")
    parser.add_argument("--quick", action="store_true", help="grids eight times coarser")
    add_study(parser, "paper, or paper_quick")
    add_format(parser)


def execute(arguments: Arguments) -> None:
    directory = arguments.output or Path("paper_quick" if arguments.quick else "paper")
    paper(solver_of(arguments), arguments.overrides, directory, arguments.quick,
          arguments.overwrite, arguments.format)
