"""Construction sequences: how well the published ones are rebuilt, and how fast and how alike ours
are synthesised."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy.spatial import KDTree

from measuring import Bench, Figure

NEAR, MOST_POINTS, PROBES = 15, 0.95, 100_000
TIMED, COMPARED = 200, 600


def published(samples: Any, number: int, package: Any) -> dict[str, Any]:
    def operations(kind: str, first: int) -> Iterator[dict[str, Any]]:
        rows = zip(
            samples[f"commands_{kind}"][number], samples[f"args_{kind}"][number], strict=True
        )
        for command, levels in rows:
            if command > 1:
                name = package.sequences.OPERATIONS[first + command - 2]
                pairs = zip(package.sequences.ARGUMENTS[name], levels.tolist(), strict=True)
                yield {"feature_type": name, "param": {key: value for key, value in pairs if key}}

    lists = list(operations("primitive", 0)), list(operations("feature", 5))
    return dict(zip(("principal_primitive", "detail_feature"), lists, strict=True))


def fits(model: Any, grids: Any) -> bool:
    """By points on our solid, which can only make the distances longer."""
    ours = model.sample(PROBES, method="random", edges="all", with_="none").points
    distances = KDTree(ours, balanced_tree=False).query(grids[..., :3][grids[..., 6] > 0])[0]
    return bool(np.mean(distances <= NEAR) >= MOST_POINTS)


def rebuild(samples: Any, package: Any, models: list[Any]) -> Figure:
    starts, tried, passed = samples["face_start"], Counter[str](), Counter[str]()
    for number in range(len(starts) - 1):
        sequence = published(samples, number, package)
        names = {"all"} | {each["feature_type"] for each in sequence["detail_feature"]}
        tried.update(names)
        try:
            models.append(package.sequences.build(sequence))
        except package.Error:
            continue
        if fits(models[-1], samples["face_grid"][starts[number] : starts[number + 1]]):
            passed.update(names)
    features = package.sequences.OPERATIONS[5:]
    detail = f"{passed['all']} of {tried['all']}; {len(models)} were built" + "".join(
        f"\n    {name:<12} {passed[name] / tried[name]:4.0%} of {tried[name]}" for name in features
    )
    share = 100 * passed["all"] / tried["all"]
    return Figure("Published sequences that fit their grids, %", share, 90, detail, at_least=True)


def distributions(models: list[Any]) -> str:
    lists = [json.loads(model.properties["sequence"]) for model in models]
    counts = {name: [len(each[name]) for each in lists] for name in lists[0]}
    counts |= {name: [model.counts[name] for model in models] for name in ("faces", "edges")}
    lines = [f"{k}: {np.percentile(v, [10, 25, 50, 75, 90, 100])}" for k, v in counts.items()]
    for kinds in (
        Counter(face.surface.shape_name for model in models for face in model.faces),
        Counter(edge.curve3d.shape_name for model in models for edge in model.edges),
        Counter(p["feature_type"] for each in lists for p in each["principal_primitive"]),
        Counter(f["feature_type"] for each in lists for f in each["detail_feature"]),
    ):
        lines.append(", ".join(f"{k} {n / kinds.total():.1%}" for k, n in kinds.most_common()))
    return "".join(f"\n    {line}" for line in lines)


def synthesis_rate(bench: Bench, twins: str, *writers: str) -> float:
    spec = f"synth:count={TIMED},seed=1,twins={twins}"
    options = ["-i", spec, *writers, "--force", "-d", str(bench.scratch / "synthetic")]
    cost = bench.measure([bench.build / ".libs/absconv", *options])
    return TIMED / cost.seconds if cost else 0


def sequence_figures(bench: Bench, package: Any, samples: Path) -> Iterator[Figure]:
    rate = synthesis_rate(bench, "no", "-o", "seq")
    stored = synthesis_rate(bench, "yes", "-o", "seq", "-o", "h5:version=3")
    detail = f"{stored:.1f} with twins and layout 3.0"
    ours = [package.sequences.synthesize(number, seed=1) for number in range(COMPARED)]
    yield Figure("Synthetic models a second", rate, 10, detail + distributions(ours), at_least=True)
    if samples.exists():
        models: list[Any] = []
        with h5py.File(samples) as file:
            figure = rebuild({name: file[name][()] for name in file}, package, models)
        figure.detail += distributions(models)
        yield figure
