"""The bdnk-tools command line.

A command is a module with define(parser), which adds its arguments, and execute(arguments), and one
row of COMMANDS. Only the module of the command that was asked for is imported.
"""
from __future__ import annotations

import argparse
import importlib
import signal
import sys
from typing import Sequence

from .errors import Error

COMMANDS = {
    "plot": ("figures.plot", "draw one or more runs, as PNG, PDF or SVG"),
    "animate": ("figures.animate", "make a GIF of the snapshots"),
    "export": ("export", "write snapshots as CSV"),
    "eos": ("eos", "write and plot the equation of state and viscosities of an input"),
    "ladder": ("ladders.join", "join runs whose grids nest into one ladder"),
    "history": ("ladders.history", "give the history's extremes and integrals, with their errors"),
    "blowup": ("ladders.blowup", "fit the time, place and exponent at which a gradient diverges"),
    "modes": ("ladders.modes", "fit the frequencies and damping rates in the history"),
    "refine": ("ladders.refine", "say how many levels and core-hours a wanted error needs"),
    "frames": ("studies.frames", "measure how far a result depends on the frame"),
    "sweep": ("studies.sweep", "run every combination of some keys' values"),
    "threshold": ("studies.threshold", "bisect one key for where a verdict changes"),
    "shock": ("studies.shock", "compute the steady profile of a shock, to overlay or start from"),
    "spectra": ("collisions.spectra", "compute a collision's thermal spectra and flow"),
    "surface": ("collisions.samplers", "write the freeze-out surface for a hadron sampler"),
    "events": ("collisions.events", "run many events to freeze-out, and average them"),
    "paper": ("studies.paper", "reproduce the 14 figures of Clarisse et al."),
    "bench": ("studies.bench", "measure speed, memory, scaling and accuracy"),
}


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bdnk-tools", allow_abbrev=False,
        description="Plots, studies and benchmarks for the bdnk solver.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (_, summary) in COMMANDS.items():
        commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    if not words or words[0] not in COMMANDS:
        return parser.parse_args(words[:1] or ["--help"])  # ends with the help, or with an error
    module = importlib.import_module(f".{COMMANDS[words[0]][0]}", __package__)
    command = commands.choices[words[0]]
    command.set_defaults(action=module.execute)
    module.define(command)
    return command.parse_intermixed_args(words[1:])  # a parser with subcommands cannot


def main(words: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 done or stopped in order, 1 failed, 2 bad input."""
    arguments = _parse(sys.argv[1:] if words is None else words)
    try:
        arguments.action(arguments)
    except (Error, OSError) as error:
        print(f"bdnk-tools: {error}", file=sys.stderr)
        return error.exit_status if isinstance(error, Error) else 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0
