"""Writing and normalizing point clouds, and the recipes of the manual."""

import re
import shlex
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree

import brep
from helpers import (
    DUCT,
    FIXTURES,
    SOURCE,
    cloud,
    convert,
    needs,
    refusal,
    report,
    run,
    save,
    succeed,
)

pytestmark = needs("occt", "h5", "json", "npz")
EVERYTHING = "n=300,with=all,edges=all,noise=0.01"
ASSEMBLY, TWO_ROOTS = FIXTURES / "assembly.step", FIXTURES / "two_roots.step"


def table(points):
    return np.column_stack([values for name, values in points.items() if name != "part_points"])


def written(source, name, writer, options=EVERYTHING):
    return convert(source, name, "-f", f"sample:{options}", "-o", writer)


@pytest.mark.parametrize("options", ["", "ascii", "precision=float", "ascii,precision=float"])
def test_ply_has_every_column(options):
    expected = cloud(ASSEMBLY, EVERYTHING)
    read = trimesh.load(written(ASSEMBLY, "a.ply", f"ply:{options}"))
    data = read.metadata["_ply_raw"]["vertex"]
    names = list(data["properties"])
    assert names[:9] == ["x", "y", "z", "clean_x", "clean_y", "clean_z", "nx", "ny", "nz"]
    found = np.column_stack([data["data"][name] for name in names])
    assert_allclose(found, table(expected), rtol=1e-7 if "float" in options else 0)
    assert_array_equal(read.colors[:, :3], expected["colors"])


def test_xyz_has_points_normals_or_everything():
    expected = cloud(TWO_ROOTS, EVERYTHING)
    assert_array_equal(
        np.loadtxt(written(TWO_ROOTS, "a.xyz", "xyz:columns=all,digits=17")), table(expected)
    )
    assert Path("a.xyz").read_text().startswith("# x y z clean_x")
    with_normals = np.hstack([expected["points"], expected["normals"]])
    assert_allclose(np.loadtxt(written(TWO_ROOTS, "a.xyz", "xyz")), with_normals, rtol=1e-8)
    assert np.loadtxt(written(TWO_ROOTS, "a.xyz", "xyz:columns=points")).shape == (600, 3)


def test_obj_has_points_with_colours_and_normals():
    expected = cloud(ASSEMBLY, EVERYTHING)
    lines = [line.split() for line in written(ASSEMBLY, "a.obj", "obj").read_text().splitlines()]
    vertices, normals = (
        np.array([w[1:] for w in lines if w[0] == key], float) for key in ("v", "vn")
    )
    assert_allclose(trimesh.load("a.obj").vertices, expected["points"], rtol=1e-8)
    assert_allclose(vertices[:, 3:] * 255, expected["colors"], atol=0.1)
    assert_allclose(normals, expected["normals"], atol=1e-6)


def test_npz_narrows_and_compresses():
    expected = cloud(TWO_ROOTS, EVERYTHING)
    plain = written(TWO_ROOTS, "a.npz", "npz").stat().st_size
    assert written(TWO_ROOTS, "b.npz", "npz:precision=float,compress").stat().st_size < plain / 2
    for name, values in np.load("b.npz").items():
        wanted = (
            expected[name].astype(np.float32) if expected[name].dtype == float else expected[name]
        )
        assert_array_equal(values, wanted, strict=True)
    assert [expected[name].dtype for name in ("uv", "face_id", "colors")] == [
        float,
        np.int64,
        np.uint8,
    ]
    elsewhere = succeed(
        "-f", f"sample:{EVERYTHING}", "-o", "npz", "-O", "-", TWO_ROOTS, env={"TZ": "XYZ-11"}
    )
    assert elsewhere == Path("a.npz").read_bytes()


@pytest.mark.parametrize(
    "filters, ply, obj",
    [
        ("", "points", "mesh"),
        ("-n 9", "points", "points"),
        ("-f occt-mesh", "mesh", "mesh"),
        ("-f occt-mesh -f normalize", "mesh", "mesh"),
        ("-f occt-mesh -n 9", "points", "points"),
        ("-n 9 -f occt-mesh", "mesh", "mesh"),
    ],
)
def test_the_last_filter_decides_between_mesh_and_points(filters, ply, obj):
    succeed(*filters.split(), "-o", "obj", "-o", "ply", "-d", ".", FIXTURES / "box.step")
    kinds = {trimesh.Trimesh: "mesh", trimesh.PointCloud: "points"}
    assert [kinds[type(trimesh.load(name))] for name in ("box.ply", "box.obj")] == [ply, obj]


# --- A file for each part ---


