"""What the commands print."""

from __future__ import annotations

import numpy as np

from ..model import Model
from . import tokens
from .evaluation import Table
from .inference import Reconstruction

HEADINGS = {
    "primitive_operations": "primitives",
    "primitive_parameters": "their params",
    "feature_operations": "features",
    "feature_parameters": "their params",
    "iou": "IoU",
    "chamfer": "CD",
    "cov": "COV",
    "mmd": "MMD",
    "jsd": "JSD",
}


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def summary(sequence: tokens.Sequence, fault: str | None, is_built: bool) -> str:
    primitives, features = (len(sequence[key]) for key in tokens.LISTS)
    verdict = f"{'not valid' if is_built else 'not built'} ({fault})" if fault else "valid"
    return f"{count(primitives, 'primitive')} and {count(features, 'feature')}, {verdict}"


def closeness(found: Reconstruction) -> str:
    parts = [summary(found.sequence, found.fault, found.model is not None)]
    parts += [] if found.iou is None else [f"IoU {found.iou:.1%}"]
    parts += [] if found.chamfer is None else [f"Chamfer distance {found.chamfer:.4f}"]
    return ", ".join(parts) + (f"; the best of {found.tried}" if found.tried > 1 else "")


def operations(labelled: Model, sequence: tokens.Sequence) -> list[str]:
    """A line for each that has faces."""
    makers = labelled.attribute("faces", "operation_index").reshape(-1)
    listed = [each["feature_type"] for key in tokens.LISTS for each in sequence[key]]
    return [
        f"{index:4} {name:<12} faces {' '.join(map(str, np.flatnonzero(makers == index)))}"
        for index, name in enumerate(listed)
        if index in makers
    ]


def table(title: str, rows: Table, columns: tuple[str, ...]) -> str:
    """Without the columns that no row has."""
    keys = [key for key in columns if any(row[key] is not None for row in rows.values())]
    lines = [["", *(HEADINGS.get(key, key) for key in keys)]]
    for name, row in rows.items():
        lines.append(
            [name, *("-" if row[key] is None else f"{100 * row[key]:.2f}" for key in keys)]
        )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for name, *cells in lines
    ]
    return "\n".join([f"{title}, times 100:", *aligned])
