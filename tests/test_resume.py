"""Runs that are killed or run out of room, and are resumed."""

import json
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import tarfile
import time
from pathlib import Path

import pytest

from batches import await_that, batch, contents, dataset, processes_of, read_report, start, statuses
from helpers import ABSCONV, FIXTURES, needs, refusal, run, save

pytestmark = [needs("json"), pytest.mark.usefixtures("toys")]

STOPS = [
    (os.kill, signal.SIGKILL),
    (os.killpg, signal.SIGKILL),
    (os.killpg, signal.SIGINT),
    (os.kill, signal.SIGTERM),
]


def kill_and_resume(arguments, seed, longest_wait):
    """Kills the run again and again, each time soon after it has begun on further inputs."""
    assert run(*arguments, "-d", "whole", "--report", "whole.jsonl").returncode == 1
    whole, chance, kills = contents("whole"), random.Random(seed), 0
    command = [*arguments, "-d", "out", "--report", "report", "--resume"]
    for _ in range(12):
        before = paths()
        process = start(*command, stderr=subprocess.DEVNULL)
        while process.poll() is None and paths() <= before:
            time.sleep(0.001)
        time.sleep(chance.uniform(0, longest_wait))
        send, number = chance.choice(STOPS)
        if process.poll() is None:
            send(process.pid, number)
        if process.wait(60) >= 0:
            if kills >= 2:
                break
            shutil.rmtree("out")  # it got to its end first, so begin again
            Path("report").unlink()
            longest_wait /= 2
            continue
        kills += 1
        await_that(lambda leader=process: not processes_of(leader))
        visible = {name: data for name, data in contents().items() if ".absconv-" not in name}
        assert visible.items() <= whole.items()
    lines, expected = batch(*command, writer=()), read_report("whole.jsonl")
    assert kills >= 2 and contents() == whole
    assert not [*Path(os.environ["TMPDIR"]).iterdir(), *Path().glob(".*")]
    failed = {name for name, status in statuses(lines).items() if status == "failed"}
    assert lines.keys() == expected.keys()
    assert failed == {name for name, status in statuses(expected).items() if status == "failed"}


def paths():
    """Unlike rglob(), this bears folders that vanish."""
    return {
        Path(folder, name)
        for folder, folders, files in os.walk("out")
        for name in folders + files
        if "." in name
    }


@pytest.fixture(autouse=True)
def own_temporary_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path_factory.mktemp("temporary")))


@needs("archive")
@pytest.mark.parametrize("seed", range(4))
def test_a_run_that_is_killed_at_random_ends_like_an_unbroken_one(seed):
    deeds = ["nap writer", "++ nap writer", "scratch reader nap reader", ""]
    for folder in ("data/a", "data/b/c", "packed"):
        dataset(folder, **{f"m{i}": f"{i} {deeds[i % 4]}" for i in range(24)})
    shutil.make_archive("data/packed", "gztar", "packed")
    dataset("data/b", crash="crash writer", fail="fail writer")
    save("data/a/m3.TOY", "toy with the name of another")
    kill_and_resume(["-o", "one:split", "-o", "two", "-j", 3, "data"], seed, 0.03)


