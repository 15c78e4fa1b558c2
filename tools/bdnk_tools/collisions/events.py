"""Many events from one input: each is run to freeze-out, and their hadrons are averaged."""
from __future__ import annotations

import argparse
import hashlib
import json
import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Sequence

from ..arguments import Arguments, Parser, add_study, count, list_of, number, solver_of
from ..errors import Error, RunFailed
from ..files import write_file
from ..launch.case import JOB_KEYS, Case
from ..launch.solver import Interrupted, Solver
from ..reader import Run
from . import ensemble, spectra, systematics
from .ensemble import Member
from .event_files import Event, list_events
from .spectra import Hadrons, Options
from .surface import SURFACE_FILE, Surface
from .workers import run_all

RECORD = "hadrons.json"  # what an event gave, under what it was computed from


def _initial_entropy(directory: Path) -> float | None:
    with suppress(Error, KeyError):
        return float(Run(directory).history["entropy"][0])
    return None


def _measure(run: Run, options: Options) -> dict[str, Any]:
    surface = Surface.of(run)
    if surface.gap:
        raise RunFailed(f"its surface is open: {surface.gap}")
    hadrons = spectra.hadrons(surface, options)
    spectra.write_tables(run.path, hadrons)
    return {"hadrons": vars(hadrons), "entropy": _initial_entropy(run.path),
            "copies": surface.copies,
            "validity": (run.summary.get("validity") or {}).get("overall")}


@dataclass(frozen=True)
class Study:
    """`bdnk check` costs as much as a small event. So it sees one event, which gives `resolved`,
    and after that only those whose directories hold a run that no record vouches for."""

    solver: Solver
    source: Path
    overrides: list[str]
    directory: Path
    overwrite: bool
    options: Options
    resolved: dict[str, str]

    def _settings(self, event: Event) -> list[str]:
        return [*self.overrides, *(f"{key}={value}" for key, value in event.keys.items())]

    def _checked_case(self, event: Event) -> Case:
        return Case.checked(self.solver, self.source, self._settings(event),
                            self.directory / event.name)

    def checked(self, events: Sequence[Event]) -> tuple[Study, Event]:
        """With the first event that the solver takes. A fault of the input is refused at once; one
        that only some events have can wait."""
        refusals: list[Error] = []
        for event in events:
            try:
                case = self._checked_case(event)
            except Interrupted:
                raise
            except Error as error:
                refusals.append(error)
                if len(refusals) == 3 and len({str(e).partition("\n")[2] for e in refusals}) == 1:
                    break
                continue
            if all(case.resolved.get(f"freezeout.{key}", "none") == "none" for key in ("T", "eps")):
                raise Error(f"{self.source} needs freezeout.T or freezeout.eps")
            if not self.overwrite:
                case.refuse_conflict()
            shared = {key: value for key, value in case.resolved.items() if key not in event.keys}
            return replace(self, resolved=shared), event
        raise refusals[0]

    def variant(self, kind: str, event: Event) -> Study | None:
        """The reruns of one kind, if the input has it."""
        refusal = None
        for setting in systematics.candidates(kind, self.resolved):
            study = replace(self, overrides=systematics.varied(self.overrides, setting),
                            directory=self.directory / f"reruns~{kind}")  # no event's name has a ~
            try:
                study._checked_case(event)
            except RunFailed:
                raise
            except Error as error:
                refusal = refusal or error
                continue
            print(f"reruns for the {kind}: {setting}", file=sys.stderr)
            return study
        if refusal:
            raise refusal
        return None

    def _origin(self, case: Case) -> str:
        """All that a result depends on. The solver knows a record by its start (remove_hadrons)."""
        settings = [text for text in self.overrides if not text.startswith(JOB_KEYS)]
        request = repr((self.source.read_bytes(), settings, case.data_digests()))
        return repr((self.options, (case.directory / SURFACE_FILE).stat().st_mtime_ns,
                     hashlib.sha256(request.encode()).hexdigest()))

    def finish(self, event: Event) -> Member:
        case = Case(self.source, tuple(self._settings(event)), self.directory / event.name,
                    {**self.resolved, **event.keys})
        try:
            found = json.loads((case.directory / RECORD).read_text())[self._origin(case)]
        except (OSError, ValueError, KeyError):
            run = (self._checked_case(event) if case.is_started() else case).finish(
                self.solver, self.overwrite)
            found = _measure(run, self.options)
            write_file(run.path / RECORD, json.dumps({self._origin(case): found}))
        return Member(event, Hadrons(**found.pop("hadrons")), **found)


