"""What is compared of a model, as plain values. Each body is measured once, in its own frame."""

from __future__ import annotations

import ctypes
from collections import defaultdict
from collections.abc import Iterator
from ctypes import byref, c_bool, c_double, c_size_t, c_uint32, c_uint64
from ctypes import c_void_p as address
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from absconv import Model
from absconv import _structs as c
from absconv._evaluate import on_curve, on_surface
from absconv._library import lib
from absconv._memory import Owned, Reals, allocated, view, view_values

from .tolerances import LEAST_GAP

SAMPLE_COUNT = 3
GAP_SAMPLE_COUNT = 41
RESTARTS = 9  # along u and along v

for _name, (_result, *_parameters) in {
    "abs_scatter_new": (address, address, c_double),
    "abs_scatter_free": (None, address),
    "abs_scatter_draw": (c_bool, address, address, c_size_t, address, address, address),
    "abs_shape_curve": (address, address, c_uint32),
    "abs_shape_pcurve": (address, address, c_uint32),
    "abs_curve_closest": (c_bool, address, address, c_size_t, address, address),
    "abs_surface_closest": (c_bool, address, address, c_size_t, address, address),
    "abs_surface_approach": (c_double, address, address, address),
    "abs_region_box": (ctypes.POINTER(c.box), address),
}.items():
    getattr(lib, _name).restype, getattr(lib, _name).argtypes = _result, _parameters

Point = tuple[float, ...]
Color = tuple[int, ...] | None


class Vertex(NamedTuple):
    position: Point
    gap: float


class Edge(NamedTuple):
    kind: str  # as abs_edge_class_name() has it
    curve: str
    ends: tuple[int, int]
    length: float
    centroid: Point
    color: Color
    gap: float

    @property
    def is_seam_or_pole(self) -> bool:
        return self.kind in ("seam", "degenerate")


class Samples(NamedTuple):
    points: list[Point]
    normals: list[Point]
    inside: list[bool]  # whether each lies within the loops


class Face(NamedTuple):
    step_id: int | None
    surface: str
    forward: bool
    name: str | None
    color: Color
    neighbours: list[int]
    loops: list[list[tuple[int, bool]]]  # each edge, and whether the loop runs along it
    outer_loop: int | None  # in `loops`
    area: float
    perimeter: float  # without seams
    centroid: Point
    gap: float  # the largest of its edges
    samples: Samples


class Solid(NamedTuple):
    step_id: int | None
    name: str | None
    shells: list[int]


class Shell(NamedTuple):
    forward: bool
    faces: list[tuple[int, bool]]


@dataclass
class Body:
    name: str | None
    frame: Point
    vertices: list[Vertex]
    edges: list[Edge]
    faces: list[Face]
    shells: list[Shell]
    solids: list[Solid]


class Node(NamedTuple):
    product: str | None
    occurrence: str | None
    placement: Point


class Instance(NamedTuple):
    body: int
    path: list[Node]  # from the root
    color: Color
    transform: Point


@dataclass
class Part:
    name: str | None
    node_count: int
    instances: list[Instance]
    bodies: list[Body]


@dataclass
class Snapshot:
    """Bodies that are only a mesh are counted, and left out, like parts that have no others."""

    parts: list[Part]
    properties: dict[str, str]
    mesh_bodies: int

    @property
    def bodies(self) -> list[Body]:
        return [body for part in self.parts for body in part.bodies]


def _matrix(transform: c.Record) -> Point:
    return tuple(value for row in transform.m for value in row)


def _color(rgba: Any) -> Color:
    return tuple(rgba) if rgba and any(rgba) else None


def _points(rows: Reals) -> list[Point]:
    return [tuple(row) for row in rows.tolist()]


def _measures(first: c.Record, count: int) -> list[tuple[float, Point]]:
    rows = view(None, first, (count, 4), np.float64).tolist()
    return [(size, tuple(centroid)) for size, *centroid in rows]


def _indices(array: c.Array, span: c.Record) -> list[int]:
    return list(array.items[span.first : span.first + span.count])


def _draw_samples(shape: Owned, face: int) -> Samples:
    region = allocated(lib.abs_shape_region(shape, face))
    scatter = Owned(lib.abs_scatter_new(region, 0), lib.abs_scatter_free)
    uv, points, normals = (np.empty((SAMPLE_COUNT, width)) for width in (2, 3, 3))
    places = [each.ctypes.data for each in (uv, points, normals)]
    if not lib.abs_scatter_draw(scatter, byref(c_uint64(face)), SAMPLE_COUNT, *places):
        return Samples([], [], [])
    return Samples(_points(points), _points(normals), [True] * SAMPLE_COUNT)


