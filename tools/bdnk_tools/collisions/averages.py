"""Averages over events, with statistical errors from the jackknife."""
from __future__ import annotations

from typing import Callable, Sequence

import numpy as np

from ..reader import Array
from ..tables import Row
from .spectra import FLOW_ORDERS, Hadrons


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
