"""Richardson's extrapolation from three levels of a ladder, with an error estimate at each point.

If a level of spacing h has the error E h^p, then R(fine, medium) = fine + (fine - medium)/(2^p - 1)
is free of it. The levels are nested, so this needs no interpolation on the coarsest one's points.
"""
from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .errors import Error, warn
from .reader import Array, Run, Snapshot

ERROR_SUFFIX = "_error"
SAMPLE = 200_000  # points from which an order is measured


def expected_order(run: Run) -> float:
    """As the run's report gives it, or from its scheme while there is no report."""
    try:
        return float(run.summary["validity"]["order"]["expected"])
    except (Error, KeyError, TypeError):
        keys = run.input
    if keys.get("scheme.reconstruction") != "weno5":
        return 2
    return {"rk3": 3, "rk4": 5}.get(keys.get("scheme.integrator", ""), 2)


@dataclass(frozen=True)
class Convergence:
    """How one field converges at one time, from means over the grid."""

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


class Extrapolation(Snapshot):
    """The extrapolated fields on the coarsest of three levels, and NAME_error beside each."""

    def __init__(self, path: str | os.PathLike[str], level: int = -1) -> None:
        """`level` is the finest of the three."""
        super().__init__(path, level - 2)
        self._groups = [self._group, *(Snapshot(path, level - k)._group for k in (1, 0))]
        self._expected = expected_order(Run(path))
        self._stored = self.fields
        self.units.update({name + ERROR_SUFFIX: self.units[name] for name in self._stored})
        self.fields = tuple(name + suffix for name in self._stored for suffix in ("", ERROR_SUFFIX))
        self._measured: dict[tuple[Path, str], Convergence] = {}  # shared with its siblings
        self._warned: set[str] = set()

    def _levels(self, name: str, index: Any) -> list[Array]:
        """The three levels, coarsest first, at the same points."""
        def refined(item: Any, size: int, factor: int) -> Any:
            points = range(size)[item]
            if isinstance(points, int):
                return factor * points
            return slice(factor * points.start, factor * points[-1] + 1, factor * points.step)

        with self._opened() as file:
            if len({self._item(file, "", group).attrs["time"] for group in self._groups}) > 1:
                raise Error(f"the levels in {self.path} are at different times")
            datasets = [self._item(file, name, group) for group in self._groups]
            shape = datasets[0].shape
            items = (*(index if isinstance(index, tuple) else [index]), *[slice(None)] * len(shape))
            return [np.asarray(dataset[tuple(refined(item, size, 2**k)
                                             for item, size in zip(items, shape))])
                    for k, dataset in enumerate(datasets)]

    def convergence(self, name: str) -> Convergence:
        if name not in self._stored:
            raise Error(f"{self.path} has no '{name}'; it has {', '.join(self._stored)}")
        if (self.path, name) not in self._measured:
            coarse, medium, fine = self._levels(name, self._sample(SAMPLE))
            wide, narrow = np.abs(medium - coarse).mean(), np.abs(fine - medium).mean()
            if not np.isfinite(wide + narrow):
                raise Error(f"in {self.path}, {name} holds values that are not numbers")
            resolved = min(wide, narrow) > 1e-13 * np.abs(fine).max()
            order = float(np.log2(wide / narrow)) if resolved else np.nan
            self._measured[self.path, name] = Convergence(float(narrow), order, self._expected)
        return self._measured[self.path, name]

    def _order(self, name: str) -> float:
        found = self.convergence(name)
        if found.too_slow and name not in self._warned:
            self._warned.add(name)
            warn(f"in {self.path}, {name} converges at order {found.observed:.2f}, not "
                 f"{found.expected:g}: do not rely on its extrapolation or its error estimate")
        return found.order

    def read(self, name: str, index: Any = ()) -> Array:
        """The error is the larger of the correction, and of its change from the coarser pair.

        The first is the finest level's error where the order is p. The second takes over where the
        order is locally lower: at first order it is the extrapolation's own error.
        """
        if name in self.axes or name not in self.fields:
            return super().read(name, index)
        stored = name if name in self._stored else name[:-len(ERROR_SUFFIX)]
        coarse, medium, fine = self._levels(stored, index)
        gain = 1 / (2**self._order(stored) - 1)
        best = fine + gain * (fine - medium)
        if name == stored:
            return np.asarray(best)
        coarser = medium + gain * (medium - coarse)
        return np.asarray(np.maximum(np.abs(best - fine), np.abs(best - coarser)))
