"""The periodic grid and the time integration that both theories use."""
from collections.abc import Callable, Sequence

import numpy as np
from scipy.integrate import solve_ivp

Fields = dict[str, np.ndarray]


class Grid:
    """A periodic box, from (start, end, points) for each axis. Arrays are indexed [..., x, y]."""

    def __init__(self, box: Sequence[tuple[float, float, int]]):
        self.box = box
        self.coordinates = np.meshgrid(*(np.linspace(*axis, endpoint=False) for axis in box),
                                       indexing="ij")

    def wavenumbers(self, axis: int) -> np.ndarray:
        start, end, points = self.box[axis]
        return 2 * np.pi * np.fft.rfftfreq(points, (end - start) / points)

    def filtered(self, f: np.ndarray, axis: int, symbol: np.ndarray) -> np.ndarray:
        along = axis - len(self.box)
        return np.fft.irfft(symbol.reshape(-1, *[1] * (-1 - along)) * np.fft.rfft(f, axis=along),
                            self.box[axis][2], axis=along)

    def derivative(self, f: np.ndarray, axis: int) -> np.ndarray:
        """That of the Nyquist mode is imaginary, and so drops out."""
        return self.filtered(f, axis, 1j * self.wavenumbers(axis))

    def damping(self, f: np.ndarray) -> np.ndarray:
        """A rate that acts on the last few modes alone, which aliasing would make grow."""
        return sum(self.filtered(f, axis, k[-1] * (k / k[-1])**36)
                   for axis, k in enumerate(map(self.wavenumbers, range(len(self.box)))))

    def gradient(self, f: np.ndarray) -> np.ndarray:
        return np.stack([self.derivative(f, axis) for axis in range(len(self.box))])

    def divergence(self, flux: np.ndarray) -> np.ndarray:
        return sum(self.derivative(component, axis) for axis, component in enumerate(flux))


def solve_pointwise(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """x[j, ...] such that the sum over j of matrix[i, j, ...] x[j, ...] is right[i, ...]."""
    x = np.linalg.solve(np.moveaxis(matrix, (0, 1), (-2, -1)), np.moveaxis(right, 0, -1)[..., None])
    return np.moveaxis(x[..., 0], -1, 0)


def integrate(rates: Callable[[np.ndarray], np.ndarray], start: np.ndarray,
              times: np.ndarray) -> list[np.ndarray]:
    """The states at `times` of d state/dt = rates(state), from `start` at t = 0."""
    run = solve_ivp(lambda _, y: rates(y.reshape(start.shape)).ravel(), (0, times[-1]),
                    start.ravel(), "DOP853", times, rtol=1e-12, atol=1e-14)
    if not run.success:
        raise RuntimeError(run.message)
    return [y.reshape(start.shape) for y in run.y.T]
