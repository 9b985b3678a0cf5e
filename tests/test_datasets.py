"""Finding the inputs: in folders, lists and archives, and shard by shard."""

import gzip
import io
import json
import os
import random
import shutil
import tarfile
import zipfile
from pathlib import Path

import pytest

from batches import batch, contents, dataset, read_report, statuses
from helpers import AWKWARD_NAME, FIXTURES, needs, refusal, report, run, save, succeed

pytestmark = [needs("json", "archive", "gzip"), pytest.mark.usefixtures("toys")]


def made(text):
    return f"{text}, part 0\n".encode()


# Folders


@pytest.mark.parametrize("spelling", ["data", "data/", "./data//", "data/a/..", "{}/data"])
def test_a_folder_is_mirrored(spelling):
    dataset("data/a", assembly="a")
    dataset("data/b c/d", assembly="d")
    batch("-d", "out", spelling.format(Path.cwd()))
    assert contents() == {"a/assembly.one": made("toy a"), "b c/d/assembly.one": made("toy d")}


def test_each_file_of_a_folder_is_accounted_for():
    dataset(a="")
    for name in ("B.TOY", "unnamed", "odd.toy.1", "._a.toy", ".git/a.toy", "__MACOSX/a.toy"):
        save(f"data/{name}", "toy")
    save("data/c.toy.gz", gzip.compress(b"toy"))
    save("data/notes.txt", "Hello")
    save("data/notes.txt.gz", gzip.compress(b"Hello"))
    save("data/empty.toy", "")
    os.mkfifo("data/pipe.toy")
    Path("data/gone.toy").symlink_to("nowhere")
    Path("data/loop").symlink_to(".")
    Path("data/linked").symlink_to("../" + dataset("other", e=""))
    by_status = {}
    for name, status in sorted(statuses(batch("-d", "out", "data")).items()):
        by_status.setdefault(status, []).append(name.removeprefix("data/"))
    assert by_status == {
        "ok": ["B.TOY", "a.toy", "c.toy.gz", "linked/e.toy", "odd.toy.1", "unnamed"],
        "failed": ["empty.toy", "gone.toy"],
        "ignored": [
            "._a.toy",
            ".git",
            "__MACOSX/a.toy",
            "loop",
            "notes.txt",
            "notes.txt.gz",
            "pipe.toy",
        ],
    }
    assert sorted(contents()) == [
        "B.one",
        "a.one",
        "c.one",
        "linked/e.one",
        "odd.toy.1.one",
        "unnamed.one",
    ]


def test_the_output_folder_is_not_walked():
    batch("-d", "data/out", dataset(a=""))
    assert list(batch("-d", "data/out", "--force", "data")) == ["data/a.toy"]


@needs("h5")
def test_meshes_count_only_where_they_can_be_converted():
    succeed("-o", "obj", save("data/body.toy", "toy"))
    both = ["data/body.obj", "data/body.toy"]
    for flags, expected in [
        (["-o", "h5"], ["ignored", "ok"]),
        (["-o", "stl"], ["ok", "failed"]),
        (["-o", "stl", "-i", "toy"], ["ignored", "ok"]),
        (["-o", "stl", "--match", "*.OBJ"], ["ok", "ignored"]),
        (["-o", "stl", "--full-names"], ["ok", "ok"]),
    ]:
        lines = batch("--force", "-d", "out", "data", writer=flags)
        assert [lines[name]["status"] for name in both] == expected
    assert sorted(contents()) == ["body.h5", "body.obj.stl", "body.stl", "body.toy.stl"]


def test_a_pattern_with_a_slash_is_for_the_path():
    dataset("data/train", a="")
    dataset("data/test", a="")
    batch("--match", "test/*", "-d", "out", "data")
    assert list(contents()) == ["test/a.one"]


def test_a_folder_without_models_is_an_error():
    save("data/notes.txt", "Hello")
    result = run("data")
    assert result.returncode == 1 and result.stderr.startswith(
        b"absconv: found no model to convert\n"
    )
    assert b"1  is no model" in result.stderr
    Path("empty").mkdir()
    assert refusal("empty") == "absconv: found no model to convert"


