"""What the reader step/step makes of curves, surfaces and faces, against closed forms."""

import math
from math import cos, pi, sin, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import cloud, needs, report
from step_files import BOX_SIDES, DERIVED, ORIGIN, Raw, X, Y, Z, box_corners, reals
from step_reports import BOTH_READERS, assert_solid, box_faces, counts, read, stored_part
from step_shapes import UNSPECIFIED, Shapes, backwards, polar

pytestmark = needs("step", "h5", "json", "mesh", "sample", "conformance")

# Frames in which a shape's poles and seams lie elsewhere: z, then x.
FRAMES = [
    (Z, X),
    (Z, (-1, 0, 0)),
    ((0, 0, -1), Y),
    (X, Y),
    (Y, (0, 0, -1)),
    ((1, 2, 3), (3, 0, -1)),
    ((-2, 1, 0.5), (1, 2, 0)),
]
ANY_FRAME = pytest.mark.parametrize(("z", "x"), FRAMES)


@pytest.fixture
def file():
    return Shapes()


# --- Seams


@pytest.mark.parametrize(
    ("lower", "upper", "vertices"), [(0, 0, 2), (1, 1, 2), (pi, pi, 2), (0.5, 2, 3), (3, -1, 3)]
)
@BOTH_READERS
def test_two_rings_get_the_kernels_seam(file, reader, lower, upper, vertices):
    rings = [file.ring(2, 0, lower), file.ring(2, 8, upper)]
    side = file.band(file.cylindrical(2), *rings)
    found = read(file, file.solid([side, *file.lids(rings, 0, 8)]), reader=reader)
    assert_solid(found, 32 * pi, 40 * pi)
    assert counts(found, "vertices", "edges", "loops") == [vertices, vertices + 1, 3]
    seam = next(edge for edge in found["edges"] if edge["class"] == "seam")
    assert_allclose(seam["centroid"], polar(2, min(lower, upper, key=abs), 4), atol=1e-9)


@pytest.mark.parametrize(("angle", "loops"), [(0, 1), (0.2, 1), (pi, 2), (-2, 2)])
def test_a_window_on_the_seam_joins_the_outer_loop(file, angle, loops):
    rings = [file.ring(2, 0), file.ring(2, 8)]
    window = file.window(2, angle - 0.5, angle + 0.5, 3, 5)
    found = read(file, file.surface_model([file.band(file.cylindrical(2), *rings, window)]))
    assert_allclose(found["area"], 32 * pi - 4)
    assert counts(found, "loops") == [loops]


@pytest.mark.parametrize("start", [0, -1])
def test_a_seam_keeps_clear_of_a_window_that_it_would_graze(file, start):
    rings = [file.ring(2, 0), file.ring(2, 8)]
    window = file.window(2, start, start + 1, 3, 5)
    found = read(file, file.surface_model([file.band(file.cylindrical(2), *rings, window)]))
    assert_allclose(found["area"], 32 * pi - 4)


def test_a_split_edge_is_split_in_its_neighbour_too(file):
    rings = [file.ring(2, 4 * i, angle) for i, angle in enumerate([0.3, 1, 2])]
    sides = [file.band(file.cylindrical(2), *rings[i : i + 2]) for i in (1, 0)]
    found = read(file, file.solid([*sides, *file.lids(rings[::2], 0, 8)]))
    assert_solid(found, 32 * pi, 40 * pi)
    assert found["edge_classes"]["seam"] == 2


def test_an_oblique_cut_gets_a_fitted_curve(file):
    slope, lower = 0.6, file.ring(2, 0, 1)
    frame = file.frame((0, 0, 5), (-slope, 0, 1), (1, 0, slope))
    vertex = file.vertex((0, 2, 5))
    upper = file.edge(vertex, vertex, file.add("ELLIPSE", "", frame, 2 * math.hypot(1, slope), 2.0))
    top = file.face(file.add("PLANE", "", frame), file.bound((upper, True)))
    side = file.band(file.cylindrical(2), lower, upper)
    found = read(file, file.solid([side, top, file.lids([lower, lower], 0, 0)[0]]))
    assert_solid(found, 20 * pi, 24 * pi + 4 * pi * math.hypot(1, slope))


# --- Poles and caps


