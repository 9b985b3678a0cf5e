"""The construction sequences of Brep2Seq, as dicts in their published JSON form."""

from __future__ import annotations

import itertools
import json
import operator
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._library import lib
from .errors import Error
from .model import Model, load

ARGUMENT_COUNT = 11

# By the number that the faces' attribute `operation` has: five primitives, and then the features.
OPERATIONS: tuple[str, ...] = tuple(
    name.decode()
    for name in itertools.takewhile(bool, map(lib.abs_operation_name, itertools.count()))
)

# For each operation, the name at each place of the paper's vector; None where it has none.
ARGUMENTS: dict[str, tuple[str | None, ...]] = {
    operation: tuple(
        name.decode() if (name := lib.abs_argument_name(number, place)) else None
        for place in range(ARGUMENT_COUNT)
    )
    for number, operation in enumerate(OPERATIONS)
}


def build(sequence: Mapping[str, Any], *, strict: bool = False) -> Model:
    """The solid. An error names the operation that cannot be built."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sequence.json")
        # JSON has no NaN, and a null gets an error that names its operation.
        plain = json.loads(json.dumps(sequence, default=float), parse_constant=lambda _: None)
        path.write_text(json.dumps(plain))
        try:
            return load(path, "seq", strict=strict)
        except Error as error:
            raise type(error)(str(error).removeprefix(f"{path}: ")) from None


def synthesize(number: int, *, seed: int = 0, twin: bool = False, **options: Any) -> Model:
    """The model that `-i synth` makes under this number, or its twin without features."""
    name = f"{'twins/' if twin else ''}{operator.index(number)}"
    return load(name, "synth", seed=seed, **options)


def sequence_of(model: Model) -> dict[str, Any]:
    if "sequence" not in model.properties:
        raise Error("the model was not built from a sequence")
    found: dict[str, Any] = json.loads(model.properties["sequence"])
    return found
