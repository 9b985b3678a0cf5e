"""Making the shards of a dataset, from new synthetic models or from a folder of them."""

from __future__ import annotations

import multiprocessing
import os
import signal
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import Error
from ..model import find_models, load_without_mesh
from . import dataset, files, samples
from .presets import Settings
from .program import convert_batch
from .progress import Progress

SHARD_SIZE = 250
TWINS = "twins"


@dataclass(frozen=True)
class _Job:
    path: Path
    settings: Settings
    members: list[str]  # files; or with a seed, the numbers of synthetic models
    seed: int | None

    @property
    def header(self) -> files.Header:
        return {"graph": self.settings.graph_options, "members": self.members, "seed": self.seed}


def _sample(path: Path, settings: Settings, has_points: bool) -> samples.Sample:
    model = load_without_mesh(path)
    try:
        known = samples.labels(model)
        model = samples.normalized(model)
        cloud = samples.points_of(model) if has_points else np.zeros((0, 3))
        return samples.describe(model, settings) | known | {"point": cloud.astype(np.float16)}
    except Error as error:
        raise Error(f"{path}: {error}") from None


def _write_pairs(job: _Job, paths: list[Path], failures: list[str]) -> list[str]:
    pairs = []
    for path in paths:
        try:
            model = _sample(path, job.settings, has_points=True)
            pairs.append(
                (model, _sample(path.parent / TWINS / path.name, job.settings, has_points=False))
            )
        except Error as error:
            failures.append(str(error))
    dataset.write_shard(job.path, pairs, job.header)
    return failures


def _make_shard(job: _Job) -> list[str]:
    """Returns why models were left out."""
    if job.seed is None:
        return _write_pairs(job, [Path(name) for name in job.members], [])
    with tempfile.TemporaryDirectory() as folder:
        reader = f"synth:seed={job.seed},first={job.members[0]},count={len(job.members)}"
        lines = convert_batch(["-j1", "-i", reader], Path(folder))
        failures = [f"{each['input']}: {each['cause']}" for each in lines if each["cause"]]
        return _write_pairs(job, list_models(Path(folder)), failures)


def list_models(folder: Path) -> list[Path]:
    """Without twins, and without the sequences that may lie beside the models."""
    return [path for path in find_models(folder) if TWINS not in path.relative_to(folder).parts]


def _jobs(
    folder: Path, settings: Settings, count: int, seed: int, models: Path | None
) -> list[_Job]:
    members = [str(each) for each in (list_models(models)[:count] if models else range(count))]
    if not members:
        raise Error(f"found no model in {models}")
    shares = [members[first : first + SHARD_SIZE] for first in range(0, len(members), SHARD_SIZE)]
    return [
        _Job(folder / f"{number:06}{files.SUFFIX}", settings, share, None if models else seed)
        for number, share in enumerate(shares)
    ]


def _is_done(job: _Job) -> bool:
    """A shard that was the last one, and is to grow, is made again."""
    if not job.path.exists():
        return False
    header = files.read(job.path, dataset.KIND)[1]
    is_alike = all(header[key] == job.header[key] for key in ("graph", "seed"))
    if not is_alike or any(a != b for a, b in zip(header["members"], job.members, strict=False)):
        raise Error(f"{job.path}: it has other data; prepare into another folder")
    return len(header["members"]) >= len(job.members)


def _run(jobs: list[_Job], processes: int) -> Iterator[list[str]]:
    if min(processes, len(jobs)) <= 1:
        yield from map(_make_shard, jobs)
        return
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(processes, context, _end_quietly_at_interrupts) as pool:
        try:
            yield from pool.map(_make_shard, jobs)
        except BrokenProcessPool:
            raise Error("a process was killed; run this again to go on") from None


def _end_quietly_at_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def prepare(
    folder: Path | str,
    settings: Settings,
    count: int,
    *,
    seed: int = 1,
    models: Path | str | None = None,
    processes: int = 0,
    quiet: bool = False,
) -> int:
    """Synthesises `count` models, or takes as many from `models`, where `-i synth` has written
    them. Shards that exist are kept. Returns how many pairs the folder has."""
    folder = Path(folder)
    jobs = _jobs(folder, settings, count, seed, Path(models) if models else None)
    folder.mkdir(parents=True, exist_ok=True)
    left = [job for job in jobs if not _is_done(job)]
    progress = Progress("shards", len(jobs), len(jobs) - len(left), quiet)
    results = _run(left, processes or len(os.sched_getaffinity(0)))
    for done, failures in enumerate(results, len(jobs) - len(left) + 1):
        for failure in failures:
            progress.say(f"left out {failure}")
        progress.show(done)
    return len(dataset.Dataset(folder, settings))
