"""The events in a list of files, and what their generator says of them."""
from __future__ import annotations

import itertools
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Sequence

from ..errors import Error
from ..launch.case import directory_name
from ..snapshot import _hdf5_file

FACTS = ("b", "npart", "mult")  # TRENTo's names


@dataclass(frozen=True)
class Event:
    name: str
    keys: dict[str, str]
    facts: dict[str, float]


def _facts(given: Mapping[str, Any]) -> dict[str, float]:
    facts = {}
    for name in FACTS:
        with suppress(KeyError, TypeError, ValueError):
            facts[name] = float(given[name])
    return facts


def _header(path: Path) -> dict[str, str]:
    """The remarks "# name = value" at the top of a text file."""
    with suppress(OSError), open(path, errors="replace") as file:
        remarks = itertools.takewhile(lambda line: line.startswith("#"), file)
        return dict(re.findall(r"(?m)^#\s*(\w+)\s*=\s*(\S+)", "".join(remarks)))
    return {}


def _events_in(path: Path, name: str) -> list[Event]:
    """Any file but one of TRENTo's in HDF5 is one event, with no number."""
    keys = {"initial.file": str(path)}
    with suppress(OSError), _hdf5_file(path) as file:
        numbers = sorted((item[6:] for item in file if re.fullmatch("event_[0-9]+", item)), key=int)
        if numbers:
            return [Event(f"{name}_{number}", {**keys, "initial.event": number},
                          _facts(getattr(file.get(f"event_{number}"), "attrs", {})))
                    for number in numbers]
    return [Event(name, keys, _facts(_header(path)))]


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
    events = [event for path, name in zip(paths, names)
              for event in _events_in(path, directory_name(name))]
    if len({event.name for event in events}) < len(events):
        raise Error("two events would get the same directory; rename one of their files")
    return events
