"""The modes command: the frequencies and damping rates in a column of the history.

Each level's column is fitted by a sum of terms exp(s t), with the matrix pencil of Hua and Sarkar
(1990). The strongest terms of the finest level are then followed down the ladder.
"""
from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..arguments import Arguments, Parser, count, interval
from ..errors import Error, warn
from ..figures import style
from ..reader import Array, Run
from ..richardson import Triple
from ..snapshot import window
from ..tables import Row, format_table, write_csv
from ..view import MILLISECOND

LEAST_ROWS, MOST_DELAYS, MOST_TERMS = 24, 500, 80
FAINTEST = 1e-7  # of the strongest term: a fainter one is noise
ROUND_OFF = 1e-13  # of the column's size


@dataclass(frozen=True)
class Mode:
    exponent: complex  # s, with a frequency that is not negative
    amplitude: float  # at the first row
    strength: float  # the root of its mean square


def _exponents(values: Array, step: float) -> Any:
    """The differences have the same exponents, without the constant that would hide them."""
    delays = min(len(values) // 3, MOST_DELAYS)
    hankel = np.lib.stride_tricks.sliding_window_view(np.diff(values), delays)
    _, sizes, shapes = np.linalg.svd(hankel, full_matrices=False)
    noise = max(FAINTEST * sizes[0], ROUND_OFF * np.abs(values).max() * math.sqrt(len(values)))
    basis = shapes[:min(int(np.sum(sizes > noise)), MOST_TERMS, delays // 2)].T
    if not basis.size:
        return np.empty(0, complex)
    shift = np.linalg.lstsq(basis[:-1], basis[1:], rcond=None)[0]
    return np.log(np.linalg.eigvals(shift).astype(complex)) / step


def fit(times: Array, values: Array) -> list[Mode]:
    """Strongest first. A term that neither swings once nor grows e-fold is only a drift."""
    elapsed = times - times[0]
    span = elapsed[-1]
    exponents = _exponents(values, elapsed[1])
    peaks = np.where(exponents.real > 0, span, 0)
    terms = np.exp(exponents * (elapsed[:, None] - peaks))
    weights = np.linalg.lstsq(np.c_[terms, np.ones(len(times))], values, rcond=None)[0]
    modes = []
    for s, weight, term in zip(exponents, weights, terms.T):
        if 2 * math.pi < s.imag * span or (s.imag == 0 and s.real * span > 1):
            size = np.abs(weight * term) * (2 if s.imag else 1)
            modes.append(Mode(s, float(size[0]), float(np.sqrt(np.mean(size**2)))))
    return sorted(modes, key=lambda mode: -mode.strength)


def _follow(modes: list[Mode], mode: Mode) -> complex:
    """Of the terms that are about as strong, the nearest."""
    near = [other.exponent for other in modes if other.strength > 0.1 * mode.strength]
    return min(near, key=lambda s: abs(s - mode.exponent), default=complex(math.nan, math.nan))


def _even_rows(run: Run, column: str, during: tuple[float, float]) -> tuple[Array, list[Array]]:
    """The last row, at the run's end, may come early."""
    times, levels = run._column(column, range(max(run._levels - 3, 0), run._levels))
    rows = np.arange(len(times))[window("t", times, *during)]
    even = np.isclose(np.diff(times[rows]), np.diff(times[rows])[:1], rtol=1e-6)
    if not even[:-1].all():
        raise Error(f"the rows of {run.path} are not evenly spaced: choose some with --during")
    rows = rows if even.all() else rows[:-1]
    if len(rows) < LEAST_ROWS:
        raise Error(f"a fit takes {LEAST_ROWS} rows, and {run.path} has {len(rows)}: "
                    "lower output.series_every")
    if not all(np.isfinite(values[rows]).all() for values in levels):
        raise Error(f"in {run.path}, {column} holds values that are not numbers")
    return times[rows], [values[rows] for values in levels]


def _estimate(run: Run, levels: list[float], shorter: float) -> tuple[float, float | None]:
    """The error is the ladder's, plus the change when the fit loses a quarter of its rows."""
    if len(levels) < 3 or not np.isfinite(levels).all():
        return levels[-1], None
    triple = Triple(*levels, size=0)
    best, error = triple.extrapolated(triple.convergence(run._expected_order).order)
    return float(best), float(error) + abs(shorter - levels[-1])


def _row(run: Run, mode: Mode, levels: list[complex], shorter: complex) -> Row:
    frequency, spread = _estimate(run, [s.imag / math.tau for s in levels], shorter.imag / math.tau)
    rate, error = _estimate(run, [-s.real for s in levels], -shorter.real)
    row = {"frequency": frequency, "frequency_error": spread, "rate": rate, "rate_error": error,
           "amplitude": mode.amplitude}
    if run._is_star:
        row.update(kHz=frequency * MILLISECOND, kHz_error=spread and spread * MILLISECOND,
                   damping_ms=1 / (rate * MILLISECOND),
                   damping_error=error and error / (rate**2 * MILLISECOND))
    return row


def modes_of(run: Run, column: str, wanted: int, during: tuple[float, float]) -> list[Row]:
    times, levels = _even_rows(run, column, during)
    fits = [fit(times, values) for values in levels]
    most = 3 * len(times) // 4
    shorter = fit(times[:most], levels[-1][:most])
    strongest = sorted(fits[-1][:wanted], key=lambda mode: mode.exponent.imag)
    if not strongest:
        raise Error(f"{column} neither swings nor grows in {run.path}: disturb the start, or run "
                    "for longer")
    if strongest[-1].exponent.imag * (times[1] - times[0]) > math.pi / 2:
        warn("a mode has under four rows per period, and may be the alias of a faster one: "
             "lower output.series_every")
    return [_row(run, mode, [_follow(modes, mode) for modes in fits], _follow(shorter, mode))
            for mode in strongest]


def define(parser: Parser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN")
    parser.add_argument("--column", default="central_eps", metavar="NAME",
                        help="of history.csv (default: central_eps)")
    parser.add_argument("--count", type=count, default=3,
                        help="of the strongest modes (default: 3)")
    parser.add_argument("--during", type=interval, default=(-math.inf, math.inf),
                        metavar="FROM:TO", help="use the rows of these times only")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.csv",
                        help="also write the table, to full precision")


def execute(arguments: Arguments) -> None:
    if arguments.output:
        style.check_suffix(arguments.output, (".csv",))
    run = Run(arguments.run)
    rows = modes_of(run, arguments.column, arguments.count, arguments.during)
    precise = {"frequency", "kHz"}
    print(format_table([{name: f"{value:.7g}" if name in precise else value
                         for name, value in row.items()} for row in rows]), end="")
    if any(row["rate_error"] is None for row in rows):
        warn("an error takes a mode that three levels have: set ladder.levels = 3, or use more "
             "grid.cells")
    if arguments.output:
        write_csv(arguments.output, rows)
