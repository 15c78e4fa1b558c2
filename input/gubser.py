#!/usr/bin/env python3
"""Writes viscous Gubser flow as an HDF5 initial.file for gubser.ini. Needs numpy and h5py.

The flow is uniform and at rest on dS3 x R. There, in terms of
the de Sitter time rho, BDNK reduces to two ODEs for the temperature Th and for E = eps + A.
"""
from __future__ import annotations

import argparse
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ALPHA, ETA_OVER_S, A1 = 10.0, 0.2, 12.5  # the fluid of gubser.ini; a1 is that of frame F2
Q = 1.0  # the inverse size, in GeV
RHO_0, STATE_0 = -2.0, (1.0, 10.0)  # Th and E at rho_0; E turns negative below rho = -3.6


def transverse_pressure(rho: Array, Th: Array, E: Array) -> Array:
    return E / 3 - 8 / 9 * ETA_OVER_S * ALPHA * Th**3 * np.tanh(rho)


def rates(rho: Array, state: Array) -> Array:
    Th, E = state
    return np.array([
        Th * (Th * (E / (ALPHA * Th**4) - 1) / (4 * A1 * ETA_OVER_S) - 2 / 3 * np.tanh(rho)),
        -2 * np.tanh(rho) * (E + transverse_pressure(rho, Th, E))])


def de_sitter_state(rho: Array, steps: int = 400) -> Array:
    """Th and E, by classical Runge-Kutta from rho_0 to each distinct rho."""
    targets, inverse = np.unique(rho.round(12), return_inverse=True)
    h = (targets - RHO_0) / steps
    state = np.outer(STATE_0, np.ones_like(targets))
    for step in range(steps):
        now = RHO_0 + step * h
        k1 = rates(now, state)
        k2 = rates(now + h / 2, state + h / 2 * k1)
        k3 = rates(now + h / 2, state + h / 2 * k2)
        k4 = rates(now + h, state + h * k3)
        state = state + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return state[:, inverse.reshape(rho.shape)]


def fields(t: float, x: Array, y: Array) -> dict[str, Array]:
    """The flow in Milne coordinates: rescaled by powers of t, and boosted radially."""
    qt2, qr2 = (Q * t)**2, Q**2 * (x**2 + y**2)
    rho = np.arcsinh(-(1 - qt2 + qr2) / (2 * Q * t))
    Th, E = de_sitter_state(rho)
    P = transverse_pressure(rho, Th, E)
    vx, vy = (2 * Q**2 * t * axis / (1 + qt2 + qr2) for axis in (x, y))
    enthalpy = (E + P) / (1 - vx**2 - vy**2) / t**4  # times gamma^2
    return {"T": Th / t, "vx": vx, "vy": vy,
            "Ttt": enthalpy - P / t**4, "Ttx": enthalpy * vx, "Tty": enthalpy * vy}


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes viscous Gubser flow on [-3, 3]^2.")
    parser.add_argument("file", nargs="?", type=Path, default=Path(__file__).with_suffix(".h5"),
                        help="default: gubser.h5, beside this script")
    parser.add_argument("--points", type=int, default=481, help="per axis (default: 481)")
    arguments = parser.parse_args()
    axis = np.linspace(-3, 3, arguments.points)
    x, y = np.meshgrid(axis, axis)  # indexed [y][x], as bdnk expects
    with h5py.File(arguments.file, "w") as file:
        for name, values in {"x": axis, "y": axis, **fields(1.0, x, y)}.items():
            file[name] = values
    print(f"wrote {arguments.file}")


if __name__ == "__main__":
    main()
