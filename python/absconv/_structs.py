"""The structs of libabs's headers, under the same names. A test holds them against the compiler."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator
from ctypes import POINTER, c_bool, c_char_p, c_double, c_float, c_int, c_size_t, c_uint8, c_void_p
from ctypes import c_uint32 as index
from ctypes import c_uint64 as tally
from functools import cache
from typing import Any

# A struct in the library's memory. It does not keep its owner alive.
Record = Any

NONE = 0xFFFFFFFF
BREP, MESH, POINTS, VOLUME, GRAPH = 1, 2, 4, 8, 16
ALL_LAYERS = BREP | MESH | POINTS | VOLUME | GRAPH

# By the values of their enums.
ENTITIES = ("vertices", "edges", "halfedges", "loops", "faces", "shells", "solids")
VERTEX, EDGE, HALFEDGE, LOOP, FACE, SHELL, SOLID = range(len(ENTITIES))
VALUE_TYPES = ("u1", "i8", "f8", "O")
BYTE, INTEGER, REAL, TEXT = range(len(VALUE_TYPES))
NUMBER_TYPES = ("i4", "i8", "f4", "f8")
ROWS_FACES, ROWS_EDGES, ROWS_PAIRS = 1, 2, 3
NO_CURVE, NO_SURFACE = 4, 9  # the type Other


class Array(ctypes.Structure):
    """An ABS_ARRAY."""

    def __len__(self) -> int:
        return int(self.count)

    def __getitem__(self, at: int) -> Record:
        if not 0 <= at < self.count:
            raise IndexError(at)
        return self.items[at]

    def __iter__(self) -> Iterator[Record]:
        return (self.items[at] for at in range(self.count))

    def within(self, span: Record) -> list[Record]:
        return [self[at] for at in range(span.first, span.first + span.count)]


@cache
def array(item: Any) -> Any:
    fields = [("items", POINTER(item)), ("count", index), ("capacity", index)]
    return type("ABS_ARRAY", (Array,), {"_fields_": fields, "item": item})


def struct(name: str, /, **fields: Any) -> Any:
    """The field `_` is an anonymous union."""
    body = {"_anonymous_": ("_",) if "_" in fields else (), "_fields_": list(fields.items())}
    return type(name, (ctypes.Structure,), body)


def union(**fields: Any) -> Any:
    return type("union", (ctypes.Union,), {"_fields_": list(fields.items())})


def text(value: bytes | None) -> str | None:
    return None if value is None else value.decode(errors="replace")


pair, vector, box = c_double * 2, c_double * 3, c_double * 4
indices, strings = array(index), array(c_char_p)

abs_range = struct("abs_range", first=index, count=index)
abs_transform = struct("abs_transform", m=c_double * 4 * 3)
abs_similarity = struct("abs_similarity", scale=c_double, offset=vector)
abs_index_list = struct("abs_index_list", items=POINTER(index), count=index)

# --- geometry.h ---

abs_axes = struct("abs_axes", x=vector, y=vector, z=vector)
abs_knots = struct(
    "abs_knots",
    degree=index,
    pole_count=index,
    first=index,
    rational=c_bool,
    periodic=c_bool,
    closed=c_bool,
)
abs_line = struct("abs_line", location=vector, direction=vector)
abs_circle = struct("abs_circle", location=vector, axes=abs_axes, radius=c_double)
abs_ellipse = struct(
    "abs_ellipse", foci=vector * 2, axes=abs_axes, major_radius=c_double, minor_radius=c_double
)
abs_spline_curve = struct(
    "abs_spline_curve", knots=abs_knots, poles=index, weights=index, continuity=index
)
abs_curve = struct(
    "abs_curve",
    type=c_int,
    dimension=index,
    interval=pair,
    _=union(line=abs_line, circle=abs_circle, ellipse=abs_ellipse, spline=abs_spline_curve),
)
abs_analytic_surface = struct(
    "abs_analytic_surface",
    location=vector,
    axes=abs_axes,
    radius=c_double,
    minor_radius=c_double,
    angle=c_double,
)
abs_spline_surface = struct(
    "abs_spline_surface",
    u=abs_knots,
    v=abs_knots,
    poles=index,
    weights=index,
    continuity=index,
    trimmed=c_bool,
    bounds=box,
)
abs_swept_surface = struct("abs_swept_surface", location=vector, direction=vector, curve=index)
abs_offset_surface = struct("abs_offset_surface", distance=c_double, surface=index)
abs_surface = struct(
    "abs_surface",
    type=c_int,
    domain=box,
    _=union(
        analytic=abs_analytic_surface,
        spline=abs_spline_surface,
        swept=abs_swept_surface,
        offset=abs_offset_surface,
    ),
)

# --- evaluate.h ---

abs_curve_values = struct(
    "abs_curve_values", **dict.fromkeys(["points", "dt", "dtt", "tangents", "curvatures"], c_void_p)
)
abs_surface_values = struct(
    "abs_surface_values",
    **dict.fromkeys(["points", "du", "dv", "duu", "duv", "dvv", "normals", "densities"], c_void_p),
    **dict.fromkeys(["curvatures", "mean_curvatures", "gaussian_curvatures"], c_void_p),
)

# --- mesh.h ---

abs_vertex = struct("abs_vertex", position=vector)
abs_mesh_point = struct(
    "abs_mesh_point", position=vector, uv=pair, normal=c_float * 3, shared=index
)
abs_triangle = struct("abs_triangle", corners=index * 3)
abs_tetrahedron = struct("abs_tetrahedron", corners=index * 4)
abs_patch = struct("abs_patch", points=abs_range, triangles=abs_range, method=c_int)
abs_filling = struct("abs_filling", inner_points=abs_range, tetrahedra=abs_range)
abs_mesh = struct(
    "abs_mesh",
    patches=array(abs_patch),
    points=array(abs_mesh_point),
    triangles=array(abs_triangle),
    chains=array(abs_range),
    chain_points=indices,
    fillings=array(abs_filling),
    inner_points=array(abs_vertex),
    tetrahedra=array(abs_tetrahedron),
)
abs_mesh_findings = struct(
    "abs_mesh_findings",
    known=c_bool,
    **dict.fromkeys(["faces", "triangles", "unmeshed_faces", "wrong_faces", "wrong_bodies"], tally),
    **dict.fromkeys(["deviation", "relative_deviation", "smallest_angle"], c_double),
    **dict.fromkeys(["well_shaped", "degenerate", "folded"], tally),
)

# --- body.h ---

abs_edge = struct("abs_edge", start=index, end=index)
abs_halfedge = struct("abs_halfedge", edge=index, mate=index, forward=c_bool)
abs_loop = struct("abs_loop", halfedges=abs_range)
abs_singularity = struct(
    "abs_singularity",
    point=vector,
    precision=c_double,
    uv=pair,
    first_uv=pair,
    last_uv=pair,
    first_parameter=c_double,
    last_parameter=c_double,
    rank=index,
    constant_u=c_bool,
)
abs_face = struct(
    "abs_face",
    loops=abs_range,
    singularities=abs_range,
    outer_loop=index,
    forward=c_bool,
    domain=box,
)
abs_face_use = struct("abs_face_use", face=index, forward=c_bool)
abs_shell = struct("abs_shell", faces=abs_range, forward=c_bool)
abs_solid = struct("abs_solid", shells=abs_range)
abs_attribute = struct(
    "abs_attribute",
    name=c_char_p,
    entity=c_int,
    type=c_int,
    rows=index,
    width=index,
    values=c_void_p,
)

# Of the structs that only the library allocates, the last members may be left out.
abs_body = struct(
    "abs_body",
    name=c_char_p,
    frame=abs_transform,
    vertices=array(abs_vertex),
    edges=array(abs_edge),
    halfedges=array(abs_halfedge),
    loops=array(abs_loop),
    faces=array(abs_face),
    shells=array(abs_shell),
    solids=array(abs_solid),
    loop_halfedges=indices,
    face_loops=indices,
    solid_shells=indices,
    shell_faces=array(abs_face_use),
    singularities=array(abs_singularity),
    curves=array(abs_curve),
    pcurves=array(abs_curve),
    basis_curves=array(abs_curve),
    surfaces=array(abs_surface),
    basis_surfaces=array(abs_surface),
    reals=array(c_double),
    attributes=array(abs_attribute),
    mesh=abs_mesh,
)

# --- cloud.h, graph.h and model.h ---

abs_column = struct("abs_column", name=c_char_p, type=c_int, width=index, values=c_void_p)
abs_cloud = struct("abs_cloud", count=index, columns=array(abs_column))
abs_feature = struct(
    "abs_feature",
    name=c_char_p,
    rows=c_int,
    type=c_int,
    shape=index * 3,
    target=c_int,
    labels=c_char_p,
    values=c_void_p,
)
abs_graph = struct("abs_graph", face_count=index, edge_count=index, features=array(abs_feature))
abs_color = struct("abs_color", rgba=c_uint8 * 4)
abs_node = struct(
    "abs_node", parent=index, product=c_char_p, occurrence=c_char_p, placement=abs_transform
)
abs_instance = struct(
    "abs_instance", body=index, node=index, color=abs_color, transform=abs_transform
)
abs_part = struct(
    "abs_part",
    name=c_char_p,
    bounds=vector * 2,
    bodies=array(POINTER(abs_body)),
    instances=array(abs_instance),
    nodes=array(abs_node),
    cloud=abs_cloud,
    rescaling=abs_similarity,
    graph=abs_graph,
)
abs_property = struct("abs_property", key=c_char_p, value=c_char_p)
abs_model = struct(
    "abs_model",
    parts=array(POINTER(abs_part)),
    properties=array(abs_property),
    warnings=strings,
    latest_layers=index,
    findings=abs_mesh_findings,
    reader=c_char_p,
    declined=c_char_p,
)
abs_validation = struct(
    "abs_validation",
    fault=ctypes.c_char * 160,
    open_loops=tally,
    wrong_mates=tally,
    missing_geometry=tally,
)

# --- flat.h, measure.h and shape.h ---

abs_flat_face = struct(
    "abs_flat_face",
    id=index,
    part=index,
    solid=index,
    type=c_int,
    color=abs_color,
    name=c_char_p,
    vertices=abs_range,
    triangles=abs_range,
)
abs_flat_solid = struct(
    "abs_flat_solid",
    id=index,
    part=index,
    name=c_char_p,
    vertices=abs_range,
    tetrahedra=abs_range,
    faces=abs_range,
)
abs_flat_mesh = struct(
    "abs_flat_mesh",
    vertices=array(abs_vertex),
    triangles=array(abs_triangle),
    tetrahedra=array(abs_tetrahedron),
    faces=array(abs_flat_face),
    solids=array(abs_flat_solid),
)
abs_measure = struct("abs_measure", size=c_double, centroid=vector)
abs_edge_form = struct("abs_edge_form", kind=c_int, sharp=c_bool, dihedral=c_double)
abs_body_survey = struct(
    "abs_body_survey",
    **dict.fromkeys(["edges", "faces", "solids"], POINTER(abs_measure)),
    forms=POINTER(abs_edge_form),
)
abs_totals = struct(
    "abs_totals",
    **dict.fromkeys(["edges", "faces", "solids"], abs_measure),
    edge_classes=tally * 8,
    bounds=vector * 2,
    parts=tally,
)
abs_survey = struct(
    "abs_survey", totals=abs_totals, body_count=index, bodies=POINTER(abs_body_survey)
)

# --- stage.h ---

abs_option = struct(
    "abs_option",
    name=c_char_p,
    type=c_int,
    fallback=c_char_p,
    minimum=c_double,
    maximum=c_double,
    choices=c_char_p,
    help=c_char_p,
)
abs_stage = struct(
    "abs_stage",
    size=c_size_t,
    kind=c_int,
    name=c_char_p,
    summary=c_char_p,
    extensions=c_char_p,
    options=POINTER(abs_option),
    priority=c_int,
    flags=ctypes.c_uint,
)
