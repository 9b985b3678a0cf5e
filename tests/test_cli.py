"""The command line, outputs and plugins."""

import os
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from helpers import (
    ABSCONV,
    BUILD,
    FIXTURES,
    SOURCE,
    UNCHECKED_LEAKS,
    needs,
    refusal,
    report,
    run,
    save,
    succeed,
)

pytestmark = needs("occt", "h5", "json")


@pytest.fixture
def box():
    return shutil.copy(FIXTURES / "box.step", "box.step")


@pytest.fixture
def plugins(monkeypatch):
    """A folder on the search path, with the plugin of tests/plugins/demo.c."""
    folder = Path("plugins")
    folder.mkdir()
    shutil.copy(BUILD / "tests/plugins/.libs/demo.so", folder)
    monkeypatch.setenv("ABSCONV_PLUGIN_PATH", f"/nowhere:{folder}")
    return folder


def files():
    return sorted(str(path) for path in Path().rglob("*") if path.is_file())


def test_outputs_go_beside_the_input_or_into_a_folder(box):
    succeed("-i", "step", "-o", "h5", box)
    succeed("-o", "obj", "-o", "ply", "-d", "out/meshes", box)
    assert files() == ["box.h5", "box.step", "out/meshes/box.obj", "out/meshes/box.ply"]


def test_the_output_name_picks_the_format(box):
    for name, start in [("a.PLY", b"ply\n"), ("a.json", b'{"'), ("a.bin", b"\x89HDF")]:
        succeed("-O", name, box)
        assert Path(name).read_bytes().startswith(start)


def test_pipes_carry_any_format(box):
    hdf5 = succeed("-o", "h5", "-O", "-", "-", input=Path(box).read_bytes())
    assert succeed("-o", "ply", "-O", "-", "-", input=hdf5) == succeed("-o", "ply", "-O", "-", box)
    assert files() == ["box.step"]


def test_a_report_is_printed_beside_a_file(box):
    lines = succeed("-o", "info", "-o", "h5", "-O", "a.h5", box).decode().splitlines()
    assert {"faces        6 (Plane 6)", "size         10 x 20 x 30", "unit         mm"} < set(lines)
    assert report("a.h5")["counts"]["triangles"] == 12


def test_a_derived_name_replaces_nothing_unless_forced(box):
    kept = save("box.h5", "mine")
    assert "box.h5 exists; replace it with --force" in refusal(box)
    assert kept.read_text() == "mine"
    succeed("--force", box)
    assert report(kept)["counts"]["faces"] == 6


def test_no_output_replaces_an_input(box):
    succeed(box)
    os.link(box, "same.h5")
    Path("link.h5").symlink_to(box)
    assert "is an input" in refusal("--force", "-o", "h5:version=3", "box.h5")
    assert all("is an input" in refusal("-O", name, box) for name in (box, "same.h5", "link.h5"))
    assert b"box.step: box.h5 is an input" in run("--force", box, "box.h5").stderr


def test_two_inputs_do_not_share_an_output(box):
    result = run("--force", box, shutil.copy(FIXTURES / "void.brep", "box.brep"))
    assert (
        result.returncode == 1
        and b"box.brep: would share its output with 'box.step'" in result.stderr
    )
    assert report("box.h5")["counts"]["faces"] == 6


def test_a_failed_input_does_not_stop_the_rest(box):
    result = run("missing.step", save("bad.step", "?"), box)
    lines = result.stderr.decode().splitlines()
    assert result.returncode == 1 and lines[2].startswith("absconv: 1 converted, 2 failed, in ")
    assert {line.split(": ")[1] for line in lines[:2]} == {"missing.step", "bad.step"}
    assert files() == ["bad.step", "box.h5", "box.step"]


@pytest.mark.parametrize(
    "writer", ["h5", "h5:version=3", "h5:compress", "h5:store=library", "obj", "ply", "npz", "xyz"]
)
@pytest.mark.parametrize("room", [0, 3000, 40000])
def test_a_full_disk_leaves_the_old_file(writer, room):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    kept = save("out", "mine")
    # HDF5 loses a header that it cannot write.
    leaks = UNCHECKED_LEAKS if "library" in writer else None
    duct = BUILD / "examples/duct.step"
    line = refusal("-o", writer, "-O", kept, duct, preexec_fn=limit, env=leaks)
    assert line.endswith("cannot write out: File too large") and kept.read_text() == "mine"


