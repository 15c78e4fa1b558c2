"""Joins runs whose grids nest into the directory of one ladder.

Its snapshots hold HDF5's external links to the runs' datasets, so whatever reads a ladder reads it.
"""
from __future__ import annotations

import csv
import io
import json
import os
import re
from pathlib import Path
from typing import Any, Sequence

import h5py
import numpy as np

from ..arguments import Arguments, Parser
from ..errors import Error, warn
from ..files import write_file
from ..reader import Run, history_name, shared_times
from ..richardson import Extrapolation
from ..snapshot import _open, _stored_input
from ..tables import Row, format_table, write_csv
from .rungs import Rung, check_steps, nested

RECORD = "ladder.csv"
WRITTEN = ("snapshot_*.h5", "history.csv", "history_level_*.csv", "convergence.csv", "summary.json")
COMPARED = re.compile("eps|v[xyz]|T[txyz]{2}|u|n|J[txyz]|lapse")


def _is_joined(directory: Path) -> bool:
    """The solver leaves a checkpoint wherever it has run."""
    return (directory / RECORD).is_file() and not (directory / "checkpoint.h5").exists()


def _written(directory: Path) -> list[Path]:
    return [path for pattern in WRITTEN for path in directory.glob(pattern)]


def _clear(directory: Path) -> None:
    for path in _written(directory):
        path.unlink()


def _sources(paths: Sequence[Path]) -> list[Run]:
    """A ladder that was joined earlier stands for its runs."""
    found: dict[Path, Path] = {}
    for path in paths:
        if path.is_file():
            raise Error(f"{path} is a file: give the directories of runs")
        parts = [path]
        if _is_joined(path):
            with open(path / RECORD, newline="", encoding="utf-8") as file:
                parts = [Path(os.path.relpath((path / row["run"]).resolve()))
                         for row in csv.DictReader(file)]
        found.update({part.resolve(): part for part in parts})
    return [Run(path) for path in found.values()]


def _has_failed(run: Run) -> bool:
    return (run.path / "failure.h5").exists()


def _moments(rungs: Sequence[Rung]) -> list[dict[Run, Path]]:
    """Each run's file at the times that they share. As in a ladder, the rest outlive a failure."""
    runs = list(dict.fromkeys(rung.run for rung in rungs))
    finest = runs[-1]
    files: dict[Run, dict[int, Path]] = {}
    for run in runs:
        own, at = shared_times([run.times, finest.times])
        files[run] = {index: run._files[number] for index, number in zip(at, own)}
    moments = [{run: files[run][index] for run in runs if index in files[run]}
               for index, time in enumerate(finest.times)
               if all(index in files[run] or time > run.times[-1] and _has_failed(run)
                      for run in runs)]
    if len(moments) < 2:
        clocks = "; ".join(f"{run.path} has output.every = {run.input['output.every']}, up to "
                           f"t = {run.times[-1]:g}" for run in runs)
        raise Error(f"the runs share no times of snapshots after the start: {clocks}")
    return moments


def _shared_fields(rungs: Sequence[Rung]) -> list[str]:
    names = [name for name in rungs[-1].snapshot.fields
             if all(name in rung.snapshot.fields for rung in rungs)]
    if not names:
        raise Error("the runs' snapshots share no field: give them the same output.fields")
    return names


def _compared(finest: Run, names: Sequence[str]) -> list[str]:
    """The fields that get rows in convergence.csv: those that the solver would choose."""
    asked = re.split(r"[,\s]+", finest.input.get("ladder.fields", ""))
    usual = sorted(filter(COMPARED.fullmatch, names), key=lambda name: name[0] == "T")
    return [name for name in asked if name in names] or usual or list(names)


def _input(rungs: Sequence[Rung]) -> str:
    """The coarsest run's, which has the ladder's grid.cells, with all of the levels."""
    path = rungs[0].run._files[-1]
    with _open(path) as file:
        return re.sub(r"(?ms)(^\[ladder\]$.*?^levels = )[^\n]*", rf"\g<1>{len(rungs)}",
                      _stored_input(path, file), count=1)


