"""What the STEP readers make of colours and hidden bodies."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import needs, refusal, save, warnings
from step_cases import (
    BLUE,
    BOTH_READERS,
    GREEN,
    NONE,
    PIN_VOLUME,
    RED,
    centroids,
    extras,
    read,
    two_pairs,
    with_kernel,
)
from step_files import (
    BOX_SIDES,
    Occurrence,
    StepFile,
    X,
    Y,
    box_corners,
)

pytestmark = needs("step", "h5", "json")


@pytest.fixture
def file():
    return StepFile()


# --- Colours


def shown(file, reader="step/step"):
    """The colours of the faces, for each instance."""
    (part,) = extras(file, reader)
    forced = part["instances"].get("color", np.zeros((len(part["instances"]["body"]), 4)))
    own = part["faces"].get("color", np.zeros((6 * len(forced), 4))).reshape(len(forced), 6, 4)
    return [[c.tolist()] * 6 if c.any() else f.tolist() for c, f in zip(forced, own, strict=True)]


def test_a_style_may_override_in_one_context(file):
    box, inner, outer = two_pairs(file)
    base = file.style(box, "red")
    file.style(box, "green", over=base, within=[outer[1], inner[0]])
    file.style(box, "blue", over=base, within=[inner[0]])
    assert shown(file) == [[colour] * 6 for colour in (BLUE, RED, GREEN, RED)]


def test_a_style_may_be_for_a_higher_usage(file):
    box, top = file.box(), file.product("top")
    part, pair = file.product("box", box), file.product("pair")
    inner = [file.occurrence(pair, part, at=(20 * i, 0, 0)).entity for i in range(2)]
    outer = [file.occurrence(top, pair, at=(0, 30 * i, 0)).entity for i in range(2)]
    ends = (top.definition, part.definition, None, outer[1], inner[0])
    path = file.add("SPECIFIED_HIGHER_USAGE_OCCURRENCE", "", "", "", *ends)
    usage = Occurrence(path, file.add("PRODUCT_DEFINITION_SHAPE", "", "", path), None)
    file.style_occurrence(usage, box, "green")
    assert shown(file) == [[colour] * 6 for colour in (NONE, NONE, GREEN, NONE)]


def test_a_style_may_override_one_face_in_one_context(file):
    box, inner, outer = two_pairs(file)
    base = file.style(box, "red")
    file.style(file.faces_of(box)[2], "green", over=base, within=[inner[1], outer[0]])
    plain = [RED] * 6
    assert shown(file) == [plain, [RED, RED, GREEN, RED, RED, RED], plain, plain]


def test_a_style_may_override_a_shell_in_one_context(file):
    box, inner, outer = two_pairs(file)
    base = file.style(box, "red")
    file.style(file.shell_of(box), "green", over=base, within=[inner[1], outer[0]])
    assert shown(file) == [[colour] * 6 for colour in (RED, GREEN, RED, RED)]


def test_a_style_may_override_one_of_the_shells_of_a_body(file):
    faces = file.polygons(box_corners(1, 2, 3), BOX_SIDES)
    model = file.surface_model(faces[:3], faces[3:])
    use = file.occurrence(file.product("top"), file.product("sheets", model))
    first = file.parameters(model)[1][0]
    file.style(first, "green", over=file.style(model, "red"), within=[use.relationship])
    assert shown(file) == [[GREEN] * 3 + [RED] * 3]


def test_a_style_for_an_occurrence_may_be_for_one_face(file):
    box, top = file.box(), file.product("top")
    part = file.product("box", box)
    uses = [file.occurrence(top, part, at=(20 * i, 0, 0)) for i in range(2)]
    file.style_occurrence(uses[1], file.faces_of(box)[0], "green")
    assert shown(file) == [[NONE] * 6, [GREEN] + [NONE] * 5]


def test_each_mapped_item_has_its_own_colour(file):
    box = file.box()
    shared = file.representation(box)
    items = [file.mapped_item(shared, file.frame((20 * i, 0, 0))) for i in range(3)]
    file.product("top", *items)
    base = file.style(file.faces_of(box)[0], "red")
    file.style(items[0], "green")
    file.style(items[1], "blue", over=base)
    assert shown(file) == [[RED] + [GREEN] * 5, [BLUE] * 6, [RED] + [NONE] * 5]


@BOTH_READERS
def test_curves_have_colours(file, reader):
    curves = [file.segment((0, 0, i), (5, 0, i)) for i in range(3)]
    together = file.add("GEOMETRIC_CURVE_SET", "", curves)
    file.product("wires", together)
    file.style(together, "red")
    file.style(curves[1], "blue")
    assert extras(file, reader)[0]["edges"]["color"].tolist() == [RED, BLUE, RED]


def test_a_style_of_the_wrong_form_costs_only_its_colour(file):
    box = file.box()
    file.product("box", box)
    file.style(box, (1, 2, 3))
    file.style(file.faces_of(box)[0], "red")
    source = save("b.step", file.text().replace(f"COLOUR_RGB('',{1 / 255}", "COLOUR_RGB('',$"))
    assert extras(source)[0]["faces"]["color"].tolist() == [RED] + [NONE] * 5


# --- Hidden bodies

HIDING = {
    "directly": lambda file, box, use: box,
    "by style": lambda file, box, use: file.style(box, "red"),
    "by layer": lambda file, box, use: file.layer(box),
    "by a style in a layer": lambda file, box, use: file.layer(file.style(box, "red")),
    "by its shell": lambda file, box, use: file.style(file.shell_of(box), "red"),
    "by all its faces": lambda file, box, use: file.layer(*file.faces_of(box)),
    "by its occurrence": lambda file, box, use: file.style_occurrence(use, box, "red"),
}


def hidden_faces(found):
    return [face.get("hidden", False) for face in found["faces"]]


@BOTH_READERS
@pytest.mark.parametrize("how", HIDING)
def test_a_hidden_body_is_marked_or_dropped(file, how, reader):
    box, pin, top = file.box(), file.cylinder(), file.product("top")
    use = file.occurrence(top, file.product("box", box), at=X)
    file.occurrence(top, file.product("pin", pin), at=Y)
    file.hide(HIDING[how](file, box, use), file.faces_of(pin)[0])
    file.layer(pin)
    assert hidden_faces(read(file, "", reader)) == [True] * 6 + [False] * 3
    assert read(file, "hidden=drop", reader)["volume"] == pytest.approx(PIN_VOLUME)


@BOTH_READERS
def test_a_body_may_be_hidden_in_one_occurrence(file, reader):
    box, top = file.box(), file.product("top")
    part = file.product("box", box)
    uses = [file.occurrence(top, part, at=(20 * i, 0, 0)) for i in range(3)]
    file.hide(file.style_occurrence(uses[1], box, "red"))
    assert hidden_faces(read(file, "", reader)) == [False] * 6 + [True] * 6 + [False] * 6
    assert_allclose(centroids(read(file, "hidden=drop", reader))[:, 0], [5, 45])


def test_a_body_may_be_hidden_in_one_context(file):
    box, inner, outer = two_pairs(file)
    file.hide(file.style(box, "red", over=file.style(box, "red"), within=[outer[0], inner[1]]))
    assert hidden_faces(read(file))[::6] == [False, True, False, False]


def test_a_body_may_be_hidden_by_its_shell_in_one_context(file):
    box, inner, _ = two_pairs(file)
    file.hide(file.style(file.shell_of(box), "red", over=file.style(box, "red"), within=inner[:1]))
    assert_allclose(centroids(read(file, "hidden=drop"))[:, 0], [25, 25])


@with_kernel
def test_the_kernel_warns_of_what_it_cannot_hide(file):
    item = file.mapped_item(file.representation(file.box()), file.frame(X))
    file.product("top", item, file.cylinder())
    file.hide(item)
    assert read(file, "hidden=drop")["volume"] == pytest.approx(PIN_VOLUME)
    assert "count as shown" in warnings("a.step", "-i", "occt/step:hidden=drop")[0]


@BOTH_READERS
def test_hidden_curves_are_dropped_one_by_one(file, reader):
    curves = [file.segment((0, 0, 0), (length, 0, 0)) for length in (1, 2, 4)]
    file.product("wires", file.add("GEOMETRIC_CURVE_SET", "", curves))
    file.hide(file.layer(curves[1]))
    assert read(file, "hidden=drop", reader)["length"] == pytest.approx(5)


@BOTH_READERS
def test_dropping_everything_is_an_error(file, reader):
    file.hide(file.product("box", file.box()).representation.entity)
    assert "has only hidden bodies" in refusal("-i", f"{reader}:hidden=drop", file.save())
