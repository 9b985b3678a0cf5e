"""A part and its entities, from solids down to vertices and back, under the names of abs-hdf5.

Everything is where the assembly puts it. An `id` counts within the part. Any one of these objects
keeps its whole model alive."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import Any, ClassVar, TypeVar
from weakref import ref

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _structs as c
from ._evaluate import on_surface, parameters
from ._library import lib
from ._memory import Reals, allocated, cached_property, view, view_values
from ._placement import Assembly, Placement
from .curve import Curve, curve_of
from .surface import Surface, surface_of

Kind = TypeVar("Kind", bound="Topology")

POINTS_OF_A_POLYLINE = 100


def _entity(kind: type[Kind], assembly: Assembly, placement: Placement, index: int) -> Kind:
    """The same object for as long as anyone holds it."""
    known, id = assembly.objects[kind], placement.first[kind._entity] + index
    found: Kind | None = known[id]() if id in known else None
    if found is None:
        known[id] = ref(found := kind(assembly, placement, index))
    return found


def _entity_at(kind: type[Kind], assembly: Assembly, id: int) -> Kind:
    placement = assembly.locate(kind._entity, id)
    return _entity(kind, assembly, placement, id - placement.first[kind._entity])


def part_of(assembly: Assembly) -> Part:
    known = assembly.objects[Part]
    found: Part | None = known[0]() if known else None
    if found is None:
        known[0] = ref(found := Part(assembly))
    return found


def _listed(found: c.Record) -> list[int]:
    return list(found.items[: found.count])


class Topology:
    _entity: ClassVar[int]

    def __init__(self, assembly: Assembly, placement: Placement, index: int) -> None:
        self._assembly, self._placement, self._index = assembly, placement, index
        self.id: int = placement.first[self._entity] + index

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id}>"

    def __reduce__(self) -> tuple[Any, ...]:
        id = self._placement.first[self._entity] + self._index
        return _entity_at, (type(self), self._assembly, id)

    def is_face(self) -> bool:
        return isinstance(self, Face)

    def is_edge(self) -> bool:
        return isinstance(self, Edge)

    @property
    def attributes(self) -> dict[str, Any]:
        """Such as `name`, `color`, `source_id`, `tolerance`, `hidden`, and a user's own."""
        owner, body = self._placement.owner, self._placement.body
        return {
            each.name.decode(errors="replace"): view_values(owner, each, 1, first=self._index)[0]
            for each in body.attributes
            if each.entity == self._entity
        }

    @property
    def _record(self) -> c.Record:
        return getattr(self._placement.body, c.ENTITIES[self._entity])[self._index]

    @property
    def _transform(self) -> Reals | None:
        applied = self.attributes.get("applied_transform", ())
        return np.reshape(applied, (3, 4)) if np.size(applied) == 12 and np.any(applied) else None

    @property
    def _measures(self) -> c.Record:
        return self._assembly.measures(self._placement)

    def _others(self, kind: type[Kind], indices: Iterable[int]) -> list[Kind]:
        return [_entity(kind, self._assembly, self._placement, index) for index in indices]

    def _users(self, kind: type[Kind]) -> list[Kind]:
        found = lib.abs_users(self._placement.navigator, self._entity, self._index)
        return self._others(kind, _listed(found))


class Edge(Topology):
    _entity = c.EDGE

    @cached_property
    def curve3d(self) -> Curve:
        return curve_of(self._placement, self._placement.body.curves[self._index], self._transform)

    @property
    def start_vertex(self) -> int:
        """A row of the part's `vertices[0]`."""
        return self._placement.first[c.VERTEX] + int(self._record.start)

    @property
    def end_vertex(self) -> int:
        return self._placement.first[c.VERTEX] + int(self._record.end)

    @property
    def half_edges(self) -> list[Halfedge]:
        return self._users(Halfedge)

    @property
    def faces(self) -> list[Face]:
        found = lib.abs_edge_faces(self._placement.navigator, self._index)
        return self._others(Face, _listed(found))

    @property
    def degree(self) -> int:
        """How often loops use it: 0 in a wire, 1 on a border, 2 between faces or on a seam."""
        return int(lib.abs_edge_degree(self._placement.navigator, self._index))

    @property
    def kind(self) -> str:
        """convex, concave, smooth, seam, border, degenerate, wire or nonmanifold."""
        return str(lib.abs_edge_class_name(self._measures.forms[self._index].kind).decode())

    @property
    def dihedral(self) -> float:
        """The angle through the material; NaN without exactly two sides."""
        return float(self._measures.forms[self._index].dihedral)

    def get_length(self) -> float:
        return self.curve3d.get_length()

    def sample(self, sample_points: ArrayLike) -> Reals:
        return self.curve3d.sample(sample_points)

    def derivative(self, points: ArrayLike, order: int = 1) -> Reals:
        return self.curve3d.derivative(points, order)

    def curvature(self, points: ArrayLike) -> Reals:
        return self.curve3d.curvature(points)


