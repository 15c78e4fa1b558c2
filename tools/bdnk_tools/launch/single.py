"""One run, started from Python."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Iterable, Mapping

from ..errors import Error, warn
from ..reader import Run
from .case import Case
from .locations import find_solver
from .solver import Solver


def _value(value: Any) -> str:
    """As an input file has it."""
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ", ".join(map(_value, value))
    return str(value)


def run(input: str | os.PathLike[str], settings: Mapping[str, Any] | None = None, ranks: int = 1,
        *, launcher: str | None = None, overwrite: bool = False) -> Run:
    """Runs an input file with settings such as {"grid.cells": 301}, and returns its Run.

    A finished run of the same input is returned at once, and an unfinished one is resumed. A run of
    other input in its output.directory is refused, or replaced with `overwrite`.
    """
    if ranks < 1:
        raise Error(f"ranks must be 1 or more, not {ranks}")
    solver, source = Solver(find_solver(), launcher, ranks), Path(input)
    values = {key.strip(): _value(value) for key, value in (settings or {}).items()}
    resolved = solver.resolve(source, [f"{key}={value}" for key, value in values.items()])
    overrides = tuple(f"{key}={value}" for key, value in values.items()
                      if key.lower() != "output.directory")
    directory = {"output.directory": source.name.removesuffix(".ini"), **resolved,
                 **values}["output.directory"]
    case = Case(source, overrides, Path(os.path.abspath(directory)), resolved)
    if not overwrite:
        case.refuse_conflict("Set another output.directory, or replace it with overwrite=True")
    case.advance(solver, overwrite)
    if case.status() != "finished":
        warn(f"{case.directory} stopped early; repeat the call to continue")
    return Run(case.directory)
