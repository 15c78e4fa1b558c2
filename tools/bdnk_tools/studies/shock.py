"""The steady profile between a run's two ends: drawn over the run, and written to start from."""
from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arguments import Arguments, Parser, add_format, add_solver, interval, number, solver_of
from ..eos import medium
from ..errors import Error, warn
from ..figures import draw, style
from ..files import write_file
from ..launch.solver import Solver, overridden
from ..reader import Array, Run
from ..snapshot import format_input
from ..tables import write_csv
from ..view import Section, View
from .shock_profile import Fluid, Profile

LEAST_JUMP = 1e-4  # in ln T
MISMATCH = 0.03  # of the jump in rapidity, above which the two ends are not those of one shock


def _fluid(solver: Solver, run: Run, eps_ends: Array, scratch: Path) -> Fluid:
    """The run's own fluid, as the solver evaluates it around these two energy densities."""
    low, high = eps_ends.tolist()
    keys = {key: value for key, value in run.input.items()
            if key.partition(".")[0] in ("constants", "model", "eos")}
    keys.update({"grid.x": "0, 1", "grid.cells": "16", "time.end": "1",
                 "initial.eps": f"{low!r}*(1 - x) + {high!r}*x"})
    source = scratch / "fluid.ini"
    write_file(source, format_input(keys))
    return Fluid(medium(solver, source, []))


def _crossing(x: Array, values: Array, level: float) -> float:
    """Where values that start above the level and end below it first pass it."""
    after = int(np.argmax(values < level))
    return float(np.interp(level, values[[after, after - 1]], x[[after, after - 1]]))


def steady(fluid: Fluid, x: Array, T_ends: Array,
           vx: Array) -> tuple[Profile, float, dict[str, Array]]:
    """The profile between the two ends' temperatures, its speed, and its fields at x.

    The colder end is upstream, and its velocity gives the shock's. The profile is placed so that it
    is halfway, in rapidity, where vx is.
    """
    if not abs(np.log(T_ends[1] / T_ends[0])) > LEAST_JUMP:
        raise Error("the two ends have the same temperature: choose a shock with --range")
    sign = 1 if T_ends[0] < T_ends[1] else -1  # mirrored, if the fluid enters from the right
    along, rapidity = sign * x[::sign], sign * np.arctanh(vx[::sign])
    if not rapidity[0] > rapidity[-1]:
        raise Error("the fluid expands between the two ends: choose a shock with --range")
    profile = Profile(fluid, *T_ends[::sign])
    motion = rapidity[0] - np.arctanh(profile.v_up)
    jump = np.arctanh(profile.v_up) - np.arctanh(profile.v_down)
    if not abs(rapidity[0] - rapidity[-1] - jump) <= MISMATCH * jump:
        raise Error("the two ends are not those of one shock: behind it vx would be "
                    f"{sign * np.tanh(rapidity[0] - jump):.4g}, and it is "
                    f"{vx[::sign][-1]:.4g}. Choose a shock with --range")
    middle = _crossing(along, rapidity, rapidity[0] - jump / 2)
    fields = profile.fields(np.cosh(motion) * (along - middle), motion)
    return profile, sign * np.tanh(motion), {
        name: values[::sign] * (sign if name in ("vx", "Ttx") else 1)
        for name, values in fields.items()}


def _figure(sections: list[Section], fields: dict[str, Array], label: str) -> Any:
    """Of the part in which the profile changes, and as much again on either side."""
    x, eps = sections[0].coordinates["x"], fields["eps"]
    ends = np.abs(eps - eps[[0, -1], None]).min(axis=0)
    front = np.flatnonzero(ends >= min(0.01 * np.ptp(eps), ends.max()))
    margin = max(front[-1] - front[0], 8)
    near = slice(max(front[0] - margin, 0), front[-1] + margin + 1)
    figure, [panels] = style.panels(1, len(sections), width=4.2, height=3.1)
    for axes, section in zip(panels, sections):
        shown = replace(section, coordinates={"x": x[near]}, values=section.values[near])
        draw.line(axes, shown, label=label, **style.line_style(0))
        draw.line(axes, replace(shown, values=fields[section.name][near]), label="steady profile",
                  **style.line_style(1, 1))
        axes.set_title(section.when)
    style.legend(panels[0])
    return figure


def _sections(run: Run, view: View) -> list[Section]:
    snapshot = view.snapshots(run, 1)[0]
    if (snapshot.axes, run.input["model.equations"], run.input["spacetime.metric"],
            run.input.get("grid.coordinates", "cartesian")) != (
            ("x",), "bdnk", "minkowski", "cartesian"):
        raise Error("the steady profile is that of BDNK along x alone, in flat spacetime")
    if "model.baryon_diffusion" in run.input:
        raise Error("the steady profile is that of a fluid without baryons")
    return [view.section(snapshot, name, 1) for name in ("eps", "vx")]


def define(parser: Parser) -> None:
    parser.add_argument("source", type=Path, metavar="RUN|INPUT",
                        help="a run's directory, or an input, whose initial state is then used")
    parser.add_argument("overrides", nargs="*", default=[], metavar="section.key=value",
                        help="for an input")
    parser.add_argument("--time", type=number, metavar="T", help="default: the last snapshot's")
    parser.add_argument("--range", type=lambda text: interval(text.removeprefix("x=")),
                        metavar="x=LOW:HIGH", help="the part that holds one shock (default: all)")
    add_solver(parser, "RUN, or INPUT_shock")
    add_format(parser)
    parser.set_defaults(ranks=None)


def execute(arguments: Arguments) -> None:
    solver, source, overrides = solver_of(arguments), arguments.source, arguments.overrides
    view = View(times=[] if arguments.time is None else [arguments.time],
                ranges={"x": arguments.range} if arguments.range else {})
    is_run = source.is_dir()
    directory = arguments.output or (source if is_run else Path(f"{source.stem}_shock"))
    if is_run and overrides:
        raise Error("a run's keys cannot be changed; give its input instead")
    with tempfile.TemporaryDirectory() as scratch:
        if not is_run:
            solver.run(source, overridden(overrides, "time.max_steps=0", "output.every=1e300",
                                          "output.fields=all"), Path(scratch), quiet=True)
        run = Run(source if is_run else scratch)
        eps, vx = sections = _sections(run, view)
        fluid = _fluid(solver, run, eps.values[[0, -1]], Path(scratch))
    x = eps.coordinates["x"]
    profile, speed, fields = steady(fluid, x, fluid.temperature(eps.values[[0, -1]]), vx.values)

    directory.mkdir(parents=True, exist_ok=True)
    write_csv(directory / "shock.csv", [dict(zip(("x", *fields), row))
                                        for row in np.column_stack([x, *fields.values()]).tolist()])
    print(f"the shock moves at {round(speed, 6) + 0.0:.4g}; the fluid enters it at "
          f"{profile.v_up:.4g} (c+ = {profile.c_plus:.4g}), and leaves at {profile.v_down:.4g}")
    gaps = np.abs(eps.values - fields["eps"]) / np.ptp(eps.values[[0, -1]])
    subject = "run" if is_run else "initial state"
    print(f"in the {subject}, eps differs from the steady profile by up to "
          f"{100 * gaps.max():.2g}% of its jump")
    print(f"wrote {directory / 'shock.csv'}")
    if gaps[[0, -1]].max() > 0.01:
        warn("the profile is wider than the grid")
    style.save(_figure(sections, fields, subject), directory / f"shock.{arguments.format}")