class Halfedge(Topology):
    _entity = c.HALFEDGE

    @cached_property
    def curve2d(self) -> Curve:
        return curve_of(self._placement, self._placement.body.pcurves[self._index])

    @property
    def edge(self) -> Edge:
        return self._others(Edge, [self._record.edge])[0]

    @property
    def orientation_wrt_edge(self) -> bool:
        return bool(self._record.forward)

    @property
    def mates(self) -> Halfedge | None:
        """The next use of its edge."""
        mate = self._record.mate
        return None if mate == c.NONE else self._others(Halfedge, [mate])[0]

    @property
    def loops(self) -> list[Loop]:
        return self._users(Loop)

    def get_length(self) -> float:
        """In the (u, v) plane, like the next two."""
        return self.curve2d.get_length()

    def sample(self, sample_points: ArrayLike) -> Reals:
        return self.curve2d.sample(sample_points)

    def derivative(self, points: ArrayLike, order: int = 1) -> Reals:
        return self.curve2d.derivative(points, order)


class Loop(Topology):
    _entity = c.LOOP

    @property
    def halfedges(self) -> list[Halfedge]:
        return self._others(
            Halfedge, self._placement.body.loop_halfedges.within(self._record.halfedges)
        )

    @property
    def faces(self) -> list[Face]:
        return self._users(Face)


def _describe_singularity(record: c.Record) -> dict[str, Any]:
    return {
        "first2d": np.array(record.first_uv),
        "firstpar": record.first_parameter,
        "last2d": np.array(record.last_uv),
        "lastpar": record.last_parameter,
        "point2d": np.array(record.uv),
        "point3d": np.array(record.point),
        "precision": record.precision,
        "rank": record.rank,
        "uiso": record.constant_u,
    }


class Face(Topology):
    _entity = c.FACE

    @cached_property
    def surface(self) -> Surface:
        record = self._placement.body.surfaces[self._index]
        surface = surface_of(self._placement, record, self._transform)
        surface._face = self._assembly, self._index
        return surface

    @property
    def has_brep(self) -> bool:
        """False if its body is only a mesh. Then it has an area, but no surface and no loops."""
        return not lib.abs_body_is_only_mesh(self._placement.original)

    @property
    def surface_orientation(self) -> bool:
        """Whether the surface's normal points out of the material."""
        return bool(self._record.forward)

    @property
    def loops(self) -> list[Loop]:
        return self._others(Loop, self._placement.body.face_loops.within(self._record.loops))

    loop = loops  # as the paper has it

    @property
    def outer_loop(self) -> int:
        """The id of a loop, or -1."""
        index: int = self._record.outer_loop
        return -1 if index == c.NONE else self._placement.first[c.LOOP] + index

    @property
    def shells(self) -> list[Shell]:
        return self._users(Shell)

    @property
    def exact_domain(self) -> Reals:
        """u0, u1, v0 and v1 around the loops."""
        return np.array(self._record.domain)

    @property
    def singularities(self) -> list[dict[str, Any]]:
        records = self._placement.body.singularities.within(self._record.singularities)
        return [_describe_singularity(record) for record in records]

    @property
    def nr_singularities(self) -> int:
        return int(self._record.singularities.count)

    @property
    def has_singularities(self) -> bool:
        return self.nr_singularities > 0

    @property
    def trimming_curves_2d(self) -> list[Reals]:
        """A polyline in (u, v) for each half-edge, with the face on its left."""
        polylines = []
        for use in (use for loop in self.loops for use in loop.halfedges):
            ends = use.curve2d.interval[0]
            start, end = (
                ends if use.orientation_wrt_edge == self.surface_orientation else ends[::-1]
            )
            polylines.append(use.sample(np.linspace(start, end, POINTS_OF_A_POLYLINE)))
        return polylines

    def find_adjacent_faces(self) -> set[Face]:
        found = lib.abs_adjacent_faces(self._placement.navigator, self._index)
        return set(self._others(Face, _listed(found)))

    def get_area(self) -> float:
        """The exact area within the loops."""
        return self.surface.get_area()

    def sample(self, sample_points: ArrayLike) -> Reals:
        return self._evaluate(sample_points, "points")

    def derivative(self, points: ArrayLike, order: int = 1) -> Reals:
        return self.surface.derivative(points, order)

    def normal(self, points: ArrayLike) -> Reals:
        """Out of the material, (n, 3)."""
        return self._evaluate(points, "normals")

    def curvature(self, points: ArrayLike) -> Reals:
        """The principal curvatures, (n, 2): the greater first, and convex is positive."""
        return self._evaluate(points, "curvatures")

    def filter_outside_points(self, uv_points: ArrayLike) -> NDArray[np.bool_]:
        """True for the parameters that lie within the loops."""
        uv = parameters(uv_points, 2)
        inside = np.empty(len(uv), np.bool_)
        region = allocated(lib.abs_shape_region(self._placement.shape, self._index))
        lib.abs_region_contains(region, uv.ctypes.data, len(uv), 0.0, inside.ctypes.data)
        return inside

    def _evaluate(self, uv: ArrayLike, name: str) -> Reals:
        evaluator = allocated(lib.abs_shape_surface(self._placement.shape, self._index))
        return on_surface(evaluator, uv, name)[0]


