"""Flawed B-reps: what the STEP reader repairs, what it declines, and its limits."""

from math import cos, pi, sin

import numpy as np
import pytest
from numpy.testing import assert_allclose

import brep
from helpers import convert, needs, report, run, succeed
from step_files import BOX_SIDES, ORIGIN, Raw, X, box_corners
from step_reports import BOTH_READERS, assert_solid, box_faces, counts, decline, read
from step_shapes import UNSPECIFIED, Shapes, backwards, polar

pytestmark = needs("step", "h5", "json", "mesh", "sample", "conformance")


@pytest.fixture
def file():
    return Shapes()


# --- Repairs that change the faces, or their order


def areas_of(found):
    return [face["area"] for face in found["faces"]]


def edge_uses(file, face):
    return file.parameters(file.parameters(file.parameters(face)[1][0])[1])[1]


def face_with_skirt(file, corners):
    """A polygon, and walls that hang from it and so hold its pieces together."""
    n = len(corners)
    walls = [((i + 1) % n, i, n + i, n + (i + 1) % n) for i in range(n)]
    return file.polygons([(*at, z) for z in (0, -1) for at in corners], [range(n), *walls])


def warnings_of():
    return run("-i", "step/step", "-o", "json", "a.step").stderr.decode()


@BOTH_READERS
@pytest.mark.parametrize("wrong", [0, 3])
def test_a_face_against_its_neighbours_is_turned_and_the_shell_grows_anew(file, reader, wrong):
    """The second face does not border on the first, and so has to wait for the third."""
    faces = box_faces(file)
    file.change(faces[wrong], 3, False)
    found = read(file, file.solid(faces), reader=reader, quiet=True)
    assert_solid(found, 6000)
    centres = [np.mean([box_corners(10, 20, 30)[k] for k in side], axis=0) for side in BOX_SIDES]
    expected = [centres[i] for i in (0, 2, 1, 3, 4, 5)]
    assert_allclose([face["centroid"] for face in found["faces"]], expected, atol=1e-9)
    assert f"turned over to fit their neighbours: 1 (first: {faces[wrong]})" in warnings_of()


@BOTH_READERS
def test_a_wrong_flag_between_two_rings(file, reader):
    rings = [file.ring(2, 0), file.ring(2, 8)]
    side = file.band(file.cylindrical(2), *rings)
    file.change(side, 3, False)
    found = read(file, file.solid([*file.lids(rings, 0, 8), side]), reader=reader, quiet=True)
    assert_solid(found, 32 * pi, 40 * pi)
    assert_allclose(areas_of(found), [4 * pi, 32 * pi, 4 * pi])


@pytest.mark.parametrize("start", [0, 0.5, 2, 3])
def test_a_line_that_is_revolved_into_a_plane(file, start):
    """Its two halves give the same plane, with opposite normals."""
    axis = file.add("AXIS1_PLACEMENT", "", file.point((0, 0, 0)), file.direction((0, 0, 1)))
    below, above = (
        file.add("SURFACE_OF_REVOLUTION", "", line, axis)
        for line in (file.line((start, 0, 0), (9, 0, 0)), file.line((start + 2, 0, 8), (1, 0, 8)))
    )
    inner, outer = ([file.ring(radius, z) for z in (0, 8)] for radius in (2, 4))
    faces = [
        file.band(below, inner[0], outer[0]),
        file.band(file.cylindrical(4), *outer),
        file.band(above, outer[1], inner[1]),
        file.band(file.cylindrical(2), *inner, forward=False),
    ]
    assert_solid(read(file, file.solid(faces)), 96 * pi, 120 * pi)


@BOTH_READERS
def test_a_wrong_flag_on_a_torus(file, reader):
    """Patches side by side. By its flag, the last is all the rest of the torus, and folds back."""
    bounds = file.torus_patches(5, 2, (1, 2, 3, 4), (0.5, 1.5))
    faces = [file.face(file.toroidal(5, 2), bounds[i], forward=i < 2) for i in range(3)]
    found = read(file, file.surface_model(faces), reader=reader, quiet=True)
    assert_allclose(areas_of(found), [10 + 4 * (sin(1.5) - sin(0.5))] * 3)
    assert found["edge_classes"]["smooth"] == 2
    assert "turned over" in warnings_of()


