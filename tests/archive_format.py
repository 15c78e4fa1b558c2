"""Writes formats/VERSION.tar.xz, which test_formats.py reads. Run it once for each new format.

The archive holds small inputs, NAME.ini, each beside its run, NAME/, stopped half way.
"""
import os
import tarfile
import tempfile
from pathlib import Path

import numpy as np

from harness import ROOT, Output, Solver

PULSE = """
[grid]
x = -20, 20
cells = 21
[initial]
eps = 1 + 0.3*exp(-(x/8)^2)
"""
INPUTS = {
    "ladder": PULSE + "[ladder]\nlevels = 3\n",
    "euler": PULSE + "[model]\nequations = euler\n",
    "expanding": PULSE + "vy = 0.1\n[eos]\ntype = hotqcd\n[model]\nzeta_over_s = 0.01*T\n"
                         "[spacetime]\nmetric = flrw\nscale_factor = 1 + 0.05*t\n",
    "tables": "[eos]\ntype = table\nfile = eos.txt\ntemperature_unit = GeV\ndensity_unit = GeV^4\n"
              "[grid]\nx = -20, 20\ncells = 21\nboundary = fixed\n[initial]\nfile = start.txt\n",
    "burgers": "[model]\nequations = burgers\n[grid]\nx = 0, 20\ncells = 24\nboundary = periodic\n"
               "[initial]\nu = 0.4*sin(pi*x/10)\n",
    "plane": "[grid]\nx = 0, 20\ny = 0, 16\ncells = 10, 8\nboundary = periodic\n"
             "[initial]\neps = 1 + 0.1*cos(pi*x/10)\nvx = 0.1*cos(pi*y/8)\n",
    "box": "[grid]\nx = 0, 20\ny = 0, 16\nz = 0, 24\ncells = 5, 4, 6\nboundary = periodic\n"
           "[initial]\neps = 1 + 0.01*cos(pi*x/10 + pi*z/12)\nvx = 0.01*cos(pi*y/8)\n",
    "compact": "[grid]\nx = -12, 12\ny = -10, 10\ncells = 13, 11\n"
               "[initial]\nT = 0.2*exp(-(x/6)^2 - (y/5)^2)\n[scheme]\nformulation = compact\n"
               "[regulator]\nenabled = on\n[freezeout]\nT = 0.1\n",
    "israel_stewart": PULSE + "[model]\nequations = israel_stewart\n",
    "radial": "[grid]\ncoordinates = spherical\nx = 0, 20\ncells = 21\n"
              "[initial]\neps = 1 + 0.3*exp(-(x/8)^2)\n",
    "gas": PULSE + "n = 0.5 + 0.1*sin(x/8)\n[eos]\ntype = ideal_gas\ngamma = 4/3\n"
                   "[model]\neta = 0.1*P\nheat_conductivity = 0.1*P\n",
    "star": "[eos]\ntype = polytrope\n[model]\neta = 0.01*cs2*w\n[spacetime]\nmetric = star\n"
            "[grid]\ncoordinates = spherical\nx = 0, 16\ncells = 65\n"
            "[initial]\nmass = 1.4\nvx = 1e-3*x\n"}
SCHEDULE = "[time]\nend = 6\n[output]\nevery = 6\nseries_every = 1\n"


def write_runs(directory):
    x, T = np.linspace(-20, 20, 41), np.linspace(0.1, 1.2, 100)
    np.savetxt(directory / "start.txt", np.c_[x, 1 + 0.3 * np.exp(-x**2 / 64)], header="x eps")
    np.savetxt(directory / "eos.txt", np.c_[T, 12 * T**4 + T**3, 4 * T**4 + T**3 / 2],
               header="T eps P")
    bdnk = Solver(directory)
    for name, text in INPUTS.items():
        (directory / f"{name}.ini").write_text(text + SCHEDULE)
        bdnk("run", f"{name}.ini")
        half = Output(directory / name).summary["steps"] // 2
        bdnk("run", f"{name}.ini", f"time.max_steps={half}", "--overwrite")
    return Output(directory / name).summary["format_version"]


def main():
    with tempfile.TemporaryDirectory() as directory:
        version = write_runs(Path(directory))
        # "x" refuses to replace an archive: a released one must never change.
        with tarfile.open(ROOT / "tests" / "formats" / f"{version}.tar.xz", "x:xz") as archive:
            for name in sorted(os.listdir(directory)):
                archive.add(Path(directory, name), name)


if __name__ == "__main__":
    main()
