"""What the callbacks of `sample_parts` return, made into a value for each point.

A list of two may be a value for each of two points, or one pair for all. So each answer is held
against the one for the probe: only a value for each point follows their number."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import UsageError

Values = NDArray[Any] | list[Any]


class Channels(list[Values]):
    """Several values for the same points, as in `[normals, degree]`."""


def _length(value: Any) -> int | None:
    is_sized = isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0
    return len(value) if is_sized else None


def _repeat(value: Any, count: int) -> NDArray[Any]:
    try:
        one = np.asarray(value)
    except ValueError:  # ragged
        one = np.empty((), object)
        one[()] = value
    return np.broadcast_to(one, (count, *one.shape))


def spread(value: Any, probed: Any, count: int, probe_size: int) -> Values:
    """For `count` points, given the answers for them and for a probe of another size."""
    lengths = _length(probed), _length(value)
    if lengths == (probe_size, count):
        return list(value) if isinstance(value, list | tuple) else np.asarray(value)
    if lengths[0] != lengths[1]:
        raise UsageError(
            f"a callback must return a value for each point, or one for all; it returned "
            f"{lengths[0] or 'one'} for {probe_size} points, and {lengths[1] or 'one'} for {count}"
        )
    if isinstance(value, list | tuple) and probe_size in map(_length, probed):
        return Channels(
            spread(one, other, count, probe_size) for one, other in zip(value, probed, strict=True)
        )
    return _repeat(value, count)


def join(pieces: Sequence[Values]) -> Values:
    """One array if the rows are alike, and else a list of them."""
    several = [isinstance(piece, Channels) for piece in pieces]
    if any(several):
        if not all(several) or len(set(map(len, pieces))) > 1:
            raise UsageError("a callback must return the same number of values for each entity")
        return Channels(join(channel) for channel in zip(*pieces, strict=True))
    rows = {piece.shape[1:] if isinstance(piece, np.ndarray) else None for piece in pieces}
    if len(rows) == 1 and None not in rows:
        return np.concatenate(pieces)
    return [row for piece in pieces for row in piece]


def none_like(values: Values) -> Values:
    return Channels(map(none_like, values)) if isinstance(values, Channels) else values[:0]
