"""Where the snapshot of a reader's model differs from the reference's."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

from .snapshot import Body, Edge, Face, Instance, Part, Point, Snapshot
from .tolerances import ANGLE, PLACEMENT, RELATIVE


class Kind(IntEnum):
    """The gravest first. `compare-readers --help` explains them."""

    FACES, EDGES, ORDER, SEAMS, PROPERTIES, MESHES = range(6)


class Difference(NamedTuple):
    kind: Kind
    place: str
    what: str
    found: object
    expected: object


Mismatch = tuple[str, object, object]  # what, as found, as expected


def _unequal(found: object, expected: object, *members: str) -> Iterator[Mismatch]:
    for member in members:
        values = getattr(found, member), getattr(expected, member)
        if values[0] != values[1]:
            yield (member.replace("_", " "), *values)


def _counts(found: object, expected: object, *members: str) -> Iterator[Mismatch]:
    for member in members:
        counts = len(getattr(found, member)), len(getattr(expected, member))
        if counts[0] != counts[1]:
            yield (member, *counts)


def _at(kind: Kind, place: str, mismatches: Iterable[Mismatch]) -> list[Difference]:
    return [Difference(kind, place, *mismatch) for mismatch in mismatches]


def _pairs(found: Sequence[Any], expected: Sequence[Any]) -> Iterator[tuple[int, Any, Any]]:
    """As far as both go."""
    return zip(range(len(found)), found, expected, strict=False)


def _apart(a: Point, b: Point, tolerance: float) -> bool:
    return not math.dist(a, b) <= tolerance  # also for NaN


def _placement(what: str, found: Point, expected: Point) -> Iterator[Mismatch]:
    """The fourth column is the shift, which is rounded in proportion to its length."""
    shift = 1 + math.hypot(*expected[3::4])
    for i, a, b in _pairs(found, expected):
        if _apart((a,), (b,), PLACEMENT * (shift if i % 4 == 3 else 1)):
            yield what, found, expected
            return


# --- Faces ---


def _edges_of(body: Body, face: Face) -> list[Edge]:
    return [body.edges[edge] for loop in face.loops for edge, _ in loop]


def _length_tolerance(body: Body, edges: Iterable[Edge]) -> float:
    return sum(RELATIVE * e.length + sum(body.vertices[end].gap for end in e.ends) for e in edges)


def _face_measures(found: Face, expected: Face, body: Body) -> Iterator[Mismatch]:
    edges = _edges_of(body, expected)
    size = max(math.sqrt(expected.area), sum(edge.length for edge in edges) / 2)
    area_tolerance = RELATIVE * expected.area + sum(edge.length * edge.gap for edge in edges)
    if _apart((found.area,), (expected.area,), area_tolerance):
        yield "area", found.area, expected.area
    if _apart((found.perimeter,), (expected.perimeter,), _length_tolerance(body, edges)):
        yield "perimeter", found.perimeter, expected.perimeter
    share = area_tolerance / expected.area if expected.area > 0 else math.inf
    if _apart(found.centroid, expected.centroid, expected.gap + (share * size if size else 0)):
        yield "centroid", found.centroid, expected.centroid
    yield from _face_samples(found, expected, expected.gap + RELATIVE * size)


def _face_samples(found: Face, expected: Face, tolerance: float) -> Iterator[Mismatch]:
    for i, (point, normal, inside) in enumerate(zip(*found.samples, strict=True)):
        wanted_point, wanted_normal = expected.samples.points[i], expected.samples.normals[i]
        if _apart(point, wanted_point, tolerance):
            yield "point", point, wanted_point
        elif not inside:
            yield "point", "outside the loops", wanted_point
        elif _apart(normal, wanted_normal, ANGLE):
            yield "normal", normal, wanted_normal
        else:
            continue
        return


def _face_place(place: str, index: int, face: Face) -> str:
    return f"{place}face {index}" + (f" (#{face.step_id})" if face.step_id else "")


def _faces(place: str, found: Body, expected: Body) -> Iterator[Difference]:
    for i, a, b in _pairs(found.faces, expected.faces):
        mismatches = [
            *_unequal(a, b, "step_id", "surface"),
            *_face_measures(a, b, expected),
            *_unequal(a, b, "forward", "neighbours", "name", "color"),
        ]
        yield from _at(Kind.FACES, _face_place(place, i, b), mismatches)
        if a.step_id != b.step_id and len(found.faces) != len(expected.faces):
            return  # all later ones are shifted


def _shells_and_solids(place: str, found: Body, expected: Body) -> Iterator[Difference]:
    counts = _counts(found, expected, "faces", "shells", "solids")
    yield from _at(Kind.FACES, f"{place}counts", counts)
    for i, a, b in _pairs(found.shells, expected.shells):
        yield from _at(Kind.FACES, f"{place}shell {i}", _unequal(a, b, "faces", "forward"))
    for i, a, b in _pairs(found.solids, expected.solids):
        yield from _at(Kind.FACES, f"{place}solid {i}", _unequal(a, b, "shells", "step_id", "name"))


# --- Loops, edges and vertices ---


def _faces_with_seams(body: Body) -> set[int]:
    edges = (_edges_of(body, face) for face in body.faces)
    return {i for i, each in enumerate(edges) if any(edge.is_seam_or_pole for edge in each)}


def _loop_sizes(face: Face) -> list[int]:
    return sorted(map(len, face.loops))


def _loop_counts(place: str, found: Body, expected: Body) -> Iterator[Difference]:
    """A seam joins the loops of its own face, and splits edges in that face's neighbours too."""
    seamed = _faces_with_seams(found) | _faces_with_seams(expected)
    for i, a, b in _pairs(found.faces, expected.faces):
        if _loop_sizes(a) != _loop_sizes(b):
            is_beside = len(a.loops) == len(b.loops) and not seamed.isdisjoint(b.neighbours)
            kind = Kind.SEAMS if i in seamed or is_beside else Kind.EDGES
            where = _face_place(place, i, b)
            yield Difference(kind, where, "edges in each loop", _loop_sizes(a), _loop_sizes(b))


