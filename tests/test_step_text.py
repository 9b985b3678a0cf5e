"""The text of STEP files means the same to both readers, and so does damage to it."""

import json
import re

import pytest

from helpers import (
    FIXTURES,
    PLUGINS,
    UNCHECKED_LEAKS,
    needs,
    refusal,
    report,
    run,
    save,
    succeed,
    warnings,
)

pytestmark = needs("occt", "json")


@pytest.fixture(params=["occt"] + ["step"] * ("step" in PLUGINS))
def reader(request):
    return ("-i", f"{request.param}/step")


def box(*changes):
    text = (FIXTURES / "box.step").read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def with_entities(entities):
    return box("DATA;", "DATA;" + entities)


def line_of(text, entity):
    return text.count("\n", 0, re.search(rf"#{entity} ?=", text).start()) + 1


def renumbered(change):
    return re.sub(r"#(\d+)", lambda found: f"#{change(int(found[1]))}", box())


def backwards():
    head, data, tail = re.split(r"(?<=DATA;\n)|(?=ENDSEC;\nEND)", box())
    return head + "".join(reversed(re.findall(r"[^;]*;\n", data))) + tail


SAME_BOX = {
    "comment first": lambda: "/* ISO-10303-21; by me */\n" + box(),
    "glob first": lambda: "From parts/*.stp\n" + box("DATA;", "/* a */DATA;"),
    "named section": lambda: box("DATA;", "DATA('main',('AUTOMOTIVE_DESIGN'));"),
    "two sections": lambda: box("#20 =", "ENDSEC;\nDATA('b',('AUTOMOTIVE_DESIGN'));\n#20 ="),
    "edition 3": lambda: (
        box("DATA;", "ANCHOR;<it's;>=#1;ENDSEC;REFERENCE;#9999=<a/*b.stp#c>;ENDSEC;DATA;")
        + "SIGNATURE\nab/+c=\nENDSEC;\n"
    ),
    "exponent without point": lambda: box("(10.,", "(1E1,", ",20.,", ",+2e+1,"),
    "many digits": lambda: box("(10.,", "(10." + "0" * 900 + "1,"),
    "comments everywhere": lambda: box("',", "'/* ',#7); */,", " = ", "/**/=/*/ */"),
    "no-break spaces": lambda: box(" = ", "\xa0=\xa0"),
    "no-break spaces in one byte": lambda: box(" = ", "\xa0=\xa0").encode("cp1252"),
    "sparse ids": lambda: renumbered(lambda n: n * 65536),
    "largest ids": lambda: renumbered(lambda n: 2**31 - n),
    "unsorted": backwards,
    "last comma": lambda: box("(0.,0.,0.))", "(0.,0.,0.,))"),
    "bare names": lambda: box("POINT('',", "POINT(abc,", "DIRECTION('',", "DIRECTION(,"),
    "commas between parts": lambda: box("LENGTH_UNIT() ", "LENGTH_UNIT(), "),
    "open comments in names": lambda: with_entities(
        "".join(f"#{10000 + i}=A('a' /* b');" for i in range(200_000))
    ),
    "unused oddities": lambda: with_entities("#9998=!MINE(1.2.3);#9999=A();#9999=B();"),
}


@pytest.mark.parametrize("how", SAME_BOX)
def test_any_spelling_gives_the_same_box(reader, how):
    found = report(save("a.step", SAME_BOX[how]()), *reader)
    assert (found["counts"]["faces"], found["volume"]) == (6, pytest.approx(6000, rel=1e-12))


