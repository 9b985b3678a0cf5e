"""scripts/compare-readers, on models that were changed on purpose."""

import copy
import functools
import shutil
import sys
from pathlib import Path

import pytest

import absconv
from absconv import _structs as c
from helpers import BUILD, FIXTURES, SOURCE, needs, renamed, run, save

sys.path.insert(0, str(SOURCE / "tests/tools"))

from compare_readers.comparison import adds_nothing  # noqa: E402
from compare_readers.differences import Kind, find_differences  # noqa: E402
from compare_readers.snapshot import take_snapshot  # noqa: E402

pytestmark = needs("occt")


def load(name):
    return absconv.load(FIXTURES / name, "occt/step")


@functools.cache
def reference(name):
    return take_snapshot(load(name))


def after_change_of_model(name, change, number=0):
    model = load(name)
    change(model._handle.record.parts[0].contents.bodies[number].contents)
    return find_differences(take_snapshot(model, reference(name)), reference(name), True)


def after_change_of_snapshot(name, change, ordered=True):
    changed = copy.deepcopy(reference(name))
    change(changed)
    return find_differences(changed, reference(name), ordered)


def first_face(name, surface):
    """Its body, and its index there."""
    for number, body in enumerate(reference(name).bodies):
        if surface in (surfaces := [face.surface for face in body.faces]):
            return number, surfaces.index(surface)


def compare(*arguments):
    tool, python = SOURCE / "scripts/compare-readers", {"PYTHON": sys.executable}
    result = run("--build", BUILD, *arguments, program=tool, env=python)
    assert result.stderr == b""
    return result.returncode, result.stdout.decode().splitlines()


def test_a_reader_agrees_with_itself():
    status, lines = compare("--reader", "occt/step", "-j2", FIXTURES)
    count = sum(path.suffix in (".step", ".stp") for path in FIXTURES.rglob("*"))
    assert (status, len(lines)) == (0, 2)
    assert lines[0] == f"taken: {count - 1} of {count - 1} files with faces (100.0%)"
    assert lines[1].startswith(f"of all {count} files: {count} the same, 0 differ")


@pytest.mark.parametrize("surface", ["Plane", "Cylinder", "Sphere", "Torus"])
def test_a_flipped_face_is_found_by_its_normal(surface):
    number, face = first_face("primitives.step", surface)

    def flip(body):
        body.faces[face].forward = not body.faces[face].forward

    found = after_change_of_model("primitives.step", flip, number)[0]
    step_id = reference("primitives.step").bodies[number].faces[face].step_id
    assert (found.kind, found.what) == (Kind.FACES, "normal")
    assert found.place.endswith(f"face {face} (#{step_id})")


def test_the_other_side_of_a_sphere_is_found():
    """The mirror image has the same area, perimeter and surface."""
    number, face = first_face("bitten.step", "Sphere")

    def mirror(body):
        for axis in ("x", "y", "z"):
            vector = getattr(body.surfaces[face].analytic.axes, axis)
            vector[:] = [-value for value in vector]

    found = {each.what for each in after_change_of_model("bitten.step", mirror, number)}
    assert {"centroid", "point"} <= found and "area" not in found


def test_a_radius_that_is_off_by_a_ten_thousandth_is_found():
    number, face = first_face("primitives.step", "Cylinder")

    def widen(body):
        body.surfaces[face].analytic.radius *= 1.0001

    found = after_change_of_model("primitives.step", widen, number)
    assert [each.what for each in found] == ["area", "point"]


def test_a_missing_pinhole_is_found():
    """It has a diameter of 2 um, and its area is lost in the face's."""
    box = (FIXTURES / "box.step").read_text()
    head, tail = box.split("ADVANCED_FACE('',(", 1)
    x, y, z = reference("box.step").bodies[0].faces[0].centroid
    pinhole = f"""FACE_BOUND('',#9001,.T.); #9001=EDGE_LOOP('',(#9002));
        #9002=ORIENTED_EDGE('',*,*,#9003,.T.); #9003=EDGE_CURVE('',#9004,#9004,#9006,.T.);
        #9004=VERTEX_POINT('',#9005); #9005=CARTESIAN_POINT('',({x:f},{y + 0.001:f},{z:f}));
        #9006=CIRCLE('',#9007,0.001); #9007=AXIS2_PLACEMENT_3D('',#9008,#9009,#9010);
        #9008=CARTESIAN_POINT('',({x:f},{y:f},{z:f}));
        #9009=DIRECTION('',(1.,0.,0.)); #9010=DIRECTION('',(0.,1.,0.));\nENDSEC;"""
    tail = tail.replace("ENDSEC;", f"#9000={pinhole}")
    holed = absconv.load(save("a.step", f"{head}ADVANCED_FACE('',(#9000,{tail}"), "occt/step")
    expected = take_snapshot(holed)
    found = find_differences(take_snapshot(load("box.step"), expected), expected, True)
    assert [(d.kind, d.what) for d in found if d.place.startswith("face 0")] == [
        (Kind.FACES, "perimeter"),
        (Kind.EDGES, "edges in each loop"),
    ]


