"""Exact and ODE solutions, computed without the solver. The fluid has alpha = 10 throughout."""
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

HBAR_C = 0.1973269804593025  # GeV fm
FRAMES = {"F1": (25 / 4, 25 / 7), "F2": (25 / 2, 25 / 3), "F3": (25, 25), "F4": (40, 40)}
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


def israel_stewart_times(T, eta, zeta, cs2, b, b_bulk):
    """tau_pi and tau_Pi, from eta/s and zeta/s. Without bulk viscosity tau_Pi is zero."""
    return b * eta / T, zeta and zeta / (b_bulk * (1 / 3 - cs2)**2 * T)


def israel_stewart_sound_mode(k, T, eta, zeta=0.0, cs2=1 / 3, b=5, b_bulk=14.55):
    """s of the sound wave exp(s t + i k x) with positive frequency. It solves
    s^2 + cs2 k^2 + s k^2 [(4 eta/3)/(1 + tau_pi s) + zeta/(1 + tau_Pi s)]/w = 0."""
    s = np.polynomial.Polynomial([0, 1])
    shear, bulk = (1 + tau * s for tau in israel_stewart_times(T, eta, zeta, cs2, b, b_bulk))
    roots = ((s**2 + cs2 * k**2) * shear * bulk
             + s * k**2 * (4 * eta / 3 * bulk + zeta * shear) / T).roots()
    return max(roots[roots.imag > 0], key=lambda root: root.real)


def israel_stewart_shear_mode(k, T, eta, b=5):
    """s of the slower shear mode, which solves tau_pi s^2 + s + (eta/w) k^2 = 0."""
    return max(np.roots([b * eta / T, 1, eta / T * k**2]), key=lambda s: (s.real, s.imag))


def israel_stewart_bjorken(times, T0, eta, zeta=0.0, cs2=1 / 3, b=5, b_bulk=14.55,
                           stress="ideal"):
    """T, pi and Pi at each of `times`, of which the first is the start. The pressure is P + Pi + pi
    along the beam and P + Pi - pi/2 across it. `stress` is "ideal" or "navier_stokes"."""
    def enthalpy(T):
        return (1 + cs2) * 10 * T**(1 + 1 / cs2)

    def navier_stokes(t, T):
        return -np.array([4 * eta / 3, zeta]) * enthalpy(T) / (T * t)

    def slope(t, y):
        T, pi, Pi = y
        tau_pi, tau_Pi = israel_stewart_times(T, eta, zeta, cs2, b, b_bulk)
        pi_target, Pi_target = navier_stokes(t, T)
        return [-cs2 * T * (1 + (pi + Pi) / enthalpy(T)) / t,
                (pi_target - pi) / tau_pi - 4 / 3 * pi / t if eta else 0,
                (Pi_target - Pi) / tau_Pi - 2 / 3 * Pi / t if zeta else 0]

    start = {"ideal": (0, 0), "navier_stokes": navier_stokes(times[0], T0)}[stress]
    return solve_ivp(slope, [times[0], times[-1]], [T0, *start], t_eval=times, **ACCURATE).y


def de_sitter_temperature(rho):
    """BDNK's Gubser flow, for the parameters of input/gubser.ini."""
    alpha, H, a1 = 10, 0.2, 12.5

    def rates(rho, state):
        Th, E = state
        e, th = alpha * Th**4, np.tanh(rho)
        return [Th * (Th * (E / e - 1) / (4 * a1 * H) - 2 / 3 * th),
                -8 / 3 * E * th + 16 / 9 * H * e / Th * th**2]

    earlier, later = (solve_ivp(rates, (-2, end), [1, 10], "DOP853", dense_output=True,
                                rtol=1e-12, atol=1e-12).sol for end in (-3, 2))
    return np.where(rho < -2, earlier(np.minimum(rho, -2))[0], later(np.maximum(rho, -2))[0])


