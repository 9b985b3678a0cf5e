"""The command `absconv-dask`. It is outside `absconv.dask`, to say briefly if Dask is missing."""

from __future__ import annotations

import argparse
import logging
import signal
import sys
from typing import Any

from .errors import Error, UsageError

MOST_PRINTED_GROUPS = 20


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "absconv-dask",
        usage="%(prog)s [--scheduler ADDRESS | --workers N] -d DIR [OPTION]... INPUT...",
        description="Converts a dataset on a Dask cluster, whose workers all see the same files.",
        epilog="The inputs and all other options are those of absconv; see absconv --help.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--scheduler", metavar="ADDRESS", help="or a scheduler file (default: a local cluster)")
    add("--workers", type=int, metavar="N", help="of a local cluster (default: the processors)")
    add("-d", "--directory", required=True, metavar="DIR", help="the folder for outputs")
    add("--report", metavar="FILE", help="write a line of JSON for each input")
    add("--stats", action="append", default=[], metavar="FILE", help="as .txt, .json or .html")
    add("--resume", action="store_true", help="skip the inputs that are finished")
    add("--force", action="store_true", help="replace outputs")
    add("-q", "--quiet", action="store_true", help="print no warnings and no progress")
    return parser


def _say(message: object) -> None:
    print(f"absconv: {message}", file=sys.stderr)


def _summarize(statistics: dict[str, Any]) -> None:
    counts = statistics["inputs"]
    _say(f"{counts['ok'] + counts['skipped']:,} finished, {counts['failed']:,} failed")
    for each in statistics["failure_groups"][:MOST_PRINTED_GROUPS]:
        _say(f"{each['count']:9,}  {each['group']}")


def main() -> int:
    given, others = _parser().parse_known_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        from .dask import convert_dataset

        logging.disable()  # Dask has several loggers with levels of their own
        statistics = convert_dataset([], arguments=others, **vars(given))
    except KeyboardInterrupt:
        _say("interrupted; go on with --resume")
        return 128 + signal.SIGINT
    except (Error, ImportError, OSError) as error:
        _say(str(error).splitlines()[0])
        return 2 if isinstance(error, UsageError) else 1
    if statistics["inputs"]["failed"] or not given.quiet:
        _summarize(statistics)
    return 1 if statistics["inputs"]["failed"] else 0
