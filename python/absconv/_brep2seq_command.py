"""The command `absconv-brep2seq`. It is outside `absconv.brep2seq`, so that its help and its
complaints need no PyTorch."""

from __future__ import annotations

import argparse
import io
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from .errors import Error, UsageError
from .plugins import LARGEST_SEED

DECODERS = ("groups", "latent", "points")
PARTS = ("network", "generator", "points")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see {self.prog} --help")


def _within(least: int, most: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"{text} is not from {least} to {most:,}")
        return int(text)

    return number


def _some_of(choices: Sequence[str]) -> Callable[[str], list[str]]:
    def names(text: str) -> list[str]:
        if not set(text.split("+")) <= set(choices):
            raise argparse.ArgumentTypeError(f"{text!r} is not some of {'+'.join(choices)}")
        return text.split("+")

    return names


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name, value


_seed, _count = _within(0, LARGEST_SEED), _within(1, 10**7)


# --- Options that several commands have ---


def _add_settings(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--preset", choices=["small", "paper"], help="sizes and schedule (default: small)")
    add(
        "--set", type=_setting, action="append", default=[], metavar="NAME=VALUE", help="change one"
    )


def _add_device(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--device", help="such as cpu or cuda:1 (default: a GPU, if there is one)")


def _add_weights(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--weights", type=Path, metavar="PATH", help="a file or a run (default: the included ones)")
    add("--seed", type=_seed, default=0, help="another one gives other draws")
    _add_device(parser)


def _add_outputs(parser: argparse.ArgumentParser, default: str) -> None:
    add = parser.add_argument
    add("-d", "--directory", type=Path, metavar="DIR", help=f"for outputs (default: {default})")
    add("--force", action="store_true", help="replace outputs")


def _add_candidates(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--candidates",
        type=_within(1, 256),
        default=8,
        metavar="N",
        help="build so many sequences, and keep the closest (default: 8)",
    )


# --- The commands ---


def _prepare(parser: argparse.ArgumentParser) -> None:
    """Synthesise models, and store their graphs. Run it again to go on, or to add more."""
    add = parser.add_argument
    add("data", type=Path, metavar="DATA", help="the folder to fill")
    add("--count", type=_count, metavar="N", help="models (default: 24,000, or all of --from)")
    add("--seed", type=_seed, default=1, help="of the synthesiser (default: 1)")
    add("--from", type=Path, dest="models", metavar="DIR", help="take what -i synth has written")
    add("-j", "--jobs", type=_within(1, 1024), default=0, metavar="N", help="processes")
    _add_settings(parser)


def _train(parser: argparse.ArgumentParser) -> None:
    """Train the network, then its generator and its encoder of points. It runs under torchrun."""
    add = parser.add_argument
    add("data", type=Path, metavar="DATA", help="what prepare has made")
    add("run", type=Path, metavar="RUN", help="the folder for the checkpoint and the weights")
    add("--seed", type=_seed, help="of the weights, the batches and the noise (default: 0)")
    add(
        "--start",
        type=Path,
        metavar="PATH",
        help="weights to fine-tune; small is the included ones",
    )
    add("--resume", action="store_true", help="go on from the checkpoint, if there is one")
    add("--parts", type=_some_of(PARTS), default=PARTS, help=f"some of {'+'.join(PARTS)}")
    add("--stop-after", type=_count, metavar="STEPS", help="end this call early, with a checkpoint")
    _add_settings(parser)
    _add_device(parser)


def _evaluate(parser: argparse.ArgumentParser) -> None:
    """Measure the reconstruction of models, and generation, as in the paper's tables 2 and 7."""
    add = parser.add_argument
    add("inputs", type=Path, nargs="+", metavar="INPUT", help="files or folders of models")
    add("--decoders", type=_some_of(DECODERS), help=f"some of {'+'.join(DECODERS)} (default: all)")
    add("--baselines", type=Path, metavar="DATA", help="measure those of this training data too")
    add("--generate", type=_within(1, 10**5), metavar="N", help="compare N new models with them")
    add("--json", type=Path, metavar="FILE", help="write the figures there too")
    add("--force", action="store_true", help="replace that file")
    _add_candidates(parser)
    _add_weights(parser)


def _reconstruct(parser: argparse.ArgumentParser) -> None:
    """Write NAME.rebuilt.json and NAME.rebuilt.step, and say how close that is to the input."""
    add = parser.add_argument
    add("inputs", type=Path, nargs="+", metavar="FILE", help="CAD models, meshes or point clouds")
    add("--decoder", choices=DECODERS, help="(default: the best that the input allows)")
    _add_candidates(parser)
    _add_outputs(parser, "beside each input")
    _add_weights(parser)


def _recognize(parser: argparse.ArgumentParser) -> None:
    """List the faces of each primitive and feature, and write NAME.labelled.h5 and .json."""
    parser.add_argument("inputs", type=Path, nargs="+", metavar="FILE", help="CAD models")
    _add_candidates(parser)
    _add_outputs(parser, "beside each input")
    _add_weights(parser)


def _interpolate(parser: argparse.ArgumentParser) -> None:
    """Write the models between two, or the two with their features swapped."""
    add = parser.add_argument
    add("inputs", type=Path, nargs=2, metavar="FILE", help="the first and the last model")
    either = parser.add_mutually_exclusive_group().add_argument
    either(
        "--steps", type=_within(2, 1000), default=7, metavar="N", help="with both ends (default: 7)"
    )
    either("--swap", action="store_true", help="give each one's primitives the other's features")
    _add_outputs(parser, "here")
    _add_weights(parser)


def _generate(parser: argparse.ArgumentParser) -> None:
    """Write new models, or new features on the primitives of one."""
    add = parser.add_argument
    add("--count", type=_within(1, 10**5), default=8, metavar="N", help="(default: 8)")
    add("--like", type=Path, metavar="FILE", help="the model whose primitives are kept")
    _add_outputs(parser, "here")
    _add_weights(parser)


def _parser() -> argparse.ArgumentParser:
    summary = "Brep2Seq: from a B-rep back to an editable construction sequence."
    parser = _Parser("absconv-brep2seq", description=summary, allow_abbrev=False)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for fill in (_prepare, _train, _evaluate, _reconstruct, _recognize, _interpolate, _generate):
        about = fill.__doc__
        own = commands.add_parser(
            fill.__name__[1:], help=about, description=about, allow_abbrev=False
        )
        fill(own)
        own.add_argument("-q", "--quiet", action="store_true", help="print no warnings or progress")
    return parser


def say(message: object) -> None:
    print(f"absconv-brep2seq: {' '.join(str(message).splitlines())}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="surrogateescape")  # a file's name need not be UTF-8
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        given = _parser().parse_args(arguments)
        from .brep2seq.commands import run

        return run(given)
    except KeyboardInterrupt:
        say("interrupted")
        return 128 + signal.SIGINT
    except (Error, ImportError, OSError) as error:
        say(error)
        return 2 if isinstance(error, UsageError) else 1
    finally:
        signal.signal(signal.SIGTERM, earlier)