def test_the_tolerances_of_the_reader_excuse_nothing():
    def shift(body):
        body.surfaces[0].analytic.location[0] += 0.001
        for each in body.attributes:
            if each.name == b"tolerance":
                (c.c_double * each.rows).from_address(each.values)[:] = [1.0] * each.rows

    assert "point" in [each.what for each in after_change_of_model("box.step", shift)]


def test_names_are_compared():
    named = take_snapshot(absconv.load(renamed("other"), "occt/step"), reference("box.step"))
    found = find_differences(named, reference("box.step"), True)
    assert {d.place.split()[0] for d in found if d.found == "other"} >= {"part", "face", "solid"}


def replace(items, index, **members):
    items[index] = items[index]._replace(**members)


def swap(items):
    items[0], items[1] = items[1], items[0]


def body(model):
    return model.bodies[0]


def instances(model):
    return model.parts[0].instances


def nudged(matrix):
    return (*matrix[:3], matrix[3] + 1e-6, *matrix[4:])


def split_first_edge(model, number=0, face=0):
    changed = model.bodies[number]
    changed.faces[face].loops[0].append(changed.faces[face].loops[0][0])
    changed.edges.append(changed.edges[0])


CHANGES = {
    "step id": (Kind.FACES, lambda m: swap(body(m).faces)),
    "surface": (Kind.FACES, lambda m: replace(body(m).faces, 1, surface="BSpline")),
    "area": (Kind.FACES, lambda m: replace(body(m).faces, 1, area=float("nan"))),
    "neighbours": (Kind.FACES, lambda m: body(m).faces[1].neighbours.pop()),
    "color": (Kind.FACES, lambda m: replace(body(m).faces, 1, color=(1, 2, 3, 4))),
    "faces": (Kind.FACES, lambda m: body(m).faces.pop()),
    "forward": (Kind.FACES, lambda m: replace(body(m).shells, 0, forward=False)),
    "solids": (Kind.FACES, lambda m: body(m).solids.pop()),
    "shells": (Kind.FACES, lambda m: body(m).solids[0].shells.pop()),
    "parts": (Kind.FACES, lambda m: m.parts.append(m.parts[0])),
    "bodies": (Kind.FACES, lambda m: m.parts[0].bodies.pop()),
    "instances": (Kind.FACES, lambda m: instances(m).pop()),
    "products and occurrences": (Kind.FACES, lambda m: swap(instances(m))),
    "placement": (
        Kind.FACES,
        lambda m: replace(instances(m), 1, transform=nudged(instances(m)[1].transform)),
    ),
    "edges in each loop": (Kind.EDGES, split_first_edge),
    "loose points": (Kind.EDGES, lambda m: body(m).vertices.append(body(m).vertices[0])),
    "loose curves": (Kind.EDGES, lambda m: replace(body(m).edges, 0, kind="wire")),
    "centroid": (Kind.ORDER, lambda m: swap(body(m).edges)),
    "position": (Kind.ORDER, lambda m: swap(body(m).vertices)),
    "loops": (Kind.ORDER, lambda m: swap(body(m).faces[0].loops[0])),
    "schema": (Kind.PROPERTIES, lambda m: m.properties.pop("schema")),
    "mesh bodies": (Kind.MESHES, lambda m: setattr(m, "mesh_bodies", 1)),
}


@pytest.mark.parametrize("what", CHANGES)
def test_each_kind_of_difference_is_found(what):
    kind, change = CHANGES[what]
    found = after_change_of_snapshot("assembly.step", change)[0]
    assert (found.kind, found.what) == (kind, what)


