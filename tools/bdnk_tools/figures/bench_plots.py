"""A figure for each benchmark's table."""
from __future__ import annotations

from typing import Any, Sequence

from ..tables import Row
from . import style

RATE = "best_Mcell_steps_per_s"
RATE_LABEL = "million cell-steps per second"


def _column(rows: Sequence[Row], name: str) -> list[Any]:
    return [row[name] for row in rows]


def _by_case(rows: Sequence[Row]) -> dict[str, list[Row]]:
    return {case: [row for row in rows if row["case"] == case] for case in _column(rows, "case")}


def throughput(rows: Sequence[Row]) -> Any:
    figure, [[axes]] = style.panels(1, 1, width=6.5, height=0.8 + 0.27 * len(rows))
    bars = axes.barh(_column(rows, "case"), _column(rows, RATE), log=True)
    axes.bar_label(bars, fmt="%.3g", padding=3)
    axes.invert_yaxis()
    axes.tick_params(axis="y", length=0)
    axes.set(xlabel=RATE_LABEL, xlim=(min(_column(rows, RATE)) / 2, max(_column(rows, RATE)) * 2))
    return figure


def size(rows: Sequence[Row]) -> Any:
    figure, [[cost, memory]] = style.panels(1, 2)
    cells = _column(rows, "cells")
    cost.semilogx(cells, [1e3 / row[RATE] for row in rows], "o-")
    memory.semilogx(cells, _column(rows, "bytes_per_cell"), "o-")
    for axes, quantity in ((cost, "nanoseconds per cell-step"), (memory, "bytes per cell")):
        axes.set(xlabel="cells", ylabel=quantity, ylim=(0, 1.15 * axes.get_ylim()[1]))
    return figure


def scaling(rows: Sequence[Row]) -> Any:
    figure, [[rate, efficiency]] = style.panels(1, 2)
    for index, (case, series) in enumerate(_by_case(rows).items()):
        ranks = _column(series, "ranks")
        ideal = [series[0][RATE] * count / ranks[0] for count in ranks]
        rate.loglog(ranks, _column(series, RATE), marker="o", **style.line_style(index))
        rate.loglog(ranks, ideal, label="ideal" if index == 0 else None,
                    **style.line_style(index, dash=2))
        efficiency.semilogx(ranks, _column(series, "efficiency"), marker="o",
                            label=style.literal(case), **style.line_style(index))
    rate.set(ylabel=RATE_LABEL)
    efficiency.set(ylabel="parallel efficiency", ylim=(0, 1.1 * max(_column(rows, "efficiency"))))
    for axes in (rate, efficiency):
        counts = sorted(set(_column(rows, "ranks")))
        axes.set(xlabel="ranks", xticks=counts, xticklabels=list(map(str, counts)))
        axes.set_xticks([], minor=True)
        axes.legend()
    return figure


def accuracy(rows: Sequence[Row]) -> Any:
    figure, [[axes]] = style.panels(1, 1, width=5, height=3.6)
    for case, series in _by_case(rows).items():
        axes.loglog(_column(series, "seconds"), _column(series, "error"), "o-", label=case)
    for row in rows:
        axes.annotate(f"{row['cells']:,}", (row["seconds"], row["error"]), xytext=(4, 3),
                      textcoords="offset points", fontsize=8)
    axes.margins(0.12)
    axes.set(xlabel="stepping time [s]", ylabel=r"mean error of $\varepsilon$ [GeV$^4$]")
    axes.legend(title="labels count cells", title_fontsize=8)
    return figure
