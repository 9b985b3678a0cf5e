"""What each subcommand of `absconv-brep2seq` does with its arguments."""

from __future__ import annotations

import json
import math
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch

from .._brep2seq_command import say
from ..errors import Error, ModelWarning, UsageError
from ..model import Model, load, load_without_mesh
from . import evaluation, files, preparing, reports, training
from .baselines import Baselines
from .dataset import Dataset
from .inference import DECODED_AT_ONCE, Brep2Seq, Reconstruction
from .network import Latents
from .presets import PRESETS
from .weights import INCLUDED

DEFAULT_COUNT, ALL = 24_000, 10**9


def _network(given: Namespace) -> Brep2Seq:
    return Brep2Seq(given.weights, device=given.device, seed=given.seed)


@contextmanager
def _about(path: Path) -> Iterator[None]:
    """Errors and warnings in here name the file."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(
            f"{path}: warning: {_bare(message, path)}"
        )
        try:
            yield
        except Error as error:
            raise Error(f"{path}: {_bare(error, path)}") from None


def _bare(message: object, path: Path) -> str:
    return str(message).removeprefix(f"{path}: ")


# --- Outputs ---


def _claim(given: Namespace, outputs: list[Path], inputs: Iterable[Path | None]) -> None:
    """Before any work is done."""
    seen = {path.resolve() for path in inputs if path}
    for path in outputs:
        if path.resolve() in seen:
            raise UsageError(f"{path} is an input, or the output of two")
        if path.exists() and not given.force:
            raise Error(f"{path} exists; use --force to replace it")
        seen.add(path.resolve())


def _write_json(path: Path, content: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    files.write_bytes(path, json.dumps(content, indent=1).encode() + b"\n")


def _write_result(outputs: list[Path], content: dict[str, Any], model: Model | None) -> None:
    """A solid of an earlier run must not pass for this sequence's."""
    _write_json(outputs[0], content)
    if model is None:
        outputs[1].unlink(missing_ok=True)
    else:
        model.save(outputs[1])


def _for_each_input(
    given: Namespace, endings: list[str], work: Callable[[Brep2Seq, Path, list[Path]], bool]
) -> int:
    """One that fails does not stop the others."""
    stems = [Path(path.name.removesuffix(".gz")).stem for path in given.inputs]
    outputs = [
        [(given.directory or path.parent) / f"{stem}.{ending}" for ending in endings]
        for path, stem in zip(given.inputs, stems, strict=True)
    ]
    _claim(given, [path for own in outputs for path in own], given.inputs)
    network, status = _network(given), 0
    for path, own in zip(given.inputs, outputs, strict=True):
        try:
            with _about(path):
                status |= not work(network, path, own)
        except (Error, OSError) as error:
            say(error)
            status = 1
    return status


def _write_decoded(
    given: Namespace, name: str, network: Brep2Seq, latents: Latents, inputs: list[Path | None]
) -> int:
    folder, count = given.directory or Path(), len(latents.sum)
    stems = [folder / f"{name}-{number:0{len(str(count - 1))}}" for number in range(count)]
    outputs = [[stem.with_suffix(".json"), stem.with_suffix(".step")] for stem in stems]
    _claim(given, [path for own in outputs for path in own], inputs)
    status = 0
    for first in range(0, count, DECODED_AT_ONCE):
        rows = slice(first, first + DECODED_AT_ONCE)
        made = network.decode(Latents(latents.primitives[rows], latents.features[rows]))
        for own, each in zip(outputs[rows], made, strict=True):
            with _about(own[1]):
                _write_result(own, each.sequence, each.model)
            print(f"{own[0]}: {reports.summary(each.sequence, each.fault, each.model is not None)}")
            status |= each.model is None
    return status


def _readable(network: Brep2Seq, path: Path) -> Model:
    """Encoded once here, so that a refusal can name its file."""
    with _about(path):
        network.encode(model := load(path))
    return model


# --- The commands ---


def _prepare(given: Namespace) -> int:
    pairs = preparing.prepare(
        given.data,
        PRESETS[given.preset or "small"].changed(dict(given.set)),
        given.count or (ALL if given.models else DEFAULT_COUNT),
        seed=given.seed,
        models=given.models,
        processes=given.jobs,
        quiet=given.quiet,
    )
    print(f"{given.data}: {reports.count(pairs, 'model')} with their twins")
    return 0