def _find_on_face(surface: int, region: int, point: Point, gap: float) -> tuple[Point, bool]:
    """The closest (u, v), and whether it is within the loops. The search of the whole surface can
    end on the wrong side of a seam, so after a miss it starts again from a grid."""
    wanted, uv, distance, inside = c.vector(*point), c.pair(), c_double(), c_bool()

    def judge(distance: float) -> tuple[bool, bool, float, Point]:
        lib.abs_region_contains(region, uv, 1, gap, byref(inside))
        return distance > gap, not inside.value, distance, tuple(uv)

    allocated(lib.abs_surface_closest(surface, wanted, 1, uv, byref(distance)))
    best = judge(distance.value)
    if any(best[:2]):
        u0, u1, v0, v1 = lib.abs_region_box(region).contents
        for uv[0], uv[1] in product(np.linspace(u0, u1, RESTARTS), np.linspace(v0, v1, RESTARTS)):
            best = min(best, judge(lib.abs_surface_approach(surface, wanted, uv)))
    return best[3], not best[1]


def _project_samples(shape: Owned, face: int, guide: Face) -> Samples:
    """The two readers' parameters need not agree, so the points are found again in space."""
    surface = allocated(lib.abs_shape_surface(shape, face))
    region = allocated(lib.abs_shape_region(shape, face))
    found = [_find_on_face(surface, region, point, guide.gap) for point in guide.samples.points]
    points, normals = on_surface(surface, [uv for uv, _ in found], "points", "normals")
    return Samples(_points(points), _points(normals), [inside for _, inside in found])


def _measure_gap(shape: Owned, body: c.Record, face: int, halfedge: int) -> float:
    """How far a 2D curve, on its surface, strays from its edge."""
    start, end = body.pcurves[halfedge].interval
    t = np.linspace(start, end, GAP_SAMPLE_COUNT)
    uv = on_curve(allocated(lib.abs_shape_pcurve(shape, halfedge)), t, "points")[:, :2]
    (points,) = on_surface(allocated(lib.abs_shape_surface(shape, face)), uv, "points")
    curve = allocated(lib.abs_shape_curve(shape, body.halfedges[halfedge].edge))
    distances = np.empty_like(t)
    places = t.ctypes.data, distances.ctypes.data
    allocated(lib.abs_curve_closest(curve, points.ctypes.data, len(t), *places))
    return float(distances.max())


