"""Starts the solver, alone or through an MPI launcher. No text passes through a shell."""
from __future__ import annotations

import os
import shlex
import signal
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator, Sequence

from ..errors import Error, RunFailed
from ..signals import STOP_SIGNALS, handling
from ..snapshot import parse_input


class Interrupted(RunFailed):
    """A signal asked for a stop. The solver has been told, and has ended."""

    def __init__(self, number: int) -> None:
        super().__init__(f"stopped by {signal.Signals(number).name}; "
                         "repeat the command to continue")
        self.exit_status = 0 if number == signal.SIGUSR1 else 128 + number


@contextmanager
def _relaying_signals(process: subprocess.Popen[str]) -> Iterator[list[int]]:
    """Passes requests to stop on to the solver, so that it writes a checkpoint, and lists them."""
    received: list[int] = []

    def relay(number: int, _frame: Any) -> None:
        received.append(number)
        process.send_signal(number)

    with handling(STOP_SIGNALS, relay):
        yield received


def overridden(overrides: Sequence[str], *settings: str) -> list[str]:
    """The overrides with these settings in place of any of the same keys: a key may come once."""
    def key(text: str) -> str:
        return text.partition("=")[0].strip().lower()

    return [*(text for text in overrides if key(text) not in map(key, settings)), *settings]


@dataclass(frozen=True)
class Solver:
    program: str
    launcher: str | None = None
    ranks: int | None = None

    def command(self, arguments: Sequence[str]) -> list[str]:
        """LAUNCHER -n RANKS bdnk ARGUMENTS, unless the launcher places {ranks} itself."""
        default = "mpirun" if (self.ranks or 1) > 1 else ""
        try:
            words = shlex.split(default if self.launcher is None else self.launcher)
        except ValueError as error:
            raise Error(f"cannot split the launcher '{self.launcher}': {error}") from error
        if any("{ranks}" in word for word in words):
            words = [word.replace("{ranks}", str(self.ranks or 1)) for word in words]
        elif words and self.ranks:
            words += ["-n", str(self.ranks)]
        elif (self.ranks or 1) > 1:
            raise Error(f"{self.ranks} ranks need a launcher")
        return [*words, self.program, *arguments]

    def call(self, arguments: Sequence[str], quiet: bool = False) -> str:
        """Runs one command and returns its standard output. If quiet, only errors are shown."""
        command = self.command(arguments)
        try:
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                       stderr=subprocess.PIPE if quiet else None,
                                       text=True, errors="replace")
        except OSError as error:
            raise Error(f"cannot start '{command[0]}': {error.strerror}") from error
        with process, _relaying_signals(process) as received:
            output, messages = process.communicate()
        if received:
            raise Interrupted(received[0])
        if process.returncode != 0:
            kind = Error if process.returncode == 2 else RunFailed
            raise kind(f"`{shlex.join(command)}` ended with status {process.returncode}\n"
                       f"{messages or ''}".rstrip())
        return output

    def resolve(self, source: Path, overrides: Sequence[str]) -> dict[str, str]:
        """Validates an input, and returns it with its defaults filled in."""
        return parse_input(self.call(["check", os.path.abspath(source), *overrides], quiet=True))

    def run(self, source: Path, overrides: Sequence[str], directory: Path,
            overwrite: bool = False, quiet: bool = False) -> None:
        self.call(["run", os.path.abspath(source), *overrides, f"output.directory={directory}",
                   *(["--overwrite"] if overwrite else [])], quiet)

    def resume(self, directory: Path, overrides: Sequence[str]) -> None:
        self.call(["resume", os.path.abspath(directory), *overrides])
