"""The freeze-out surface in the formats that hadron samplers read."""
from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Iterator

import numpy as np

from ..arguments import Arguments, Parser, number
from ..errors import Error, warn
from ..files import write_file
from ..reader import Array, Run
from ..view import HBAR_C
from .surface import SURFACE_FILE, Elements, Surface, boost, join, read_with_warning

# What iSS must know of a surface. With equation of state 9 it samples UrQMD's hadrons.
MUSIC_INPUT = """\
EOS_to_use 9
Include_Shear_Visc_Yes_1_No_0 1
Include_Bulk_Visc_Yes_1_No_0 1
Include_Rhob_Yes_1_No_0 0
turn_on_baryon_diffusion 0
freeze_surface_in_binary 1
EndOfData
"""
GOLDEN_RATIO = (1 + 5**0.5) / 2


def _zeros(elements: Elements, columns: int) -> Array:
    return np.zeros((len(elements), columns))


def _periods(surface: Surface, reach: float) -> Elements:
    """A surface that repeats in rapidity, over |eta| < reach. An element at either end of that
    range counts by the share of its cell that lies within."""
    axis, elements = surface.repeating, surface.elements
    if not axis:
        return elements
    eta, parts = elements.position[:, 3], []
    centre = axis.low + axis.spacing * (np.floor((eta - axis.low) / axis.spacing) + 0.5)
    for copy in range(int((-reach - eta.max()) // axis.period),
                      int((reach - eta.min()) // axis.period) + 2):
        low, high = (np.clip(centre + copy * axis.period + side * axis.spacing / 2, -reach, reach)
                     for side in (-1, 1))
        share = (high - low) / axis.spacing
        parts.append(replace(elements, position=elements.position + [0, 0, 0, copy * axis.period],
                             normal=elements.normal * share[:, None]).part(share > 1e-9))
    return join(parts)


def _in_milne(surface: Surface, reach: float) -> Elements:
    if surface.milne:
        return _periods(surface, reach)
    t, x, y, z = surface.elements.position.T
    if np.any(t <= np.abs(z)):
        raise Error("this format has Milne coordinates, which need t > |z|; use vhlle")
    eta = np.arctanh(z / t)
    return replace(surface.elements.transformed(boost(-eta)),
                   position=np.column_stack([t / np.cosh(eta), x, y, eta]))


def write_music(surface: Surface, path: Path, reach: float) -> str:
    """34 float32 per element, in powers of fm. dSigma has coordinate components, without tau."""
    e = _in_milne(surface, reach)
    normal = np.column_stack([e.normal[:, :3] / e.position[:, :1], e.normal[:, 3]])
    rows, columns = np.triu_indices(4)
    write_file(path, np.column_stack([
        e.position, normal, e.u, e.eps / HBAR_C, e.T / HBAR_C, _zeros(e, 3), (e.eps + e.P) / e.T,
        e.pi[:, rows, columns] / HBAR_C, e.Pi / HBAR_C, _zeros(e, 5)]).astype("<f4").tobytes())
    settings = path.with_name("music_input")
    if not settings.exists():
        write_file(settings, MUSIC_INPUT)
    elif settings.read_bytes() != MUSIC_INPUT.encode():
        warn(f"{settings} was there already, and is kept. It must have freeze_surface_in_binary 1")
    return f"run iSS with hydro_mode = {1 if surface.boost_invariant else 2}"


def _along_the_beam(elements: Elements, reach: float) -> Elements:
    """A boost-invariant surface over |eta| < reach. Each element has a copy per unit of rapidity,
    and steps of the golden ratio spread neighbouring elements evenly within that unit."""
    copies = int(np.ceil(2 * reach))
    width = 2 * reach / copies
    offsets = np.arange(len(elements)) * GOLDEN_RATIO % 1
    return join([replace(elements, normal=elements.normal * width, position=np.column_stack(
        [elements.position[:, :3], width * (copy + offsets) - reach])) for copy in range(copies)])


def _lines(table: Array) -> Iterator[str]:
    line = " ".join(["%.9g"] * table.shape[1]) + "\n"
    return (line % tuple(row.tolist()) for row in table)


def write_vhlle(surface: Surface, path: Path, reach: float) -> str:
    """27 columns of text, with vectors and tensors in the Cartesian frame of the laboratory."""
    e = (_along_the_beam(surface.elements, reach) if surface.boost_invariant else
         _periods(surface, reach))
    if surface.milne:
        e = e.transformed(boost(e.position[:, 3]))
    rows, columns = np.tril_indices(4)
    write_file(path, _lines(np.column_stack([e.position, e.normal, e.u, e.T, _zeros(e, 3),
                                             e.pi[:, rows, columns], e.Pi])))
    advice = f"hydro_coordinate_system {'tau-eta' if surface.milne else 'cartesian'}"
    if len(e):
        hottest = np.argmax(e.T)
        advice += (f", ecrit {e.eps[hottest]:.4g} and ratio_pressure_energydensity "
                   f"{e.P[hottest] / e.eps[hottest]:.4g}")
    cs2 = f"cs2 {surface.cs2:.4g}" if surface.cs2 > 0 else "the cs2 that `bdnk eos` gives"
    return (f"run smash-hadron-sampler with {advice}. It ignores the viscous stress unless it also "
            f"has shear 1, bulk 1 and {cs2}")


def write_osu(surface: Surface, path: Path) -> str:
    """16 float64 per element. dSigma lacks the factor tau."""
    if not surface.boost_invariant:
        raise Error("the osu format is boost-invariant, and this run varies along z; use music or "
                    "vhlle")
    e = surface.elements
    if np.any(np.abs(e.u[:, 3]) > 1e-9):
        raise Error("the osu format has no vz, and this run has; use music or vhlle")
    rows, columns = np.triu_indices(3)
    write_file(path, np.column_stack([
        e.position[:, :3], e.normal[:, :3] / e.position[:, :1], e.u[:, 1:3] / e.u[:, :1],
        e.pi[:, rows, columns], e.pi[:, 3, 3], e.Pi]).astype("<f8").tobytes())
    if len(e) and e.T.min() < e.T.max():
        warn("the osu format has no temperature, so frzout would sample the corona as if it were "
             "at freeze-out")
    return f"give frzout the temperature {e.T.max(initial=0):.6g} GeV"


def define(parser: Parser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="a run's directory")
    parser.add_argument("--format", required=True, choices=("music", "vhlle", "osu"),
                        help="for iSS, smash-hadron-sampler or frzout")
    parser.add_argument("-o", "--output", type=Path, metavar="PATH",
                        help="default: surface.dat in the run's directory")
    parser.add_argument("--eta", type=number, default=2.0, metavar="MAX",
                        help="a surface that repeats in rapidity, or for vhlle a boost-invariant "
                        "one, covers |eta| < MAX (default: 2)")


def execute(arguments: Arguments) -> None:
    path = arguments.output or arguments.run / "surface.dat"
    if path.is_dir():
        path = path / "surface.dat"
    if path.suffix == ".h5" or path.name == "music_input":
        raise Error(f"-o {path} could replace {SURFACE_FILE} or music_input; try surface.dat")
    if not 0 < arguments.eta <= 10:
        raise Error("--eta must be positive, and at most 10")
    surface = read_with_warning(Run(arguments.run))
    if arguments.format == "osu":
        advice = write_osu(surface, path)
    else:
        write = write_music if arguments.format == "music" else write_vhlle
        advice = write(surface, path, arguments.eta)
    print(f"wrote {path}; {advice}")
