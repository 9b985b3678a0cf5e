"""Loading and converting. Keywords are the options that `absconv --help NAME` lists for a stage."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from ctypes import byref
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _structs as c
from . import plugins
from ._library import lib
from ._memory import Owned, Reals, cached_property, view_values
from ._placement import Assembly
from .errors import Error, UsageError
from .graphs import Graph
from .layers import Cloud, Mesh, Writable
from .plugins import PathLike
from .topology import Edge, Face, Part, Solid, part_of


class Model(Writable):
    """The content of a file. It never changes, so threads can share it; filters make a new one."""

    def __repr__(self) -> str:
        counts = [(self.counts[name], name) for name in ("parts", "solids", "faces")]
        listed = ", ".join(f"{n} {name[:-1] if n == 1 else name}" for n, name in counts)
        return f"<Model of {listed}, in {self.unit}>"

    # --- Filters ---

    def filter(self, name: str, /, *, threads: int = 0, **options: object) -> Model:
        """Any filter. `threads` is the most to use, and 0 is one for each processor."""
        return Model(self._filtered(name, options, threads))

    def normalize(self, **options: object) -> Model:
        """Centred and scaled, by default to a box of side 1."""
        return Model(self._filtered("normalize", options))

    def sample(self, n: int | None = None, *, threads: int = 0, **options: object) -> Cloud:
        """`n` points on each part. `with_` names the columns, as in `["normal", "curvature"]`."""
        return Cloud(self._filtered("sample", {"n": n, **options}, threads, c.BREP))

    def mesh(self, *, threads: int = 0, **options: object) -> Mesh:
        """Without options, the mesh that the model has, if it has one. Else a new one."""
        if options or not lib.abs_model_layers(self._handle) & c.MESH:
            return Mesh(self._filtered("mesh", options, threads, c.BREP))
        handle = plugins.copy(self._handle, c.MESH | c.VOLUME)
        handle.record.latest_layers |= c.MESH
        return Mesh(handle)

    def graph(self, *, threads: int = 0, **options: object) -> Graph:
        """Without options, the graph that the model has, if it has one. Else a new one. `pairs`
        names the arrays of pairs, as in `["distance", "d2"]`; True is all of them."""
        if isinstance(pairs := options.get("pairs"), bool | np.bool_):
            options["pairs"] = "all" if pairs else "none"
        if options or not lib.abs_model_layers(self._handle) & c.GRAPH:
            return Graph(self._filtered("graph", options, threads, c.BREP))
        handle = plugins.copy(self._handle, c.GRAPH)
        handle.record.latest_layers = c.GRAPH
        return Graph(handle)

    @property
    def cloud(self) -> Cloud:
        """A copy of the points that were read or that a filter has made."""
        if not lib.abs_model_layers(self._handle) & c.POINTS:
            raise Error("the model has no points; call sample()")
        handle = plugins.copy(self._handle, c.POINTS)
        handle.record.latest_layers = c.POINTS
        return Cloud(handle)

    def _filtered(
        self, name: str, options: plugins.Options, threads: int = 0, layers: int = c.ALL_LAYERS
    ) -> Owned:
        return plugins.apply(plugins.copy(self._handle, layers), name, options, threads)

    # --- Entities. The ids of clouds, meshes and graphs count through these lists. ---

    @cached_property
    def _assemblies(self) -> list[Assembly]:
        return [Assembly(self._handle, i) for i in range(len(self._handle.record.parts))]

    @cached_property
    def parts(self) -> list[Part]:
        return [part_of(assembly) for assembly in self._assemblies]

    @cached_property
    def solids(self) -> list[Solid]:
        return [solid for part in self.parts for solid in part.solids]

    @cached_property
    def faces(self) -> list[Face]:
        return [face for part in self.parts for face in part.faces]

    @cached_property
    def edges(self) -> list[Edge]:
        return [edge for part in self.parts for edge in part.edges]

    def attribute(self, entities: str, name: str) -> NDArray[Any]:
        """A row for each id, as in `attribute("faces", "color")`; 0 or None where it is unknown."""
        if entities not in c.ENTITIES:
            raise UsageError(f"entities are {', '.join(c.ENTITIES)}; not {entities!r}")
        key = (c.ENTITIES.index(entities), name.encode())
        bodies = [at.original for assembly in self._assemblies for at in assembly.placements]
        records = [
            next((a for a in b.attributes if (a.entity, a.name) == key), None) for b in bodies
        ]
        known = [view_values(self._handle, a, a.rows) if a else None for a in records]
        like = next((values for values in known if values is not None), None)
        if like is None:
            raise KeyError(f"the {entities} have no attribute {name!r}")
        blank = np.full((1, *like.shape[1:]), None if like.dtype == object else 0, like.dtype)
        return np.concatenate(
            [
                blank.repeat(len(getattr(body, entities)), 0) if values is None else values
                for body, values in zip(bodies, known, strict=True)
            ]
        )

    # --- Facts. Every instance is counted. ---

    @property
    def counts(self) -> dict[str, int]:
        return {"parts": len(self._assemblies)} | {
            name: sum(assembly.count(entity) for assembly in self._assemblies)
            for entity, name in enumerate(c.ENTITIES)
        }

    @property
    def has_brep(self) -> bool:
        """Whether any body has one. False for a mesh or a cloud from a file."""
        placed = (at for assembly in self._assemblies for at in assembly.placements)
        return any(lib.abs_body_has_brep(byref(at.original)) for at in placed)

    @property
    def unit(self) -> str:
        return str(lib.abs_model_unit(self._handle).decode(errors="replace"))

    @property
    def properties(self) -> dict[str, str]:
        """Such as `source_format`, `source_unit` and `originating_system`."""
        pairs = self._handle.record.properties
        return {str(c.text(pair.key)): str(c.text(pair.value)) for pair in pairs}

    @property
    def reader(self) -> str | None:
        """The reader that made the model, such as "occt/step"."""
        return c.text(self._handle.record.reader)

    @property
    def declined(self) -> str | None:
        """Why an earlier reader passed the file on, if one did."""
        return c.text(self._handle.record.declined)

    @property
    def warnings(self) -> list[str]:
        """All that were raised since the CAD file was first read."""
        return [str(c.text(warning)) for warning in self._handle.record.warnings]

    @cached_property
    def _totals(self) -> c.Record:
        totals = c.abs_totals()
        for assembly in self._assemblies:
            lib.abs_totals_add(byref(totals), byref(assembly.survey.record.totals))
        return totals

    @property
    def bounds(self) -> Reals:
        """The lowest and the highest corner of the tight box."""
        return np.array(self._totals.bounds)

    @property
    def area(self) -> float:
        return float(self._totals.faces.size)

    @property
    def volume(self) -> float:
        return float(self._totals.solids.size)

    @property
    def centroid(self) -> Reals:
        """That of the solids, else of the faces, else of the edges."""
        return np.array(lib.abs_totals_centroid(byref(self._totals)).contents)


def load(
    path: PathLike,
    format: str | None = None,
    *,
    strict: bool = False,
    max_size: int | None = None,
    **options: object,
) -> Model:
    """Reads a file, by default in the format that its content has. A `format` such as "occt/step"
    asks one plugin alone. The keywords are the reader's options. `strict` makes warnings errors,
    and `max_size` is in bytes, after decompression."""
    return Model(plugins.read(path, format, options, strict, max_size))


def load_without_mesh(path: PathLike, extras: bool = True) -> Model:
    """For those who need only the exact geometry. A file that belies its name is read whole."""
    if os.fsdecode(path).endswith((".h5", ".hdf5")):
        with suppress(Error):
            return load(path, "h5", mesh=False, extras=extras)
    return load(path)


def find_models(folder: Path) -> list[Path]:
    """The files in and below a folder whose extension a reader knows, but for hidden ones."""
    known = {
        f".{name}"
        for stage in plugins.stages()
        if stage.kind == "reader" and not stage.shares_extension
        for name in stage.extensions
    }
    return sorted(
        path
        for path in folder.rglob("*")
        if Path(path.name.lower().removesuffix(".gz")).suffix in known
        and not any(name.startswith(".") for name in path.relative_to(folder).parts)
        and path.is_file()
    )


def convert(
    source: PathLike,
    target: PathLike,
    format: str | None = None,
    *,
    filters: str | Iterable[str] = (),
    strict: bool = False,
    **options: object,
) -> None:
    """Loads, filters and saves. Filters are spelt as on the command line, as in "sample:n=2048",
    and the keywords are the writer's options."""
    if os.path.exists(source) and os.path.exists(target) and os.path.samefile(source, target):
        raise UsageError(f"{os.fsdecode(target)} is the input; give the output another name")
    handle = plugins.read(source, None, {}, strict, None)
    for spec in [filters] if isinstance(filters, str) else filters:
        plugins.apply(handle, spec, {}, strict=strict)
    plugins.write(handle, target, format, options, strict)