@pytest.mark.parametrize("apex", ["none", "vertex loop", "seam", "edge of no length"])
@pytest.mark.parametrize("base", [0, 3])
def test_cone(file, apex, base):
    """The surface is given at its apex, or at the base."""
    ring, tip = file.ring(3, 0, 0.7), file.vertex((0, 0, 4))
    frame = file.frame((0, 0, 4 * (base == 0)), (0, 0, -1))
    surface = file.add("CONICAL_SURFACE", "", frame, float(base), math.atan2(3, 4))
    seam = file.edge(file.parameters(ring)[1], tip, file.line(polar(3, 0.7), (0, 0, 4)))
    point = [(file.edge(tip, tip, file.line((0, 0, 4), (1, 0, 4))), True)]
    bounds = {
        "none": [file.bound((ring, True))],
        "vertex loop": [file.bound((ring, True)), file.vertex_bound(tip)],
        "seam": [file.bound((ring, True), (seam, True), (seam, False))],
        "edge of no length": [file.bound((ring, True), (seam, True), *point, (seam, False))],
    }[apex]
    found = read(file, file.solid([file.face(surface, *bounds), file.lids([ring] * 2, 0, 0)[0]]))
    assert_solid(found, 12 * pi, 24 * pi)
    assert [found["edge_classes"][kind] for kind in ("seam", "degenerate")] == [1, 1]


@pytest.mark.parametrize("along", [True, False])
def test_a_sector_of_a_cone_whichever_way_its_loop_runs(file, along):
    corners = [(0, 0, 0), polar(3, 1, 4), polar(3, 2, 4)]
    tip, first, second = map(file.vertex, corners)
    uses = [
        (file.edge(tip, second, file.line(corners[0], corners[2])), True),
        (file.edge(first, second, file.circle(3, (0, 0, 4))), False),
        (file.edge(tip, first, file.line(*corners[:2])), False),
    ]
    surface = file.add("CONICAL_SURFACE", "", file.frame(), 0.0, math.atan2(3, 4))
    face = file.face(surface, file.bound(*(uses if along else backwards(uses))))
    assert_allclose(read(file, file.surface_model([face]))["area"], 7.5)


@ANY_FRAME
@pytest.mark.parametrize("height", [-3, 0, 2, 4.5])
def test_a_cut_ball_is_on_the_side_that_the_file_says(file, z, x, height):
    ring = file.ring(sqrt(25 - height**2), height, 0.4)
    ball = file.face(file.spherical(5, z, x), file.bound((ring, False)))
    found = read(file, file.solid([ball, file.lids([ring] * 2, 0, height)[1]]))
    depth = 5 + height
    assert_solid(found, pi * depth**2 * (15 - depth) / 3, pi * (10 * depth + 25 - height**2), 1e-6)


@ANY_FRAME
def test_a_socket_is_no_bump(file, z, x):
    rim, rings = file.ring(sqrt(12), 10), [file.ring(9, 0), file.ring(9, 10)]
    surface = file.spherical(4, z, x, at=(0, 0, 8))
    socket = file.face(surface, file.bound((rim, True)), forward=False)
    bottom, top = file.lids(rings, 0, 10)
    file.parameters(top)[1].append(file.bound((rim, False)))
    found = read(file, file.solid([socket, bottom, top, file.band(file.cylindrical(9), *rings)]))
    assert_solid(found, 810 * pi - 72 * pi, rtol=1e-6)


@ANY_FRAME
@pytest.mark.parametrize("rest", [False, True])
def test_an_eighth_of_a_ball_and_the_rest_of_it(file, z, x, rest):
    faces = file.octant(5, file.spherical(5, z, x), rest)
    assert_solid(read(file, file.solid(faces)), (7 if rest else 1) * 125 * pi / 6, rtol=1e-6)


@pytest.mark.parametrize("uncertainty", [1e-7, 1e-3, 0.05])
@pytest.mark.parametrize("miss", [0, 1e-7, 1e-4, 1e-2])
@pytest.mark.parametrize("start", [0.003, 1])
def test_an_edge_that_passes_over_a_pole_or_beside_it(file, uncertainty, miss, start):
    """The rim of half a ball, whose vertex may be close to the pole too."""
    ring = file.ring(5, 0, start)
    ball = file.face(file.spherical(5, (5, 0, miss), Y), file.bound((ring, False)))
    solid = file.solid([ball, file.lids([ring] * 2, 0, 0)[1]])
    found = read(file, solid, context=file.context(uncertainty=uncertainty))
    assert_solid(found, 250 * pi / 3, 75 * pi, rtol=1e-5 + uncertainty / 10)


