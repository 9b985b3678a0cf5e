"""Building construction sequences, and synthesising them."""

import io
import json
from collections import Counter
from itertools import combinations, pairwise
from math import asin, pi, sqrt, tan
from pathlib import Path

import h5py
import numpy as np
import pytest
from PIL import Image
from scipy.spatial.transform import Rotation

from batches import contents, read_report, statuses
from helpers import (
    FIXTURES,
    SOURCE,
    convert,
    needs,
    refusal,
    report,
    run,
    save,
    succeed,
    warnings,
)
from sequences import (
    ACROSS,
    BLOCK,
    EDGE,
    FEATURES,
    POCKET,
    PRIMITIVES,
    SIDE,
    feature,
    primitive,
    sequence,
)

pytestmark = needs("seq.engine", "occt", "h5", "json", "metrics")

LEVEL = 1000 / 256
NAMES = [each["feature_type"] for each, _ in PRIMITIVES + FEATURES]
LEVELLED = {"Q_0": 256, "Q_1": 128, "Q_2": 128, "Q_3": 128}


def saved(given, name="a.json"):
    return save(name, json.dumps(given))


def built(cases, flags=("--strict",)):
    """The report of each, all from one run."""
    paths = [saved(case, f"cases/{number:02}.json") for number, case in enumerate(cases)]
    return [json.loads(line) for line in succeed("-q", *flags, "-o", "json", *paths).splitlines()]


def labels(path, name):
    with h5py.File(path) as file:
        return file[f"parts/part_001/absconv/faces/{name}"][()].tolist()


def changed(operation, change):
    return operation | {"param": {k: change(k, v) for k, v in operation["param"].items()}}


def test_each_primitive_has_its_volume_and_its_place():
    turn = dict(zip(LEVELLED, (1, 1, 0, 0), strict=True))  # z goes to -y
    cases = [each | {"param": each["param"] | turn | {"T_x": 7}} for each, _ in PRIMITIVES]
    reports = built(sequence([each]) for each in cases)
    assert [each["volume"] for each in reports] == pytest.approx([v for _, v in PRIMITIVES])
    assert reports[0]["bounds"] == [pytest.approx([-43, -30, -40]), pytest.approx([57, 30, 40])]
    assert reports[3]["centroid"] == pytest.approx([7, 22.5, 0], abs=1e-6)


def assert_features_remove_their_volumes(cases, scale=1):
    found = {name: each["volume"] for name, each in zip(NAMES[5:], built(cases), strict=True)}
    expected = {each["feature_type"]: (480_000 - v) * scale**3 for each, v in FEATURES}
    assert found == pytest.approx(expected, rel=1e-7)


def test_each_feature_removes_its_volume_however_the_block_lies():
    turn = Rotation.from_rotvec([0.3, -1.1, 0.7])
    block = BLOCK | {
        "param": BLOCK["param"] | dict(zip(LEVELLED, np.roll(turn.as_quat(), 1), strict=True))
    }

    def turned(each):
        keys, given = list(each["param"])[:6], each["param"]
        points = turn.apply(np.reshape([given[key] for key in keys], (2, 3)).astype(float))
        return each | {"param": given | dict(zip(keys, points.ravel(), strict=True))}

    assert_features_remove_their_volumes(sequence([block], [turned(each)]) for each, _ in FEATURES)


def test_levels_have_the_published_scales():
    def level(key, value):
        if key[0] == "Q":
            return 128 + 128 * value
        return 4 * value if key == "rad" else 2 * value + 128 * (key[0] in "xyzT")

    cases = [sequence([changed(BLOCK, level)], [changed(f, level)], None) for f, _ in FEATURES]
    assert_features_remove_their_volumes(cases, 2 * LEVEL)
    rod = primitive("cylinder", (128, 128, 192), L1=64, L2=32, **LEVELLED)
    assert built([sequence([rod], unit=None)])[0]["bounds"][1] == pytest.approx([125, 125, 312.5])


