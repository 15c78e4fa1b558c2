"""The steady profile of a planar BDNK shock, from its ordinary differential equation.

In the shock's rest frame J = Ttx and K = Txx are constant. With L = ln T and v = tanh(phi), the
fluid's own energy density, pressure and heat flux are linear in the gradients:

    A = tau_eps w gamma (v L'/cs2 + phi')        E = eps + A
    Q = tau_Q w gamma (L' + v phi')              p = P + cs2 A - (4 eta/3 + zeta) gamma phi'

    J/gamma^2 = (E + p) v + Q (1 + v^2)          K/gamma^2 = E v^2 + p + 2 Q v

That gives (L', phi'). The profile leaves the upstream state along its one unstable direction.
"""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Mapping

import numpy as np

from ..errors import Error
from ..reader import Array

ARRIVAL = 1e-7  # the distance from each end, relative to the jump, at which the profile is cut


@dataclass(frozen=True)
class State:
    """The fluid at one temperature, in powers of GeV."""

    eps: float
    P: float
    cs2: float
    viscosity: float  # 4 eta/3 + zeta
    tau_eps: float
    tau_Q: float


def _scipy() -> Any:
    try:
        import scipy.integrate
        import scipy.interpolate
    except ImportError:
        raise Error("this command needs scipy (apt install python3-scipy, or pip install "
                    "scipy)") from None
    return scipy


class Fluid:
    """Splines through the columns of `bdnk eos`. In logarithms, they are exact for power laws."""

    def __init__(self, columns: Mapping[str, Array]) -> None:
        viscosity = (4 / 3 * columns["eta_over_s"] + columns["zeta_over_s"]) * columns["s"]
        table = np.column_stack([columns["eps"], columns["P"], columns["cs2"], viscosity,
                                 columns["tau_eps"], columns["tau_Q"]])
        if not np.all(table > 0):
            raise Error("a steady profile needs a positive pressure and viscosity")
        spline = _scipy().interpolate.CubicSpline
        self._state = spline(np.log(columns["T"]), np.log(table))
        self._temperature = spline(np.log(columns["eps"]), np.log(columns["T"]))

    def __call__(self, T: float) -> State:
        return State(*np.exp(self._state(np.log(T))))

    def temperature(self, eps: Array) -> Array:
        return np.asarray(np.exp(self._temperature(np.log(eps))))


def _viscous_terms(state: State, v: float) -> Array:
    """The coefficients of gamma L' and gamma phi' in E, p and Q."""
    w = state.eps + state.P
    A = state.tau_eps * w * np.array([v / state.cs2, 1])
    return np.array([A, state.cs2 * A - [0, state.viscosity], state.tau_Q * w * np.array([1, v])])


def _fluxes(v: float) -> Array:
    """The coefficients of E, p and Q in Ttx, Txx and Ttt."""
    return np.array([[v, v, 1 + v**2], [v**2, 1, 2 * v], [1, v**2, 2 * v]]) / (1 - v**2)


def fastest_speed(state: State) -> float:
    """c_plus, at which the equation is singular: no smooth front outruns it."""
    V, cs2 = state.viscosity / (state.eps + state.P), state.cs2
    # The sound modes' dispersion relation at short wavelengths, as a polynomial in c^2.
    squares = np.roots([state.tau_eps * state.tau_Q, -state.tau_eps * (V + 2 * cs2 * state.tau_Q),
                        cs2 * state.tau_Q * (cs2 * state.tau_eps - V)])
    return float(np.sqrt(squares.real.max()))


def jump_speeds(up: State, down: State) -> tuple[float, float]:
    """The speeds at which the fluid enters and leaves the shock, from the jump conditions."""
    product = (down.P - up.P) / (down.eps - up.eps)
    ratio = (down.eps + up.P) / (up.eps + down.P)
    return float(np.sqrt(product * ratio)), float(np.sqrt(product / ratio))


class Profile:
    """The fluid flows towards larger x, and has lost half of its jump in rapidity at x = 0."""

    def __init__(self, fluid: Fluid, T_up: float, T_down: float) -> None:
        self._fluid = fluid
        up = fluid(T_up)
        self.v_up, self.v_down = jump_speeds(up, fluid(T_down))
        self.c_plus = fastest_speed(up)
        if not self.v_up < self.c_plus:
            raise Error(f"there is no smooth profile: the fluid enters the shock at {self.v_up:.4f}"
                        f", and the fastest signal of this frame has c+ = {self.c_plus:.4f}")
        self._constants = _fluxes(self.v_up)[:2] @ [up.eps, up.P, 0]
        self._ends = np.array([[np.log(T_up), np.arctanh(self.v_up)],
                               [np.log(T_down), np.arctanh(self.v_down)]])
        self._integrate()

    def _slope(self, _x: float, y: Array) -> Array:
        state, v = self._fluid(np.exp(y[0])), np.tanh(y[1])
        excess = self._constants - _fluxes(v)[:2] @ [state.eps, state.P, 0]
        matrix = _fluxes(v)[:2] @ _viscous_terms(state, v) * np.cosh(y[1])
        return np.asarray(np.linalg.solve(matrix, excess))

    def _integrate(self) -> None:
        start, end = self._ends
        jump = np.linalg.norm(end - start)
        step = 1e-5 * jump
        rates, directions = np.linalg.eig(np.transpose(
            [(self._slope(0, start + e) - self._slope(0, start - e)) / (2 * step)
             for e in step * np.eye(2)]))
        rate, direction = rates.real.max(), directions[:, np.argmax(rates.real)].real
        direction *= -np.sign(direction[1])  # the fluid slows down

        def arrived(_x: float, y: Array) -> float:
            return float(np.linalg.norm(y - end) - ARRIVAL * jump)

        def halfway(_x: float, y: Array) -> float:
            return float(y[1] - (start[1] + end[1]) / 2)

        arrived.terminal = True  # type: ignore
        length = 1e3 * max(1 / rate, self._fluid(np.exp(start[0])).tau_eps / jump)
        path = _scipy().integrate.solve_ivp(
            self._slope, [0, length], start + ARRIVAL * jump * direction, method="Radau",
            events=[arrived, halfway], dense_output=True, rtol=1e-10, atol=1e-11 * jump)
        if not len(path.t_events[0]):
            raise Error("there is no smooth profile: the solution that leaves the upstream state "
                        "does not reach the downstream one")
        self._path, self._middle = path.sol, path.t_events[1][0]

    def fields(self, x: Array, rapidity: float) -> dict[str, Array]:
        """At the rest frame's x, as seen by one for whom the shock moves at this rapidity."""
        along = x + self._middle
        points = self._path(np.clip(along, 0, self._path.t_max)).T
        points[along <= 0], points[along >= self._path.t_max] = self._ends
        distinct, places = np.unique(points, axis=0, return_inverse=True)
        rows = []
        for y in distinct:
            state, v = self._fluid(np.exp(y[0])), np.tanh(y[1] + rapidity)
            viscous = _viscous_terms(state, np.tanh(y[1])) @ self._slope(0, y) * np.cosh(y[1])
            Ttx, _, Ttt = _fluxes(v) @ (viscous + [state.eps, state.P, 0])
            rows.append([state.eps, v, Ttt, Ttx])
        return dict(zip(("eps", "vx", "Ttt", "Ttx"), np.array(rows)[places.ravel()].T))
