"""Snapshots as CSV: a row for each time and point, with x varying fastest."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from .reader import Run
from .view import View


def csv_lines(run: Run, view: View) -> Iterator[str]:
    """The header and the rows. Numbers have the digits that read back to the same double."""
    for index, snapshot in enumerate(view.snapshots(run)):
        names = view.fields or snapshot.fields
        sections = [view.section(snapshot, name, view.dimension(snapshot)) for name in names]
        first = sections[0]
        points = {**first.coordinates, **{axis: np.array([at]) for axis, at in first.cuts.items()}}
        grids = np.meshgrid(*(points[axis] for axis in reversed(snapshot.axes)), indexing="ij")
        columns = [np.full(first.values.size, first.time), *reversed(grids),
                   *(section.values for section in sections)]
        if index == 0:
            yield ",".join(["t", *snapshot.axes, *names]) + "\n"
        for row in np.column_stack([np.ravel(column) for column in columns]):
            yield ",".join(map(repr, row.tolist())) + "\n"
