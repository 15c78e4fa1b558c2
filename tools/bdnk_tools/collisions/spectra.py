"""A run's thermal spectra and flow, as spectra.csv, flow.csv and a figure."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np

from ..arguments import Arguments, Parser, add_format, interval
from ..errors import Error
from ..figures import style
from ..reader import Array, Run
from ..tables import Row, format_table, write_csv
from .cooper_frye import SPECIES, Emitter
from .surface import Surface, read_with_warning

FLOW_ORDERS = (2, 3, 4)
TABLE_PT = np.arange(1, 41) / 10  # GeV
GAUSS_POINTS = 20


@dataclass(frozen=True)
class Options:
    shear: bool = False
    pT: tuple[float, float] = (0.0, 4.0)  # the range of the integrals, in GeV

    def __post_init__(self) -> None:
        if not 0 <= self.pT[0] < self.pT[1] <= 10:
            raise Error("--pT needs 0 <= LOW < HIGH <= 10, in GeV")


@dataclass(frozen=True)
class Hadrons:
    flow: list[Row]     # a row per species
    spectra: list[Row]  # a row per species and pT


def _quadrature(low: float, high: float) -> tuple[Array, Array]:
    """Nodes, and weights of pT dpT. Gauss's rule is in sqrt(pT), since pions peak at low pT."""
    nodes, weights = np.polynomial.legendre.leggauss(GAUSS_POINTS)
    half = (np.sqrt(high) - np.sqrt(low)) / 2
    root = np.sqrt(low) + half * (1 + nodes)
    return root**2, 2 * root**3 * half * weights


def hadrons(surface: Surface, options: Options) -> Hadrons:
    """v_n is the length of a species' flow vector, and v_n(pT) is measured along that vector."""
    emitter = Emitter(surface, options.shear)
    nodes, weights = _quadrature(*options.pT)
    result = Hadrons([], [])
    for species in SPECIES:
        at_nodes, table = np.split(emitter.harmonics(species, np.concatenate([nodes, TABLE_PT])),
                                   [len(nodes)])
        total = weights @ at_nodes
        with np.errstate(invalid="ignore", divide="ignore"):  # an empty surface has no averages
            mean_pT = (weights * nodes) @ at_nodes[:, 0].real / total[0].real
            integrated = np.abs(total) / total[0].real
            differential = (table * np.exp(-1j * np.angle(total))).real / table[:, :1].real
        result.flow.append({"species": species.name, "dN_dy": float(total[0].real),
                            "mean_pT": float(mean_pT),
                            **{f"v{n}": float(integrated[n]) for n in FLOW_ORDERS}})
        result.spectra.extend(
            {"species": species.name, "pT": float(pT), "spectrum": float(row[0].real / (2 * np.pi)),
             **{f"v{n}": float(v[n]) for n in FLOW_ORDERS}}
            for pT, row, v in zip(TABLE_PT, table, differential))
    return result


def write_tables(directory: Path, result: Hadrons) -> None:
    write_csv(directory / "spectra.csv", result.spectra)
    write_csv(directory / "flow.csv", result.flow)


def spectra(run: Run, options: Options = Options()) -> Hadrons:
    """Also writes spectra.csv and flow.csv into the run's directory."""
    result = hadrons(read_with_warning(run), options)
    write_tables(run.path, result)
    return result


def figure(tables: Mapping[str, Sequence[Row]], suffix: str = "") -> Any:
    """Spectra, v2 and v3 against pT: a colour for each species, and a dash for each table."""
    result, grid = style.panels(1, 3)
    labels = {"spectrum": r"$dN/(2\pi p_T\,dp_T\,dy)$ [GeV$^{-2}$]",
              "v2": f"$v_2{suffix}$", "v3": f"$v_3{suffix}$"}
    for axes, (column, label) in zip(grid[0], labels.items()):
        for dash, (name, rows) in enumerate(tables.items()):
            for colour, species in enumerate(SPECIES):
                own = [row for row in rows if row["species"] == species.name]
                legend = f"${species.symbol}$ {style.literal(name)}"
                values = np.array([row[column] for row in own])
                axes.plot([row["pT"] for row in own],
                          values if column == "spectrum" else values.round(10),  # no round-off
                          label=legend if dash == 0 or colour == 0 else None,
                          **style.line_style(colour, dash))
        axes.set(xlabel="$p_T$ [GeV]", ylabel=label, xlim=(0, TABLE_PT[-1]))
    if any(row["spectrum"] > 0 for rows in tables.values() for row in rows):
        grid[0, 0].set_yscale("log")
    style.legend(grid[0, 0])
    return result


def add_options(parser: Parser) -> None:
    parser.add_argument("--shear", action="store_true",
                        help="add the shear correction to the thermal distribution")
    parser.add_argument("--pT", type=interval, default=Options.pT, metavar="LOW:HIGH",
                        help="the range of dN/dy, the mean pT and v_n, in GeV (default: 0:4)")
    add_format(parser)


def options_of(arguments: Arguments) -> Options:
    return Options(arguments.shear, arguments.pT)


def define(parser: Parser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run's directory")
    add_options(parser)


def execute(arguments: Arguments) -> None:
    result = spectra(Run(arguments.run), options_of(arguments))
    print(format_table(result.flow))
    style.save(figure({"": result.spectra}), arguments.run / f"spectra.{arguments.format}")
