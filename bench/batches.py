"""Datasets: what workers gain, what the batch costs, and how its memory grows."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from measuring import Bench, Command, Figure

# The mean of ABC's models, by section 4 of the paper "Better STEP".
ABC_FACES = 236


@contextmanager
def on(processors: set[int]) -> Iterator[None]:
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, processors)
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def empty_output(bench: Bench) -> Path:
    folder = bench.scratch / "batch"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    os.sync()
    return folder


def batch_command(bench: Bench, writer: str, jobs: int, *inputs: str | Path) -> Command:
    places: Command = ["-d", empty_output(bench), "--report", bench.scratch / "report"]
    return [bench.build / ".libs/absconv", "-q", "-o", writer, "-j", str(jobs), *places, *inputs]


def seconds_of(bench: Bench, command: Command) -> float:
    """Inputs may fail, as those of a real dataset do. The report tells."""
    start = time.perf_counter()
    subprocess.run(command, env=bench.environment, stderr=subprocess.DEVNULL, check=False)
    return time.perf_counter() - start


def converted(bench: Bench, least: int) -> list[dict[str, Any]]:
    with open(bench.scratch / "report", encoding="utf-8") as report:
        lines = [line for line in map(json.loads, report) if line["status"] == "ok"]
    return lines if len(lines) >= least else sys.exit(f"only {len(lines)} inputs were converted")


def copies(bench: Bench, sources: list[Path], count: int) -> Path:
    """A folder of links, a thousand to a subfolder."""
    folder = bench.scratch / "copies"
    shutil.rmtree(folder, ignore_errors=True)
    for i in range(count):
        source = sources[i % len(sources)].resolve()
        link = folder / f"{i // 1000:04}" / f"{i:08}{source.suffix}"
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(source)
    return folder


def smallest_model(bench: Bench) -> Path:
    folder = bench.scratch / "fixtures"
    subprocess.run([bench.build / "tools/make-fixtures", folder], check=True)
    return folder / "box.step"


def workers(bench: Bench, files: list[Path], processors: set[int]) -> Figure:
    """The sides take turns, as the first run also pays for memory that the page cache never had."""
    count = max(len(files), 40)
    folder = copies(bench, files, count)
    seconds: dict[int, list[float]] = {1: [], 2: []}
    with on(processors):
        for jobs in (1, 2) * 3:
            seconds[jobs].append(seconds_of(bench, batch_command(bench, "h5", jobs, folder)))
            converted(bench, count * 9 // 10)
    one, two = min(seconds[1]), min(seconds[2])
    detail = f"{one:.1f} s / {two:.1f} s, {count} files, best of 3"
    return Figure("Batch: speed of -j 2 / -j 1", one / two, 1.8, detail, at_least=True)


def overhead(bench: Bench, source: Path) -> Figure:
    """All processes share one core. The models are quick, so that their noise does not hide it."""
    count = 3000
    folder = copies(bench, [bench.unmeshed(source)], count)
    files = sorted(folder.glob("*/*"))
    ours, plain = [], []
    for _ in range(3):
        ours.append(seconds_of(bench, batch_command(bench, "obj", 1, folder)))
        converted(bench, count)
        loop: Command = [bench.build / "bench/.libs/plain-loop", "obj", empty_output(bench), *files]
        plain.append((bench.measure(loop) or sys.exit("plain-loop failed")).seconds)
    detail = f"{min(ours):.2f} s - {min(plain):.2f} s, {count} files, best of 3"
    return Figure("Batch: ms added to a file", 1000 * (min(ours) - min(plain)) / count, 2, detail)


def family_memory(parent: int) -> dict[int, tuple[float, float]]:
    """The present and the peak megabytes of a process and its children."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError, KeyError):
            fields = dict(
                line.split(":", 1) for line in path.read_text(errors="replace").splitlines()
            )
            if parent in (int(fields["Pid"]), int(fields["PPid"])):
                now, peak = (int(fields[key].split()[0]) / 1024 for key in ("VmRSS", "VmHWM"))
                found[int(fields["Pid"])] = (now, peak)
    return found


def memory(bench: Bench, source: Path, count: int, processors: set[int]) -> Iterator[Figure]:
    command = batch_command(bench, "h5:version=3", 2, copies(bench, [source], count))
    samples: dict[int, list[float]] = defaultdict(list)
    peak = 0.0
    with on(processors), subprocess.Popen(command, env=bench.environment) as parent:
        while parent.poll() is None:
            family = family_memory(parent.pid)
            peak = max(peak, family.pop(parent.pid, (0, 0))[1])
            for child, (megabytes, _) in family.items():
                samples[child].append(megabytes)
            time.sleep(0.5)
    converted(bench, count)
    yield Figure(f"Batch of {count:,}: the parent's peak MB", peak, 100, "")
    first = max(max(series[: len(series) // 20 + 2]) for series in samples.values())
    most = max(map(max, samples.values()))
    detail = f"{most:.1f} MB / {first:.1f} MB, {len(samples) - 1} workers in all"
    yield Figure("  a worker's most / that in its first twentieth", most / first, 1.1, detail)


def cost_of_abc(bench: Bench, files: list[Path]) -> Iterator[Figure]:
    """The goal is a CPU day. The published conversion took a CPU year."""
    for version in (2, 3):
        seconds = seconds_of(
            bench,
            batch_command(bench, f"h5:version={version}", 1, copies(bench, files, len(files))),
        )
        lines = converted(bench, len(files) * 9 // 10)
        faces = sum(line["counts"]["faces"] for line in lines)
        size = sum(Path(line["outputs"][0]).stat().st_size for line in lines)
        detail = f"{1000 * seconds / faces:.2f} ms and {size / faces / 1000:.1f} kB a face"
        detail += f", {faces} faces in {len(lines)} files"
        hours = 1e6 * ABC_FACES * seconds / faces / 3600
        yield Figure(f"ABC to {version}.0: core hours, projected", hours, 24, detail)