def test_split_writes_the_parts_of_the_whole():
    whole = cloud(TWO_ROOTS, "n=50")
    succeed(
        "-n",
        50,
        "-o",
        "npz:split",
        "-o",
        "ply:split,content=mesh",
        "-o",
        "xyz:split",
        "-d",
        "out",
        TWO_ROOTS,
    )
    assert len(list(Path("out").iterdir())) == 6
    for part, rows in enumerate([slice(50), slice(50, 100)], 1):
        name = f"out/two_roots_part_00{part}"
        assert_array_equal(np.load(f"{name}.npz")["face_id"], whole["face_id"][rows])
        assert_allclose(np.loadtxt(f"{name}.xyz")[:, :3], whole["points"][rows], atol=1e-6)
        assert trimesh.load(f"{name}.ply").volume == pytest.approx(
            [6000, 32 * np.pi][part - 1], rel=0.02
        )


def test_split_replaces_nothing_and_writes_all_or_none():
    save("a_part_002.ply", "mine")
    assert "a_part_002.ply exists" in refusal("-o", "ply:split", "-O", "a.ply", TWO_ROOTS)
    succeed("--force", "-o", "ply:split", "-O", "a.ply", TWO_ROOTS)
    source = shutil.copy(TWO_ROOTS, "b_part_002.ply")
    assert "is an input" in refusal("--force", "-o", "ply:split", "-O", "b.ply", source)
    assert "standard output" in refusal("-o", "ply:split", "-O", "-", TWO_ROOTS, status=2)


def test_split_skips_a_part_without_points():
    assert run("-o", "npz:split", "-O", "a.npz", FIXTURES / "box_and_wires.step").returncode == 0
    assert [path.name for path in Path().iterdir()] == ["a_part_001.npz"]


# --- normalize ---


def test_transform_scales_and_then_moves_every_part():
    plain, moved = report(TWO_ROOTS), report(TWO_ROOTS, "-f", "transform:scale=2,x=1,z=-30")
    assert_allclose(moved["bounds"], 2 * np.array(plain["bounds"]) + [1, 0, -30], atol=1e-9)
    records = [part["rescaling"] for part in moved["parts"]]
    assert records == [{"scale": 2, "offset": [1, 0, -30]}] * 2
    assert "scale" in refusal("-f", "transform:scale=0", "-o", "json", DUCT, status=2)


def test_normalize_fits_a_box_or_a_sphere():
    assert_allclose(
        report(DUCT, "-f", "normalize")["bounds"], np.outer([-1, 1], [55, 38, 31]) / 110, atol=1e-7
    )
    assert_allclose(report(DUCT, "-f", "normalize:size=2")["bounds"][1][0], 1)
    found = report(TWO_ROOTS, "-f", "normalize:to=sphere,per=part")["parts"]
    radii = [np.linalg.norm([5, 10, 15]), np.hypot(2, 4)]
    assert_allclose([1 / part["rescaling"]["scale"] for part in found], radii)
    points = np.load(
        convert(FIXTURES / "freeform.step", "a.npz", "-f", "normalize:to=sphere", "-n", 200000)
    )
    assert 0.995 < np.linalg.norm(points["points"], axis=1).max() <= 1


def test_wires_count_only_if_asked_or_alone():
    def scale(name, options=""):
        return report(FIXTURES / name, "-f", f"normalize:{options}")["parts"][0]["rescaling"][
            "scale"
        ]

    assert scale("box_and_wires.step") == pytest.approx(1 / 30)
    assert scale("box_and_wires.step", "wires") == pytest.approx(scale("wireframe.step"))
    assert 1 / scale("wireframe.step") == pytest.approx(
        np.ptp(report(FIXTURES / "wireframe.step")["bounds"], axis=0).max()
    )


@pytest.mark.parametrize("per", ["model", "part"])
def test_normalizing_before_or_after_sampling_is_the_same(per):
    source = "-i", "brep:parts=solid", FIXTURES / "primitives.brep"
    steps = ["-f", f"normalize:per={per}"], ["-f", f"sample:{EVERYTHING},method=random"]
    succeed(*steps[0], *steps[1], "-O", "before.npz", *source)
    succeed(*steps[1], *steps[0], "-O", "after.npz", *source)
    succeed(*steps[1], "-O", "never.npz", *source)
    before, after, never = (np.load(f"{name}.npz") for name in ("before", "after", "never"))
    for name in after:
        assert_allclose(before[name], after[name], atol=1e-6, rtol=1e-6, err_msg=name)
    scale, offset = (after[f"part_{key}"][after["part_id"]] for key in ("scale", "offset"))
    assert_allclose((after["points"] - offset) / scale[:, None], never["points"], atol=1e-12)
    assert len(set(after["part_scale"])) == (1 if per == "model" else 5)