@BOTH_READERS
@pytest.mark.parametrize(("start", "places"), [(0, [0, 3]), (2, [3, 0])])
def test_a_bow_tie_becomes_two_faces(file, reader, start, places):
    corners = [(0, 8), (0, 0), (9, 6), (9, 2)]
    face, *walls = face_with_skirt(file, corners[start:] + corners[:start])
    file.style(face, (255, 0, 0))
    found = read(file, file.surface_model([face, *walls]), reader=reader, quiet=True)
    assert_allclose([areas_of(found)[i] for i in places], [24, 6])
    stored = brep.parts(convert("a.step", "a.h5", "-q", "-i", reader))[0]["absconv"]["faces"]
    assert stored["source_id"].ravel()[places].tolist() == [face.id] * 2
    assert stored["color"][places].tolist() == [[255, 0, 0, 255]] * 2
    assert counts(found, "faces", "edges", "vertices") == [6, 14, 9]
    assert f"cut in pieces: 1 (first: {face})" in warnings_of()


@BOTH_READERS
def test_a_vertex_within_the_gaps_of_a_crossing_serves_as_it(file, reader):
    """A notch reaches just past the far side. Only one of its edges does: the other misses it."""
    faces = face_with_skirt(file, [(0, 0), (8, 0), (8, 4), (4, -1e-4), (0, 4)])
    edge = file.parameters(edge_uses(file, faces[0])[3])[3]
    file.change(edge, 3, file.line((4, 1e-3, 0), (0, 4, 0)))
    found = read(file, file.surface_model(faces), reader=reader, quiet=True)
    assert_allclose(areas_of(found)[:2], [8, 8], rtol=1e-3)
    assert counts(found, "faces", "edges", "vertices") == [7, 16, 10]


@BOTH_READERS
def test_two_vertices_of_a_loop_in_one_place_become_one(file, reader):
    """The loop of two square holes, which meet at a corner."""
    outer = [(-3, -3), (3, -3), (3, 3), (-3, 3)]
    inner = [(0, 0), (0, 1), (1, 1), (1, 0), (0, 0), (0, -2), (-2, -2), (-2, 0)]
    face, holes = file.polygons([(*at, 0) for at in outer + inner], [range(4), range(4, 12)])
    file.parameters(face)[1].extend(file.parameters(holes)[1])
    found = read(file, file.surface_model([face]), reader=reader)
    assert_allclose(areas_of(found), [31])
    assert counts(found, "loops", "vertices") == [3, 11]


@BOTH_READERS
@pytest.mark.parametrize("forward", [True, False])
@pytest.mark.parametrize("start", [0, 2])
def test_a_seam_cuts_off_an_overhang(file, reader, forward, start):
    corners = [(1, 5), (1, 7), (-1, 7), (-1, 9), (2, 9), (2, 5)]
    upper = file.staircase(2, corners[start:] + corners[:start], closing=5 - start)
    rings = [backwards(upper), [(file.ring(2, 0), True)]]
    bounds = [file.bound(*(uses if forward else backwards(uses))) for uses in rings]
    face = file.face(file.cylindrical(2), *bounds, forward=forward)
    found = read(file, file.surface_model([face]), reader=reader)
    assert_allclose(areas_of(found), [4, 20 * pi + 12] if start else [20 * pi + 12, 4])


@BOTH_READERS
@pytest.mark.parametrize("side", [1, -1])
def test_a_seam_cuts_the_face_at_a_corner_that_it_touches(file, reader, side):
    """The corner is that of a notch, whose slanted edge is an ellipse: z = 6 + 4 sin u."""
    reach = side * pi / 6
    corners = [(reach, 8), (-side, 8), (-side, 6), (0, 6)]
    upper = file.staircase(2, corners, closing=2, turn=-side)
    ellipse = file.add(
        "ELLIPSE", "", file.frame((0, 0, 6), (0, -2, side), (0, side, 2)), 20**0.5, 2.0
    )
    file.change(upper[3][0], 3, ellipse)
    bounds = [(file.ring(2, 0), True)], upper if side > 0 else backwards(upper)
    face = file.face(file.cylindrical(2), *(file.bound(*uses) for uses in bounds))
    found = read(file, file.surface_model([face]), reader=reader)
    piece = 2 * pi / 3 - 8 * (1 - cos(pi / 6))
    assert_allclose(areas_of(found), [24 * pi + 4, piece], rtol=1e-5)


