"""What the reader step/step makes of tessellated shapes."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import needs, refusal, run, succeed
from step_cases import (
    centroids,
    counts,
    fans,
    loose_triangles,
    losses,
    names,
    read,
)
from step_files import (
    BOX_SIDES,
    StepFile,
    X,
    Y,
    box_corners,
)

pytestmark = needs("step", "h5", "json")


@pytest.fixture
def file():
    return StepFile()


# --- Tessellations


def test_a_tessellated_solid_keeps_its_faces_names_and_colours(file):
    solid = file.tessellated_box(name="brick")
    file.product("mesh", solid, context=file.context(file.si_unit("CENTI")))
    file.style(solid, "red")
    file.style(file.parameters(solid)[1][1], "blue")
    found = read(file)
    assert counts(found, "solids", "faces", "triangles", "edges") == [1, 6, 12, 0]
    assert found["volume"] == pytest.approx(6e6)
    succeed("-o", "obj", "-o", "ply:ascii=yes,colors=yes", "a.step")
    assert "o mesh" in Path("a.obj").read_text()
    assert Path("a.ply").read_text().count(" 0 0 255") >= 2


def strips(file, points):
    lists = [[[side[k] + 1 for k in (0, 1, 3, 2)]] for side in BOX_SIDES]
    return [
        file.add("COMPLEX_TRIANGULATED_FACE", "", points, 8, [], None, [], s, []) for s in lists
    ]


def indexed_sets(file, points):
    normals = [(0.0, 0.0, -1.0), (0.0, 0.0, 1.0), (0.0, -1.0, 0.0), (0.0, 1.0, 0.0)]
    normals += [(-1.0, 0.0, 0.0), (1.0, 0.0, 0.0)]
    name, triangles = "TRIANGULATED_SURFACE_SET", [(1, 2, 3), (3, 4, 1)]
    return [
        file.add(name, "", points, 4, [normal], [i + 1 for i in side], triangles)
        for side, normal in zip(BOX_SIDES, normals, strict=True)
    ]


@pytest.mark.parametrize("make", [strips, fans, indexed_sets])
@pytest.mark.parametrize("in_shell", [True, False])
def test_triangles_come_in_several_forms(file, make, in_shell):
    items = make(file, file.coordinates(box_corners(10, 20, 30)))
    items = [file.add("TESSELLATED_SHELL", "", items, None)] if in_shell else items
    file.product("mesh", *items, kind="TESSELLATED_SHAPE_REPRESENTATION")
    found = read(file)
    assert counts(found, "bodies", "triangles") == [1, 12]
    assert (found["volume"], found["area"]) == (pytest.approx(6000), pytest.approx(2200))


def test_tessellated_bodies_may_share_their_points(file):
    points = file.coordinates(box_corners(10, 20, 30))
    shells = [
        file.add("TESSELLATED_SHELL", "", make(file, points), None) for make in (fans, strips)
    ]
    file.product("meshes", *shells)
    assert_allclose([solid["volume"] for solid in read(file)["solids"]], [6000, 6000])


def test_a_tessellated_component_is_placed_beside_a_brep(file):
    top, mesh = file.product("top"), file.product("mesh", file.tessellated_box())
    file.occurrence(top, file.product("exact", file.box()), at=X)
    for x in (100, 200):
        file.occurrence(top, mesh, at=(x, 0, 0))
    found = read(file)
    assert counts(found, "bodies", "instances") == [2, 3]
    assert_allclose(centroids(found)[:, 0], [6, 105, 205])


@pytest.mark.parametrize(
    ("linked", "size", "at", "volume"),
    [
        (True, 9, (0, 0, 0), 6000),
        (False, 10, (0, 0, 0), 6000),
        (False, 10, (50, 0, 0), 12000),
        (False, 2, (4, 1, 1), 7200),
    ],
    ids=["linked", "alike", "beside", "through"],
)
def test_a_tessellation_of_a_brep_is_no_second_body(file, linked, size, at, volume):
    box = file.box()
    mesh = file.tessellated_box(size, at=at, link=box if linked else None)
    shown = file.representation(mesh, kind="TESSELLATED_SHAPE_REPRESENTATION")
    file.relate(file.product("both", box).representation, shown)
    assert read(file)["volume"] == pytest.approx(volume)


@pytest.mark.parametrize(
    ("size", "at"),
    [((9.8, 19.8, 29.8), (0.1, 0.1, 0.1)), ((2, 20, 30), (4, 0, 0))],
    ids=["of its size", "on its faces"],
)
def test_a_tessellation_that_may_repeat_a_brep_is_kept_with_a_warning(file, size, at):
    mesh = file.tessellated_box(*size, at=at)
    file.product("both", file.box(), mesh)
    assert losses(file) == [
        f"tessellations that may repeat a B-rep, and are kept: 1 (first: {mesh})"
    ]
    found = json.loads(run("-o", "json", "a.step").stdout)
    assert found["volume"] == pytest.approx(6000 + math.prod(size))


@pytest.mark.parametrize("moved", [False, True])
def test_a_coarse_tessellation_in_pieces_repeats_a_curved_brep(file, moved):
    angles = np.linspace(0, 2 * math.pi, 12, endpoint=False)
    rim = [(round(2 * math.cos(a), 5), round(2 * math.sin(a), 5)) for a in angles]
    points = file.coordinates([(*xy, z) for xy in rim for z in (8, 0)])
    pieces = [([[*range(1, 25), 1, 2]], []), ([], [[*range(1, 25, 2)], [*range(24, 0, -2)]])]
    name = "COMPLEX_TRIANGULATED_FACE"
    faces = [file.add(name, "", points, 24, [], None, [], *piece) for piece in pieces]
    shells = [file.add("TESSELLATED_SHELL", "", [face], None) for face in faces]
    product = file.product("pin", file.cylinder(), *[file.frame(X)] * moved)
    file.relate(product.representation, file.representation(*shells))
    assert counts(read(file), "bodies", "faces") == [1, 3]


def test_a_tessellated_component_without_a_placement_is_not_lost_in_silence(file):
    top = file.product("top", file.box())
    shell = file.add("TESSELLATED_SHELL", "", loose_triangles(file), None)
    file.usage(top, file.product("mesh", shell))
    assert losses(file)[0].startswith("faces that no product places, and that are left out: 1 of 7")


def test_a_tessellated_wire_is_not_lost_in_silence(file):
    lines = file.add("TESSELLATED_CURVE_SET", "", file.coordinates([X, Y]), [[1, 2]])
    file.product("mesh", file.tessellated_box(), lines)
    assert losses(file) == [f"shapes of a kind that is not read, such as CSG: 1 (first: {lines})"]


def test_a_shape_may_be_given_as_any_other_property(file):
    file.product("box", file.box())
    shape = file.add("PRODUCT_DEFINITION_SHAPE", "", "", file.definition("mesh"))
    mesh = file.representation(file.tessellated_box(), kind="TESSELLATED_SHAPE_REPRESENTATION")
    file.add("PROPERTY_DEFINITION_REPRESENTATION", shape, mesh.entity)
    assert names(read(file)) == ["box", "mesh"]


def test_tessellated_annotation_is_no_body(file):
    letters = fans(file, file.coordinates(box_corners(1, 1, 1, (50, 0, 0))))
    together = file.add("TESSELLATED_GEOMETRIC_SET", "", letters)
    file.product("box", file.box(), file.add("TESSELLATED_ANNOTATION_OCCURRENCE", "", [], together))
    assert counts(read(file), "bodies") == [1]


def test_a_tessellated_solid_that_is_open_or_inside_out_gets_a_warning(file):
    opened, inverted = file.tessellated_box(), file.tessellated_box(-10)
    file.parameters(opened)[1].pop()
    file.product("mesh", opened, inverted)
    assert losses(file) == [
        f"solids that are not closed, and are read as shells: 1 (first: {opened})",
        f"tessellated solids that are inside out: 1 (first: {inverted})",
    ]


@pytest.mark.parametrize(("pnindex", "corner"), [([], 9), ([], 0), ([1, 2, 9], 3), ([1, 2], 3)])
def test_a_triangle_with_a_wrong_index_is_refused(file, pnindex, corner):
    points = file.coordinates(box_corners(1, 1, 1))
    face = file.add("TRIANGULATED_FACE", "", points, 3, [], None, pnindex, [(1, 2, corner)])
    file.product("mesh", face)
    assert refusal(file.save()).endswith(
        f"{face} on line {face.id + 7} has a triangle with a point that does not exist"
    )
