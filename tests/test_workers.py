"""Whatever an input does to its worker costs that input only."""

import contextlib
import json
import os
import pty
import re
import signal
import subprocess
import termios
from pathlib import Path

import pytest

from batches import await_that, batch, contents, dataset, processes_of, start, statuses
from helpers import ABSCONV, needs, refusal, run, save, succeed

pytestmark = [needs("json"), pytest.mark.usefixtures("toys")]

STAGES = {"reader": "toy reader", "filter": "toy filter", "writer": "one writer"}
DEEDS = {
    "crash": ("crash", "the conversion crashed in the {} (Segmentation fault)"),
    "abort": ("crash", "the conversion crashed in the {} (Aborted): last words"),
    "exit": ("crash", "the conversion exited in the {} with status 0"),
    "hang": ("timeout", "the conversion ran out of time in the {}; raise --timeout from 1 s"),
    "eat": (
        "memory",
        "the conversion ran out of memory in the {}; raise --max-memory from 200 MiB",
    ),
}


def limit_for(deed):
    return ["--timeout", "1"] if deed == "hang" else ["--max-memory", "200M"]


@pytest.mark.parametrize("deed", DEEDS)
def test_a_bad_worker_costs_one_input_and_the_stage_is_named(deed):
    texts = {f"{stage}_bad": f"{deed} {stage}" for stage in STAGES}
    texts |= {f"{stage}_{place}": "" for stage in STAGES for place in ("a", "z")}
    lines = batch("-f", "toy", "-j", 3, *limit_for(deed), "-d", "out", dataset(**texts))
    kind, cause = DEEDS[deed]
    for stage, name in STAGES.items():
        line = lines[f"data/{stage}_bad.toy"]
        assert (line["status"], line["failure"], line["stage"]) == ("failed", kind, name)
        assert line["cause"] == cause.format(name)
        assert 0 < line["stages"][name] <= line["seconds"]
    assert contents() == {f"{name}.one": b"toy, part 0\n" for name in texts if not texts[name]}


@pytest.mark.parametrize("deed", DEEDS)
def test_a_bad_single_run_is_one_line(deed):
    line = refusal(*limit_for(deed), "-O", "a.one", save("a.toy", f"toy {deed} writer"))
    assert line == "absconv: a.toy: " + DEEDS[deed][1].format("one writer")


def test_the_memory_of_a_workers_child_counts():
    lines = batch("--max-memory", "200M", dataset(a="fork filter"), "-f", "toy")
    assert lines["data/a.toy"]["failure"] == "memory"


def test_what_an_earlier_input_has_damaged_costs_nothing():
    lines = batch("-j", 1, "-d", "out", dataset(a="poison", b=""))
    assert set(statuses(lines).values()) == {"ok"}


def workers(*arguments):
    """The process and its number of threads, for each input in order."""
    result = run("-v", "-f", "toy", "-o", "one", "--force", *arguments)
    assert result.returncode == 0, result.stderr
    found = re.findall(r"(\w+)\.toy: process (\d+) has threads: (\d+)", result.stderr.decode())
    return [(int(process), int(threads)) for _, process, threads in sorted(found)]


def test_a_worker_serves_many_inputs_until_it_has_grown():
    a, b, c, d = workers("-j", 1, dataset(a="", b="leak reader", c="", d=""))
    assert a == b != c == d


def test_workers_and_threads_share_the_processors():
    data = dataset(**{name: "sleep reader" if name < "d" else "" for name in "abcdef"})
    found = workers("-j", 3, data)
    assert len({process for process, _ in found}) == 3 and {threads for _, threads in found} == {1}
    assert {threads for _, threads in workers("-j", 3, "--threads", 2, data)} == {2}
    assert [threads for _, threads in workers("--threads", 4, "data/e.toy")] == [4]
    assert [threads for _, threads in workers("--threads", 4, "data/e.toy", "data/f.toy")] == [2, 2]


def test_by_default_there_is_a_worker_for_each_allowed_processor():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert len(set(workers(dataset(a="sleep reader", b="")))) == 1
    finally:
        os.sched_setaffinity(0, allowed)


def test_what_is_printed_keeps_the_order_of_the_inputs():
    data = dataset(a="sleep reader", b="crash reader", **{f"c{i:02}": "+" * 90 for i in range(20)})
    result = run("-o", "json", "-j", 3, data)
    files = [json.loads(line)["file"] for line in result.stdout.splitlines()]
    assert files == ["data/a.toy"] + [f"data/c{i:02}.toy" for i in range(20)]