def _loose_points(body: Body) -> int:
    return len(body.vertices) - len({end for edge in body.edges for end in edge.ends})


def _loose(found: Body, expected: Body) -> Iterator[Mismatch]:
    ours, theirs = ([e for e in body.edges if e.kind == "wire"] for body in (found, expected))
    lengths = [sum(edge.length for edge in edges) for edges in (ours, theirs)]
    if len(ours) != len(theirs):
        yield "loose curves", len(ours), len(theirs)
    elif _apart((lengths[0],), (lengths[1],), _length_tolerance(expected, theirs)):
        yield "length of the loose curves", lengths[0], lengths[1]
    if _loose_points(found) != _loose_points(expected):
        yield "loose points", _loose_points(found), _loose_points(expected)


def _edge_counts(place: str, found: Body, expected: Body) -> list[Difference]:
    differences = list(_loop_counts(place, found, expected))
    differences += _at(Kind.EDGES, f"{place}counts", _loose(found, expected))
    kind = min((each.kind for each in differences), default=Kind.EDGES)
    return differences + _at(kind, f"{place}counts", _counts(found, expected, "edges", "vertices"))


def _order(place: str, found: Body, expected: Body) -> Iterator[Difference]:
    for i, a, b in _pairs(found.edges, expected.edges):
        mismatches = list(_unequal(a, b, "curve", "ends", "color"))
        if _apart(a.centroid, b.centroid, b.gap + _length_tolerance(expected, [b])):
            mismatches.insert(0, ("centroid", a.centroid, b.centroid))
        yield from _at(Kind.ORDER, f"{place}edge {i}", mismatches)
    for i, a, b in _pairs(found.vertices, expected.vertices):
        if _apart(a.position, b.position, b.gap):
            yield Difference(Kind.ORDER, f"{place}vertex {i}", "position", a.position, b.position)
    for i, a, b in _pairs(found.faces, expected.faces):
        yield from _at(Kind.ORDER, _face_place(place, i, b), _unequal(a, b, "loops", "outer_loop"))


# --- Assemblies ---


def _body(place: str, found: Body, expected: Body, ordered: bool) -> Iterator[Difference]:
    yield from _faces(place, found, expected)
    yield from _shells_and_solids(place, found, expected)
    own = [*_unequal(found, expected, "name"), *_placement("frame", found.frame, expected.frame)]
    yield from _at(Kind.FACES, f"{place}body", own)
    if len(found.faces) == len(expected.faces):
        counts = _edge_counts(place, found, expected)
        yield from counts
        if ordered and not counts:
            yield from _order(place, found, expected)


def _instance(found: Instance, expected: Instance) -> Iterator[Mismatch]:
    names = [[node[:2] for node in each.path] for each in (found, expected)]
    if names[0] != names[1]:
        yield "products and occurrences", names[0], names[1]
    yield from _unequal(found, expected, "body", "color")
    yield from _placement("placement", found.transform, expected.transform)
    for depth, a, b in _pairs(found.path, expected.path):
        yield from _placement(f"placement of the node at depth {depth}", a.placement, b.placement)


def _assembly(place: str, found: Part, expected: Part, has_meshes: bool) -> Iterator[Difference]:
    own = [*_counts(found, expected, "instances", "bodies"), *_unequal(found, expected, "name")]
    own += [] if has_meshes else _unequal(found, expected, "node_count")
    yield from _at(Kind.FACES, place, own)
    for i, a, b in _pairs(found.instances, expected.instances):
        yield from _at(Kind.FACES, f"{place}, instance {i}", _instance(a, b))


def _model(found: Snapshot, expected: Snapshot) -> Iterator[Difference]:
    yield from _at(Kind.FACES, "model", _counts(found, expected, "parts"))
    yield from _at(Kind.MESHES, "model", _unequal(found, expected, "mesh_bodies"))
    for key in sorted(found.properties | expected.properties):
        values = found.properties.get(key), expected.properties.get(key)
        if values[0] != values[1]:
            yield Difference(
                Kind.FACES if key == "unit" else Kind.PROPERTIES, "model", key, *values
            )


def find_differences(found: Snapshot, expected: Snapshot, ordered: bool) -> list[Difference]:
    """The gravest first. The numbering of edges and vertices counts only if `ordered`."""
    differences, has_one_body = list(_model(found, expected)), len(expected.bodies) == 1
    for p, ours, theirs in _pairs(found.parts, expected.parts):
        differences += _assembly(f"part {p}", ours, theirs, found.mesh_bodies > 0)
        for i, a, b in _pairs(ours.bodies, theirs.bodies):
            differences += _body("" if has_one_body else f"part {p}, body {i}, ", a, b, ordered)
    return sorted(differences, key=lambda difference: difference.kind)