def test_what_levels_have_put_beside_a_face_is_put_on_it():
    plate = primitive("box", (128, 128, 100), L1=200, L2=100, L3=21, **LEVELLED)
    afloat = primitive("box", (180, 128, 132), L1=97, L2=40, L3=40, **LEVELLED)
    sunk = feature("b_hole", (80, 128, 110), (80, 128, 100), rad=20)
    (found,) = built([sequence([plate, afloat], [sunk], None)])
    assert (found["counts"]["shells"], found["counts"]["faces"]) == (1, 12)
    volume = 200 * 100 * 21 + 96.5 * 40 * 41.5 - pi * 100 * 10.5
    assert found["volume"] == pytest.approx(volume * LEVEL**3)


def test_lengths_are_taken_as_they_are():
    afloat = primitive("box", (0, 0, 35.01), L1=10, L2=10, L3=10)
    assert warnings(saved(sequence([BLOCK, afloat]))) == ["the sequence gives 2 solids, not one"]


def test_a_feature_waits_for_the_face_of_a_later_one():
    groove = feature("tri_slot", (-50, 0, 15), (50, 0, 15), wid=10, len=5)
    (found,) = built([sequence([BLOCK], [groove, FEATURES[0][0]])])
    assert found["volume"] == pytest.approx(480_000 - 45_000 - 2500)


def test_slots_and_steps_come_out_of_sides_that_flare():
    y, slope = -25 * sqrt(3), tan(pi / 6)
    slot = feature("rect_slot", (-25, y, 0), (25, y, 0), wid=20, len=10)
    step = feature("rect_step", (25, y, 10), (-25, y, 10), dep=10)
    corner = feature("rect_b_step", (5, y, 30), (25, y, 10), dep=10)
    prism, whole = PRIMITIVES[1]
    removed = [
        whole - r["volume"] for r in built(sequence([prism], [f]) for f in (slot, step, corner))
    ]
    section = 500 + 100 * slope
    assert removed == pytest.approx([20 * section, 20 * section, 20 * (200 + 50 * slope)])


def test_odd_features_remove_what_they_say():
    rod, plank = PRIMITIVES[2], primitive("box", L1=40, L2=100, L3=60)
    segment = 2500 * asin(0.8) - 1200
    cases = [
        (BLOCK, feature("hole", (0, 0, 10), (0, 0, -10), rad=2), 480_000 - pi * 240),
        (BLOCK, feature("hole", (0, 0, 30), (0, 0, -20), rad=2), 480_000 - pi * 240),
        (BLOCK, feature("key_pkt", *POCKET, wid=60, len=20), 480_000 - (800 + pi * 100) * 15),
        (BLOCK, feature("u_b_slot", *SIDE, wid=80, len=20), 480_000 - segment * 20),
        (plank, feature("rect_pkt", (0, 0, 30), (0.01, 0, 15), wid=10, len=80), 228_000),
        (rod[0], feature("rect_step", (-40, -30, 30), (40, -30, 30), dep=5), rod[1] - 5 * segment),
        (
            rod[0],
            feature("rect_step", (40, -30, 30), (-40, -30, 30), dep=5),
            rod[1] * 11 / 12 + 5 * segment,
        ),
    ]
    reports = built(sequence([base], [cut]) for base, cut, _ in cases)
    assert [each["volume"] for each in reports] == pytest.approx([v for *_, v in cases], rel=1e-6)


def test_each_face_has_the_operation_that_made_it_and_the_sequence_travels_along():
    boss = primitive("cylinder", (30, 0, 40), L1=10, L2=20)
    pocket = feature("tri_pkt", (-20, 0, 30), (-20, 0, 20), rad=10)
    given = sequence([BLOCK, boss], [pocket, feature("fillet", *EDGE, rad=5)])
    convert(saved(given, "in/a.json"), "a.h5")
    assert Counter(labels("a.h5", "operation_index")) == {0: 6, 1: 2, 2: 4, 3: 1}
    made = Counter(NAMES[each] for each in labels("a.h5", "operation"))
    assert made == {"box": 6, "cylinder": 2, "tri_pkt": 4, "fillet": 1}
    succeed("-o", "seq", "a.h5")
    assert json.loads(Path("a.json").read_text()) == given
    succeed("-i", "seq", "-o", "step", "a.json")
    assert report("a.step")["volume"] == pytest.approx(report("a.h5")["volume"])