def israel_stewart_de_sitter(rho, T0, eta, b=5, rho0=0.0, shear0=0.0):
    """Gubser flow's T_hat and shear = pi_hat^{eta eta}/(T_hat s_hat) at the de Sitter times rho,
    from their values T0 and shear0 at rho0. Some of rho may lie before rho0."""
    def slope(rho, y):
        T, shear = y
        th = np.tanh(rho)
        return [T * (shear - 2) * th / 3, 4 / 3 * th * (1 / b - shear**2) - shear * T / (b * eta)]

    rho = np.asarray(rho, float)
    before, after = (solve_ivp(slope, [rho0, end], [T0, shear0], dense_output=True, **ACCURATE).sol
                     for end in (min(rho.min(), rho0), max(rho.max(), rho0)))
    y = np.where(rho.ravel() < rho0, before(np.minimum(rho.ravel(), rho0)),
                 after(np.maximum(rho.ravel(), rho0)))
    return y.reshape(2, *rho.shape)


def israel_stewart_gubser(t, r, T0, eta, b=5, q=1.0, rho0=0.0, shear0=0.0):
    """T, the radial velocity and pi/w of Gubser flow, pi being the shear stress along the beam.
    In the rest frame, the radial and the azimuthal shear stress are each -pi/2."""
    rho = np.arcsinh((q**2 * (t**2 - r**2) - 1) / (2 * q * t))
    T_hat, shear = israel_stewart_de_sitter(rho, T0, eta, b, rho0, shear0)
    return T_hat / t, 2 * q**2 * t * r / (1 + q**2 * (t**2 + r**2)), shear


def rapidity_across_wave(eps, eps_ahead):
    """The rapidity, relative to the fluid ahead and in the wave's direction, of the conformal fluid
    behind a shock (eps > eps_ahead) or a rarefaction."""
    if eps <= eps_ahead:
        return 3**0.5 / 4 * np.log(eps / eps_ahead)
    return np.arcsinh(3**0.5 / 4 * (eps - eps_ahead) / (eps * eps_ahead)**0.5)


def riemann_plateau(left, right):
    """eps and v between the two waves that part the conformal states left and right = (eps, v)."""
    def rapidities(eps):
        return (np.arctanh(left[1]) - rapidity_across_wave(eps, left[0]),
                np.arctanh(right[1]) + rapidity_across_wave(eps, right[0]))

    ln_eps = brentq(lambda ln_eps: np.subtract(*rapidities(np.exp(ln_eps))), -200, 200, xtol=1e-15)
    return np.exp(ln_eps), np.tanh(rapidities(np.exp(ln_eps))[0])


def right_wave(xi, behind, ahead):
    """eps and v at x/t around a wave that moves to the right through the state `ahead`."""
    (eps, v), (eps_ahead, v_ahead) = behind, ahead
    if eps > eps_ahead:
        relative = ((3 * eps + eps_ahead) / (3 * (eps + 3 * eps_ahead)))**0.5
        passed = xi < (v_ahead + relative) / (1 + v_ahead * relative)
        return np.where(passed, eps, eps_ahead), np.where(passed, v, v_ahead)
    cs, xi = 3**-0.5, np.clip(xi, -1, 1)
    fan = np.clip((xi - cs) / (1 - xi * cs), v, v_ahead)
    return eps_ahead * np.exp(4 * cs * (np.arctanh(fan) - np.arctanh(v_ahead))), fan


def riemann(xi, left, right):
    """eps and v at x/t for the ideal conformal fluid, from the states left and right = (eps, vx),
    which have no transverse velocity. The left wave is the mirror image of a right one."""
    xi, (eps, v) = np.asarray(xi, float), riemann_plateau(left, right)
    left_eps, left_v = right_wave(-xi, (eps, -v), (left[0], -left[1]))
    right_eps, right_v = right_wave(xi, (eps, v), right)
    return np.where(xi < v, left_eps, right_eps), np.where(xi < v, -left_v, right_v)


def shock_tube(xi):
    """eps and v at x/t, for eps = 1.3 | 0.3 at rest."""
    return riemann(xi, (1.3, 0), (0.3, 0))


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


