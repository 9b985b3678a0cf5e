"""Datasets of the inputs that tests/plugins/toy.c reads, and runs over them."""

import json
import os
import subprocess
import time
from pathlib import Path

from helpers import ABSCONV, run, save


def dataset(folder="data", **texts):
    for name, text in texts.items():
        save(f"{folder}/{name}.toy", f"toy {text}".strip())
    return folder


def read_report(path="report"):
    lines = [json.loads(line) for line in Path(path).read_bytes().decode().split("\n")[:-1]]
    by_input = {line["input"]: line for line in lines}
    assert len(by_input) == len(lines)
    return by_input


def batch(*arguments, writer=("-o", "one"), **options):
    """The report's lines by input, which must agree with the exit status."""
    result = run(*writer, "--report", "report", *arguments, **options)
    assert Path("report").exists(), result.stderr
    lines = read_report()
    assert result.returncode == ("failed" in statuses(lines).values()), result.stderr
    return lines


def statuses(lines):
    return {name: line["status"] for name, line in lines.items()}


def contents(folder="out"):
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file()
    }


def start(*arguments, **options):
    options = {"stderr": subprocess.PIPE} | options
    return subprocess.Popen([ABSCONV, *map(str, arguments)], start_new_session=True, **options)


def processes_of(leader):
    """The living ones of the session that start() has made."""
    found = []
    for name in filter(str.isdigit, os.listdir("/proc")):
        try:
            state, _, _, session = (
                Path(f"/proc/{name}/stat").read_bytes().rsplit(b")")[-1].split()[:4]
            )
        except (OSError, ValueError):
            continue
        if int(session) == leader.pid and state != b"Z":
            found.append(int(name))
    return found


def await_that(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)