def _link(path: Path, rungs: Sequence[Rung], files: dict[Run, Path], names: Sequence[str]) -> None:
    content = io.BytesIO()
    with h5py.File(content, "w") as joined:
        with _open(files[rungs[-1].run]) as finest:
            joined.attrs.update(finest.attrs, joined=1)
        joined["input"] = np.bytes_(_input(rungs).encode())
        for level, rung in enumerate(rungs):
            if rung.run not in files:
                continue
            target = os.path.relpath(files[rung.run].resolve(), path.parent.resolve())
            with _open(files[rung.run]) as source:
                if rung.snapshot._group not in source:
                    continue
                group = joined if rung is rungs[-1] else joined.create_group(f"level_{level}")
                group.attrs["time"] = joined.attrs["time"]
                for name in *rung.snapshot.axes, *names:
                    dataset = rung.snapshot._item(source, name)
                    group[name] = h5py.ExternalLink(target, dataset.name)
                    group.attrs[f"checksum_{name}"] = dataset.attrs.get("checksum", 0)
    write_file(path, content.getvalue())


def _summary(rungs: Sequence[Rung]) -> dict[str, Any]:
    """The finest run's, without its verdicts, which have not seen the other levels."""
    finest = rungs[-1].run
    return {**finest.summary, "levels": len(rungs),
            "validity": {"order": {"expected": finest._expected_order}}}


def _convergence(ladder: Run, names: Sequence[str]) -> list[Row]:
    rows = []
    for level in range(2, ladder._levels):
        last, files = ladder._film(level, extrapolate=True)
        assert isinstance(last, Extrapolation)
        index = last._within({})
        rows += [row for path in files for row in last._sibling(path).rows(names, index)]
    return sorted(rows, key=lambda row: row["t"])


def _write(directory: Path, rungs: Sequence[Rung], moments: Sequence[dict[Run, Path]],
           names: Sequence[str]) -> None:
    for index, files in enumerate(moments):
        _link(directory / f"snapshot_{index:05}.h5", rungs, files, names)
    for level, rung in enumerate(rungs):
        if rung.history.exists():
            write_file(directory / history_name(level, len(rungs)), rung.history.read_bytes())
    if (rungs[-1].run.path / "summary.json").exists():
        write_file(directory / "summary.json", json.dumps(_summary(rungs), indent=2) + "\n")
    if len(rungs) > 2:
        write_csv(directory / "convergence.csv",
                  _convergence(Run(directory), _compared(rungs[-1].run, names)))


def _record(directory: Path, rungs: Sequence[Rung]) -> list[Row]:
    def place(run: Run) -> str:
        """It starts with a dot, so no spreadsheet takes it for a formula."""
        path = os.path.relpath(run.path.resolve(), directory.resolve())
        return path if path.startswith(".") else f"./{path}"

    return [{"level": level, "cells": rung.cells, "run": place(rung.run), "its_level": rung.level}
            for level, rung in enumerate(rungs)]


def join(paths: Sequence[Path], directory: Path) -> list[Row]:
    """Returns the rows of ladder.csv. Nothing is written unless the runs can be joined."""
    if not _is_joined(directory) and (_written(directory) or any(directory.glob("checkpoint.h5"))):
        raise Error(f"{directory} holds a run: give the ladder a directory of its own")
    rungs = nested(_sources(paths))
    moments, names = _moments(rungs), _shared_fields(rungs)
    check_steps(rungs)
    record = _record(directory, rungs)
    write_csv(directory / RECORD, record)
    try:
        _clear(directory)
        _write(directory, rungs, moments, names)
    except BaseException:  # a part would pass for a shorter ladder
        _clear(directory)
        raise
    return record


def define(parser: Parser) -> None:
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUN",
                        help="runs of one or more levels each, in any order")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR",
                        help="a new directory, or that of a ladder which was joined earlier")


def execute(arguments: Arguments) -> None:
    record = join(arguments.runs, arguments.output)
    print(format_table(record))
    if len(record) < 3:
        warn("there is no convergence.csv, since Q needs three levels")
        return
    ladder = Run(arguments.output)
    if "ladder.region" in ladder.input:
        warn("convergence.csv covers the whole grid, and not ladder.region: plot with --range")
    name = ladder._rows("convergence.csv")[0]["field"]
    order = ladder.convergence(name)
    print(f"Q of {name} is {order['Q'][-1]:.3f} at t = {order['t'][-1]:g}, on the finest three")
    print(f"wrote {arguments.output / 'convergence.csv'}")
