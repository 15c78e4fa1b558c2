"""Benchmarks: throughput, cost against size, strong and weak scaling, and error against time.

Rates are the solver's own cell_steps_per_second, which leaves out start-up and output. Machines
are noisy, so the trials of a benchmark run in turn, several times over. The best rate of each is
the least disturbed; the median shows how far to trust it. Ratios are taken within each round, where
both trials meet the same load, and their median is reported.
"""
from __future__ import annotations

import math
import statistics
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

import numpy as np

from ..arguments import Arguments, Parser, add_format, add_solver, count, list_of
from ..errors import Error
from ..figures import bench_plots, style
from ..launch.locations import INPUTS, find_solver
from ..launch.solver import Solver, overridden
from ..reader import Run
from ..tables import Row, format_table, write_csv

Summary = dict[str, Any]
UNIT_RATE = 3e7  # roughly the cell-steps per second of a problem whose cost is 1


@dataclass(frozen=True)
class Problem:
    name: str
    file: str | Path  # under input/bench, or an absolute path
    dimension: int
    cost: float  # roughly, relative to the first problem; it only sets the number of steps
    overrides: tuple[str, ...] = ()
    shape: tuple[int, ...] = ()  # the grid's proportions, if it is no cube


LINE = Problem("1D conformal", "line.ini", 1, 1)
PLANE = Problem("2D conformal", "plane.ini", 2, 16)
BOX = Problem("3D conformal", "box.ini", 3, 50)
FLUX, COMPACT = (("scheme.reconstruction=mc", f"scheme.formulation={name}")
                 for name in ("flux", "compact"))
ISRAEL_STEWART = ("scheme.reconstruction=mc", "model.equations=israel_stewart")
GAS = (*COMPACT, "eos.type=ideal_gas", "eos.gamma=4/3", "eos.mass=0.01", "initial.n=1",
       "model.eta=0.1*P", "model.heat_conductivity=0.1*n")
PLASMA = (*COMPACT, "eos.type=quark_gluon", "initial.mu=0.3", "model.baryon_diffusion=0.05*T^2")
COMPACT_BOX = Problem("3D mc, compact", "box.ini", 3, 16, COMPACT)
PROBLEMS = (
    LINE,
    Problem("1D conformal, weno5", "line.ini", 1, 4, ("scheme.reconstruction=weno5",)),
    Problem("1D general, conformal", "line.ini", 1, 3, ("scheme.kernel=general",)),
    Problem("1D general, linear", "line.ini", 1, 4, ("eos.type=linear", "eos.cs2=0.2")),
    Problem("1D general, hotqcd", "line.ini", 1, 4, ("eos.type=hotqcd",)),
    Problem("1D Schwarzschild", "curved.ini", 1, 6),
    Problem("1D Euler", "line.ini", 1, 1, ("model.equations=euler",)),
    Problem("1D mc, compact", "line.ini", 1, 4, COMPACT),
    Problem("1D mc, gas", "line.ini", 1, 8, GAS),
    Problem("1D mc, plasma", "line.ini", 1, 8, PLASMA),
    Problem("1D mc, Israel-Stewart", "line.ini", 1, 8, ISRAEL_STEWART),
    Problem("1D Burgers", "burgers.ini", 1, 0.2),
    PLANE,
    Problem("2D conformal, weno5", "plane.ini", 2, 45, ("scheme.reconstruction=weno5",)),
    Problem("2D mc, flux", "plane.ini", 2, 16, FLUX),
    Problem("2D mc, compact", "plane.ini", 2, 10, COMPACT),
    Problem("2D mc, Israel-Stewart", "plane.ini", 2, 20, ISRAEL_STEWART),
    BOX,
    Problem("3D mc, flux", "box.ini", 3, 50, FLUX),
    COMPACT_BOX,
    Problem("3D mc, gas", "box.ini", 3, 30, GAS),
    Problem("3D mc, plasma", "box.ini", 3, 30, PLASMA),
    Problem("3D mc, Israel-Stewart", "box.ini", 3, 40, ISRAEL_STEWART),
)


