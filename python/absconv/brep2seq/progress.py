"""Progress on standard error: one line that changes on a terminal, and elsewhere a few lines."""

from __future__ import annotations

import sys
import time
from datetime import timedelta


class Progress:
    def __init__(self, title: str, total: int, done: int = 0, quiet: bool = False) -> None:
        self._title, self._total, self._first, self._quiet = title, total, done, quiet
        self._started = self._shown = time.monotonic()
        self._is_live = sys.stderr.isatty()

    def show(self, done: int, note: str = "") -> None:
        now = time.monotonic()
        if now - self._shown < (0.2 if self._is_live else 60) and done < self._total:
            return
        self._shown = now
        left = (now - self._started) * (self._total - done) / max(done - self._first, 1)
        line = f"{self._title}: {done:,} of {self._total:,}, {timedelta(seconds=round(left))} left"
        self._print(f"{line}  {note}".rstrip(), stays=done >= self._total)

    def say(self, line: str) -> None:
        self._print(line, stays=True)

    def _print(self, line: str, stays: bool) -> None:
        if not self._quiet:
            start, end = ("\r\033[K", "\n" * stays) if self._is_live else ("", "\n")
            print(start + line, end=end, file=sys.stderr, flush=True)