def test_a_closed_pipe_ends_the_run_in_silence(monkeypatch):
    monkeypatch.setenv("LSAN_OPTIONS", "detect_leaks=0")  # it complains if it is killed at work
    process = start("-o", "json", dataset(a="", b="hang reader"), stdout=subprocess.PIPE)
    process.stdout.close()
    assert (process.wait(60), process.stderr.read()) == (-signal.SIGPIPE, b"")
    await_that(lambda: not processes_of(process))


def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "wb") as full:
        process = start("-o", "json", dataset(a="", b=""), stdout=full)
    assert process.wait(60) == 1
    assert process.stderr.read().count(b"cannot write to standard output: No space left") == 1


def test_closed_standard_streams_take_no_file():
    command = '"$0" -o one -d out --report report "$1" <&- >&- 2>&-'
    assert run("-c", command, ABSCONV, dataset(a="", b="fail reader"), program="sh").returncode == 1
    assert [line[:2] for line in Path("report").read_text().splitlines()] == ['{"', '{"']


@pytest.mark.parametrize(("deed", "kind"), [("crash", "crash"), ("hang", "timeout")])
def test_a_bad_archive_costs_that_archive(deed, kind):
    crate = save(f"data/b {deed} unpacker.crate", "?")
    lines = batch("--timeout", 1, "-d", "out", dataset(a="", c=""))
    assert lines[str(crate)]["failure"] == kind and sorted(contents()) == ["a.one", "c.one"]


def test_the_summary_groups_failures_by_cause():
    data = dataset(a="fail reader", b="++ fail reader", c="crash reader", d="warn reader")
    for name in "ef":
        dataset(**{name: ""})
        save(f"out/{name}.one", "mine")
    result = run("-o", "one", "-d", "out", data)
    lines = result.stderr.decode().splitlines()
    assert result.returncode == 1 and "absconv: warning: data/d.toy: odd faces: 15" in lines
    assert re.fullmatch(r"absconv: 1 converted, 5 failed, in [\d.]+ m?s", lines[-4])
    assert [line.split(None, 2)[1:] for line in lines[-3:]] == [
        ["2", "OUTPUT exists; replace it with --force, keep it with --resume, or use -O or -d"],
        ["2", "line N is wrong"],
        ["1", "the conversion crashed in the toy reader (Segmentation fault)"],
    ]


def test_a_run_without_trouble_can_be_silent():
    succeed("-q", "-o", "one", dataset(a="warn reader"))
    succeed("-o", "two", "data/a.toy", "-q")
    succeed("-o", "one", save("b.toy", "toy"), save("c.toy", "toy"))


@pytest.mark.parametrize("columns", [100, 30])
def test_a_terminal_gets_a_bar_that_is_gone_at_the_end(columns):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    data = dataset(a="", b="fail reader", c="sleep reader", d="sleep reader")
    process = start("-o", "one", "-j", 1, data, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    shown = ""
    with contextlib.suppress(OSError):
        while block := os.read(ours, 4096):
            shown += block.decode()
    assert process.wait(60) == 1
    bars = re.findall(r"\r([^\r\n]+)\x1b\[K", shown)
    assert bars and max(map(len, bars)) < columns
    last = (
        r"\[#{22}-{8}\] 74%, 3 of 4, 1 failed, [\d.]+/s, \d+ s left"
        if columns > 80
        else "74%, 3 .*"
    )
    assert any(re.fullmatch(last, bar) for bar in bars)
    left = [line.rsplit("\x1b[K")[-1] for line in shown.split("\r\n")]
    assert [line[:20] for line in left] == [
        "absconv: data/b.toy:",
        "absconv: 3 converted",
        "absconv:         1  ",
        "",
    ]


def test_a_log_gets_plain_lines():
    process = start("-o", "one", "-j", 1, dataset(a="", b="hang reader"))
    line = process.stderr.readline().decode()
    process.terminate()
    assert re.fullmatch(r"absconv: \d\d%, 1 of 2, [\d.]+/s, \d+ s left\n", line)
    assert process.stderr.readline() == b"absconv: interrupted; go on with --resume\n"
    assert process.wait(60) == -signal.SIGTERM


def test_time_does_not_count_while_the_run_is_suspended():
    process = start(
        "-o", "one", "--timeout", 2.5, "-d", "out", dataset(a="sleep writer sleep reader")
    )
    await_that(contents)
    os.killpg(process.pid, signal.SIGSTOP)
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(3)
    os.killpg(process.pid, signal.SIGCONT)
    assert process.wait(60) == 0
