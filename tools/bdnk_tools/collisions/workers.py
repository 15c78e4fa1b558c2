"""Runs tasks side by side, each in a process and with a log of its own, so that one which crashes
takes no other with it."""
from __future__ import annotations

import multiprocessing
import os
import signal
import sys
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

from ..errors import Error, RunFailed
from ..launch.solver import Interrupted
from ..signals import STOP_SIGNALS, handling


def _work(task: Callable[[], Any], log: Path, pipe: Connection) -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    sys.stderr = open(log, "a", buffering=1)
    os.dup2(sys.stderr.fileno(), 2)  # the solver's messages too
    try:
        pipe.send(task())
    except (Error, OSError) as error:
        print(error, file=sys.stderr)
        pipe.send(RunFailed(str(error).partition("\n")[0]))


def _outcome(pipe: Any, process: Any) -> Any:
    with pipe:
        try:
            outcome = pipe.recv()
        except EOFError:
            outcome = RunFailed("its process ended without a result")
    process.join()
    return outcome


def run_all(tasks: Sequence[Callable[[], Any]], logs: Sequence[Path],
            jobs: int) -> Iterator[tuple[int, Any]]:
    """Yields each task's index with its result, or with its Error, as they end. A signal to stop
    goes on to the running tasks, and no more are started."""
    context = multiprocessing.get_context("fork")
    waiting = list(reversed(range(len(tasks))))
    running: dict[Any, tuple[int, Any]] = {}
    received: list[int] = []

    def relay(number: int, _frame: Any) -> None:
        received.append(number)
        for _, process in running.values():
            os.kill(process.pid, number)

    with handling(STOP_SIGNALS, relay):
        while running or (waiting and not received):
            if waiting and not received and len(running) < jobs:
                index = waiting.pop()
                ours, theirs = context.Pipe(duplex=False)
                process = context.Process(target=_work, args=(tasks[index], logs[index], theirs))
                process.start()
                theirs.close()
                running[ours] = index, process
                continue
            pipe = wait(list(running))[0]
            index, process = running.pop(pipe)
            outcome = _outcome(pipe, process)
            if not received:
                yield index, outcome
    if received:
        raise Interrupted(received[0])
