"""Runs the program `absconv` on a batch. A crash or a hang of the kernel then costs one input."""

from __future__ import annotations

import json
import subprocess
from pathlib import Path
from typing import Any

from .._library import PROGRAM
from ..errors import Error


def convert_batch(arguments: list[str], folder: Path) -> list[dict[str, Any]]:
    """Writes HDF5 files into the folder, and returns the lines of the report."""
    report = folder / "report.jsonl"
    command = [str(PROGRAM), "-q", "-o", "h5:version=3,mesh=no", f"--directory={folder}"]
    result = subprocess.run(
        [*command, f"--report={report}", *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
    )
    if result.returncode not in (0, 1) or not report.exists():
        lines = result.stderr.decode(errors="replace").splitlines() or ["the program failed"]
        raise Error(lines[-1].removeprefix("absconv: "))
    return [json.loads(line) for line in report.read_bytes().splitlines()]
