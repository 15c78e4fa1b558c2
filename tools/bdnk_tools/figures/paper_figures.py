"""The paper's figures, numbered in the order in which they appear there."""
from __future__ import annotations

from typing import Any, Iterator, Sequence

import numpy as np

from ..launch.locations import INPUTS
from ..reader import Array, Run
from ..view import View
from . import draw, plot, style
from .film import Runs

FRAMES = ("F1", "F2", "F3")
TIMES = (0, 30, 60)
FLUID = ("eps", "vx")
TENSOR = ("Ttt", "Ttx", "Txx")
KNUDSEN = ("Kn_u", "Kn_T")
STARTS = {"": "accurate initial gradients", "_limited": "limited initial gradients"}


def pandya(time: float) -> dict[str, Array]:
    """The Gaussian in F1, from A. Pandya's 1D_conformal_bdnk (arXiv:2201.12317)."""
    table = np.loadtxt(INPUTS / "paper" / "pandya.csv", delimiter=",", skiprows=2)
    return dict(zip(("t", "x", *FLUID), table[table[:, 0] == time].T))


def _viscosities(runs: Runs) -> Runs:
    return {rf"$4\pi\eta/s = {viscosity}$": runs[f"gaussian_{name}"]
            for viscosity, name in ((1, "F2"), (3, "3"), (20, "20"))}


def _frames(runs: Runs, problem: str, start: str = "") -> Runs:
    return {f"$F_{frame[1]}$": runs[f"{problem}_{frame}{start}"] for frame in FRAMES}


def _overlay(axes: Any, runs: Runs, name: str, time: float, view: View = View()) -> None:
    for index, (label, run) in enumerate(runs.items()):
        section = view.section(run.snapshot(time), name, 1)
        draw.line(axes, section, label=label, **style.line_style(index, index))
    axes.set_title(section.when)


def _evolution(axes: Any, run: Run, name: str) -> None:
    for index, time in enumerate(TIMES):
        section = View().section(run.snapshot(time), name, 1)
        draw.line(axes, section, label=section.when, **style.line_style(index))


def _orders(axes: Any, curves: dict[str, tuple[Run, str]], title: str) -> None:
    for index, (label, (run, name)) in enumerate(curves.items()):
        draw.order(axes, run, name, label=label, **style.line_style(index, index))
    draw.order_guides(axes)
    axes.set_title(title)
    style.legend(axes, ncol=2 if len(curves) > 3 else 1)


def _field_orders(axes: Any, run: Run, names: Sequence[str], title: str = "") -> None:
    _orders(axes, {style.label(name): (run, name) for name in names}, title)


def _run_orders(axes: Any, runs: Runs, name: str, title: str = "") -> None:
    _orders(axes, {label: (run, name) for label, run in runs.items()},
            style.label(name) + (title and f": {title}"))


def _order_panels(runs: Runs, names: Sequence[str]) -> Any:
    """A panel for each run, under its label."""
    figure, [row] = style.panels(1, len(runs), width=4, height=3)
    for axes, (title, run) in zip(row, runs.items()):
        _field_orders(axes, run, names, title)
    return figure


def _knudsen_numbers(runs: Runs) -> Any:
    figure, grid = style.panels(2, 3)
    for column, (title, run) in zip(grid.T, runs.items()):
        for axes, name in zip(column, KNUDSEN):
            _evolution(axes, run, name)
        column[0].set_title(title)
    style.legend(grid[0, 0])
    return figure


def _frame_test(runs: Runs, problem: str, starts: dict[str, str]) -> Any:
    figure, grid = style.panels(2, 1 + len(starts))
    for row, name in zip(grid, FLUID):
        _overlay(row[0], _frames(runs, problem), name, 30)
        for axes, (start, title) in zip(row[1:], starts.items()):
            _run_orders(axes, _frames(runs, problem, start), name, title)
    style.legend(grid[0, 0])
    return figure