def test_a_placement_moves_the_finished_solid_and_is_written_again():
    placed = sequence([BLOCK]) | {"placement": {"scale": 0.5, "x": 7, "y": 0, "z": -1}}
    plain, moved = (each["bounds"] for each in built([sequence([BLOCK]), placed]))
    assert np.allclose(moved, np.array(plain) / 2 + [7, 0, -1])
    assert json.loads(succeed("-o", "seq", "-O", "-", saved(placed))) == placed
    for wrong, cause in [(3, "no object"), ({"scale": 0}, "scale is no"), ({"y": "1"}, "y is no")]:
        assert cause in refusal("-o", "json", saved(placed | {"placement": wrong}))


def test_the_writer_quantises_on_request():
    given = saved(sequence([primitive("cylinder", (0, 250, -3), L1=125, L2=125)]))
    (rod,) = json.loads(succeed("-o", "seq:quantise", "-O", "-", given))["principal_primitive"]
    assert rod == primitive("cylinder", (128, 192, 127), L1=64, L2=32, **LEVELLED)
    far = saved(sequence([primitive("sphere", (600, 0, 0), L1=5)]))
    assert "primitive 1 (sphere) has no level for its T_x" in refusal(
        "-o", "seq:quantise", "-O", "b", far
    )
    assert "has no construction sequence" in refusal("-o", "seq", "-O", "b", FIXTURES / "box.step")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_folder_gives_its_sequences_and_no_other_json(encoding):
    text = json.dumps(sequence([BLOCK]), indent=2).replace("\n", "\r\n")
    save("in/a.json", text.encode(encoding)), save("in/b.json", '{"author": "principal"}')
    succeed("-q", "-o", "stl", "-d", "out", "--report", "report", "in")
    assert statuses(read_report()) == {"in/a.json": "ok", "in/b.json": "ignored"}
    assert list(contents()) == ["a.stl"]


def hole(**sizes):
    return feature("b_hole", *POCKET, **{"rad": 5} | sizes)


def test_bad_sequences_are_refused_with_the_operation_and_its_place():
    cases = {
        "is not valid JSON, or is cut off, in line 2": '{"principal_primitive":\n [',
        "is not valid JSON": '{"detail_feature":' + "[" * 100_000,
        'has no list "detail_feature"': {"unit": "mm", "principal_primitive": [BLOCK]},
        "has no primitive": sequence([], [hole()]),
        'a "unit" other than "mm"': sequence([BLOCK], unit="in"),
        "has more than 64 operations": sequence([BLOCK] * 65),
        "feature 1 is 'hoel', which is no feature; did you mean 'hole'?": sequence(
            [BLOCK], [hole() | {"feature_type": "hoel"}]
        ),
        'primitive 2 has no text "feature_type"': sequence([BLOCK, 7]),
        'feature 2 (b_hole) has no number "rad"': sequence([BLOCK], [hole(), hole(rad="5")]),
        "has rad = -1, but it must be a size": sequence([BLOCK], [hole(rad=-1)]),
        "has L1 = 0.5, but it must be a level": sequence([primitive("sphere", L1=0.5)], unit=None),
        "has E = 2, but": sequence([primitive("prism", L1=5, L2=5, E=2)]),
        "primitive 2 (cone) has no size": sequence([BLOCK, primitive("cone", L1=0, L2=5)]),
        "has a quaternion of zero": sequence([primitive("cone", L1=5, L2=5, Q_0=0)]),
        "feature 2 (cir_slot) does not lie on a flat face": sequence(
            [BLOCK], [hole(), feature("cir_slot", (-50, 0, 0), (50, 0, 0), wid=5)]
        ),
        "feature 1 (tri_step) does not start and end on two": sequence(
            [BLOCK], [feature("tri_step", *ACROSS, dep=5)]
        ),
        "starts inside": sequence([BLOCK], [feature("b_hole", (0, 0, 10), (0, 0, 0), rad=9)]),
        "rad = 1e+07, beyond the limit": sequence([BLOCK], [hole(rad=1e7)]),
        "(chamfer) has no edge": sequence([BLOCK], [feature("chamfer", *ACROSS, rad=5)]),
        "(fillet) does not fit": sequence([BLOCK], [feature("fillet", *EDGE, rad=90)]),
        "the features leave nothing": sequence(
            [BLOCK], [feature("hole", (0, 0, 30), (0, 0, -30), rad=99)]
        ),
    }
    paths = [
        save(f"{number}.json", case if isinstance(case, str) else json.dumps(case))
        for number, case in enumerate(cases.values())
    ]
    assert run("-i", "seq", "-d", "out", "--report", "report", *paths).returncode == 1
    lines = read_report()
    for path, message in zip(paths, cases, strict=True):
        assert message in lines[str(path)]["cause"]
    assert contents() == {}


