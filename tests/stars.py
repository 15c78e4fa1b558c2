"""Static stars, and their radial modes in linear theory, with G = c = M_sun = 1.

An equation of state maps H = ln h to (eps, P, cs2). The modes come from the energies of a
displacement xi, in a basis of polynomials: inertia xi'' + friction xi' + stiffness xi = 0. This
shares no equation with the solver, but for those of the static star.
"""
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre
from scipy.integrate import solve_ivp
from scipy.linalg import eigh, eigvals

KM, MILLISECOND, G_PER_CM3 = 1 / 1.476625, 1e-3 / 4.925491e-6, 1 / 6.17583e17


def polytrope(K, gamma):
    def state(H):
        P_by_rho = np.expm1(H) * (gamma - 1) / gamma
        rho = (P_by_rho / K) ** (1 / (gamma - 1))
        return rho * (1 + P_by_rho / (gamma - 1)), rho * P_by_rho, gamma * P_by_rho / np.exp(H)
    return state


class Mode(NamedTuple):
    frequency: float
    rate: float


class Star:
    """On Gauss points of x, with H = central (1 - x^2)."""

    def __init__(self, eos, central, points=400):
        def slopes(x, shell):
            r, m = shell
            eps, P, _ = eos(np.maximum(central * (1 - x**2), 0))
            dr = 2 * central * x * r * (r - 2 * m) / (m + 4 * np.pi * r**3 * P)
            return dr, 4 * np.pi * r**2 * eps * dr

        eps, P, _ = eos(central)
        first = 1e-7
        r = first * np.sqrt(3 * central / (2 * np.pi * (eps + 3 * P)))
        path = solve_ivp(slopes, (first, 1), (r, 4 * np.pi / 3 * eps * r**3), "DOP853", rtol=1e-11,
                         atol=1e-40, dense_output=True)
        self.radius, self.mass = path.y[:, -1]
        nodes, weights = np.polynomial.legendre.leggauss(points)
        x = (nodes + 1) / 2
        self.r, self.m = path.sol(x)
        self.dr = slopes(x, (self.r, self.m))[0] * weights / 2
        H = central * (1 - x**2)
        self.eps, self.P, self.cs2 = eos(H)
        self.lapse = np.sqrt(1 - 2 * self.mass / self.radius) * np.exp(-H)

    def _basis(self, size=32):
        """r times even polynomials, and their derivatives."""
        r, square = self.r, [0, self.radius**2]
        terms = [Legendre.basis(k, square) for k in range(size)]
        return (np.array([r * term(r**2) for term in terms]),
                np.array([term(r**2) + 2 * r**2 * term.deriv()(r**2) for term in terms]))

    def _energies(self, length, fixed):
        """For eta = zeta = length cs2 w."""
        r, m, P, w = self.r, self.m, self.P, self.eps + self.P
        X2 = 1 / (1 - 2 * m / r)
        g = X2 * (m / r**2 + 4 * np.pi * r * P)
        ln_X_slope = X2 * (4 * np.pi * r * self.eps - m / r**2)
        xi, slope = self._basis()
        if fixed:
            g_slope = 2 * ln_X_slope * g + X2 * (4 * np.pi * w * (1 - r * g) - 2 * m / r**3)
            stretch, restoring = slope + ln_X_slope * xi, g_slope - g * (ln_X_slope + 2 / r)
        else:
            stretch, restoring = slope - g * xi, 8 * np.pi * P * X2 - g * (g + 4 / r)
        expansion, shear = stretch + 2 * xi / r, stretch - xi / r

        def integral(density, strain):
            return (strain * density * np.sqrt(X2) * r**2 * self.dr) @ strain.T

        modulus = w * self.cs2
        return (integral(w * X2 / self.lapse, xi),
                length * (integral(modulus, expansion) + 4 / 3 * integral(modulus, shear)),
                integral(self.lapse * modulus, expansion)
                + integral(self.lapse * w * restoring, xi))

    def modes(self, length, fixed=False, count=3):
        """Of linear Navier-Stokes theory, slowest first. An unstable one has a negative rate."""
        inertia, friction, stiffness = self._energies(length, fixed)
        omega2, shapes = eigh(stiffness, inertia)
        unit = np.eye(len(omega2))
        s = eigvals(np.block([[0 * unit, unit], [-np.diag(omega2), -shapes.T @ friction @ shapes]]))
        s = sorted(s[(s.imag > 0) | ((s.imag == 0) & (s.real > 0))], key=np.imag)
        return [Mode(s.imag / (2 * np.pi), -s.real) for s in s[:count]]
