"""Many events from one input: each is run to freeze-out, and their hadrons are averaged."""
from __future__ import annotations

import argparse
import json
import os
import re
import sys
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Sequence

import h5py

from ..arguments import Arguments, Parser, add_study, count, solver_of
from ..errors import Error, RunFailed
from ..figures import style
from ..launch.case import Case, directory_name
from ..launch.solver import Solver
from ..reader import Run
from ..tables import Row, format_table, write_csv
from . import spectra
from .averages import average
from .spectra import Hadrons, Options
from .surface import SURFACE_FILE, Surface
from .workers import run_all

RECORD = "hadrons.json"  # an event's hadrons, with what they were computed from


@dataclass(frozen=True)
class Event:
    name: str
    keys: tuple[str, ...]


def _numbers_in(path: Path) -> list[int]:
    """Of the events in one of TRENTo's HDF5 files. Any other file is one event, with no number."""
    try:
        with h5py.File(path, "r") as file:
            return sorted(int(name[6:]) for name in file if re.fullmatch("event_[0-9]+", name))
    except OSError:
        return []


def list_events(files: Sequence[Path]) -> list[Event]:
    """Each is named after its file, and after its folder too where files share a name."""
    paths = [Path(os.path.abspath(file)) for file in files]
    for file, path in zip(files, paths):
        if not path.is_file():
            raise Error(f"{file} is not a file" + ("; name the events in it, as with DIR/*"
                                                   if path.is_dir() else ""))
    if len(set(paths)) < len(paths):
        raise Error("an event's file is given twice")
    names = [path.stem for path in paths]
    if len(set(names)) < len(names):
        parent = os.path.commonpath([path.parent for path in paths])
        names = [os.path.relpath(path, parent) for path in paths]
    events = []
    for path, name in zip(paths, map(directory_name, names)):
        file_key = f"initial.file={path}"
        events += [Event(f"{name}_{number}", (file_key, f"initial.event={number}"))
                   for number in _numbers_in(path)] or [Event(name, (file_key,))]
    if len({event.name for event in events}) < len(events):
        raise Error("two events would get the same directory; rename one of their files")
    return events


def _hadrons(run: Run, options: Options) -> Hadrons:
    """From the record, if that was made from this surface with these options."""
    origin = repr((options, (run.path / SURFACE_FILE).stat().st_mtime_ns))
    try:
        return Hadrons(**json.loads((run.path / RECORD).read_text())[origin])
    except (OSError, ValueError, KeyError):
        surface = Surface.of(run)
    if surface.gap:
        raise RunFailed(f"its surface is open: {surface.gap}")
    result = spectra.hadrons(surface, options)
    spectra.write_tables(run.path, result)
    (run.path / RECORD).write_text(json.dumps({origin: asdict(result)}))
    return result


@dataclass(frozen=True)
class Study:
    solver: Solver
    source: Path
    overrides: list[str]
    directory: Path
    overwrite: bool
    options: Options

    def case(self, event: Event) -> Case:
        return Case.checked(self.solver, self.source, [*self.overrides, *event.keys],
                            self.directory / event.name)

    def check(self, events: Sequence[Event]) -> None:
        """Refuses a fault of the input at once. One that only some events have can wait."""
        refusals = []
        for event in events[:3]:
            try:
                case = self.case(event)
            except Error as error:
                refusals.append(error)
                continue
            if all(case.resolved.get(f"freezeout.{key}", "none") == "none" for key in ("T", "eps")):
                raise Error(f"{self.source} needs freezeout.T or freezeout.eps")
            if not self.overwrite:
                case.refuse_conflict()
            return
        if len(refusals) == len(events) or len({str(error).partition("\n")[2]
                                                for error in refusals}) == 1:
            raise refusals[0]

    def finish(self, event: Event) -> tuple[Hadrons, Row]:
        """An event's hadrons, and what its summary says."""
        run = self.case(event).finish(self.solver, self.overwrite)
        validity = run.summary.get("validity") or {}
        return _hadrons(run, self.options), {"validity": validity.get("overall")}


def _report(directory: Path, rows: list[Row], good: list[Hadrons], suffix: str) -> None:
    write_csv(directory / "events.csv", rows)
    if not good:
        return
    mean = average(good)
    spectra.write_tables(directory, mean)
    print(f"The average of {len(good)} of {len(rows)} events, in which v_n is v_n{{2}}:\n")
    print(format_table(mean.flow))
    verdicts = [row["validity"] for row in rows]
    for verdict in ("doubtful", "bad"):
        if verdict in verdicts:
            print(f"The validity of {verdicts.count(verdict)} of them is {verdict}.")
    style.save(spectra.figure({"": mean.spectra}, r"\{2\}"), directory / f"spectra.{suffix}")


def run_events(study: Study, events: Sequence[Event], jobs: int, suffix: str | None) -> None:
    """Without a suffix for the figure, the events are only a part, and are not averaged."""
    study.check(events)
    study.directory.mkdir(parents=True, exist_ok=True)
    logs = [study.directory / f"{event.name}.log" for event in events]
    outcomes = {}
    for index, outcome in run_all([partial(study.finish, event) for event in events], logs, jobs):
        outcomes[index] = outcome
        news = f"failed: {outcome} (see {logs[index]})" if isinstance(outcome, Error) else "done"
        print(f"[{len(outcomes)}/{len(events)}] {events[index].name}: {news}", file=sys.stderr)

    blank = dict.fromkeys(["validity", "dN_dy", "mean_pT", *(f"v{n}" for n in spectra.FLOW_ORDERS)])
    rows, good = [], []
    for index, event in enumerate(events):
        row: Row = {"event": event.name, "status": "failed", **blank}
        if not isinstance(outcomes[index], Error):
            hadrons, summary = outcomes[index]
            good.append(hadrons)
            row.update({name: {**hadrons.flow[0], **summary}[name] for name in blank},
                       status="finished")
        rows.append(row)
    if suffix:
        _report(study.directory, rows, good, suffix)
    if len(good) < len(events):
        raise RunFailed(f"{len(events) - len(good)} of {len(events)} events failed")


def _part(text: str) -> tuple[int, int]:
    match = re.fullmatch("([0-9]+)/([0-9]+)", text)
    if not match or int(match[1]) >= int(match[2]):
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form I/N, with 0 <= I < N")
    return int(match[1]), int(match[2])


def define(parser: Parser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT")
    parser.add_argument("words", nargs="+", metavar="FILE",
                        help="the events' files, and any section.key=value")
    parser.add_argument("--jobs", type=count, metavar="N",
                        help="events at a time (default: the cores, over --ranks)")
    parser.add_argument("--part", type=_part, metavar="I/N",
                        help="for a job array: run every Nth event from the Ith, counted from 0")
    add_study(parser, "INPUT_events")
    spectra.add_options(parser)


def execute(arguments: Arguments) -> None:
    overrides = [word for word in arguments.words
                 if re.match(r"\w+\.\w+\s*=", word) and not os.path.isfile(word)]
    events = list_events([Path(word) for word in arguments.words if word not in overrides])
    if not events:
        raise Error("give the file of at least one event")
    if arguments.part:
        events = events[arguments.part[0]::arguments.part[1]]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    study = Study(solver_of(arguments), arguments.input, overrides,
                  arguments.output or Path(f"{arguments.input.stem}_events"), arguments.overwrite,
                  spectra.options_of(arguments))
    if events:
        run_events(study, events, arguments.jobs or max((cores or 1) // (arguments.ranks or 1), 1),
                   None if arguments.part else arguments.format)
