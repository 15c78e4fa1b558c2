"""Exact and ODE solutions, computed without the solver. The fluid has alpha = 10 throughout."""
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

FRAMES = {"F1": (25 / 4, 25 / 7), "F2": (25 / 2, 25 / 3), "F3": (25, 25)}
ACCURATE = dict(method="DOP853", rtol=1e-12, atol=1e-14)


def relaxation(T, eta, zeta=0.0, cs2=1 / 3, frame="F2"):
    """V, tau_eps and tau_Q, from eta/s and zeta/s."""
    V = (4 * eta / 3 + zeta) / T
    return (V, *(a * V / (4 * cs2) for a in FRAMES[frame]))


def sound_mode(k, T, eta, zeta=0.0, cs2=1 / 3, frame="F2"):
    """s of the sound wave exp(s t + i k x) with positive frequency."""
    V, te, tq = relaxation(T, eta, zeta, cs2, frame)
    roots = np.roots([te * tq, te + tq, 1 + k**2 * te * (V + 2 * cs2 * tq),
                      k**2 * (V + cs2 * (te + tq)), cs2 * k**2 + cs2 * tq * (cs2 * te - V) * k**4])
    return max(roots[roots.imag > 0], key=lambda s: s.real)


def shear_mode(k, T, eta):
    """s of the slower shear mode, in F2."""
    return max(np.roots([relaxation(T, eta)[2], 1, eta / T * k**2]), key=lambda s: s.real)


def shock_tube(xi):
    """eps and v at x/t, for eps = 1.3 | 0.3 at rest."""
    cs, plateau, speed, front = 3**-0.5, 0.62327667, 0.30798725, 0.68906919
    xi_fan = np.clip(xi, -cs, (speed - cs) / (1 - speed * cs))
    v = (xi_fan + cs) / (1 + xi_fan * cs)
    eps = 1.3 * np.exp(-4 * cs * np.arctanh(v))
    assert abs(eps.min() - plateau) < 1e-7
    return np.where(xi < front, eps, 0.3), np.where(xi < front, v, 0)


def simple_wave(x, t, profile):
    """v of a right-moving wave of the ideal conformal fluid, before it breaks."""
    cs = 3**-0.5
    v = profile(x)
    for _ in range(200):
        v = profile(x - t * (v + cs) / (1 + v * cs))
    return v


def steady_shock(v_up, eta, frame):
    """T and v across a standing shock with T = 1 upstream, as a function of x. At x = 0, v is
    midway between its two ends."""
    a1, a2 = FRAMES[frame]
    J, K = 40 / 3 * v_up / (1 - v_up**2), 10 * (v_up**2 + 1 / 3) / (1 - v_up**2)

    def slope(x, y):
        T, v = np.exp(y[0]), np.tanh(y[1])
        eps = 10 * T**4
        N = [[4 * a1 * v**2 + a2 * (1 + v**2), 4 / 3 * (a1 - 1) * v + a2 * v * (1 + v**2)],
             [a1 * v * (1 + 3 * v**2) + 2 * a2 * v, a1 * (v**2 + 1 / 3) + 2 * a2 * v**2 - 4 / 3]]
        excess = [J * (1 - v**2) - 4 / 3 * eps * v, K * (1 - v**2) - eps * (v**2 + 1 / 3)]
        return np.linalg.solve(N, excess) / (eta * 4 / 3 * eps / T * np.cosh(y[1]))

    upstream = np.array([0, np.arctanh(v_up)])
    jacobian = np.transpose([slope(0, upstream + 1e-7 * e) / 1e-7 for e in np.eye(2)])
    rates, directions = np.linalg.eig(jacobian)
    unstable = directions[:, np.argmax(rates)]
    path = solve_ivp(slope, [0, 4000 * eta], upstream - 1e-9 * unstable / unstable[1],
                     dense_output=True, **ACCURATE).sol
    middle = brentq(lambda x: np.tanh(path(x)[1]) - (v_up + 1 / (3 * v_up)) / 2, 0, path.t_max)

    def profile(x):
        y = path(np.clip(x + middle, 0, path.t_max))
        return np.exp(y[0]), np.tanh(y[1])
    return profile


def uniform_expansion(rate, dimensions, times, T0, eta, zeta, cs2):
    """T(t) in F2 for a fluid at rest whose scale factor grows at `rate(t)` along one axis
    (Bjorken) or all three (FLRW), from A = 0."""
    def slope(t, y):
        T, E = y
        eps = 10 * T**(1 + 1 / cs2)
        w, A, theta = (1 + cs2) * eps, E - eps, dimensions * rate(t)
        viscosity = w / T * (zeta + (4 * eta / 3 if dimensions == 1 else 0))
        return [cs2 * T * (A / (relaxation(T, eta, zeta, cs2)[1] * w) - theta),
                -theta * (E + cs2 * (eps + A) - viscosity * theta)]
    return solve_ivp(slope, times, [T0, 10 * T0**(1 + 1 / cs2)], **ACCURATE).y[0, -1]


def accretion(r):
    """T and the normal observer's v for the ideal conformal fluid's transonic fall into a hole of
    mass 1, with T = 1 far away. T |u_t| and T^3 r^2 u^r are constant; the sonic point has r = 3,
    (u^r)^2 = 1/6 and T^2 = 2."""
    def flux_excess(u, r):
        return r**2 * u - 9 * 6**-0.5 * 2**1.5 * max(1 - 2 / r + u**2, 0)**1.5

    def infall(r):
        sonic = (abs(1 - 2 / r) / 2)**0.5 if r > 2 else (2 / r - 1)**0.5
        if abs(r - 3) < 1e-6:
            return 6**-0.5
        bracket = (0, sonic) if r > 3 else (sonic + 1e-3 * (r <= 2), 100)
        return brentq(flux_excess, *bracket, args=(r,), xtol=1e-15)

    u = np.array([infall(radius) for radius in r])
    H, energy = 2 / r, np.sqrt(1 - 2 / r + u**2)
    u_time = (1 + (1 + H) * u**2) / (energy + H * u)
    return 1 / energy, H - (1 + H) * u / u_time
