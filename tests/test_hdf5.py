"""Both layouts: round trips, the reference library, and files from other writers."""

import json
import shutil
from pathlib import Path

import abs as reference
import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import brep
from helpers import BUILD, FIXTURES, SOURCE, convert, needs, report, succeed, warnings

pytestmark = needs("occt", "h5", "json", "gzip")

MODELS = ["assembly.step", "placed.brep", "kernel_faces.brep", "wireframe.step", "two_cells.brep"]
SAMPLES = sorted((SOURCE.parent / "shared/abs-samples").glob("v?/*.hdf5"))
both_layouts = pytest.mark.parametrize("version", [2, 3])


def rounded(found):
    """Measures differ in their last digits, as the file holds each body where it was placed."""
    return json.loads(
        json.dumps(found | {"file": "", "reader": "", "declined": ""}),
        parse_float=lambda x: round(float(x), 7),
    )


def write(source, target, version, options=""):
    return convert(source, target, "-o", f"h5:version={version},{options}")


def assert_same_datasets(path, original, published=False):
    """Single precision is allowed for meshes, and rounding for what is derived."""
    ours, theirs = brep.datasets(path), brep.datasets(original)
    for name, expected in theirs.items():
        if expected is None:
            assert ours[name] is None, name
        elif name.endswith(("/points", "/coefficients", "/apex")):
            assert_allclose(ours[name], expected, rtol=1e-6, atol=1e-4, err_msg=name)
        elif published and "/weights/" in name and not expected.any():
            assert (ours[name] == 1).all(), name
        else:
            assert ours[name].dtype == expected.dtype or expected.dtype.kind == "U", name
            assert_array_equal(
                ours[name], expected, err_msg=name, strict=expected.dtype.kind != "U"
            )


@both_layouts
@pytest.mark.parametrize("name", MODELS)
def test_rewriting_gives_the_same_bytes(name, version):
    first = write(FIXTURES / name, "a.h5", version).read_bytes()
    assert write(FIXTURES / name, "b.h5", version).read_bytes() == first
    assert write("a.h5", "c.h5", version).read_bytes() == first
    assert rounded(report("c.h5")) == rounded(report(FIXTURES / name, "-f", "mesh"))


@pytest.mark.parametrize("name", MODELS)
def test_the_layouts_hold_the_same(name):
    write(write(FIXTURES / name, "2.h5", 2), "3.h5", 3)
    assert_same_datasets(write("3.h5", "back.h5", 2), "2.h5")
    bare = write("3.h5", "bare.h5", 2, "mesh=no").read_bytes()
    assert bare == write(FIXTURES / name, "direct.h5", 2, "mesh=no").read_bytes()


@both_layouts
def test_the_reference_library_reads_and_samples(version):
    path = write(BUILD / "examples/duct.step", "duct.h5", version)
    (part,), (meshes,) = reference.read_parts(path), reference.read_meshes(path)
    assert len(part.faces) == len(meshes) == report(path)["counts"]["faces"]
    volume = sum(brep.volume(mesh["points"][()], mesh["triangle"][()]) for mesh in meshes)
    assert 5e4 < volume < 8e4

    sphere_in_box = reference.read_parts(write(FIXTURES / "void.step", "void.h5", version))
    (points,), (normals,), *_ = reference.sample_parts(
        sphere_in_box, 2000, lambda f, uv: f.normal(uv)
    )
    away = points - [5, 10, 15]
    on_box = np.isclose(np.abs(away), [5, 10, 15]).any(axis=1)
    assert len(points) > 1500 and 0.01 < np.mean(~on_box) < 0.1
    assert_allclose(normals[~on_box], -away[~on_box] / 3, atol=1e-9)
    assert ((normals * away).sum(axis=1)[on_box] > 0).all()

    (points,), *_ = reference.sample_parts([part], 2000, lambda face, uv: face.normal(uv))
    assert_allclose([points.min(axis=0), points.max(axis=0)], part.bbox, atol=1.5)


