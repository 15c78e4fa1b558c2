"""BDNK with a baryon current, for the unknowns p = (ln T, u^i, nu), T^{t mu} and J^t.

Here nu = (mu - mass)/T. All of the thermodynamics follows from the derivatives of P(T, mu).
"""
from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, Union

import numpy as np

from .bdnk import four_velocity, projector, superpose, time_derivatives, trial_gradients
from .fourier import Fields, Grid, integrate

Medium = SimpleNamespace
Coefficient = Callable[[Medium], Any]


@dataclass
class IdealGas:
    gamma: float
    mass: float

    def pressure(self, L: Any, nu: Any) -> tuple[Any, ...]:
        """P, and its derivatives by L = ln T and a = mu/T: P_a, P_L, P_aa, P_La and P_LL."""
        z, power = self.mass * np.exp(-L), self.gamma / (self.gamma - 1)
        P = np.exp(nu + power * L)
        return P, P, (power + z) * P, P, (power + z) * P, ((power + z)**2 - z) * P

    def nu(self, T: Any, n: Any) -> Any:
        return np.log(n) - np.log(T) / (self.gamma - 1)


@dataclass
class QuarkGluon:
    """P = a T^4 + b T^2 mu^2 + c mu^4."""
    a: float = 19 * np.pi**2 / 36
    b: float = 1 / 6
    c: float = 1 / (108 * np.pi**2)
    mass = 0.0

    def pressure(self, L: Any, x: Any) -> tuple[Any, ...]:
        f = np.polynomial.Polynomial([self.a, 0, self.b, 0, self.c])
        P, P_a, P_aa = (np.exp(4 * L) * f.deriv(order)(x) for order in range(3))
        return P, P_a, 4 * P, P_aa, 4 * P_a, 16 * P

    def nu(self, T: Any, mu: Any) -> Any:
        return mu / T


def medium(eos: Union[IdealGas, QuarkGluon], L: Any, nu: Any) -> Medium:
    """Pn is dP/dn at fixed eps, and ca2 is dP/deps at fixed mu/T. chi is dn/d(mu/T) less n/w times
    that of eps, at fixed P."""
    P, nT, w, P_aa, P_La, P_LL = eos.pressure(L, nu)
    T, e_L, e_a = np.exp(L), P_LL - w, P_La - nT
    determinant = e_L * P_aa - e_a**2
    Pe, Pn = (w * P_aa - nT * e_a) / determinant, T * (nT * e_L - w * e_a) / determinant
    n, mu = nT / T, eos.mass + T * nu
    return Medium(T=T, mu=mu, n=n, P=P, w=w, eps=w - P, s=(w - mu * n) / T, Pn=Pn, z=eos.mass / T,
                  cs2=Pe + n * Pn / w, ca2=w / e_L,
                  chi=(P_aa - 2 * nT / w * e_a + (nT / w)**2 * e_L) / T)


