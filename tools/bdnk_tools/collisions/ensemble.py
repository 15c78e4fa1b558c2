"""What a set of events gives: its tables and figures, in all and in classes of centrality."""
from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from ..errors import warn
from ..figures import style
from ..tables import Row, format_table, write_csv
from . import spectra
from .averages import add_systematics, average
from .cooper_frye import SPECIES
from .event_files import Event
from .spectra import FLOW_ORDERS, Hadrons, column_of

OBSERVABLES = ("dN_dy", "mean_pT", *(f"v{n}" for n in FLOW_ORDERS))
VECTORS = tuple(f"v{n}_{part}" for n in FLOW_ORDERS for part in ("re", "im"))
PAIRS = r"\{2\}"


@dataclass
class Member:
    """One event of the set. If it has failed it has no hadrons, but may have an entropy."""

    event: Event
    hadrons: Hadrons | None = None
    validity: str | None = None
    entropy: float | None = None  # on the grid, at the start
    copies: float = 1             # of the grid's fluid in the whole
    centrality: float | None = None
    reruns: dict[str, Hadrons] = field(default_factory=dict)


def _rank(members: Sequence[Member]) -> None:
    """In percent of the set. Failed events keep their places, so as not to move the others."""
    ranked = sorted((member for member in members if member.entropy is not None),
                    key=lambda member: -(member.entropy or 0))
    for index, member in enumerate(ranked):
        member.centrality = 100 * (index + 0.5) / len(ranked)


def _row(member: Member, copies: float) -> Row:
    hadrons, facts = member.hadrons, member.event.facts
    pions = {**hadrons.flow[0], **hadrons.vectors[0]} if hadrons else {}
    npart = facts.get("npart")
    return {"event": member.event.name, "status": "finished" if hadrons else "failed",
            "validity": member.validity, **{name: pions.get(name) for name in OBSERVABLES},
            "b": facts.get("b"), "npart": int(npart) if npart and npart.is_integer() else npart,
            "entropy": member.entropy and member.entropy * (member.copies if hadrons else copies),
            "centrality": member.centrality, **{name: pions.get(name) for name in VECTORS}}


def _mean(members: Sequence[Member], kinds: Sequence[str], which: str) -> Hadrons:
    mean = average([member.hadrons for member in members if member.hadrons])
    reruns = {kind: [(member.hadrons, member.reruns[kind]) for member in members
                     if member.hadrons and kind in member.reruns] for kind in kinds}
    if not all(reruns.values()):
        warn(f"{which} lacks reruns, and so a systematic error: raise --systematics")
    if kinds:
        add_systematics(mean, reruns)
    return mean


def _classes(good: Sequence[Member], edges: Sequence[float], kinds: Sequence[str]) -> Hadrons:
    result = Hadrons([], [])
    for low, high in zip(edges, edges[1:]):
        members = [member for member in good
                   if member.centrality is not None and low <= member.centrality < high]
        which = f"the class {low:g}-{high:g}%"
        if not members:
            warn(f"{which} has no finished event")
            continue
        mean = _mean(members, kinds, which)
        head = {"from": low, "to": high, "events": len(members),
                "reruns": sum(bool(member.reruns) for member in members)}
        result.flow.extend({**head, **row} for row in mean.flow)
        result.spectra.extend({**head, **row} for row in mean.spectra)
    return result


def centrality_figure(rows: Sequence[Row]) -> Any:
    """Bars are statistical errors, and boxes systematic ones. The species stand side by side."""
    figure, grid = style.panels(1, 3)
    step = min(row["to"] - row["from"] for row in rows) / 6
    for axes, column in zip(grid[0], ("dN_dy", "mean_pT", "v2")):
        for index, species in enumerate(SPECIES):
            own = [row for row in rows if row["species"] == species.name]
            x = (column_of(own, "from") + column_of(own, "to")) / 2 + (index - 1) * step
            y, colour = column_of(own, column), style.COLOURS[index]
            axes.errorbar(x, y, column_of(own, f"{column}_error"), fmt="os^"[index], color=colour,
                          markersize=3, linewidth=0.8, label=f"${species.symbol}$")
            box = column_of(own, f"{column}_systematic")
            known = np.isfinite(box)
            axes.bar(x[known], 2 * box[known], 0.9 * step, (y - box)[known], color=colour,
                     alpha=0.35)
        axes.use_sticky_edges = False
        axes.set(xlabel="centrality [%]", ylabel=spectra.label_of(column, PAIRS),
                 xlim=(rows[0]["from"], rows[-1]["to"]))
    if all(row["dN_dy"] > 0 for row in rows):
        grid[0, 0].set_yscale("log")
    style.legend(grid[0, 0])
    return figure


def _brief(rows: Sequence[Row]) -> str:
    """With each value's errors beside it: the statistical one, and any systematic one."""
    def cell(row: Row, name: str) -> str:
        errors = (row.get(f"{name}_{kind}") for kind in ("error", "systematic"))
        return f"{row[name]:.4g}" + "".join(f" +- {x:.2g}" for x in errors if x is not None)

    return format_table([{**{name: row[name] for name in ("from", "to", "events", "species")
                             if name in row}, **{name: cell(row, name) for name in OBSERVABLES}}
                         for row in rows])


def _remove(directory: Path, figure: str, *tables: str) -> None:
    """What an earlier command has left must not pass for this one's result."""
    for name in (*(figure + suffix for suffix in style.FORMATS), *tables):
        (directory / name).unlink(missing_ok=True)


def report(directory: Path, members: Sequence[Member], edges: Sequence[float],
           kinds: Sequence[str], suffix: str) -> None:
    _remove(directory, "spectra", "spectra.csv", "flow.csv")
    _remove(directory, "centrality", "centrality.csv", "centrality_spectra.csv")
    _rank(members)
    good = [member for member in members if member.hadrons]
    write_csv(directory / "events.csv",
              [_row(member, good[0].copies if good else np.nan) for member in members])
    if not good:
        return
    mean = _mean(good, kinds, "the set")
    spectra.write_tables(directory, mean)
    print(f"The average of {len(good)} of {len(members)} events, in which v_n is v_n{{2}}, with "
          f"statistical {'and then systematic ' if kinds else ''}errors:\n\n{_brief(mean.flow)}")
    verdicts = [member.validity for member in good]
    for verdict in ("doubtful", "bad"):
        if verdict in verdicts:
            print(f"The validity of {verdicts.count(verdict)} of them is {verdict}.")
    style.save(spectra.figure({"": mean.spectra}, PAIRS), directory / f"spectra.{suffix}")
    classes = _classes(good, edges, kinds)
    if classes.flow:
        write_csv(directory / "centrality.csv", classes.flow)
        write_csv(directory / "centrality_spectra.csv", classes.spectra)
        print("\n" + _brief([row for row in classes.flow if row["species"] == SPECIES[0].name]))
        style.save(centrality_figure(classes.flow), directory / f"centrality.{suffix}")
