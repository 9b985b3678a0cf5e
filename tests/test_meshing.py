"""The filters mesh, subdivide and check, on what the kernel has built."""

import re

import h5py
import numpy as np
import pytest

import brep
from helpers import DUCT, FIXTURES, convert, needs, refusal, report, succeed, warnings

pytestmark = needs("occt", "h5", "json")

BARE = "-o", "h5:version=3,mesh=no"


def check(source, *filters):
    return report(source, *(word for name in (*filters, "check") for word in ("-f", name)))


@pytest.mark.parametrize(
    "source",
    [DUCT]
    + [FIXTURES / f"{name}.step" for name in ("cup", "conics", "open_shell", "foil")]
    + [FIXTURES / f"{name}.brep" for name in ("placed", "kernel_faces", "three_fins", "two_cells")],
    ids=lambda path: path.name,
)
def test_both_methods_keep_the_topology_and_the_tolerance(source):
    bare = convert(source, "a.h5", *BARE)
    for method, patches in [("auto", "fast"), ("trace", "traced")]:
        found = check(bare, f"mesh:method={method}")
        assert found["check"]["topology_ok"] and found["check"]["relative_deviation"] <= 1e-3
        assert found["mesh_methods"][patches] == found["counts"]["faces"]


def test_edges_that_graze_a_pole_stay_near_the_surface():
    found = check(FIXTURES / "bitten.step", "mesh:method=trace")["check"]
    assert found["topology_ok"] and found["relative_deviation"] < 0.005


@pytest.mark.parametrize(
    ("option", "length"),
    [("tolerance=1e-4", 1e-4 * np.sqrt(1400)), ("absolute_tolerance=0.02", 0.02)],
)
def test_the_tolerance_bounds_the_error(option, length):
    path = convert(FIXTURES / "void.step", "a.h5", "-f", f"mesh:{option},angle=3")
    mesh = brep.parts(path)[0]["mesh"][6]
    corners = mesh["points"][mesh["triangle"]] - [5, 10, 15]
    within = np.random.default_rng(0).dirichlet([1, 1, 1], 40) @ corners
    assert np.allclose(np.linalg.norm(corners, axis=2), 3)
    assert 0.5 * length < 3 - np.linalg.norm(within, axis=2).min() < length
    assert 0.5 * length < check(path)["check"]["deviation"] < length


@pytest.mark.parametrize("option", ["size=0.04", f"absolute_size={0.04 * np.sqrt(1400)}"])
def test_a_size_gives_even_triangles(option):
    part = brep.parts(convert(FIXTURES / "box.step", "a.h5", "-f", f"mesh:{option}"))[0]
    corners = np.concatenate([mesh["points"][mesh["triangle"]] for mesh in part["mesh"]])
    sides = np.sort(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2), axis=1)
    a, b, c = sides.T / (0.04 * np.sqrt(1400))
    assert 0.8 < np.median(b) < 1.2 and c.max() < 1.7
    assert (np.arccos((b * b + c * c - a * a) / (2 * b * c)) > np.pi / 6).mean() > 0.99


def test_points_know_their_surface_and_chains_their_edge():
    path = convert(DUCT, "a.h5", "-o", "h5:version=3", "-f", "normalize", "-f", "mesh")
    (part,) = brep.parts(convert(path, "b.h5", "-f", "normalize:size=7"))
    own = part["absconv"]
    points = np.concatenate([mesh["points"] for mesh in part["mesh"]])
    uvs = np.split(own["point_uv"], np.cumsum(own["point_counts"])[:-1])
    for face, mesh, uv in zip(part["faces"], part["mesh"], uvs, strict=True):
        surface = part["surfaces"][face["surface"]]
        assert np.allclose(brep.on_surface(surface, uv), mesh["points"], atol=1e-4)
    chains = np.split(own["chain_points"], np.cumsum(own["chain_lengths"])[:-1])
    for edge, chain in zip(part["edges"], chains, strict=True):
        vertices = part["vertices"][[edge["start_vertex"], edge["end_vertex"]]]
        assert np.allclose(points[chain[[0, -1]]], vertices, atol=1e-6)


def test_normals_from_a_stored_mesh_are_exact():
    text = succeed("-o", "obj", "-O", "-", convert(FIXTURES / "void.step", "a.h5")).decode()
    rows = {key: re.findall(rf"^{key} (.*)", text, re.M) for key in ("v", "vn")}
    points, normals = (np.array([row.split() for row in rows[key]], float) for key in rows)
    faces = re.findall(r"(\d+)//(\d+)", text.split("g face_6")[1])
    at, along = (np.array(faces, int) - 1).T
    assert np.allclose(normals[along], ([5, 10, 15] - points[at]) / 3, atol=1e-5)


def test_threads_change_nothing():
    bare = convert(DUCT, "a.h5", *BARE)
    options = "-f", "mesh:size=0.05,tolerance=0.01", "-f", "subdivide", "-o", "ply", "-O", "-"
    assert succeed("--threads", 1, *options, bare) == succeed("--threads", 5, *options, bare)


@pytest.mark.parametrize("foreign", [False, True])
def test_subdividing_another_mesh_brings_it_closer(foreign):
    options = "-f", "occt-mesh:deflection=0.01,angle=1", "-o", "h5:version=3"
    path = convert(FIXTURES / "primitives.step", "a.h5", *options)
    if foreign:
        with h5py.File(path, "r+") as file:
            del file["parts/part_001/absconv"]
    coarse, fine = check(path), check(path, "subdivide:levels=2")
    assert fine["check"]["topology_ok"] and fine["mesh_methods"]["foreign"] == 13
    assert fine["counts"]["triangles"] == 16 * coarse["counts"]["triangles"]
    assert fine["check"]["deviation"] < coarse["check"]["deviation"] / 8


def test_the_check_names_a_face_without_triangles():
    path = convert(FIXTURES / "box.step", "a.h5")
    with h5py.File(path, "r+") as file:
        del file["parts/part_001/mesh/002"]
    assert warnings(path, "-f", "check") == [
        "the mesh has no triangles on: face 2",
        "the mesh has the wrong topology on: faces 0, 1, 4, 5",
    ]
    assert "no triangles" in refusal("--strict", "-f", "check", "-o", "obj", path)
    assert "check" not in report(FIXTURES / "box.step", "-f", "check", "-f", "mesh")


def test_too_many_triangles_are_refused_with_an_estimate():
    bare = convert(DUCT, "a.h5", *BARE)
    for option in ("tolerance=1e-12", "size=1e-9", "absolute_size=1e-4"):
        assert "the limit is 20000000" in refusal("-f", f"mesh:{option}", "-o", "obj", bare)
    assert "the limit is" in refusal("-f", "subdivide:levels=9", "-o", "obj", bare)
    for option in ("tolerance=2e-4", "size=0.02", "size=0.5,tolerance=2e-4"):
        line = refusal("-f", f"mesh:{option},limit=100", "-o", "obj", bare)
        made = report(bare, "-f", f"mesh:{option}")["counts"]["triangles"]
        assert 0.4 < float(re.search(r"about (\S+) triangles", line)[1]) / made < 2.5


@pytest.mark.parametrize(("options", "least"), [("", 1e-3), ("size=0.2", 0.1), ("size=0.5", 0.05)])
def test_no_vertex_is_pressed_onto_a_long_segment(options, least):
    assert report(DUCT, "-f", f"mesh:{options}", "-f", "check")["check"]["smallest_angle"] > least
