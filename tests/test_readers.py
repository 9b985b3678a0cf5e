"""Assemblies, names, colours, units and the readers' options."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import brep
from helpers import FIXTURES, convert, needs, refusal, report, run, save, warnings

pytestmark = needs("occt", "h5", "json")

ASSEMBLY = FIXTURES / "assembly.step"
RED, BLUE, GREEN, NONE = [200, 30, 30, 255], [10, 20, 250, 255], [0, 160, 0, 255], [0, 0, 0, 0]


def matrix(row):
    return np.vstack([row.reshape(3, 4), [0, 0, 0, 1]])


def test_a_repeated_body_is_kept_once():
    counts = report(ASSEMBLY)["counts"]
    assert (counts["bodies"], counts["instances"], counts["faces"]) == (2, 7, 27)


def test_the_tree_has_its_names():
    (part,) = brep.parts(convert(ASSEMBLY, "a.h5"))
    nodes, block = part["absconv"]["nodes"], "Gehäuse 部品"
    assert part["absconv"]["name"] == "frame"
    assert list(nodes["parent"]) == [-1, 0, 1, 1, 1, 0, 5, 5, 5, 0]
    assert list(nodes["product"]) == ["frame", *["leg", block, "pin", "pin"] * 2, "pin"]
    assert " ".join(nodes["occurrence"]) == " left foot front back right foot front back spare"


def test_placements_multiply_to_where_the_geometry_is():
    (part,) = brep.parts(convert(ASSEMBLY, "a.h5"))
    nodes, instances, bodies = (part["absconv"][k] for k in ("nodes", "instances", "bodies"))
    starts = np.cumsum([0, *instances["counts"][:, 0]])
    for i, (body, node) in enumerate(zip(instances["body"], instances["node"], strict=True)):
        placement = np.eye(4)
        while node >= 0:
            placement, node = matrix(nodes["placement"][node]) @ placement, nodes["parent"][node]
        stored = matrix(instances["transform"][i]) @ matrix(bodies["frame"][body])
        assert_allclose(stored, placement, atol=1e-9)
        modelled = (part["vertices"][starts[i] : starts[i + 1]] - placement[:3, 3]) @ placement[
            :3, :3
        ]
        assert_allclose(modelled.max(axis=0), [[10, 20, 30], [2, 0, 8]][body], atol=1e-9)
    assert all((surface["transform"] == np.eye(3, 4)).all() for surface in part["surfaces"])


def test_colours_go_by_face_body_and_instance():
    extras = brep.parts(convert(ASSEMBLY, "a.h5"))[0]["absconv"]
    leg = [BLUE] + [RED] * 5 + [NONE] * 6
    assert extras["faces"]["color"].tolist() == leg * 2 + [NONE] * 3
    assert extras["instances"]["color"].tolist() == [NONE] * 6 + [GREEN]


def test_faces_keep_their_step_ids_and_names():
    text = (FIXTURES / "primitives.step").read_text()
    named = re.sub(r"#(\d+) = ADVANCED_FACE\(''", r"#\1 = ADVANCED_FACE('it''s \1'", text)
    faces = brep.parts(convert(save("a.step", named), "a.h5"))[0]["absconv"]["faces"]
    ids = [int(number) for number in re.findall(r"#(\d+) = ADVANCED_FACE", text)]
    assert list(faces["source_id"]) == ids
    assert list(faces["name"]) == [f"it's {number}" for number in ids]


def test_inches_become_millimetres_unless_asked():
    found = report(FIXTURES / "inch.step")
    assert (found["source_unit"], found["unit"]) == ("in", "mm")
    assert_allclose(found["bounds"][1], [10, 20, 30], atol=1e-9)
    found = report(convert(FIXTURES / "inch.step", "m.h5", "-i", "step:unit=m"))
    assert (found["source_unit"], found["unit"]) == ("in", "m")
    assert_allclose(found["bounds"][1], [0.01, 0.02, 0.03], atol=1e-12)


def test_another_unit_moves_instances_and_meshes_too():
    (millimetres,) = brep.parts(convert(ASSEMBLY, "mm.h5"))
    (inches,) = brep.parts(convert(ASSEMBLY, "in.h5", "-i", "step:unit=in"))
    assert_allclose(inches["vertices"] * 25.4, millimetres["vertices"], atol=1e-9)
    assert_allclose(
        inches["mesh"][-1]["points"] * 25.4, millimetres["mesh"][-1]["points"], atol=1e-9
    )


def test_parts_go_by_root_or_by_solid():
    def names(*arguments):
        return [part["name"] for part in report(*arguments)["parts"]]

    assert names(FIXTURES / "two_roots.step") == ["first", "second"]
    assert names(ASSEMBLY, "-i", "step:parts=solid") == ["Gehäuse 部品", "pin", "pin"] * 2 + ["pin"]
    cells = report(FIXTURES / "two_cells.brep", "-i", "brep:parts=solid")["parts"]
    assert [part["counts"]["faces"] for part in cells] == [6, 6]
    assert report(FIXTURES / "open_shell.step", "-i", "step:parts=solid")["counts"]["faces"] == 5


def test_sewing_makes_a_solid_of_loose_faces():
    loose, sewn = (
        report(FIXTURES / "faces.iges", "-i", f"iges:heal={how}") for how in ("yes", "sew")
    )
    assert [loose["counts"][k] for k in ("solids", "faces", "edges")] == [0, 6, 24]
    assert [sewn["counts"][k] for k in ("solids", "faces", "edges")] == [1, 6, 12]


@pytest.mark.parametrize(("heal", "area"), [("yes", 600), ("no", -600)])
def test_healing_turns_a_loop_that_runs_the_wrong_way(heal, area):
    text = (FIXTURES / "box.step").read_text()
    source = save("a.step", re.sub(r"(FACE_BOUND\('',#\d+),\.F\.", r"\1,.T.", text, count=1))
    (part,) = brep.parts(convert(source, "a.h5", "-i", f"step:heal={heal}", "-o", "h5:mesh=no"))
    assert brep.area(part, part["faces"][0]) == pytest.approx(area)


def test_binary_brep_is_like_text():
    binary, text = (report(FIXTURES / name) for name in ("binary.brep", "primitives.brep"))
    assert (binary["counts"], binary["surfaces"]) == (text["counts"], text["surfaces"])


@pytest.fixture
def frame():
    return Path(shutil.copytree(FIXTURES / "external", "job")) / "frame.step"


def refer(frame, name):
    frame.write_text(frame.read_text().replace("part_pin.stp", name))


def test_external_files_complete_the_assembly(frame):
    (split,), (whole,) = brep.parts(convert(frame, "a.h5")), brep.parts(convert(ASSEMBLY, "b.h5"))
    assert_allclose(split["vertices"], whole["vertices"], atol=1e-9)
    assert split["absconv"]["instances"]["body"].tolist() == [0, 1, 1, 0, 1, 1, 1]


@pytest.mark.parametrize(
    "name",
    ["parts/pin.stp", "PARTS\\\\Pin.STP", "C:\\\\jobs\\\\parts\\\\pin.stp", "./parts/pin.stp"],
)
def test_external_files_may_lie_below(frame, name):
    Path("job/parts").mkdir()
    Path("job/part_pin.stp").rename("job/parts/pin.stp")
    refer(frame, name)
    assert report(frame)["counts"]["faces"] == 27


@pytest.mark.parametrize("name", ["../pin.stp", "{folder}/pin.stp", "link.stp", "missing.stp"])
def test_external_files_elsewhere_are_refused(frame, name):
    Path("job/part_pin.stp").rename("pin.stp")
    Path("job/link.stp").symlink_to("../pin.stp")
    refer(frame, name.format(folder=Path.cwd()))
    assert "is not beside or below it" in refusal(frame)


def test_a_file_may_be_named_without_a_managed_document(frame):
    text = frame.read_text()
    files = iter(re.findall(r"(#\d+) = DOCUMENT_FILE", text))
    frame.write_text(re.sub(r"(?<=APPLIED_DOCUMENT_REFERENCE\()#\d+", lambda _: next(files), text))
    assert [part["counts"]["faces"] for part in report(frame)["parts"]] == [27]


def test_an_external_product_without_a_shape_is_not_misplaced_in_silence(frame):
    centroid = report(frame)["centroid"]
    *_, last = re.findall(r"#\d+ = SHAPE_DEFINITION_REPRESENTATION[^;]*;", frame.read_text())
    frame.write_text(frame.read_text().replace(last, ""))
    assert "'part_pin.stp' has no placement" in warnings(frame, "-i", "occt/step")[0]
    assert_allclose(report(frame, "-i", "step/step")["centroid"], centroid)


def test_external_files_may_not_form_a_circle(frame):
    refer(frame, "frame.step")
    assert "in a circle" in refusal(frame)


def test_a_damaged_external_file_is_named(frame):
    save("job/part_pin.stp", Path("job/part_pin.stp").read_bytes()[:2000])
    assert "frame.step: part_pin.stp: is truncated" in refusal(frame)


def test_an_external_file_is_never_replaced(frame):
    assert "is an input" in refusal("-o", "h5", "-O", "job/part_pin.stp", frame)


def test_other_external_files_are_left_out_with_a_warning(frame):
    refer(frame, "pin.CATPart")
    assert warnings(frame) == ["left out the external file 'pin.CATPart'"]
    assert run("-i", "step:external=no", frame).returncode == 1