@pytest.mark.parametrize("flags", [[], ["--force"], ["--resume"]])
def test_two_inputs_never_share_an_output(flags):
    dataset("a", x="sleep reader")
    dataset("b", x="second")
    for inputs in (["a", "b"], ["a/x.toy", "b/x.toy"]):
        shutil.rmtree("out", ignore_errors=True)
        line = batch(*flags, "-j", 2, "-d", "out", *inputs)["b/x.toy"]
        assert line["cause"].startswith("would share its output with 'a/x.toy'")
        assert contents() == {"x.one": made("toy sleep reader")}


def test_nor_by_another_path_to_their_folder():
    dataset(x="first")
    save("data/x.TOY", "toy second")
    Path("link").symlink_to("data")
    assert batch("--force", "data/x.toy", "link/x.TOY")["link/x.TOY"]["status"] == "failed"
    assert Path("data/x.one").read_bytes() == made("toy first")


def test_no_output_replaces_an_input_that_was_found():
    dataset("a", x="")
    succeed("-O", save("out/x.stl", ""), "a/x.toy")
    kept = Path("out/x.stl").read_bytes()
    Path("b").mkdir()
    Path("b/y.stl").symlink_to("../out/x.stl")
    assert (
        "is an input"
        in batch("--force", "-d", "out", "a", "b", writer=("-o", "stl:ascii"))["a/x.toy"]["cause"]
    )
    assert Path("out/x.stl").read_bytes() == kept


def test_a_root_keeps_the_folders_of_named_inputs():
    dataset("data/a", x="")
    dataset("data/b/c", x="")
    dataset("data/d", x="")
    outside = dataset("other", x="") + "/x.toy"
    inputs = [
        "data/a/x.toy",
        Path("data/b").resolve(),
        "other/../data/d/x.toy",
        f"data/../{outside}",
    ]
    lines = batch("--root", "data", "-d", "out", *inputs)
    assert sorted(contents()) == ["a/x.one", "b/c/x.one", "d/x.one"]
    assert lines[inputs[-1]]["cause"] == "is not below the folder of --root"


def test_the_report_is_json_whatever_the_names():
    names = [AWKWARD_NAME.encode(), b"\xe9", "\xe9".encode() + b" ", b"\xff\x01\x7f", b"-", b"%s%n"]
    for name in names:
        save(os.fsdecode(b"data/" + name + b".toy"), "toy warn reader")
    for _ in range(2):
        result = run("-o", "one", "-d", "out", "--resume", "--report", "report", "data")
        lines = read_report().values()
        exact = [
            bytes.fromhex(line.get("input_hex", "")) or line["input"].encode() for line in lines
        ]
        assert sorted(exact) == sorted(b"data/" + name + b".toy" for name in names)
        assert all(line.startswith("absconv: ") for line in result.stderr.decode().splitlines())


def test_a_report_has_the_counts_and_the_time_of_each_stage():
    data = dataset(a="+ warn filter sleep filter")
    line = json.loads(succeed("-q", "-f", "toy", "-o", "two:split", "--report", "-", data))
    summary = report("data/a.toy")
    assert all(line[key] == summary[key] for key in ("counts", "surfaces", "curves"))
    assert (line["counts"]["faces"], line["warnings"]) == (8, ["odd faces: 30"])
    assert line["outputs"] == ["data/a_part_001.two", "data/a_part_002.two"]
    assert set(line["stages"]) == {"toy reader", "toy filter", "two writer"}
    assert 0.5 <= line["stages"]["toy filter"] < sum(line["stages"].values()) <= line["seconds"]


# Lists

NAMES = ["data/a b.toy", "data/é.toy", "data/sub"]
LISTS = {
    "plain": "\n".join(NAMES).encode(),
    "from Windows": ("\ufeff" + "\r\n\r\n".join(NAMES) + "\r\n").encode(),
    "from PowerShell": "\r\n".join(NAMES).replace("/", "\\").encode("utf-16"),
    "UTF-16 without a mark": "\n".join(NAMES).encode("utf-16-be"),
    "Windows-1252": "\r\n".join(NAMES).encode("cp1252") + b"\r\n\x1a",
    "old line ends": "\r".join(NAMES).encode(),
    "quoted and padded": "".join(f' \t"{name}" \n  \n' for name in NAMES).encode(),
    "with comments": "".join(f"# next\n{name}\n" for name in NAMES).encode(),
    "joined": "".join(f"\ufeff{name}\n" for name in NAMES).encode(),
    "from find -print0": "".join(f"{name}\0" for name in NAMES).encode(),
}


