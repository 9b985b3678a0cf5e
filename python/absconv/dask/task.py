"""What a Dask worker does: it runs the program on one piece. So a crash of the kernel never reaches
the worker, and running a piece again only finishes it."""

from __future__ import annotations

import errno
import fcntl
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from distributed import get_worker

from .._library import PROGRAM, lib
from ..errors import Error
from .pieces import Piece

SECONDS_BETWEEN_LOOKS = 0.5
LEAST_MEMORY = 4 << 30


@dataclass(frozen=True)
class Job:
    """What all tasks of a run share."""

    arguments: list[str]
    working_folder: Path
    token: Path  # the run goes on while this file exists
    force: bool
    version: bytes

    def report_of(self, number: int) -> Path:
        return self.token.with_name(f"{self.token.stem}-{number:07}.jsonl")


def lock(file: IO[Any], wait: bool) -> bool:
    """As the program locks a report. False if another process has it."""
    try:
        fcntl.lockf(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError as error:  # some file systems have no locks
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def _memory_limit() -> list[str]:
    """The program's own default would take the whole machine for one task's."""
    worker = get_worker()
    share = (worker.memory_manager.memory_limit or 0) // worker.state.nthreads
    return [f"--max-memory={max(share, LEAST_MEMORY)}"] if share else []


def _await(process: subprocess.Popen[bytes], token: Path) -> None:
    while process.poll() is None:
        try:
            process.communicate(timeout=SECONDS_BETWEEN_LOOKS)
        except subprocess.TimeoutExpired:
            if not token.exists():
                process.terminate()


def run_piece(job: Job, number: int, piece: Piece) -> list[str]:
    """Returns the lines that the program printed."""
    if lib.abs_version() != job.version:
        raise Error(
            f"a worker has absconv {lib.abs_version().decode()}, not {job.version.decode()}"
        )
    report = job.report_of(number)
    if not job.token.exists():
        raise Error(f"a worker cannot see {job.token.parent}; all need the same paths to the files")
    command = [str(PROGRAM), "-j1", *_memory_limit(), "--follow-plan", f"--report={report}"]
    command += [f"--shard={piece.shard}/{piece.shards}"]
    if report.exists():
        with open(report, "ab") as earlier:
            lock(earlier, wait=True)  # a worker that was given up for dead may still be at it
        command += [] if job.force else ["--resume"]
    with tempfile.TemporaryFile() as plan, tempfile.TemporaryFile() as printed:
        plan.write(piece.plan)
        plan.seek(0)
        with subprocess.Popen(
            [*command, *job.arguments],
            stdin=plan,
            stdout=subprocess.PIPE,  # to learn of its end at once
            stderr=printed,
            cwd=job.working_folder,
            start_new_session=True,
        ) as process:
            _await(process, job.token)
        printed.seek(0)
        lines = printed.read().decode(errors="replace").splitlines()
    if process.returncode < 0:
        raise InterruptedError(f"the program got signal {-process.returncode}")
    if process.returncode:
        raise Error(lines[-1].removeprefix("absconv: ") if lines else "the program failed")
    return lines