@pytest.mark.parametrize("writer", ["h5", "obj", "info"])
def test_a_device_is_written_and_not_replaced(box, writer):
    assert "No space left on device" in refusal("-o", writer, "-O", "/dev/full", box)


def test_all_outputs_appear_or_none():
    wires = shutil.copy(FIXTURES / "wireframe.step", ".")
    assert "has no faces" in refusal("-o", "h5", "-o", "obj", wires)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "no input"),
        ("--stirct a", "did you mean --strict?"),
        ("-x a", "no option -x"),
        ("a -o", "-o needs a value"),
        ("-o jsno a", "no writer 'jsno'; did you mean 'json'?"),
        ("-o out.h5 a", "use -O out.h5"),
        ("-i setp a", "did you mean 'step'?"),
        ("-f occt_mesh a", "did you mean 'occt-mesh'?"),
        ("-o h5:verison=3 a", "h5: no option 'verison'; did you mean 'version'?"),
        ("-o h5:version=4 a", "version must be a whole number from 2 to 3, not '4'"),
        ("-o h5:version a", "version needs a value"),
        ("-o h5:mesh=maybe a", "mesh must be yes or no"),
        ("-i step:unit=ell a", "unit must be one of mm|um|cm|m|in|ft"),
        ("-f occt-mesh:deflection=nan a", "deflection must be a number"),
        ("--max-size lots a", "takes a size"),
        ("--max-memory 4 a", "--max-memory takes a size such as 500M"),
        ("--timeout soon a", "--timeout takes a time"),
        ("--shard 2/2 a", "--shard takes K/N with K from 0 to N - 1"),
        ("-j -1 a", "-j takes a number from 0 to 1024"),
        ("-O x .", ". is a folder, and -O takes one input"),
        ("-O x --list a", "-O takes one input"),
        ("--list - -", "standard input can be read only once"),
        ("--root . a", "give -d too"),
        ("--root nowhere -d x a", "--root takes a folder"),
        ("--stats a.step b.step", "--stats takes a file named .txt, .json or .html"),
        ("--summarize -d x a", "--summarize takes reports"),
        ("-O - --report - a", "-O - takes standard output"),
        ("-O x -d y a", "give one -O or one -d"),
        ("-O x a b", "-O takes one input"),
        ("-n 0 a", "sample: n must be a whole number from 1 to"),
        ("-n 8,000 a", "-n takes a plain number"),
        ("-n 5 -f sample:n=6 a", "not both"),
        ("-n many a", "not 'many'"),
        ("-f sample:with=normal+colour a", "joined by +, not 'colour'"),
        ("--threads -1 a", "--threads takes a number"),
        ("-o obj -o ply -O x a", "-O takes one output"),
        ("-o h5 -o h5:version=3 a", "-o h5 is given twice"),
        ("-", "standard input has no name"),
        ("--help h6", "did you mean 'h5'?"),
    ],
)
def test_a_wrong_command_gets_status_2(arguments, message):
    assert message in refusal(*arguments.split(), status=2)


def test_the_wrong_reader_names_the_right_one(box):
    assert "is step, not h5" in refusal("-i", "h5", box)


def test_the_manual_and_the_completion_know_every_option(box):
    usage = succeed("--help").decode()
    stages = [line.split()[1] for line in succeed("--list-plugins").decode().splitlines()[1:]]
    helps = "".join(succeed("--help", stage).decode() for stage in stages)
    manual = (SOURCE / "man/absconv.1").read_text().replace("\\-", "-")
    flags, keys = re.findall(r"--[a-z-]+", usage), re.findall(r"(?m)^  (\w+=)", helps)
    assert len(flags) > 10 and len(keys) > 20
    assert [word for word in flags + keys + stages if word not in manual] == []

    def complete(*words):
        script = f"""source {SOURCE}/cli/completion.bash; COMP_WORDS=({ABSCONV} "$@")
            COMP_CWORD=$#; _absconv; echo "${{COMPREPLY[@]}}" """
        return succeed("-c", script, "bash", *words, program="bash").decode().split()

    assert set(complete("--")) == set(flags)
    assert complete("-o", "h") == ["h5", "hdf5"]
    assert complete("-o", "h5", ":", "v") == ["version="]


