"""What the reader step/step makes of products, units and placements."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import brep
from helpers import FIXTURES, needs, refusal, report, run, succeed, warnings
from step_cases import (
    BOTH_READERS,
    PIN_VOLUME,
    RED,
    assert_same,
    centroids,
    counts,
    extras,
    loose_triangles,
    losses,
    names,
    read,
    two_pairs,
    with_kernel,
)
from step_files import (
    BOX_SIDES,
    DERIVED,
    Raw,
    StepFile,
    X,
    Y,
    Z,
    box_corners,
    flat_assembly,
    typed,
)

pytestmark = needs("step", "h5", "json")


@pytest.fixture
def file():
    return StepFile()


# --- The kernel's model


def nested(file):
    pin, block = file.product("pin", file.cylinder(name="shaft")), file.product("block", file.box())
    leg, frame = file.product("leg", file.box(1, 2, 3)), file.product("frame")
    file.occurrence(leg, block, "foot", at=(1, 2, 3), z=X, x=Y)
    file.occurrence(leg, pin, "front", at=(5, 5, 30), backwards=True)
    file.occurrence(frame, leg, "left", at=(100, 0, 0), z=Y, x=Z, backwards=True)
    file.occurrence(frame, leg, "right", at=(-100, 0, 0))
    file.style_occurrence(file.occurrence(frame, pin), pin.representation.items[1], "green")


def related(file):
    product = file.product("hybrid", file.box(1, 1, 1), file.box(2, 2, 2))
    file.relate(file.representation(file.cylinder()), product.representation)
    file.relate(product.representation, file.representation(file.box(3, 3, 3)))


def mixed_units(file):
    inches = file.context(file.converted_unit("INCH", 25.4, file.si_unit()))
    part = file.product("inches", file.box(1, 2, 3), context=inches)
    part.representation.origin = file.frame((1, 0, 0))
    part.representation.items.append(part.representation.origin)
    file.occurrence(file.product("metres", context=file.context(file.si_unit(None))), part, at=X)


def swapped_frames(file):
    part, top = file.product("part", file.box()), file.product("top")
    usage, target = file.usage(top, part), file.frame((7, 8, 9), X, Y)
    top.representation.items.append(target)
    frames = file.add("ITEM_DEFINED_TRANSFORMATION", "", "", target, part.representation.origin)
    relationship = file.relate(part.representation, top.representation, frames)
    file.add("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION", relationship, usage.shape)


def loose(file):
    curves = [file.segment((0, 0, i), (5, 0, i)) for i in range(3)]
    sets = [
        file.add("GEOMETRIC_CURVE_SET", "", c) for c in (curves[:2], [curves[2], file.point(Y)])
    ]
    faces = file.polygons(box_corners(1, 2, 3), BOX_SIDES)
    apart = [file.polygons(box_corners(1, 1, 1, (x, 0, 0)), BOX_SIDES[:1]) for x in (5, 7)]
    joined, separate = file.surface_model(faces[:1], faces[2:3]), file.surface_model(*apart)
    file.product("loose", *sets, joined, separate, file.box())
    file.style(separate, "blue")


def aspects(file):
    box = file.box()
    product = file.product("old", box)
    for item in (box, file.faces_of(box)[0], file.cylinder()):
        aspect = file.add("SHAPE_ASPECT", "", "", product.shape, False)
        subject = file.add("PROPERTY_DEFINITION", "", "", aspect)
        file.add("SHAPE_DEFINITION_REPRESENTATION", subject, file.representation(item).entity)


def moved_root(file):
    file.product("moved", file.frame((1, 2, 3), Y, Z), file.box())
    file.product("second", file.cylinder())


def colours(file):
    boxes = [file.box(at=(20 * i, 0, 0)) for i in range(3)]
    file.product("painted", *boxes)
    base = file.style(boxes[0], (127.5, 178.5, 25.5), transparency=0.3)
    file.style(file.faces_of(boxes[0])[1], "red", over=base)
    file.style(file.faces_of(boxes[0])[1], "blue")
    file.style(file.shell_of(boxes[1]), "cyan", transparency=1)
    file.style(boxes[1], "yellow")
    file.style(boxes[2], (510, 255, 0))


@with_kernel
@pytest.mark.parametrize("options", ["", "parts=solid,unit=in"])
@pytest.mark.parametrize(
    "make", [nested, related, mixed_units, swapped_frames, loose, aspects, moved_root, colours]
)
def test_the_model_is_the_kernels(file, make, options):
    make(file)
    assert_same(extras(file, f"step/step:{options}"), extras(file, f"occt/step:{options}"))
    ours, theirs = (read(file, options, reader) for reader in ("step/step", "occt/step"))
    for key in ("source_unit", "schema", "originating_system", "counts", "bounds", "volume"):
        assert_same(ours[key], theirs[key], key)


@with_kernel
@pytest.mark.parametrize("name", ["assembly.step", "two_roots.step", "external/frame.step"])
def test_the_kernels_own_files_give_its_model(name):
    assert_same(extras(FIXTURES / name), extras(FIXTURES / name, "occt/step"))


# --- Choosing the reader


def test_it_is_the_default_for_step(file):
    file.product("box", file.box())
    for arguments in ([], ["-i", "step"], ["-i", "step:heal=sew"]):
        found = report(file.save(), *arguments)
        assert (found["reader"], found["declined"]) == ("step/step", None)


@pytest.mark.parametrize(("heal", "reason"), [("no", "heal=no asks"), ("sew", "has loose faces")])
def test_the_kernels_other_repairs_are_declined(file, heal, reason):
    file.product("sheet", file.surface_model(file.polygons(box_corners(1, 2, 3), BOX_SIDES)))
    assert reason in refusal("-i", f"step/step:heal={heal}", file.save())


@with_kernel
def test_sewing_falls_to_the_kernel(file):
    sides = [file.polygons(box_corners(1, 2, 3), [side]) for side in BOX_SIDES]
    file.product("sheets", file.surface_model(*sides))
    found = read(file, "heal=sew", "step")
    assert (found["reader"], found["volume"]) == ("occt/step", pytest.approx(6))


def test_the_threads_change_nothing(file):
    top = file.product("top")
    for i in range(40):
        file.occurrence(top, file.product(f"pin {i}", file.cylinder(1 + i)), at=(i, 0, 0))
    arguments = ["-i", "step/step", "-o", "h5:version=3,mesh=no", "-O", "-", file.save()]
    assert succeed("-j", "1", *arguments) == succeed("-j", "4", *arguments)


# --- Units


def feet(file):
    return file.converted_unit("FOOT", 12, file.converted_unit("INCH", 2.54, file.si_unit("CENTI")))


def reordered(file):
    measure = file.add_complex(
        typed("MEASURE_WITH_UNIT", typed("LENGTH_MEASURE", 0.0254), file.si_unit(None)),
        typed("LENGTH_MEASURE_WITH_UNIT"),
    )
    parts = [typed("NAMED_UNIT", DERIVED), typed("LENGTH_UNIT")]
    return file.add_complex(*parts, typed("CONVERSION_BASED_UNIT", "Inch", measure))


UNITS = {
    "ft": (feet, 304.8),
    "yard": (lambda file: file.converted_unit("YARD", 3, feet(file)), 914.4),
    "in": (reordered, 25.4),
    "m": (lambda file: file.add("SI_UNIT", DERIVED, None, Raw(".METRE.")), 1000),
    "um": (lambda file: file.si_unit("MICRO"), 1e-3),
    "decimetre": (lambda file: file.si_unit("DECI"), 100),
    "km": (lambda file: file.si_unit("KILO"), 1e6),
}


@BOTH_READERS
@pytest.mark.parametrize("symbol", UNITS)
def test_a_unit_is_read_however_it_is_defined(file, symbol, reader):
    make, size = UNITS[symbol]
    file.product("box", file.box(), context=file.context(make(file)))
    found = read(file, reader=reader)
    assert found["source_unit"] == symbol
    assert_allclose(found["bounds"][1], size * np.array([10, 20, 30]), rtol=1e-12)


def test_each_representation_has_its_own_unit(file):
    mixed_units(file)
    assert_allclose(read(file)["bounds"], [[974.6, 0, 0], [1000, 50.8, 76.2]], atol=1e-9)


@BOTH_READERS
def test_the_parts_of_a_context_may_come_in_any_order(file, reader):
    context = file.add_complex(
        typed("REPRESENTATION_CONTEXT", "a (b", ""),
        typed("GLOBAL_UNIT_ASSIGNED_CONTEXT", [file.si_unit(None, "RADIAN"), feet(file)]),
        typed("GEOMETRIC_REPRESENTATION_CONTEXT", 3),
    )
    file.product("box", file.box(1, 1, 1), context=context)
    assert_allclose(read(file, reader=reader)["bounds"][1], [304.8] * 3)


@pytest.mark.parametrize(("prefix", "length"), [("MICRO", 2e-3), ("MILLI", 2)])
def test_the_uncertainty_has_its_own_unit(file, prefix, length):
    """A tessellation that is 1 mm off its B-rep repeats it only within the wider one."""
    value, unit = typed("LENGTH_MEASURE", 2.0), file.si_unit(prefix)
    context = file.add_complex(
        typed("GEOMETRIC_REPRESENTATION_CONTEXT", 3),
        typed(
            "GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT",
            [file.add("UNCERTAINTY_MEASURE_WITH_UNIT", value, unit, "", "")],
        ),
        typed("GLOBAL_UNIT_ASSIGNED_CONTEXT", [file.si_unit("CENTI")]),
    )
    file.product("both", file.box(), file.tessellated_box(at=(0.1, 0, 0)), context=context)
    assert len(losses(file)) == (length < 1)


@BOTH_READERS
@pytest.mark.parametrize(("name", "quarter"), [("DEGREE", 90.0), ("GRAD", 100.0)])
def test_angles_have_their_unit(file, name, quarter, reader):
    radian = file.si_unit(None, "RADIAN")
    unit = file.converted_unit("DEGREE", math.pi / 180, radian, "PLANE_ANGLE")
    if name == "GRAD":
        unit = file.converted_unit(name, 0.9, unit, "PLANE_ANGLE")
    trims = [[typed("PARAMETER_VALUE", angle)] for angle in (0.0, quarter)]
    circle = file.add("CIRCLE", "", file.frame(), 2.0)
    arc = file.add("TRIMMED_CURVE", "", circle, *trims, True, Raw(".PARAMETER."))
    file.product("arc", file.add("GEOMETRIC_SET", "", [arc]), context=file.context(angle=unit))
    assert read(file, reader=reader)["length"] == pytest.approx(math.pi)


@BOTH_READERS
@pytest.mark.parametrize("units", [None, [], "angle"])
def test_a_missing_unit_is_a_warning(file, units, reader):
    listed = [file.si_unit(None, "RADIAN")] if units == "angle" else units
    parts = [] if units is None else [typed("GLOBAL_UNIT_ASSIGNED_CONTEXT", listed)]
    context = file.add_complex(typed("GEOMETRIC_REPRESENTATION_CONTEXT", 3), *parts)
    file.product("box", file.box(), context=context)
    assert losses(file, reader) == [
        "a shape has no unit of length, and is taken to be in millimetres"
    ]


def test_a_unit_may_not_be_defined_by_itself(file):
    unit = file.converted_unit("INCH", 2, Raw(f"#{len(file.entities) + 3}"))
    kind = "TESSELLATED_SHAPE_REPRESENTATION"
    file.representation(file.tessellated_box(), context=file.context(unit), kind=kind)
    assert "is defined by units more than 1000 deep" in refusal(file.save())


def test_a_unit_of_no_size_is_refused(file):
    unit = file.converted_unit("INCH", 0, file.si_unit())
    file.product("box", file.box(), context=file.context(unit))
    assert f"{unit} on line {unit.id + 7} is a unit without" in refusal(file.save())


# --- Mapped items, operators and replicas


def test_products_that_mapped_items_place_are_occurrences(file):
    pin = file.product("pin")
    file.relate(pin.representation, file.representation(file.cylinder()))
    row = file.product(
        "row", *(file.mapped_item(pin.representation, file.frame(x)) for x in (X, Y))
    )
    target = file.frame((0, 0, 100))
    file.product("top", target, file.mapped_item(row.representation, target, "first"))
    found, (part,) = read(file), extras(file)
    assert (names(found), counts(found, "bodies", "instances")) == (["top"], [1, 2])
    assert_allclose(centroids(found), [[1, 0, 104], [0, 1, 104]], atol=1e-9)
    assert list(part["nodes"]["product"]) == ["top", "row", "pin", "pin"]
    assert list(part["nodes"]["occurrence"]) == ["", "first", "", ""]


@BOTH_READERS
def test_mapped_products_nest_with_their_own_units_and_are_no_roots(file, reader):
    pin = file.product("pin", file.box(1, 1, 1), context=file.context(feet(file)))
    inner = file.mapped_item(pin.representation, file.frame(X))
    row = file.product("row", inner, context=file.context(file.si_unit(None)))
    file.product("top", file.mapped_item(row.representation, file.frame(Y)))
    file.product("spare", file.box())
    found = read(file, reader=reader)
    assert names(found) == ["top", "spare"]
    assert_allclose(centroids(found), [[1152.4, 153.4, 152.4], [5, 10, 15]])


@with_kernel
def test_the_kernel_warns_of_a_mapped_product_that_it_does_not_place(file):
    pin = file.product("pin")
    file.relate(pin.representation, file.representation(file.cylinder()))
    file.product("top", file.box(), file.mapped_item(pin.representation, file.frame(X)))
    assert losses(file, "occt/step") == [
        "products that the kernel did not place, and that are parts of their own: "
        f"1 (first: {pin.definition})"
    ]


@pytest.mark.parametrize("listed", [True, False])
def test_an_occurrence_may_be_placed_by_a_mapped_item(file, listed):
    pin, top = file.product("pin", file.cylinder()), file.product("top")
    item = file.mapped_item(pin.representation, file.frame((3, 0, 0)))
    top.representation.items += [item] * listed
    usage = file.usage(top, pin, "left")
    file.add("SHAPE_DEFINITION_REPRESENTATION", usage.shape, file.representation(item).entity)
    assert_allclose(centroids(read(file)), [[3, 0, 4]], atol=1e-9)
    assert list(extras(file)[0]["nodes"]["occurrence"]) == ["", "left"]


def stated_twice(file):
    pin, top = file.product("pin", file.cylinder()), file.product("top")
    file.occurrence(top, pin, at=X)
    items = top.representation.items
    items.append(file.mapped_item(pin.representation, items[-1]))


def test_an_occurrence_that_is_stated_in_both_ways_counts_once(file):
    stated_twice(file)
    assert read(file)["volume"] == pytest.approx(PIN_VOLUME)


def mapped_from_origin(file):
    shared = file.representation(file.box(1, 1, 1), context=file.context(file.si_unit("CENTI")))
    shared.origin = file.frame(X)
    operator = file.operator((100, 0, 0), axes=(Y, (-1, 0, 0), Z))
    file.product("top", file.mapped_item(shared, operator))


def test_an_operator_acts_from_the_origin_of_its_map(file):
    mapped_from_origin(file)
    assert_allclose(read(file)["bounds"], [[90, -10, 0], [100, 0, 10]], atol=1e-9)


def test_a_view_that_maps_a_product_does_not_take_it_away(file):
    box = file.product("box", file.box())
    view = file.mapped_item(box.representation, file.frame(X))
    file.representation(view, kind="DRAUGHTING_MODEL")
    assert_allclose(centroids(read(file)), [[5, 10, 15]])


def by_mapped_item(file, operator):
    file.product("top", file.mapped_item(file.representation(file.box()), operator))


def by_relationship(file, operator):
    file.occurrence(file.product("top"), file.product("box", file.box()), operator=operator)


def by_replica(file, operator):
    file.product("top", file.add("SOLID_REPLICA", "", file.box(), operator))


@pytest.mark.parametrize("place", [by_mapped_item, by_relationship, by_replica])
@pytest.mark.parametrize(
    ("scale", "axes", "centroid"),
    [(2, (X, Y, Z), [110, 20, 30]), (1, (Y, X, Z), [110, 5, 15]), (3, (Y, X, Z), [130, 15, 45])],
    ids=["scaled", "mirrored", "both"],
)
def test_an_operator_scales_and_mirrors(file, place, scale, axes, centroid):
    place(file, file.operator((100, 0, 0), scale, axes))
    found = read(file)
    assert found["volume"] == pytest.approx(6000 * scale**3)
    assert_allclose(found["centroid"], centroid)


def test_a_replica_in_a_component_is_placed_in_its_unit(file):
    box = file.box(1, 1, 1)
    copy = file.add("SOLID_REPLICA", "", box, file.operator((5, 0, 0), axes=((-1, 0, 0), Y, Z)))
    part = file.product("pair", box, copy, context=file.context(file.si_unit("CENTI")))
    file.occurrence(file.product("top"), part, at=(0, 0, 100))
    assert_allclose(centroids(read(file)), [[5, 5, 105], [45, 5, 105]])


def colour_in_context(file):
    box, inner, _ = two_pairs(file)
    file.style(box, "green", over=file.style(box, "red"), within=[inner[0]])


@with_kernel
@pytest.mark.parametrize(
    ("make", "loss"),
    [
        (lambda file: by_mapped_item(file, file.operator(scale=2)), "scales and mirrors"),
        (lambda file: by_relationship(file, file.operator(axes=(Y, X, Z))), "scales and mirrors"),
        (lambda file: file.product("mesh", file.tessellated_box()), "replicas, CSG and tess"),
        (lambda file: by_replica(file, file.operator()), "replicas, CSG and tess"),
        (lambda file: file.product("set", *loose_triangles(file)), "replicas, CSG and tess"),
        (stated_twice, "occurrences that the kernel placed twice"),
        (mapped_from_origin, "mapped items whose origin"),
        (colour_in_context, "colours of single occurrences"),
    ],
)
def test_the_kernel_warns_of_what_it_cannot_read(file, make, loss):
    file.product("box", file.box())
    make(file)
    assert warnings(file.save(), "-i", "occt/step")[-1].startswith(loss)


def test_scales_multiply_and_act_on_inner_placements(file):
    box = file.box(1, 1, 1)
    twin = file.add("SOLID_REPLICA", "", box, file.operator((10, 0, 0), 2))
    third = file.add("SOLID_REPLICA", "", twin, file.operator((0, 10, 0), 0.5))
    file.product(
        "top", file.mapped_item(file.representation(box, twin, third), file.operator(Z, 3))
    )
    found = read(file)
    assert_allclose([solid["volume"] for solid in found["solids"]], [27, 216, 27])
    assert_allclose(centroids(found), [[1.5, 1.5, 2.5], [33, 3, 4], [16.5, 31.5, 2.5]])
    assert counts(found, "bodies") == [2]


def test_a_flat_assembly_has_one_body():
    found = read(flat_assembly(300))
    assert counts(found, "bodies", "instances") == [1, 300]
    assert_allclose(found["bounds"], [[-2, -2, 0], [497, 12, 8]], atol=1e-9)


def test_mapped_items_may_not_expand_past_the_limit(file):
    level = file.representation(file.box())
    for _ in range(30):
        level = file.representation(*(file.mapped_item(level, file.frame(at)) for at in (X, Y)))
    file.product("top", file.mapped_item(level, file.frame()))
    line = refusal(file.save())
    assert " on line " in line and line.endswith("expands to more than 10000000 occurrences")


def test_the_limit_holds_for_all_roots_together(file):
    level = file.representation(file.box())
    for _ in range(20):
        level = file.representation(*(file.mapped_item(level, file.frame(at)) for at in (X, Y)))
    for i in range(10):
        file.product(f"root {i}", file.mapped_item(level, file.frame()))
    assert refusal(file.save()).endswith("expands to more than 10000000 occurrences")


def test_representations_may_not_be_placed_in_one_another(file):
    first, second = file.representation(file.box()), file.representation()
    file.place(first, second, at=X)
    file.place(second, first, at=Y)
    line = refusal(file.save())
    assert " on line " in line and line.endswith("contains itself")


# --- Shapes that no product has


def test_a_representation_without_a_product_is_a_part(file):
    file.representation(file.box(), name="first")
    file.representation(file.mapped_item(file.representation(file.cylinder()), file.frame(X)))
    found = read(file)
    assert names(found) == ["first", None]
    assert_allclose(centroids(found), [[5, 10, 15], [1, 0, 4]], atol=1e-9)


def test_representations_without_products_make_an_assembly(file):
    pin, top = file.representation(), file.representation(name="top")
    file.relate(pin, file.representation(file.cylinder()))
    for at in (X, Y):
        file.place(pin, top, at=at)
    found = read(file)
    assert names(found) == ["top"]
    assert_allclose(centroids(found), [[1, 0, 4], [0, 1, 4]], atol=1e-9)


def test_a_solid_without_a_representation_is_read_with_a_warning(file):
    file.box()
    assert "has no unit of length" in "".join(losses(file))


def test_a_products_shape_may_lie_several_relationships_away(file):
    between = file.representation()
    file.relate(file.product("far").representation, between)
    file.relate(file.representation(file.box()), between)
    assert names(read(file)) == ["far"]


def test_a_component_without_a_placement_is_not_lost_in_silence(file):
    pin = file.cylinder()
    file.usage(file.product("top", file.box()), file.product("pin", pin))
    first = file.faces_of(pin)[0]
    assert losses(file) == [
        f"faces that no product places, and that are left out: 3 of 9 (first: {first})"
    ]


def test_what_may_be_known_to_the_kernel_is_declined(file):
    file.add("CRTPNT", "", [0.0, 0.0, 0.0])
    assert "no entity of a type that is known" in refusal("-i", "step/step", file.save())
    file.product("box", file.box())
    file.product("pin", file.cylinder(), kind="SHAPE_REPRESENTATION_WITH_PARAMETERS")
    assert "a representation of a type that is not known" in refusal("-i", "step/step", file.save())


def test_helper_geometry_is_no_loss(file):
    sheet = file.surface_model(file.polygons(box_corners(1, 1, 1), BOX_SIDES[:1]))
    file.representation(sheet, kind="CONSTRUCTIVE_GEOMETRY_REPRESENTATION")
    file.product("box", file.box())
    assert counts(read(file), "faces") == [6]


def test_a_csg_solid_is_not_lost_in_silence(file):
    ball = file.add("CSG_SOLID", "", file.add("SPHERE", "", 5.0, file.point(X)))
    items = file.product("mixed", ball).representation.items
    assert "has only shapes of a kind that is not read" in refusal(file.save())
    items.append(file.box())
    assert losses(file) == [f"shapes of a kind that is not read, such as CSG: 1 (first: {ball})"]


def test_an_open_solid_keeps_its_colour_and_gets_a_warning(file):
    box = file.box()
    file.faces_of(box).pop()
    file.product("open", box)
    file.style(box, "red")
    assert losses(file) == [f"solids that are not closed, and are read as shells: 1 (first: {box})"]
    assert run("-i", "step/step", "a.step").returncode == 0
    assert brep.parts("a.h5")[0]["absconv"]["faces"]["color"].tolist() == [RED] * 5


@with_kernel
@pytest.mark.parametrize("heal", ["no", "yes", "sew"])
def test_the_kernel_warns_of_solids_that_are_not_closed(file, heal):
    opened = file.box()
    file.faces_of(opened).pop()
    sides = [file.polygons(box_corners(1, 2, 3), [side])[0] for side in BOX_SIDES]
    for solid in (opened, file.solid(sides), file.cylinder()):
        file.product("part", solid)
    assert losses(file, f"occt/step:heal={heal}") == [
        f"solids that are not closed: {1 if heal == 'sew' else 2} (first: {opened})"
    ]


@with_kernel
def test_the_kernel_warns_of_a_face_that_it_turns_over(file):
    corners = box_corners(10, 20, 30)
    faces = file.polygons(corners, BOX_SIDES)
    _, bounds, surface, _ = file.parameters(faces[2])
    loop = file.parameters(bounds[0])[1]
    faces[2] = file.face(surface, file.add("FACE_BOUND", "", loop, False), forward=False)
    file.product("box", file.solid(faces))
    assert losses(file, "occt/step") == [
        f"faces that the kernel turned over, which may change the shape: 1 (first: {faces[2]})"
    ]


@BOTH_READERS
def test_a_bounded_surface_needs_no_name(file, reader):
    corners = [(0, 0, 0), (10, 0, 0), (0, 10, 0), (0, 0, 0)]
    segments = [
        file.add("COMPOSITE_CURVE_SEGMENT", Raw(".CONTINUOUS."), True, file.segment(*ends))
        for ends in itertools.pairwise(corners)
    ]
    bound = file.add("OUTER_BOUNDARY_CURVE", "", segments, False)
    plane = file.add("PLANE", "", file.frame())
    surface = file.add("CURVE_BOUNDED_SURFACE", None, plane, [bound], False)
    file.product("sheet", file.add("GEOMETRIC_SET", "", [surface]))
    assert read(file, reader=reader)["area"] == pytest.approx(50)


# --- External files


def test_an_external_file_has_its_own_unit_and_is_read_once(file):
    inner = StepFile()
    inner.product("pin", inner.cylinder(), context=inner.context(inner.si_unit("CENTI")))
    inner.save("pin.stp")
    top = file.product("top")
    for at in (X, Y):
        file.occurrence(top, file.external_product("pin", "pin.stp"), at=at)
    found = read(file)
    assert counts(found, "bodies") == [1]
    assert_allclose(centroids(found), [[1, 0, 40], [0, 1, 40]], atol=1e-9)


def test_an_external_file_without_a_placement_is_a_part_with_a_warning(file):
    inner = StepFile()
    inner.product("box", inner.box())
    inner.save("box.stp")
    file.usage(file.product("top"), file.external_product("box", "box.stp"))
    assert losses(file) == [
        "the external file 'box.stp' has no placement, and is a part of its own"
    ]


def test_a_chain_of_external_files_has_a_limit():
    for i in range(33):
        file = StepFile()
        if i < 32:
            file.external_product("link", f"{i + 1}.stp")
        else:
            file.product("box", file.box())
        file.save(f"{i}.stp")
    assert report("1.stp", "-i", "step/step")["volume"] == pytest.approx(6000)
    assert refusal("0.stp").endswith("31.stp: nests files more than 32 deep")