@both_layouts
@pytest.mark.parametrize("name", ["placed.brep", "conics.step", "three_fins.brep"])
def test_the_reference_library_sees_the_same_surfaces(name, version):
    (ours,) = brep.parts(write(FIXTURES / name, "ours.h5", 2))
    (theirs,) = reference.read_parts(write(FIXTURES / name, "theirs.h5", version))
    for face, surface in zip(theirs.faces, ours["surfaces"], strict=True):
        uv = (surface["trim_domain"] @ [0.3, 0.7])[None]
        if surface["type"] != "Offset":  # its normal for these is not Su x Sv of the basis
            assert_allclose(face.surface.sample(uv), brep.on_surface(surface, uv), atol=1e-8)


@both_layouts
def test_without_meshes_each_face_has_an_empty_one(version):
    (meshes,) = reference.read_meshes(write(FIXTURES / "box.step", "a.h5", version, "mesh=no"))
    assert [mesh["triangle"].shape for mesh in meshes] == [(0, 3)] * 6


@both_layouts
def test_compression_shrinks_and_loses_nothing(version):
    options = "-f", "mesh:size=0.03", "-o", f"h5:version={version}"
    plain = convert(BUILD / "examples/duct.step", "plain.h5", *options)
    small = write(plain, "small.h5", version, "compress")
    assert small.stat().st_size < 0.9 * plain.stat().st_size
    assert write(small, "back.h5", version).read_bytes() == plain.read_bytes()


def test_a_large_table_is_written_in_pieces():
    fine = ["-f", "occt-mesh:deflection=5e-5,angle=0.08"]
    packed = convert(FIXTURES / "primitives.step", "3.h5", *fine, "-o", "h5:version=3")
    (part,) = brep.parts(convert(FIXTURES / "primitives.step", "2.h5", *fine))
    with h5py.File(packed) as file:
        triangles = file["parts/part_001/mesh/triangles"]
        assert triangles.chunks is not None
        assert_array_equal(triangles, np.concatenate([m["triangle"] for m in part["mesh"]]).ravel())


def test_hdf5_is_h5_with_another_extension():
    source = shutil.copy(FIXTURES / "box.step", ".")
    succeed("-o", "hdf5", "-o", "h5", source)
    assert Path("box.hdf5").read_bytes() == Path("box.h5").read_bytes()


@pytest.mark.parametrize(
    "path", sorted((SOURCE / "tests/data").glob("*.h5.gz")), ids=lambda p: p.name
)
def test_files_of_each_release_open_whole(path):
    found = report(path)
    assert [found["counts"][k] for k in ("bodies", "instances", "meshed_faces")] == [2, 7, 27]
    assert (found["source_unit"], found["parts"][0]["name"], found["warnings"]) == (
        "mm",
        "frame",
        [],
    )
    (stored,), (fresh,) = (
        brep.parts(write(p, "a.h5", 2)) for p in (path, FIXTURES / "assembly.step")
    )
    assert_allclose(stored["vertices"], fresh["vertices"], atol=1e-9)
    assert_array_equal(stored["absconv"]["faces"]["color"], fresh["absconv"]["faces"]["color"])
    assert_array_equal(stored["absconv"]["nodes"]["product"], fresh["absconv"]["nodes"]["product"])


@pytest.mark.may_skip
@pytest.mark.skipif(not SAMPLES, reason="the published samples are not here")
def test_published_samples_survive_both_layouts():
    for sample in SAMPLES:
        back = write(write(write(sample, "2.h5", 2), "3.h5", 3), "back.h5", 2)
        assert_same_datasets(back, SAMPLES[0].parent / sample.name, published=True)


def foreign(name="primitives.step"):
    """A file as other converters write it, without absconv's groups."""
    file = h5py.File(write(FIXTURES / name, "foreign.h5", 2), "r+")
    del file["absconv"], file["parts/part_001/absconv"]
    return file


