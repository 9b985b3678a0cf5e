"""Running and timing programs, and the figures that come of it."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

Command = list[str | Path]


@dataclass
class Cost:
    seconds: float
    megabytes: float


@dataclass
class Figure:
    name: str
    value: float
    limit: float
    detail: str
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.limit if self.at_least else self.value <= self.limit

    def __str__(self) -> str:
        target = f"{'>=' if self.at_least else '<='} {self.limit}"
        verdict = "ok" if self.met else "MISSED"
        return f"{self.name:<50} {self.value:6.2f}  {target:<8} {verdict:<7} {self.detail}"


class Bench:
    def __init__(self, build: Path, scratch: Path) -> None:
        self.build, self.scratch = build.resolve(), scratch
        self.output = scratch / "out.h5"
        self.environment = os.environ | {"LD_LIBRARY_PATH": str(self.build / "core/.libs")}

    def measure(self, command: Command) -> Cost | None:
        """None if the command fails. GNU time measures, as a child of Python inherits its peak."""
        report = self.scratch / "time"
        start = time.perf_counter()
        result = subprocess.run(
            ["time", "-f", "%M", "-o", report, *command],
            env=self.environment,
            capture_output=True,
            check=False,
        )
        seconds = time.perf_counter() - start
        return None if result.returncode else Cost(seconds, int(report.read_text()) / 1024)

    def command(self, source: Path, writer: str, *options: str) -> Command:
        """Removes the last output, as freeing it is no part of a conversion."""
        self.output.unlink(missing_ok=True)
        # Not through Libtool's wrapper, a shell script that would be measured too.
        return [self.build / ".libs/absconv", *options, "-o", writer, "-O", self.output, source]

    def convert(self, source: Path, writer: str, *options: str) -> Cost:
        cost = self.measure(self.command(source, writer, *options))
        return cost or sys.exit(f"absconv failed on {source}")

    def ask(self, program: str, *arguments: str | Path) -> list[list[float]]:
        """The lines of numbers that a program of the build prints."""
        output = subprocess.check_output([self.build / program, *arguments], text=True)
        return [[float(word) for word in line.split()] for line in output.splitlines()]

    def bare(self, source: Path) -> Cost | None:
        return self.measure([self.build / "tools/bare-occt", source])

    def generated(self, kind: str, count: int, suffix: str = ".step") -> Path:
        """Drilled "blocks" with so many faces in all, or a "sieve" with so many holes."""
        path = self.scratch / f"{kind}{count}{suffix}"
        if not path.exists():
            subprocess.run([self.build / "tools/make-fixtures", kind, str(count), path], check=True)
        return path

    def unmeshed(self, source: Path) -> Path:
        """The model as HDF5, which is quick to read again."""
        self.convert(source, "h5:version=3,mesh=no")
        return self.output.rename(self.scratch / f"{source.stem}.h5")
