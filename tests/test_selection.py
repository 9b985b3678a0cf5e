"""Choosing among stages of one name: tests/plugins/rival.c comes before tests/plugins/toy.c."""

import json
import shutil
from pathlib import Path

import pytest

from batches import batch, dataset, statuses
from helpers import (
    BUILD,
    FIXTURES,
    SOURCE,
    convert,
    needs,
    refusal,
    renamed,
    report,
    run,
    save,
    succeed,
)

REASON = "#17 is too hard for the reader"


pytestmark = pytest.mark.usefixtures("rival")


def toy(text=""):
    return save("a.toy", f"toy {text}".strip())


def choice(found):
    return found["reader"], found["declined"]


@pytest.mark.parametrize(
    ("text", "arguments", "expected"),
    [
        ("", [], ("rival/toy", None)),
        ("", ["-i", "toy/toy"], ("toy/toy", None)),
        ("", ["-i", "Rival/TOY:own"], ("rival/toy", None)),
        ("refuse reader", [], ("toy/toy", REASON)),
        ("refuse reader", ["-i", "toy"], ("toy/toy", REASON)),
        ("pass reader", [], ("toy/toy", "rival/toy gave no reason")),
        ("", ["-i", "toy:own"], ("rival/toy", None)),
        ("", ["-i", "toy:size=2"], ("toy/toy", "rival/toy does not take 'size=2'")),
    ],
)
def test_json_tells_which_reader_took_the_file(text, arguments, expected):
    found = report(toy(text), *arguments)
    assert choice(found) == expected and found["warnings"] == []


def test_info_and_the_log_tell_it_too():
    result = run("-v", "-o", "info", toy("refuse reader"))
    rows = [line.split(None, 1) for line in result.stdout.decode().splitlines()]
    assert ["reader", "toy/toy"] in rows and ["declined", REASON] in rows
    assert f"rival/toy declines: {REASON}\n" in result.stderr.decode()
    assert "reading as toy/toy\n" in result.stderr.decode()


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("refuse reader", "-i rival/toy", REASON),
        ("pass reader", "-i rival/toy", "no toy reader takes it"),
        ("reject reader", "", "is broken for the rival"),
        (
            "refuse reader fail reader",
            "",
            "line 29 is wrong (rival/toy declined: #29 is too hard for the reader)",
        ),
        (
            "refuse reader",
            "-i toy:own=yes",
            f"{REASON}; toy/toy would be next, but does not take 'own=yes'",
        ),
        ("refuse filter", "-f rival/toy", "#17 is too hard for the filter"),
        ("pass filter", "-f rival/toy", "toy does not take this model"),
        ("refuse writer", "-o rival/one", "cannot write a.one: #17 is too hard for the writer"),
        ("reject writer", "-o one", "cannot write a.one: is broken for the rival"),
    ],
)
def test_the_error_gives_the_reason(text, arguments, message):
    assert refusal(*arguments.split(), "-o", "two", toy(text)) == f"absconv: a.toy: {message}"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-i rivel/toy", "no reader 'rivel/toy'; did you mean 'rival/toy'?"),
        ("-o rival/two", "no writer 'rival/two'"),
        ("-i toy/toy:own", "no option 'own'"),
        ("-i toy:size=x", "size must be"),
        ("-i toy:own,size=2", "no option 'size'"),
        ("-o rival/one -o toy/one", "-o one is given twice"),
    ],
)
def test_a_wrong_full_name_is_a_usage_error(arguments, message):
    assert message in refusal(*arguments.split(), toy(), status=2)


def test_a_filter_declines_to_the_next():
    assert report(toy("warn filter"), "-f", "toy")["warnings"] == []
    for text, name in [("warn filter refuse filter", "toy"), ("warn filter", "toy/toy")]:
        found = json.loads(run("-f", name, "-o", "json", toy(text)).stdout)
        assert found["warnings"] == [f"odd faces: {len(text) + 4}"]


@pytest.mark.parametrize("deed", ["refuse", "pass"])
def test_nothing_is_left_of_a_writer_that_declines(deed):
    assert succeed("-o", "one", "-O", "-", toy()).startswith(b"the rival wrote")
    source, expected = toy(f"{deed} writer"), f"toy {deed} writer, part 0\n".encode()
    assert succeed("--strict", "-o", "one", "-O", "-", source) == expected
    assert convert(source, "b.one").read_bytes() == expected
    succeed("-o", "one:split", source)
    assert Path("a_part_001.one").read_bytes() == expected
    refusal("-o", "rival/one", "-O", "-", source)