@dataclass(frozen=True)
class Trial:
    problem: Problem
    ranks: int
    overrides: tuple[str, ...]


@dataclass(frozen=True)
class Bench:
    solver: Solver
    ranks: Sequence[int]
    cells: int
    repeats: int
    quick: bool
    scratch: Path
    scaled: Sequence[Problem] = (LINE, PLANE, BOX)  # those of the strong and weak scaling

    def timed(self, problem: Problem, cells: int, ranks: int) -> Trial:
        """About `cells` cells, for enough steps to give each rank a fixed amount of work."""
        work = 3e6 if self.quick else 5e7
        shape = problem.shape or (1,) * problem.dimension
        factor = (cells / math.prod(shape)) ** (1 / problem.dimension)
        steps = max(5 if self.quick else 30, round(work * ranks / (cells * problem.cost)))
        return Trial(problem, ranks, (
            "grid.cells=" + ",".join(str(round(factor * side)) for side in shape),
            f"time.max_steps={steps}"))

    def run(self, trial: Trial) -> Run:
        """The run's files last until the next call."""
        replace(self.solver, ranks=trial.ranks).run(
            INPUTS / "bench" / trial.problem.file,
            overridden(trial.problem.overrides, *trial.overrides), self.scratch,
            overwrite=True, quiet=True)
        return Run(self.scratch)

    def rounds(self) -> Iterator[int]:
        for index in range(self.repeats):
            print(f"  round {index + 1} of {self.repeats}", file=sys.stderr)
            yield index

    def measure(self, trials: Sequence[Trial]) -> list[Row]:
        """A row for each trial, with its "speedup" over the first."""
        rounds = [[self.run(trial).summary for trial in trials] for _ in self.rounds()]
        series = list(zip(*rounds))
        return [{**_rates(trial, summaries), "speedup": speedup(summaries, series[0])}
                for trial, summaries in zip(trials, series)]


def speedup(rounds: Sequence[Summary], baseline: Sequence[Summary]) -> float:
    return float(statistics.median(ours["cell_steps_per_second"] / theirs["cell_steps_per_second"]
                                   for ours, theirs in zip(rounds, baseline)))


def _rates(trial: Trial, summaries: Sequence[Summary]) -> Row:
    """Rates in millions of cell-steps per second, over all ranks."""
    rates = [summary["cell_steps_per_second"] / 1e6 for summary in summaries]
    return {"case": trial.problem.name, "cells": int(np.prod(summaries[0]["cells"])),
            "ranks": summaries[0]["ranks"], "instruction_set": summaries[0]["instruction_set"],
            "best_Mcell_steps_per_s": max(rates), "median": statistics.median(rates)}


def _with_relative_cost(rows: list[Row]) -> list[Row]:
    for row in rows:
        row["relative_cost"] = 1 / row.pop("speedup")
    return rows


def throughput(bench: Bench) -> list[Row]:
    return _with_relative_cost(bench.measure(
        [bench.timed(problem, bench.cells, bench.ranks[0]) for problem in PROBLEMS]))


def size(bench: Bench) -> list[Row]:
    """Memory is the largest rank's peak beyond start-up, in a run that writes a snapshot."""
    trials = [bench.timed(LINE, (bench.cells - 1) * factor + 1, bench.ranks[0])
              for factor in (1, 10, 100)]
    rows = _with_relative_cost(bench.measure(trials))
    for trial, row in zip(trials, rows):
        summary = bench.run(replace(trial, overrides=(
            f"grid.cells={row['cells']}", "time.max_steps=1", "output.every=30"))).summary
        grown = summary["peak_memory_bytes"] - summary["startup_memory_bytes"]
        row["bytes_per_cell"] = grown * row["ranks"] / row["cells"]
    return rows


