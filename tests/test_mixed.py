"""Models with bodies that are only a mesh, or hidden, as tests/plugins/mixed.c makes them."""

import io
import json
from pathlib import Path

import h5py
import meshio
import numpy as np
import pytest
import trimesh
from PIL import Image

from helpers import FIXTURES, needs, refusal, report, run, succeed

pytestmark = [needs("occt", "h5", "json", "npz"), pytest.mark.usefixtures("mixed")]

ASSEMBLY, TWO_ROOTS = FIXTURES / "assembly.step", FIXTURES / "two_roots.step"
ONLY_MESH = "bodies that are only a mesh"
BOX_FACES, BOX_VOLUME = 6, 6000


def mixed(letters, *arguments, source=ASSEMBLY):
    return "-f", f"mixed:bodies={letters}", *arguments, source


def warned(*arguments):
    """Standard output and the warnings, of a run that succeeds."""
    result = run(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout, [line.split(": ", 3)[3] for line in result.stderr.decode().splitlines()]


def summary(letters, *arguments, **source):
    output, found = warned(*mixed(letters, *arguments, "-o", "json:entities", **source))
    return json.loads(output) | {"warnings": found}


def arrays(letters, *arguments, writer="npz"):
    output, found = warned(*mixed(letters, *arguments, "-o", writer, "-O", "-"))
    return dict(np.load(io.BytesIO(output))), found


@pytest.fixture
def blocks():
    """The ids of the faces of the assembly's first body, a block that is placed several times."""
    faces = summary("m")["faces"]
    ids = [id for id, face in enumerate(faces) if face["type"] == "Other"]
    assert BOX_FACES < len(ids) < len(faces)
    return ids


def test_measures_and_counts_take_in_both_kinds(blocks):
    found, exact = summary("m"), report(ASSEMBLY)
    for key in ("volume", "area", "centroid"):
        assert found[key] == pytest.approx(exact[key])
    assert np.allclose(found["bounds"], exact["bounds"]) and found["warnings"] == []
    assert all(found["counts"][key] == exact["counts"][key] for key in ("solids", "faces"))
    count = len(blocks) // BOX_FACES
    assert (found["mesh_bodies"], found["parts"][0]["mesh_bodies"]) == (count, count)
    assert exact["mesh_bodies"] == 0
    assert f"only a mesh {count})" in succeed(*mixed("m", "-o", "info")).decode()


@pytest.mark.parametrize("format", ["obj", "ply", "stl", "glb", "vtu", "msh"])
@pytest.mark.parametrize("letters", ["m", "bm"])
def test_mesh_outputs_hold_both_kinds(format, letters):
    succeed(*mixed(letters, "-o", format.replace("ply", "ply:content=mesh"), "-O", f"a.{format}"))
    if format in ("vtu", "msh"):
        read = meshio.read(f"a.{format}")
        mesh = trimesh.Trimesh(read.points, read.get_cells_type("triangle"), process=False)
    else:
        mesh = trimesh.load(f"a.{format}", force="mesh")
    volume = mesh.volume * (1e9 if format == "glb" else 1)
    assert volume == pytest.approx(report(ASSEMBLY)["volume"], rel=5e-3)


@needs("png")
def test_the_picture_shows_both_kinds():
    ours = succeed(*mixed("m", "-o", "png:color=face", "-O", "-"))
    plain = succeed("-o", "png:color=face", "-O", "-", ASSEMBLY)
    assert np.array_equal(*(np.asarray(Image.open(io.BytesIO(each))) for each in (ours, plain)))


@pytest.mark.parametrize(
    ("filter", "warning"),
    [
        ("mesh:tolerance=1e-4", None),
        ("occt-mesh", None),
        ("mesh:size=0.02", "keep the size of their triangles"),
        pytest.param("gmsh", "keep the size of their triangles", marks=needs("gmsh")),
        ("subdivide", "are not subdivided"),
        ("check", "have no B-rep to be checked against"),
    ],
)
def test_meshers_keep_the_bodies_that_are_only_a_mesh(blocks, filter, warning):
    _, found = warned(*mixed("m", "-f", filter, "-O", "a.vtu"))
    assert found == ([f"{ONLY_MESH}, and {warning}: {len(blocks) // BOX_FACES}"] if warning else [])
    triangles = np.bincount(meshio.read("a.vtu").cell_data["face_id"][0])
    assert triangles.all() and set(triangles[blocks]) == {2}


def test_the_check_judges_the_breps():
    found = summary("m", "-f", "check")["check"]
    assert found["topology_ok"] and 0 < found["relative_deviation"] < 1e-3


@needs("gmsh")
def test_tetrahedra_fill_both_kinds_and_go_together():
    warned(*mixed("m", "-f", "tet", "-O", "a.vtu"))
    mesh = meshio.read("a.vtu")
    corners = mesh.points[mesh.get_cells_type("tetra")]
    volume = np.linalg.det(corners[:, 1:] - corners[:, :1]).sum() / 6
    assert volume == pytest.approx(report(ASSEMBLY)["volume"], rel=1e-2)
    assert summary("m", "-f", "tet", "-f", "mesh")["counts"]["tetrahedra"] == 0


@pytest.mark.parametrize("method", ["poisson", "random", "grid"])
def test_points_fall_on_both_kinds_by_area(blocks, method):
    cloud, found = arrays("m", "-f", f"sample:method={method},n=4000,with=all")
    faces = report(ASSEMBLY, options="entities")["faces"]
    areas = np.array([face["area"] for face in faces])
    assert np.bincount(cloud["face_id"]) == pytest.approx(4000 * areas / areas.sum(), abs=15)
    on_mesh = np.isin(cloud["face_id"], blocks)
    centroids = np.array([face["centroid"] for face in faces])[cloud["face_id"]]
    heights = ((cloud["points"] - centroids) * cloud["normals"]).sum(1)
    assert np.abs(heights[on_mesh]).max() < 1e-4
    assert np.allclose(np.linalg.norm(cloud["normals"], axis=1), 1)
    for name in ("uv", "curvatures", "mean_curvature", "gaussian_curvature", "edge_distance"):
        assert (np.isnan(cloud[name].reshape(4000, -1)) == on_mesh[:, None]).all()
    assert len(found) == 1 + (method == "grid")
    assert all(ONLY_MESH in line and line.endswith(f": {on_mesh.sum()}") for line in found)


def test_sampling_warns_only_of_what_is_lacking():
    assert arrays("m", "-f", "sample:with=normal+id")[1] == []
    cloud, (warning,) = arrays("m", "-f", "sample:edges=all,with=id")
    assert "have no edges to sample" in warning and (cloud["edge_id"] >= 0).any()


def test_the_graph_leaves_them_out_and_keeps_the_ids(blocks):
    graph, found = arrays("m", "-f", "graph", writer="npz:content=graph")
    assert found == [f"{ONLY_MESH}, and are not in the graph: {len(blocks) // BOX_FACES}"]
    plain, _ = arrays("b", "-f", "graph", writer="npz:content=graph")
    kept = ~np.isin(plain["face_id"], blocks)
    for name in ("face_id", "face_grid", "face_solid"):
        assert np.array_equal(graph[name], plain[name][kept])
    neighbours = plain["face_id"][plain["edge_faces"]]
    expected = neighbours[~np.isin(neighbours[:, 0], blocks)]
    assert np.array_equal(graph["face_id"][graph["edge_faces"]], expected)


@pytest.mark.parametrize("writer", ["h5", "h5:version=3", "step", "iges", "brep"])
def test_outputs_of_breps_say_what_they_leave_out(blocks, writer):
    count, name = len(blocks) // BOX_FACES, writer.split(":")[0]
    arguments = mixed("m", "-o", writer, "-O", f"a.{name}")
    assert "because of --strict" in refusal("--strict", *arguments)
    _, found = warned(*arguments)
    assert found == [f"{ONLY_MESH}, which {name} cannot hold: {count}; the ids after them move up"]
    again, exact = report(f"a.{name}", "-q"), report(ASSEMBLY)
    assert again["volume"] == pytest.approx(exact["volume"] - count * BOX_VOLUME)
    assert again["counts"]["faces"] == exact["counts"]["faces"] - len(blocks)
    assert again["warnings"] == (found if name == "h5" else [])


def test_a_part_that_is_only_a_mesh_is_left_out_whole():
    _, found = warned(*mixed("bm", "-O", "a.h5", source=TWO_ROOTS))
    assert found == [f"{ONLY_MESH}, which h5 cannot hold: 1"]
    assert [part["name"] for part in report("a.h5", "-q")["parts"]] == ["first"]
    _, (warning,) = warned(*mixed("m", "-o", "step:split", "-d", "out", source=TWO_ROOTS))
    assert "which step cannot hold: 1" in warning
    assert [path.name for path in Path("out").iterdir()] == ["two_roots_part_002.step"]


def test_another_output_of_the_same_run_keeps_them():
    warned(*mixed("m", "-o", "h5", "-o", "stl", "-d", "out"))
    assert report("out/assembly.stl")["area"] == pytest.approx(report(ASSEMBLY)["area"], rel=5e-3)


@pytest.mark.parametrize("stage", ["-o h5", "-o step", "-f graph -o npz"])
def test_it_fails_if_nothing_is_left(stage):
    line = refusal(*mixed("mm", *stage.split(), "-O", "a", source=TWO_ROOTS))
    assert "is only a mesh" in line and line.endswith("export it with exact geometry")


def test_loose_curves_make_no_graph():
    arguments = mixed("m", "-f", "graph", "-o", "npz", source=FIXTURES / "box_and_wires.step")
    assert "has no faces with a B-rep" in refusal(*arguments)


def test_merging_and_scaling_keep_both_kinds():
    found = summary("m", "-f", "merge", "-f", "transform:scale=2", source=TWO_ROOTS)
    assert (found["counts"]["parts"], found["mesh_bodies"]) == (1, 1)
    assert found["volume"] == pytest.approx(8 * report(TWO_ROOTS)["volume"])
    assert np.ptp(summary("m", "-f", "normalize")["bounds"], axis=0).max() == pytest.approx(1)


@pytest.mark.parametrize("source", [ASSEMBLY, TWO_ROOTS])
def test_a_mixed_model_conforms(source):
    lines = succeed(*mixed("m", "-o", "conformance", source=source)).decode().splitlines()
    assert {line.split()[0] for line in lines} == {"file", "ok"}


@needs("metrics")
def test_metrics_compare_both_kinds_and_leave_the_validity_open():
    output, (warning,) = warned(*mixed("m", "-o", f"metrics:reference={ASSEMBLY}", "-O", "-"))
    found = json.loads(output)
    assert found["iou"] == pytest.approx(1, abs=1e-3) and found["chamfer"] < 0.05
    assert found["valid"] is None and "leave the validity open" in warning


@pytest.mark.parametrize("version", [2, 3])
def test_hidden_faces_are_shown_as_such_and_survive_hdf5(blocks, version):
    succeed(*mixed("h", "-o", f"h5:version={version}", "-O", "a.h5"))
    for found in (summary("h"), report("a.h5", options="entities")):
        assert found["hidden_faces"] == found["parts"][0]["hidden_faces"] == len(blocks)
        assert [id for id, face in enumerate(found["faces"]) if face.get("hidden")] == blocks
    with h5py.File("a.h5") as file:
        assert np.flatnonzero(file["parts/part_001/absconv/faces/hidden"]).tolist() == blocks
    lines = succeed("-o", "info:entities", "a.h5").decode().splitlines()
    assert ["hidden", str(len(blocks))] in [line.split() for line in lines]
    assert sum(line.endswith(", hidden") for line in lines) == len(blocks)
    assert b"hidden" not in succeed("-o", "info:entities", ASSEMBLY)


def test_cad_output_says_that_it_shows_hidden_faces(blocks):
    _, found = warned(*mixed("h", "-O", "a.step"))
    assert found == [f"hidden faces, which the step output shows: {len(blocks)}"]
