"""Solves one of the product's input files, within the few keys that the references use."""
import configparser
from pathlib import Path
from typing import Any, Optional, Union

import numpy as np

from exact import FRAMES

from .baryons import ChargedFluid, Coefficient, IdealGas, QuarkGluon
from .bdnk import Bdnk
from .fourier import Fields, Grid
from .israel_stewart import IsraelStewart


class Input:
    """The keys of a file. It notes which were read, so that none is ignored in silence."""

    def __init__(self, path: Path):
        parser = configparser.ConfigParser(inline_comment_prefixes="#")
        parser.read_string(path.read_text())
        self.keys = {f"{section}.{key}": text for section in parser.sections()
                     for key, text in parser.items(section)}
        self.unread = set(self.keys) - {"grid.cells", "scheme.reconstruction"}

    def text(self, key: str, default: Optional[str] = None) -> str:
        self.unread.discard(key)
        return self.keys[key] if default is None else self.keys.get(key, default)

    def choice(self, key: str, *known: str) -> str:
        """One of the `known` words, of which the first is the default."""
        word = self.text(key, known[0])
        if word not in known:
            raise ValueError(f"the spectral solver has no {key} = {word}")
        return word

    def value(self, key: str, default: Optional[str] = None, **variables: np.ndarray) -> Any:
        return eval(self.text(key, default).replace("^", "**"), vars(np) | variables)


def read_charged_fluid(source: Input) -> ChargedFluid:
    def coefficient(key: str) -> Coefficient:
        code = compile(source.text(f"model.{key}", "0").replace("^", "**"), key, "eval")
        return lambda medium: eval(code, vars(np) | vars(medium))

    eos = (IdealGas(source.value("eos.gamma"), source.value("eos.mass"))
           if source.text("eos.type") == "ideal_gas" else
           QuarkGluon(*(source.value(f"eos.{key}") for key in "abc")))
    eta, zeta, diffusion, heat = map(coefficient,
                                     ["eta", "zeta", "baryon_diffusion", "heat_conductivity"])
    return ChargedFluid(eos, *FRAMES[source.text("model.frame")], eta, zeta,
                        lambda m: diffusion(m) + heat(m) * (m.n * m.T / m.w)**2)


def read_fluid(source: Input) -> Union[Bdnk, ChargedFluid, IsraelStewart]:
    if source.keys.get("eos.type") in ("ideal_gas", "quark_gluon"):
        return read_charged_fluid(source)
    eta_over_s, alpha = source.value("model.eta_over_s"), source.value("eos.alpha", "10")
    if source.choice("model.equations", "bdnk", "israel_stewart") == "israel_stewart":
        source.choice("initial.stress", "ideal")
        return IsraelStewart(eta_over_s, source.value("model.shear_relaxation", "5"), alpha)
    linear = source.choice("eos.type", "conformal", "linear") == "linear"
    return Bdnk(eta_over_s, source.value("model.zeta_over_s", "0"),
                *FRAMES[source.text("model.frame")], alpha,
                source.value("eos.cs2") if linear else 1 / 3)


def solve(path: Path, points: int, kept: int) -> Fields:
    """The solution's columns at the output times, computed on `points` collocation points per axis
    and sampled on `kept` of them.

    A box with outflow boundaries is joined to its mirror image, which makes it periodic. That is
    exact while the fluid at its ends stays at rest. Its sample includes the upper end.
    """
    if points % kept:
        raise ValueError(f"{kept} points are not a regular sample of {points}")
    source = Input(path)
    fluid = read_fluid(source)
    ranges = {axis: source.value(f"grid.{axis}") for axis in "xyz" if f"grid.{axis}" in source.keys}
    mirrored = source.choice("grid.boundary", "outflow", "periodic") == "outflow"
    copies = 2 if mirrored else 1
    grid = Grid([(a, a + copies * (b - a), copies * points) for a, b in ranges.values()])
    place = {axis: np.minimum(x, 2 * b - x)
             for (axis, (_, b)), x in zip(ranges.items(), grid.coordinates)}
    zero = np.zeros_like(grid.coordinates[0])
    names = (["eps"] if not isinstance(fluid, ChargedFluid) else
             ["t", "n" if isinstance(fluid.eos, IdealGas) else "mu"])
    state = [zero + source.value(f"initial.{name}", **place) for name in names]
    v = np.stack([zero + source.value(f"initial.v{axis}", "0", **place) for axis in ranges])
    every = source.value("output.every")
    times = every * np.arange(1, round(source.value("time.end") / every) + 1)
    if source.unread:
        raise ValueError(f"the spectral solver has no {', '.join(sorted(source.unread))}")

    snapshots = [{"t": t + zero} | place | fields
                 for t, fields in zip(times, fluid.evolve(grid, *state, v, times))]
    sample = (slice(0, points + mirrored, points // kept),) * len(ranges)
    return {name: np.concatenate([snapshot[name][sample].ravel() for snapshot in snapshots])
            for name in snapshots[0]}
