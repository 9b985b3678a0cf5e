"""The direct API of the Python package."""

import copy
import ctypes
import gzip
import io
import pickle
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import absconv
import helpers
from absconv import _library, _structs
from absconv.pickles import sample_records
from helpers import DUCT, FIXTURES, SOURCE, needs, run, save, succeed

pytestmark = needs("occt", "h5", "json", "npz")

HEADERS = sorted((SOURCE / "core/include/abs").glob("*.h"))
MADE_BY_THE_LIBRARY = ("body", "flat_mesh", "model", "part", "stage", "survey")


@pytest.fixture(scope="module")
def duct():
    return absconv.load(DUCT)


def members(struct):
    for name, kind in struct._fields_:
        yield from members(kind) if name == "_" else [name]


def test_the_structs_are_those_of_the_headers():
    lines = [f"#include <abs/{header.name}>" for header in HEADERS]
    facts = []
    for name, struct in vars(_structs).items():
        if name.startswith("abs_"):
            relation = ">=" if name.removeprefix("abs_") in MADE_BY_THE_LIBRARY else "=="
            facts.append(f"sizeof({name}) {relation} {ctypes.sizeof(struct)}")
            for member in members(struct):
                field = getattr(struct, member)
                facts.append(f"offsetof({name}, {member}) == {field.offset}")
                facts.append(f"sizeof((({name} *)0)->{member}) == {field.size}")
    constants = {name: f"ABS_{name}" for name in ("NONE", "VERTEX", "EDGE", "FACE", "SOLID")}
    constants |= {name: f"ABS_LAYER_{name}" for name in ("BREP", "MESH", "POINTS", "VOLUME")}
    constants |= {"NO_CURVE": "ABS_CURVE_OTHER", "NO_SURFACE": "ABS_SURFACE_OTHER"}
    facts += [f"{theirs} == {getattr(_structs, ours)}" for ours, theirs in constants.items()]
    lines += [f'_Static_assert({fact}, "{fact}");' for fact in facts]
    source = save("facts.c", "\n".join(lines))
    succeed("-fsyntax-only", f"-I{SOURCE}/core/include", source, program="cc")


def test_the_signatures_are_those_of_the_headers():
    text = " ".join(" ".join(header.read_text().split()) for header in HEADERS)

    def kind_in_c(declaration):
        if "*" in declaration or "[" in declaration:
            return "pointer"
        sizes = {"void": None, "bool": 1, "size_t": 8, "uint64_t": 8, "double": "double"}
        sizes |= {"abs_range": 8, "abs_index_list": 16, "abs_measure": 32}
        return sizes.get(declaration.split()[0], 4)

    def kind_here(kind):
        if kind in (ctypes.c_void_p, ctypes.c_char_p) or hasattr(kind, "contents"):
            return "pointer"
        return "double" if kind is ctypes.c_double else kind and ctypes.sizeof(kind)

    for name, kinds in _library.SIGNATURES.items():
        result, parameters = re.search(rf"ABS_API ([\w *]+?)\b{name}\((.*?)\);", text).groups()
        declared = [result, *(each for each in parameters.split(",") if each != "void")]
        assert list(map(kind_in_c, declared)) == list(map(kind_here, kinds)), name


def test_facts_are_those_of_the_program():
    model = absconv.load(FIXTURES / "assembly.step")
    facts = helpers.report(FIXTURES / "assembly.step")
    for name in ("area", "volume", "centroid"):
        assert getattr(model, name) == pytest.approx(facts[name])
    assert sum(face.get_area() for face in model.faces) == pytest.approx(model.area)
    assert sum(solid.get_volume() for solid in model.solids) == pytest.approx(model.volume)
    assert [face.id for face in model.faces] == list(range(model.counts["faces"]))
    assert (model.unit, model.properties["source_format"]) == ("mm", "STEP")
    ids = model.attribute("faces", "source_id")
    assert ids.tolist() == [face.attributes["source_id"] for face in model.faces]


def test_a_cloud_is_the_programs_and_views_the_librarys_memory(duct):
    cloud = duct.sample(500, with_=["normal", "curvature", "uv"], seed=3, method="random")
    expected = helpers.cloud(DUCT, "n=500,with=normal+curvature+uv,seed=3,method=random")
    assert set(cloud) <= set(expected) and len(cloud) >= 4
    for name, values in cloud.items():
        np.testing.assert_allclose(values, expected[name], rtol=1e-6, atol=1e-6)
        assert not values.flags.owndata
    cloud.points[:] = 7
    cloud.save("moved.npz")
    assert (np.load("moved.npz")["points"] == 7).all()