def _run(runs: Sequence[tuple[str, Study, Event]], jobs: int) -> dict[tuple[str, str], Member]:
    """Those that finish, by their kind of rerun, which may be none, and their event's name."""
    logs = [study.directory / f"{event.name}.log" for _, study, event in runs]
    for directory in {log.parent for log in logs}:
        directory.mkdir(parents=True, exist_ok=True)
    finished = {}
    tasks = [partial(study.finish, event) for _, study, event in runs]
    for done, (index, outcome) in enumerate(run_all(tasks, logs, jobs), 1):
        kind, _, event = runs[index]
        if not isinstance(outcome, Error):
            finished[kind, event.name] = outcome
        news = f"failed: {outcome} (see {logs[index]})" if isinstance(outcome, Error) else "done"
        print(f"[{done}/{len(runs)}] {event.name}{kind and f' ({kind})'}: {news}", file=sys.stderr)
    return finished


def _member(study: Study, event: Event, finished: dict[tuple[str, str], Member]) -> Member:
    member = finished.get(("", event.name)) or Member(
        event, entropy=_initial_entropy(study.directory / event.name))
    for kind in systematics.KINDS:
        rerun = finished.get((kind, event.name))
        if rerun and rerun.hadrons:
            member.reruns[kind] = rerun.hadrons
    return member


def run_events(study: Study, events: Sequence[Event], jobs: int, arguments: Arguments) -> None:
    """A part of a job array takes its share of the events and of the reruns, and no averages."""
    first, stride = arguments.part or (0, 1)
    study, sample = study.checked([*events[first:], *events[:first]])
    variants = {kind: variant for kind in systematics.KINDS
                if arguments.systematics and (variant := study.variant(kind, sample))}
    runs = [("", study, event) for event in events]
    runs += [(kind, variant, event) for kind, variant in variants.items()
             for event in systematics.chosen(events, arguments.systematics)]
    runs = runs[first::stride]
    finished = _run(runs, jobs)
    if not arguments.part:
        ensemble.report(study.directory, [_member(study, event, finished) for event in events],
                        arguments.centrality, list(variants), arguments.format)
    failures = []
    for noun, rerun in ("events", False), ("reruns", True):
        ended = [(kind, event.name) in finished for kind, _, event in runs if bool(kind) == rerun]
        if not all(ended):
            failures.append(f"{ended.count(False)} of {len(ended)} {noun}")
    if failures:
        raise RunFailed(f"{' and '.join(failures)} failed")


def _share(text: str) -> float:
    if not 0 < number(text) <= 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a share above 0 and up to 1")
    return number(text)


def _edges(text: str) -> list[float]:
    edges: list[float] = list_of(number)(text)
    if len(edges) < 2 or not all(0 <= low < high <= 100 for low, high in zip(edges, edges[1:])):
        raise argparse.ArgumentTypeError(f"'{text}' is not two or more rising percentages")
    return edges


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
    parser.add_argument("--centrality", type=_edges, default=[], metavar="0,10,...",
                        help="also average in classes with these edges, in percent of the events, "
                        "from the largest initial entropy")
    parser.add_argument("--systematics", type=_share, metavar="SHARE",
                        help="rerun this share of the events, such as 0.1, in another frame, with "
                        "a stronger regulator and on a finer grid, for systematic errors")
    add_study(parser, "INPUT_events")
    spectra.add_options(parser)


def execute(arguments: Arguments) -> None:
    overrides = [word for word in arguments.words
                 if re.match(r"\w+\.\w+\s*=", word) and not os.path.isfile(word)]
    events = list_events([Path(word) for word in arguments.words if word not in overrides])
    if not events:
        raise Error("give the file of at least one event")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    study = Study(solver_of(arguments), arguments.input, overrides,
                  arguments.output or Path(f"{arguments.input.stem}_events"), arguments.overwrite,
                  spectra.options_of(arguments), {})
    run_events(study, events, arguments.jobs or max((cores or 1) // (arguments.ranks or 1), 1),
               arguments)