class BodyReader:
    def __init__(self, body: c.Record, survey: c.Record) -> None:
        self.body, self.survey = body, survey
        self.shape = Owned(lib.abs_shape_new(body), lib.abs_shape_free)

    def attribute(self, entity: int, name: bytes) -> list[Any]:
        for each in self.body.attributes:
            if (each.entity, each.name) == (entity, name):
                return [value or None for value in view_values(None, each, each.rows).tolist()]
        return [None] * len(getattr(self.body, c.ENTITIES[entity]))

    def gaps(self, entity: int) -> list[float]:
        return [max(gap or 0, LEAST_GAP) for gap in self.attribute(entity, b"tolerance")]

    def vertices(self) -> list[Vertex]:
        vertices = self.body.vertices
        positions = _points(view(None, vertices.items, (len(vertices), 3), np.float64))
        return list(map(Vertex, positions, self.gaps(c.VERTEX)))

    def measured_gaps(self) -> list[float]:
        """Those of the edges. The kernel's 2D curves can stray far beyond its tolerances."""
        body, gaps = self.body, self.gaps(c.EDGE)
        for i, face in enumerate(body.faces):
            loops = (body.loops[loop].halfedges for loop in _indices(body.face_loops, face.loops))
            for use in (use for loop in loops for use in _indices(body.loop_halfedges, loop)):
                edge = body.halfedges[use].edge
                if c.NO_CURVE not in (body.curves[edge].type, body.pcurves[use].type):
                    gaps[edge] = max(gaps[edge], _measure_gap(self.shape, body, i, use))
        return gaps

    def edges(self, gaps: list[float]) -> Iterator[Edge]:
        body, colors = self.body, self.attribute(c.EDGE, b"color")
        measures = _measures(self.survey.edges, len(body.edges))
        for i, (edge, curve) in enumerate(zip(body.edges, body.curves, strict=True)):
            kind = lib.abs_edge_class_name(self.survey.forms[i].kind).decode()
            type = lib.abs_curve_type_name(curve.type).decode()
            yield Edge(kind, type, (edge.start, edge.end), *measures[i], _color(colors[i]), gaps[i])

    def loops(self) -> list[list[tuple[int, bool]]]:
        body = self.body
        uses = [(use.edge, use.forward) for use in body.halfedges]
        return [[uses[i] for i in _indices(body.loop_halfedges, x.halfedges)] for x in body.loops]

    def faces(self, edges: list[Edge], guides: list[Face] | None) -> Iterator[Face]:
        body, all_loops = self.body, self.loops()
        ids, names, colors = (self.attribute(c.FACE, n) for n in (b"source_id", b"name", b"color"))
        navigator = allocated(lib.abs_shape_navigator(self.shape))
        for i, (area, centroid) in enumerate(_measures(self.survey.faces, len(body.faces))):
            face, adjacent = body.faces[i], lib.abs_adjacent_faces(navigator, i)
            loops = _indices(body.face_loops, face.loops)
            used = [edges[edge] for loop in loops for edge, _ in all_loops[loop]]
            yield Face(
                step_id=ids[i],
                surface=lib.abs_surface_type_name(body.surfaces[i].type).decode(),
                forward=face.forward,
                name=names[i],
                color=_color(colors[i]),
                neighbours=adjacent.items[: adjacent.count],
                loops=[all_loops[loop] for loop in loops],
                outer_loop=loops.index(face.outer_loop) if face.outer_loop in loops else None,
                area=area,
                perimeter=sum(edge.length for edge in used if not edge.is_seam_or_pole),
                centroid=centroid,
                gap=max((edge.gap for edge in used), default=LEAST_GAP),
                samples=self.samples(i, guides),
            )

    def samples(self, face: int, guides: list[Face] | None) -> Samples:
        if guides is None:
            return _draw_samples(self.shape, face)
        if face >= len(guides) or not guides[face].samples.points:
            return Samples([], [], [])
        return _project_samples(self.shape, face, guides[face])

    def shells(self) -> Iterator[Shell]:
        for shell in self.body.shells:
            uses = self.body.shell_faces.within(shell.faces)
            yield Shell(shell.forward, [(use.face, use.forward) for use in uses])

    def solids(self) -> list[Solid]:
        shells = [_indices(self.body.solid_shells, solid.shells) for solid in self.body.solids]
        ids, names = (self.attribute(c.SOLID, name) for name in (b"source_id", b"name"))
        return list(map(Solid, ids, names, shells))

    def read(self, guides: list[Face] | None) -> Body:
        edges = list(self.edges(self.measured_gaps() if guides is None else self.gaps(c.EDGE)))
        faces = list(self.faces(edges, guides))
        name, frame = c.text(self.body.name), _matrix(self.body.frame)
        return Body(name, frame, self.vertices(), edges, faces, list(self.shells()), self.solids())


def _paths(part: c.Record) -> dict[int, list[Node]]:
    paths: dict[int, list[Node]] = defaultdict(list)
    for i, node in enumerate(part.nodes):
        last = Node(c.text(node.product), c.text(node.occurrence), _matrix(node.placement))
        paths[i] = [*paths[node.parent], last]
    return paths


def _is_only_mesh(body: c.Record) -> bool:
    return len(body.faces) > 0 and not lib.abs_body_has_brep(ctypes.pointer(body))


def _read_part(part: c.Record, survey: c.Record, guides: Iterator[list[Face] | None]) -> Part:
    kept = [i for i, body in enumerate(part.bodies) if not _is_only_mesh(body.contents)]
    numbers, paths = {body: number for number, body in enumerate(kept)}, _paths(part)
    instances = [
        Instance(numbers[at.body], paths[at.node], _color(at.color.rgba), _matrix(at.transform))
        for at in part.instances
        if at.body in numbers
    ]
    bodies = [
        BodyReader(part.bodies[i].contents, survey.bodies[i]).read(next(guides)) for i in kept
    ]
    return Part(c.text(part.name), len(part.nodes), instances, bodies)


def _guides(reference: Snapshot | None) -> Iterator[list[Face] | None]:
    yield from (body.faces for body in (reference.bodies if reference else ()))
    while True:
        yield [] if reference else None


def take_snapshot(model: Model, reference: Snapshot | None = None) -> Snapshot:
    """With a `reference`, the samples of each face are the points closest to those of its twin."""
    guides, parts, mesh_bodies = _guides(reference), [], 0
    for assembly in model._assemblies:
        part = _read_part(assembly.part, assembly.survey.record, guides)
        mesh_bodies += len(assembly.part.bodies) - len(part.bodies)
        if part.bodies or not assembly.part.bodies:
            parts.append(part)
    return Snapshot(parts, model.properties, mesh_bodies)
