"""Conformal Israel-Stewart flow in one dimension, for the unknowns (ln T, rapidity, pi).

pi is the xx shear stress in the rest frame. It starts at zero, and obeys

    tau_pi D pi + pi = -(4/3) (eta + tau_pi pi) theta,    tau_pi = shear_relaxation eta/(eps + P).
"""
from dataclasses import dataclass

import numpy as np

from .fourier import Fields, Grid, integrate, solve_pointwise


@dataclass
class IsraelStewart:
    """A fluid with eps = 3 P = alpha T^4."""
    eta_over_s: float
    shear_relaxation: float
    alpha: float

    def rates(self, grid: Grid, state: np.ndarray) -> np.ndarray:
        """The equations are along D q + across N q = source, where D = cosh d_t + sinh d_x is the
        derivative along u, and N = sinh d_t + cosh d_x the one across it."""
        T, rapidity, pi = np.exp(state[0]), state[1], state[2]
        cosh, sinh, zero = np.cosh(rapidity), np.sinh(rapidity), np.zeros_like(T)
        w = 4 / 3 * self.alpha * T**4
        eta = self.eta_over_s * w / T
        tau_pi = self.shear_relaxation * eta / w
        along = np.array([[3 * w, zero, zero], [zero, w + pi, zero], [zero, zero, tau_pi]])
        across = np.array([[zero, w + pi, zero], [w, zero, zero + 1],
                           [zero, 4 / 3 * (eta + tau_pi * pi), zero]])
        source = np.array([zero, zero, -pi])
        advection = ((sinh * along + cosh * across) * grid.derivative(state, 0)).sum(1)
        return solve_pointwise(cosh * along + sinh * across, source - advection)

    def fields(self, state: np.ndarray) -> Fields:
        eps, cosh, sinh = self.alpha * np.exp(4 * state[0]), np.cosh(state[1]), np.sinh(state[1])
        pressure = eps / 3 + state[2]
        return {"eps": eps, "vx": sinh / cosh, "Ttt": eps * cosh**2 + pressure * sinh**2,
                "Ttx": (eps + pressure) * cosh * sinh, "Txx": eps * sinh**2 + pressure * cosh**2}

    def evolve(self, grid: Grid, eps: np.ndarray, v: np.ndarray, times: np.ndarray) -> list[Fields]:
        (vx,) = v
        start = np.stack([np.log(eps / self.alpha) / 4, np.arctanh(vx), np.zeros_like(eps)])
        states = integrate(lambda state: self.rates(grid, state), start, times)
        return [self.fields(state) for state in states]
