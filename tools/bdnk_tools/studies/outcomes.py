"""How a run came out: any verdict or number in its summary.json, named by its path there."""
from __future__ import annotations

from typing import Any, Iterator

from ..errors import Error

# The short names, which are also columns of sweep.csv.
SHORT_NAMES = {"overall": "validity.overall", "first_order": "validity.first_order",
               "front": "validity.front.verdict", "Q": "validity.order.observed",
               "error": "validity.order.error"}
FAILED = "failed"


def _leaves(item: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(item, (dict, list)):
        for key, value in item.items() if isinstance(item, dict) else enumerate(item):
            yield from _leaves(value, f"{path}{key}.")
    else:
        yield path[:-1], item


def lookup(summary: dict[str, Any], name: str) -> Any:
    """None if the run does not know it."""
    return dict(_leaves(summary)).get(SHORT_NAMES.get(name, name))


def outcome(summary: dict[str, Any], name: str) -> Any:
    """A run that did not reach its end has its status in place of any verdict or number.

    So has one that lacks the outcome because a coarse level failed.
    """
    status = summary.get("status", "unfinished")
    value = lookup(summary, name) if status == "finished" else status
    if value not in (None, "unknown"):
        return value
    lost = (summary.get("validity") or {}).get("failed_levels")
    return FAILED if lost and SHORT_NAMES.get(name, name) in dict(_leaves(summary)) else None


def unknown(summary: dict[str, Any], name: str) -> Error:
    """Says why a finished run has no such outcome."""
    leaves = dict(_leaves(summary))
    if SHORT_NAMES.get(name, name) in leaves:
        return Error(f"'{name}' is unknown in this run; a front's verdict needs "
                     "ladder.levels = 2 or more, and an order or an error needs 3")
    return Error(f"summary.json has no '{name}'; it has {', '.join([*SHORT_NAMES, *leaves])}")
