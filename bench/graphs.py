"""Graphs beside OpenCASCADE. Both sides have read the model before the clock starts, and have
prepared nothing. Each time is that of the processor, in the best of three rounds."""

import time
import timeit
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from binding import built_package
from measuring import Bench, Figure

ABOUT_30_FACES = range(20, 41)


@dataclass
class Times:
    faces: int
    ours: float
    theirs: float


def graph_seconds(model: Any, pairs: bool) -> float:
    """The whole call from Python, up to the arrays."""
    timer = timeit.Timer(lambda: dict(model.graph(pairs=pairs, threads=1)), timer=time.process_time)
    return min(timer.repeat(3, 1))


def share(name: str, times: list[Times], limit: float) -> Figure:
    ratios = [each.ours / each.theirs for each in times]
    ours, theirs = [each.ours for each in times], [each.theirs for each in times]
    detail = (
        f"medians {1e3 * median(ours):.2f} ms / {1e3 * median(theirs):.1f} ms, "
        f"{len(times)} models, {sum(each.faces for each in times)} faces; "
        f"in sum {sum(ours) / sum(theirs):.3f}, worst {max(ratios):.2f}"
    )
    return Figure(f"{name}, median", median(ratios), limit, detail)


def against_kernel(bench: Bench, sources: list[Path]) -> Iterator[Figure]:
    package = built_package(bench)
    grids, pairs = [], []
    for source in [*sources, bench.generated("blocks", 30)]:
        model = package.load(bench.unmeshed(source))
        faces = model.counts["faces"]
        ((importing, gridding),) = bench.ask("tools/bare-occt", "--time-grids", source)
        grids.append(Times(faces, graph_seconds(model, False), gridding))
        if faces in ABOUT_30_FACES:
            pairs.append(Times(faces, graph_seconds(model, True), importing))
    yield share("Graph: time / OCCT's grids", grids, 0.1)
    yield share("Graph with pairs: time / OCCT's import", pairs, 1)
