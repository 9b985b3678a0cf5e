"""The measures of Brep2Seq, and its transfer of labels. Keywords are the options that
`absconv --help metrics` and `absconv --help transfer` list. What does not apply is None."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from ctypes import byref, c_void_p, sizeof
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _structs as c
from . import plugins
from ._library import lib
from ._memory import Owned, Reals, allocated, view
from ._snapshot import OwnedModel
from .errors import UsageError
from .layers import Cloud, Mesh
from .model import Model

__all__ = [
    "accuracy",
    "chamfer_distance",
    "compare_sets",
    "evaluate",
    "iou",
    "summarize",
    "transfer_labels",
    "validity",
]

Scores = dict[str, Any]
Sequence = Mapping[str, Any]  # in the published JSON form
Shape = Model | Cloud | ArrayLike

_VALIDITY = ("valid", "one_solid", "nothing_minimal", "loops_ordered", "loops_simple", "faults")
_ACCURACY = (
    "primitive_operations",
    "primitive_parameters",
    "feature_operations",
    "feature_parameters",
)
_SETS = ("cov", "mmd", "jsd", "clouds", "reference_clouds")


# --- Everything becomes a model of the library ---


def _points_of(given: object) -> Reals:
    if isinstance(given, Cloud):
        return given["points"]
    if isinstance(given, Mesh):
        raise UsageError("a Mesh cannot be measured; give its Model, or save it and load that")
    try:
        points = np.asarray(given, np.float64)
    except (TypeError, ValueError) as error:
        raise UsageError(f"a {type(given).__name__} is neither a model nor points") from error
    if points.shape[1:] != (3,) or len(points) == 0 or not np.isfinite(points).all():
        raise UsageError(f"points must be finite and of the shape (n, 3), and are {points.shape}")
    return points


def _plain(value: Any) -> object:
    """For the numbers of NumPy and PyTorch."""
    if not hasattr(value, "tolist"):
        raise UsageError(f"a {type(value).__name__} has no place in JSON")
    return value.tolist()


def _set_property(model: Owned, key: bytes, value: bytes) -> None:
    allocated(lib.abs_model_set_property(model, key, value))


def _assemble(clouds: Iterable[Reals], **properties: object) -> Owned:
    """With a part for each cloud, or one that is empty. The properties become JSON."""
    model = OwnedModel(lib.abs_model_new())
    for points in clouds:
        cloud = allocated(lib.abs_model_add_part(model, None)).contents.cloud
        cloud.count = len(points)
        values = allocated(lib.abs_cloud_add(byref(cloud), b"points", c.REAL, 3))
        view(model, values, points.shape, np.float64, writable=True)[:] = points
    if not model.record.parts:
        allocated(lib.abs_model_add_part(model, None))
    for key, value in properties.items():
        _set_property(model, key.encode(), json.dumps(value, default=_plain).encode())
    return model


def _model_of(given: Shape | Sequence) -> Owned:
    """A copy that nothing else has seen."""
    if isinstance(given, Model):
        return plugins.copy(given._handle, c.POINTS)
    if isinstance(given, Mapping) and not isinstance(given, Cloud):
        return _assemble([], sequence=dict(given))
    model = _assemble([_points_of(given)])
    _set_property(model, b"unit", b"unknown")  # so that it is taken for that of the other model
    return model


def _attach(model: Owned, reference: Owned) -> Owned:
    """Moves the reference into the model, which is how a stage gets two without a file."""
    parts = reference.record.parts
    for each in reference.record.properties:
        _set_property(model, b"reference." + each.key, each.value)
    _set_property(model, b"reference.parts", b"%d" % len(parts))
    joined = byref(model.record.parts)
    allocated(lib.abs_array_extend(joined, sizeof(c_void_p), parts.items, len(parts)))
    parts.count = 0
    return model


def _score(model: Owned, threads: int, options: plugins.Options) -> Scores:
    spec = plugins._encode(plugins.spec_of("metrics", options))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scores")
        with plugins._context(model.record.warnings, threads) as context:
            plugins._check(context, lib.abs_write(context, spec, model, bytes(path)))
        scores: Scores = json.loads(path.read_bytes())
    return {key: scores[key] for key in scores if key not in ("metrics", "file", "reference")}


def _pick(scores: Scores, keys: Iterable[str]) -> Scores:
    return {key: scores[key] for key in keys}


# --- One model ---


def evaluate(
    model: Shape | Sequence,
    reference: Shape | Sequence | None = None,
    *,
    threads: int = 0,
    **options: Any,
) -> Scores:
    """All scores that the two allow, or those that `with_` lists. A sequence as a dict is built,
    and is invalid if it cannot be."""
    handle = _model_of(model)
    if reference is not None:
        _attach(handle, _model_of(reference))
    return _score(handle, threads, options)


def validity(model: Model | Sequence, **options: Any) -> Scores:
    """`valid`, the four criteria, and `faults`, which says why."""
    return _pick(evaluate(model, with_="validity", **options), _VALIDITY)


def accuracy(predicted: Model | Sequence, reference: Model | Sequence, **options: Any) -> Scores:
    """The shares of the operations and of the parameters that are right. It needs no kernel."""
    for given in (predicted, reference):
        if isinstance(given, Model) and "sequence" not in given.properties:
            raise UsageError(f"{given} was not built from a sequence")
        if isinstance(given, Cloud) or not isinstance(given, Model | Mapping):
            raise UsageError(f"a sequence is a dict or a Model, not a {type(given).__name__}")
    return _pick(evaluate(predicted, reference, with_="accuracy", **options), _ACCURACY)


def iou(model: Model, reference: Model, **options: Any) -> float | None:
    """The volume that their solids share, over the volume that they fill."""
    share = evaluate(model, reference, with_="iou", **options)["iou"]
    return None if share is None else float(share)


def chamfer_distance(model: Shape, reference: Shape, **options: Any) -> float:
    """Models are sampled, and points are taken as they are. Without any, it is infinite."""
    distance = evaluate(model, reference, with_="chamfer", **options)["chamfer"]
    return float("inf" if distance is None else distance)


def transfer_labels(model: Model, reference: Model, *, threads: int = 0, **options: Any) -> Model:
    """The model with the face attributes that it gets from the reference, and with `vote_share`."""
    if not isinstance(model, Model) or not isinstance(reference, Model):
        raise UsageError("labels are transferred between two Models")
    handle = _attach(plugins.copy(model._handle), _model_of(reference))
    return Model(plugins.apply(handle, "transfer", options, threads))


# --- Sets ---


def summarize(scores: Iterable[Scores], **options: Any) -> Scores:
    """Of results of `evaluate`: `models`, and for each score its `mean`, `median` and `count`."""
    members = [{key: each[key] for key in each if key != "points"} for each in scores]
    return _score(_assemble([], scores=members), 1, options)


def _clouds_of(shapes: Iterable[Shape], threads: int, options: dict[str, Any]) -> Iterator[Reals]:
    """A model that could not be built has none."""
    for shape in shapes:
        if not isinstance(shape, Model):
            yield _points_of(shape)
        elif found := evaluate(shape, threads=threads, with_=[], points=True, **options).get(
            "points"
        ):
            yield _points_of(found)


def _set_of(shapes: Iterable[Shape], threads: int, options: dict[str, Any]) -> Owned:
    model = _assemble(_clouds_of(shapes, threads, options), scores=[])
    if not lib.abs_model_layers(model):
        raise UsageError("a set must not be empty")
    return model


def compare_sets(
    generated: Iterable[Shape], reference: Iterable[Shape], *, threads: int = 0, **options: Any
) -> Scores:
    """`cov`, `mmd` and `jsd`. A set may be an array of the shape (clouds, points, 3)."""
    if options.get("only_valid"):
        raise UsageError("only_valid is for scores; leave the invalid models out of the set")
    sets = [_set_of(shapes, threads, options) for shapes in (generated, reference)]
    return _pick(_score(_attach(*sets), threads, options), _SETS)
