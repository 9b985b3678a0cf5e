"""A model as plain Python values, for pickle. Members go by name, and the arrays' items by their
bytes, whose layout the C ABI fixes. So a later release can add members and still read these."""

from __future__ import annotations

import ctypes
import sys
from ctypes import byref, sizeof
from typing import Any

import numpy as np

from . import _structs as c
from ._library import lib
from ._memory import Owned, allocated, view_feature, view_values
from .errors import Error

VERSION = 1
LAYOUT = (sys.byteorder, ctypes.alignment(ctypes.c_double))

State = dict[str, Any]

# The members that own further memory. All others of a record are plain.
NESTED = {"name", "parts", "properties", "warnings", "bodies", "nodes", "attributes"}
NESTED |= {"cloud", "graph", "reader", "declined"}


class OwnedModel(Owned):
    """All that views a model shares this object, so a pickle holds the model once."""

    def __init__(self, pointer: Any) -> None:
        super().__init__(pointer, lib.abs_model_free)

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (capture(self),)


def _plain_fields(record: c.Record) -> list[str]:
    return [name for name, _ in record._fields_ if name not in NESTED]


def _capture_plain(record: c.Record) -> State:
    state: State = {}
    for name in _plain_fields(record):
        value = getattr(record, name)
        if isinstance(value, c.Array):
            state[name] = _bytes_of(value)
        elif isinstance(value, c.abs_mesh):
            state[name] = _capture_plain(value)
        else:
            state[name] = value if isinstance(value, int) else bytes(value)
    return state


def _bytes_of(items: c.Array) -> bytes:
    if not items:
        return b""
    return bytes((items.item * len(items)).from_address(ctypes.addressof(items.items.contents)))


def _restore_plain(record: c.Record, state: State) -> None:
    for name in _plain_fields(record):
        if name not in state:
            continue
        member, value = getattr(record, name), state[name]
        if isinstance(member, c.Array):
            size = sizeof(member.item)
            allocated(lib.abs_array_extend(byref(member), size, bytes(value), len(value) // size))
        elif isinstance(member, c.abs_mesh):
            _restore_plain(member, value)
        else:
            is_number = isinstance(member, int)
            setattr(record, name, value if is_number else type(member).from_buffer_copy(value))


def _capture_values(record: c.Record, rows: int) -> State:
    values = view_values(None, record, rows)
    kept = values.ravel().tolist() if record.type == c.TEXT else values.tobytes()
    return {"name": record.name, "type": record.type, "width": record.width, "values": kept}


def _allocate_text(text: bytes) -> int:
    """A copy for the model to own."""
    size = len(text) + 1
    return ctypes.memmove(allocated(lib.abs_allocate(size)), text + b"\0", size)


def _restore_values(address: int | None, state: State, rows: int) -> None:
    count, values = rows * state["width"], state["values"]
    size = 1 if state["type"] == c.TEXT else np.dtype(c.VALUE_TYPES[state["type"]]).itemsize
    if not address or len(values) != count * size:
        raise Error(f"the pickled model is damaged: {state['name']!r} does not fit")
    if state["type"] != c.TEXT:
        ctypes.memmove(address, bytes(values), len(values))
        return
    texts = (ctypes.c_void_p * count).from_address(address)
    for i, value in enumerate(values):
        if value is not None:
            texts[i] = _allocate_text(value.encode())


def _capture_body(body: c.Record) -> State:
    attributes = [_capture_values(a, a.rows) | {"entity": a.entity} for a in body.attributes]
    return _capture_plain(body) | {"name": body.name, "attributes": attributes}


def _restore_body(part: c.Record, state: State) -> None:
    body = allocated(lib.abs_part_add_body(byref(part), state["name"])).contents
    _restore_plain(body, state)
    for each in state["attributes"]:
        rows = len(getattr(body, c.ENTITIES[each["entity"]]))
        details = each["entity"], bytes(each["name"]), each["type"], each["width"]
        _restore_values(lib.abs_body_attribute(body, *details), each, rows)


def _capture_graph(graph: c.Record) -> State:
    features = [
        {name: getattr(each, name) for name in ("name", "rows", "type", "target", "labels")}
        | {"shape": tuple(each.shape), "values": view_feature(None, graph, each).tobytes()}
        for each in graph.features
    ]
    return {"faces": graph.face_count, "edges": graph.edge_count, "features": features}


def _restore_graph(graph: c.Record, state: State) -> None:
    graph.face_count, graph.edge_count = state["faces"], state["edges"]
    for each in state["features"]:
        layout = c.abs_feature(**each | {"name": bytes(each["name"]), "values": None})
        layout.values, values = lib.abs_graph_add(byref(graph), byref(layout)), each["values"]
        if not layout.values or view_feature(None, graph, layout).nbytes != len(values):
            raise Error(f"the pickled model is damaged: {each['name']!r} does not fit")
        ctypes.memmove(layout.values, bytes(values), len(values))


def _capture_part(part: c.Record) -> State:
    return _capture_plain(part) | {
        "name": part.name,
        "bodies": [_capture_body(body.contents) for body in part.bodies],
        "nodes": [(n.parent, n.product, n.occurrence, bytes(n.placement)) for n in part.nodes],
        "points": part.cloud.count,
        "columns": [_capture_values(column, part.cloud.count) for column in part.cloud.columns],
        "graph": _capture_graph(part.graph),
    }


def _restore_part(model: Owned, state: State) -> None:
    part = allocated(lib.abs_model_add_part(model, state["name"])).contents
    _restore_plain(part, state)
    for body in state["bodies"]:
        _restore_body(part, body)
    for *details, placement in state["nodes"]:
        node = allocated(lib.abs_part_add_node(byref(part), *details)).contents
        node.placement = c.abs_transform.from_buffer_copy(placement)
    part.cloud.count = state["points"]
    for each in state["columns"]:
        details = [bytes(each["name"]), each["type"], each["width"]]
        _restore_values(lib.abs_cloud_add(byref(part.cloud), *details), each, part.cloud.count)
    if "graph" in state:
        _restore_graph(part.graph, state["graph"])


def capture(model: Owned) -> State:
    record = model.record
    return _capture_plain(record) | {
        "version": VERSION,
        "layout": LAYOUT,
        "parts": [_capture_part(part.contents) for part in record.parts],
        "properties": [(each.key, each.value) for each in record.properties],
        "warnings": list(record.warnings),
        "reader": record.reader,
        "declined": record.declined,
    }


def restore(state: State) -> Owned:
    """Stored pickles name this function, so it must stay where it is."""
    if state["version"] > VERSION:
        raise Error("the model was pickled by a later release of absconv; upgrade")
    if state["layout"] != LAYOUT:
        raise Error("the model was pickled on another kind of processor; save it as HDF5 there")
    model = OwnedModel(lib.abs_model_new())
    _restore_plain(model.record, state)
    for part in state["parts"]:
        _restore_part(model, part)
    for key, value in state["properties"]:
        allocated(lib.abs_model_set_property(model, bytes(key), bytes(value)))
    for warning in state["warnings"]:
        allocated(lib.abs_strings_add(byref(model.record.warnings), bytes(warning)))
    for name in ("reader", "declined"):
        if state.get(name):
            setattr(model.record, name, _allocate_text(bytes(state[name])))
    found = c.abs_validation()
    if not lib.abs_validate(model, byref(found)):
        raise Error(f"the pickled model is damaged: {found.fault.decode()}")
    return model
