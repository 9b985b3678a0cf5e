"""Running a function on each file in a process of its own, which may crash or hang."""

from __future__ import annotations

import multiprocessing
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Generic, TypeVar

Value = TypeVar("Value")


@dataclass
class Failure:
    cause: str


class Worker(Generic[Value]):
    def __init__(self, function: Callable[[Path], Value], path: Path, timeout: float) -> None:
        context = multiprocessing.get_context("fork")
        self.path, self.deadline = path, time.monotonic() + timeout
        self.pipe, far_end = context.Pipe(duplex=False)
        self._process = context.Process(target=lambda: far_end.send(function(path)), daemon=True)
        self._process.start()
        far_end.close()

    def collect(self) -> Value | Failure:
        """Once the pipe is ready, or the deadline has passed."""
        with self.pipe:
            try:
                if self.pipe.poll():
                    value: Value = self.pipe.recv()
                    return value
                self._process.kill()
                return Failure("ran out of time")
            except (EOFError, OSError):
                self._process.join()
                code = self._process.exitcode or 0
                how = signal.Signals(-code).name if code < 0 else f"status {code}"
                return Failure(f"crashed with {how}")
            finally:
                self._process.join()


def run_each(
    function: Callable[[Path], Value], paths: Iterable[Path], jobs: int, timeout: float
) -> Iterator[tuple[Path, Value | Failure]]:
    """The largest files begin first, and results come as they are ready."""
    waiting = sorted(paths, key=lambda path: path.stat().st_size)
    running: dict[Connection, Worker[Value]] = {}
    while waiting or running:
        while waiting and len(running) < jobs:
            worker = Worker(function, waiting.pop(), timeout)
            running[worker.pipe] = worker
        deadline = min(worker.deadline for worker in running.values())
        ready = wait(list(running), max(deadline - time.monotonic(), 0))
        for pipe, worker in list(running.items()):
            if pipe in ready or worker.deadline <= time.monotonic():
                del running[pipe]
                yield worker.path, worker.collect()