def michel(r, critical=6.0, gamma=4 / 3):
    """n, T and the normal observer's velocity in a gas of unit mass that falls steadily onto a
    black hole of unit mass, in Kerr-Schild coordinates. At the critical radius n = 1."""
    u2 = 1 / (2 * critical)
    cs2 = u2 / (1 - 3 * u2)
    T_c = cs2 / (gamma * (1 - cs2 / (gamma - 1)))

    def bernoulli(n, radius):
        u = u2**0.5 * (critical / radius)**2 / n
        return (1 + gamma / (gamma - 1) * T_c * n**(gamma - 1))**2 * (1 - 2 / radius + u**2)

    def density(radius):
        def excess(n):
            return bernoulli(n, radius) - bernoulli(1, critical)

        lowest = minimize_scalar(excess, bounds=(1e-3, 50), method="bounded",
                                 options={"xatol": 1e-12}).x
        return brentq(excess, *((1e-4, lowest) if radius < critical else (lowest, 1e3)), xtol=1e-14)

    n = np.array([density(radius) for radius in r])
    u, f = -u2**0.5 * (critical / r)**2 / n, 2 / r
    u_t = (1 + (1 + f) * u**2) / (np.sqrt(1 - f + u**2) - f * u)
    return n, T_c * n**(gamma - 1), (1 + f) * u / u_t + f


def gas_shock(x):
    """The steady shock of a gas with gamma = 4/3, mass = 0.1 and eta = 2 P/15 in the frame F2, from
    eps = 1, v = 0.8 and n = 0.1. It has v = 0.6 at x = 0. The unknowns are ln P and the rapidity;
    without conduction, the three constant fluxes give n."""
    (a1, a2), mass, P0, v0 = FRAMES["F2"], 0.1, 0.33, 0.8
    N, J = 0.1 * v0 / np.sqrt(1 - v0**2), (1 + P0) * v0 / (1 - v0**2)
    K = J * v0 + P0

    def state(y):
        """n, and the coefficients of the slopes of y in A, Pi and Q."""
        P, u, gamma = np.exp(y[0]), np.sinh(y[1]), np.cosh(y[1])
        n = 4 * P * N / ((P - K) * u + J * gamma - mass * N)
        w = mass * n + 4 * P
        cs2, ca2, V = 4 / 3 * P / w, w / (mass * n * (w - P) / P + 3 * w), 8 / 45 * P / w
        tau_eps, S = a1 * V / (4 * cs2), np.array([u * P / cs2, w * gamma])
        return n, np.array([tau_eps * S, (V + ca2 * (tau_eps - V / cs2)) * S - [0, V * w * gamma],
                            a2 * V / (4 * cs2) * np.array([gamma * P, w * u])])

    def fluxes(y):
        """Of eps + A, P + Pi and Q, in Ttx, Txx and Ttt."""
        u, gamma = np.sinh(y[1]), np.cosh(y[1])
        return np.array([[u * gamma, u * gamma, u**2 + gamma**2], [u**2, gamma**2, 2 * u * gamma],
                         [gamma**2, u**2, 2 * u * gamma]])

    def perfect(y):
        return np.array([mass * state(y)[0] + 3 * np.exp(y[0]), np.exp(y[0]), 0])

    def slope(_, y):
        return np.linalg.solve(fluxes(y)[:2] @ state(y)[1], [J, K] - fluxes(y)[:2] @ perfect(y))

    start = np.array([np.log(P0), np.arctanh(v0)])
    rates, directions = np.linalg.eig(np.transpose(
        [(slope(0, start + step) - slope(0, start - step)) for step in 1e-6 * np.eye(2)]))
    direction = directions[:, np.argmax(rates)]
    path = solve_ivp(slope, (0, 20), start - 1e-9 * direction / direction[1], dense_output=True,
                     events=lambda _, y: np.tanh(y[1]) - 0.6, **ACCURATE)
    rows = []
    for y in path.sol(np.clip(x + path.t_events[0][0], 0, 20)).T:
        Ttt = fluxes(y)[2] @ (perfect(y) + state(y)[1] @ slope(0, y))
        rows.append([perfect(y)[0], state(y)[0], np.tanh(y[1]), Ttt, J])
    return dict(zip(["eps", "n", "vx", "Ttt", "Ttx"], np.transpose(rows)))
