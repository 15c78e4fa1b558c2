"""Whether the levels of separate runs make one ladder: one problem, nested grids, halved steps."""
from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Sequence

import numpy as np

from ..errors import Error, warn
from ..launch.case import differences
from ..reader import Array, Run, shared_times

# These say how finely and for how long a problem is solved, and what is written.
FREE_KEYS = re.compile(r"grid\.cells|(ladder|output)\..*|time\.(end|max_dt|max_steps|wall_limit)"
                       r"|validity\.from|scheme\.device")
OWN_KEYS = re.compile(r"(fields|integrals)\..*")  # one that some runs lack is left out
STEP_TOLERANCE, MOST_LANDING = 0.02, 0.2  # shares of the steps


class Rung:
    """One level of one run."""

    def __init__(self, run: Run, level: int) -> None:
        if not run._files:
            raise Error(f"{run.path} has no snapshots, from which Q is measured: set output.every")
        self.run, self.level = run, level
        self.snapshot = run.snapshot(run.times[0], level)
        self.points = [self.snapshot[axis] for axis in self.snapshot.axes]
        self.spacing = float(self.points[0][1] - self.points[0][0])
        self.cells = " x ".join(str(len(points)) for points in self.points)
        self.history: Path = run._history_path(level)

    def __str__(self) -> str:
        return f"{self.run.path} ({self.cells} cells)"


def _problem(run: Run, others: Sequence[Run]) -> dict[str, str]:
    """The keys that state the problem, with only the constants that those use."""
    keys = {key: value for key, value in run.input.items()
            if not key.startswith("constants.") and not FREE_KEYS.fullmatch(key)
            and (not OWN_KEYS.fullmatch(key) or all(key in other.input for other in others))}
    formulas = list(keys.values())
    while formulas:
        for key in (f"constants.{word}" for word in re.findall(r"\w+", formulas.pop())):
            if key in run.input and key not in keys:
                keys[key] = run.input[key]
                formulas.append(keys[key])
    return keys


def _halvings(coarse: Rung, fine: Rung) -> int:
    """How often the spacing halves from the one to the other."""
    count = round(math.log2(coarse.spacing / fine.spacing))
    for wide, narrow in zip(coarse.points, fine.points):
        kept = narrow[::2**count]
        if kept.shape != wide.shape or np.abs(kept - wide).max() > 1e-6 * (narrow[1] - narrow[0]):
            raise Error(f"the grids of {coarse} and {fine} do not nest: along every axis, N cells "
                        "refine to 2N - 1, or to 2N if it is periodic")
    return count


def nested(runs: Sequence[Run]) -> list[Rung]:
    """The ladder's levels, coarsest first. Of a grid that two runs have, the finer run's."""
    rungs = [Rung(run, level) for run in runs for level in range(run._levels)]
    for run in runs[1:]:
        changes = differences(_problem(runs[0], runs), _problem(run, runs), "in the first",
                              "in the second")
        if changes:
            raise Error(f"{runs[0].path} and {run.path} are not the same problem: {changes}")
    rungs.sort(key=lambda rung: (-rung.spacing, rung.run._levels - rung.level, str(rung.run.path)))
    ladder = rungs[:1]
    for rung in rungs[1:]:
        count = _halvings(ladder[-1], rung)
        if count > 1:
            missing = " x ".join(str(len(points[::2**(count - 1)])) for points in rung.points)
            raise Error(f"there is a gap between {ladder[-1]} and {rung}: no run has {missing} "
                        "cells")
        ladder[len(ladder) - 1 + count:] = [rung]
    if len(ladder) < 2:
        raise Error(f"there is only one grid, that of {ladder[0]}")
    return ladder


def _clock(rung: Rung) -> tuple[Array, Array]:
    history = rung.run._history(rung.level)
    return history["t"], history["step"]


def _step_fault(coarse: Rung, fine: Rung, wanted: int) -> str:
    """Compares the numbers of steps up to the last time that both have.

    Within one ladder too, landing on the time of a row costs each level up to a step.
    """
    (times, steps), (other_times, other_steps) = _clock(coarse), _clock(fine)
    rows, other_rows = (at[-1] for at in shared_times([times, other_times]))
    if not rows:
        return ""
    ratio, landing = other_steps[other_rows] / steps[rows], min(rows / steps[rows], MOST_LANDING)
    if abs(ratio / wanted - 1) <= STEP_TOLERANCE + landing * (1 - 1 / wanted):
        return ""
    return f"{fine} took {ratio:.2f} times the steps of {coarse}, not {wanted}"


def _shortest_step(rung: Rung) -> float:
    """The mean between two rows. The last row may come early, and is left out."""
    times, steps = _clock(rung)
    return float((np.diff(times) / np.diff(steps))[:max(len(times) - 2, 1)].min())


def check_steps(rungs: Sequence[Rung]) -> None:
    """Of the bounds on the step, only the CFL condition halves from one run to the next."""
    timed = [(level, rung) for level, rung in enumerate(rungs)
             if rung.history.exists() and len(_clock(rung)[0]) > 1]
    faults = [fault for (level, coarse), (finer, fine) in zip(timed, timed[1:])
              if coarse.run is not fine.run
              and (fault := _step_fault(coarse, fine, 2**(finer - level)))]
    if faults:
        step = min(_shortest_step(rung) * 2**level for level, rung in timed)
        step *= 1 + 2e-5  # or a cap whose digits are rounded down would add a step to each row
        caps = {rung.run: step / 2**(level - rung.level) for level, rung in enumerate(rungs)}
        warn(f"the steps do not halve, so Q may be off: {'; '.join(faults)}. Run them with the "
             "same output.series_every, and with time.max_dt = "
             + ", ".join(f"{cap:.6g} for {run.path}" for run, cap in caps.items()))
