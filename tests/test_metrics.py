"""The metrics against known answers and against NumPy, and the transfer of labels."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist, jensenshannon

import absconv
from absconv import _structs as c
from absconv import metrics
from absconv._library import lib
from absconv._memory import view
from helpers import FIXTURES, needs, refusal, save, succeed

pytestmark = needs("metrics", "occt", "h5")

CRITERIA = ["one_solid", "nothing_minimal", "loops_ordered", "loops_simple"]
SIDES = [(1, 2, 4, 3), (5, 7, 8, 6), (1, 5, 6, 2), (3, 4, 8, 7), (1, 3, 7, 5), (2, 6, 8, 4)]
BOX = ((0, 0, 0), (10, 20, 30))  # as the fixture


def fixture(name):
    return absconv.load(FIXTURES / name)


def body_of(model):
    """For tests that damage or label a model, which nothing else may."""
    return model._handle.record.parts[0].contents.bodies[0].contents


def write_boxes(path, *boxes, turn=0):
    """A face is a group. They are at the low and the high x, then y, then z."""
    lines = []
    for index, (low, high) in enumerate(boxes):
        lines.append(f"o box{index}")
        for x, y, z in np.stack(
            np.meshgrid(*zip(low, high, strict=True), indexing="ij"), -1
        ).reshape(8, 3):
            turned = complex(x, y) * complex(math.cos(turn), math.sin(turn))
            lines.append(f"v {turned.real} {turned.imag} {z}")
        for number, side in enumerate(SIDES):
            lines += [f"g side{number}", "f " + " ".join(str(8 * index + k) for k in side)]
    return save(path, "\n".join(lines) + "\n")


def boxes(*corners, turn=0, **options):
    return absconv.load(write_boxes("boxes.obj", *corners, turn=turn), **options)


def lines_of(*arguments, **options):
    return [json.loads(line) for line in succeed(*arguments, **options).splitlines()]


# --- Accuracy ---

PLACED = {"T_x": 128, "T_y": 128, "T_z": 128, "Q_0": 128, "Q_1": 256, "Q_2": 128, "Q_3": 128}
ENDS = {"x1": 128, "y1": 128, "z1": 178, "x2": 128, "y2": 128, "z2": 78}


def operation(name, **arguments):
    return {"feature_type": name, "param": arguments}


def block(**changes):
    return operation("box", **{"L1": 100, "L2": 100, "L3": 100} | PLACED | changes)


def hole(name="hole", **changes):
    return operation(name, **ENDS | {"rad": 20} | changes)


def sequence(primitives, features=()):
    return {"principal_primitive": primitives, "detail_feature": list(features)}


def with_sequence(model, given):
    lib.abs_model_set_property(model._handle, b"sequence", json.dumps(given).encode())
    return model


BALL = operation("sphere", L1=50, T_x=128, T_y=128, T_z=178)
TRUTH = sequence([block(), BALL], [hole(), hole(), hole()])
GUESS = sequence([block(L1=102, L2=97), block(), BALL], [hole(rad=30), hole("b_hole")])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [6 / 8, 9 / 10, 8 / 10, 6 / 7]),
        ({"eta": 4}, [6 / 8, 1, 8 / 10, 6 / 7]),
        ({"eta": 1}, [6 / 8, 8 / 10, 8 / 10, 6 / 7]),
        ({"primitives": 0, "features": 2}, [1 / 3, 9 / 10, 1 / 3, 6 / 7]),
    ],
)
def test_accuracy(options, expected):
    assert list(metrics.accuracy(GUESS, TRUTH, **options).values()) == pytest.approx(expected)


def test_accuracy_is_on_levels_and_absent_without_parameters():
    level = 1000 / 256
    ball = operation("sphere", L1=26 * level, T_x=0, T_y=2.6 * level, T_z=np.float32(50 * level))
    found = metrics.accuracy(sequence([ball]) | {"unit": "mm"}, sequence([BALL]))
    assert list(found.values()) == [1, 3 / 4, 1, None]


def test_the_sides_of_a_prism_can_be_held_exact():
    a, b = (sequence([operation("prism", L1=50, L2=50, E=n, **PLACED)]) for n in (5, 6))
    assert metrics.accuracy(a, b)["primitive_parameters"] == 1
    assert metrics.accuracy(a, b, exact_sides=True)["primitive_parameters"] == 9 / 10


def test_a_sequence_without_a_solid_has_its_accuracy_and_is_invalid():
    found = metrics.evaluate(GUESS, with_sequence(fixture("box.brep"), TRUTH), build=False)
    assert (found["valid"], found["primitive_operations"]) == (False, 6 / 8)
    assert found["iou"] is found["chamfer"] is found["loops_simple"] is None


def test_a_sequence_is_built_if_it_can_be():
    for unbuildable in (sequence([block(L1=-1)]), sequence([], [hole()])):
        found = metrics.evaluate(unbuildable, sequence([block()]))
        assert (found["valid"], found["iou"]) == (False, None) and found["primitive_operations"] > 0
    assert metrics.validity(sequence([block()], [hole()]))["valid"]
    assert not metrics.validity(
        sequence([block(), BALL | {"param": BALL["param"] | {"L1": 2, "T_x": 9}}])
    )["valid"]


# --- Validity ---


@pytest.mark.parametrize("name", ["box.step", "void.brep", "cup.step", "box_and_wires.step"])
def test_valid_models(name):
    found = metrics.validity(fixture(name))
    assert found == dict.fromkeys(["valid", *CRITERIA], True) | {"faults": []}


def assert_fault(model, criterion, words, **options):
    found = metrics.validity(model, **options)
    assert (found["valid"], found[criterion]) == (False, False)
    assert any(words in fault for fault in found["faults"]), found
    return [key for key in CRITERIA if not found[key]]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("primitives.brep", "5 solids"),  # with seams, poles and an apex, which are no faults
        ("assembly.step", "7 solids"),
        ("open_shell.brep", "0 solids"),
        ("bitten.step", "touches itself at vertex"),
    ],
)
def test_models_that_are_not_one_manifold_solid(name, words):
    assert assert_fault(fixture(name), "one_solid", words) == ["one_solid"]


@pytest.mark.parametrize(
    ("faces", "words"),
    [([0], "not oriented alike"), (range(7), "inside out"), ([6], "in 2 pieces")],
)
def test_faces_that_are_turned_over(faces, words):
    model = fixture("void.brep")
    for use in body_of(model).shell_faces:
        use.forward ^= use.face in faces
    assert assert_fault(model, "one_solid", words) == ["one_solid"]


def test_solids_that_are_not_closed():
    model = fixture("box.brep")
    body_of(model).shells[0].faces.count -= 1
    assert_fault(model, "one_solid", "face 5 is not part of the solid")
    with pytest.warns(absconv.ModelWarning, match="no IoU.*not closed"):
        assert metrics.iou(model, fixture("box.brep")) is None
    model = fixture("box.brep")
    body_of(model).loops[0].halfedges.count -= 1
    assert_fault(model, "one_solid", "open at edge")


def test_minimal_edges_and_faces():
    foil = fixture("foil.step")  # 100 x 100 x 0.01, so its diagonal is 141.4
    assert assert_fault(foil, "nothing_minimal", "0.01 long") == ["nothing_minimal"]
    assert metrics.validity(foil, minimal=7e-5)["valid"]
    assert not metrics.validity(foil.normalize(size=1000), minimal=7.1e-5)["valid"]
    # The smallest face is 10 x 20, and so 6.67 wide on average. The diagonal is 37.4.
    assert metrics.validity(fixture("box.brep"), minimal=0.178)["valid"]
    assert_fault(fixture("box.brep"), "nothing_minimal", "6.67 wide", minimal=0.179)


def test_a_loop_out_of_order():
    model = fixture("box.brep")
    uses = body_of(model).loop_halfedges.items
    uses[0], uses[1] = uses[1], uses[0]
    assert "one_solid" not in assert_fault(model, "loops_ordered", "a loop of face 0")


@pytest.mark.parametrize(
    ("beyond", "crosses"), [(-0.01, False), (0, False), (0.05, True), (9, True)]
)
def test_a_hole_that_touches_or_crosses_the_border(beyond, crosses):
    model = fixture("cup.step")
    rim = next(f for f in model.faces if len(f.loops) == 2 and f.surface.shape_name == "Plane")
    inner, outer = sorted(
        (body_of(model).pcurves[loop.halfedges[0].id].circle for loop in rim.loops),
        key=lambda circle: circle.radius,
    )
    away = outer.radius - inner.radius + beyond
    inner.location[0] = outer.location[0] + away * math.cos(2)
    inner.location[1] = outer.location[1] + away * math.sin(2)
    found = metrics.validity(model)
    assert found["faults"] == [f"the loops of face {rim.id} cross"] * crosses


def test_a_loop_like_a_figure_of_eight():
    model = fixture("box.brep")
    body, corners = body_of(model), np.array([[0, 0], [9, 9], [9, 0], [0, 9], [0, 0]])
    for i in range(4):
        use = body.loop_halfedges[i]
        start, end = corners[i : i + 2][:: 1 if body.halfedges[use].forward else -1]
        curve = body.pcurves[use]
        curve.interval[:] = 0, math.dist(start, end)
        curve.line.location[:2] = start.tolist()
        curve.line.direction[:2] = ((end - start) / math.dist(start, end)).tolist()
    assert "loops_ordered" not in assert_fault(model, "loops_simple", "face 0 cross")


def test_a_mesh_is_not_judged():
    assert metrics.validity(boxes(BOX))["valid"] is None


# --- IoU ---


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ([BOX], 1),
        ([((0, 0, 0), (10, 20, 15))], 1 / 2),
        ([((5, 0, 0), (15, 20, 30))], 1 / 3),
        ([((5, 10, 15), (15, 30, 45))], 1 / 15),
        ([((10, 0, 0), (20, 20, 30))], 0),
        ([((1e4, 0, 0), (1e4 + 1, 1, 1))], 0),
        ([((0, 0, 0), (10, 20, 20)), ((0, 0, 10), (10, 20, 30))], 1),
        ([((0, 0, 0), (10, 20, 15)), ((0, 0, 15), (10, 20, 30))], 1),
    ],
)
def test_iou_of_boxes_whose_faces_coincide(others, expected):
    assert metrics.iou(boxes(*others), fixture("box.brep")) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("height", [2, 1e-3, 1e3])
def test_iou_of_a_square_and_its_turned_copy(height):
    square = ((-1, -1, 0), (1, 1, height))
    found = metrics.iou(boxes(square, turn=math.pi / 4), boxes(square))
    assert found == pytest.approx(math.sqrt(0.5), abs=1e-4)


def test_iou_of_curved_faces_voids_and_shared_walls():
    box, void = fixture("box.brep"), fixture("void.brep")
    assert metrics.iou(void, box) == pytest.approx(1 - 36 * math.pi / 6000, abs=1e-4)
    assert metrics.iou(void, void) == 1
    assert metrics.iou(fixture("two_cells.brep"), box) == pytest.approx(0.5, abs=1e-4)
    assert metrics.iou(fixture("open_shell.brep"), box) is None


def test_iou_of_an_assembly_within_its_box():
    model = fixture("assembly.step")
    share = model.volume / np.prod(np.ptp(model.bounds, axis=0))
    found = [metrics.iou(model, boxes(model.bounds), threads=n) for n in (1, 3)]
    assert found[0] == found[1] == pytest.approx(share, rel=2e-3)


def test_frames_and_units():
    box, moved = fixture("box.brep"), boxes(((100, 0, 0), (120, 40, 60)))
    assert metrics.iou(moved, box) == 0
    assert metrics.iou(moved, box, scale="each") == pytest.approx(1)
    assert metrics.iou(boxes(((0, 0, 0), (1, 2, 3)), unit="cm"), box) == pytest.approx(1)


# --- Chamfer distance ---


def plain_chamfer(a, b):
    squares = cdist(a, b, "sqeuclidean")
    return squares.min(0).mean() + squares.min(1).mean()


def test_chamfer_by_hand():
    a, b = [[0, 0, 0], [0, 3, 0]], [[0, 0, 0], [4, 0, 0], [1, 0, 0]]
    assert metrics.chamfer_distance(a, b, scale="none", chamfer="sum") == 9 + 17
    assert metrics.chamfer_distance(a, b, scale="none") == pytest.approx(9 / 2 + 17 / 3)
    assert metrics.chamfer_distance(a, b, chamfer="sum") == 26 / 4
    assert metrics.chamfer_distance(a, a) == 0


@pytest.mark.parametrize("count", [1, 17, 33, 700])
def test_chamfer_against_all_pairs(count):
    random = np.random.default_rng(count)
    a, b = random.normal(size=(count, 3)), random.integers(-3, 3, (500, 3))
    for pair in ((a, b), (b, a)):
        assert metrics.chamfer_distance(*pair, scale="none") == pytest.approx(plain_chamfer(a, b))


@pytest.mark.parametrize("name", ["box.brep", "two_roots.step"])
def test_chamfer_of_a_model_and_itself_is_that_of_two_samples(name):
    model = fixture(name)
    floor = 2 * model.area / (math.pi * 2000) * (2 / np.ptp(model.bounds, axis=0).max()) ** 2
    assert metrics.chamfer_distance(model, model) == pytest.approx(floor, rel=0.12)
    assert metrics.chamfer_distance(model.sample(50), model.sample(50)) == 0


def test_chamfer_of_two_plates():
    low, high = (boxes(((0, 0, z), (1, 1, z + 1e-6))) for z in (0, 3))
    assert metrics.chamfer_distance(low, high, scale="none") == pytest.approx(18, rel=1e-4)


# --- Sets ---


def test_sets_by_hand():
    generated, real = ([[[x, 0, 0]] for x in places] for places in ([-1, -0.9], [-1, 1]))
    found = metrics.compare_sets(generated, real, scale="none", grid=3)
    assert (found["cov"], found["mmd"]) == (0.5, pytest.approx(1.9**2))
    assert found["jsd"] == pytest.approx(1.5 - 0.75 * math.log2(3))
    assert metrics.compare_sets(real[:1], real[1:], scale="none")["jsd"] == 1
    same = metrics.compare_sets(real, real, scale="none")
    assert (same["cov"], same["mmd"], same["jsd"]) == (1, 0, 0)


@pytest.mark.parametrize("flat", [False, True])
def test_sets_that_are_large_enough_for_bounds_against_all_pairs(flat):
    random = np.random.default_rng(1)

    def cloud():
        points = random.normal(size=(random.integers(20, 60), 3))
        points *= random.uniform(0.2, 0.5, 3) / np.linalg.norm(points, axis=1, keepdims=True)
        return (points + random.uniform(-0.2, 0.2, 3)) * [1, 1, not flat]

    generated, real = [cloud() for _ in range(29)], [cloud() for _ in range(21)]
    real += [real[0], generated[0]]
    distances = np.array([[plain_chamfer(a, b) for b in real] for a in generated])
    edges = [(np.arange(29) - 0.5) / 27 * 2 - 1] * 3
    counts = [np.histogramdd(np.vstack(each), edges)[0].ravel() for each in (generated, real)]
    found = metrics.compare_sets(generated, real, scale="none", threads=1)
    assert found == metrics.compare_sets(generated, real, scale="none", threads=3)
    assert found["cov"] == len(set(distances.argmin(1))) / len(real)
    assert found["mmd"] == pytest.approx(distances.min(0).mean())
    assert found["jsd"] == pytest.approx(jensenshannon(*counts, base=2) ** 2)


def test_the_clouds_of_sets_are_scaled_each():
    clouds = np.random.default_rng(2).random((3, 50, 3))
    found = metrics.compare_sets(7 * clouds + 100, clouds)
    assert (found["cov"], found["mmd"]) == (1, pytest.approx(0, abs=1e-20))
    with pytest.warns(absconv.ModelWarning, match="outside the cube"):
        metrics.compare_sets(7 * clouds, clouds, scale="none")


def test_means():
    members = [
        {"valid": True, "iou": 1.0},
        {"valid": True, "iou": 0.8},
        {"valid": False, "iou": 0.3},
        {"valid": False, "iou": None, "feature_operations": 0.5},
    ]
    found = metrics.summarize(members)
    assert (found["models"], found["valid"]["mean"]) == (4, 0.5)
    assert found["iou"] == {"mean": pytest.approx(0.7), "median": 0.8, "count": 3}
    assert found["chamfer"] == {"mean": None, "median": None, "count": 0}
    found = metrics.summarize(members, only_valid=True)
    assert (found["iou"]["mean"], found["feature_operations"]["mean"]) == (pytest.approx(0.9), 0.5)


# --- Labels ---


def label(model, **attributes):
    for name, values in attributes.items():
        place = lib.abs_body_attribute(body_of(model), c.FACE, name.encode(), c.INTEGER, 1)
        view(model, place, (len(values),), np.int64, writable=True)[:] = values
    return model


def test_labels_go_to_the_faces_that_lie_on_theirs():
    source = label(fixture("cup.step"), operation=[2, 2, 2, 26, 26], operation_index=range(5))
    for target, options in ((source, {}), (fixture("cup.step").normalize(), {"scale": "each"})):
        found = metrics.transfer_labels(target, source, **options)
        assert found.attribute("faces", "operation").tolist() == [2, 2, 2, 26, 26]
        assert found.attribute("faces", "operation_index").tolist() == [0, 1, 2, 3, 4]
        assert (found.counts, found.properties) == (target.counts, target.properties)
    with pytest.warns(absconv.ModelWarning, match="scale=each"):
        metrics.transfer_labels(target, source)


def test_the_majority_decides():
    source = boxes(((0, 0, 0), (10, 20, 9)), ((0, 0, 9), (10, 20, 30)))
    for kind, body in zip((5, 7), source._handle.record.parts[0].contents.bodies, strict=True):
        place = lib.abs_body_attribute(body, c.FACE, b"kind", c.INTEGER, 1)
        view(source, place, (6,), np.int64, writable=True)[:] = kind
    found = metrics.transfer_labels(fixture("box.brep"), source, attributes=["kind"])
    assert found.attribute("faces", "kind").tolist() == [7, 7, 7, 7, 5, 7]
    assert found.attribute("faces", "vote_share") == pytest.approx([0.7] * 4 + [1, 1], abs=0.02)


# --- The command line ---


def test_a_dataset_from_the_command_line():
    for name, height in (("a/one", 30), ("b/one", 15), ("two", 6)):
        write_boxes(f"guess/{name}.obj", ((0, 0, 0), (10, 20, height)))
    for name, height in (("a/one", 30), ("b/one", 30), ("two", 24)):
        path = Path(f"truth/{name}.stl")
        path.parent.mkdir(parents=True, exist_ok=True)
        boxes(((0, 0, 0), (10, 20, height))).save(path)
    scores = save(
        "guess.jsonl", succeed("-q", "-o", "metrics:reference=truth,points,n=99", "guess")
    )
    found = [json.loads(line) for line in scores.read_text().splitlines()]
    assert {line["reference"]: line["iou"] for line in found} == pytest.approx(
        {"truth/a/one.stl": 1, "truth/b/one.stl": 0.5, "truth/two.stl": 0.25}, abs=1e-4
    )
    succeed("-q", "-o", "metrics:points,n=99", "-d", "out", "truth")
    save(
        "truth.jsonl", b"".join(p.read_bytes() for p in sorted(Path("out").rglob("*.metrics.json")))
    )
    (total,) = lines_of("-o", "metrics:reference=truth.jsonl", scores)
    assert (total["models"], total["iou"]["mean"]) == (3, pytest.approx(1.75 / 3, abs=1e-4))
    sets = [map(absconv.load, sorted(Path(name).rglob("*.*"))) for name in ("guess", "truth")]
    assert metrics.compare_sets(*sets, n=99).items() <= total.items()


def test_sequences_and_labels_come_from_files():
    label(
        with_sequence(fixture("box.brep"), TRUTH), operation=range(6), operation_index=[0] * 6
    ).save("truth.h5", version=3)
    with_sequence(fixture("notched.step"), GUESS).save("guess.h5", version=3)
    text = succeed("-o", "metrics:reference=truth.h5", "guess.h5")
    found = json.loads(text)
    assert (found["valid"], found["feature_operations"]) == (True, 0.8)
    assert found["iou"] == pytest.approx(5 / 8, abs=1e-4)
    indented = json.dumps(found, indent=2, sort_keys=True).replace("\n", "\r\n")
    (total,) = lines_of("-o", "metrics", "-", input=(indented * 2).encode("utf-16"))
    assert total["valid"] == {"mean": 1, "median": 1, "count": 2}
    succeed("-f", "transfer:reference=truth.h5", "-O", "out.h5", FIXTURES / "box.brep")
    assert absconv.load("out.h5").attribute("faces", "operation").tolist() == [0, 1, 2, 3, 4, 5]


LINE = '{"metrics":1,"valid":true}\n'


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o metrics:reference=. box.obj", "has no namesake in ."),
        ("-o metrics:reference=none.h5 box.obj", "its reference none.h5: cannot open"),
        ("-o metrics:reference=set box.obj", "its reference holds the scores of a set"),
        ("-o metrics:reference=box.obj set", "its reference is one model"),
        ("-o metrics:reference=set set", "score the models with -o metrics:points"),
        ("-f transfer -o info box.obj", "as in transfer:reference="),
        ("-f transfer:reference=box.obj -o info box.obj", "no attribute 'operation'"),
    ],
)
def test_refusals(arguments, message):
    write_boxes("box.obj", BOX)
    save("set", LINE)
    assert message in refusal(*arguments.split())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (LINE[:-4], "is not valid JSON"),
        ("[1]", "is not from -o metrics"),
        ('{"metrics":2}', "is from a later release"),
        ('{"metrics":1,"models":3}', "has the means of a set"),
        ('{"metrics":1,"points":[[1,2,1e999]]}', "has a point that is not three numbers"),
    ],
)
def test_damaged_scores(line, message):
    assert f"line 2 {message}" in refusal("-o", "metrics", save("set", LINE + line))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: metrics.chamfer_distance([[0, 0]], [[0, 0, 0]]), "of the shape"),
        (lambda: metrics.chamfer_distance([[0, 0, np.nan]], [[0, 0, 0]]), "must be finite"),
        (lambda: metrics.chamfer_distance([[0, 0, 1e200]], [[0, 0, 0]]), "the limit"),
        (lambda: metrics.evaluate("part.step"), "neither a model nor points"),
        (lambda: metrics.compare_sets([], [[[0, 0, 0]]]), "must not be empty"),
        (lambda: metrics.accuracy(boxes(BOX), TRUTH), "not built from a sequence"),
        (lambda: metrics.accuracy(TRUTH, sequence([hole()])), "reference's sequence: primitive 1"),
        (lambda: metrics.accuracy(GUESS, TRUTH, etta=2), "did you mean 'eta'"),
    ],
)
def test_misuse_from_python(call, message):
    with pytest.raises(absconv.Error, match=message):
        call()
