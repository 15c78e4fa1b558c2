"""Averages over events, with statistical errors from the jackknife, and systematic ones."""
from __future__ import annotations

import math
from typing import Callable, Mapping, Sequence

import numpy as np

from ..reader import Array
from ..tables import Row
from .spectra import FLOW_ORDERS, Hadrons

YIELDS = ("dN_dy", "spectrum")


def _jackknife(name: str, samples: Sequence[Array], estimate: Callable[..., Array]) -> Row:
    """A function of the means of several samples, and its error."""
    count = len(samples[0])
    with np.errstate(invalid="ignore", divide="ignore"):  # one event has no error
        value = estimate(*(sample.mean() for sample in samples))
        others = estimate(*((sample.sum() - sample) / (count - 1) for sample in samples))
        return {name: float(value), f"{name}_error": float(np.sqrt((count - 1) * others.var()))}


def _column(rows: Sequence[Row], name: str) -> Array:
    """An event without hadrons has no mean pT and no flow, and no weight either."""
    return np.nan_to_num([row[name] for row in rows])


def _flow(rows: Sequence[Row]) -> Row:
    """One species. Events count by their hadrons in the mean pT, and by their pairs in v_n{2}."""
    N = _column(rows, "dN_dy")
    result = {"species": rows[0]["species"], **_jackknife("dN_dy", [N], lambda mean: mean),
              **_jackknife("mean_pT", [N * _column(rows, "mean_pT"), N], np.divide)}
    for n in FLOW_ORDERS:
        result.update(_jackknife(f"v{n}", [(N * _column(rows, f"v{n}"))**2, N**2],
                                 lambda correlated, pairs: np.sqrt(correlated / pairs)))
    return result


def _spectrum(rows: Sequence[Row], references: Sequence[Row]) -> Row:
    """One species at one pT. Each hadron is paired with all of its species: the scalar product."""
    N, density = _column(references, "dN_dy"), _column(rows, "spectrum")
    result = {"species": rows[0]["species"], "pT": rows[0]["pT"],
              **_jackknife("spectrum", [density], lambda mean: mean)}
    for n in FLOW_ORDERS:
        vector = N * _column(references, f"v{n}")
        result.update(_jackknife(
            f"v{n}", [density * _column(rows, f"v{n}") * vector, density * N, vector**2, N**2],
            lambda mixed, mixed_pairs, own, pairs: mixed / mixed_pairs / np.sqrt(own / pairs)))
    return result


def average(events: Sequence[Hadrons]) -> Hadrons:
    by_species = {rows[0]["species"]: rows for rows in zip(*(event.flow for event in events))}
    return Hadrons([_flow(rows) for rows in by_species.values()],
                   [_spectrum(rows, by_species[rows[0]["species"]])
                    for rows in zip(*(event.spectra for event in events))])


def _shift(name: str, value: float, before: float, after: float) -> float:
    """Yields shift in proportion, since the events that were rerun may be larger than the rest."""
    return value * (after / before - 1) if name in YIELDS and before else after - before


def add_systematics(mean: Hadrons, reruns: Mapping[str, Sequence[tuple[Hadrons, Hadrons]]]) -> None:
    """For each kind of rerun, some events before and after. The shift of their average becomes the
    column NAME_KIND, and the shifts add in quadrature to NAME_systematic."""
    ends = {kind: [average(side) for side in zip(*pairs)] for kind, pairs in reruns.items()}
    for table in ("flow", "spectra"):
        for index, row in enumerate(getattr(mean, table)):
            for name in [name for name in row if f"{name}_error" in row]:
                shifts = {f"{name}_{kind}": _shift(name, row[name], *(
                    getattr(side, table)[index][name] for side in sides)) if sides else np.nan
                    for kind, sides in ends.items()}
                row.update({f"{name}_systematic": math.hypot(*shifts.values()), **shifts})
