"""What the decoder of face groups knows of faces beyond the paper's inputs: their boxes, and how
they lie to one another. A network would take most of a short training to work these out."""

from __future__ import annotations

import numpy as np

from ..graphs import Graph
from .tokens import Array

FACE_MEASURES, RELATIONS = 24, 10
NEAR = 0.01  # about a level
JOINTS = 3  # convex, concave and smooth, the first classes of edges


def _near(distances: Array) -> Array:
    return np.asarray(np.exp(-np.abs(distances) / NEAR))


def face_boxes(graph: Graph) -> Array:
    """Around the points of each face's edges, and those of its grid that are on it."""
    grids = graph.face_grid.reshape(len(graph.face_id), -1, 7)
    on_face = grids[..., 6:] > 0
    ends = []
    for sign in (-1, 1):
        reach = np.where(on_face, sign * grids[..., :3], -np.inf).max(1)
        for faces in graph.edge_faces.T:
            own = faces >= 0
            np.maximum.at(reach, faces[own], (sign * graph.edge_grid[own, :, :3]).max(1))
        ends.append(sign * np.where(np.isfinite(reach), reach, (sign * grids[..., :3]).max(1)))
    return np.stack(ends, 1)


def mean_normals(graph: Graph) -> Array:
    """The mean of each face's normals, and that of their magnitudes. Trimmed points count only if
    the grid misses the face."""
    grids = graph.face_grid.reshape(len(graph.face_id), -1, 7)
    weights = grids[..., 6:] + 1e-3
    both = np.concatenate([grids[..., 3:6], np.abs(grids[..., 3:6])], 2)
    return np.asarray((both * weights).sum(1) / weights.sum(1))


def _joints(graph: Graph, values: Array) -> Array:
    """For each two faces and each class of edge between them, the sum of the edges' values."""
    count = len(graph.face_id)
    sums = np.zeros((count, count, JOINTS))
    own = (graph.edge_convexity < JOINTS) & (graph.edge_faces >= 0).all(1)
    left, right = graph.edge_faces[own].T
    np.add.at(sums, (left, right, graph.edge_convexity[own]), values[own])
    return sums + sums.transpose(1, 0, 2)


def face_measures(graph: Graph, boxes: Array) -> Array:
    sizes, area = boxes[:, 1] - boxes[:, 0], graph.face_area[:, None]
    counts = _joints(graph, np.ones(len(graph.edge_id))).sum(1)
    lengths = _joints(graph, graph.edge_length).sum(1)
    sides = np.linalg.norm(sizes * np.roll(sizes, 1, 1), axis=1, keepdims=True)
    columns = [
        boxes.reshape(-1, 6),
        sizes,
        np.log(sizes + NEAR) / 2 + 1,
        _near(sizes),
        np.log(np.abs(area) + NEAR**2) / 3 + 1,
        np.clip(area / (sides + NEAR**2), 0, 3),
        np.log1p(counts),
        lengths / (lengths.sum(1, keepdims=True) + 1e-9),
        _near(1 - np.abs(boxes).max((1, 2)))[:, None],
    ]
    return np.concatenate(columns, 1)


def relations(graph: Graph, boxes: Array, normals: Array) -> Array:
    """For each two faces. None depends on which axis is which."""
    low, high = boxes[:, 0], boxes[:, 1]
    same_low, same_high = _near(low[:, None] - low), _near(high[:, None] - high)
    gaps = np.maximum(low[:, None] - high, low - high[:, None])
    is_flat = _near(high - low)
    cosines = normals[:, :3] @ normals[:, :3].T
    columns = [
        (same_low * same_high * (1 - is_flat)).sum(2),
        (same_low * same_high * is_flat).sum(2),
        (same_low + same_high).sum(2) / 2,
        _near(gaps).sum(2),
        np.tanh(4 * gaps.max(2)),
        cosines,
        np.abs(cosines),
    ]
    joined = _joints(graph, np.ones(len(graph.edge_id))) > 0
    return np.concatenate([np.stack(columns, 2), joined], 2).reshape(-1, RELATIONS)
