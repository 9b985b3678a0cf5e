"""Runs one file of tests through pytest, and reports in the Test Anything Protocol."""

import contextlib
import io
import sys

import pytest


class Tap:
    def __init__(self):
        self.lines, self.count = [], 0

    def pytest_runtest_logreport(self, report):
        if report.when != "call" and report.passed:
            return
        self.count += 1
        name = report.nodeid.split("::")[-1].replace("#", "")
        skip = f" # SKIP {report.longrepr[2]}" if report.skipped else ""
        self.lines.append(f"{'not ok' if report.failed else 'ok'} {self.count} - {name}{skip}")
        if report.failed:
            self.lines += [f"# {line}" for line in report.longreprtext.splitlines()]


if __name__ == "__main__":
    tap = Tap()
    with contextlib.redirect_stdout(io.StringIO()) as terminal:
        status = pytest.main(["--tb=short", "-p", "no:cacheprovider", sys.argv[1]], plugins=[tap])
    print(*tap.lines, f"1..{tap.count}", sep="\n")
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
        sys.exit(terminal.getvalue())
