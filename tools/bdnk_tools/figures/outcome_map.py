"""The outcomes of a scan of two keys, as a table of coloured cells."""
from __future__ import annotations

from typing import Any, Mapping, Sequence

import numpy as np
from matplotlib import colors, patches

from . import style

GOOD, DOUBTFUL, BAD = "#56b4e9", "#f0e442", "#d55e00"
VERDICT_COLOURS = {
    **dict.fromkeys(("smooth", "valid", "good", "finished"), GOOD),
    **dict.fromkeys(("undecided", "marginal", "doubtful"), DOUBTFUL),
    **dict.fromkeys(("discontinuous", "outside", "bad"), BAD),
    "failed": "#303030", "stopped": "#909090", "unfinished": "#b8b8b8", "unknown": "#e0e0e0"}
OTHER_COLOURS = ("#009e73", "#cc79a7", "#0072b2", "#e69f00")

Grid = Sequence[Sequence[Any]]  # [first key][second key]


def _is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def _numbers(figure: Any, axes: Any, grid: Grid) -> None:
    values = np.array([[value if _is_number(value) else np.nan for value in column]
                       for column in grid], dtype=float).T
    if np.isnan(values).all():
        return
    low, high = np.nanmin(values), np.nanmax(values)
    mesh = axes.pcolormesh(np.ma.masked_invalid(values), edgecolor="white", linewidth=0.5,
                           norm=colors.LogNorm() if 0 < 100 * low < high else None)
    figure.colorbar(mesh, ax=axes)
    if max(values.shape) <= 8:
        for (j, i), value in np.ndenumerate(values):
            if not np.isnan(value):
                axes.text(i + 0.5, j + 0.5, f"{value:.3g}", ha="center", va="center", fontsize=7,
                          color="black" if mesh.norm(value) > 0.5 else "white")


def _verdicts(axes: Any, grid: Grid) -> None:
    words = {(i, j): "unknown" if value is None else str(value) for i, column in enumerate(grid)
             for j, value in enumerate(column) if not _is_number(value)}
    others = sorted(set(words.values()) - set(VERDICT_COLOURS))
    palette = {**VERDICT_COLOURS, **{word: OTHER_COLOURS[index % len(OTHER_COLOURS)]
                                     for index, word in enumerate(others)}}
    for corner, word in words.items():
        axes.add_patch(patches.Rectangle(corner, 1, 1, facecolor=palette[word], edgecolor="white"))
    keys = [patches.Patch(color=colour, label=style.literal(word))
            for word, colour in palette.items() if word in words.values()]
    if keys:
        axes.legend(handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1),
                    ncol=min(len(keys), 4), columnspacing=1, handlelength=1.2)


def figure(keys: Mapping[str, Sequence[str]], grids: Mapping[str, Grid]) -> Any:
    """A panel for each grid, with the first key's values to the right and the second's upwards."""
    (across, columns), (up, rows) = keys.items()
    result, [panels] = style.panels(1, len(grids), width=5, height=3.9)
    for axes, (name, grid) in zip(panels, grids.items()):
        _numbers(result, axes, grid)
        _verdicts(axes, grid)
        axes.set_xticks(np.arange(len(columns)) + 0.5, list(map(style.literal, columns)),
                        rotation=90 if sum(map(len, columns)) > 45 else 0)
        axes.set_yticks(np.arange(len(rows)) + 0.5, list(map(style.literal, rows)))
        axes.set(xlabel=style.literal(across), ylabel=style.literal(up), xlim=(0, len(columns)),
                 ylim=(0, len(rows)))
        axes.set_title(style.literal(name), pad=24)
        axes.tick_params(length=0)
    return result
