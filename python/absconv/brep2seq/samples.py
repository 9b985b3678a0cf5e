"""A model as the arrays that the networks take. The first word of a name says what has a row."""

from __future__ import annotations

import numpy as np

from ..errors import Error
from ..graphs import Graph
from ..model import Model
from ..sequences import sequence_of
from . import measures, tokens
from .presets import Settings
from .tokens import Array

Sample = dict[str, Array]

MOST_FACES = 512
POINTS = 1024

# How many values each embedding has. Larger ones count as the last.
SURFACE_TYPES, AREAS, DEGREES, DISTANCES, CURVE_TYPES, CONVEXITIES = 6, 256, 64, 17, 5, 8
LARGEST_AREA = 24


def as_one_part(model: Model) -> Model:
    return model.filter("merge") if model.counts["parts"] > 1 else model


def normalized(model: Model) -> Model:
    """One part in the cube from -1 to 1, where the networks work."""
    return as_one_part(model).normalize(size=2)


def kind_of(name: str) -> str:
    return name.partition("_")[0]


def _faces(graph: Graph) -> Sample:
    codes = [
        np.minimum(graph.face_type, SURFACE_TYPES - 1),
        np.clip(graph.face_area / LARGEST_AREA * AREAS, 0, AREAS - 1),
        np.minimum(graph.face_neighbors, DEGREES - 1),
    ]
    return {
        "face_grid": graph.face_grid.astype(np.float16),
        "face_codes": np.stack(codes, 1).astype(np.int16),
    }


def _edges(graph: Graph) -> Sample:
    ends = graph.edge_faces
    return {
        "edge_grid": graph.edge_grid.astype(np.float16),
        "edge_codes": np.stack([graph.edge_type, graph.edge_convexity], 1).astype(np.int16),
        "edge_length": graph.edge_length.astype(np.float16),
        "edge_faces": np.where(ends < 0, ends[:, :1], ends).astype(np.int16),
    }


def _pairs(graph: Graph) -> Sample:
    distances = graph.pair_distance.reshape(-1)
    distances = np.where(distances < 0, DISTANCES - 1, np.minimum(distances, DISTANCES - 2))
    return {
        "pair_distance": distances.astype(np.int8),
        "pair_path": graph.pair_path.reshape(len(distances), -1).astype(np.int16),
        "pair_shape": (graph.pair_d2 + graph.pair_a3)
        .reshape(len(distances), -1)
        .astype(np.float16),
    }


def _measured(graph: Graph) -> Sample:
    boxes, normals = measures.face_boxes(graph), measures.mean_normals(graph)
    return {
        "face_box": boxes.astype(np.float32),
        "face_normal": normals.astype(np.float16),
        "face_area": np.abs(graph.face_area).astype(np.float32),
        "face_measures": measures.face_measures(graph, boxes).astype(np.float16),
        "pair_relations": measures.relations(graph, boxes, normals).astype(np.float16),
    }


def describe(model: Model, settings: Settings) -> Sample:
    """Of a normalized model."""
    faces, edges = model.counts["faces"], model.counts["edges"]
    if faces > MOST_FACES:
        raise Error(f"it has {faces:,} faces, and the network takes at most {MOST_FACES}")
    if faces == 0:
        raise Error("it has no faces")
    graph = model.graph(pairs=True, threads=1, **settings.graph_options)
    if len(graph.edge_id) > np.iinfo(np.int16).max:
        raise Error(f"it has {edges:,} edges, and the network takes at most 32,767")
    return _faces(graph) | _edges(graph) | _pairs(graph) | _measured(graph)


def labels(model: Model) -> Sample:
    """Of a model that was built from a sequence."""
    types, levels = tokens.to_arrays(sequence_of(model))
    makers = model.attribute("faces", "operation_index").reshape(-1)
    if set(makers) != set(range(len(types))):
        raise Error("one of its operations has no face")
    boxes = np.zeros((len(types), 2, 3), np.float32)
    for i in np.flatnonzero(types < tokens.FIRST_FEATURE):
        boxes[i] = tokens.primitive_box(types[i], levels[i])
    return {
        "operation_type": types,
        "operation_levels": levels,
        "operation_box": boxes,
        "face_operation": makers.astype(np.int16),
    }


def points_of(model: Model) -> Array:
    """From its surface; or from its cloud, whose points repeat if it has too few."""
    if model.counts["faces"] or not _has_cloud(model):
        return model.sample(POINTS, threads=1, shuffle=True)["points"].astype(np.float32)
    points = model.cloud["points"]
    chosen = np.resize(np.random.default_rng(0).permutation(len(points)), POINTS)
    return np.asarray(points[chosen], np.float32)


def _has_cloud(model: Model) -> bool:
    try:
        return len(model.cloud["points"]) > 0
    except Error:
        return False