# --- The synthesiser ---

COUNT = 40


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("synthetic")
    succeed(
        "-q",
        "-i",
        f"synth:count={COUNT},seed=1",
        "-o",
        "seq",
        "-o",
        "h5:version=3,mesh=no",
        "-d",
        folder,
    )
    return folder


def sequences_in(folder):
    return [json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))]


def test_each_model_is_valid_and_is_what_its_sequence_builds(synthetic):
    scores = succeed("-q", "-i", "h5", "-o", "metrics", synthetic).splitlines()
    assert [json.loads(line)["faults"] for line in scores] == [[]] * 2 * COUNT
    succeed(
        "-q", "--strict", "-o", "h5:version=3,mesh=no", "-d", "again", *synthetic.glob("*.json")
    )
    for path in sorted(synthetic.glob("*.h5")):
        assert Path("again", path.name).read_bytes() == path.read_bytes()


def test_a_twin_has_the_primitives_and_each_operation_has_a_face(synthetic):
    seen = set()
    pairs = zip(sequences_in(synthetic), sequences_in(synthetic / "twins"), strict=True)
    for number, (whole, twin) in enumerate(pairs):
        assert twin == whole | {"detail_feature": []} != whole
        assert len(whole["principal_primitive"]) <= 8 and len(whole["detail_feature"]) <= 10
        names = [each["feature_type"] for listed in whole.values() for each in listed]
        path = synthetic / f"{number:06}.h5"
        found = zip(labels(path, "operation_index"), labels(path, "operation"), strict=True)
        assert {(index, NAMES[kind]) for index, kind in found} == set(enumerate(names))
        seen |= set(names)
    assert seen == set(NAMES)


def test_both_lists_are_in_the_canonical_order(synthetic):
    groups = [1] * 3 + [2] * 4 + [0] * 6 + [3] * 3 + [4] * 6 + [5] * 2
    for whole in sequences_in(synthetic):
        keys = [
            (groups[NAMES.index(f["feature_type"]) - 5], *list(f["param"].values())[:3])
            for f in whole["detail_feature"]
        ]
        assert all(a <= b for a, b in pairwise(keys))
    several = [s["principal_primitive"] for s in sequences_in(synthetic)][:8]
    sizes = iter(built(sequence([each], unit=None) for listed in several for each in listed))
    for listed in several:
        volumes = [next(sizes)["volume"] for _ in listed]
        assert volumes[0] == pytest.approx(max(volumes))
    starts = [sequence(s[:n], unit=None) for s in several for n in range(2, len(s))]
    assert {each["counts"]["solids"] for each in built(starts)} == {1}


