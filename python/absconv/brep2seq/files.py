"""Files of arrays with a JSON header, as safetensors: reading one runs no code."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import torch
from safetensors import SafetensorError, safe_open
from safetensors.torch import save

from ..errors import Error, NotFoundError

Tensors = dict[str, torch.Tensor]
Header = dict[str, Any]

SUFFIX = ".safetensors"
VERSION = 1
KEY = "absconv.brep2seq"


def write_bytes(path: Path, content: bytes) -> None:
    """The file is the old one or the whole new one, also after a loss of power."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with open(partial, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write(path: Path, kind: str, tensors: Mapping[str, torch.Tensor], header: Header) -> None:
    plain = {name: tensor.detach().cpu().contiguous() for name, tensor in tensors.items()}
    text = json.dumps({"kind": kind, "version": VERSION} | header)
    write_bytes(path, save(plain, {KEY: text}))


def read(path: Path, kind: str) -> tuple[Tensors, Header]:
    """The tensors are mapped, so they take memory only as they are used."""
    if not path.is_file():
        raise NotFoundError(f"{path}: there is no such file")
    try:
        with safe_open(path, "pt") as file:  # type: ignore[no-untyped-call, unused-ignore]
            header = json.loads((file.metadata() or {}).get(KEY, "{}"))
            names = file.keys()
            tensors = {name: file.get_tensor(name) for name in names}
    except (SafetensorError, ValueError):
        raise Error(f"{path}: it is damaged, or no safetensors file") from None
    if not isinstance(header, dict) or header.get("kind") != kind:
        raise Error(f"{path}: it has no {kind} of absconv-brep2seq")
    if header.get("version") != VERSION:
        raise Error(f"{path}: it has the format {header.get('version')}; update absconv")
    return tensors, header
