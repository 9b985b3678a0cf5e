"""Who keeps the library's memory alive."""

from __future__ import annotations

import ctypes
import itertools
from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._structs import NUMBER_TYPES, ROWS_EDGES, ROWS_PAIRS, TEXT, VALUE_TYPES, Record, text

Reals = NDArray[np.float64]
T = TypeVar("T")


def allocated(result: T) -> T:
    """For a function whose NULL or false means that memory ran out."""
    if not result:
        raise MemoryError
    return result


class Owned:
    """A pointer that is freed with this object, and stands for it in calls. What it points into
    is kept alive."""

    def __init__(self, pointer: Any, free: Callable[[Any], object], keep: object = None) -> None:
        self._as_parameter_, self._free, self._keep = pointer, free, keep
        allocated(pointer)

    @property
    def record(self) -> Record:
        return self._as_parameter_.contents

    def __del__(self) -> None:
        self._free(self._as_parameter_)

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("this cannot be pickled or copied; its model, part or entity can")


class cached_property(Generic[T]):
    """If two threads compute the value at once, both get the first one, so neither is left with a
    pointer into the other's. That of functools does not promise this, and before Python 3.12 it
    holds one lock for all objects."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            return cast(T, self)
        return cast(T, vars(instance).setdefault(self._compute.__name__, self._compute(instance)))


class _Buffer:
    """The `base` of a view."""

    def __init__(self, owner: object, interface: dict[str, Any]) -> None:
        self._owner, self.__array_interface__ = owner, interface


def view(
    owner: object, pointer: Any, shape: tuple[int, ...], dtype: DTypeLike, writable: bool = False
) -> NDArray[Any]:
    if 0 in shape:
        return np.empty(shape, dtype)
    data = (ctypes.cast(pointer, ctypes.c_void_p).value, not writable)
    interface = {"version": 3, "shape": shape, "typestr": np.dtype(dtype).str, "data": data}
    return np.asarray(_Buffer(owner, interface))


def view_feature(owner: object, graph: Record, feature: Record) -> NDArray[Any]:
    count = graph.edge_count if feature.rows == ROWS_EDGES else graph.face_count
    rows = (count, count) if feature.rows == ROWS_PAIRS else (count,)
    shape = (*rows, *itertools.takewhile(bool, feature.shape))
    return view(owner, feature.values, shape, NUMBER_TYPES[feature.type], writable=True)


def view_values(
    owner: object, record: Record, rows: int, first: int = 0, writable: bool = False
) -> NDArray[Any]:
    """Some rows of a column or an attribute. Text is copied."""
    dtype = np.dtype(VALUE_TYPES[record.type])
    shape = (rows, record.width) if record.width > 1 else (rows,)
    start = record.values + first * record.width * dtype.itemsize
    if record.type != TEXT:
        return view(owner, start, shape, dtype, writable)
    texts = (ctypes.c_char_p * (rows * record.width)).from_address(start)
    return np.array([text(each) for each in texts], object).reshape(shape)