def test_no_primitive_is_covered_and_no_two_could_be_one(synthetic):
    several = [s["principal_primitive"] for s in sequences_in(synthetic)]
    several = [listed for listed in several if len(listed) > 1][:12]
    cases = [s[:i] + s[i + 1 :] for s in several for i in range(len(s) + 1)]  # the last is whole
    reports = iter(built((sequence(each, unit=None) for each in cases), flags=()))
    for listed in several:
        *without_one, whole = (next(reports)["volume"] for _ in range(len(listed) + 1))
        assert max(without_one) < whole - LEVEL**3
    faces_of_one = {"box": 6, "cylinder": 3}
    pairs = [
        (a, b)
        for listed in several
        for a, b in combinations(listed, 2)
        if a["feature_type"] == b["feature_type"] in faces_of_one
    ]
    assert len(pairs) > 10
    reports = built((sequence(pair, unit=None) for pair in pairs), flags=())
    for (first, _), united in zip(pairs, reports, strict=True):
        assert united["counts"]["faces"] > faces_of_one[first["feature_type"]]


def test_a_model_depends_only_on_its_seed_and_its_number(synthetic):
    for shard in ("0/2", "1/2"):
        succeed(
            "-q",
            "-i",
            "synth:first=5,count=3,seed=1,twins=no",
            "-o",
            "seq",
            "-d",
            "out",
            "--shard",
            shard,
        )
    assert contents() == {
        f"00000{n}.json": (synthetic / f"00000{n}.json").read_bytes() for n in (5, 6, 7)
    }
    same, other = (succeed("-i", f"synth:seed={n}", "-o", "seq", "-O", "-", "5") for n in (1, 2))
    assert contents()["000005.json"] == same != other
    succeed(
        "-q",
        "-i",
        "synth:first=5,count=4,twins=no",
        "-o",
        "seq",
        "-d",
        "out",
        "--resume",
        "--report",
        "report",
    )
    assert Counter(statuses(read_report()).values()) == {"skipped": 3, "ok": 1}


def test_models_whose_attempts_crash_the_kernel_or_touch_themselves_come_out_valid():
    lines = succeed("-q", "-i", "synth:seed=2", "-o", "metrics", 64, 2187, 2210).splitlines()
    assert [json.loads(line)["faults"] for line in lines] == [[]] * 3


def test_a_shard_has_its_twins():
    succeed("-q", "-i", "synth:count=8,primitives=1,features=0", "-o", "seq", "--shard", "0/2")
    assert 0 < len(sequences_in(Path())) < 8 and sequences_in(Path()) == sequences_in(Path("twins"))


def test_the_synthesiser_keeps_to_its_bounds_and_takes_no_file():
    succeed("-q", "-i", "synth:count=6,primitives=2,features=3,twins=no", "-o", "seq")
    lengths = [tuple(map(len, each.values())) for each in sequences_in(Path())]
    assert len(lengths) == 6 and np.max(lengths, axis=0).tolist() == [2, 3]
    assert "takes no file" in refusal("-i", "synth", "-O", "a.h5", FIXTURES / "box.step")
    assert "-O takes one model" in refusal("-i", "synth", "-O", "a.h5", status=2)


@needs("png")
def test_a_picture_colours_the_features_alone():
    def colours(*features):
        picture = succeed(
            "-o", "png:size=64,color=operation", "-O", "-", saved(sequence([BLOCK], features))
        )
        return np.ptp(np.asarray(Image.open(io.BytesIO(picture)).convert("RGB")), axis=2).max()

    assert colours() < 40 < 60 < colours(FEATURES[0][0])


@needs("png")
def test_a_cone_is_shaded_alike_up_to_its_tip():
    options = "png:size=200,elevation=0,azimuth=90,edges=no"
    picture = succeed("-o", options, "-O", "-", saved(sequence([PRIMITIVES[3][0]])))
    middle = np.asarray(Image.open(io.BytesIO(picture)).convert("L"))[35:170, 100]
    assert np.ptp(middle) <= 4


def test_a_sequence_of_the_first_release_builds_the_same_solid():
    stored = SOURCE / "tests/data/sequence-0.1.0.json"
    found = report(stored)
    assert (found["volume"], found["counts"]["faces"]) == (pytest.approx(23064627.8348), 28)
    assert json.loads(succeed("-o", "seq", "-O", "-", stored)) == json.loads(stored.read_text())
