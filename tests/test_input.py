"""CAD files as people save them, and damaged ones."""

import gzip
import io
import os
import re
import subprocess
import zipfile
from pathlib import Path

import pytest

from helpers import BUILD, FIXTURES, needs, refusal, report, save, succeed, warnings

pytestmark = needs("occt", "h5", "json", "gzip", "archive")


def fixture(name):
    return (FIXTURES / name).read_text(encoding="utf-8")


def packed(source, *options):
    return succeed(*options, "-o", "h5:version=3", "-O", "-", source)


def zipped(**files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in files.items():
            writer.writestr(name, content)
    return archive.getvalue()


def outside_strings(change, text):
    return "'".join(piece if i % 2 else change(piece) for i, piece in enumerate(text.split("'")))


def wrapped(text):
    joined = text.replace("\n", "")
    return "\n".join(joined[i : i + 61] for i in range(0, len(joined), 61))


ANY_TEXT = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16be without mark": lambda text: text.encode("utf-16-be"),
    "utf32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "title": lambda text: "Exported for Müller & Co's review\n\n" + text,
    "no last line end": str.rstrip,
    "gzip": lambda text: gzip.compress(text.encode()),
    "two gzip streams": lambda t: gzip.compress(t[:900].encode()) + gzip.compress(t[900:].encode()),
    "zip": lambda text: zipped(readme="Hello", model=text, **{"__MACOSX/._model": b"\0\5\26\7"}),
    "gzip in zip": lambda text: zipped(model=gzip.compress(text.encode())),
}
STEP_TEXT = {
    "lower case": lambda text: outside_strings(str.lower, text),
    "comments": lambda text: text.replace(";\n", "; /* it's #999999; */\n"),
    "hard wrapped": wrapped,
    "one line": lambda text: text.replace("\n", ""),
    "trailer": lambda text: text + "\x1a\0\0 signed",
}
CASES = [(name, how) for name in ("assembly.step", "void.iges", "void.brep") for how in ANY_TEXT]


@pytest.mark.parametrize(("name", "how"), CASES + [("assembly.step", how) for how in STEP_TEXT])
def test_a_variant_gives_the_clean_files_bytes(name, how):
    variant = save("variant", (ANY_TEXT | STEP_TEXT)[how](fixture(name)))
    assert packed(variant) == packed(FIXTURES / name)


def test_iges_records_need_no_line_ends():
    assert packed(save("a", fixture("void.iges").replace("\n", ""))) == packed(
        FIXTURES / "void.iges"
    )


def test_a_long_run_of_blank_iges_records_is_passed_over():
    text = fixture("void.iges").replace("\n", "")
    padded = text[:80] + " " * 80 * 500_000 + text[80:]
    assert packed(save("a", padded)) == packed(FIXTURES / "void.iges")


@pytest.mark.parametrize(
    ("raw", "options", "name"),
    [
        ("Größe €".encode("cp1252"), "", "Größe €"),
        ("Größe".encode(), "", "Größe"),
        (b"Gr\\X\\F6\\X2\\00DF\\X0\\e", "", "Größe"),
        ("Болт".encode("cp1251"), "encoding=CP1251", "Болт"),
        (b"1/4'', (short)", "", "1/4', (short)"),
        (b"Bob's part", "", "Bob's part"),
        (b"a' /* b' /* c */ d", "", "a' /* b' /* c */ d"),
    ],
)
def test_names_become_utf8(raw, options, name):
    source = save("a.step", fixture("box.step").encode().replace(b"'box'", b"'" + raw + b"'"))
    assert report(source, "-i", f"step:{options}")["parts"][0]["name"] == name


@pytest.mark.parametrize(
    ("name", "output"),
    [
        ("BOX.STP", "BOX.h5"),
        ("box", "box.h5"),
        ("box.v2", "box.v2.h5"),
        ("box.step.gz", "box.h5"),
        ("box.stpZ", "box.h5"),
        ("Träger 部品/-ß.step", "Träger 部品/-ß.h5"),
        (os.fsdecode(b"\xe4.step"), os.fsdecode(b"\xe4.h5")),
    ],
    ids=ascii,
)
def test_any_name_will_do(name, output):
    succeed(save(name, fixture("box.step")))
    assert report(output)["counts"]["faces"] == 6


@pytest.mark.parametrize("name", ["freeform.step", "void.iges", "freeform.brep"])
def test_a_decimal_comma_locale_changes_nothing(name):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./de_DE"], check=True)
    german = {"LOCPATH": str(Path.cwd()), "LC_ALL": "de_DE"}
    assert succeed("decimal_point", program="locale", env=german) == b",\n"
    # Unlike absconv itself, this program adopts the locale.
    succeed(FIXTURES / name, "a.obj", program=BUILD / "examples/adjacency", env=german)
    assert Path("a.obj").read_bytes() == succeed("-o", "obj", "-O", "-", FIXTURES / name)


def without(text, pattern):
    changed, count = re.subn(rf"#\d+ = {pattern}[^;]*;", "", text, count=1)
    assert count == 1
    return changed


@pytest.mark.parametrize(
    "entity", ["CARTESIAN_POINT", "ADVANCED_FACE", "CLOSED_SHELL", "PLANE", "NEXT_ASSEMBLY_USAGE"]
)
def test_a_missing_entity_is_named(entity):
    source = save("a.step", without(fixture("assembly.step"), entity))
    assert re.search(r"a.step: is incomplete: entity #\d+ is missing", refusal(source))


