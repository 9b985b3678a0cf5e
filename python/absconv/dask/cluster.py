"""The client's side: plan once, hand the pieces out, and gather the reports."""

from __future__ import annotations

import os
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

from distributed import Client, Future, KilledWorker, LocalCluster, as_completed

from .._library import lib
from ..errors import Error, UsageError
from .ledger import Ledger, call_program
from .pieces import Piece, cut
from .task import Job, run_piece

StrPath = str | os.PathLike[str]

# Dask gives a task up when three workers have died with it. Here no task is to blame for that.
MOST_SUBMISSIONS = 10
SECONDS_BETWEEN_LINES = 10
LOOPBACK = "127.0.0.1:0"


def _local_cluster(workers: int | None) -> LocalCluster:
    """Threads will do, as each task starts a process. So no port takes tasks from other users. Dask
    always serves its status over HTTP, and by default to the whole network."""
    return LocalCluster(
        n_workers=1,
        threads_per_worker=workers or len(os.sched_getaffinity(0)),
        processes=False,
        dashboard_address=LOOPBACK,
        worker_dashboard_address=LOOPBACK,
        scheduler_kwargs={"dashboard": False},
    )


@contextmanager
def _connected(scheduler: Any, workers: int | None) -> Iterator[Client]:
    with ExitStack() as stack:
        if scheduler is None:
            scheduler = stack.enter_context(_local_cluster(workers))
        if isinstance(scheduler, str | os.PathLike) and os.path.isfile(scheduler):
            scheduler = stack.enter_context(
                Client(scheduler_file=os.fspath(scheduler), set_as_default=False)
            )
        elif not isinstance(scheduler, Client):
            scheduler = stack.enter_context(Client(scheduler, set_as_default=False))
        yield scheduler


class Progress:
    def __init__(self, pieces: list[Piece], shown: bool) -> None:
        self._total, self._done = sum(piece.weight for piece in pieces), 0.0
        self._began = self._last = time.monotonic()
        self._shown = shown

    def add(self, piece: Piece, lines: list[str]) -> None:
        self._done += piece.weight
        now = time.monotonic()
        if self._shown and now > self._last + SECONDS_BETWEEN_LINES and self._done:
            left = timedelta(seconds=round((now - self._began) * (self._total / self._done - 1)))
            lines = [*lines, f"absconv: {self._done / self._total:.0%}, {left} left"]
            self._last = now
        sys.stderr.writelines(f"{line}\n" for line in lines)


def _run_pieces(client: Client, job: Job, pieces: list[Piece], progress: Progress) -> None:
    submissions: Counter[int] = Counter()
    waiting: dict[Future[Any], int] = {}
    arrivals = as_completed(loop=client.loop)

    def submit(number: int) -> None:
        submissions[number] += 1
        key = f"absconv-{job.token.stem}-{number}-{submissions[number]}"
        future = client.submit(run_piece, job, number, pieces[number], key=key)
        waiting[future] = number
        arrivals.add(future)

    try:
        for number in range(len(pieces)):
            submit(number)
        for future in arrivals:
            number = waiting.pop(future)
            try:
                progress.add(pieces[number], future.result())
            except (KilledWorker, InterruptedError) as error:
                if submissions[number] == MOST_SUBMISSIONS:
                    raise Error("the workers keep dying; go on with --resume") from error
                submit(number)
            future.release()
    finally:
        for future in waiting:
            future.release()


def _several(value: Any) -> list[Any]:
    is_one = isinstance(value, str | os.PathLike) or not isinstance(value, Iterable)
    return [value] if is_one else list(value)


def _spell_flags(flags: dict[str, Any]) -> list[str]:
    return [
        f"--{name.rstrip('_').replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, values in flags.items()
        for value in _several(values)
        if value is not None and value is not False
    ]


def convert_dataset(
    inputs: StrPath | Iterable[StrPath],
    directory: StrPath,
    *,
    scheduler: Any = None,
    workers: int | None = None,
    report: StrPath | None = None,
    stats: StrPath | Iterable[StrPath] = (),
    resume: bool = False,
    force: bool = False,
    quiet: bool = False,
    arguments: Sequence[str] = (),
    **flags: Any,
) -> dict[str, Any]:
    """Converts files, folders and archives into `directory`, and returns the statistics as
    `--stats` writes them in JSON. Inputs that fail are counted there, and raise nothing.

    `scheduler` is an address, a scheduler file, a cluster or a `Client`. Without one, a local
    cluster converts `workers` inputs at a time. All workers need absconv, and the same paths.

    Other keywords are the long options of `absconv`, as in `to="h5:version=3", timeout="2m"`,
    with a list for one that repeats. `arguments` go to it as they are.
    """
    if scheduler is not None and workers is not None:
        raise UsageError("workers is for a local cluster; a scheduler has its own")
    if workers is not None and workers < 1:
        raise UsageError(f"workers must be at least 1, not {workers}")
    if "shard" in flags or any(word.partition("=")[0] == "--shard" for word in arguments):
        raise UsageError("Dask shares the inputs out by itself; leave out --shard")
    if "filters" in flags:  # as for absconv.convert
        flags["filter"] = flags.pop("filters")
    settings = {"directory": directory, "resume": resume, "force": force, "quiet": quiet}
    common, paths = _spell_flags(settings | flags), [os.fspath(path) for path in _several(inputs)]
    statistics = [os.fspath(path) for path in _several(stats)]
    checked = _spell_flags({"stats": statistics, "report": report})
    named = ["--", *paths] if paths else []
    pieces = cut(call_program("--make-plan", *checked, *common, *arguments, *named))
    purpose = repr((_spell_flags(flags), arguments, paths))
    ledger = Ledger(Path(directory), None if report is None else Path(report), purpose)
    job = Job([*common, *arguments], Path.cwd(), ledger.token, force, lib.abs_version())
    with _connected(scheduler, workers) as client:
        ledger.open(resume)
        try:
            _run_pieces(client, job, pieces, Progress(pieces, not quiet))
        except BaseException:
            ledger.close([])
            raise
        found = ledger.close(statistics)
    if sum(found["inputs"].values()) == found["inputs"]["ignored"]:
        raise Error("found no model to convert")
    return found
