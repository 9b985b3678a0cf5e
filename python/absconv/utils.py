"""Reading parts and meshes, as the paper and abs-hdf5 do. Any file that absconv reads will do."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _structs as c
from ._library import lib
from ._memory import Reals, view
from ._placement import Placement
from .errors import Error
from .model import load, load_without_mesh
from .plugins import PathLike
from .topology import Part

# "points", (n, 3), and "triangle", (m, 3). None for a face without a mesh.
FaceMesh = dict[str, NDArray[Any]] | None


def read_parts(file_path: PathLike) -> list[Part]:
    """Of an HDF5 file, it reads what abs-hdf5 does. `load(path).parts` has names and colours."""
    model = load_without_mesh(file_path, extras=False)
    if not lib.abs_model_layers(model._handle) & c.BREP:
        raise Error(f"{os.fsdecode(file_path)}: has no B-rep, as a STEP file has; use load()")
    return model.parts


def _face_meshes(placement: Placement) -> Iterator[FaceMesh]:
    owner, mesh = placement.owner, placement.body.mesh
    records = view(owner, mesh.points.items, (len(mesh.points),), np.dtype(c.abs_mesh_point).str)
    positions = records.view(np.float64).reshape(len(records), records.itemsize // 8)[:, :3]
    triangles = view(owner, mesh.triangles.items, (len(mesh.triangles), 3), np.int32)
    for face in range(len(placement.body.faces)):
        patch = mesh.patches[face] if mesh.patches else c.abs_patch()
        points, own = patch.points, patch.triangles
        found = {
            "points": positions[points.first : points.first + points.count].copy(),
            "triangle": triangles[own.first : own.first + own.count].astype(np.int64),
        }
        yield found if own.count else None


def read_meshes(file_path: PathLike) -> list[list[FaceMesh]]:
    """For each part, the mesh of each face. A file that has none is meshed."""
    model = load(file_path)
    has_mesh = lib.abs_model_layers(model._handle) & c.MESH
    if not has_mesh and model.counts["faces"]:
        model = model.filter("mesh")
    return [
        [mesh for placement in assembly.placements for mesh in _face_meshes(placement)]
        for assembly in model._assemblies
    ]


def get_mesh(meshes: Iterable[Iterable[FaceMesh]]) -> tuple[Reals, NDArray[np.int64]]:
    """The vertices and triangles of all. Each face has vertices of its own; `Model.mesh()` shares
    them."""
    vertices, triangles, count = [np.empty((0, 3))], [np.empty((0, 3), np.int64)], 0
    for face in (face for part in meshes for face in part if face is not None):
        vertices.append(np.reshape(face["points"], (-1, 3)))
        triangles.append(np.asarray(face["triangle"], np.int64).reshape(-1, 3) + count)
        count += len(vertices[-1])
    return np.concatenate(vertices), np.concatenate(triangles)


def get_mesh_per_part(
    meshes: Iterable[Iterable[FaceMesh]],
) -> tuple[list[NDArray[np.float32]], list[NDArray[np.int32]]]:
    joined = [get_mesh([part]) for part in meshes]
    return [v.astype(np.float32) for v, _ in joined], [t.astype(np.int32) for _, t in joined]