@pytest.mark.parametrize("along", [True, False])
def test_the_seams_of_a_whole_torus_may_run_either_way(file, along):
    ring = file.ring(7, 0)
    vertex = file.parameters(ring)[1]
    meridian = file.edge(vertex, vertex, file.circle(2, (5, 0, 0), (0, -1, 0)))
    loop = file.bound((ring, along), (meridian, True), (ring, not along), (meridian, False))
    assert_solid(read(file, file.solid([file.face(file.toroidal(5, 2), loop)])), 40 * pi**2)


@pytest.mark.parametrize("bounded", [False, True])
def test_whole_sphere_and_torus(file, bounded):
    bounds = [[file.vertex_bound(file.vertex(p))] * bounded for p in [(0, 0, 5), (7, 0, 0)]]
    found = read(file, file.solid([file.face(file.spherical(5), *bounds[0])]))
    assert_solid(found, 500 * pi / 3, 100 * pi)
    assert counts(found, "vertices", "edges") == [2, 3]
    file = Shapes()
    bounds = [file.vertex_bound(file.vertex((7, 0, 0)))] * bounded
    found = read(file, file.solid([file.face(file.toroidal(5, 2), *bounds)]))
    assert_solid(found, 40 * pi**2, 40 * pi**2)
    assert counts(found, "vertices", "edges") == [1, 2]


# --- Tori


@pytest.mark.parametrize("angle", [0, 1])
@pytest.mark.parametrize("outer", [True, False])
def test_half_a_torus_between_two_rings(file, outer, angle):
    rings = [file.ring(5, -2), file.ring(5, 2, angle)]
    round_side = file.band(file.toroidal(5, 2), *(rings if outer else rings[::-1]))
    flat = file.band(file.cylindrical(5), *rings, forward=not outer)
    centroid = 5 + (1 if outer else -1) * 8 / (3 * pi)
    assert_solid(read(file, file.solid([round_side, flat])), 2 * pi * centroid * 2 * pi)


@pytest.mark.parametrize(("u", "v"), [(2, 2), (0, 2), (2, 0), (0, 0)])
def test_a_torus_with_only_a_hole(file, u, v):
    (hole,) = file.torus_patches(5, 2, (u - 0.3, u + 0.3), (v - 0.4, v + 0.4), holes=True)
    found = read(file, file.surface_model([file.face(file.toroidal(5, 2), hole)]))
    patch = 0.6 * 2 * (5 * 0.8 + 2 * (sin(v + 0.4) - sin(v - 0.4)))
    assert_allclose(found["area"], 40 * pi**2 - patch)


@pytest.mark.parametrize("form", ["apple", "lemon", "lemon by its flag", "lemon by its sign"])
def test_a_torus_that_crosses_its_axis(file, form):
    """Its upper half, on a disc. On the inner sheet, the normal points towards the axis."""
    apple = form == "apple"
    ring = file.ring(5 + (3 if apple else -3), 0)
    surface = file.toroidal(-3 if "sign" in form else 3, 5)
    if "flag" in form:
        surface = file.add("DEGENERATE_TOROIDAL_SURFACE", "", file.frame(), 3.0, 5.0, False)
    dome = file.face(surface, file.bound((ring, True)), forward=apple or "sign" in form)
    found = read(file, file.solid([dome, file.lids([ring] * 2, 0, 0)[0]]))
    turn = math.acos(-3 / 5 if apple else 3 / 5)
    area = 10 * pi * (5 * sin(turn) + (3 if apple else -3) * turn)
    assert_allclose(found["faces"][0]["area"], area, rtol=1e-7)
    assert found["volume"] > 0


# --- Free-form, swept and offset surfaces


@pytest.mark.parametrize("angles", [(0, 0), (0.5, 0.5), (2, -1)])
@pytest.mark.parametrize("kind", ["spline", "extrusion", "revolution", "offset", "replica"])
def test_a_cylinder_in_other_forms(file, kind, angles):
    surface = {
        "spline": lambda: file.revolved_spline([(2, -1), (2, 9)]),
        "extrusion": lambda: file.extruded(file.spline_circle(2, -1), Z),
        "revolution": lambda: file.revolved(file.line((0, 2, 0), (0, 2, 1))),
        "offset": lambda: file.add("OFFSET_SURFACE", "", file.cylindrical(3), -1.0, False),
        "replica": lambda: file.add(
            "SURFACE_REPLICA", "", file.cylindrical(1), file.operator(scale=2)
        ),
    }[kind]()
    rings = [file.ring(2, 0, angles[0]), file.ring(2, 8, angles[1])]
    found = read(file, file.solid([file.band(surface, *rings), *file.lids(rings, 0, 8)]))
    assert_solid(found, 32 * pi, 40 * pi, 1e-6)


