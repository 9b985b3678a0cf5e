"""PLY, OBJ and STL as other tools write them."""

import codecs
import struct
import zipfile

import numpy as np
import pytest
import trimesh

from helpers import FIXTURES, cloud, convert, needs, refusal, report, save, warnings

pytestmark = needs("json", "npz")

# A prism on an L, whose caps are not convex from their first corner.
OUTLINE = [(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)]
POINTS = [(x, y, z) for z in (0, 1.5) for x, y in OUTLINE]
POLYGONS = [[0, 5, 4, 3, 2, 1], [6, 7, 8, 9, 10, 11]] + [
    [i, (i + 1) % 6, (i + 1) % 6 + 6, i + 6] for i in range(6)
]
CAP = [(4, 5, 0), (4, 0, 1), (4, 1, 2), (4, 2, 3)]
TRIANGLES = [t[::-1] for t in CAP] + [tuple(i + 6 for i in t) for t in CAP]
TRIANGLES += [t for a, b, c, d in POLYGONS[2:] for t in ((a, b, c), (a, c, d))]


def obj(corner="{}", start=1):
    rows = [f"v {x} {y} {z}" for x, y, z in POINTS] + ["vt 0 0", "vn 0 0 0"]
    rows += ["f " + " ".join(corner.format(i + start) for i in polygon) for polygon in POLYGONS]
    return "\n".join(rows) + "\n"


def ply_header(encoding, vertex="float", lists="uchar int vertex_indices", more=""):
    return (
        f"ply\nformat {encoding} 1.0\ncomment made by hand\nelement vertex 12\n"
        + "".join(f"property {vertex} {axis}\n" for axis in "xyz")
        + f"element face 8\nproperty list {lists}\n{more}end_header\n"
    )


def text_ply():
    rows = [*POINTS, *([len(p), *p] for p in POLYGONS)]
    return ply_header("ascii") + "".join(" ".join(map(str, row)) + "\n" for row in rows)


def binary_ply(order, line_end="\n"):
    more = "property list uint8 float32 texcoord\nelement edge 1\nproperty int16 a\n"
    encoding = f"binary_{'big' if order == '>' else 'little'}_endian"
    header = ply_header(encoding, "float64", "int ushort vertex_index", more)
    data = b"".join(struct.pack(f"{order}3d", *point) for point in POINTS)
    data += b"".join(struct.pack(f"{order}i{len(p)}HBf", len(p), *p, 1, 0.5) for p in POLYGONS)
    return header.replace("\n", line_end).encode() + data + b"\0\0"


def text_stl():
    corners = ["".join("vertex {:e} {:e} {:e}\n".format(*POINTS[i]) for i in t) for t in TRIANGLES]
    facets = [f"facet normal nan nan nan\nouter loop\n{c}endloop\nendfacet\n" for c in corners]
    return f"solid a vertex part\n{''.join(facets)}endsolid a vertex part\n"


def binary_stl(title=b"", order="<", count=None):
    rows = [
        struct.pack(f"{order}12fH", 0, 0, 0, *np.ravel([POINTS[i] for i in t]), 7)
        for t in TRIANGLES
    ]
    return (
        title.ljust(80)
        + struct.pack(f"{order}I", len(rows) if count is None else count)
        + b"".join(rows)
    )


FILES = {
    "obj": obj(),
    "obj with negative indices": obj(start=-12),
    "obj with textures and normals": obj("{}/1/1"),
    "obj with continued lines": "# C:\\dir\\\n" + obj("{}//-1 \\\r\n").replace("\\\r\n\n", "\n"),
    "obj with comments and tabs": obj().replace("\n", " # note\n").replace(" ", "\t"),
    "obj with decimal commas": obj().replace(".", ","),
    "obj without its materials": "mtllib gone.mtl\nusemtl red\n" + obj().rstrip(),
    "ply": text_ply(),
    "little-endian ply": binary_ply("<"),
    "big-endian ply": binary_ply(">"),
    "binary ply with CRLF and a mark": codecs.BOM_UTF8 + binary_ply("<", "\r\n"),
    "stl": text_stl(),
    "stl in capitals": text_stl().upper(),
    "stl on one line": text_stl().replace("\n", " "),
    "binary stl": binary_stl(),
    "binary stl that starts with solid": binary_stl(b"solid part\nfacet normal"),
    "big-endian stl": binary_stl(order=">"),
    "binary stl without a count": binary_stl(count=0),
}
for kind in ("obj", "ply", "stl"):
    FILES[f"{kind} with CRLF and a mark"] = "\ufeff" + FILES[kind].replace("\n", "\r\n")
    FILES[f"{kind} with CR"] = FILES[kind].replace("\n", "\r")
    FILES[f"{kind} in UTF-16"] = FILES[kind].encode("utf-16")