def test_a_split_at_a_seam_is_a_kind_of_its_own():
    number, face = first_face("primitives.step", "Cylinder")
    found = after_change_of_snapshot("primitives.step", lambda m: split_first_edge(m, number, face))
    assert [(d.kind, d.what) for d in found] == [
        (Kind.SEAMS, "edges in each loop"),
        (Kind.SEAMS, "edges"),
    ]


def test_order_counts_only_where_the_reference_adds_nothing():
    for name, expected in (("box.step", True), ("primitives.step", False)):
        assert adds_nothing(reference(name), (FIXTURES / name).read_bytes()) == expected
    assert after_change_of_snapshot("box.step", lambda m: swap(body(m).edges), False) == []


def test_a_difference_is_one_line_or_all_of_them_and_fails():
    arguments = "--reader", "occt/step:unit=cm", "--match", "/box.", FIXTURES
    status, lines = compare(*arguments)
    assert status == 1 and lines[1].startswith("box.step: [faces] model: unit 'cm', not 'mm' (and")
    listed = [line for line in compare("-v", *arguments)[1] if "] face " in line]
    assert len(listed) == 6 and listed[0].startswith("  [faces] face 0 (#17): area 6, not 600;")


def test_only_an_explained_file_may_differ():
    arguments = "--reader", "occt/step:unit=cm", "--explained", "list", FIXTURES, "--match", "/box."
    save("list", "# A comment\nbox.step: it is smaller\ncup.step:\n")
    status, lines = compare(*arguments)
    assert (status, lines[2]) == (0, "  explained: it is smaller")
    assert compare(*arguments, "--match", "/cup.")[0] == 1


def test_too_many_declines_fail(rival):
    save("in/a.stp", "toy refuse reader"), save("in/b.stp", "toy")
    arguments = "--reader", "rival/toy", "--reference", "toy/toy", "in", "--min-taken"
    assert [compare(*arguments, percent)[0] for percent in (50, 51)] == [0, 1]


def test_a_stray_2d_curve_of_the_reference_widens_its_gap():
    model = load("box.step")
    record = model._handle.record.parts[0].contents.bodies[0].contents
    line = record.pcurves[0].line
    line.location[0] += 0.01 * line.direction[1]
    line.location[1] += 0.01 * line.direction[0]
    flawed = take_snapshot(model)
    assert [face.gap for face in body(flawed).faces][:2] == pytest.approx([0.01, 1e-5])
    assert find_differences(take_snapshot(load("box.step"), flawed), flawed, True) == []


def test_declines_are_grouped_and_failures_do_not_end_the_run(rival):
    for name, text in {"a": "refuse", "b": "long refuse", "c": "reject", "d": "nap"}.items():
        save(f"in/{name}.stp", f"toy {text} reader")
    status, lines = compare("--reader", "rival/toy", "--reference", "rival/toy", "in")
    assert status == 0 and lines[:4] == [
        "== Declined",
        "2 x #N is too hard for the reader",
        "  a.stp (no faces): #17 is too hard for the reader",
        "  b.stp (no faces): #22 is too hard for the reader",
    ]
    save("in/e.stp", "toy crash reader"), save("in/f.stp", "toy hang reader")
    status, lines = compare("--reader", "toy/toy", "--reference", "rival/toy", "--timeout=3", "in")
    assert status == 1 and lines[-5:-1] == [
        "e.stp: the reader: crashed with SIGSEGV",
        "f.stp: the reader: ran out of time",
        "",
        "taken: 4 of 6 files with faces (66.7%)",
    ]
    status, lines = compare("--reader", "rival/toy", "--reference", "toy/toy", "in/c.stp")
    assert (status, lines[1]) == (1, "in/c.stp: the reader: is broken for the rival")


def test_the_cache_follows_the_file():
    shutil.copy(FIXTURES / "box.step", "a.step")
    arguments = "--reader", "occt/step", "--cache", "cache", "a.step"
    assert compare(*arguments)[0] == 0
    (box,) = Path("cache").iterdir()
    shutil.copy(FIXTURES / "cup.step", "a.step")
    assert compare(*arguments)[0] == 0
    (cup,) = set(Path("cache").iterdir()) - {box}
    box.replace(cup)
    assert compare(*arguments)[0] == 1