def test_the_quirks_of_published_files_are_read():
    with foreign() as file:
        part = file["parts/part_001"]
        del part["geometry/surfaces/011/z_axis"], part["topology/faces/000/exact_domain"]
        del part["mesh/001"], part["topology/shells"], part["topology/solids"]
        part.create_group("topology/shells")
        part["topology/solids"] = []
        part["topology/faces/000"].create_group("exact_domain")
    (part,) = brep.parts(write("foreign.h5", "a.h5", 2))
    assert part["surfaces"][11]["type"] == "Sphere"
    assert_allclose(part["surfaces"][11]["z_axis"], [0, 0, 1])
    assert np.isnan(part["faces"][0]["exact_domain"]).all()
    assert [len(mesh["triangle"]) for mesh in part["mesh"][:3]] == [2, 0, 2]
    assert [len(shell["faces"]) for shell in part["shells"]] == [13]


def test_a_published_mesh_is_moved_by_its_surfaces_transform():
    applied = np.array([[0, -1, 0, 7], [1, 0, 0, 8], [0, 0, 1, 9.0]])
    with foreign("box.step") as file:
        points = file["parts/part_001/mesh/002/points"]
        placed = points[()]
        points[...] = (placed - applied[:, 3]) @ applied[:, :3]
        file["parts/part_001/geometry/surfaces/002/transform"][...] = applied
    (part,) = brep.parts(write(write("foreign.h5", "a.h5", 3), "b.h5", 2))
    assert_allclose(part["mesh"][2]["points"], placed)
    assert_array_equal(part["surfaces"][2]["transform"], np.eye(3, 4))
    assert_array_equal(part["absconv"]["faces"]["applied_transform"][2], applied.ravel())


def test_an_edited_instance_becomes_a_body_of_its_own():
    with h5py.File(write(FIXTURES / "assembly.step", "a.h5", 2), "r+") as file:
        file["parts/part_001/geometry/surfaces/024/radius"][()] = 2.5
    assert report("a.h5")["counts"]["bodies"] == 3
    assert brep.parts(write("a.h5", "b.h5", 2))[0]["surfaces"][24]["radius"] == 2.5


def test_added_attributes_travel_along():
    with h5py.File(write(FIXTURES / "box.step", "a.h5", 3), "r+") as file:
        file["parts/part_001/absconv/faces/label"] = np.arange(6, dtype=np.int32)
        file["parts/part_001/absconv/faces/side"] = np.array(list("abcdef"), dtype="S1")
    faces = brep.parts(write("a.h5", "b.h5", 2))[0]["absconv"]["faces"]
    assert (list(faces["label"]), "".join(faces["side"])) == ([0, 1, 2, 3, 4, 5], "abcdef")


@pytest.mark.parametrize("version", [2, 3])
def test_the_reader_passes_over_meshes_or_extras_on_request(version):
    whole = write(FIXTURES / "assembly.step", "a.h5", version)
    convert(whole, "unmeshed.h5", "-o", "h5:mesh=no")
    for source, reader in ((whole, "h5:mesh=no"), ("unmeshed.h5", "h5")):
        convert(source, f"{reader}.obj", "-i", reader)
    assert Path("h5:mesh=no.obj").read_bytes() == Path("h5.obj").read_bytes()
    plain, named = report(whole, "-i", "h5:extras=no"), report(whole)
    assert plain["volume"] == pytest.approx(named["volume"])
    assert named["parts"][0]["name"] and not plain["parts"][0]["name"]


def test_what_cannot_be_kept_is_named():
    with h5py.File(write(FIXTURES / "box.step", "a.h5", 2), "r+") as file:
        file["labels"] = [1, 2]
        del file["parts/part_001/topology/solids/000"]
    assert warnings("a.h5") == [
        "left out /labels, which is not part of the ABS format",
        "left out names, colours and instances that no longer fit their part",
    ]


def test_parts_are_in_the_order_of_their_numbers():
    with h5py.File(write(FIXTURES / "two_roots.step", "a.h5", 3), "r+") as file:
        file.move("parts/part_001", "parts/part_999")
        file.move("parts/part_002", "parts/part_1000")
    assert [part["name"] for part in report("a.h5")["parts"]] == ["first", "second"]
