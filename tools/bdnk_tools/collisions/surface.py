"""A collision's freeze-out surface, from surface.h5, in GeV and fm."""
from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Sequence

import numpy as np

from ..errors import Error, warn
from ..reader import AXES, Array, Run, _open, _text
from ..snapshot import _stored_input, parse_input
from ..view import HBAR_C

SURFACE_FILE = "surface.h5"
TURNS = 64  # the copies that make up a ring around a cylindrical grid's axis


@dataclass(frozen=True)
class Elements:
    """The first index of each array counts the elements, and the others run over t, x, y and z.

    Components are those of the orthonormal frame of an observer at rest in the grid.
    """

    position: Array  # fm; but in Milne, z is the spacetime rapidity
    normal: Array    # covariant and outward, in fm^3; per unit of z if z is not resolved
    u: Array
    pi: Array        # GeV/fm^3, like Pi, eps and P
    Pi: Array
    eps: Array
    P: Array
    T: Array         # GeV

    def __len__(self) -> int:
        return len(self.T)

    @property
    def volume(self) -> float:
        """The integral of u.dSigma, in fm^3."""
        return float(np.sum(self.u * self.normal))

    def part(self, index: Any) -> Elements:
        return Elements(**{name: values[index] for name, values in vars(self).items()})

    def transformed(self, matrix: Array) -> Elements:
        """With vectors and tensors after a Lorentz transformation, or after one per element."""
        signs = np.array([-1.0, 1, 1, 1])
        return replace(self, u=np.einsum("...ab,...b->...a", matrix, self.u),
                       normal=signs * np.einsum("...ab,...b->...a", matrix, signs * self.normal),
                       pi=matrix @ self.pi @ np.swapaxes(matrix, -1, -2))


def join(parts: Sequence[Elements]) -> Elements:
    return Elements(**{name: np.concatenate([vars(part)[name] for part in parts])
                       for name in vars(parts[0])})


def rotation(angle: Any) -> Array:
    """About the beam."""
    matrix = np.tile(np.eye(4), (*np.shape(angle), 1, 1))
    matrix[..., 1, 1] = matrix[..., 2, 2] = np.cos(angle)
    matrix[..., 2, 1], matrix[..., 1, 2] = np.sin(angle), -np.sin(angle)
    return matrix


def boost(rapidity: Array) -> Array:
    """Along the beam."""
    matrix = np.tile(np.eye(4), (len(rapidity), 1, 1))
    matrix[:, 0, 0] = matrix[:, 3, 3] = np.cosh(rapidity)
    matrix[:, 0, 3] = matrix[:, 3, 0] = np.sinh(rapidity)
    return matrix


def _with_mirror_image(elements: Elements, index: int, plane: float) -> Elements:
    flip = np.where(np.arange(4) == index, -1.0, 1.0)
    position = elements.position * flip + (1 - flip) * plane
    return join([elements, replace(elements.transformed(np.diag(flip)), position=position)])


def _revolved(elements: Elements) -> Elements:
    """From a cylindrical grid, on which each element is a whole ring."""
    sector = replace(elements, normal=elements.normal / TURNS)
    return join([replace(sector.transformed(matrix), position=sector.position @ matrix.T)
                 for matrix in rotation(2 * np.pi * np.arange(TURNS) / TURNS)])


def _read_elements(file: Any, milne: bool) -> Elements:
    def stacked(names: Sequence[str]) -> Array:
        return np.column_stack([file[name][...] for name in names])

    v = stacked(["vx", "vy", "vz"])
    u = np.column_stack([np.ones(len(v)), v]) / np.sqrt(1 - np.sum(v**2, axis=1))[:, None]
    spatial = stacked([f"pi_{min(a, b)}{max(a, b)}" for a in AXES for b in AXES]).reshape(-1, 3, 3)
    transverse = np.concatenate([v[:, None, :], np.tile(np.eye(3), (len(v), 1, 1))], axis=1)
    return Elements(
        position=stacked(["t", *AXES]) * [HBAR_C, HBAR_C, HBAR_C, 1 if milne else HBAR_C],
        normal=stacked([f"dSigma_{a}" for a in ("t", *AXES)]) * HBAR_C**3,
        u=u, pi=transverse @ spatial @ transverse.transpose(0, 2, 1) / HBAR_C**3,
        T=file["T"][...], **{name: file[name][...] / HBAR_C**3 for name in ("Pi", "eps", "P")})


class Axis(NamedTuple):
    """What the solver says of a resolved axis (grid_mirror and grid_period), or NaN."""

    low: float
    high: float
    spacing: float
    mirror: float
    period: float

    @staticmethod
    def read(file: Any, name: str, scale: float) -> Axis:
        return Axis(*(scale * float(file.attrs.get(f"{key}_{name}", np.nan))
                      for key in ("from", "to", "spacing", "mirror", "period")))

    def joins_images(self, positions: Array) -> bool:
        """Whether elements reach an end at which the fluid repeats. A fireball that does not is
        alone, whatever the kind of that end."""
        return self.period > 0 and any(np.any(np.abs(positions - end) < self.spacing)
                                       for end in (self.low, self.high) if end != self.mirror)


