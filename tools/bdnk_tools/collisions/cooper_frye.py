"""Thermal hadrons, by the formula of Cooper and Frye:

    E dN/d^3p = g/(2 pi)^3 Integral p.dSigma (f0 + df),
    df = f0 (1 +- f0) p_a p_b pi^ab / (2 T^2 (eps + P)).

Each element is turned and boosted until its flow points along x. There f0 depends on only three of
the element's numbers: its transverse rapidity, its rapidity along the beam, and T. The rest of the
integrand is a polynomial in p. So the polynomials' coefficients are gathered on a lattice of those
three numbers, and the momentum integrals are done once per node rather than once per element.
"""
from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..reader import Array
from ..view import HBAR_C
from .surface import Elements, Surface, boost, rotation

Harmonics = NDArray[np.complex128]

ORDERS = np.arange(5)  # of the harmonics in the azimuth
SPACINGS = np.array([0.1, 0.03, 0.03])  # of the lattice: along the beam, across it, and in ln T
ANGLES = 64
TAIL = 25  # f0 is dropped below exp(-TAIL) of its peak
BATCH = 100_000  # elements that are gathered at once

# The products of components of p that the integrand holds, without df and with it.
LINEAR = list(itertools.combinations_with_replacement(range(4), 1))
CUBIC = list(itertools.combinations_with_replacement(range(4), 3))


@dataclass(frozen=True)
class Species:
    name: str
    symbol: str
    mass: float  # GeV
    degeneracy: int

    @property
    def statistics(self) -> int:
        """+1 for a boson, and -1 for a fermion."""
        return 1 if self.degeneracy % 2 else -1


SPECIES = (Species("pi+", r"\pi^+", 0.13957, 1), Species("K+", "K^+", 0.49368, 1),
           Species("p", "p", 0.93827, 2))


def _coefficients(elements: Elements, shear: bool) -> Array:
    """Of LINEAR in p.dSigma, and of CUBIC in p.dSigma df/(f0 (1 +- f0))."""
    if not shear:
        return elements.normal
    signs = np.array([-1.0, 1, 1, 1])
    scale = 2 * elements.T**2 * (elements.eps + elements.P)
    pi = elements.pi * np.outer(signs, signs) / scale[:, None, None]
    return np.column_stack([elements.normal, *(
        sum(elements.normal[:, a] * pi[:, b, c] for a, b, c in set(itertools.permutations(term)))
        for term in CUBIC)])


def _cubic_weights(fraction: Array) -> dict[int, Array]:
    """Lagrange's, of the nodes around each point. Points that all lie on nodes need no others."""
    if not fraction.any():
        return {0: np.ones_like(fraction)}
    nodes = range(-1, 3)
    return {node: np.prod([(fraction - other) / (node - other) for other in nodes if other != node],
                          axis=0) for node in nodes}


