"""Fits the steepest gradient to A (t* - t)^-p, from the times at which two levels agree on it.

No grid reaches t*: the gradient stops at about the front's rise over the spacing. So a blow-up
shows as a gradient that grows on both levels alike, and then doubles from the one to the other.
"""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..reader import Array

SMOOTH_BELOW, DISCONTINUOUS_ABOVE = 1.15, 1.4  # ratios of the two gradients, as in the report
FARTHEST = 3  # t* lies within so many lengths of the fitted span; an exponential's is at infinity
MOST_SCATTER = 0.02  # of ln(gradient) about the fit


class NoFit(Exception):
    """The levels show no blow-up that can be fitted. The message says why."""


class Smooth(NoFit):
    """The levels agree on the steepest gradient to the end."""


@dataclass(frozen=True)
class Front:
    """One level's steepest gradient, and its place along each axis, at successive times."""

    times: Array
    slope: Array
    places: dict[str, Array]
    grain: float  # a length of a cell or a few


@dataclass(frozen=True)
class Form:
    agreement: float = 0.05  # the fit ends where the levels differ by this share
    growth: float = 3  # it starts where the gradient was so many times smaller
    corrected: bool = False  # by a factor exp(c (t* - t)); the front's path is then a parabola


USUAL = Form()
OTHERS = (Form(agreement=0.02), Form(agreement=0.1), Form(growth=2), Form(growth=4.5),
          Form(corrected=True))


@dataclass(frozen=True)
class Fit:
    rows: slice
    amplitude: float
    values: dict[str, float]  # t, exponent and the coordinates


def _jump(ratio: Array) -> int:
    """The first row at which the levels see a discontinuity, by the rule of the report."""
    above = np.append(ratio > DISCONTINUOUS_ABOVE, [True, True])
    lasting = np.flatnonzero(above[:-2] & above[1:-1] & above[2:])
    if lasting.size:
        return int(lasting[0])
    if ratio.max() < SMOOTH_BELOW:
        raise Smooth("the two finest levels agree on the steepest gradient")
    raise NoFit("the two finest levels differ on the steepest gradient, but by less "
                "than they would at a jump. Add a level, or run for longer")


def _rows(coarse: Front, fine: Front, form: Form) -> slice:
    """The last stretch before the jump in which the gradient is resolved, and grows."""
    with np.errstate(all="ignore"):
        ratio = np.where(coarse.slope > 0, fine.slope / coarse.slope, 1)
    agree = np.abs(ratio[:_jump(ratio)] - 1) < form.agreement
    ends = np.flatnonzero(agree[:-1] & agree[1:]) + 1
    if not ends.size:
        raise NoFit("no two successive samples resolve the gradient before it is a jump")
    first = last = int(ends[-1])
    while (first and fine.slope[first] * form.growth > fine.slope[last]
           and 0 < fine.slope[first - 1] < fine.slope[first] * (1 + form.agreement)):
        first -= 1
    if fine.slope[last] < 0.999 * min(form.growth, 2) * fine.slope[first]:
        raise NoFit("the gradient does not even double while it is resolved. "
                    "Add a level")
    if last - first < 3 + form.corrected:
        raise NoFit("too few samples show the gradient's growth. Lower output.every "
                    "or output.series_every")
    return slice(first, last + 1)


def _power_law(times: Array, slope: Array, corrected: bool) -> tuple[float, float, float]:
    """t*, ln A and p. For a given t* the fit is linear, so only t* is searched for."""
    def linear(delay: float) -> tuple[float, Array]:
        left = times[-1] + delay - times
        terms = np.column_stack([np.ones_like(left), -np.log(left), left][:2 + corrected])
        weights = np.linalg.lstsq(terms, np.log(slope), rcond=None)[0]
        return float(np.std(terms @ weights - np.log(slope))), weights

    farthest = FARTHEST * (times[-1] - times[0])
    low, high = 1e-4 * farthest, farthest
    for _ in range(5):
        delays = np.geomspace(low, high, 41)
        best = int(np.argmin([linear(delay)[0] for delay in delays]))
        low, high = delays[max(best - 1, 0)], delays[min(best + 1, 40)]
    scatter, weights = linear(delays[best])
    if high > 0.999 * farthest or scatter > MOST_SCATTER:
        raise NoFit("the gradient outgrows the grid, but not as a power of t* - t")
    return times[-1] + delays[best], weights[0], weights[1]


def _place(times: Array, places: Array, grain: float, time: float, corrected: bool) -> float:
    """Along the front's path, since it last leapt to another front or round a periodic axis."""
    moves = np.abs(np.diff(places))
    leaps = np.flatnonzero(moves > 10 * max(moves.min(), grain))
    first = leaps[-1] + 1 if leaps.size else 0
    if len(times) - first < 2 + corrected or not np.isfinite(places[first:]).all():
        return np.nan
    return float(np.polyfit(times[first:] - time, places[first:], 1 + corrected)[-1])


def _fit(front: Front, rows: slice, form: Form) -> Fit:
    times = front.times[rows]
    time, logarithm, exponent = _power_law(times, front.slope[rows], form.corrected)
    return Fit(rows, float(np.exp(logarithm)), {
        "t": float(time), "exponent": float(exponent),
        **{axis: _place(times, places[rows], front.grain, time, form.corrected)
           for axis, places in front.places.items()}})


def _spread(fit: Fit, others: list[Fit], name: str) -> float:
    shifts = np.abs([other.values[name] - fit.values[name] for other in others])
    return float(np.fmax.reduce(shifts, initial=np.nan))


def singularity(coarse: Front, fine: Front) -> tuple[Fit, dict[str, tuple[float, float]]]:
    """The finer level's fit, and each value's errors from the levels and from the form."""
    fit = _fit(fine, _rows(coarse, fine, USUAL), USUAL)
    coarser, others = _fit(coarse, fit.rows, USUAL), []
    for form in OTHERS:
        try:
            others.append(_fit(fine, _rows(coarse, fine, form), form))
        except NoFit:
            continue
    errors = {name: (_spread(fit, [coarser], name), _spread(fit, others, name))
              for name in fit.values}
    if not sum(errors["t"]) < fit.values["t"] - fine.times[fit.rows.stop - 1]:
        raise NoFit("the fits disagree on when the gradient diverges. Add a level")
    return fit, errors