@needs("occt", "sample")
def test_the_next_writer_gets_the_layers_that_it_needs():
    arguments = ["-i", "occt/step", "-O", "-", renamed("a refuse writer")]
    points = succeed("-o", "xyz", *arguments)
    assert points == succeed("-o", "xyz/xyz", *arguments) and points.count(b"\n") > 100


@needs("occt", "sample")
def test_the_number_of_points_goes_to_a_sampler_with_a_full_name():
    found = report(FIXTURES / "box.step", "-i", "occt/step", "-n", 30, "-f", "sample/sample")
    assert found["counts"]["points"] == 30


def test_stages_call_others_by_full_name_and_the_input_keeps_its_reader():
    line = batch("-f", "nested", toy())["a.toy"]
    assert line["warnings"] == ["toy/toy read 'toy, part 0 '"]
    assert choice(line) == ("rival/toy", None)


def test_a_format_is_listed_once():
    listed = refusal(save("a", "nothing known")).split("(")[1].rstrip(")").split(", ")
    assert "toy" in listed and len(listed) == len(set(listed))


def test_help_takes_a_full_name():
    assert b"(toy/one)" in succeed("--help", "one") and b"own=" in succeed("--help", "one")
    assert b"own=" not in succeed("--help", "toy/one")
    assert b"(toy/one)" not in succeed("--help", "rival/one")


@pytest.mark.parametrize(
    ("words", "offers"),
    [("-i to", "toy"), ("-i rival/t", "rival/toy"), ("-o one : ''", "split= own=")],
)
def test_completion_knows_full_names(words, offers):
    script = f"""source {SOURCE}/cli/completion.bash; COMP_WORDS=({BUILD}/.libs/absconv {words})
        COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _absconv; echo "${{COMPREPLY[*]}}" """
    assert succeed("-c", script, program="bash").decode().strip() == offers


def test_the_report_and_the_statistics_tell_the_choice():
    texts = {"a": "", "b": "refuse reader", "c": "refuse reader crash reader", "d": "reject reader"}
    save("data/e.toy", "")
    lines = batch("-j1", "-d", "out", "--stats", "s.json", "--stats", "s.txt", dataset(**texts))
    assert [choice(lines[f"data/{name}.toy"]) for name in "abcde"] == [
        ("rival/toy", None),
        ("toy/toy", REASON),
        ("toy/toy", "#30 is too hard for the reader"),
        ("rival/toy", None),
        (None, None),
    ]
    succeed("--summarize", "--stats", "again.json", "report")
    for name in ("s.json", "again.json"):
        found = json.loads(Path(name).read_text())
        assert found["readers"] == {"rival/toy": 1, "toy/toy": 1}
        assert found["decline_groups"] == [{"group": "#N is too hard for the reader", "count": 2}]
    assert "rival/toy" in Path("s.txt").read_text() and "#N is too" in Path("s.txt").read_text()


def test_a_report_of_the_first_release_resumes_and_gives_statistics():
    shutil.copy(SOURCE / "tests/data/report-0.1.0.jsonl", "report")
    old = Path("report").read_text().splitlines()[0]
    save("out/a.one", "kept")
    lines = batch("-d", "out", "--resume", "--stats", "s.json", dataset(a="", b=""))
    assert statuses(lines) == {"data/a.toy": "ok", "data/b.toy": "ok"}
    assert old in Path("report").read_text().splitlines()
    found = json.loads(Path("s.json").read_text())
    assert found["counts"]["faces"] == 8 and found["readers"] == {"rival/toy": 1}


@needs("h5")
def test_hdf5_stores_no_reader():
    declined = convert(toy("refuse reader"), "a.h5")
    assert choice(report(declined)) == ("h5/h5", None)
    assert declined.read_bytes() == convert("a.toy", "b.h5", "-i", "toy/toy").read_bytes()


@needs("occt")
def test_cad_output_is_read_back_by_the_kernel():
    """The rival would make a tetrahedron of the output, and verification would warn of that."""
    assert report(FIXTURES / "box.step", "-i", "step")["counts"]["faces"] == 4
    convert(FIXTURES / "box.step", "again.step", "-i", "occt/step")
