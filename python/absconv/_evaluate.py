"""Calling the library's evaluators with checked arrays."""

from __future__ import annotations

from ctypes import byref

import numpy as np
from numpy.typing import ArrayLike

from . import _structs as c
from ._library import lib
from ._memory import Owned, Reals
from .errors import UsageError

# The values that are no vectors in space.
SURFACE_SHAPES: dict[str, tuple[int, ...]] = {"curvatures": (2,)}
CURVE_SHAPES: dict[str, tuple[int, ...]] = {"curvatures": ()}

# As for the numbers of a B-rep.
LARGEST_PARAMETER = 1e150


def parameters(given: ArrayLike, width: int) -> Reals:
    """A private copy with a row for each place, which another thread cannot change."""
    rows = np.array(given, np.float64, order="C")
    if rows.size == 0 or (rows.ndim <= 1 and width in (1, rows.size)):
        rows = rows.reshape(-1, width)
    if rows.ndim != 2 or rows.shape[1] != width:
        raise UsageError(f"parameters must have the shape (n, {width}), not {rows.shape}")
    if rows.size and not np.abs(rows).max() <= LARGEST_PARAMETER:
        raise UsageError("parameters must be finite numbers, of at most 1e150")
    return rows


def on_surface(evaluator: Owned | int, uv: ArrayLike, *names: str) -> list[Reals]:
    """`names` are members of abs_surface_values."""
    places = parameters(uv, 2)
    results = {name: np.empty((len(places), *SURFACE_SHAPES.get(name, (3,)))) for name in names}
    values = c.abs_surface_values(**{name: each.ctypes.data for name, each in results.items()})
    lib.abs_surface_evaluate(evaluator, places.ctypes.data, len(places), byref(values))
    return [results[name] for name in names]


def on_curve(evaluator: Owned | int, t: ArrayLike, name: str) -> Reals:
    """`name` is a member of abs_curve_values."""
    places = parameters(t, 1)
    result = np.empty((len(places), *CURVE_SHAPES.get(name, (3,))))
    values = c.abs_curve_values(**{name: result.ctypes.data})
    lib.abs_curve_evaluate(evaluator, places.ctypes.data, len(places), byref(values))
    return result


def check_order(order: int) -> int:
    if order not in (0, 1, 2):
        raise UsageError(f"order must be 0, 1 or 2, not {order!r}")
    return int(order)