@lru_cache(maxsize=None)
def _azimuths(shear: bool) -> tuple[Array, Array, NDArray[np.int_]]:
    """cos(phi) on half of the circle, since f is even in phi. For each such angle, the weights
    of f in the integrals of exp(i n phi) times each term's cosines and sines, as [phi, term, n]
    pairs of real numbers. And the powers of the components of p, as [component, term]."""
    powers = np.array([[term.count(a) for term in LINEAR + CUBIC * shear] for a in range(4)])
    phi = 2 * np.pi * (np.arange(ANGLES)[:, None, None] + 0.5) / ANGLES
    waves = (np.cos(phi)**powers[1, :, None] * np.sin(phi)**powers[2, :, None]
             * np.exp(1j * ORDERS * phi) * 2 * np.pi / ANGLES)
    return np.cos(phi[:ANGLES // 2, 0, 0]), (waves + waves[::-1])[:ANGLES // 2].view(float), powers


def _response(species: Species, momenta: tuple[float, ...], shear: bool, rho: float, T: float,
              step: float) -> Harmonics:
    """What each term of a node emits, as [y, pT, term, n]. The hadron's rapidity y in the flow's
    frame rises by `step`, and is 0 in the middle."""
    cosine, waves, powers = _azimuths(shear)
    reach = int(np.arccosh(1 + TAIL * T / species.mass) / step)
    index = np.arange(-reach, reach + 1)
    y, pT = step * index[:, None, None], np.array(momenta)[:, None]
    mT = np.hypot(species.mass, pT)
    boltzmann = np.exp((pT * cosine * np.sinh(rho) - mT * np.cosh(y[reach:]) * np.cosh(rho)) / T)
    f0 = boltzmann / (1 - species.statistics * boltzmann)  # [y >= 0, pT, phi]
    parts = [np.tensordot(f0, waves[:, :len(LINEAR)], 1)]
    if shear:
        parts.append(np.tensordot(f0 * (1 + species.statistics * f0), waves[:, len(LINEAR):], 1))
    sizes = (np.cosh(y)**powers[0] * np.sinh(y)**powers[3]
             * (mT**(powers[0] + powers[3]) * pT**(powers[1] + powers[2])
                * species.degeneracy / (2 * np.pi * HBAR_C)**3))
    return np.asarray(np.concatenate(parts, axis=2).view(complex)[np.abs(index)] * sizes[..., None])


@lru_cache(maxsize=1024)
def _invariant_response(species: Species, momenta: tuple[float, ...], shear: bool, rho: float,
                        T: float) -> Harmonics:
    """Its integral over y. It is kept, since the events of a set have the same nodes."""
    return np.asarray(SPACINGS[0] * _response(species, momenta, shear, rho, T, SPACINGS[0]).sum(0))


class Emitter:
    """A surface, gathered on the lattice."""

    def __init__(self, surface: Surface, shear: bool) -> None:
        self._surface, self._shear = surface, shear
        self._T = float(surface.elements.T.max(initial=0))
        self._spacings, self._period = SPACINGS.copy(), 0
        if surface.repeating:  # a whole number of nodes fills the period
            self._period = int(np.ceil(surface.repeating.period / SPACINGS[0] - 1e-9))
            self._spacings[0] = surface.repeating.period / self._period
        # By the nodes across the beam and in T, and then along the beam; each is [term, n].
        self._nodes: dict[tuple[int, int], dict[int, Harmonics]] = {}
        elements = surface.elements
        for group in np.flatnonzero(elements.T == self._T), np.flatnonzero(elements.T < self._T):
            for start in range(0, len(group), BATCH):
                self._gather(elements.part(group[start:start + BATCH]))

    def _gather(self, elements: Elements) -> None:
        u = elements.u
        azimuth, along = np.arctan2(u[:, 2], u[:, 1]), np.arctanh(u[:, 3] / u[:, 0])
        terms = _coefficients(elements.transformed(boost(-along) @ rotation(-azimuth)), self._shear)
        phases = np.exp(1j * np.outer(azimuth, ORDERS))
        rapidity = along + self._surface.milne * elements.position[:, 3]
        place = np.column_stack([0 * along if self._surface.boost_invariant else rapidity,
                                 np.arcsinh(np.hypot(u[:, 1], u[:, 2])),
                                 np.log(elements.T / self._T)]) / self._spacings
        cells = np.floor(place).astype(int)
        stencils = [_cubic_weights(fraction) for fraction in (place - cells).T]
        offsets = np.array(list(itertools.product(*stencils)))
        weights = np.column_stack([a * b * c for a, b, c in itertools.product(
            *(stencil.values() for stencil in stencils))])
        order = np.lexsort(cells.T)
        changes = np.flatnonzero(np.diff(cells[order], axis=0).any(axis=1))
        for members in np.split(order, changes + 1):
            products = terms[members, :, None] * phases[members, None, :]
            sums = weights[members].T @ products.reshape(len(members), -1).view(float)
            for (y, rho, T), total in zip((cells[members[0]] + offsets).tolist(),
                                          sums.view(complex).reshape(len(sums), -1, len(ORDERS))):
                line, y = self._nodes.setdefault((rho, T), {}), self._wrapped(y)
                line[y] = line.get(y, 0) + total

    def _wrapped(self, node: Any) -> Any:
        return node % self._period if self._period else node

    def rapidities(self) -> Array:
        """Nodes for a table against rapidity: over one period, or to beyond the fastest flow."""
        stride, beyond = 5, 20
        if self._period:
            stride = max(min(stride, self._period // 8), 1)
            low, high = -(self._period // 2), self._period // 2
        else:
            nodes = [0, *(y for line in self._nodes.values() for y in line)]
            low, high = min(nodes) - beyond, max(nodes) + beyond
        return np.arange(-(-low // stride), high // stride + 1) * stride * float(self._spacings[0])

    def harmonics(self, species: Species, pT: Array, rapidities: Array) -> Harmonics:
        """The integral of exp(i n phi) dN/(dy pT dpT dphi) over phi, as [y, pT, n], in GeV^-2.
        The rapidities must be nodes."""
        result = np.zeros((len(rapidities), len(pT), len(ORDERS)), complex)
        wanted, momenta = np.rint(rapidities / self._spacings[0]).astype(int), tuple(pT.tolist())
        for (across, heat), line in self._nodes.items():
            node = (species, momenta, self._shear, across * SPACINGS[1],
                    self._T * np.exp(heat * SPACINGS[2]))
            if self._surface.boost_invariant:
                result += np.einsum("ptn,tn->pn", _invariant_response(*node), line[0])
                continue
            response = _response(*node, self._spacings[0])
            sources = self._wrapped(wanted[:, None] - np.arange(len(response)) + len(response) // 2)
            rows = {y: row for row, y in enumerate(line, 1)}
            sums = np.array([np.zeros(response.shape[2:]), *line.values()])
            sums = sums[[[rows.get(y, 0) for y in ys] for ys in sources.tolist()]]
            for n in ORDERS:
                result[..., n] += np.tensordot(sums[..., n], response[..., n], ([1, 2], [0, 2]))
        return result
