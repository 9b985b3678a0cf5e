"""What absconv writes, held against the kernel's own account of the same file."""

import functools
import tempfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import brep
from helpers import FIXTURES, ask_kernel, convert, needs, report

pytestmark = needs("occt", "h5", "json")

BOTH = ["primitives", "conics", "freeform", "wireframe", "void", "open_shell"]
MODELS = [f"{name}.{extension}" for name in BOTH for extension in ("step", "brep")] + [
    "kernel_faces.brep",
    "three_fins.brep",
    "two_cells.brep",
    "placed.brep",
    "assembly.step",
    "void.iges",
    "faces.iges",
    "../../examples/duct.step",
]
# In the order of the kernel's GeomAbs_SurfaceType, where Bezier comes before BSpline.
TYPES = [
    "Plane",
    "Cylinder",
    "Cone",
    "Sphere",
    "Torus",
    "BSpline",
    "BSpline",
    "Revolution",
    "Extrusion",
    "Offset",
]


@functools.cache
def part_of(name, reader=None):
    with tempfile.TemporaryDirectory() as folder:
        options = ["-i", reader] if reader else []
        (part,) = brep.parts(convert(FIXTURES / name, Path(folder, "out.h5"), *options))
    return part


@functools.cache
def truth(name, kind):
    return [found for found in ask_kernel("--describe", FIXTURES / name) if found["kind"] == kind]


def check_faces(part, name, scale=1):
    for face, expected in zip(part["faces"], truth(name, "face"), strict=True):
        surface = part["surfaces"][face["surface"]]
        assert surface["type"] == TYPES[expected["type"]]
        assert brep.area(part, face) == pytest.approx(expected["area"] * scale**2, rel=2e-3)
        if expected["scale"] == scale == 1:
            uv = np.array([expected["uv"]])
            normal = brep.unit(brep.cross_of(surface, uv)[0])
            assert_allclose(brep.on_surface(surface, uv)[0], expected["point"], atol=1e-6)
            outward = normal if face["surface_orientation"] else -normal
            assert_allclose(outward, expected["normal"], atol=1e-5)


def check_edges(part, name, scale=1):
    for edge, expected in zip(part["edges"], truth(name, "edge"), strict=True):
        curve, points = part["3dcurves"][edge["3dcurve"]], np.array(expected["points"]) * scale
        assert (curve["type"] == "Other") == (len(points) == 0)
        if len(points):
            assert_allclose(brep.along(curve, 2), points[[0, -1]], atol=1e-6 * scale)
            assert brep.distance_to(curve, points[1:-1]) < 1e-6 * scale


def check_pcurves(part, scale=1):
    for face in part["faces"]:
        for use in brep.uses(part, face):
            uv = brep.along(part["2dcurves"][use["2dcurve"]], 5)
            lifted = brep.on_surface(part["surfaces"][face["surface"]], uv)
            edge = part["edges"][use["edge"]]
            ends = part["vertices"][[edge["start_vertex"], edge["end_vertex"]]]
            assert_allclose(lifted[[0, -1]], ends, atol=2e-3 * scale)
            curve = part["3dcurves"][edge["3dcurve"]]
            assert curve["type"] == "Other" or brep.distance_to(curve, lifted[1:-1]) < 2e-3 * scale


@pytest.mark.parametrize("name", MODELS)
def test_faces_and_edges_are_the_kernels_in_its_order(name):
    check_faces(part_of(name), name)
    check_edges(part_of(name), name)


@pytest.mark.parametrize("name", MODELS)
def test_pcurves_trace_their_edges(name):
    check_pcurves(part_of(name))


@pytest.mark.parametrize("name", MODELS)
def test_loops_close_and_mates_form_rings(name):
    part = part_of(name)
    halfedges = part["halfedges"]
    for loop in part["loops"]:
        ends = []
        for use in (halfedges[i] for i in loop["halfedges"]):
            edge = part["edges"][use["edge"]]
            step = 1 if use["orientation_wrt_edge"] else -1
            ends.append([edge["start_vertex"], edge["end_vertex"]][::step])
        assert [end for _, end in ends] == [start for start, _ in ends[1:] + ends[:1]]
    for edge in range(len(part["edges"])):
        ring = [i for i, use in enumerate(halfedges) if use["edge"] == edge]
        mates = [mate for i in ring for mate in halfedges[i]["mates"]]
        assert mates == (ring[1:] + ring[:1] if len(ring) > 1 else [])
    in_shells = {use["face_index"] for shell in part["shells"] for use in shell["faces"]}
    assert in_shells == set(range(len(part["faces"])))