def test_a_missing_colour_is_only_a_warning():
    (warning,) = warnings(save("a.step", without(fixture("assembly.step"), "COLOUR_RGB")))
    assert warning.startswith("damaged entities that no shape depends on: 1")


def test_dropped_faces_are_counted_and_strict_refuses_them():
    text = re.sub(r"(= SPHERICAL_SURFACE\('',#\d+),5\.", r"\1,-5.", fixture("primitives.step"))
    source = save("a.step", text)
    warning, consequence = warnings(source)
    assert warning.startswith("faces that the kernel dropped: 1 of 13 (first: #")
    assert consequence.startswith("solids that are not closed: 1")
    assert warning in refusal("--strict", source)
    succeed("--quiet", source)
    assert report("a.h5")["warnings"] == [warning, consequence]


def test_a_shape_that_no_product_uses_is_not_lost_in_silence():
    source = save("a.step", without(fixture("two_roots.step"), "SHAPE_DEFINITION_REPRESENTATION"))
    assert warnings(source)[0].startswith(
        "faces that no product places, and that are left out: 6 of 9"
    )
    assert warnings(source, "-i", "occt/step")[0].startswith(
        "faces that the kernel dropped: 6 of 9"
    )


def step(data):
    head = fixture("box.step").split("DATA;")[0]
    return f"{head}DATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"


def assembly(levels, uses):
    products = [f"#{i + 1}=PRODUCT_DEFINITION('','',$,$);" for i in range(levels + 1)]
    return step(
        "".join(products)
        + "".join(
            f"#{10**6 + uses * i + k}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#{i + 1},#{i + 2},$);"
            for i in range(levels)
            for k in range(uses)
        )
    )


def chain(length, last):
    links = "".join(f"#{i}=TRIMMED_CURVE('',#{i + 1});" for i in range(2, length))
    return step(f"#1=SHAPE_REPRESENTATION('',(#2),$);{links}#{length}=TRIMMED_CURVE('',{last});")


BAD = {
    "is empty": lambda: "",
    "is in no format that can be read": lambda: "#VRML V2.0 utf8\n",
    "holds no polygons and no points": lambda: "solid box\nendsolid\n",
    "is a Git LFS pointer": lambda: "version https://git-lfs.github.com/spec/v1\n",
    "has no entities": lambda: step(""),
    "holds no B-rep geometry": lambda: step("#1=APPLICATION_CONTEXT('');"),
    "only analysis data": lambda: step("#1=FEA_MODEL_3D('',(),$,'',(''),'','');"),
    "is malformed": lambda: fixture("box.step").replace("(0.,0.,0.));", "(0.,0.,0.);", 1),
    "is defined twice": lambda: fixture("box.step").replace("DATA;", "DATA;#12=LINE('',$,$);"),
    "nests lists more than 64 deep": lambda: step("#1=A" + "(" * 10**5 + ")" * 10**5 + ";"),
    "nests entities more than 1000 deep": lambda: chain(10**5, "$"),
    "contains itself": lambda: chain(5, "#3"),
    "more than 1000 deep": lambda: assembly(5000, 1),
    "expands to more than 10000000 occurrences": lambda: assembly(60, 2),
    "entity #2 is missing": lambda: step(
        "#1=SHAPE_REPRESENTATION('" + "a' /* " * 2_000_000 + "*/ b' /* name */,#2);"
    ),
    "is a damaged gzip file": lambda: gzip.compress(b"ISO-10303-21;")[:-8] + bytes(8),
    "several models": lambda: zipped(a=fixture("box.step"), b=fixture("box.brep")),
    "no model in it": lambda: zipped(readme="Hello"),
    "compressed more than 4 times": lambda: zipped(a=zipped(b=zipped(c=zipped(d=zipped(e="x"))))),
    "section P has": lambda: re.sub(r"(?m)^.{72}P0000003\n", "", fixture("void.iges")),
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_input_gets_its_cause(cause):
    line = refusal(save("bad", BAD[cause]()))
    assert line.startswith("absconv: bad: ") and cause in line


def test_the_kernel_refuses_tessellated_geometry():
    source = save("a.step", step("#1=TESSELLATED_SOLID('',(),$);"))
    assert "only tessellated geometry" in refusal("-i", "occt/step", source)


@pytest.mark.parametrize(
    "name", ["void.step", "void.iges", "void.brep", "binary.brep", "gz", "zip"]
)
@pytest.mark.parametrize("share", [0.1, 0.5, 0.98])
def test_a_truncated_file_is_refused(name, share):
    pack = {"gz": gzip.compress, "zip": lambda content: zipped(model=content)}.get(name)
    content = pack(fixture("box.step").encode()) if pack else (FIXTURES / name).read_bytes()
    assert "is truncated" in refusal(save("cut", content[: int(share * len(content))]))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped(model=content)])
def test_the_size_limit_holds_after_decompression(pack):
    source = save("large", pack(fixture("box.step").encode() + b" " * 2**21))
    assert "more than the limit of 1 MiB" in refusal("--max-size", "1M", source)
    succeed("--max-size", "3M", source)
