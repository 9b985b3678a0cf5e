"""absconv.dask, against a scheduler and workers that are processes of their own."""

import json
import os
import signal
import subprocess
import sys
import tarfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client

import absconv
from absconv.dask import convert_dataset
from batches import await_that, batch, contents, dataset, read_report, statuses
from helpers import FIXTURES, needs, run, save

pytestmark = [needs("json", "archive"), pytest.mark.usefixtures("toys")]

COMMAND = ["-B", "-c", "import sys, absconv._dask_command as c; sys.exit(c.main())"]


@contextmanager
def running(*arguments):
    with subprocess.Popen([sys.executable, *arguments], stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def cluster(toys):
    """A client, and the processes of two workers that run in another folder."""
    file = Path("scheduler.json").absolute()
    common = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    worker = ["-m", "distributed.cli.dask_worker", *common, "--no-nanny", "--nthreads", "1"]
    with (
        running("-m", "distributed.cli.dask_scheduler", *common, "--port", "0"),
        running(*worker) as one,
        running(*worker) as other,
        Client(scheduler_file=str(file), set_as_default=False) as client,
    ):
        client.wait_for_workers(2, timeout=60)
        client.run(os.chdir, "/")
        yield client, [one, other]


def mixed_dataset(count):
    with tarfile.open(save("data/pack.tar", ""), "w") as archive:
        archive.add(dataset("packed", a="", b="crash reader"), "in")
    save("data/notes.txt", "no model")
    dataset("data/odd", crash="crash writer", hang="hang reader", fail="fail reader")
    save("data/twin.toy", "toy"), save("data/twin.TOY", "toy")
    return dataset(**{f"{i:02}": "nap writer" for i in range(count)})


def outcomes(lines):
    return {name: (line["status"], line.get("failure")) for name, line in lines.items()}


def by_the_program(data):
    lines = batch("-d", "expected", "--timeout", "2", data)
    Path("report").unlink()
    return outcomes(lines), contents("expected")


def start_command(*arguments):
    command = [sys.executable, *COMMAND, "-o", "one", "-d", "out", "--report", "report", *arguments]
    return subprocess.Popen(command, stderr=subprocess.PIPE)


def written():
    return {path: path.stat().st_mtime_ns for path in Path("out").glob("*.one")}


def test_a_killed_worker_loses_nothing_and_repeats_nothing(cluster):
    client, workers = cluster
    data = mixed_dataset(60)
    expected = by_the_program(data)
    with start_command("--scheduler", client.scheduler.address, "--timeout", "2", data) as command:
        await_that(lambda: len(written()) >= 20)
        workers[0].kill()
        before = written()
        printed = command.communicate(timeout=120)[1].decode()
    assert command.returncode == 1 and "absconv: 62 finished, 5 failed" in printed
    assert len(before) < 60 and before.items() <= written().items()
    found = outcomes(read_report())
    # The one that was just finished when its worker died.
    skipped = [name for name, (status, _) in found.items() if status == "skipped"]
    assert len(skipped) <= 1
    assert (found | dict.fromkeys(skipped, ("ok", None)), contents()) == expected


@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGKILL], ids=["interrupted", "killed"])
def test_a_run_is_resumed_after_its_client_has_gone(cluster, end):
    client, _ = cluster
    data = dataset(**{f"{i:02}": "nap writer" for i in range(40)}, slow="sleep writer")
    expected = by_the_program(data)[1]
    with start_command("--scheduler", "scheduler.json", data) as command:
        await_that(lambda: len(written()) >= 5)
        command.send_signal(end)
        printed = command.communicate(timeout=120)[1]
    assert printed == (b"absconv: interrupted; go on with --resume\n" * (end == signal.SIGINT))
    before = written()
    found = convert_dataset(data, "out", to="one", scheduler=client, report="report", resume=True)
    assert contents() == expected and before.items() <= written().items()
    assert found["inputs"]["ok"] + found["inputs"]["skipped"] == len(read_report()) == 41
    assert [name for name in os.listdir("out") if name[0] == "."] == []


def test_a_local_cluster_does_as_the_program():
    data = mixed_dataset(3)
    expected = by_the_program(data)
    options = {"to": "one", "timeout": 2, "report": Path("report"), "stats": "stats.json"}
    found = convert_dataset([Path(data)], Path("out"), workers=2, **options)
    assert (outcomes(read_report()), contents()) == expected
    assert found == json.loads(Path("stats.json").read_text())
    assert found["inputs"] == {"ok": 5, "skipped": 0, "failed": 5, "ignored": 1}


@needs("occt", "h5")
def test_the_command_converts_cad_and_replaces_only_if_forced():
    save("data/a/box.step", (FIXTURES / "box.step").read_bytes())

    def command(*flags):
        arguments = ["-d", "out", "-o", "h5:version=3", "--report", "report", *flags, "data"]
        return run(*COMMAND, *arguments, program=sys.executable).returncode

    save("out/a/box.h5", "precious")
    assert (command(), contents()) == (1, {"a/box.h5": b"precious"})
    assert (command("--force"), statuses(read_report())) == (0, {"data/a/box.step": "ok"})
    assert absconv.load("out/a/box.h5").counts["faces"] == 6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"to": "nothing"}, "nothing"),
        ({"to": "one", "tiemout": 3}, "tiemout"),
        ({"to": "one", "filters": ["toy", "tyo"]}, "no filter 'tyo'"),
        ({"to": "one", "shard": "0/2"}, "leave out --shard"),
        ({"to": "one", "workers": 0}, "at least 1"),
    ],
)
def test_a_wrong_request_is_refused_before_anything_starts(options, message):
    with pytest.raises(absconv.UsageError, match=message):
        convert_dataset(dataset(a=""), "out", **options)
    assert not Path("out").exists()