@pytest.mark.parametrize("form", LISTS)
def test_a_list_is_read_as_it_is_saved(form):
    dataset(**{"a b": "", "é": "", "sub/c": "", "unlisted": ""})
    assert len(batch("-d", "out", "--list", save("list", LISTS[form]))) == 3
    assert len(batch("-d", "piped", "--list", "-", input=LISTS[form])) == 3
    assert sorted(contents()) == sorted(contents("piped")) == ["a b.one", "c.one", "é.one"]


def test_a_line_that_names_a_file_is_taken_as_it_is():
    names = [" a ", "#b", '"c"', "d\\e", "-"]
    for name in names:
        save(name, "toy")
    lines = batch("-d", "out", "--list", save("list", "\n".join([*names, "missing"])))
    assert sorted(contents()) == sorted(f"{name}.one" for name in names)
    assert lines["missing"]["cause"] == "cannot open: No such file or directory"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a\r\n" + b"x" * 5000, "list: line 2 is no file name"),
        (b"abc\ndef\0ghi\n", "list: line 2 is no file name"),
        (b"\xff\xfea\0\0\xd8a\0", "list: is not valid text"),
    ],
)
def test_a_bad_list_is_refused(content, message):
    assert message in refusal("--list", save("list", content))
    assert "nowhere: cannot open" in refusal("--list", "nowhere")


# Archives


def pack(name, members):
    if name.endswith(".zip"):
        with zipfile.ZipFile(save(name, ""), "w", zipfile.ZIP_DEFLATED) as archive:
            for member, content in members.items():
                archive.writestr(member, content)
    elif name.endswith(".7z"):
        if not shutil.which("7z"):
            pytest.skip("7z is not installed")
        for member, content in members.items():
            save(f"unpacked/{member}", content)
        succeed(
            "a", Path(name).resolve(), ".", program="7z", cwd="unpacked", env={"LC_ALL": "C.UTF-8"}
        )
        shutil.rmtree("unpacked")
    else:
        with tarfile.open(save(name, ""), "w:" + name.partition(".tar")[2].strip(".")) as archive:
            for member, content in members.items():
                data = content if isinstance(content, bytes) else content.encode()
                info = tarfile.TarInfo(member)
                info.size = len(data)
                archive.addfile(info, io.BytesIO(data))
    return name


FORMATS = ["zip", "7z", "tar", "tar.gz", "tar.bz2", "tar.xz"]


@pytest.mark.parametrize("ending", FORMATS)
def test_an_archive_is_converted_like_a_folder(ending):
    members = {
        "a/x.toy": "toy a",
        "é 部/x.toy": "toy b",
        "c/x.toy": "toy crash reader",
        "d": "toy d",
    }
    members |= {"e.toy.gz": gzip.compress(b"toy e"), "readme": "Hello" * 9999, "a/._x.toy": "?"}
    name = pack(f"data/sub/chunk.{ending}", members)
    outputs = {"a/x.one": "toy a", "é 部/x.one": "toy b", "d.one": "toy d", "e.one": "toy e"}
    for inputs, folder in [([name], "chunk"), (["data"], "sub/chunk")]:
        shutil.rmtree("out", ignore_errors=True)
        lines = batch("-d", "out", *inputs, env={"LC_ALL": "C"})
        assert set(lines) == {f"{name}/{member}" for member in members}
        assert lines[f"{name}/c/x.toy"]["failure"] == "crash"
        assert contents() == {f"{folder}/{path}": made(text) for path, text in outputs.items()}
    batch(name)
    assert contents("data/sub/chunk") == contents("out/sub/chunk")


