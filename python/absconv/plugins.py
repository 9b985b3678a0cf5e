"""Running the plugins' stages, with keywords for their options."""

from __future__ import annotations

import ctypes
import itertools
import operator
import os
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from types import FrameType

import numpy as np

from . import _structs as c
from ._library import Model, lib
from ._memory import Owned
from ._snapshot import OwnedModel
from .errors import DeclinedError, Error, ModelWarning, NotFoundError, UsageError

PathLike = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Options = Mapping[str, object]

FAILED, MISUSED = 1, 2
SHARES_EXTENSION = 4
MAX_THREADS, HEAD_SIZE, LARGEST_SEED = 256, 16384, 10**15


@dataclass(frozen=True)
class Option:
    default: str
    choices: tuple[str, ...]
    help: str


@dataclass(frozen=True)
class Stage:
    kind: str  # "reader", "filter", "writer" or "unpacker"
    name: str
    summary: str
    extensions: tuple[str, ...]
    options: dict[str, Option]
    shares_extension: bool  # with files of other kinds
    plugin: str = ""  # f"{plugin}/{name}" asks for this stage alone


# Contexts that have found their plugins already, by the search path that they had.
_idle: dict[str | None, list[Owned]] = defaultdict(list)


@contextmanager
def _borrowed(max_size: int | None) -> Iterator[Owned]:
    """No two calls share one at a time. One with a limit of its own is not kept."""
    idle = _idle[os.environ.get("ABSCONV_PLUGIN_PATH")] if max_size is None else []
    try:
        context = idle.pop()
    except IndexError:
        context = Owned(lib.abs_context_new(), lib.abs_context_free)
    if max_size is not None:
        lib.abs_context_set_max_input_size(context, max_size)
    try:
        yield context
    finally:
        idle.append(context)


def _words(listed: bytes | None) -> tuple[str, ...]:
    return tuple(listed.decode().split("|")) if listed else ()


def _describe(stage: c.Record) -> Stage:
    rows = (stage.options[i] for i in (itertools.count() if stage.options else ()))
    options = {
        row.name.decode(): Option(row.fallback.decode(), _words(row.choices), row.help.decode())
        for row in itertools.takewhile(lambda row: row.name, rows)
    }
    kind = lib.abs_stage_kind_name(stage.kind).decode()
    name, summary = stage.name.decode(), stage.summary.decode()
    shares_extension = bool(stage.flags & SHARES_EXTENSION)
    plugin = lib.abs_stage_plugin(ctypes.byref(stage)).decode()
    return Stage(kind, name, summary, _words(stage.extensions), options, shares_extension, plugin)


def stages() -> list[Stage]:
    """The installed readers, filters, writers and unpackers, with their options."""
    with _context() as context:
        found = (lib.abs_stage_at(context, i) for i in itertools.count())
        return [_describe(stage.contents) for stage in itertools.takewhile(bool, found)]


def _spell(key: str, value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    is_set = isinstance(value, list | tuple | set | frozenset)
    spelt = str(value)
    if is_set and isinstance(value, Iterable):
        spelt = "+".join(map(str, value)) or "none"
    if "," in spelt:
        raise UsageError(f"{key} cannot be {spelt!r}, which has a comma")
    return spelt


def spec_of(name: str, options: Options) -> str:
    """As on the command line. A key may end with "_", as `with_` must; None is the default."""
    given = [f"{k.rstrip('_')}={_spell(k, v)}" for k, v in options.items() if v is not None]
    return f"{name}{',' if ':' in name else ':'}{','.join(given)}" if given else name


def _encode(text: PathLike) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise UsageError(f"{text!r} has a null character")
    return encoded


def _encode_path(path: PathLike) -> bytes:
    """The library would take "-" for standard input or output."""
    encoded = _encode(path)
    return b"./-" if encoded == b"-" else encoded


def warn(message: str) -> None:
    """At the user's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("absconv.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)


@contextmanager
def _context(
    known: Iterable[bytes] = (), threads: int = 0, strict: bool = False, max_size: int | None = None
) -> Iterator[Owned]:
    """For one call. It passes on the warnings that are not `known`."""
    if not 0 <= operator.index(threads) <= MAX_THREADS:
        raise UsageError(f"threads must be from 0 to {MAX_THREADS}, not {threads}")
    raised, old = c.strings(), set(known)
    with _borrowed(max_size) as context:
        lib.abs_context_set_threads(context, threads)
        lib.abs_context_set_strict(context, bool(strict))
        lib.abs_context_set_log(context, lib.abs_collect_warnings, ctypes.byref(raised))
        try:
            yield context
            fresh = [message for message in raised if message not in old]
        finally:
            lib.abs_context_set_log(context, None, None)
            lib.abs_strings_clear(ctypes.byref(raised))
    for message in fresh:
        warn(message.decode(errors="replace"))


def _check(context: Owned, status: int, failure: type[Error] = Error) -> None:
    if status:
        message = lib.abs_context_error(context).decode(errors="replace")
        raise (UsageError if status == MISUSED else failure)(message)


def _reader_for(path: PathLike) -> str | None:
    """By the file's start, else by its name."""
    encoded, head = _encode_path(path), b""
    if os.path.isfile(encoded):  # not a pipe, which can be read only once
        with suppress(OSError), open(encoded, "rb", buffering=0) as file:
            head = file.read(HEAD_SIZE)
    with _context() as context:
        stage = lib.abs_stage_for_content(context, head, len(head))
        stage = stage or lib.abs_stage_for_name(context, encoded)
        return c.text(stage.contents.name) if stage and stage.contents.kind == 0 else None


def read(
    path: PathLike, format: str | None, options: Options, strict: bool, max_size: int | None
) -> Owned:
    encoded, model = _encode_path(path), Model()
    exists = os.path.lexists(encoded)
    name = format or (_reader_for(path) if options else None)
    if options and exists and not name:
        raise UsageError(f"{os.fsdecode(path)}: its options need a format; give format=")
    if max_size is not None and not 0 < operator.index(max_size) < 2**62:
        raise UsageError(f"max_size must be a positive number of bytes, not {max_size}")
    with _context(strict=strict, max_size=max_size) as context:
        spec = _encode(spec_of(name, options)) if name else None
        status = lib.abs_read(context, spec, encoded, ctypes.byref(model))
        declined = lib.abs_context_declined(context) and not lib.abs_context_reader(context)
        _check(context, status, DeclinedError if declined else Error if exists else NotFoundError)
        return OwnedModel(model)


def copy(model: Owned, layers: int = c.ALL_LAYERS, parts: range | None = None) -> Owned:
    parts = range(len(model.record.parts)) if parts is None else parts
    return OwnedModel(lib.abs_model_copy(model, c.abs_range(parts.start, len(parts)), layers))


def apply(
    model: Owned, name: str, options: Options, threads: int = 0, strict: bool = False
) -> Owned:
    """Changes the model, so that must be a copy which nothing else has seen."""
    with _context(model.record.warnings, threads, strict) as context:
        _check(context, lib.abs_filter(context, _encode(spec_of(name, options)), model))
    return model


def write(model: Owned, path: PathLike, format: str | None, options: Options, strict: bool) -> None:
    encoded = _encode_path(path)
    name = format or os.fsdecode(os.path.splitext(encoded)[1][1:])
    if not name:
        raise UsageError(f"{os.fsdecode(path)} has no extension; give format=")
    with _context(model.record.warnings, strict=strict) as context:
        spec = _encode(spec_of(name, options))
        _check(context, lib.abs_write(context, spec, copy(model), encoded))
