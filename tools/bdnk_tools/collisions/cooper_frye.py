"""Thermal hadrons at midrapidity, by the formula of Cooper and Frye:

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


class Emitter:
    """A surface, gathered on the lattice."""

    def __init__(self, surface: Surface, shear: bool) -> None:
        self._surface, self._shear = surface, shear
        self._T = float(surface.elements.T.max(initial=0))
        self._nodes: dict[tuple[int, ...], Harmonics] = {}  # each [order, term]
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
        place = np.column_stack([0 * along if self._surface.boost_invariant else -rapidity,
                                 np.arcsinh(np.hypot(u[:, 1], u[:, 2])),
                                 np.log(elements.T / self._T)]) / SPACINGS
        cells = np.floor(place).astype(int)
        stencils = [_cubic_weights(fraction) for fraction in (place - cells).T]
        offsets = np.array(list(itertools.product(*stencils)))
        weights = np.column_stack([a * b * c for a, b, c in itertools.product(
            *(stencil.values() for stencil in stencils))])
        order = np.lexsort(cells.T)
        changes = np.flatnonzero(np.diff(cells[order], axis=0).any(axis=1))
        for members in np.split(order, changes + 1):
            products = (phases[members, :, None] * terms[members, None, :])
            sums = weights[members].T @ products.reshape(len(members), -1).view(float)
            for node, total in zip((cells[members[0]] + offsets).tolist(), sums.view(complex)):
                self._nodes[tuple(node)] = self._nodes.get(tuple(node), 0) + total

    def _slices(self, reach: int) -> list[tuple[int, float, Any, Harmonics]]:
        """For each rapidity of the hadron in the flow's frame: a weight, nodes and their sums."""
        nodes = np.array(list(self._nodes))
        sums = np.array(list(self._nodes.values())).reshape(len(nodes), len(ORDERS), -1)
        if self._surface.boost_invariant:  # the integral over eta, in which odd powers of pz cancel
            sums *= [term.count(3) % 2 == 0 for term in (LINEAR + CUBIC)[:sums.shape[-1]]]
            return [(y, SPACINGS[0] * (2 if y else 1), nodes, sums) for y in range(reach + 1)]
        return [(y, 1, nodes[nodes[:, 0] == y], sums[nodes[:, 0] == y])
                for y in np.unique(nodes[:, 0]) if abs(y) <= reach]

    def harmonics(self, species: Species, pT: Array) -> Harmonics:
        """The integral of exp(i n phi) dN/(dy pT dpT dphi) over phi, as [pT, n], in GeV^-2."""
        result = np.zeros((len(pT), len(ORDERS)), complex)
        if not self._nodes:
            return result
        phi = 2 * np.pi * (np.arange(ANGLES) + 0.5) / ANGLES
        waves = np.exp(1j * np.outer(phi, ORDERS))
        mT = np.hypot(species.mass, pT)[:, None]
        reach = int(np.arccosh(1 + TAIL * self._T / species.mass) / SPACINGS[0])
        for y, weight, nodes, sums in self._slices(reach):
            p = np.array(np.broadcast_arrays(
                mT * np.cosh(y * SPACINGS[0]), np.outer(pT, np.cos(phi)),
                np.outer(pT, np.sin(phi)), mT * np.sinh(y * SPACINGS[0])))  # [component, pT, phi]
            rho, T = nodes[:, 1] * SPACINGS[1], self._T * np.exp(nodes[:, 2] * SPACINGS[2])
            boltzmann = np.exp(p[1, ..., None] * (np.sinh(rho) / T)
                               - p[0, ..., None] * (np.cosh(rho) / T))  # [pT, phi, node]
            f0 = boltzmann / (1 - species.statistics * boltzmann)
            result += weight * _integrate(f0, p, LINEAR, sums[..., :len(LINEAR)], waves)
            if self._shear:
                result += weight * _integrate(f0 * (1 + species.statistics * f0), p, CUBIC,
                                              sums[..., len(LINEAR):], waves)
        result *= species.degeneracy / (2 * np.pi * HBAR_C)**3 * 2 * np.pi / ANGLES
        return result


def _integrate(f: Array, p: Array, terms: list[Any], sums: Harmonics,
               waves: Harmonics) -> Harmonics:
    """The sum over nodes, terms and angles."""
    columns = np.ascontiguousarray(sums).reshape(len(sums), -1).view(float)
    folded = (f.reshape(-1, len(sums)) @ columns).view(complex)
    folded = folded.reshape(*f.shape[:2], *sums.shape[1:])
    products = np.stack([np.prod(p[list(term)], axis=0) for term in terms], axis=-1)
    return np.einsum("pan,an->pn", np.einsum("pant,pat->pan", folded, products), waves)
