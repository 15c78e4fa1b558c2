"""Reruns with what should not matter changed: the frame, the regulator and the grid."""
from __future__ import annotations

from typing import Iterator, Sequence

from ..launch.solver import overridden
from .event_files import Event

KINDS = ("frame", "regulator", "grid")
OWN_FRAME = ("model.a1", "model.a2", "model.c_plus")


def candidates(kind: str, resolved: dict[str, str]) -> Iterator[str]:
    """Settings for one kind of rerun, of which the first that the solver takes is used. A theory
    without a frame, or a fluid whose viscosity is not regulated, has none of that kind."""
    if kind == "grid":
        yield f"ladder.levels=({resolved['ladder.levels']})+1"
    elif kind == "frame" and ("model.frame" in resolved or "model.a1" in resolved):
        yield from (f"model.frame={frame}" for frame in ("F1", "F2", "F3")
                    if frame != resolved.get("model.frame", "").upper())
    elif kind == "regulator" and (knudsen := resolved.get("regulator.knudsen")):
        yield "regulator.knudsen=" + ("0.25" if knudsen.lower() == "none" else f"({knudsen})/2")


def varied(overrides: Sequence[str], setting: str) -> list[str]:
    if setting.startswith("model.frame"):
        overrides = [text for text in overrides
                     if text.partition("=")[0].strip().lower() not in OWN_FRAME]
    return overridden(overrides, setting)


def chosen(events: Sequence[Event], share: float) -> list[Event]:
    """Evenly spread in centrality. Nothing need have run, so all tasks of a job array agree."""
    ordered = sorted(events, key=lambda event: -event.facts.get("mult", 0))
    count = max(round(share * len(events)), 1)
    return [ordered[(2 * index + 1) * len(events) // (2 * count)] for index in range(count)]
