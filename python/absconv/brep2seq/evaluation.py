"""The measures of the paper's tables 2 and 7."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from .. import metrics
from ..errors import Error
from ..metrics import Scores
from ..model import Model, load_without_mesh
from . import search
from .baselines import Baselines
from .inference import Brep2Seq, Reconstruction
from .network import Latents
from .progress import Progress
from .search import Candidate, Search
from .targets import Target
from .tokens import Array

Table = dict[str, Scores]  # a row for each method
Method = Callable[[Target], Search]

MODELS_AT_ONCE = 32
ITSELF = "the input itself"
RECONSTRUCTION = (*metrics._ACCURACY, "valid", "iou", "chamfer", "labels")
GENERATION = ("valid", "cov", "mmd", "jsd")


def _nearest(baselines: Baselines, count: int, target: Target) -> Search:
    return Search(baselines.nearest(target, count), target.closeness, repairs=False)


def methods(
    network: Brep2Seq, decoders: list[str], candidates: int, baselines: Baselines | None
) -> dict[str, Method]:
    """The nearest training model gets as many tries as the network."""
    tries = {candidates: f"best of {candidates}", 1: "once"}
    found: dict[str, Method] = {}
    for decoder in decoders:
        network.check_decoder(decoder)
        for count, words in tries.items():
            found[f"{decoder}, {words}"] = partial(network.plan, candidates=count, decoder=decoder)
    if baselines:
        for count, words in tries.items():
            found[f"nearest training model, {words}"] = partial(_nearest, baselines, count)
        found["commonest sequence"] = lambda _: Search([baselines.commonest], repairs=False)
    return found


def _labels_right(model: Model, rebuilt: Model) -> float:
    labelled = metrics.transfer_labels(model, rebuilt, threads=1)
    truth, guess = (each.attribute("faces", "operation") for each in (model, labelled))
    return float(np.mean(truth == guess))


def _score(target: Target, done: Search) -> Scores:
    """An invalid model has no closeness, as in the paper."""
    found = Reconstruction.of(target, done)
    scores: Scores = {"valid": found.fault is None, "builds": found.tried}
    if found.fault is None:
        scores |= {"iou": found.iou, "chamfer": found.chamfer}
    if "sequence" in target.model.properties:
        scores |= metrics.accuracy(found.sequence, target.model)
        scores["labels"] = _labels_right(target.model, found.model) if found.model else 0.0
    return scores


def _means(rows: list[Scores]) -> Scores:
    """And `counts`, with how many models each is of."""
    keys = (*RECONSTRUCTION, "builds")
    columns = {key: [row[key] for row in rows if row.get(key) is not None] for key in keys}
    means = {key: float(np.mean(values)) if values else None for key, values in columns.items()}
    return means | {"counts": {key: len(values) for key, values in columns.items()}}


def _score_model(target: Target, done: dict[str, Search]) -> Table | Error:
    """The input against itself shows the least Chamfer distance that sampling allows."""
    try:
        itself = metrics.evaluate(target.model, target.model, with_="validity+chamfer", threads=1)
        return {name: _score(target, each) for name, each in done.items()} | {ITSELF: itself}
    except Error as error:
        return error


def _score_files(paths: list[Path], chosen: dict[str, Method]) -> dict[Path, Table | Error]:
    results: dict[Path, Table | Error] = {}
    jobs = {}
    for path in paths:
        try:
            target = Target(load_without_mesh(path))
            jobs[path] = target, {name: plan(target) for name, plan in chosen.items()}
        except Error as error:
            results[path] = error
    search.run([each for _, planned in jobs.values() for each in planned.values()])
    scored = search.in_threads(lambda job: _score_model(*job), jobs.values())
    return results | dict(zip(jobs, scored, strict=True))


def evaluate_reconstruction(
    paths: list[Path], chosen: dict[str, Method], quiet: bool = False
) -> tuple[Table, list[Path], list[str]]:
    """The means; the files that they are of; and why the others are left out, for all methods."""
    results: dict[Path, Table | Error] = {}
    progress = Progress("models", len(paths), quiet=quiet)
    for first in range(0, len(paths), MODELS_AT_ONCE):
        results |= _score_files(paths[first : first + MODELS_AT_ONCE], chosen)
        progress.show(min(first + MODELS_AT_ONCE, len(paths)))
    tables = {path: each for path, each in results.items() if not isinstance(each, Error)}
    refusals = [
        f"{path}: {str(each).removeprefix(f'{path}: ')}"
        for path, each in results.items()
        if path not in tables
    ]
    means = {name: _means([each[name] for each in tables.values()]) for name in (*chosen, ITSELF)}
    return means, list(tables), refusals


def _cloud(model: Model, seed: int) -> Array:
    return np.array(metrics.evaluate(model, with_=[], points=True, seed=seed, threads=1)["points"])


def evaluate_generation(
    paths: list[Path], network: Brep2Seq, latents: Latents, baselines: Baselines | None
) -> Table:
    """The valid ones of generated models, against those of the files."""
    real = search.in_threads(lambda path: _cloud(load_without_mesh(path), 1), paths)

    def row(made: list[Candidate]) -> Scores:
        valid = [each.model for each in made if each.model and not each.fault]
        clouds = search.in_threads(lambda model: _cloud(model, 0), valid)
        scores = metrics.compare_sets(clouds, real) if clouds else {}
        return {key: scores.get(key) for key in GENERATION} | {"valid": len(valid) / len(made)}

    table = {
        "generator, repaired": row(network.decode(latents)),
        "generator, once": row(network.decode(latents, repair=False)),
    }
    if baselines:
        drawn = baselines.draw(len(latents.sum), network.seed)
        table["training models"] = row(search.run_each(drawn, repairs=False))
        table["commonest sequence"] = row(search.run_each([baselines.commonest], repairs=False))
    return table