def _is_uniform_along_z(elements: Elements) -> bool:
    return bool(np.abs(elements.u[:, 3]).max() < 1e-9
                and np.abs(elements.normal[:, 3]).max() < 1e-9 * np.abs(elements.normal).max())


def _per_unit_z(elements: Elements, z: Axis) -> Elements:
    layer = elements.part(elements.position[:, 3] < z.low + z.spacing)
    return replace(layer, normal=layer.normal / z.spacing, position=layer.position * [1, 1, 1, 0])


def _warn_if_undescribed(file: Any, axes: str) -> None:
    """Before format 3 a file named only the mirrors of axes with one reflecting end."""
    if "input" not in file or f"spacing_{axes[0]}" in file.attrs:
        return
    keys = parse_input(_stored_input(file.filename, file))
    for name in axes:
        kinds = keys.get(f"grid.boundary_{name}", keys.get("grid.boundary", "")).lower()
        if {kind.strip() for kind in kinds.split(",")} in ({"reflecting"}, {"periodic"}):
            warn(f"{file.filename} is from an older version, and does not say what the edges of "
                 f"{name} stand for, so hadrons may be missing. To write it again, remove "
                 "summary.json and resume the run")


@dataclass(frozen=True)
class Surface:
    """All of a collision's surface: the parts that the grid's symmetries left out are filled in."""

    elements: Elements
    milne: bool
    boost_invariant: bool
    gap: str | None  # why the surface is not closed, if it is not
    repeating: Axis | None  # a rapidity axis of which the elements are only a period
    copies: float    # the ratio of an integral over this fluid to that over the grid
    cs2: float       # at freeze-out

    @staticmethod
    def of(run: Run) -> Surface:
        path = run.path / SURFACE_FILE
        if not path.exists():
            raise Error(f"{run.path} has no {SURFACE_FILE}, which a run with freezeout.T or "
                        "freezeout.eps writes when it finishes")
        with _open(path) as file:
            try:
                return Surface._read(file)
            except KeyError as error:
                raise Error(f"{path} is not a freeze-out surface: {error}") from error

    @staticmethod
    def _read(file: Any) -> Surface:
        metric, coordinates, axes = (_text(file.attrs[name])
                                     for name in ("metric", "coordinates", "axes"))
        milne, cylindrical = metric == "milne", coordinates == "cylindrical"
        spanned = axes + "y" * cylindrical + "z" * milne
        if metric not in ("milne", "minkowski") or coordinates == "spherical" \
                or set(spanned) != set(AXES):
            raise Error(f"{file.filename} is on a {coordinates} grid along {', '.join(axes)}, with "
                        f"the metric {metric}. Hadrons need a whole fireball with a beam axis: "
                        "x and y, or a cylindrical radius, in Milne; or these and z, in Milne or "
                        "Minkowski spacetime")
        _warn_if_undescribed(file, axes)
        gap = ("time.end came before all of the fluid froze out" if not file.attrs["complete"] else
               "it reaches the edge of the grid" if file.attrs["reaches_edge"] else None)
        surface = Surface(_read_elements(file, milne), milne, "z" not in axes, gap, None, 1,
                          float(file.attrs.get("cs2", np.nan)))
        for name in axes:
            scale = 1 if milne and name == "z" else HBAR_C
            surface = surface._unfolded(name, Axis.read(file, name, scale))
        return replace(surface, elements=_revolved(surface.elements)) if cylindrical else surface

    def _unfolded(self, name: str, axis: Axis) -> Surface:
        index, elements, copies = 1 + AXES.index(name), self.elements, self.copies
        repeats = axis.joins_images(elements.position[:, index])
        rapidity = self.milne and index == 3
        if repeats and rapidity and _is_uniform_along_z(elements):
            return replace(self, elements=_per_unit_z(elements, axis), boost_invariant=True,
                           copies=copies / (axis.high - axis.low))
        if repeats and not rapidity:
            warn(f"the surface reaches an edge at which the fluid repeats along {name}, so these "
                 "are not the hadrons of a lone fireball, but of the grid"
                 + ("" if np.isnan(axis.mirror) else " and its mirror image"))
        between_walls = repeats and rapidity and axis.period > 1.5 * (axis.high - axis.low)
        plane = axis.low if between_walls and np.isnan(axis.mirror) else axis.mirror
        if not np.isnan(plane):
            elements, copies = _with_mirror_image(elements, index, plane), 2 * copies
        return replace(self, elements=elements, copies=copies,
                       repeating=axis if repeats and rapidity else None)


def read_with_warning(run: Run) -> Surface:
    surface = Surface.of(run)
    if surface.gap:
        warn(f"the surface of {run.path} is open, so hadrons are missing: {surface.gap}")
    return surface