@pytest.mark.parametrize("kind", ["spline", "revolution", "endless revolution"])
def test_a_cone_in_other_forms(file, kind):
    profile = [(3.75, 0, -1), (0, 0, 4)]
    surface = {
        "spline": lambda: file.revolved_spline([(3.75, -1), (0, 4)]),
        "revolution": lambda: file.revolved(file.segment(*profile)),
        "endless revolution": lambda: file.revolved(file.line(*profile)),
    }[kind]()
    ring = file.ring(3, 0, 1)
    faces = [file.face(surface, file.bound((ring, True))), file.lids([ring] * 2, 0, 0)[0]]
    found = read(file, file.solid(faces))
    assert_solid(found, 12 * pi, 24 * pi, 1e-6)
    assert found["edge_classes"]["degenerate"] == 1


@pytest.mark.parametrize("angle", [0, 0.8, pi / 2])
def test_a_closed_spline_may_start_anywhere(file, angle):
    vertices = [file.vertex(polar(2, angle, z)) for z in (0, 8)]
    rings = [
        file.edge(v, v, file.spline_circle(2, z)) for v, z in zip(vertices, (0, 8), strict=True)
    ]
    side = file.band(file.cylindrical(2), *rings)
    assert_solid(read(file, file.solid([side, *file.lids(rings, 0, 8)])), 32 * pi, 40 * pi, 1e-6)


def test_a_helical_strip_covers_several_turns_and_has_a_hole_in_one(file):
    turns, pitch = 3, 4
    ends = [[file.vertex(polar(2, 0, z + up)) for z in (0, turns * pitch)] for up in (0, 3)]
    helices = [file.edge(*ends[i], file.helix(2, pitch, turns, 3 * i)) for i in (0, 1)]
    line = file.line((2, 0, 0), (2, 0, 1))
    sides = [file.edge(ends[0][i], ends[1][i], line) for i in (0, 1)]
    outer = file.bound((helices[0], True), (sides[1], True), (helices[1], False), (sides[0], False))
    face = file.face(file.cylindrical(2), file.window(2, 3, 3.5, 7, 8), outer)
    found = read(file, file.surface_model([face]))
    assert_allclose(found["area"], turns * 4 * pi * 3 - 1, rtol=1e-5)


@pytest.mark.parametrize(
    ("profile", "area", "edges"),
    [([(2, 0), (2, 8)], 32 * pi, 3), ([(3, 0), (0, 4)], 15 * pi, 3), ([(0, 1), (0, 1)], 0, 4)],
)
def test_a_bare_spline_gets_its_sides(file, profile, area, edges):
    file.product("part", file.add("GEOMETRIC_SET", "", [file.revolved_spline(profile)]))
    found = report(file.save(), "-i", "step/step")
    assert_allclose(found["area"], area, rtol=1e-7, atol=1e-12)
    assert counts(found, "faces", "edges") == [1, edges]


@pytest.mark.parametrize("sense", [True, False])
def test_trims_of_a_surface_are_in_the_files_units(file, sense):
    degree = file.converted_unit("DEGREE", pi / 180, file.si_unit(None, "RADIAN"), "PLANE_ANGLE")
    cone = file.add("CONICAL_SURFACE", "", file.frame(), 1.0, 45.0)
    u = (30.0, 120.0) if sense else (120.0, 30.0)
    patch = file.add("RECTANGULAR_TRIMMED_SURFACE", "", cone, *u, 0.0, 2.0, sense, True)
    context = file.context(file.si_unit("CENTI"), degree)
    found = read(file, file.add("GEOMETRIC_SET", "", [patch]), context=context)
    assert_allclose(found["area"], 100 * pi * sqrt(8))
    normals = cloud("a.step", "n=10")["normals"]
    assert_allclose(normals[:, 2], (-1 if sense else 1) * sqrt(0.5), rtol=1e-6)


