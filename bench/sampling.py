"""Point clouds beside abs-hdf5, and B-splines beside OpenCASCADE. Both sides have read the model
before the clock starts, and have prepared nothing."""

import csv
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import abs as reference
import numpy as np
from scipy.spatial import KDTree

from measuring import Bench, Figure

BLUE, PLAIN = 8000, 100_000


def learning_sources(
    bench: Bench, corpus: Path, datasets: tuple[str, ...] = ("ABC", "Fusion360Gallery")
) -> list[Path]:
    """The corpus's models from these datasets, or without a corpus the example."""
    if not (corpus / "expected.tsv").exists():
        return [bench.build / "examples/duct.step"]
    with open(corpus / "expected.tsv", encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [corpus / row["file"] for row in rows if row["dataset"] in datasets]


def by_reference(model: Path, count: int, **options: Any) -> tuple[float, list[Any]]:
    parts = reference.read_parts(model)
    start = time.perf_counter()
    clouds, *_ = reference.sample_parts(parts, count, lambda face, uv: face.normal(uv), **options)
    return time.perf_counter() - start, clouds


def plain_seconds(model: Path) -> float:
    """Its fastest way: one draw with no oversampling, scaled up for the points it trims off."""
    seconds, clouds = by_reference(
        model, PLAIN, use_poisson=False, points_ratio=1, force_num_points=False
    )
    return seconds * PLAIN * len(clouds) / sum(map(len, clouds))


def spacing(points: Any) -> float:
    """The mean distance to the nearest neighbour."""
    return float(KDTree(points).query(points, 2)[0][:, 1].mean())


def speed(name: str, ours: list[float], theirs: list[float], limit: float) -> Figure:
    ratios = [other / own for own, other in zip(ours, theirs, strict=True)]
    detail = (
        f"medians {median(theirs):.2f} s / {1e3 * median(ours):.1f} ms, {len(ours)} models; "
        f"in sum {sum(theirs) / sum(ours):.0f}, least {min(ratios):.0f}"
    )
    return Figure(f"{name}: speed / abs-hdf5, median", median(ratios), limit, detail, at_least=True)


def sampling(bench: Bench, models: list[Path]) -> Iterator[Figure]:
    ours, theirs, spacings = [], [], []
    for model in models:
        filters = f"sample:n={BLUE}", f"sample:n={PLAIN},method=random"
        ours.append([line[0] for line in bench.ask("bench/time-filter", model, *filters)])
        seconds, clouds = by_reference(model, BLUE)
        theirs.append([seconds, plain_seconds(model)])
        bench.convert(model, "npz", "-n", str(BLUE))
        with np.load(bench.output) as cloud:
            spacings.append(spacing(cloud["points"][:BLUE]) / spacing(clouds[0]))
    for k, (name, limit) in enumerate(
        [("8,000 blue-noise points", 100), ("100,000 plain points", 50)]
    ):
        yield speed(name, [pair[k] for pair in ours], [pair[k] for pair in theirs], limit)
    detail = f"least {min(spacings):.2f}"
    yield Figure(
        "Blue noise: spacing / abs-hdf5, median", median(spacings), 1, detail, at_least=True
    )


def spline_speed(bench: Bench, models: list[Path]) -> Iterator[Figure]:
    ((faces, ours, theirs),) = bench.ask("tools/time-splines", *models)
    detail = f"{theirs:.3f} s / {ours:.3f} s, {faces:.0f} faces"
    yield Figure("B-spline evaluation: speed / OCCT", theirs / ours, 3, detail, at_least=True)


def sampling_growth(bench: Bench) -> Iterator[Figure]:
    model = bench.unmeshed(bench.build / "examples/duct.step")
    for method, few in [("poisson", BLUE), ("poisson", PLAIN), ("random", PLAIN), ("grid", PLAIN)]:
        filters = [f"sample:n={count},method={method}" for count in (few, 10 * few)]
        times = [line[0] for line in bench.ask("bench/time-filter", model, *filters * 3)]
        short, long = median(times[::2]), median(times[1::2])
        detail = f"{1e3 * long:.1f} ms / {1e3 * short:.1f} ms"
        yield Figure(f"{method}, {10 * few:,} / {few:,} points: time", long / short, 12, detail)
    peak = bench.convert(model, "npz", "-f", f"sample:n={10 * PLAIN},method=random").megabytes
    output = bench.output.stat().st_size / 2**20
    detail = f"{peak:.0f} MB / {output:.0f} MB, the whole process"
    yield Figure("random, 1,000,000 points: memory / output", peak / output, 3, detail)
