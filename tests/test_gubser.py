"""Viscous Gubser flow, from the shipped input and script, against an ODE solution made here."""
import subprocess
import sys

import h5py
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from harness import ROOT, orders

ALPHA, H, A1 = 10, 0.2, 12.5


def rates(rho, state):
    Th, E = state
    e, th = ALPHA * Th**4, np.tanh(rho)
    return [Th * (Th * (E / e - 1) / (4 * A1 * H) - 2 / 3 * th),
            -8 / 3 * E * th + 16 / 9 * H * e / Th * th**2]


def de_sitter_temperature(rho):
    earlier, later = (solve_ivp(rates, (-2, end), [1, 10], "DOP853", dense_output=True,
                                rtol=1e-12, atol=1e-12).sol for end in (-3, 2))
    return np.where(rho < -2, earlier(np.minimum(rho, -2))[0], later(np.maximum(rho, -2))[0])


def temperature_errors(t, fields, radius):
    r = np.hypot(*np.meshgrid(fields["x"], fields["y"]))
    inside = r <= radius
    rho = np.arcsinh(-(1 - t**2 + r[inside]**2) / (2 * t))
    return np.abs(fields["T"][inside] - de_sitter_temperature(rho) / t)


def test_the_ode_meets_values_from_an_independent_solver():
    known = [2.5196693, 1.0715008]
    assert de_sitter_temperature(np.array([0, 2])) == pytest.approx(known, abs=1e-7)


def test_the_temperature_converges_at_second_order(bdnk, tmp_path):
    start = tmp_path / "start.h5"
    subprocess.run([sys.executable, ROOT / "input" / "gubser.py", start, "--points", "241"],
                   check=True)
    with h5py.File(start) as file:
        assert temperature_errors(1, {name: file[name][...] for name in file}, 5).max() < 1e-8

    run = bdnk.run(ROOT / "input" / "gubser.ini", f"initial.file={start}", "output.every=0.5",
                   "output.fields=T", ranks=2)
    errors = [temperature_errors(1.5, level, 2).mean() for level in run.levels()]
    assert errors[-1] < 1e-4
    assert min(orders(errors)) >= 1.7