@BOTH_READERS
def test_each_piece_of_an_open_shell_becomes_a_shell(file, reader):
    """Five triangles around one vertex, of which only the second and the fourth share an edge."""
    rim = [(1, 0), (2, 2), (0, 2), (-2, 4), (-3, 1), (-2, -1), (0, -3), (1, -4), (2, -1)]
    sides = [(0, 1, 2), (0, 3, 4), (0, 6, 7), (0, 4, 5), (0, 8, 9)]
    faces = file.polygons([ORIGIN, *((*at, 0) for at in rim)], sides)
    file.product("part", file.surface_model(faces))
    found = report(file.save(), "-i", reader, options="entities=yes")
    assert counts(found, "bodies", "shells") == [1, 4]
    assert_allclose(areas_of(found), [2, 5, 1, 3, 3.5])


@BOTH_READERS
def test_a_face_below_the_uncertainty_keeps_its_area_if_its_sides_are_straight(file, reader):
    """The spline runs unevenly, so that the 2D curves are splines too."""
    rows = [[file.point((x, y, 0)) for y in (0, 0.01)] for x in (0, 1, 4)]
    flags = [UNSPECIFIED, False, False, False]
    knots = [[3, 3], [2, 2], [0.0, 1.0], [0.0, 1.0], UNSPECIFIED]
    surface = file.add("B_SPLINE_SURFACE_WITH_KNOTS", "", 2, 1, rows, *flags, *knots)
    (face,) = file.polygons([ORIGIN, (4, 0, 0), (4, 0.01, 0), (0, 0.01, 0)], [range(4)])
    file.change(face, 2, surface)
    context = file.context(uncertainty=0.02)
    found = read(file, file.surface_model([face]), reader=reader, context=context)
    assert_allclose(found["area"], 0.04, rtol=1e-5)


# --- What it declines


def test_a_moebius_strip_is_declined(file):
    corners = [(0, 0, 0), (9, 0, 1), (11, 8, 5), (4, 13, -3), (-3, 7, 4)]
    faces = file.polygons(corners, [(i, (i + 1) % 5, (i + 2) % 5) for i in range(5)])
    uses = [use for face in faces for use in edge_uses(file, face)]
    for i in range(5):  # the second side of each is the first of the next
        file.change(uses[3 * i + 1], 3, file.parameters(uses[3 * (i + 1) % 15])[3])
    assert "some of its neighbours" in decline(file, file.surface_model(faces))


def test_a_cap_against_its_neighbour_is_declined(file):
    """It may as well be the other cap, with a loop that runs the wrong way."""
    ring = file.ring(3, 4)
    cap = file.face(file.spherical(5), file.bound((ring, True)))
    disc = file.face(file.plane(4), file.bound((ring, True)))
    assert "may be turned" in decline(file, file.solid([cap, disc]))


@pytest.mark.parametrize("closed", [True, False])
def test_a_shell_in_pieces_that_are_apart_is_declined(file, closed):
    faces = box_faces(file) + box_faces(file, at=(50, 0, 0))
    item = file.solid(faces) if closed else file.surface_model(faces[1:-1])
    assert "shell in several pieces" in decline(file, item)


def test_a_void_outside_its_solid_is_declined(file):
    shells = [box_faces(file), box_faces(file, 1, 1, 1, at=(90, 0, 0))]
    outer, void = (file.add("CLOSED_SHELL", "", faces) for faces in shells)
    assert "void outside" in decline(file, file.add("BREP_WITH_VOIDS", "", outer, [void]))


@pytest.mark.parametrize("centre", [(20, 0, 0), (0, 0, 0)])
def test_a_face_in_pieces_is_declined(file, centre):
    """A second disc beside the first, or within its hole."""
    rings = [
        (file.ring(5, 0), True),
        (file.ring(3, 0), False),
        (file.circular_edge(centre, 1)[0], True),
    ]
    face = file.face(file.plane(0), *map(file.bound, rings))
    assert "face in several pieces" in decline(file, file.surface_model([face]))


def test_a_loop_that_crosses_itself_twice_is_declined(file):
    corners = [(0, 0, 0), (9, 0, 0), (9, 9, 0), (4, -1, 0), (0, 9, 0)]
    faces = file.polygons(corners, [range(5)])
    assert "crosses itself" in decline(file, file.surface_model(faces))