@pytest.mark.parametrize("version", [2, 3])
def test_a_normalized_b_rep_is_stored_with_its_mesh_and_its_record(version):
    plain = report(ASSEMBLY)
    convert(
        ASSEMBLY,
        "a.h5",
        "-f",
        "normalize:to=sphere",
        "-f",
        "normalize",
        "-o",
        f"h5:version={version}",
    )
    found = report("a.h5")
    scale, offset = found["parts"][0]["rescaling"].values()
    assert found["volume"] == pytest.approx(plain["volume"] * scale**3, rel=1e-12)
    assert_allclose(found["bounds"], np.array(plain["bounds"]) * scale + offset, atol=1e-12)
    (part,) = brep.parts(convert("a.h5", "b.h5"))
    assert_allclose(part["bbox"], found["bounds"], atol=1e-12)
    meshed = sum(brep.volume(mesh["points"], mesh["triangle"]) for mesh in part["mesh"])
    assert meshed == pytest.approx(found["volume"], rel=0.01)
    comment = re.search(rb"multiplied by (\S+)", succeed("-o", "ply", "-O", "-", "a.h5"))
    assert float(comment[1]) == pytest.approx(scale, rel=1e-14)


def test_merge_shares_the_points_of_one_part_among_all():
    merged, apart = report(TWO_ROOTS, "-f", "merge"), report(TWO_ROOTS)
    assert (len(merged["parts"]), merged["area"]) == (1, pytest.approx(apart["area"]))
    points = np.load(convert(TWO_ROOTS, "a.npz", "-f", "merge", "-f", "sample:n=2000"))
    each = cloud(TWO_ROOTS, "n=20000")
    nearest = KDTree(each["points"]).query(points["points"])[1]
    assert len(nearest) == 2000
    assert np.mean(each["face_id"][nearest] == points["face_id"]) > 0.97


def test_thin_keeps_whole_rows_in_their_order_and_far_apart():
    dense = "sample:n=5000,method=random"
    before = np.load(convert(ASSEMBLY, "a.npz", "-f", dense))
    after = np.load(convert(ASSEMBLY, "b.npz", "-f", dense, "-f", "thin:n=300"))
    distances, rows = KDTree(before["points"]).query(after["points"])
    assert (len(rows), distances.max()) == (300, 0) and (np.diff(rows) > 0).all()
    assert_array_equal(table(after), table(before)[rows])
    tree = KDTree(after["points"])
    assert (
        tree.query(after["points"], 2)[0][:, 1].min() > 0.8 * tree.query(before["points"])[0].max()
    )


def test_sampling_by_an_attribute():
    with h5py.File(convert(FIXTURES / "box.step", "box.h5"), "r+") as file:
        file["parts/part_001/absconv/faces/label"] = [0, 2, 0, 0, 1, 0]
    points = cloud("box.h5", "n=200,where=label")
    assert (len(points["points"]), set(points["face_id"])) == (200, {1, 4})
    assert "lable" in refusal("-f", "sample:where=lable", "-o", "npz", "box.h5")


# --- The manual's recipes ---


def recipe(title):
    """Runs the command under that heading of docs/points.md, on the example."""
    text = (SOURCE / "docs/points.md").read_text()
    command = re.search(rf"(?ms)^### {title}$.*?^    absconv (.*?)$", text)[1]
    convert(DUCT, "part.h5", "-o", "h5:version=3,mesh=no")
    succeed(*shlex.split(command))


def test_the_recipe_for_normal_estimation():
    recipe("Normal estimation")
    points = np.load("part.npz")
    assert points["points"].shape == points["normals"].shape == (8000, 3)
    assert 0.95 < np.linalg.norm(points["points"], axis=1).max() <= 1
    assert_allclose(np.linalg.norm(points["normals"], axis=1), 1, rtol=1e-6)


def test_the_recipe_for_denoising():
    recipe("Denoising")
    points = np.load("part.npz")
    diagonal = np.linalg.norm(np.ptp(points["clean_points"], axis=0))
    assert np.std(points["points"] - points["clean_points"]) == pytest.approx(
        0.01 * diagonal, rel=0.05
    )


def test_the_recipe_for_surface_reconstruction():
    recipe("Surface reconstruction")
    data = trimesh.load("part.ply").metadata["_ply_raw"]["vertex"]["data"]
    points, normals = (np.column_stack([data[f"{n}{k}"] for k in "xyz"]) for n in ("", "n"))
    exact = report("part.h5", "-f", "normalize")
    volume = (points * normals).sum(axis=1).mean() * exact["area"] / 3
    assert len(points) == 8000 and volume == pytest.approx(exact["volume"], rel=0.06)


def test_the_recipe_for_primitive_segmentation():
    recipe("Primitive segmentation")
    points = np.load("part.npz")
    assert np.unique(points["surface_type"]).tolist() == [0, 1, 2, 4, 5]
    assert_array_equal(points["degrees"].all(axis=1), points["surface_type"] == 5)
    assert len(np.unique(points["face_id"])) == 37