def _step(runs: Runs) -> Any:
    figure, (above, below) = style.panels(2, 2)
    for axes, name in zip(above, FLUID):
        _evolution(axes, runs["step_F2"], name)
    style.legend(above[0])
    for axes, (start, title) in zip(below, STARTS.items()):
        _field_orders(axes, runs[f"step_F2{start}"], FLUID, title)
    return figure


def _around_shock(euler: Run, time: float) -> View:
    snapshot = euler.snapshot(time)
    front = snapshot["x"][np.argmax(np.abs(np.diff(snapshot["eps"])))]
    return View(ranges={"x": (front - 4, front + 4)})


def _against_euler(axes: Any, runs: Runs, name: str, view: View) -> None:
    draw.line(axes, view.section(runs["euler"].snapshot(60), name, 1), label="Euler",
              color="black", linewidth=0.8)
    _overlay(axes, _frames(runs, "step"), name, 60, view)


def _regularised_shock(runs: Runs) -> Any:
    figure, grid = style.panels(2, 2)
    for row, name in zip(grid, FLUID):
        for axes, view in zip(row, (View(), _around_shock(runs["euler"], 60))):
            _against_euler(axes, runs, name, view)
    style.legend(grid[0, 0])
    return figure


def _all_fields(run: Run) -> Any:
    names = (*TENSOR, "C_t", "C_x", "X_tt", "X_tx", "X_xt", "X_xx")
    return plot.profiles({"": run}, View(names, TIMES))


def _against_pandya(run: Run) -> Any:
    figure, [row] = style.panels(1, 2, width=4.2, height=3)
    for axes, name in zip(row, FLUID):
        _evolution(axes, run, name)
        for time in TIMES[1:]:
            theirs = pandya(time)
            axes.plot(theirs["x"][::3], theirs[name][::3], "o", color="black", markersize=2.5,
                      fillstyle="none", markeredgewidth=0.5,
                      label="Pandya's code" if time == TIMES[1] else None)
    style.legend(row[0])
    return figure


def figures(runs: Runs) -> Iterator[Any]:
    """Figures 1 to 14."""
    dense = {"": runs["gaussian_20_dense"]}
    steps = {title: runs[f"step_F2{start}"] for start, title in STARTS.items()}
    yield plot.profiles(_viscosities(runs), View(FLUID, [30]))
    yield _order_panels(_viscosities(runs), FLUID + TENSOR)
    yield _knudsen_numbers(_viscosities(runs))
    yield plot.profiles(dense, View(FLUID + KNUDSEN, TIMES))
    yield _order_panels(dense, FLUID + TENSOR)
    yield _frame_test(runs, "gaussian", {"": ""})
    yield _step(runs)
    yield _order_panels(steps, TENSOR)
    yield _frame_test(runs, "step", STARTS)
    yield _regularised_shock(runs)
    yield _all_fields(runs["gaussian_F2"])
    yield _all_fields(runs["step_F2"])
    yield _order_panels({"Euler": runs["euler"]}, FLUID)
    yield _against_pandya(runs["gaussian_F1"])


def overview(runs: Runs) -> Any:
    """The main results in one row: a Gaussian, the regularised shock, and their convergence."""
    figure, [[pulses, front, orders]] = style.panels(1, 3, width=3.4, height=2.7)
    _overlay(pulses, _viscosities(runs), "eps", 30)
    pulses.set_title(f"a Gaussian at {pulses.get_title()}")
    style.legend(pulses, ncol=2)
    _against_euler(front, runs, "eps", _around_shock(runs["euler"], 60))
    front.set_title(f"a step's front at {front.get_title()}")
    style.legend(front)
    _orders(orders, {"step": (runs["step_F2"], "eps"),
                     "step, limited start": (runs["step_F2_limited"], "eps"),
                     "step, Euler": (runs["euler"], "eps")}, "order of convergence")
    return figure