def _scaling(bench: Bench, cells: Callable[[int], int]) -> list[Row]:
    """Speed-up and efficiency are relative to the fewest ranks."""
    return [{**row, "efficiency": row["speedup"] * bench.ranks[0] / row["ranks"]}
            for problem in bench.scaled
            for row in bench.measure([bench.timed(problem, cells(ranks), ranks)
                                      for ranks in bench.ranks])]


def strong(bench: Bench) -> list[Row]:
    return _scaling(bench, lambda ranks: bench.cells)


def weak(bench: Bench) -> list[Row]:
    return _scaling(bench, lambda ranks: bench.cells * ranks)


def accuracy(bench: Bench) -> list[Row]:
    """The mean error of eps at t = 30, on 301 points that all the grids share.

    The reference is weno5 on a grid four times finer than the finest that it is tested on.
    """
    def trial(scheme: str, cells: int) -> Trial:
        return Trial(replace(LINE, name=scheme), bench.ranks[0], (
            f"scheme.reconstruction={scheme}", f"grid.cells={cells}", "output.every=30",
            "output.fields=eps"))

    def sample(run: Run) -> Any:
        eps = run.snapshot()["eps"]
        return eps[::(len(eps) - 1) // 300]

    grids = ({"minmod": [301, 601, 1201], "weno5": [301, 601]} if bench.quick else
             {"minmod": [601, 2401, 9601, 38401], "weno5": [301, 601, 1201]})
    reference = sample(bench.run(trial("weno5", 4 * grids["weno5"][-1] - 3)))
    rows: list[Row] = [{"case": scheme, "cells": cells, "ranks": bench.ranks[0], "seconds": np.inf}
                       for scheme in grids for cells in grids[scheme]]
    for _ in bench.rounds():
        for row in rows:
            run = bench.run(trial(row["case"], row["cells"]))
            row["seconds"] = min(row["seconds"], run.summary["seconds"]["stepping"])
            row["error"] = float(np.mean(np.abs(sample(run) - reference)))
    return rows


def gpu(bench: Bench) -> list[Row]:
    """One GPU in turn with one core, each for as many steps as suit it; and a ladder's time."""
    sizes = ([(LINE, 4801), (COMPACT_BOX, 10**3)] if bench.quick else
             [(LINE, 48001), (LINE, 768001), (COMPACT_BOX, 96**3)])
    rows = []
    for problem, cells in sizes:
        fast = replace(problem, name=f"{problem.name}, {cells} cells, GPU",
                       cost=problem.cost * (10 if bench.quick else 0.01),
                       overrides=(*problem.overrides, "scheme.device=gpu"))
        core = replace(problem, name=f"{problem.name}, {cells} cells")
        rows += bench.measure([bench.timed(core, cells, 1), bench.timed(fast, cells, 1)])
    ladder = ("grid.cells=101", "ladder.levels=3") if bench.quick else ("ladder.levels=7",)
    summary = bench.run(Trial(Problem("ladder", INPUTS / "gaussian.ini", 1, 1), 1,
                              ("scheme.device=gpu", *ladder))).summary
    whole, stepping = summary["seconds"]["total"], summary["seconds"]["stepping"]
    print(f"\ngaussian.ini on {summary['levels']} levels takes {whole:.3g} s, of which "
          f"{1 - stepping / whole:.0%} are the host's start, analysis and output")
    return rows


BENCHMARKS = {
    "throughput": (throughput, bench_plots.throughput),
    "size": (size, bench_plots.size),
    "strong": (strong, bench_plots.scaling),
    "weak": (weak, bench_plots.scaling),
    "accuracy": (accuracy, bench_plots.accuracy),
    "gpu": (gpu, bench_plots.throughput),
}


def _with_own_input(bench: Bench, source: Path, overrides: Sequence[str],
                    cells: int | None) -> Bench:
    """A few steps show the input's grid, which a formula or an event may give, and its cost."""
    problem = Problem(source.stem, source.absolute(), 0, 0, tuple(overridden(
        overrides, "output.every=none", "output.series_every=none")))
    summary = bench.run(Trial(problem, bench.ranks[0], ("time.max_steps=8",))).summary
    if not summary["cell_steps_per_second"]:
        raise Error(f"{source} takes no steps")
    shape = tuple(math.ceil(side / 2**(summary["levels"] - 1)) for side in summary["cells"])
    seconds = summary["seconds"]["stepping"] * summary["ranks"] / summary["steps"]
    problem = replace(problem, dimension=len(shape), shape=shape,
                      cost=seconds / math.prod(shape) * UNIT_RATE)
    return replace(bench, scaled=[problem], cells=cells or math.prod(shape))


def _sort_words(words: Sequence[str]) -> tuple[list[str], Path | None, list[str]]:
    """The benchmarks, the user's own input if there is one, and its overrides."""
    names = [word for word in words if word in BENCHMARKS]
    files = [word for word in words if word not in names and Path(word).is_file()]
    overrides = [word for word in words if word not in names + files]
    for word in overrides:
        if "=" not in word:
            raise Error(f"'{word}' is no input file, and no benchmark: there are "
                        + ", ".join(BENCHMARKS))
    if len(files) > 1 or (overrides and not files):
        raise Error("give one input file, with its overrides, or neither")
    if files and not set(names) <= {"strong", "weak"}:
        raise Error("only strong and weak take an input file")
    usual = ["strong", "weak"] if files else [name for name in BENCHMARKS if name != "gpu"]
    return names or usual, Path(files[0]) if files else None, overrides


def _report(name: str, bench: Bench, directory: Path, suffix: str) -> None:
    print(f"measuring {name}", file=sys.stderr)
    measure, draw = BENCHMARKS[name]
    rows = measure(bench)
    print(f"\n{name}\n\n{format_table(rows)}", flush=True)
    write_csv(directory / f"{name}.csv", rows)
    figure = draw(rows)
    figure.suptitle(f"{name} scaling" if draw is bench_plots.scaling else name)
    style.save(figure, directory / f"{name}.{suffix}")


def define(parser: Parser) -> None:
    parser.add_argument("words", nargs="*", default=[], metavar="BENCHMARK",
                        help=f"any of {', '.join(BENCHMARKS)} (default: all but gpu); strong and "
                        "weak may be followed by an INPUT of your own, and section.key=value")
    parser.add_argument("--ranks", type=list_of(count), default=[1, 2], metavar="1,2,...",
                        help="for strong and weak; the others use the fewest (default: 1,2)")
    parser.add_argument("--cells", type=count, metavar="N",
                        help="in all; per rank for weak; the smallest for size (default: 48001, "
                        "or those of INPUT)")
    parser.add_argument("--repeats", type=count, metavar="N", help="default: 3")
    parser.add_argument("--quick", action="store_true", help="small grids, few steps, one repeat")
    add_solver(parser, "bench")
    add_format(parser)


def execute(arguments: Arguments) -> None:
    names, source, overrides = _sort_words(arguments.words)
    solver, quick = Solver(find_solver(arguments.bdnk), arguments.launcher), arguments.quick
    directory = arguments.output or Path("bench")
    directory.mkdir(parents=True, exist_ok=True)
    # Not in /tmp, which the nodes of a cluster do not share.
    with tempfile.TemporaryDirectory(prefix="scratch_", dir=directory) as scratch:
        bench = Bench(solver, sorted(set(arguments.ranks)),
                      arguments.cells or (4801 if quick else 48001),
                      arguments.repeats or (1 if quick else 3), quick, Path(scratch))
        if source:
            bench = _with_own_input(bench, source, overrides, arguments.cells)
        for name in names:
            _report(name, bench, directory, arguments.format)
