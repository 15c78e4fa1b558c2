"""Runs tasks side by side, each with a log of its own. A worker is a process that takes one task
after another, so what it has computed serves them all. One that crashes loses only its task."""
from __future__ import annotations

import multiprocessing
import os
import signal
import sys
from contextlib import closing, suppress
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

from ..errors import Error, RunFailed
from ..launch.solver import Interrupted
from ..signals import STOP_SIGNALS, handling

Task = Callable[[], Any]


def _attempt(task: Task, log: Path) -> Any:
    try:
        with open(log, "a") as file:
            os.dup2(file.fileno(), 2)  # the solver's messages too
        return task()
    except (Error, OSError) as error:
        with suppress(OSError):  # the log may be on the disk that is full
            print(error, file=sys.stderr)
        return RunFailed(str(error).partition("\n")[0])


def _work(tasks: Sequence[Task], logs: Sequence[Path], pipe: Any, inherited: list[Any]) -> None:
    """Ends when the parent closes the pipe, or ends itself."""
    for other in inherited:
        other.close()
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    sys.stderr = open(2, "w", buffering=1, errors="backslashreplace", closefd=False)
    with suppress(EOFError, ConnectionError, KeyboardInterrupt):
        while True:
            index = pipe.recv()
            pipe.send(_attempt(tasks[index], logs[index]))


class _Pool:
    def __init__(self, tasks: Sequence[Task], logs: Sequence[Path]) -> None:
        self._tasks, self._logs = tasks, logs
        self._processes: dict[Any, Any] = {}  # by their pipes
        self.busy: dict[Any, int] = {}        # the index of each one's task
        self.received: list[int] = []         # signals

    def relay(self, number: int, _frame: Any) -> None:
        self.received.append(number)
        for process in self._processes.values():
            os.kill(process.pid, number)

    def _hire(self) -> Any:
        context = multiprocessing.get_context("fork")
        ours, theirs = context.Pipe()
        process = context.Process(target=_work,
                                  args=(self._tasks, self._logs, theirs, [ours, *self._processes]))
        process.start()
        theirs.close()
        self._processes[ours] = process
        return ours

    def _dismiss(self, pipe: Any) -> None:
        pipe.close()
        self._processes.pop(pipe).join()

    def assign(self, index: int) -> None:
        idle = [pipe for pipe in self._processes if pipe not in self.busy]
        pipe = idle[0] if idle else self._hire()
        self.busy[pipe] = index
        with suppress(ConnectionError):  # collect() reports a worker that has gone
            pipe.send(index)

    def collect(self) -> tuple[int, Any]:
        pipe: Any = wait(list(self.busy))[0]
        index = self.busy.pop(pipe)
        try:
            return index, pipe.recv()
        except (EOFError, ConnectionError):
            self._dismiss(pipe)
            return index, RunFailed("its process ended without a result")

    def close(self) -> None:
        for pipe in list(self._processes):
            self._dismiss(pipe)


def run_all(tasks: Sequence[Task], logs: Sequence[Path], jobs: int) -> Iterator[tuple[int, Any]]:
    """Yields each task's index with its result, or with its Error, as they end. A signal to stop
    goes on to the running tasks, and no more are started."""
    pool, waiting = _Pool(tasks, logs), list(reversed(range(len(tasks))))
    with handling(STOP_SIGNALS, pool.relay), closing(pool):
        while pool.busy or (waiting and not pool.received):
            if waiting and not pool.received and len(pool.busy) < jobs:
                pool.assign(waiting.pop())
                continue
            outcome = pool.collect()
            if not pool.received:
                yield outcome
    if pool.received:
        raise Interrupted(pool.received[0])