def mapped(*arguments):
    log = run(*arguments, env={"LD_DEBUG": "files"}).stderr.decode()
    return {
        name for name in ("libTKernel", "libhdf5", "libarchive", "libgmsh") if f"file={name}" in log
    }


def test_a_run_maps_only_the_libraries_it_uses(box):
    assert mapped(box) == set()
    assert mapped("-o", "h5:store=library", "-O", "other.h5", box) == {"libhdf5"}
    assert mapped("-o", "ply", box) == set()
    assert mapped("-i", "occt/step", "-o", "stl", box) == {"libTKernel"}
    assert mapped("-o", "obj", "-o", "msh", "box.h5") == {"libhdf5"}
    succeed("-o", "h5:mesh=no", "-O", "bare.h5", box)
    assert mapped("-O", "again.h5", "bare.h5") == {"libhdf5"}
    assert mapped("--help") == mapped("--help", "step") == mapped("--list-plugins") == set()


@pytest.mark.parametrize("reader", [[], ["-i", "demo"]])
def test_a_reader_declines_to_the_next(plugins, reader):
    for text, names in [("demo", ["first"]), ("demo decline", ["second"])]:
        assert [part["name"] for part in report(save("a", text), *reader)["parts"]] == names


def test_whatever_a_reader_returns_is_validated(plugins):
    assert "edge 0 refers to a vertex that does not exist" in refusal(save("a", "demo broken"))
    assert "loops that do not close: 1" in refusal("--strict", save("a", "demo open"))


def test_a_missing_layer_is_made_by_the_default_filter(plugins):
    def vertices(text, *options):
        ply = succeed(*options, "-o", "ply:content=mesh", "-O", "-", save("a", text))
        return int(re.search(rb"element vertex (\d+)", ply)[1])

    assert vertices("demo") == 4
    assert vertices("demo bare") == 8
    assert vertices("demo bare", "-f", "dots:points=5") == 20


def compile_library(name, source, *flags):
    succeed("-shared", "-fPIC", "-o", name, save("source.c", source), *flags, program="cc")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("not a library", "bad.so: file too short"),
        ("no symbol", "bad.so: it has no descriptor abs_plugin"),
        ("another ABI", "bad.so: it has plugin ABI 2, not 1"),
        ("a missing dependency", "libgone.so: cannot open shared object file"),
        ("a duplicate name", "demo.so: the plugin 'demo' came first from"),
    ],
)
def test_a_plugin_that_cannot_load_is_skipped_with_a_message(plugins, box, fault, message):
    bad = plugins / "bad.so"
    if fault == "not a library":
        save(bad, "text")
    elif fault == "no symbol":
        compile_library(bad, "int other;")
    elif fault == "a missing dependency":
        compile_library("libgone.so", "int gone;")
        compile_library(bad, "extern int gone; int *abs_plugin = &gone;", "-L.", "-lgone")
    else:
        shutil.copy(BUILD / f"tests/plugins/.libs/{'future' if 'ABI' in fault else 'demo'}.so", bad)
    result = run(box)
    (line,) = result.stderr.decode().splitlines()
    assert result.returncode == 0 and "skipped" in line and message in line


def test_a_reader_gets_the_options_that_only_it_knows(plugins):
    found = report(save("a", "demo"), "-i", "demo:points=3")
    assert found["parts"][0]["name"] == "second"


def test_a_plugin_without_its_engine_says_so(plugins, box):
    shutil.copy(BUILD / "plugins/.libs/occt.so", plugins)
    assert "the plugin occt cannot start" in refusal("-i", "occt/step", box)


def test_a_dead_worker_costs_one_input(plugins, box):
    result = run(save("a", "demo kill"), box)
    assert result.returncode == 1
    killed = b"absconv: a: the conversion was killed in the demo reader, perhaps for lack of memory"
    assert result.stderr.splitlines()[0] == killed
    assert files() == ["a", "box.h5", "box.step", "plugins/demo.so"]


def test_a_signal_leaves_no_temporary_file(plugins):
    process = subprocess.Popen([ABSCONV, save("a", "demo wait")])
    deadline = time.monotonic() + 60
    while len(files()) < 4 and time.monotonic() < deadline:
        time.sleep(0.01)
    assert len(files()) == 4
    process.terminate()
    assert process.wait(60) == -signal.SIGTERM
    assert files() == ["a", "plugins/demo.so"]