@pytest.mark.parametrize("turned", [[], [0], [1, 3], [0, 1, 2, 3]])
def test_a_boundary_curve_may_have_its_segments_in_any_order(file, turned):
    corners = [(0, 0, 0), (4, 0, 0), (4, 3, 0), (0, 3, 0)]
    segments = [
        file.add(
            "COMPOSITE_CURVE_SEGMENT",
            Raw(".CONTINUOUS."),
            i not in turned,
            file.segment(corners[i], corners[(i + 1) % 4]),
        )
        for i in (0, 2, 1, 3)
    ]
    curve = file.add("OUTER_BOUNDARY_CURVE", "", segments, False)
    surface = file.add("CURVE_BOUNDED_SURFACE", "", file.plane(0), [curve], False)
    found = read(file, file.add("GEOMETRIC_SET", "", [surface]))
    assert_allclose(found["area"], 12)
    assert counts(found, "vertices", "edges") == [4, 4]


# --- Loose curves


def length_of(file, curve):
    return read(file, file.add("GEOMETRIC_CURVE_SET", "", [curve]))["length"]


@pytest.mark.parametrize(
    ("trims", "sense", "angle"),
    [((0.5, 2), True, 1.5), ((0.5, 2), False, 2 * pi - 1.5), ((6, 1), True, 2 * pi - 5)],
)
@pytest.mark.parametrize("by_points", [False, True])
def test_a_trimmed_circle(file, trims, sense, angle, by_points):
    ends = [file.point(polar(3, t)) if by_points else float(t) for t in trims]
    curve = file.trimmed(file.add("CIRCLE", "", file.frame(), 3.0), *ends, sense)
    assert_allclose(length_of(file, curve), 3 * angle)


@pytest.mark.parametrize(
    ("kind", "sizes", "point"),
    [
        ("ELLIPSE", (4, 2), lambda t: (4 * cos(t), 2 * sin(t))),
        ("ELLIPSE", (2, 4), lambda t: (2 * cos(t), 4 * sin(t))),
        ("HYPERBOLA", (3, 2), lambda t: (3 * math.cosh(t), 2 * math.sinh(t))),
        ("PARABOLA", (1.5,), lambda t: (1.5 * t * t, 3 * t)),
    ],
)
def test_conics_have_the_standards_parameters(file, kind, sizes, point):
    curve = file.trimmed(file.add(kind, "", file.frame(), *reals(sizes)), -0.4, 1.1, True)
    polygon = np.array([point(t) for t in np.linspace(-0.4, 1.1, 20001)])
    found = read(file, file.add("GEOMETRIC_CURVE_SET", "", [curve]))
    assert_allclose(found["length"], np.linalg.norm(np.diff(polygon, axis=0), axis=1).sum())
    assert_allclose(np.array(found["bounds"])[:, :2], [polygon.min(0), polygon.max(0)], atol=1e-7)


def test_a_lines_trims_count_its_vector(file):
    vector = file.add("VECTOR", "", file.direction((0, 3, 4)), 2.5)
    curve = file.trimmed(file.add("LINE", "", file.point(ORIGIN), vector), 1.0, 3.0, True)
    assert_allclose(length_of(file, curve), 5)


@pytest.mark.parametrize(
    "kind", ["POLYLINE", "BEZIER_CURVE", "UNIFORM_CURVE", "QUASI_UNIFORM_CURVE"]
)
def test_implied_knots(file, kind):
    """Of the second degree on a line, where a uniform curve ends halfway between two poles."""
    points = [file.point((x, 0, 0)) for x in (0, 2, 3, 6, 10)]
    parameters = [points] if kind == "POLYLINE" else [2, points, UNSPECIFIED, False, False]
    length = length_of(file, file.add(kind, "", *parameters))
    assert_allclose(length, 7 if kind == "UNIFORM_CURVE" else 10)


@pytest.mark.parametrize(("last", "vertices"), [(".CONTINUOUS.", 3), (".DISCONTINUOUS.", 4)])
def test_a_composite_curve_closes_if_it_says_so(file, last, vertices):
    sides = [file.segment(*ends) for ends in [(X, Y), (Y, Z), (Z, X)]]
    segments = [file.add("COMPOSITE_CURVE_SEGMENT", Raw(last), True, side) for side in sides]
    curve = file.add("COMPOSITE_CURVE", "", segments, False)
    found = read(file, file.add("GEOMETRIC_CURVE_SET", "", [curve]))
    assert counts(found, "edges", "vertices") == [3, vertices]