def _train(given: Namespace) -> int:
    torch.set_flush_denormal(True)  # which a sure network is full of, and which are slow
    training.train(
        given.data,
        given.run,
        PRESETS.get(given.preset),
        dict(given.set),
        seed=given.seed,
        parts=given.parts,
        start=INCLUDED if given.start == Path("small") else given.start,
        resume=given.resume,
        most_steps=given.stop_after or math.inf,
        device=given.device,
        quiet=given.quiet,
    )
    return 0


def _listed(inputs: list[Path]) -> list[Path]:
    return [
        path
        for each in inputs
        for path in (preparing.list_models(each) if each.is_dir() else [each])
    ]


def _evaluate(given: Namespace) -> int:
    warnings.simplefilter("ignore", ModelWarning)  # bad guesses raise them by the thousand
    paths = _listed(given.inputs)
    _claim(given, [given.json] if given.json else [], paths)
    network = _network(given)
    latents = network.generate(given.generate) if given.generate else None
    baselines = given.baselines and Baselines(Dataset(given.baselines, network.weights.settings))
    decoders = given.decoders or network.decoders
    methods = evaluation.methods(network, decoders, given.candidates, baselines)
    table, taken, refusals = evaluation.evaluate_reconstruction(paths, methods, given.quiet)
    for refusal in refusals:
        say(f"left out {refusal}")
    if not taken:
        raise Error("there is no model to measure")
    if baselines and (known := sum(baselines.has(load_without_mesh(path)) for path in taken)):
        say(f"warning: the training data has {known:,} of these models")
    title = f"Reconstruction of {reports.count(len(taken), 'model')}"
    print(reports.table(title, table, evaluation.RECONSTRUCTION), flush=True)
    figures = {"models": len(taken), "left_out": refusals, "reconstruction": table}
    if latents is not None:
        figures["generation"] = made = evaluation.evaluate_generation(
            taken, network, latents, baselines
        )
        title = f"\nGeneration of {reports.count(given.generate, 'model')}"
        print(reports.table(title, made, evaluation.GENERATION))
    if given.json:
        _write_json(given.json, figures | {"training": network.weights.records})
    return 0


def _with_scores(found: Reconstruction) -> dict[str, Any]:
    scores = {"valid": found.fault is None, "iou": found.iou, "chamfer": found.chamfer}
    return found.sequence | {"scores": scores}


def _reconstruct(given: Namespace) -> int:
    def work(network: Brep2Seq, path: Path, outputs: list[Path]) -> bool:
        found = network.reconstruct(load(path), candidates=given.candidates, decoder=given.decoder)
        _write_result(outputs, _with_scores(found), found.model)
        print(f"{outputs[1] if found.model else outputs[0]}: {reports.closeness(found)}")
        return found.model is not None

    return _for_each_input(given, ["rebuilt.json", "rebuilt.step"], work)


def _recognize(given: Namespace) -> int:
    def work(network: Brep2Seq, path: Path, outputs: list[Path]) -> bool:
        model = load(path)
        found = network.reconstruct(model, candidates=given.candidates)
        labelled = network.recognize(model, found)
        _write_result(outputs, _with_scores(found), labelled)
        print(f"{outputs[1]}: {reports.closeness(found)}")
        print(*reports.operations(labelled, found.sequence), sep="\n")
        return True

    return _for_each_input(given, ["labelled.json", "labelled.h5"], work)


def _interpolate(given: Namespace) -> int:
    network = _network(given)
    first, last = (_readable(network, path) for path in given.inputs)
    if given.swap:
        return _write_decoded(given, "swapped", network, network.swap(first, last), given.inputs)
    between = network.interpolate(first, last, given.steps)
    return _write_decoded(given, "between", network, between, given.inputs)


def _generate(given: Namespace) -> int:
    network = _network(given)
    like = _readable(network, given.like) if given.like else None
    made = network.generate(given.count, like=like)
    return _write_decoded(given, "generated", network, made, [given.like])


COMMANDS = {
    "prepare": _prepare,
    "train": _train,
    "evaluate": _evaluate,
    "reconstruct": _reconstruct,
    "recognize": _recognize,
    "interpolate": _interpolate,
    "generate": _generate,
}


def run(given: Namespace) -> int:
    with warnings.catch_warnings():
        if given.quiet:
            warnings.simplefilter("ignore", ModelWarning)
        try:
            return COMMANDS[given.command](given)
        except torch.cuda.OutOfMemoryError:
            raise Error("the GPU is out of memory; lower the batch, or use --device cpu") from None