@pytest.mark.parametrize("ending", ["zip", "tar"])
def test_no_member_is_written_outside(ending):
    climbing = ["../up.toy", "a/../../../up.toy", "..\\..\\up2.toy", "a/" + "x" * 5000 + ".toy"]
    rooted = [f"{Path.cwd()}/absolute.toy", "C:\\drive\\b.toy", "./a//./c.toy"]
    name = pack(f"evil.{ending}", dict.fromkeys(climbing + rooted, "toy"))
    lines = batch("-d", "deep/out", name)
    assert sorted(line["status"] for line in lines.values()) == ["failed"] * 4 + ["ok"] * 3
    assert lines[f"{name}/../up.toy"]["cause"].startswith("has .. in its name")
    written = {
        f"deep/out/evil/{path}"
        for path in (f"{str(Path.cwd())[1:]}/absolute.one", "drive/b.one", "a/c.one")
    }
    assert set(contents(".")) == written | {name, "report"}


def test_links_in_an_archive_lead_nowhere_else():
    save("secret/s.toy", "toy secret")
    with tarfile.open(pack("links.tar", {"a.toy": "toy a"}), "a") as archive:
        for name, kind, target in [
            ("hard.toy", tarfile.LNKTYPE, "./a.toy"),
            ("far.toy", tarfile.LNKTYPE, "secret/s.toy"),
            ("soft.toy", tarfile.SYMTYPE, "secret/s.toy"),
            ("door", tarfile.SYMTYPE, str(Path("secret").resolve())),
        ]:
            info = tarfile.TarInfo(name)
            info.type, info.linkname = kind, target
            archive.addfile(info)
        archive.add("secret/s.toy", "door/in.toy")
    lines = batch("-d", "out", "links.tar")
    assert contents("out/links") == {
        "a.one": made("toy a"),
        "hard.one": made("toy a"),
        "door/in.one": made("toy secret"),
    }
    assert list(contents("secret")) == ["s.toy"]
    assert [lines[f"links.tar/{name}.toy"]["status"] for name in ("far", "soft")] == [
        "failed",
        "ignored",
    ]


@pytest.mark.parametrize("ending", FORMATS)
def test_a_damaged_archive_is_reported_and_the_rest_goes_on(ending):
    noise = random.Random(1).randbytes(200_000)
    name = pack(f"a.{ending}", {"a.toy": "toy", "b.toy": b"toy\0" + noise, "c.toy": "toy"})
    save(name, Path(name).read_bytes()[:150_000])
    lines = batch("-d", "out", name, dataset(z=""))
    assert (
        "truncated" in lines[name]["cause"].lower() or "cannot be unpacked" in lines[name]["cause"]
    )
    assert {"z.one"} <= set(contents()) <= {"a/a.one", "z.one"}


def test_a_damaged_or_large_member_costs_only_itself():
    with zipfile.ZipFile("a.zip", "w") as archive:
        for name, text in [("a", "toy right"), ("b", "toy" + " " * 9999), ("c", "toy")]:
            archive.writestr(f"{name}.toy", text)
    save("a.zip", Path("a.zip").read_bytes().replace(b"right", b"wrong"))
    lines = batch("--max-size", "2K", "-d", "out", "a.zip")
    assert (
        "CRC" in lines["a.zip/a.toy"]["cause"] and "limit of 2 KiB" in lines["a.zip/b.toy"]["cause"]
    )
    assert list(contents()) == ["a/c.one"]


def test_a_zip_of_one_model_is_that_model():
    pack(
        "data/one.zip",
        {"m.toy": "toy", "m.obj": "v 0 0 0", "sheet.xlsx": b"PK\3\4", "__MACOSX/._m.toy": "?"},
    )
    pack("data/docs.zip", {"readme": "Hello"})
    pack("data/outer.tar", {"inner.zip": Path("data/one.zip").read_bytes()})
    lines = batch("-d", "out", "data")
    assert statuses(lines) == {
        "data/one.zip": "ok",
        "data/docs.zip/readme": "ignored",
        "data/outer.tar/inner.zip": "ok",
    }
    assert sorted(contents()) == ["one.one", "outer/inner.one"]


@pytest.mark.parametrize("ending", ["zip", "7z", "tar.gz"])
def test_one_output_takes_an_archive_of_one_model(ending):
    succeed("-O", "a.one", pack(f"a.{ending}", {"readme": "Hello", "m.toy": "toy m"}))
    assert Path("a.one").read_bytes() == made("toy m")
    assert "several models" in refusal(
        "-O", "b.one", pack(f"b.{ending}", {"a.toy": "toy", "b.toy": "toy"})
    )


