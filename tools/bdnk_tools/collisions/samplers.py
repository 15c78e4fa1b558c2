"""The freeze-out surface in the formats that hadron samplers read."""
from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arguments import Arguments, Parser, number
from ..errors import Error, warn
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


def _in_milne(surface: Surface) -> Elements:
    if surface.milne:
        return surface.elements
    t, x, y, z = surface.elements.position.T
    if np.any(t <= np.abs(z)):
        raise Error("this format has Milne coordinates, which need t > |z|; use vhlle")
    eta = np.arctanh(z / t)
    return replace(surface.elements.transformed(boost(-eta)),
                   position=np.column_stack([t / np.cosh(eta), x, y, eta]))


def write_music(surface: Surface, path: Path) -> str:
    """34 float32 per element, in powers of fm. dSigma has coordinate components, without tau."""
    e = _in_milne(surface)
    normal = np.column_stack([e.normal[:, :3] / e.position[:, :1], e.normal[:, 3]])
    rows, columns = np.triu_indices(4)
    np.column_stack([e.position, normal, e.u, e.eps / HBAR_C, e.T / HBAR_C, _zeros(e, 3),
                     (e.eps + e.P) / e.T, e.pi[:, rows, columns] / HBAR_C, e.Pi / HBAR_C,
                     _zeros(e, 5)]).astype("<f4").tofile(path)
    settings = path.with_name("music_input")
    if not settings.exists():
        settings.write_text(MUSIC_INPUT)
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


def write_vhlle(surface: Surface, path: Path, reach: float) -> str:
    """27 columns of text, with vectors and tensors in the Cartesian frame of the laboratory."""
    e = _along_the_beam(surface.elements, reach) if surface.boost_invariant else surface.elements
    if surface.milne:
        e = e.transformed(boost(e.position[:, 3]))
    rows, columns = np.tril_indices(4)
    with open(path, "w") as file:
        np.savetxt(file, np.column_stack([e.position, e.normal, e.u, e.T, _zeros(e, 3),
                                          e.pi[:, rows, columns], e.Pi]), fmt="%.9g")
    advice = f"hydro_coordinate_system {'tau-eta' if surface.milne else 'cartesian'}"
    if len(e):
        hottest = np.argmax(e.T)
        advice += (f", ecrit {e.eps[hottest]:.4g} and ratio_pressure_energydensity "
                   f"{e.P[hottest] / e.eps[hottest]:.4g}")
    return f"run smash-hadron-sampler with {advice}"


def write_osu(surface: Surface, path: Path) -> str:
    """16 float64 per element. dSigma lacks the factor tau."""
    if not surface.boost_invariant:
        raise Error("the osu format is boost-invariant, and this run has z; use music or vhlle")
    e = surface.elements
    if np.any(np.abs(e.u[:, 3]) > 1e-9):
        raise Error("the osu format has no vz, and this run has; use music or vhlle")
    rows, columns = np.triu_indices(3)
    np.column_stack([e.position[:, :3], e.normal[:, :3] / e.position[:, :1],
                     e.u[:, 1:3] / e.u[:, :1], e.pi[:, rows, columns], e.pi[:, 3, 3],
                     e.Pi]).astype("<f8").tofile(path)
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
                        help="vhlle: a boost-invariant surface covers |eta| < MAX (default: 2)")


def execute(arguments: Arguments) -> None:
    path = arguments.output or arguments.run / "surface.dat"
    if path.is_dir():
        path = path / "surface.dat"
    if path.suffix == ".h5" or path.name == "music_input":
        raise Error(f"-o {path} could replace {SURFACE_FILE} or music_input; try surface.dat")
    if not 0 < arguments.eta <= 10:
        raise Error("--eta must be positive, and at most 10")
    surface = read_with_warning(Run(arguments.run))
    path.parent.mkdir(parents=True, exist_ok=True)
    if arguments.format == "vhlle":
        advice = write_vhlle(surface, path, arguments.eta)
    else:
        advice = (write_music if arguments.format == "music" else write_osu)(surface, path)
    print(f"wrote {path}; {advice}")