def test_a_loop_that_does_not_close_is_declined(file):
    faces = box_faces(file)
    loop = file.parameters(file.parameters(faces[0])[1][0])[1]
    file.parameters(loop)[1].pop()
    assert "edges do not meet" in decline(file, file.solid(faces))


def test_an_edge_off_its_face_is_declined(file):
    rings = [file.ring(2, 0), file.ring(2, 8)]
    solid = file.solid([file.band(file.cylindrical(3), *rings), *file.lids(rings, 0, 8)])
    assert "does not lie on its surface" in decline(file, solid)


def test_a_vertex_off_its_edge_is_declined(file):
    vertex = file.vertex((3, 0, 0))
    ring = file.edge(vertex, vertex, file.add("CIRCLE", "", file.frame(), 2.0))
    assert "misses its vertices" in decline(
        file, file.surface_model(file.lids([ring] * 2, 0, 0)[:1])
    )


def test_a_cylinder_without_an_end_is_declined(file):
    face = file.face(file.cylindrical(2), file.bound((file.ring(2, 0), True)))
    assert "enclose nothing" in decline(file, file.surface_model([face]))


def test_a_face_that_lies_on_itself_is_declined(file):
    ends = [[file.vertex(polar(2, 0, z + up)) for z in (0, 3)] for up in (0, 5)]
    helices = [file.edge(*ends[i], file.helix(2, 1, 3, 5 * i)) for i in (0, 1)]
    sides = [file.edge(ends[0][i], ends[1][i], file.line((2, 0, 0), (2, 0, 1))) for i in (0, 1)]
    loop = file.bound((helices[0], True), (sides[1], True), (helices[1], False), (sides[0], False))
    face = file.face(file.cylindrical(2), loop)
    assert "more than once" in decline(file, file.surface_model([face]))


def test_a_fold_of_a_face_with_two_holes_is_declined(file):
    left, right = file.torus_patches(5, 2, (1, 2, 3), (0.5, 1.5))
    (apart,) = file.torus_patches(5, 2, (4, 5), (0.5, 1.5))
    faces = [
        file.face(file.toroidal(5, 2), left),
        file.face(file.toroidal(5, 2), right, apart, forward=False),
    ]
    assert "folds back" in decline(file, file.surface_model(faces))


# --- Limits


def test_segments_that_multiply_are_refused(file):
    curve = file.segment(ORIGIN, X)
    for _ in range(60):
        segment = file.add("COMPOSITE_CURVE_SEGMENT", Raw(".CONTINUOUS."), True, curve)
        curve = file.add("COMPOSITE_CURVE", "", [segment, segment], False)
    file.product("part", file.add("GEOMETRIC_CURVE_SET", "", [curve]))
    result = run("-o", "json", file.save())
    assert result.returncode == 1
    assert b"more than 32 times as large as the file" in result.stderr


@pytest.mark.parametrize(
    ("knots", "cause"),
    [(([2, 2], [1.0, 0.0]), "knots that decrease"), (([2, 3], [0.0, 1.0]), "5 knots, and needs 4")],
)
def test_a_broken_spline_is_not_handed_on(file, knots, cause):
    head = ["", 1, [file.point(ORIGIN), file.point(X)], UNSPECIFIED, False, False]
    curve = file.add("B_SPLINE_CURVE_WITH_KNOTS", *head, *knots, UNSPECIFIED)
    file.product("part", file.add("GEOMETRIC_CURVE_SET", "", [curve]))
    result = run("-o", "json", file.save())
    assert result.returncode == 1
    assert (
        result.stderr.decode() == f"absconv: a.step: {curve} on line {curve.id + 7} has {cause}\n"
    )


def test_threads_change_nothing(file):
    """One body, with enough faces for several tasks, half of which need a seam and a split."""
    rings = [file.ring(2, i, 0.1 * (i // 2)) for i in range(401)]
    sides = [file.band(file.cylindrical(2), *rings[i : i + 2]) for i in range(400)]
    file.product("part", file.solid([*sides, *file.lids(rings[::400], 0, 400)]))
    arguments = ["-i", "step/step", "-o", "json:entities=yes", file.save()]
    assert succeed("--threads", 1, *arguments) == succeed("--threads", 4, *arguments)
    assert_solid(report("a.step"), 1600 * pi)