# --- Shells and solids


@pytest.mark.parametrize("outer_turned", [False, True])
@pytest.mark.parametrize("void_turned", [False, True])
@pytest.mark.parametrize("flag", [False, True])
def test_shells_are_oriented_by_their_geometry(file, outer_turned, void_turned, flag):
    def shell(corners, turned):
        sides = [side[::-1] if turned else side for side in BOX_SIDES]
        return file.add("CLOSED_SHELL", "", file.polygons(corners, sides))

    outer = shell(box_corners(10, 20, 30), outer_turned)
    inner = shell(box_corners(1, 2, 3, (4, 4, 4)), void_turned)
    void = file.add("ORIENTED_CLOSED_SHELL", "", DERIVED, inner, flag)
    assert_solid(read(file, file.add("BREP_WITH_VOIDS", "", outer, [void])), 5994)


@pytest.mark.parametrize("surfaces", [False, True])
@pytest.mark.parametrize("shared", [False, True])
def test_faceted_brep(file, surfaces, shared):
    corners = box_corners(10, 20, 30)
    points, faces = [file.point(corner) for corner in corners], []
    for side, model in zip(BOX_SIDES, file.polygons(corners, BOX_SIDES), strict=True):
        loop = file.add(
            "POLY_LOOP", "", [points[i] if shared else file.point(corners[i]) for i in side]
        )
        bound = file.add("FACE_OUTER_BOUND", "", loop, True)
        plane = [file.parameters(model)[2], True] if surfaces else []
        faces.append(file.add("FACE_SURFACE" if surfaces else "FACE", "", [bound], *plane))
    found = read(file, file.add("FACETED_BREP", "", file.add("CLOSED_SHELL", "", faces)))
    assert_solid(found, 6000, 2200)
    assert counts(found, "vertices", "edges") == [8, 12]


@pytest.mark.parametrize("reversed_circles", [False, True])
def test_curved_edges_that_faces_do_not_share_are_sewn(file, reversed_circles):
    side = file.band(file.cylindrical(2), file.ring(2, 0), file.ring(2, 8))
    axis, way = ((0, 0, -1), False) if reversed_circles else (Z, True)
    lids = [
        file.face(file.plane(z), file.bound((file.ring(2, z, 0, axis), up == way)), forward=up)
        for z, up in [(0, False), (8, True)]
    ]
    assert_solid(read(file, file.solid([side, *lids])), 32 * pi, 40 * pi)


def test_a_loop_that_runs_the_wrong_way_is_turned(file):
    faces = box_faces(file)
    loop, _ = file.parameters(file.parameters(faces[2])[1][0])[1:]
    file.parameters(faces[2])[1][0] = file.add("FACE_BOUND", "", loop, False)
    assert_solid(read(file, file.solid(faces)), 6000)


def test_an_oriented_face(file):
    sides = [BOX_SIDES[0][::-1], *BOX_SIDES[1:]]
    corners = box_corners(10, 20, 30)
    faces = file.polygons(corners, sides[:1]) + file.polygons(corners, sides[1:])
    faces[0] = file.add("ORIENTED_FACE", "", DERIVED, faces[0], False)
    assert_solid(read(file, file.solid(faces)), 6000)


def test_a_hole_that_touches_the_outer_loop_becomes_a_loop(file):
    corners = [(0, 0, 0), (9, 0, 0), (9, 9, 0), (0, 9, 0), (1, 2, 0), (2, 1, 0)]
    found = read(file, file.surface_model(file.polygons(corners, [(0, 1, 2, 3, 0, 4, 5)])))
    assert_allclose(found["area"], 81 - 1.5)
    assert counts(found, "faces", "loops") == [1, 2]


def test_tolerances_cover_the_gaps(file):
    rings = [file.ring(2, 0), file.ring(2, 8)]
    side = file.band(file.cylindrical(2.001), *rings)
    read(file, file.solid([side, *file.lids(rings, 0, 8)]))
    stored = stored_part()["absconv"]
    assert_allclose(sorted(stored["edges"]["tolerance"].ravel()), [1e-7, 1.1e-3, 1.1e-3], rtol=1e-5)
    assert min(stored["vertices"]["tolerance"]) >= 1e-3
