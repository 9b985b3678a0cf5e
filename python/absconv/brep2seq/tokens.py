"""Sequences as arrays: a type and eleven levels for each operation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import Error
from ..sequences import ARGUMENT_COUNT, ARGUMENTS, OPERATIONS

Sequence = dict[str, Any]  # in the published JSON form
Array = NDArray[Any]

LISTS = ("principal_primitive", "detail_feature")
FIRST_FEATURE = OPERATIONS.index("rect_slot")
END = len(OPERATIONS)  # fills the places after each list
PRIMITIVE_PLACES, FEATURE_PLACES = 8, 10
PLACES = PRIMITIVE_PLACES + FEATURE_PLACES
LEVELS, MIDDLE_LEVEL, UNUSED = 257, 128, -1

# Whether a type, or the end, has an argument at each place.
USED = np.array(
    [[name is not None for name in ARGUMENTS[each]] for each in OPERATIONS]
    + [[False] * ARGUMENT_COUNT]
)

BOX, PRISM, CONE, SPHERE = map(OPERATIONS.index, ("box", "prism", "cone", "sphere"))
SIDES, CENTRE, QUATERNION = 3, slice(4, 7), slice(7, 11)
FEWEST_SIDES, MOST_SIDES, ROUND_SIDES = 3, 64, 32

# The first type of each group of features, in the order in which the groups are cut.
GROUP_STARTS = [
    OPERATIONS.index(name)
    for name in ("rect_step", "rect_slot", "rect_psg", "rect_b_slot", "rect_pkt", "chamfer")
]


def to_arrays(sequence: Mapping[str, Any]) -> tuple[Array, Array]:
    if "unit" in sequence:
        raise Error("its sequence has lengths; the network learns from levels")
    if len(sequence[LISTS[0]]) > PRIMITIVE_PLACES or len(sequence[LISTS[1]]) > FEATURE_PLACES:
        raise Error(f"it has over {PRIMITIVE_PLACES} primitives or {FEATURE_PLACES} features")
    listed = [(each["feature_type"], each["param"]) for key in LISTS for each in sequence[key]]
    types = [OPERATIONS.index(name) for name, _ in listed]
    levels = [[own[key] if key else UNUSED for key in ARGUMENTS[name]] for name, own in listed]
    return np.array(types, np.int16), np.array(levels, np.int16)


def to_sequence(types: Array, levels: Array) -> Sequence:
    sequence: Sequence = {key: [] for key in LISTS}
    for kind, own in zip(types, levels, strict=True):
        name = OPERATIONS[kind]
        given = {key: int(level) for key, level in zip(ARGUMENTS[name], own, strict=True) if key}
        if "E" in given:
            given["E"] = min(max(given["E"], FEWEST_SIDES), MOST_SIDES)
        sequence[LISTS[int(kind >= FIRST_FEATURE)]].append({"feature_type": name, "param": given})
    return sequence


# --- Geometry, in the cube from -1 to 1 ---


def _outline(kind: int, levels: Array) -> Array:
    """The corners of a primitive's cross-section, before it is turned."""
    if kind == BOX:
        signs = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        return np.asarray(signs * levels[:2] / (LEVELS - 1))
    sides = np.clip(levels[SIDES], FEWEST_SIDES, MOST_SIDES) if kind == PRISM else ROUND_SIDES
    angles = np.arange(sides) * 2 * np.pi / sides
    return np.asarray(np.stack([np.cos(angles), np.sin(angles)], 1) * levels[0] / (LEVELS - 1))


def _height(kind: int, levels: Array) -> float:
    return float(levels[2 if kind == BOX else 0 if kind == SPHERE else 1] / MIDDLE_LEVEL)


def primitive_box(kind: int, levels: Array) -> Array:
    """Its lowest and its highest corner. A cone counts as its cylinder."""
    outline, half = _outline(kind, levels), _height(kind, levels) / 2
    corners = np.concatenate([np.insert(outline, 2, z, axis=1) for z in (-half, half)])
    quaternion = levels[QUATERNION].astype(float) - MIDDLE_LEVEL
    if kind != SPHERE and quaternion.any():
        turn = 2 * np.cross(quaternion[1:], corners) / (quaternion @ quaternion)
        corners += quaternion[0] * turn + np.cross(quaternion[1:], turn)
    return np.asarray(
        np.stack([corners.min(0), corners.max(0)]) + levels[CENTRE] / MIDDLE_LEVEL - 1
    )


def _volume(kind: int, levels: Array) -> float:
    x, y = _outline(kind, levels).T
    area = float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    return area * _height(kind, levels) * {CONE: 1 / 3, SPHERE: 2 / 3}.get(kind, 1)


# --- The synthesiser's order ---


def _order_primitives(types: Array, levels: Array, left: list[int]) -> list[int]:
    """The largest first, and then each time the largest whose box touches one before it."""
    left = sorted(left, key=lambda i: (-_volume(int(types[i]), levels[i]), *levels[i, CENTRE]))
    boxes = {i: primitive_box(types[i], levels[i]) for i in left}

    def touch(a: int, b: int) -> bool:
        gaps = np.maximum(boxes[a][0] - boxes[b][1], boxes[b][0] - boxes[a][1])
        return bool(gaps.max() <= 2 / MIDDLE_LEVEL)

    order: list[int] = []
    while left:
        order.append(next((i for i in left if any(touch(i, k) for k in order)), left[0]))
        left.remove(order[-1])
    return order


def canonical_order(types: Array, levels: Array) -> list[int]:
    def rank(i: int) -> tuple[int, ...]:
        start = max(each for each in GROUP_STARTS if each <= types[i])
        return (GROUP_STARTS.index(start), *levels[i, :6], types[i])

    primitives = _order_primitives(types, levels, np.flatnonzero(types < FIRST_FEATURE).tolist())
    return primitives + sorted(np.flatnonzero(types >= FIRST_FEATURE).tolist(), key=rank)