def test_curvature_has_its_closed_form():
    model = absconv.load(FIXTURES / "primitives.step")
    faces = {face.surface.shape_name: face for face in model.faces}
    for name, flat in (("Sphere", 1), ("Cylinder", 0)):
        found = faces[name].curvature([[0.5, 0.5]])
        np.testing.assert_allclose(found * faces[name].surface.radius, [[1, flat]], atol=1e-12)
    circle = next(edge for edge in model.edges if edge.curve3d.shape_name == "Circle")
    assert circle.curvature([0.1]) == pytest.approx([1 / circle.curve3d.radius])


def volume_within(mesh):
    a, b, c = mesh.vertices[mesh.triangles].transpose(1, 0, 2)
    return (a * np.cross(b, c)).sum() / 6


def test_a_mesh_is_closed_and_knows_its_faces(duct):
    coarse, fine = duct.mesh(), duct.mesh(tolerance=1e-4)
    sides = fine.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()
    assert sorted(sides) == sorted(side[::-1] for side in sides)
    assert len(fine.triangles) == len(fine.face_id) > 2 * len(coarse.triangles)
    assert set(fine.face_id) == set(range(len(duct.faces)))
    assert volume_within(fine) == pytest.approx(duct.volume, rel=2e-3)
    coarse.save("duct.obj")
    assert volume_within(absconv.load("duct.obj").mesh()) == pytest.approx(volume_within(coarse))


@needs("gmsh.engine")
def test_any_filter_runs_by_its_name():
    model = absconv.load(FIXTURES / "box.step")
    mesh = model.filter("tet").mesh()
    a, b, c, d = mesh.vertices[mesh.tetrahedra].transpose(1, 0, 2)
    assert ((b - a) * np.cross(c - a, d - a)).sum() / 6 == pytest.approx(model.volume)
    assert set(mesh.solid_id) == {0}


def test_filters_leave_their_model_as_it_is(duct):
    before = pickle.dumps(duct)
    assert np.ptp(duct.normalize().bounds, axis=0).max() == pytest.approx(1)
    duct.sample(10), duct.mesh(), duct.save("a.h5", version=3)
    assert pickle.dumps(duct) == before


def test_convert_writes_the_programs_bytes():
    absconv.convert(DUCT, Path("ours.ply"), filters=["normalize", "sample:n=99"], ascii=True)
    helpers.convert(DUCT, "theirs.ply", "-f", "normalize", "-f", "sample:n=99", "-o", "ply:ascii")
    assert Path("ours.ply").read_bytes() == Path("theirs.ply").read_bytes()
    with pytest.raises(absconv.UsageError, match="is the input"):
        absconv.convert("ours.ply", "./ours.ply")


def test_errors_and_warnings_have_the_librarys_message(duct):
    cut = save("cut.step", DUCT.read_bytes()[:3000])
    with pytest.raises(absconv.Error) as caught:
        absconv.load(cut)
    assert f"absconv: {caught.value}" == helpers.refusal("-o", "json", cut)
    with pytest.raises(FileNotFoundError, match="absent.step"):
        absconv.load("absent.step")
    with pytest.raises(ValueError, match="methd"):
        duct.sample(methd="grid")
    with pytest.raises(absconv.Error, match="larger|more than|limit"):
        absconv.load(DUCT, max_size=100)
    with pytest.raises(absconv.Error, match="no faces"):
        absconv.convert(FIXTURES / "box_and_wires.step", "a.ply", filters="sample", strict=True)
    mixed = absconv.load(FIXTURES / "box_and_wires.step")
    with pytest.warns(absconv.ModelWarning, match="no faces") as raised:
        mixed.sample(10)
    assert raised[0].filename == __file__


def test_stages_list_their_options():
    (sample,) = [stage for stage in absconv.stages() if stage.name == "sample"]
    assert (sample.kind, sample.options["method"].default) == ("filter", "poisson")
    assert "grid" in sample.options["method"].choices


def as_stored(model):
    model.save("model.h5", version=3)
    return Path("model.h5").read_bytes()


def test_threads_that_read_step_get_the_same_models():
    paths = [DUCT, *(FIXTURES / name for name in ["assembly.step", "freeform.step", "cup.step"])]
    expected = [as_stored(absconv.load(path, "step/step")) for path in paths]
    with ThreadPoolExecutor(4) as pool:
        models = list(pool.map(lambda path: absconv.load(path, "step/step"), paths * 5))
    assert [as_stored(model) for model in models] == expected * 5


@pytest.mark.parametrize(
    "name", ["assembly.step", "freeform.step", "placed.brep", "two_roots.step"]
)
def test_a_model_pickles_whole(name):
    model = absconv.load(FIXTURES / name).filter("mesh").filter("sample", n=50, with_="all")
    twin = pickle.loads(pickle.dumps(model))
    assert as_stored(twin) == as_stored(copy.deepcopy(model)) == as_stored(model)
    for column, values in model.cloud.items():
        np.testing.assert_array_equal(twin.cloud[column], values)


