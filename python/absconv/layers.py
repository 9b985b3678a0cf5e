"""Point clouds and meshes as NumPy arrays. These view the library's memory, and keep it alive."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _structs as c
from . import plugins
from ._library import lib
from ._memory import Owned, Reals, cached_property, view, view_values
from ._snapshot import OwnedModel
from .errors import Error
from .plugins import PathLike

Indices = NDArray[np.int32]
Arrays = dict[str, NDArray[Any]]


class Writable:
    """What can go to a writer. Each holds a whole model."""

    def __init__(self, handle: Owned) -> None:
        if not isinstance(handle, OwnedModel):
            raise TypeError(f"a {type(self).__name__} comes from absconv.load() and its methods")
        self._handle: Owned = handle

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._handle,)

    def save(
        self, path: PathLike, format: str | None = None, *, strict: bool = False, **options: object
    ) -> None:
        """Replaces the file, whole or not at all. The format is by default its extension, and the
        keywords are the writer's options."""
        plugins.write(self._handle, path, format, options, strict)

    def picture(self, **options: object) -> bytes:
        """A PNG file. The keywords are the options of the writer `png`."""
        with tempfile.TemporaryDirectory() as folder:
            self.save(path := Path(folder, "picture.png"), "png", strict=False, **options)
            return path.read_bytes()

    def _repr_png_(self) -> bytes | None:
        """For Jupyter, which shows the text if there is no picture."""
        try:
            return self.picture()
        except Error:
            return None


class Named(Writable, Mapping[str, NDArray[Any]]):
    """Arrays by name, as items and as attributes."""

    __eq__, __hash__ = object.__eq__, object.__hash__

    _noun: str
    _option: str  # that asks for further arrays

    @cached_property
    def _arrays(self) -> Arrays:
        raise NotImplementedError

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._arrays[name]

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._arrays:
            raise AttributeError(
                f"the {self._noun} has no {name!r}, only {', '.join(self)}; see {self._option}"
            )
        return self._arrays[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        """The number of arrays, as for any mapping."""
        return len(self._arrays)


class Cloud(Named):
    """Columns with a row for each point, as `cloud["normals"]` or `cloud.normals`. The parts follow
    one another."""

    _noun, _option = "cloud", "with_="

    @cached_property
    def parts(self) -> list[Arrays]:
        """The columns of each part; none if it has no points."""
        return [
            {
                column.name.decode(): view_values(self._handle, column, cloud.count, writable=True)
                for column in cloud.columns
            }
            for cloud in (part.contents.cloud for part in self._handle.record.parts)
        ]

    @cached_property
    def _arrays(self) -> Arrays:
        first, *others = [part for part in self.parts if part] or [{}]
        if not others:
            return first
        return {name: np.concatenate([part[name] for part in (first, *others)]) for name in first}

    def __repr__(self) -> str:
        return f"<Cloud of {len(self['points'])} points: {', '.join(self)}>"


def _repeated(ids_and_spans: list[tuple[int, c.Record]]) -> NDArray[np.int64]:
    ids = np.array([id for id, _ in ids_and_spans], np.int64)
    return np.repeat(ids, np.array([span.count for _, span in ids_and_spans], np.int64))


class Mesh(Writable):
    """All parts and instances as one mesh, whose faces share their vertices along edges."""

    def __init__(self, handle: Owned) -> None:
        super().__init__(handle)
        parts = c.abs_range(0, len(handle.record.parts))
        self._flat = Owned(lib.abs_flat_mesh_new(handle, parts, True), lib.abs_flat_mesh_free)
        self.vertices: Reals = self._view("vertices", 3, np.float64)
        self.triangles: Indices = self._view("triangles", 3, np.int32)  # counter-clockwise
        self.tetrahedra: Indices = self._view("tetrahedra", 4, np.int32)  # after the filter `tet`

    def _view(self, name: str, width: int, dtype: type) -> NDArray[Any]:
        rows = getattr(self._flat.record, name)
        return view(self._flat, rows.items, (len(rows), width), dtype, writable=True)

    @cached_property
    def face_id(self) -> NDArray[np.int64]:
        """For each triangle."""
        return _repeated([(face.id, face.triangles) for face in self._flat.record.faces])

    @cached_property
    def solid_id(self) -> NDArray[np.int64]:
        """For each tetrahedron."""
        return _repeated([(solid.id, solid.tetrahedra) for solid in self._flat.record.solids])

    def __repr__(self) -> str:
        filling = f", {len(self.tetrahedra)} tetrahedra" if len(self.tetrahedra) else ""
        return f"<Mesh of {len(self.vertices)} vertices, {len(self.triangles)} triangles{filling}>"
