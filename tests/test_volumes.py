"""Gmsh's meshes, tetrahedra, MSH files, and a solver on one."""

import re
import shutil
from collections import Counter
from pathlib import Path

import meshio
import numpy as np
import pytest

import brep
from helpers import (
    AWKWARD_NAME,
    BUILD,
    DUCT,
    FIXTURES,
    SOURCE,
    convert,
    needs,
    refusal,
    renamed,
    report,
    run,
    save,
    succeed,
    warnings,
)

pytestmark = needs("occt", "h5", "json", "gmsh.engine")

COARSE = "-f", "mesh:size=0.15,tolerance=0.01,angle=0.8"
GETDP = shutil.which("getdp") or shutil.which("getdp-sparskit")


def groups(path):
    """The points, and the elements of each physical group by its name."""
    mesh = meshio.read(path, "gmsh")
    tags = mesh.cell_data["gmsh:physical"]
    found = {
        name: np.concatenate(
            [b.data[t == tag] for b, t in zip(mesh.cells, tags, strict=True) if b.dim == dim]
        )
        for name, (tag, dim) in mesh.field_data.items()
    }
    return mesh.points, found


def of_kind(found, prefix):
    return np.concatenate([cells for name, cells in found.items() if name.startswith(prefix)])


def volumes(points, tetrahedra):
    return np.linalg.det(points[tetrahedra[:, 1:]] - points[tetrahedra[:, :1]]) / 6


def border(tetrahedra):
    sides = np.sort(tetrahedra[:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]].reshape(-1, 3))
    return {side for side, count in Counter(map(tuple, sides.tolist())).items() if count == 1}


@pytest.mark.parametrize("name", ["void.step", "assembly.step", "placed.brep", "stl"])
def test_tetrahedra_fill_the_surface_and_leave_it_unchanged(name):
    if name == "stl":
        source, options = convert(FIXTURES / "void.step", "a.stl", *COARSE), ()
    else:
        source, options = FIXTURES / name, COARSE
    surface_points, surface = groups(convert(source, "surface.msh", *options))
    points, found = groups(convert(source, "a.msh", "-q", *options, "-f", "tet"))
    for group, triangles in surface.items():
        assert np.array_equal(points[found[group]], surface_points[triangles])
    solids = report(source)["counts"]["solids"]
    assert set(found) - set(surface) == {f"solid_{i}" for i in range(solids)}
    tetrahedra, triangles = of_kind(found, "solid"), of_kind(found, "face")
    skin = border(tetrahedra)
    bounding = np.array([tuple(t) in skin for t in np.sort(triangles).tolist()])
    assert bounding.sum() == len(skin) and (bounding.all() or name == "placed.brep")
    assert volumes(points, tetrahedra).min() > 0
    assert volumes(points, tetrahedra).sum() == pytest.approx(
        brep.volume(points, triangles[bounding]), rel=1e-10
    )


def test_a_void_stays_empty():
    points, found = groups(convert(FIXTURES / "void.step", "a.msh", "-f", "tet:size=0.1"))
    centres = points[found["solid_0"]].mean(axis=1)
    assert np.linalg.norm(centres - [5, 10, 15], axis=1).min() > 2.9
    assert volumes(points, found["solid_0"]).sum() == pytest.approx(6000 - 36 * np.pi, rel=2e-3)


def test_solids_that_share_a_face_share_its_nodes():
    points, found = groups(
        convert(FIXTURES / "two_cells.brep", "a.msh", "-f", "tet:size=0.2,algorithm=hxt")
    )
    (shared,) = [
        name
        for name, cells in found.items()
        if name.startswith("face")
        and all(np.isin(cells, found[f"solid_{i}"]).all() for i in (0, 1))
    ]
    assert border(found["solid_0"]) & border(found["solid_1"]) == set(
        map(tuple, np.sort(found[shared]).tolist())
    )


def test_tetrahedra_follow_the_model_and_go_with_its_mesh():
    box = FIXTURES / "box.step"
    mesh = meshio.read(convert(box, "a.vtu", "-f", "tet:size=0.2", "-f", "normalize"))
    assert volumes(mesh.points, mesh.cells_dict["tetra"]).sum() == pytest.approx(6000 / 30**3)
    assert set(mesh.cell_data_dict["solid_id"]["tetra"]) == {0}
    assert report(box, "-f", "tet:size=0.2", "-f", "subdivide")["counts"]["tetrahedra"] == 0
    assert b"no output holds the tetrahedra" in run("-f", "tet:size=0.2", "-O", "a.stl", box).stderr


