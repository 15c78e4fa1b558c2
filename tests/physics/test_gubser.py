"""Viscous Gubser flow, from the shipped input and script, against an ODE solution made here."""
import subprocess
import sys

import h5py
import numpy as np
import pytest

from exact import de_sitter_temperature
from harness import ROOT, orders
from problems import temperature_errors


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