def contract(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Over the last index of a vector or a matrix, and the first of `other`."""
    return np.einsum("b...,b...->...", one, other)


def kinematics(m: Medium, u: np.ndarray, dp: np.ndarray) -> SimpleNamespace:
    """From d_mu p on the trials. Euler's equations set S, F^a and D alpha + Pn theta/T to zero."""
    d_alpha = dp[:, -1] - m.z * dp[:, 0]
    dP_by_w = dp[:, 0] + m.n * m.T / m.w * d_alpha
    du = np.concatenate([(dp[:, 1:-1] * u[1:] / u[0]).sum(1, keepdims=True), dp[:, 1:-1]], 1)
    Delta, theta = projector(u), np.einsum("aa...->...", du)
    across = np.einsum("ab...,bc...->ac...", Delta, du)
    return SimpleNamespace(
        Delta=Delta, theta=theta, sigma=(across + across.swapaxes(0, 1)) / 2 - Delta * theta / 3,
        S=contract(u, dP_by_w) / m.cs2 + theta,
        F=contract(u[:, None], du) + contract(Delta, dP_by_w[:, None]),
        D_alpha=contract(u, d_alpha), grad_alpha=contract(Delta, d_alpha[:, None]))


@dataclass
class ChargedFluid:
    """In the Landau frame, J = n u - kappa grad(mu/T)."""
    eos: Union[IdealGas, QuarkGluon]
    a1: float
    a2: float
    shear: Coefficient
    bulk: Coefficient
    diffusion: Coefficient

    def medium(self, L: Any, nu: Any) -> Medium:
        """With the frame's coefficients."""
        m, a1, a2 = medium(self.eos, L, nu), self.a1, self.a2
        m.cn2 = m.cs2 * (1 + 2 / a2 + 2 * np.sqrt(1 / a2**2 + 1 / a2 + 1 / a1))
        m.eta, m.kappa = self.shear(m), self.diffusion(m)
        m.zeta = self.bulk(m) + m.kappa * m.Pn**2 / (m.T * m.cn2)
        m.V = (4 * m.eta / 3 + m.zeta) / m.w
        m.tau_eps, m.tau_Q = a1 * m.V / (4 * m.cs2), a2 * m.V / (4 * m.cs2)
        m.tau_P = m.V + m.ca2 * (m.tau_eps - m.V / m.cs2)
        return m

    def currents(self, p: np.ndarray, grid: Grid) -> tuple[Medium, Any, np.ndarray, np.ndarray]:
        """Row a of the last two is (T^{ab}, J^a): the perfect part, and the rest on the trials."""
        m, u = self.medium(p[0], p[-1]), four_velocity(p[:-1])[:, None]
        k = kinematics(m, u, trial_gradients(p, grid))
        A, Q = m.tau_eps * m.w * k.S, m.tau_Q * m.w * k.F
        T = (A * u[:, None] * u + (m.tau_P * m.w * k.S - m.zeta * k.theta) * k.Delta
             - 2 * m.eta * k.sigma + u[:, None] * Q + Q[:, None] * u)
        J = m.n / m.w * (A * u + Q) + m.kappa * (u * k.D_alpha / m.cn2 - k.grad_alpha)
        perfect = np.concatenate([m.eps * u[:, None] * u + m.P * k.Delta, m.n * u[:, None]], 1)
        return m, k, perfect[:, :, 0], np.concatenate([T, J[:, None]], 1)

    def diffusive_density(self, p: np.ndarray, U: np.ndarray) -> np.ndarray:
        """The part of J^t that is in proportion to kappa."""
        m, u = medium(self.eos, p[0], p[-1]), four_velocity(p[:-1])
        return U[-1] - m.n / m.w * (u[0] * (m.P + U[0]) - contract(u[1:], U[1:-1]))

    def close(self, state: np.ndarray, grid: Grid) -> tuple[Medium, np.ndarray, np.ndarray]:
        """d_t p and the currents. Without diffusion they leave open the rate of mu/T at fixed P,
        which is then taken as zero."""
        p, U = state
        m, k, perfect, viscous = self.currents(p, grid)
        response, target = viscous[0].copy(), U - perfect[0]
        if not np.any(m.kappa):
            response[-1], target[-1] = k.D_alpha, 0
        dp_dt = time_derivatives(response, target)
        return m, dp_dt, perfect + superpose(viscous, dp_dt)

    def rates(self, state: np.ndarray, grid: Grid) -> np.ndarray:
        """Without diffusion, mu/T moves so as to keep the diffusive density zero. Its derivatives
        come from a complex step."""
        m, dp_dt, currents = self.close(state, grid)
        rates = np.stack([dp_dt, -grid.divergence(currents[1:])]) - grid.damping(state)
        if not np.any(m.kappa):
            along = np.zeros_like(state)
            along[0, 0] = -m.n * m.T / m.w
            along[0, -1] = 1 + m.z * along[0, 0]
            drift, slope = (self.diffusive_density(*(state + 1e-30j * d)).imag
                            for d in (rates, along))
            rates -= along * drift / slope
        return rates

    def evolve(self, grid: Grid, T: np.ndarray, charge: np.ndarray, v: np.ndarray,
               times: np.ndarray) -> list[Fields]:
        """From Euler's time derivatives. The charge is n in a gas, and mu in the plasma."""
        p = np.stack([np.log(T), *v / np.sqrt(1 - (v**2).sum(0)), self.eos.nu(T, charge)])
        m, k, perfect, viscous = self.currents(p, grid)
        euler = np.stack([k.S, *k.F[1:], k.D_alpha + m.Pn / m.T * k.theta])
        U = perfect[0] + superpose(viscous[0], time_derivatives(euler, 0 * p))
        states = integrate(lambda state: self.rates(state, grid), np.stack([p, U]), times)
        return [self.fields(state, grid) for state in states]

    def fields(self, state: np.ndarray, grid: Grid) -> Fields:
        m, _, C = self.close(state, grid)
        return {"eps": m.eps, "n": m.n, "vx": state[0, 1] / four_velocity(state[0, :-1])[0],
                "T": m.T, "mu": m.mu, "Ttt": C[0, 0], "Ttx": C[0, 1], "Txx": C[1, 1],
                "Jt": C[0, -1], "Jx": C[1, -1]}


def dispersion(m: Medium, s: Any, ik: Any) -> Any:
    """Zero for a mode exp(s t + i k x) of the fluid at rest."""
    k2 = -ik * ik
    Z = m.kappa / m.chi * (s * s / m.cn2 + k2)
    b = s + m.tau_Q * s * s + (m.V - m.tau_P) * k2
    sound = ((s + m.tau_eps * s * s - m.tau_Q * m.cs2 * k2) * b
             + k2 * (1 + (m.tau_eps + m.tau_Q) * s) * (m.cs2 + (m.tau_P + m.cs2 * m.tau_Q) * s))
    return sound * (s + Z) + (m.cs2 / m.ca2 - 1) * s * Z * b