def test_an_archive_and_its_unpacked_copy_do_not_share_outputs():
    dataset("chunk", a="unpacked", b="")
    pack("chunk.tar", {"a.toy": "toy packed"})
    lines = batch("--force", ".")
    assert lines["./chunk.tar/a.toy"]["cause"].startswith(
        "would share its output with './chunk/a.toy'"
    )
    assert Path("chunk/a.one").read_bytes() == made("toy unpacked")


@needs("occt")
@pytest.mark.parametrize("ending", ["zip", "7z"])
def test_an_assembly_finds_its_parts_in_the_archive(ending):
    members = {f"job/{path.name}": path.read_text() for path in (FIXTURES / "external").iterdir()}
    frame = members["job/frame.step"]
    members["job/parts/pin.stp"] = members.pop("job/part_pin.stp")
    members["job/frame.step"] = frame.replace("part_pin.stp", "C:\\\\work\\\\Parts\\\\PIN.stp")
    members["job/far.step"] = frame.replace("part_pin.stp", "../job/parts/pin.stp")
    members["job/self.step"] = frame.replace("part_pin.stp", "self.step")
    lines = batch(pack(f"a.{ending}", members), writer=("-o", "obj"))
    assert lines[f"a.{ending}/job/frame.step"]["counts"]["faces"] == 27
    assert "is not beside or below it" in lines[f"a.{ending}/job/far.step"]["cause"]
    assert "in a circle" in lines[f"a.{ending}/job/self.step"]["cause"]


# Shards


def test_shards_split_a_dataset_by_name_alone():
    for folder in ("data", "elsewhere/copy"):
        dataset(f"{folder}/sub", **{f"m{i}": "" for i in range(60)})
        save(f"{folder}/sub/m1.TOY", "toy")
        pack(f"{folder}/chunk.tar", {f"m{i}.toy": "toy" for i in range(30)})
    dataset("elsewhere/copy", more="")
    whole = statuses(batch("-d", "whole", "data"))
    shards = [statuses(batch("--shard", f"{k}/3", "-d", "out", "data")) for k in range(3)]
    assert sum(map(len, shards)) == len(whole) == 91 and min(map(len, shards)) > 15
    assert shards[0] | shards[1] | shards[2] == whole and contents() == contents("whole")
    moved = batch("--shard", "1/3", "-d", "moved", "elsewhere/copy")
    assert {name.replace("elsewhere/copy", "data") for name in moved} - {"data/more.toy"} == set(
        shards[1]
    )


def test_the_shard_of_a_name_is_the_documented_one():
    def shard(stem, count):
        mask, bits = 2**64 - 1, 0xCBF29CE484222325
        for byte in stem.encode():
            bits = (bits ^ byte) * 0x100000001B3 & mask
        bits = bits + 0x9E3779B97F4A7C15 & mask
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 & mask
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB & mask
        return (bits ^ bits >> 31) % count

    dataset("data/é", **{f"m{i}": "" for i in range(40)})
    expected = {f"data/é/m{i}.toy" for i in range(40) if shard(f"é/m{i}", 7) == 4}
    assert set(batch("--shard", "4/7", "-d", "out", "data")) == expected != set()
    assert batch("--shard", "0/1000000", "-d", "out", "data") == {}


def test_an_input_that_is_given_twice_is_converted_once():
    lines = batch("-d", "out", dataset(a=""), "data/a.toy", "data")
    assert statuses(lines) == {"data/a.toy": "ok"}


@pytest.mark.parametrize("flags", [[], ["--full-names"]])
def test_namesakes_in_two_folders_are_told_of_root(flags):
    lines = batch("-d", "out", *flags, dataset("x", a=""), dataset("y", a=""))
    assert lines["y/a.toy"]["cause"].endswith("keep both with --root")


def test_forcing_replaces_no_model_of_an_input_folder():
    triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
    succeed("-o", "stl", save("data/a.obj", triangle))
    assert "data/a.obj may be an original" in refusal("-o", "obj", "--force", "data")
    succeed("-q", "-i", "stl", "-o", "obj", "--force", "data")
    assert Path("data/a.obj").read_text() != triangle
