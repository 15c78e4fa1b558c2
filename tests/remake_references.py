"""Remakes the tables of tests/reference/ from the inputs beside them, with the spectral solver."""
import argparse
from pathlib import Path

import numpy as np

from spectral.case import solve

REFERENCE = Path(__file__).resolve().parent / "reference"

# For each case: the collocation points per axis of a check and of the table, and how many of them
# the table keeps. More is not always better: aliasing makes the shortest waves grow from round-off,
# which spoils `viscous` on 1,800 points.
RESOLUTIONS = {
    "gaussian": (600, 900, 300),
    "gaussian_f1": (600, 900, 300),
    "step": (600, 900, 300),
    "viscous": (900, 1200, 300),
    "viscous_dense": (600, 900, 300),
    "moving": (256, 384, 128),
    "nonconformal": (256, 384, 128),
    "thin": (128, 192, 64),
    "israel_stewart": (256, 384, 128),
    "vortex_2d": (32, 48, 16),
    "flow_3d": (16, 24, 8),
    "gas_heat": (128, 256, 128),
    "gas_moving": (384, 512, 128),
    "quark_diffusion": (256, 384, 128),
    "quark_moving": (384, 512, 128),
    "gas_2d": (32, 48, 16),
}
TOLERANCE = 1e-7  # by which a table and its check may differ, in any column


def remake(case: str, directory: Path) -> float:
    """Writes a case's table, and returns the largest difference in eps from its check."""
    source = REFERENCE / f"{case}.ini"
    *points, kept = RESOLUTIONS[case]
    check, table = (solve(source, n, kept) for n in points)
    difference = {name: abs(check[name] - table[name]).max() for name in table}
    for name, size in difference.items():
        if not size < TOLERANCE:
            raise SystemExit(f"{case} has not converged: {name} differs by {size:.0e} between "
                             f"{points[0]} and {points[1]} points")
    error = difference["eps"]
    header = (f"# Continuum solution of {source.name}, from remake_references.py; "
              f"error in eps about {error:.0e} or less.\n{','.join(table)}")
    np.savetxt(directory / f"{case}.csv", np.column_stack(list(table.values())), "%.12g", ",",
               header=header, comments="")
    return error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE",
                        help=f"any of {', '.join(RESOLUTIONS)} (default: all)")
    parser.add_argument("-o", "--output", type=Path, default=REFERENCE, metavar="DIR",
                        help="write the tables here, and not over the present ones")
    arguments = parser.parse_args()
    if unknown := [case for case in arguments.cases if case not in RESOLUTIONS]:
        parser.error(f"no case is called {unknown[0]}; there are {', '.join(RESOLUTIONS)}")
    arguments.output.mkdir(parents=True, exist_ok=True)
    for case in arguments.cases or RESOLUTIONS:
        print(f"{case}: error in eps about {remake(case, arguments.output):.0e}", flush=True)


if __name__ == "__main__":
    main()