def test_entities_clouds_and_meshes_pickle_with_one_copy_of_their_model(duct):
    things = [duct.parts[0], duct.faces[3], duct.edges, duct.sample(9), duct.mesh()]
    part, face, edges, cloud, mesh = pickle.loads(pickle.dumps(things))
    assert (part.faces[3], part.edges) == (face, edges)
    np.testing.assert_array_equal(cloud.points, things[3].points)
    np.testing.assert_array_equal(mesh.triangles, things[4].triangles)
    assert len(pickle.dumps(things[:3])) < 1.2 * len(pickle.dumps(duct))


@pytest.mark.parametrize("path", sorted((SOURCE / "tests/data").glob("*.pkl.gz")), ids=str)
def test_the_pickles_of_each_release_open_whole(path):
    stored = path.with_name(path.name.replace(".pkl", "-layout3.h5"))
    assert as_stored(pickle.loads(gzip.decompress(path.read_bytes()))) == as_stored(
        absconv.load(stored)
    )


@needs("png")
def test_jupyter_gets_a_picture(duct):
    for thing in (duct, duct.sample(2000), duct.mesh()):
        pixels = np.asarray(Image.open(io.BytesIO(thing._repr_png_())).convert("L"))
        assert len(np.unique(pixels)) > 20
    assert repr(duct).startswith("<Model of 1 part, 1 solid, ")


def to_pickle(*arguments):
    code = "import sys, absconv.pickles as p; sys.exit(p.main())"
    return run("-B", "-c", code, *arguments, program=sys.executable)


def test_absconv_to_pickle_mirrors_a_folder_and_goes_on_after_a_bad_file():
    save("in/a/two.step", (FIXTURES / "two_roots.step").read_bytes())
    save("in/bad.h5", "nothing")
    result = to_pickle("in", "out", "-n", 70)
    assert (result.returncode, result.stderr.count(b"\n")) == (1, 1)
    assert result.stderr.startswith(b"absconv-to-pickle: in/bad.h5: ")
    for number, expected in enumerate(sample_records("in/a/two.step", 70)):
        record = pickle.loads(Path(f"out/a/two.step_part_{number}.pkl").read_bytes())
        assert (record["file"], record["part"]) == ("two.step", number)
        assert record["points"].shape == record["normals"].shape == (70, 3)
        np.testing.assert_equal(record, expected)
    assert len(list(Path("out").rglob("*.*"))) == 2


def test_python_tells_the_choice(rival):
    reason = "#17 is too hard for the reader"
    model = absconv.load(save("a.toy", "toy refuse reader"))
    for each in (model, model.filter("toy/toy"), pickle.loads(pickle.dumps(model))):
        assert (each.reader, each.declined) == ("toy/toy", reason)
    assert absconv.load("a.toy", "toy/toy").declined is None
    for arguments in ({"format": "rival/toy"}, {"own": True}):
        with pytest.raises(absconv.DeclinedError, match=reason):
            absconv.load("a.toy", **arguments)
    with pytest.raises(absconv.Error) as raised:
        absconv.load(save("a.toy", "toy refuse reader fail reader"))
    assert not isinstance(raised.value, absconv.DeclinedError)
    model.save("a.one", "toy/one")
    assert Path("a.one").read_text() == "toy refuse reader, part 0\n"
    assert [s.plugin for s in absconv.stages() if s.name == "one"] == ["rival", "toy"]


def test_bodies_that_are_only_a_mesh_or_hidden(mixed):
    exact = absconv.load(FIXTURES / "two_roots.step")
    made = exact.filter("mixed", bodies="mh")
    expected = [False] * 6 + [True] * (len(exact.faces) - 6)
    for model in (made, pickle.loads(pickle.dumps(made))):
        assert model.has_brep and [face.has_brep for face in model.faces] == expected
        assert model.attribute("faces", "hidden").tolist() == expected
        assert model.faces[-1].attributes["hidden"] == 1
        assert model.volume == pytest.approx(exact.volume)
        areas = [[face.get_area() for face in each.faces] for each in (model, exact)]
        assert areas[0] == pytest.approx(areas[1])
        assert set(model.mesh().face_id) == set(range(len(expected)))
        assert set(model.sample(900, with_="id").face_id) == set(range(len(expected)))
    with pytest.warns(absconv.ModelWarning, match="which h5 cannot hold: 1"):
        made.save("a.h5")
    with pytest.warns(absconv.ModelWarning, match="are not in the graph: 1"):
        assert made.filter("merge").graph().face_id.tolist() == list(range(6, len(expected)))
    with pytest.warns(absconv.ModelWarning, match="have no parameters to sample: 1"):
        points, *_ = absconv.sample_parts(made.filter("merge").parts, 50, lambda f, uv: f.id)
    assert len(points[0]) == 50
