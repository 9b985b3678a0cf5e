"""Graphs of faces and edges as NumPy arrays, and for PyTorch Geometric."""

from __future__ import annotations

from ctypes import byref, pointer
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _structs as c
from ._library import lib
from ._memory import Owned, allocated, cached_property, view_feature
from .errors import Error
from .layers import Arrays, Named

if TYPE_CHECKING:
    import torch
    from torch_geometric.data import Data


def _arrays_of(owner: Owned, graph: c.Record) -> Arrays:
    return {each.name.decode(): view_feature(owner, graph, each) for each in graph.features}


def _from_the_other_side(grids: NDArray[Any]) -> NDArray[Any]:
    """Edges run backwards, so left and right change places."""
    points, tangents, left, right = np.split(grids[:, ::-1], 4, axis=2)
    return np.concatenate([points, -tangents, right, left], axis=2)


def _directed(arrays: Arrays) -> Arrays:
    """The edges as they are, and then those between two faces once more, backwards."""
    ends, grids = arrays["edge_faces"], arrays["edge_grid"]
    ends = np.where(ends < 0, ends[:, :1], ends)
    back = np.flatnonzero(ends[:, 0] != ends[:, 1])
    return {
        name: np.concatenate([values, values[back]])
        for name, values in arrays.items()
        if name.startswith("edge_") and name not in ("edge_faces", "edge_grid")
    } | {
        "edge_index": np.concatenate([ends, ends[back, ::-1]]).T.copy(),
        "edge_attr": np.concatenate([grids, _from_the_other_side(grids[back])]),
    }


class Graph(Named):
    """Arrays with a row for each face, edge or pair of faces, as `graph["face_grid"]` or
    `graph.face_grid`. The parts follow one another."""

    _noun, _option = "graph", "pairs="

    @property
    def _graphs(self) -> list[c.Record]:
        return [part.contents.graph for part in self._handle.record.parts]

    @cached_property
    def parts(self) -> list[Arrays]:
        """The arrays of each part, whose rows count from 0; none if it has no faces."""
        return [_arrays_of(self._handle, graph) for graph in self._graphs]

    @cached_property
    def _arrays(self) -> Arrays:
        first, *others = [part for part in self.parts if part] or [{}]
        if not others:
            return first
        parts = c.abs_range(0, len(self.parts))
        if not lib.abs_graphs_can_join(self._handle, parts):
            raise Error("the parts have too many faces for one array of pairs; use graph.parts")
        joined = Owned(pointer(c.abs_graph()), lib.abs_graph_clear)
        allocated(lib.abs_graphs_join(self._handle, parts, byref(joined.record)))
        return _arrays_of(joined, joined.record)

    @cached_property
    def names(self) -> dict[str, list[str]]:
        """What the channels of each grid stand for, and the codes of types and of convexity."""
        return {
            feature.name.decode(): feature.labels.decode().split("|")
            for graph in self._graphs
            for feature in graph.features
            if feature.labels
        }

    def to_pyg(self, dtype: torch.dtype | None = None) -> Data:
        """`x` has the grids of the faces, and `edge_attr` those of `edge_index`, which goes both
        ways. Pairs are flattened to one axis, so that graphs can be batched. Reals are float32
        unless `dtype` says otherwise. It shares no memory with the graph."""
        try:
            import torch
            from torch_geometric.data import Data
        except ImportError as error:
            raise ImportError(
                "to_pyg needs PyTorch Geometric; install absconv with its extra [pyg]"
            ) from error

        arrays = {
            name: values.reshape(-1, *values.shape[2:]) if name.startswith("pair_") else values
            for name, values in self.items()
            if not name.startswith("edge_")
        } | _directed(self._arrays)
        arrays["x"] = arrays.pop("face_grid")
        real = dtype or torch.float32
        tensors = {
            name: torch.tensor(values, dtype=real if values.dtype.kind == "f" else None)
            for name, values in arrays.items()
        }
        return Data(**tensors)

    def __repr__(self) -> str:
        faces = sum(graph.face_count for graph in self._graphs)
        edges = sum(graph.edge_count for graph in self._graphs)
        names = next((part for part in self.parts if part), {})
        return f"<Graph of {faces} faces, {edges} edges: {', '.join(names)}>"