@pytest.mark.parametrize(
    ("raw", "name"),
    [
        (r"\S\D\PE\\S\D", "ÄФ"),
        (r"\X4\0001F600\X0\ a\\b", "😀 a\\b"),
        ("a\r\nb; #1=(", "ab; #1=("),
        ("ä\\X2\\00DF\\X0\\''\n" * 9000, "äß'" * 9000),
        ("absconv long string 0", "absconv long string 0"),
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_names_are_decoded_at_any_length(reader, raw, name):
    source = save("a.step", box("'box'", f"'{raw}'"))
    assert report(source, *reader)["parts"][0]["name"] == name


ORIGIN = "#12 = CARTESIAN_POINT('',(0.,0.,0.));"
BROKEN = {
    "is damaged: #12 on line {} is malformed": "#12=CARTESIAN_POINT('',(0.,0.,0.);",
    "is damaged: #12 on line {} is defined twice": ORIGIN + ORIGIN,
    "is damaged: #12 on line {} contains itself": "#12=POINT_REPLICA('',#9999,$);#9999=A(#12);",
    "is incomplete: entity #9999 is missing, and #12 on line {} needs it": "#12=A(#9999);",
    "is incomplete: #12 on line {} stands for an entity of another file": "#12=<b.stp#origin>;",
    "is damaged: #12 on line {} refers to an entity number above 2147483647": "#12=A(#4294967309);",
    "has an entity number above 2147483647 on line {}": "#4294967308=A();" + ORIGIN,
    "#12 on line {} nests lists more than 64 deep": "#12=A" + "(" * 65 + ")" * 65 + ";",
    "#12 on line {} has a malformed value where a number belongs": ORIGIN.replace("(0.", "(-nan"),
}


@pytest.mark.parametrize("cause", BROKEN)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=ascii)
def test_damage_to_a_shape_gets_its_id_line_and_cause(reader, cause, line_end):
    source = save("a.step", box(ORIGIN, BROKEN[cause], "\n", line_end))
    assert refusal(*reader, source) == "absconv: a.step: " + cause.format(line_of(box(), 12))


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_file_is_not_handed_on(cause):
    result = run("--report", "report.jsonl", save("a.step", box(ORIGIN, BROKEN[cause])))
    with open("report.jsonl") as lines:
        assert (result.returncode, json.loads(lines.readline()).get("declined")) == (1, None)


def test_a_truncated_file_names_its_last_entity(reader):
    source = save("a.step", box().split("#13 =")[0] + "#13 = DIRECTION('")
    assert refusal(*reader, source).endswith(f"(last entity: #12 on line {line_of(box(), 12)})")


def occurrences(*pairs):
    products = sorted({product for pair in pairs for product in pair})
    return "".join(f"#{9000 + p}=PRODUCT_DEFINITION('','',$,$);" for p in products) + "".join(
        f"#{20000 + i}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#{9000 + a},#{9000 + b},$);"
        for i, (a, b) in enumerate(pairs)
    )


def links(count):
    chain = "".join(f"#{9000 + i}=A(#{9001 + i});" for i in range(1, count))
    return f"#9000=SHAPE_REPRESENTATION('',(#9001),$);{chain}#{9000 + count}=A();"


PAST_LIMITS = {
    "is damaged: #9000 on line {} contains itself": lambda: occurrences((0, 1), (1, 2), (2, 0)),
    "#9000 on line {} nests entities more than 1000 deep": lambda: links(1000),
    "#9000 on line {} expands to more than 10000000 occurrences": lambda: occurrences(
        *[(level, level + 1) for level in range(7)] * 10
    ),
}


@pytest.mark.parametrize("cause", PAST_LIMITS)
def test_limits_and_cycles_name_an_entity(reader, cause):
    text = with_entities(PAST_LIMITS[cause]())
    assert refusal(*reader, save("a.step", text)).endswith(cause.format(line_of(text, 9000)))


@pytest.mark.parametrize(
    ("entities", "warning"),
    [
        (links(999).replace("SHAPE_", "") + "#8000=A(#8000);", None),
        (
            "#9999=A(();#9998=B(#9997);",
            "damaged entities that no shape depends on: 2 (first: #9998)",
        ),
        ("9999=A();", "statements that are no entities: 1 (first: line {})"),
    ],
    ids=["cycle", "entities", "statement"],
)
def test_damage_elsewhere_is_at_most_a_warning(reader, entities, warning, monkeypatch):
    if "occt/step" in reader and not warning:  # the kernel counts references, so a cycle leaks
        monkeypatch.setenv(*next(iter(UNCHECKED_LEAKS.items())))
    expected = [warning.format(line_of(box(), 1) - 1)] if warning else []
    assert warnings(save("a.step", with_entities(entities)), *reader) == expected


@needs("h5")
def test_threads_and_vector_instructions_change_nothing(reader):
    decoy = "#12=CARTESIAN_POINT($,(5.,5.,5.));\n" * 30000
    text = box("#100 =", f"/*{decoy}*/#100 =", "#200 =", f"#9999=A('{decoy}');#200 =")
    source = save("a.step", text + decoy)
    arguments = (*reader, "-o", "h5:version=3", "-O", "-")
    expected = succeed(*arguments, FIXTURES / "box.step")
    for threads in (1, 2, 3):
        assert succeed("--threads", threads, *arguments, source) == expected
    assert succeed(*arguments, source, env={"ABSCONV_SIMD": "portable"}) == expected
