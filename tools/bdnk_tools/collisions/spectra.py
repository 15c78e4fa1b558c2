"""A run's thermal spectra and flow, as spectra.csv, flow.csv, rapidity.csv and a figure."""
from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np

from ..arguments import Arguments, Parser, add_format, interval
from ..errors import Error
from ..figures import style
from ..reader import Array, Run
from ..tables import Row, format_table, write_csv
from .cooper_frye import SPECIES, Emitter, Harmonics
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
    rapidity: list[Row] = field(default_factory=list)  # per species and y, unless boost-invariant
    vectors: list[Row] = field(default_factory=list)   # per species: the complex v_n


def _quadrature(low: float, high: float) -> tuple[Array, Array]:
    """Nodes, and weights of pT dpT. Gauss's rule is in sqrt(pT), since pions peak at low pT."""
    nodes, weights = np.polynomial.legendre.leggauss(GAUSS_POINTS)
    half = (np.sqrt(high) - np.sqrt(low)) / 2
    root = np.sqrt(low) + half * (1 + nodes)
    return root**2, 2 * root**3 * half * weights


def _flow(harmonics: Harmonics, nodes: Array, weights: Array) -> Row:
    total = weights @ harmonics
    return {"dN_dy": float(total[0].real),
            "mean_pT": float((weights * nodes) @ harmonics[:, 0].real / total[0].real),
            **{f"v{n}": float(abs(total[n]) / total[0].real) for n in FLOW_ORDERS}}


@np.errstate(invalid="ignore", divide="ignore")  # an empty surface has no averages
def hadrons(surface: Surface, options: Options) -> Hadrons:
    """v_n is the length of a species' flow vector, and v_n(pT) is measured along that vector."""
    emitter = Emitter(surface, options.shear)
    nodes, weights = _quadrature(*options.pT)
    rapidities = np.zeros(1) if surface.boost_invariant else emitter.rapidities()
    result = Hadrons([], [])
    for species in SPECIES:
        name = {"species": species.name}
        harmonics = emitter.harmonics(species, np.concatenate([nodes, TABLE_PT]), rapidities)
        at_nodes, table = np.split(harmonics[np.argmin(np.abs(rapidities))], [len(nodes)])
        total = weights @ at_nodes
        differential = (table * np.exp(-1j * np.angle(total))).real / table[:, :1].real
        result.flow.append({**name, **_flow(at_nodes, nodes, weights)})
        result.vectors.append({f"v{n}_{part}": float(value / total[0].real) for n in FLOW_ORDERS
                               for part, value in (("re", total[n].real), ("im", total[n].imag))})
        result.spectra.extend(
            {**name, "pT": float(pT), "spectrum": float(row[0].real / (2 * np.pi)),
             **{f"v{n}": float(v[n]) for n in FLOW_ORDERS}}
            for pT, row, v in zip(TABLE_PT, table, differential))
        if not surface.boost_invariant:
            result.rapidity.extend(
                {**name, "y": round(float(y), 12), **_flow(at_y[:len(nodes)], nodes, weights)}
                for y, at_y in zip(rapidities, harmonics))
    return result


def write_tables(directory: Path, result: Hadrons) -> None:
    """The solver knows these files by their names and headers (remove_hadrons)."""
    write_csv(directory / "spectra.csv", result.spectra)
    write_csv(directory / "flow.csv", result.flow)
    if result.rapidity:
        write_csv(directory / "rapidity.csv", result.rapidity)


def spectra(run: Run, options: Options = Options()) -> Hadrons:
    """Also writes the tables into the run's directory."""
    result = hadrons(read_with_warning(run), options)
    write_tables(run.path, result)
    return result


def column_of(rows: Sequence[Row], name: str) -> Array:
    """NaN where the rows lack it."""
    return np.array([row.get(name, np.nan) for row in rows], float)


def label_of(column: str, suffix: str = "") -> str:
    return {"spectrum": r"$dN/(2\pi p_T\,dp_T\,dy)$ [GeV$^{-2}$]", "dN_dy": "$dN/dy$", "y": "$y$",
            "mean_pT": r"$\langle p_T\rangle$ [GeV]", "pT": "$p_T$ [GeV]"}.get(
                column, f"$v_{column[1:]}{suffix}$")


def _curve(axes: Any, rows: Sequence[Row], along: str, column: str, **look: Any) -> None:
    """With bars for any statistical error, and a band for any systematic one."""
    x, values = column_of(rows, along), column_of(rows, column)
    axes.plot(x, values.round(10) if column[0] == "v" else values, **look)  # no round-off
    error, systematic = (column_of(rows, f"{column}_{kind}") for kind in ("error", "systematic"))
    if np.isfinite(error).any():
        axes.errorbar(x, values, error, fmt="none", color=look["color"], linewidth=0.6)
    if np.isfinite(systematic).any():
        axes.fill_between(x, values - systematic, values + systematic, color=look["color"],
                          alpha=0.25, linewidth=0)


def _panels(panels: Sequence[Any], tables: Mapping[str, Sequence[Row]], along: str, first: str,
            suffix: str) -> None:
    for axes, column in zip(panels, (first, "v2", "v3")):
        for dash, (name, rows) in enumerate(tables.items()):
            for colour, species in enumerate(SPECIES):
                legend = f"${species.symbol}$ {style.literal(name)}"
                _curve(axes, [row for row in rows if row["species"] == species.name], along, column,
                       label=legend if dash == 0 or colour == 0 else None,
                       **style.line_style(colour, dash))
        axes.set(xlabel=label_of(along), ylabel=label_of(column, suffix))


def figure(tables: Mapping[str, Sequence[Row]], suffix: str = "",
           rapidity: Sequence[Row] = ()) -> Any:
    """Spectra, v2 and v3 against pT: a colour for each species, and a dash for each table. A second
    row has dN/dy, v2 and v3 against rapidity."""
    result, grid = style.panels(2 if rapidity else 1, 3)
    _panels(grid[0], tables, "pT", "spectrum", suffix)
    for axes in grid[0]:
        axes.set_xlim(0, TABLE_PT[-1])
    if rapidity:
        _panels(grid[1], {"": rapidity}, "y", "dN_dy", suffix)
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
    style.save(figure({"": result.spectra}, rapidity=result.rapidity),
               arguments.run / f"spectra.{arguments.format}")