def test_the_fixtures_have_every_type():
    parts = [part_of(name) for name in MODELS if name.endswith(".step")]
    assert {surface["type"] for part in parts for surface in part["surfaces"]} == set(TYPES)
    curves = {curve["type"] for part in parts for curve in part["3dcurves"]}
    assert curves == {"Line", "Circle", "Ellipse", "BSpline", "Other"}
    assert all(word in (FIXTURES / "conics.step").read_text() for word in ("HYPERBOLA", "PARABOLA"))


@pytest.mark.parametrize("name", ["kernel_faces.brep", "primitives.brep", "freeform.brep"])
def test_another_unit_scales_everything(name):
    part = part_of(name, "brep:unit=cm")
    check_faces(part, name, 0.1)
    check_edges(part, name, 0.1)
    check_pcurves(part, 0.1)
    assert_allclose(part["bbox"], part_of(name)["bbox"] / 10, atol=1e-12)


def test_implicit_equations_hold_on_their_surfaces():
    checked = 0
    for surface in part_of("placed.brep")["surfaces"]:
        if "coefficients" in surface:
            x, y, z = brep.on_surface(surface, [[0.3, 0.7]])[0]
            terms = [x * x, y * y, z * z, *(2 * np.array([x * y, x * z, y * z, x, y, z])), 1]
            terms = [x, y, z, 1] if surface["type"] == "Plane" else terms
            assert surface["coefficients"] @ terms == pytest.approx(0, abs=1e-7)
            assert np.abs(surface["coefficients"]).max() > 0.3
            checked += 1
    assert checked == 48


def test_singularities_are_the_apex_and_the_poles():
    part = part_of("primitives.step")
    found = [
        (part["surfaces"][face["surface"]], singularity)
        for face in part["faces"]
        for singularity in face["singularities"]
    ]
    assert [surface["type"] for surface, _ in found] == ["Cone", "Sphere", "Sphere"]
    assert_allclose(found[0][0]["apex"], found[0][1]["point3d"], atol=1e-9)
    for surface, singularity in found:
        ends = brep.on_surface(surface, [singularity["first2d"], singularity["last2d"]])
        assert_allclose(ends, [singularity["point3d"]] * 2, atol=1e-9)


@pytest.mark.parametrize("name", ["void.step", "AP203.step", "AP242.step", "void.iges"])
def test_a_void_faces_into_itself(name):
    part = part_of(name)
    assert [len(solid["shells"]) for solid in part["solids"]] == [2]
    volumes = [brep.volume(mesh["points"], mesh["triangle"]) for mesh in part["mesh"]]
    assert sum(volumes[:6]) == pytest.approx(6000)
    assert sum(volumes[6:]) == pytest.approx(-36 * np.pi, rel=0.03)


def test_unusual_edges_are_counted():
    def counts(name):
        found = report(FIXTURES / name)["counts"]
        return [found[k] for k in ("solids", "wire_edges", "border_edges", "nonmanifold_edges")]

    assert counts("primitives.step") == [5, 0, 0, 0]
    assert counts("wireframe.brep") == [0, 8, 0, 0]
    assert counts("open_shell.step") == [0, 0, 4, 0]
    assert counts("three_fins.brep") == [0, 0, 9, 1]
    assert counts("two_cells.brep") == [2, 0, 0, 4]


def test_a_shared_face_is_turned_for_its_second_solid():
    first, second = (dict(shell["faces"].tolist()) for shell in part_of("two_cells.brep")["shells"])
    (shared,) = first.keys() & second.keys()
    assert (first[shared], second[shared]) == (True, False)


def test_bounds_are_tight():
    assert_allclose(part_of(MODELS[-1])["bbox"], [[-55, -38, 0], [55, 38, 62]], atol=1e-5)
    assert_allclose(part_of("primitives.step")["bbox"][1], [170, 20, 30], atol=1e-5)