@needs("occt", "h5")
def test_so_does_one_through_the_kernel():
    for i in range(8):
        for name in ("box.step", "void.iges"):
            save(f"data/{i}/{name}", (FIXTURES / name).read_bytes())
    save("data/cut.step", (FIXTURES / "box.step").read_bytes()[:999])
    kill_and_resume(
        ["-o", "h5", "-o", "obj", "-j", 1, "data"], 0, 1.5 if os.environ.get("SANITIZERS") else 0.12
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_request_to_stop_leaves_nothing_behind(number):
    data = dataset(a="", b="hang writer", c="scratch writer hang writer", d="")
    process = start("-o", "one", "-j", 2, "-d", "out", "--report", "report", data)
    # One output, two markers, two unfinished outputs and a scratch file.
    await_that(lambda: Path("out/a.one").exists() and len(paths()) == 6)
    os.killpg(process.pid, number)
    assert process.wait(60) == -number and not processes_of(process)
    assert list(contents()) == ["a.one"] and statuses(read_report()) == {"data/a.toy": "ok"}


def test_what_is_finished_is_not_read_again_and_failures_are():
    first = batch("-d", "out", dataset(a="", b="fail reader", c=""))
    Path("out/c.one").unlink()
    second = batch("-d", "out", "--resume", dataset(a="crash reader", b="", d=""))
    assert set(statuses(second).values()) == {"ok"} and second["data/a.toy"] == first["data/a.toy"]
    assert second["data/c.toy"]["seconds"] != first["data/c.toy"]["seconds"]
    Path("report").unlink()
    assert set(statuses(batch("-d", "out", "--resume", "data")).values()) == {"skipped"}


def test_only_the_missing_outputs_of_an_input_are_added():
    save("out/a.one", "mine")
    batch("-o", "two:split", "-d", "out", "--resume", dataset(a="+"))
    assert contents() == {
        "a.one": b"mine",
        "a_part_001.two": b"toy +, part 0\n",
        "a_part_002.two": b"toy +, part 1\n",
    }


def test_outputs_beside_the_inputs_are_not_taken_for_inputs():
    batch(dataset(a=""), writer=("-o", "stl"))
    lines = batch("--resume", "data", writer=("-o", "stl"))
    assert statuses(lines) == {"data/a.toy": "ok", "data/a.stl": "ignored"}


def test_without_files_the_report_says_what_is_finished():
    command = ["-o", "json", "--report", "report", "--resume", "data"]
    dataset(a="")
    assert json.loads(run(*command).stdout)["file"] == "data/a.toy"
    dataset(b="")
    assert json.loads(run(*command).stdout)["file"] == "data/b.toy"


@pytest.mark.parametrize("lost", [1, 2, 200, -3])
def test_a_line_that_was_cut_short_is_mended(lost):
    batch("-j", 1, "-d", "out", dataset(a="", b=""))
    first, second = Path("report").read_bytes().splitlines(keepends=True)
    save("report", first + second[:-lost])
    lines = batch("-d", "out", "--resume", dataset(c=""))
    assert list(statuses(lines).values()) == ["ok", "ok" if lost == 1 else "skipped", "ok"]


def test_a_report_replaces_no_other_file():
    dataset(a="", b="")
    save("list", "data/a.toy")
    for flags in ([], ["--force"]):
        assert "exists and is no report" in refusal(*flags, "--report", "data/a.toy", "data/b.toy")
    assert "line 1 is not one of a report" in refusal("--resume", "--report", "data/a.toy", "data")
    assert "list is an input" in refusal("--force", "--report", "list", "--list", "list")
    assert Path("data/a.toy").read_text() == "toy"


def test_two_runs_do_not_share_a_report():
    process = start("-o", "one", "-d", "out", "--report", "report", dataset(a="hang writer"))
    await_that(paths)
    assert "another run is writing the report" in refusal("--report", "report", "data")
    process.terminate()
    process.wait(60)


def test_a_report_without_room_ends_the_run():
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    command = [
        "-o",
        "one",
        "-d",
        "out",
        "--report",
        "report",
        dataset(**{f"m{i}": "" for i in range(30)}),
    ]
    result = run(*command, preexec_fn=limit)
    assert result.returncode == 1 and result.stderr.count(b"cannot write the report") == 1
    assert 0 < len(read_report()) < len(contents()) < 30
    assert len(batch(*command, "--resume", writer=())) == len(contents()) == 30


def test_a_disk_that_stays_full_ends_the_run():
    result = run("-o", "one", "-j", 1, dataset(**{f"m{i}": "fill writer" for i in range(30)}))
    assert result.returncode == 1 and b"the disk is full; make room" in result.stderr
    assert re.search(rb"0 converted, 1[01] failed", result.stderr)  # one more may be under way


@needs("h5")
@pytest.mark.may_skip
def test_a_disk_that_really_fills_up_loses_nothing():
    Path("small").mkdir()
    mount = "mount -t tmpfs -o size=400k none small"
    if not shutil.which("unshare") or run("-rm", "sh", "-c", mount, program="unshare").returncode:
        pytest.skip("this user cannot mount a file system")
    data = dataset(**{f"m{i}": "+" * (i % 3) for i in range(40)})
    convert = f'"$0" -o h5:version=3 -o obj -d small/out --report small/report --resume {data}'
    script = f"""{mount}; {convert} && exit 9; cp -r small/out full
        mount -o remount,size=100m small; {convert} && cp -r small/* ."""
    result = run(
        "-rm",
        "sh",
        "-c",
        script,
        ABSCONV,
        program="unshare",
        env={"LSAN_OPTIONS": "detect_leaks=0"},
    )
    assert result.returncode == 0 and b"No space left on device" in result.stderr
    run("-o", "h5:version=3", "-o", "obj", "-d", "whole", data)
    assert {}.items() < contents("full").items() < contents().items() == contents("whole").items()
    assert len(read_report()) == 40


def test_resuming_and_forcing_exclude_each_other():
    assert "give one of them" in refusal("--resume", "--force", dataset(a=""), status=2)


def test_a_repaired_archive_is_no_longer_a_failure():
    with tarfile.open("a.tar", "w") as archive:
        archive.add(dataset(a="", b=""))
    whole = Path("a.tar").read_bytes()
    save("a.tar", whole[: whole.index(b"data/b.toy") + 200])
    for _ in range(2):
        assert statuses(batch("--resume", "-d", "out", "a.tar"))["a.tar"] == "failed"
    save("a.tar", whole)
    assert statuses(batch("--resume", "-d", "out", "a.tar")) == {
        "a.tar/data/a.toy": "ok",
        "a.tar/data/b.toy": "ok",
    }


def test_a_new_namesake_is_not_credited_with_an_old_output():
    batch("-d", "out", dataset(a=""))
    save("data/a.TOY", "toy new")
    for _ in range(2):
        lines = batch("--resume", "-d", "out", "data")
        assert statuses(lines) == {"data/a.toy": "ok", "data/a.TOY": "failed"}
        assert "share its output with 'data/a.toy'" in lines["data/a.TOY"]["cause"]


def test_records_survive_another_spelling_and_a_narrower_run():
    first = batch("-d", "out", dataset(a="", b=""))
    assert batch("--resume", "-d", "out", "./data") == first
    assert batch("--resume", "-d", "out", "--match", "a*", "data") == first


def test_a_second_run_leaves_the_work_of_the_first_alone():
    arguments = ["-o", "one", "-d", "out", "--resume", dataset(a="sleep writer")]
    first = start(*arguments)
    await_that(lambda: len(paths()) == 2)
    assert (run(*arguments).returncode, first.wait(60)) == (0, 0)
    assert list(contents()) == ["a.one"]