@pytest.mark.parametrize("name", FILES)
def test_each_way_to_save_a_mesh_gives_the_same_solid(name):
    found = report(save("mesh", FILES[name]))
    assert (found["volume"], found["area"]) == pytest.approx((4.5, 18))
    assert (found["counts"]["triangles"], found["bounds"]) == (20, [[0, 0, 0], [2, 2, 1.5]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (obj() + "f 1 2 13\n", "polygon 9 has a vertex that does not exist"),
        (obj() + "f 1 2 0\n", "line 23 has a corner"),
        (obj() + "f 1 2 -13\n", "line 23 has a corner"),
        (obj() + "f 1 2", "is truncated"),
        (obj().replace("v 0 0 0", "v 0 0"), "line 5 has a vertex without three"),
        (obj().replace("v 0 0 0", "v 0 nan 0"), "is not finite"),
        (obj() + "f" + " 1 2 3" * 7000, "more than 20000 corners"),
        (text_ply()[:-6], "is truncated"),
        (text_ply().replace("1.5", "high", 1), "line 17 has a word"),
        (text_ply().replace("vertex 12", "vertex 2000000000"), "is truncated"),
        (text_ply().replace("float x", "quad x"), "line 5 has a property of an unknown type"),
        (text_ply().replace("\n4 0", "\n-4 0"), "a list of -4"),
        ("ply\nformat ascii 1.0\nend_header\n", "has no vertices with x, y and z"),
        ("ply\nformat ascii 1.0\nelement vertex 1\nend_header\n", "has no vertices with x"),
        (binary_ply("<")[:-9], "is truncated"),
        (text_stl()[:900], "is truncated"),
        (binary_stl(count=0)[:-20], "it ends within a triangle"),
        (binary_stl()[:-20], "it has 19 of its 20 triangles"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_a_damaged_mesh_gets_one_line(content, cause):
    assert cause in refusal("-O", "a.stl", save("mesh", content))


def test_very_many_stl_solids_on_one_line_are_read():
    empty = "solid a facet normal 0 0 1 endfacet " * 300_000
    found = report(save("a", empty + FILES["stl on one line"]))
    assert found["volume"] == pytest.approx(4.5)


def test_objects_groups_and_materials_are_kept():
    save("a.mtl", "newmtl red paint\r\nKd 1 0 0.2\r\n")
    second = (
        obj(start=-12)
        .replace("f ", "g lid\nusemtl red paint\nf ", 1)
        .replace("\nf -6", "\ng rest\nf -6")
    )
    source = save("a.obj", f"mtllib other.mtl a.mtl\no one\n{obj()}o two\n{second}")
    found = report(source, options="entities")
    assert [face["area"] for face in found["faces"]] == pytest.approx([18, 3, 15])
    columns = cloud(source, "n=200,with=id+color+solid")
    assert columns["colors"][columns["solid_id"] == 1].tolist()[0] == [255, 0, 51]
    assert {"o two.1.1", "g lid"} <= set(convert(source, "b.obj").read_text().splitlines())


def test_what_is_odd_or_left_out_gets_a_warning():
    assert warnings(save("a", obj() + "l 1 2\nf 1 2\n")) == ["lines that are left out: 2"]
    mirrored = obj().replace(" 1.5", " -1.5")
    assert "inside out" in warnings(save("a", mirrored))[0]


def test_a_sheet_beside_a_solid_leaves_it_one():
    found = report(save("a", obj() + "g sheet\nv 5 0 0\nv 6 0 0\nv 5 1 1\nf -1 -2 -3\n"))
    assert (found["counts"]["solids"], found["volume"]) == (1, pytest.approx(4.5))


def test_colours_and_wide_integers_of_points_are_kept():
    dark = np.load(convert(save("a", "v 0 0 0 1 1 1\nv 1 0 0 0 200 0\n"), "a.npz"))
    assert dark["colors"].tolist() == [[1, 1, 1], [0, 200, 0]]
    properties = ["float x", "float y", "float z", "uint rgb", "uchar alpha"]
    header = "".join(f"property {p}\n" for p in properties)
    source = save(
        "b", f"ply\nformat ascii 1.0\nelement vertex 1\n{header}end_header\n0 0 0 4294901760 7"
    )
    again = np.load(convert(convert(source, "b.ply"), "b.npz"))
    assert (again["rgb"][0], again["alpha"][0], again["alpha"].dtype) == (4294901760, 7, np.uint8)


def test_triangle_strips():
    header = ply_header("ascii", lists="int int vertex_indices").replace("face 8", "tristrips 1")
    strip = [i for k in (0, 1, 2, 3, 4, 5, 0) for i in (k + 6, k)] + [
        i for t in TRIANGLES[:8] for i in (-1, *t)
    ]
    numbers = [*np.ravel(POINTS), len(strip), *strip]
    assert report(save("a", header + " ".join(map(str, numbers))))["volume"] == pytest.approx(4.5)


@pytest.mark.parametrize("kind", ["ply", "obj", "stl"])
def test_files_of_trimesh_are_read(kind):
    ball = trimesh.creation.icosphere(2)
    ball.export(f"a.{kind}")
    assert report(f"a.{kind}")["volume"] == pytest.approx(ball.volume, rel=1e-6)


@needs("occt")
@pytest.mark.parametrize("spec", ["ply:content=mesh", "obj", "stl:regions"])
def test_our_own_files_keep_their_faces(spec):
    source = FIXTURES / "assembly.step"
    ours = report(source, options="entities")
    theirs = report(convert(source, "mesh", "-i", "step:unit=cm", "-o", spec), options="entities")
    assert theirs["unit"] == ("mm" if "regions" in spec else "cm")
    assert theirs["volume"] == pytest.approx(ours["volume"] / 1000, rel=0.01)
    assert [100 * f["area"] for f in theirs["faces"]] == pytest.approx(
        [f["area"] for f in ours["faces"]], rel=0.02
    )


@pytest.mark.parametrize("method", ["poisson", "random"])
def test_a_mesh_is_normalized_and_sampled_by_area(method):
    source = convert(save("a.obj", obj()), "unit.ply", "-f", "normalize")
    assert report(source)["bounds"] == [[-0.5, -0.5, -0.375], [0.5, 0.5, 0.375]]
    columns = cloud(source, f"n=6000,method={method},with=all")
    points, normals = columns["points"], columns["normals"]
    assert "uv" not in columns and len(points) == 6000
    top = normals[:, 2] == 1
    assert top.mean() == pytest.approx(3 / 18, abs=0.015) and np.allclose(points[top, 2], 0.375)
    assert points[top].mean(axis=0)[:2] == pytest.approx([-1 / 12] * 2, abs=0.025)
    assert not ((points[:, 0] > 1e-9) & (points[:, 1] > 1e-9)).any()


def test_a_cloud_keeps_its_columns():
    source = save("a.obj", obj())
    sample = "-f", "sample:n=50,with=all"
    points = convert(source, "points.ply", *sample)
    again, first = np.load(convert(points, "a.npz")), np.load(convert(source, "b.npz", *sample))
    assert sorted(again) == sorted(first) and all(np.array_equal(again[k], first[k]) for k in first)
    assert np.ptp(report(points, "-f", "normalize")["bounds"], axis=0).max() == pytest.approx(1)
    assert "has no faces to sample" in refusal("-n", "9", "-O", "a.xyz", points)
    scan = save("scan.ply", text_ply().replace("face 8", "face 0").replace("0 0 0", "nan nan nan"))
    assert warnings(scan) == ["points that are not finite, and are left out: 1"]


@pytest.mark.parametrize(
    "arguments",
    [
        "-f mesh",
        "-f subdivide",
        "-f check",
        "-f sample:edges=all",
        "-f sample:with=curvature",
        "-f sample:method=grid",
    ],
)
def test_a_step_that_needs_a_brep_says_so(arguments):
    line = refusal(*arguments.split(), "-O", "a.ply", save("a.obj", obj()))
    assert "is only a mesh" in line and "needs a B-rep" in line


@needs("occt", "archive")
def test_a_zip_with_a_cad_file_and_its_mesh_gives_the_cad_file():
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("a.stl", binary_stl())
    assert report("a.zip")["source_format"] == "STL"
    with zipfile.ZipFile("a.zip", "a") as archive:
        archive.write(FIXTURES / "box.step", "a.step")
    assert report("a.zip")["source_format"] == "STEP"
