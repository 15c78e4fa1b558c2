"""Finds the solver and the shipped inputs, relative to this package.

    a checkout            an installation
    tools/bdnk_tools      PREFIX/share/bdnk/python/bdnk_tools
    input                 PREFIX/share/bdnk/input
    tools/bdnk-tools      PREFIX/bin/bdnk-tools
    build/bdnk            PREFIX/bin/bdnk

Installed by pip, it has neither beside it, and takes the inputs that came with the solver.
"""
from __future__ import annotations

import contextlib
import os
import shutil
from pathlib import Path

from ..errors import Error

_PARENT = Path(__file__).resolve().parents[2]


def _nearby_solvers() -> list[Path]:
    if (_PARENT / "bdnk-tools").exists():
        return [_PARENT / "bdnk", _PARENT.parent / "build" / "bdnk"]
    return [_PARENT / ".." / ".." / ".." / "bin" / "bdnk"]


def find_solver(requested: str | None = None) -> str:
    """The solver's path: as requested, else $BDNK, else near this package, else on PATH."""
    named = requested or os.environ.get("BDNK")
    for candidate in [named] if named else [*map(str, _nearby_solvers()), "bdnk"]:
        found = shutil.which(candidate)
        if found:
            return os.path.abspath(found)
    if named:
        raise Error(f"the solver '{named}' is not an executable file")
    raise Error("cannot find the solver: build it, put it on PATH, or give its path in --bdnk or "
                "$BDNK")


def _find_inputs() -> Path:
    places = [_PARENT.parent / "input"]
    with contextlib.suppress(Error):
        prefix = Path(find_solver()).resolve().parents[1]
        places += [prefix / "share" / "bdnk" / "input", prefix / "input"]
    return next((place for place in places if (place / "paper").is_dir()), places[0])


INPUTS = _find_inputs()