class Shell(Topology):
    _entity = c.SHELL

    @property
    def faces(self) -> list[tuple[Face, bool]]:
        """Each with whether its normal points out of this shell's solid."""
        uses = self._placement.body.shell_faces.within(self._record.faces)
        return [(self._others(Face, [use.face])[0], use.forward) for use in uses]

    @property
    def orientation_wrt_solid(self) -> bool:
        return bool(self._record.forward)

    @property
    def solids(self) -> list[Solid]:
        return self._users(Solid)


class Solid(Topology):
    _entity = c.SOLID

    @property
    def shells(self) -> list[Shell]:
        return self._others(Shell, self._placement.body.solid_shells.within(self._record.shells))

    @property
    def part(self) -> list[Part]:
        """A list of one, as in abs-hdf5."""
        return [part_of(self._assembly)]

    def get_volume(self) -> float:
        return float(self._measures.solids[self._index].size)


class Part:
    """One root of a file, with every instance of its assembly."""

    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self.name = c.text(assembly.part.name)
        self.bbox: Reals = np.array(assembly.part.bounds)  # the lowest and the highest corner

    def __repr__(self) -> str:
        return f"<Part {self.name!r}: {self._assembly.count(c.FACE)} faces>"

    def __reduce__(self) -> tuple[Any, ...]:
        return part_of, (self._assembly,)

    def _all(self, kind: type[Kind]) -> list[Kind]:
        assembly, known = self._assembly, self._assembly.objects[kind]
        made = [
            kind(assembly, placement, index)
            for placement in assembly.placements
            for index in range(len(getattr(placement.original, c.ENTITIES[kind._entity])))
        ]
        for id, earlier in known.copy().items():
            made[id] = earlier() or made[id]
        known.update(enumerate(map(ref, made)))
        return made

    @cached_property
    def solids(self) -> list[Solid]:
        return self._all(Solid)

    @cached_property
    def shells(self) -> list[Shell]:
        return self._all(Shell)

    @cached_property
    def faces(self) -> list[Face]:
        return self._all(Face)

    @cached_property
    def loops(self) -> list[Loop]:
        return self._all(Loop)

    @cached_property
    def halfedges(self) -> list[Halfedge]:
        return self._all(Halfedge)

    @cached_property
    def edges(self) -> list[Edge]:
        return self._all(Edge)

    @cached_property
    def vertices(self) -> list[Reals]:
        """As in abs-hdf5, a list of one array, (n, 3)."""
        each = [
            view(at.owner, at.body.vertices.items, (len(at.body.vertices), 3), np.float64)
            for at in self._assembly.placements
        ]
        return [np.concatenate([np.empty((0, 3)), *each])]

    @property
    def trimming_curves_2d(self) -> list[list[Reals]]:
        return [face.trimming_curves_2d for face in self.faces]

    def edges_at(self, vertex: int) -> list[Edge]:
        """Those that start or end at a row of `vertices[0]`."""
        at = self._assembly.locate(c.VERTEX, operator.index(vertex))
        found = lib.abs_users(at.navigator, c.VERTEX, operator.index(vertex) - at.first[c.VERTEX])
        return [_entity(Edge, self._assembly, at, index) for index in _listed(found)]

    @property
    def rescaling(self) -> tuple[float, Reals]:
        """What `normalize` has done: new = scale * old + offset."""
        record = self._assembly.part.rescaling
        return record.scale, np.array(record.offset)

    @property
    def Solid(self) -> Part:
        """The paper reaches the lists of entities this way."""
        return self
