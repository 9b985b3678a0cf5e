"""The tasks' reports. They lie in a hidden folder among the outputs, which every worker can reach,
so that they outlast workers and the client; and end up in one report."""

from __future__ import annotations

import hashlib
import json
import os
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

from .._library import PROGRAM
from ..errors import Error, UsageError
from .task import lock


def call_program(*arguments: str, stdin: IO[bytes] | None = None) -> bytes:
    result = subprocess.run([PROGRAM, *arguments], stdin=stdin, capture_output=True, check=False)
    if result.returncode:
        cause = result.stderr.decode(errors="replace").strip().removeprefix("absconv: ")
        raise (UsageError if result.returncode == 2 else Error)(cause)
    return result.stdout


class Ledger:
    """`purpose` tells runs apart that share an output folder and have no report."""

    def __init__(self, directory: Path, report: Path | None, purpose: str) -> None:
        name = hashlib.sha256(os.fsencode(report.resolve() if report else purpose)).hexdigest()
        self._folder = directory.absolute() / f".absconv-dask-{name[:16]}"
        self._report = report or self._folder / "report"
        self.token = self._folder / f"{secrets.token_hex(8)}.token"

    def open(self, resume: bool) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        self._lock = open(self._folder / "lock", "ab")  # noqa: SIM115
        try:
            if not lock(self._lock, wait=False):
                raise Error(f"another run is doing the same in {self._folder.parent}")
            self._stop_tasks()
            if not resume:
                self._forget_pieces()
            self._merge([], with_report=resume and self._report.exists())
        except BaseException:
            self._lock.close()
            raise
        self.token.touch()

    def close(self, statistics: Sequence[str]) -> dict[str, Any]:
        """Writes the report and these files of statistics, and returns the statistics."""
        with self._lock:
            self._stop_tasks()
            figures = self._folder / "statistics.json"
            printed = self._merge([*statistics, str(figures)], with_report=True)
            print(printed.decode(errors="replace"), end="")
            found: dict[str, Any] = json.loads(figures.read_bytes())
        shutil.rmtree(self._folder, ignore_errors=True)
        return found

    def _stop_tasks(self) -> None:
        for token in self._folder.glob("*.token"):
            token.unlink()

    def _forget_pieces(self) -> None:
        for piece in self._folder.glob("*.jsonl"):
            piece.unlink()

    def _merge(self, statistics: Sequence[str], with_report: bool) -> bytes:
        with tempfile.TemporaryFile() as lines:
            for piece in sorted(self._folder.glob("*.jsonl")):
                with open(piece, "rb+") as file:
                    lock(file, wait=True)  # until its task has stopped
                    lines.writelines(line for line in file if line.endswith(b"\n"))
            lines.seek(0)
            options = [f"--report={self._report}", *(f"--stats={path}" for path in statistics)]
            earlier = [str(self._report)] if with_report else []
            printed = call_program("--summarize", *options, "--", *earlier, "-", stdin=lines)
        self._forget_pieces()
        return printed
