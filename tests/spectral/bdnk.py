"""BDNK in one to three dimensions, for the unknowns p = (ln T, u^i) and T^{t mu}.

The viscous stress is linear in the derivatives of p. So T^{t mu} gives d_t p by a linear solve at
each point, and conservation gives d_t T^{t mu}.
"""
from dataclasses import dataclass

import numpy as np

from .fourier import Fields, Grid, integrate, solve_pointwise


def four_velocity(p: np.ndarray) -> np.ndarray:
    return np.concatenate([np.sqrt(1 + (p[1:]**2).sum(0))[None], p[1:]])


def projector(u: np.ndarray) -> np.ndarray:
    """Delta^{mu nu} = g^{mu nu} + u^mu u^nu."""
    metric = np.diag([-1.0] + [1.0] * (len(u) - 1))
    return metric.reshape(*metric.shape, *[1] * (u.ndim - 1)) + u[:, None] * u


def trial_gradients(p: np.ndarray, grid: Grid) -> np.ndarray:
    """d_mu p_a as [mu, a, trial, ...]. Trial b has d_t p_b = 1 and nothing else, and the last trial
    has the spatial derivatives alone."""
    n = len(p)
    trials = np.zeros((1 + len(grid.box), n, n + 1, *p.shape[1:]))
    trials[0, range(n), range(n)] = 1
    trials[1:, :, -1] = grid.gradient(p)
    return trials


def time_derivatives(response: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The d_t p at which a linear quantity, `response[i, trial]` on the trials, equals `target`."""
    return solve_pointwise(response[:, :-1], target - response[:, -1])


def superpose(response: np.ndarray, dp_dt: np.ndarray) -> np.ndarray:
    """A linear quantity's value at `dp_dt`, from its values on the trials."""
    trials = np.moveaxis(response, -dp_dt.ndim, 0)
    return trials[-1] + sum(rate * trial for rate, trial in zip(dp_dt, trials))


@dataclass
class Bdnk:
    """A fluid with P = cs2 eps and eps = alpha T^(1 + 1/cs2), in the frame (a1, a2)."""
    eta_over_s: float
    zeta_over_s: float
    a1: float
    a2: float
    alpha: float
    cs2: float

    def energy(self, p: np.ndarray) -> np.ndarray:
        return self.alpha * np.exp((1 + 1 / self.cs2) * p[0])

    def ideal_stress(self, p: np.ndarray) -> np.ndarray:
        u = four_velocity(p)
        return self.energy(p) * (u[:, None] * u + self.cs2 * projector(u))

    def viscous_stress(self, p: np.ndarray, trials: np.ndarray) -> tuple[np.ndarray, ...]:
        """The viscous part of T^{mu nu}, A/w and Q^mu/w, for each of the trial gradients."""
        p = p[:, None]
        T, w, u = np.exp(p[0]), (1 + self.cs2) * self.energy(p), four_velocity(p)
        delta = projector(u)
        d_lnT, d_ui = trials[:, 0], trials[:, 1:]
        d_u = np.concatenate([(d_ui * u[1:] / u[0]).sum(1, keepdims=True), d_ui], axis=1)
        theta = np.trace(d_u)
        transverse = np.einsum("ma...,an...->mn...", delta, d_u)
        sigma = (transverse + transverse.swapaxes(0, 1)) / 2 - delta * (theta / 3)

        eta, zeta = self.eta_over_s * w / T, self.zeta_over_s * w / T
        tau = (4 * eta / 3 + zeta) / (4 * self.cs2 * w)
        A = self.a1 * tau * ((u * d_lnT).sum(0) / self.cs2 + theta)
        Q = self.a2 * tau * (np.einsum("a...,am...->m...", u, d_u)
                             + np.einsum("ma...,a...->m...", delta, d_lnT))
        heat = (w * u)[:, None] * Q
        stress = (w * A * (u[:, None] * u) + (self.cs2 * w * A - zeta * theta) * delta
                  - 2 * eta * sigma + heat + heat.swapaxes(0, 1))
        return stress, A, Q

    def initial_state(self, grid: Grid, eps: np.ndarray, v: np.ndarray) -> np.ndarray:
        """(p, T^{t mu}) with A = Q = 0."""
        p = np.stack([np.log(eps / self.alpha) / (1 + 1 / self.cs2),
                      *v / np.sqrt(1 - (v**2).sum(0))])
        viscous, A, Q = self.viscous_stress(p, trial_gradients(p, grid))
        dp_dt = time_derivatives(np.stack([A, *Q[1:]]), np.zeros_like(p))
        return np.stack([p, self.ideal_stress(p)[0] + superpose(viscous[0], dp_dt)])

    def close(self, grid: Grid, state: np.ndarray) -> tuple[np.ndarray, ...]:
        """d_t p, T^{mu nu}, A/w and Q^mu/w."""
        p, densities = state
        ideal = self.ideal_stress(p)
        viscous, A, Q = self.viscous_stress(p, trial_gradients(p, grid))
        dp_dt = time_derivatives(viscous[0], densities - ideal[0])
        return dp_dt, ideal + superpose(viscous, dp_dt), superpose(A, dp_dt), superpose(Q, dp_dt)

    def rates(self, grid: Grid, state: np.ndarray) -> np.ndarray:
        dp_dt, stress, _, _ = self.close(grid, state)
        return np.stack([dp_dt, -grid.divergence(stress[1:])])

    def fields(self, grid: Grid, state: np.ndarray) -> Fields:
        p, u = state[0], four_velocity(state[0])
        _, stress, A, Q = self.close(grid, state)
        fields = {"eps": self.energy(p), **dict(zip(["vx", "vy", "vz"], u[1:] / u[0])),
                  "Ttt": stress[0, 0], "Ttx": stress[0, 1], "Txx": stress[1, 1]}
        if len(grid.box) > 1:
            return fields | {"Txy": stress[1, 2]}
        Kn_T, Kn_u = self.eta_over_s / np.exp(p[0]) * grid.derivative(p, 0)
        return fields | {"Kn_u": Kn_u, "Kn_T": Kn_T, "A_ratio": A, "Q_ratio": abs(Q[1]) / u[0]}

    def evolve(self, grid: Grid, eps: np.ndarray, v: np.ndarray, times: np.ndarray) -> list[Fields]:
        states = integrate(lambda state: self.rates(grid, state),
                           self.initial_state(grid, eps, v), times)
        return [self.fields(grid, state) for state in states]