@pytest.mark.parametrize("options", ["version=4.1", "version=2.2", "binary", "version=2.2,binary"])
def test_gmsh_and_meshio_read_the_groups(options):
    source = FIXTURES / "two_roots.step"
    path = convert(source, "a.msh", *COARSE, "-f", "tet", "-o", f"msh:{options}")
    log = succeed(path, "-0", "-format", "msh22", "-o", "again.msh", program="gmsh").decode()
    assert not re.search("Warning|Error", log)
    faces = report(source, options="entities")["faces"]
    for points, found in (groups(path), groups("again.msh")):
        assert len(found) == len(faces) + 2
        for index, face in enumerate(faces):
            a, b, c = points[found[f"face_{index}"]].transpose(1, 0, 2)
            areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
            assert np.allclose(np.average(a + b + c, 0, areas) / 3, face["centroid"], atol=0.1)
    assert meshio.read(path, "gmsh").field_data["solid_1"].tolist() == [len(faces) + 2, 3]


def test_names_stay_text():
    path = convert(renamed(AWKWARD_NAME), "a.msh", "-f", "tet:size=0.5", "-o", "msh:names")
    succeed(path, "-0", "-o", "again.msh", program="gmsh")
    for file in (path, "again.msh"):
        assert "solid_0:a _End _b',_ <&--> #é部;" in groups(file)[1]


def test_what_cannot_be_filled_is_refused():
    def reason(source, options=""):
        return refusal("-f", f"tet:{options}", "-O", "a.msh", source)

    assert "only an open shell" in reason(FIXTURES / "open_shell.step")
    assert "has no solid" in reason(FIXTURES / "wireframe.step")
    assert "over limit=1000" in reason(FIXTURES / "box.step", "limit=1000")
    assert "more than timeout" in reason(FIXTURES / "box.step", "size=0.01,timeout=0.001")
    # An octahedron with its top pulled through its bottom.
    corners = "v 1 0 0\nv 0 1 0\nv -1 0 0\nv 0 -1 0\nv 2 0.3 -1\nv 0 0 -1\n"
    sides = "".join(f"f {i} {i % 4 + 1} 5\nf {i % 4 + 1} {i} 6\n" for i in range(1, 5))
    assert "Gmsh cannot fill solid 0" in reason(save("crossed.obj", corners + sides))


def test_a_mesh_for_viewing_gets_advice():
    (warning,) = warnings(convert(BUILD / "examples/pipe.step", "a.h5"), "-f", "tet")
    assert "put -f mesh:size=0.05 before -f tet" in warning


@pytest.mark.parametrize("name", ["primitives.step", "placed.brep", "two_cells.brep", "faces.iges"])
def test_the_faces_of_gmsh_get_our_ids(name):
    source = convert(FIXTURES / name, "a.h5", "-o", "h5:version=3,mesh=no")
    found = report(source, "-f", "gmsh:size=0.03", "-f", "check")
    assert found["check"]["topology_ok"] and found["check"]["folded"] == 0
    assert found["check"]["relative_deviation"] < 5e-3
    assert found["mesh_methods"]["foreign"] == found["counts"]["faces"]


def test_the_example_part_is_filled():
    assert report(DUCT, "-f", "tet:size=0.1")["counts"]["tetrahedra"] > 10000


@pytest.mark.skipif(not GETDP, reason="GetDP is not installed")
def test_the_heat_example_agrees_with_the_closed_form():
    convert(
        BUILD / "examples/pipe.step", "pipe.msh", "-f", "tet:size=0.03", "-o", "msh:version=2.2"
    )
    shutil.copy(SOURCE / "examples/heat.pro", ".")
    succeed("heat.pro", "-msh", "pipe.msh", "-solve", "Heat", "-pos", "Results", program=GETDP)
    watts = float(Path("watts.txt").read_text().split()[-1])
    assert watts == pytest.approx(2 * np.pi * 0.05 * 30 * 80 / np.log(2), rel=0.006)
    rows = re.findall(r"SS\((.*?)\)\{(.*?)\}", Path("temperature.pos").read_text())
    points, temperatures = (
        np.array(",".join(c).split(","), float) for c in zip(*rows, strict=True)
    )
    radii = np.hypot(points[0::3], points[1::3])
    assert np.abs(temperatures - (100 - 80 * np.log2(radii / 10))).max() < 1
