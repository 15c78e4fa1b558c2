"""Three levels of a ladder: their order of convergence, and Richardson's extrapolation from them.

If a level of spacing h has the error E h^p, then R(fine, medium) = fine + (fine - medium)/(2^p - 1)
is free of it. The levels are nested, so this needs no interpolation on the coarsest one's points.
"""
from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from .errors import Error, warn
from .snapshot import Array, Snapshot, natural_size

ERROR_SUFFIX = "_error"
ORDER_SUFFIX = "_order"
SAMPLE = 200_000  # points from which the order of an extrapolation is measured
NOISE = 1e-13  # of a field's size, as in src/analysis/convergence.c


@dataclass(frozen=True)
class Convergence:
    """How something converges, from means over its points."""

    gap: float  # |fine - medium|
    observed: float  # the order, or nan if the levels agree to round-off
    expected: float

    @property
    def order(self) -> float:
        """The p that is used: the observed order, held between 1 and the scheme's."""
        return self.expected if np.isnan(self.observed) else min(max(self.observed, 1),
                                                                 self.expected)

    @property
    def error(self) -> float:
        """The finest level's mean error."""
        return float(self.gap / (2**self.order - 1))

    @property
    def too_slow(self) -> bool:
        """By the rule of the solver's report."""
        return self.observed < 0.75 * self.expected

    def warn_if_slow(self, subject: str) -> None:
        if self.too_slow:
            warn(f"{subject} converges at order {self.observed:.2f}, not {self.expected:g}: "
                 "do not rely on its extrapolation or its error estimate")


class Triple:
    """Values on three neighbouring levels, at the same points or times."""

    def __init__(self, *levels: Any, size: float) -> None:
        """Round-off is relative to `size`, or to the values if they are larger."""
        arrays: list[Array] = [np.asarray(level) for level in levels]
        self.coarse, self.medium, self.fine = arrays
        self.size = float(np.fmax(size, np.abs(self.fine).mean()))

    def at(self, index: Any) -> Triple:
        return Triple(self.coarse[index], self.medium[index], self.fine[index], size=self.size)

    def _gaps(self) -> tuple[Array, Array]:
        return np.abs(self.coarse - self.medium), np.abs(self.medium - self.fine)

    def _order(self, wide: Any, narrow: Any) -> Any:
        with np.errstate(all="ignore"):
            return np.where(np.minimum(wide, narrow) > NOISE * self.size, np.log2(wide / narrow),
                            np.nan)

    def local_order(self) -> Array:
        return np.asarray(self._order(*self._gaps()))

    def norms(self) -> dict[str, float]:
        """The columns of convergence.csv."""
        gaps = self._gaps()
        wide, narrow = (gap.mean() for gap in gaps)
        wide_2, narrow_2 = (np.sqrt(np.square(gap).mean()) for gap in gaps)
        order = float(self._order(wide, narrow))
        return {"L1_coarse": float(wide), "L1_fine": float(narrow), "Q": order,
                "L2_coarse": float(wide_2), "L2_fine": float(narrow_2),
                "Q_L2": order if math.isnan(order) else float(self._order(wide_2, narrow_2))}

    def convergence(self, expected: float) -> Convergence:
        norms = self.norms()
        return Convergence(norms["L1_fine"], norms["Q"], expected)

    def extrapolated(self, order: float) -> tuple[Array, Array]:
        """R, and its error: the larger of the correction, and of its change from the coarser pair.

        The first is the finest level's error where the order is p. The second takes over where the
        order is locally lower: at first order it is the extrapolation's own error.
        """
        gain = 1 / (2**order - 1)
        best = self.fine + gain * (self.fine - self.medium)
        coarser = self.medium + gain * (self.medium - self.coarse)
        return best, np.maximum(np.abs(best - self.fine), np.abs(best - coarser))


class Extrapolation(Snapshot):
    """The extrapolated fields on the coarsest of three levels, with NAME_error and NAME_order."""

    def __init__(self, path: Path, level: int, expected: float) -> None:
        """`level` is the finest of the three, and `expected` the scheme's order."""
        super().__init__(path, level - 2)
        self._groups = self._ladder[self._level:self._level + 3]
        self._expected = expected
        self._stored = self.fields
        self._derived = {name + suffix: (name, suffix) for name in self._stored
                         for suffix in ("", ERROR_SUFFIX, ORDER_SUFFIX)
                         if not suffix or name + suffix not in self._stored}
        self.fields = tuple(self._derived)
        self.units.update({derived: "1" if suffix == ORDER_SUFFIX else self.units[name]
                           for derived, (name, suffix) in self._derived.items()})
        # These are shared with its siblings.
        self._measured: dict[tuple[Path, str], Convergence] = {}
        self._temperatures: dict[Path, float] = {}
        self._warned: set[str] = set()

    def _triple(self, name: str, index: Any) -> Triple:
        def refined(item: Any, size: int, factor: int) -> Any:
            points = range(size)[item]
            if isinstance(points, int):
                return factor * points
            return slice(factor * points.start, factor * points[-1] + 1, factor * points.step)

        if name not in self._stored:
            raise Error(f"{self.path} has no '{name}'; it has {', '.join(self._stored)}")
        with self._opened() as file:
            if self.path not in self._temperatures:
                if len({self._item(file, "", group).attrs["time"] for group in self._groups}) > 1:
                    raise Error(f"the levels in {self.path} are at different times")
                self._temperatures[self.path] = self._temperature()
            datasets = [self._item(file, name, group) for group in self._groups]
            shape = datasets[0].shape
            items = (*(index if isinstance(index, tuple) else [index]), *[slice(None)] * len(shape))
            return Triple(*(dataset[tuple(refined(item, size, 2**k)
                                          for item, size in zip(items, shape))]
                            for k, dataset in enumerate(datasets)),
                          size=natural_size(self.units[name], self._temperatures[self.path]))

    def rows(self, names: Sequence[str], index: Any) -> list[dict[str, Any]]:
        """Of convergence.csv, with the norms taken on these points."""
        with self._opened() as file:
            cells = math.prod(self._item(file, self._stored[0]).shape)
            return [{"t": self.time, "field": name, "cells": cells,
                     **self._triple(name, index).norms()} for name in names]

    def convergence(self, name: str) -> Convergence:
        if (self.path, name) not in self._measured:
            index = tuple(slice(part.start, part.stop, sample.step)
                          for part, sample in zip(self._within({}), self._sample(SAMPLE)))
            triple = self._triple(name, index)
            if not np.isfinite([triple.coarse, triple.medium, triple.fine]).all():
                raise Error(f"in {self.path}, {name} holds values that are not numbers")
            self._measured[self.path, name] = triple.convergence(self._expected)
        return self._measured[self.path, name]

    def _order(self, name: str) -> float:
        found = self.convergence(name)
        if found.too_slow and name not in self._warned:
            self._warned.add(name)
            found.warn_if_slow(f"in {self.path}, {name}")
        return found.order

    def read(self, name: str, index: Any = ()) -> Array:
        if name not in self._derived:
            return super().read(name, index)
        stored, suffix = self._derived[name]
        with self._opened():
            triple = self._triple(stored, index)
            if suffix == ORDER_SUFFIX:
                return triple.local_order()
            best, error = triple.extrapolated(self._order(stored))
        return np.asarray(error if suffix else best)
