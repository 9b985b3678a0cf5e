"""Reading STEP without the kernel: beside OpenCASCADE, beside memchr, and as files grow."""

import filecmp
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median

import step_models
from batches import on
from measuring import Bench, Cost, Figure

TIMER = "bench/time-step"
LARGE_SIZE = 300_000_000


def against_import(bench: Bench, files: list[Path]) -> Figure:
    """Processor time in the best of three rounds, on the files that both read by themselves."""
    runs = []
    for file in files:
        ours = bench.ask(TIMER, "import", "1", file)
        theirs = ours and bench.ask("tools/bare-occt", "--time-import", file)
        if theirs:
            runs.append((ours[0][1], theirs[0][0], file.stat().st_size))
    mine, kernels, size = map(sum, zip(*runs, strict=True))
    ratios = [run[1] / run[0] for run in runs]
    detail = (
        f"{kernels:.1f} s / {mine:.2f} s, {size / mine / 1e6:.0f} MB/s, "
        f"{len(runs)} of {len(files)} files; median {median(ratios):.0f}, least {min(ratios):.1f}"
    )
    return Figure("STEP import: speed / OCCT", kernels / mine, 25, detail, at_least=True)


def indexing(bench: Bench, files: list[Path], label: str) -> Iterator[Figure]:
    runs = [
        [file.stat().st_size, *row] for file in files for row in bench.ask(TIMER, "index", file)
    ]
    size, *seconds = map(sum, zip(*runs, strict=True))
    lines, vector, portable = (size / time / 1e6 for time in seconds)
    goal, detail = round(min(500, lines / 4)), f"memchr: {lines:.0f} MB/s"
    yield Figure(f"STEP index of {label}: MB/s", vector, goal, detail, at_least=True)
    yield Figure("  without vector instructions", portable, goal, detail, at_least=True)


def import_cost(bench: Bench, file: Path, threads: int = 1, by_clock: bool = False) -> Cost:
    """The time is that of the import alone, and the memory that of a process that only imports."""
    rows = bench.ask(TIMER, "import", str(threads), file) or sys.exit(f"{file.name} was not read")
    elapsed, worked, megabytes = rows[0]
    return Cost(elapsed if by_clock else worked, megabytes)


def fastest(turns: Sequence[Sequence[Cost]]) -> list[Cost]:
    """Runs vary by more than the margins, so the sides take turns, and the best counts."""
    return [min(costs, key=lambda cost: cost.seconds) for costs in zip(*turns, strict=True)]


def growth_of(
    bench: Bench, write: Callable[[int, Path], None], count: int, what: str
) -> Iterator[Figure]:
    small, large = bench.scratch / "small.step", bench.scratch / "tenfold.step"
    write(count // 10, small)
    write(count, large)
    turns = [(import_cost(bench, small), import_cost(bench, large)) for _ in range(5)]
    few, many = fastest(turns)
    name = f"STEP import, {count:,} / {count // 10:,} {what}:"
    detail = f"{many.seconds * 1e3:.1f} ms / {few.seconds * 1e3:.1f} ms"
    yield Figure(f"{name} time", many.seconds / few.seconds, 12, detail)
    detail = f"{many.megabytes:.0f} MB / {few.megabytes:.0f} MB"
    yield Figure(f"{name} memory", many.megabytes / few.megabytes, 12, detail)


def reading_growth(bench: Bench) -> Iterator[Figure]:
    yield from growth_of(bench, step_models.plate, 3000, "holes")
    yield from growth_of(bench, step_models.gear, 10000, "edges")
    yield from growth_of(bench, step_models.flat_assembly, 10000, "occurrences")


def differing_outputs(bench: Bench, file: Path) -> Figure:
    writer, reader = "h5:version=3,mesh=no", ("-i", "step/step")
    bench.convert(file, writer, *reader, "--threads", "1")
    first = bench.output.rename(bench.scratch / "one-thread.h5")
    bench.convert(file, writer, *reader, "--threads", "2")
    differs = not filecmp.cmp(first, bench.output, shallow=False)
    detail = f"{first.stat().st_size / 1e6:.0f} MB of HDF5"
    first.unlink()
    return Figure("  outputs that differ with two threads", differs, 0, detail)


def large_file(bench: Bench, processors: set[int]) -> Iterator[Figure]:
    file = bench.scratch / "large.step"
    step_models.many_parts(LARGE_SIZE, file)
    yield from indexing(bench, [file], "300 MB")
    with on(set(sorted(processors)[-2:])):
        turns = [[import_cost(bench, file, n, by_clock=True) for n in (1, 2)] for _ in range(3)]
        outputs = differing_outputs(bench, file)
    one, two = fastest(turns)
    peak, size = max(one.megabytes, two.megabytes), file.stat().st_size / 2**20
    detail = f"{one.megabytes:.0f} MB, or {two.megabytes:.0f} MB with two threads / {size:.0f} MB"
    yield Figure("STEP import of 300 MB: peak memory / size", peak / size, 3, detail)
    detail = f"{one.seconds:.2f} s / {two.seconds:.2f} s"
    yield Figure("  speed with two threads", one.seconds / two.seconds, 1.5, detail, at_least=True)
    yield outputs
    file.unlink()
