"""The equation of state and the viscosities that a run will use, as the solver evaluates them."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Dict, Sequence

import numpy as np

from .arguments import Arguments, Parser, add_format
from .figures import style
from .files import write_file
from .launch.locations import find_solver
from .launch.solver import Solver

Medium = Dict[str, Any]


def _table(solver: Solver, source: Path, overrides: Sequence[str], quiet: bool) -> str:
    return solver.call(["eos", os.path.abspath(source), *overrides], quiet)


def _columns(table: str) -> Medium:
    header, *rows = table.splitlines()
    return dict(zip(header.split(","), np.loadtxt(rows, delimiter=",", ndmin=2).T))


def medium(solver: Solver, source: Path, overrides: Sequence[str]) -> Medium:
    """The columns of `bdnk eos`, in powers of GeV and in order of rising T."""
    return _columns(_table(solver, source, overrides, quiet=True))


def _curves(axes: Any, columns: Medium, curves: dict[str, Any]) -> None:
    """Each is dotted where a table is continued. The initial temperatures are shaded."""
    MeV = 1000 * columns["T"]
    continued = columns["continued"] > 0
    for index, (label, values) in enumerate(curves.items()):
        axes.plot(MeV, np.where(continued, np.nan, values), label=label, **style.line_style(index))
        if continued.any():
            axes.plot(MeV, np.where(continued, values, np.nan), **style.line_style(index, dash=2))
    initial = MeV[columns["initial"] > 0]
    axes.axvspan(initial.min(), initial.max(), color="0.88", zorder=0, linewidth=2)
    axes.set(xscale="log", xlabel="$T$ [MeV]", xmargin=0)
    axes.set_ylim(0, 1.1 * max(np.nanmax(values) for values in curves.values()))
    if len(curves) > 1:
        style.legend(axes)
    else:
        axes.set_ylabel(*curves)


def draw(columns: Medium) -> Any:
    T = columns["T"]
    panels = [{r"$\varepsilon/T^4$": columns["eps"] / T**4, "$3P/T^4$": 3 * columns["P"] / T**4,
               "$3s/4T^3$": 0.75 * columns["s"] / T**3},
              {"$c_s^2$": columns["cs2"], r"$P/\varepsilon$": columns["P"] / columns["eps"]}]
    if columns["eta_over_s"].any() or columns["zeta_over_s"].any():
        panels.append({r"$\eta/s$": columns["eta_over_s"], r"$\zeta/s$": columns["zeta_over_s"]})
    figure, axes = style.flow(len(panels))
    for one, curves in zip(axes, panels):
        _curves(one, columns, curves)
    dotted = "; dotted: beyond the table's rows" if columns["continued"].any() else ""
    figure.suptitle(f"Shaded: the initial temperatures{dotted}", fontsize=9)
    return figure


def define(parser: Parser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT")
    parser.add_argument("overrides", nargs="*", metavar="section.key=value")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR",
                        help="for eos.csv and the figure (default: the input's name with _eos)")
    parser.add_argument("--bdnk", metavar="PATH",
                        help="the solver (default: $BDNK, else next to this tool, else on PATH)")
    add_format(parser)


def execute(arguments: Arguments) -> None:
    solver = Solver(find_solver(arguments.bdnk))
    table = _table(solver, arguments.input, arguments.overrides, quiet=False)
    directory = arguments.output or Path(f"{arguments.input.stem}_eos")
    write_file(directory / "eos.csv", table)
    print(f"wrote {directory / 'eos.csv'}")
    style.save(draw(_columns(table)), directory / f"eos.{arguments.format}")
