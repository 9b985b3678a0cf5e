"""libabs, with the signatures of the functions that are used. Each call releases the GIL."""

import ctypes
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_size_t, c_uint32, c_uint64
from ctypes import c_void_p as address
from pathlib import Path
from typing import Any

from . import _structs as c

NATIVE = Path(__file__).parent / "native"
PROGRAM = NATIVE / "bin/absconv"

Model, Body = POINTER(c.abs_model), POINTER(c.abs_body)

# The result, and then the parameters.
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "abs_version": (c_char_p,),
    "abs_allocate": (address, c_size_t),
    "abs_array_extend": (c_bool, address, c_size_t, address, c_size_t),
    "abs_strings_add": (c_bool, address, c_char_p),
    "abs_strings_clear": (None, address),
    "abs_context_new": (address,),
    "abs_context_free": (None, address),
    "abs_context_error": (c_char_p, address),
    "abs_context_reader": (c_char_p, address),
    "abs_context_declined": (c_char_p, address),
    "abs_context_set_log": (None, address, address, address),
    "abs_context_set_strict": (None, address, c_bool),
    "abs_context_set_threads": (None, address, c_uint32),
    "abs_context_set_max_input_size": (None, address, c_uint64),
    "abs_stage_at": (POINTER(c.abs_stage), address, c_size_t),
    "abs_stage_plugin": (c_char_p, address),
    "abs_stage_kind_name": (c_char_p, c_int),
    "abs_stage_for_name": (POINTER(c.abs_stage), address, c_char_p),
    "abs_stage_for_content": (POINTER(c.abs_stage), address, address, c_size_t),
    "abs_read": (c_int, address, c_char_p, c_char_p, POINTER(Model)),
    "abs_filter": (c_int, address, c_char_p, Model),
    "abs_write": (c_int, address, c_char_p, Model, c_char_p),
    "abs_validate": (c_bool, Model, address),
    "abs_model_new": (Model,),
    "abs_model_copy": (Model, Model, c.abs_range, c_uint32),
    "abs_model_free": (None, Model),
    "abs_model_layers": (c_uint32, Model),
    "abs_model_has_faces": (c_bool, Model),
    "abs_count_mesh_bodies": (c_uint64, Model, c.abs_range),
    "abs_model_unit": (c_char_p, Model),
    "abs_unit_size": (c_double, c_char_p),
    "abs_model_set_property": (c_bool, Model, c_char_p, c_char_p),
    "abs_model_add_part": (POINTER(c.abs_part), Model, c_char_p),
    "abs_part_add_body": (Body, address, c_char_p),
    "abs_part_add_instance": (address, address, c_uint32, address),
    "abs_part_add_node": (POINTER(c.abs_node), address, c_uint32, c_char_p, c_char_p),
    "abs_cloud_add": (address, address, c_char_p, c_int, c_uint32),
    "abs_graph_add": (address, address, address),
    "abs_graph_clear": (None, address),
    "abs_graphs_can_join": (c_bool, Model, c.abs_range),
    "abs_graphs_join": (c_bool, Model, c.abs_range, address),
    "abs_body_has_brep": (c_bool, Body),
    "abs_body_is_only_mesh": (c_bool, Body),
    "abs_body_copy": (Body, Body),
    "abs_body_free": (None, Body),
    "abs_body_place": (None, Body, address),
    "abs_body_attribute": (address, Body, c_int, c_char_p, c_int, c_uint32),
    "abs_transform_is_identity": (c_bool, address),
    "abs_flat_mesh_new": (POINTER(c.abs_flat_mesh), Model, c.abs_range, c_bool),
    "abs_flat_mesh_free": (None, address),
    "abs_operation_name": (c_char_p, c_int),
    "abs_argument_name": (c_char_p, c_int, c_uint32),
    "abs_curve_type_name": (c_char_p, c_int),
    "abs_surface_type_name": (c_char_p, c_int),
    "abs_surface_coefficients": (c_size_t, address, address),
    "abs_cone_apex": (None, address, address),
    "abs_curve_evaluator_new": (address, Body, address),
    "abs_curve_evaluator_free": (None, address),
    "abs_curve_evaluate": (None, address, address, c_size_t, address),
    "abs_surface_evaluator_new": (address, Body, address, c_bool),
    "abs_surface_evaluator_free": (None, address),
    "abs_surface_evaluate": (None, address, address, c_size_t, address),
    "abs_ruler_new": (address, address),
    "abs_ruler_free": (None, address),
    "abs_ruler_measure": (c.abs_measure, address),
    "abs_shape_new": (address, Body),
    "abs_shape_free": (None, address),
    "abs_shape_surface": (address, address, c_uint32),
    "abs_shape_region": (address, address, c_uint32),
    "abs_shape_navigator": (address, address),
    "abs_region_contains": (None, address, address, c_size_t, c_double, address),
    "abs_users": (c.abs_index_list, address, c_int, c_uint32),
    "abs_edge_faces": (c.abs_index_list, address, c_uint32),
    "abs_adjacent_faces": (c.abs_index_list, address, c_uint32),
    "abs_edge_degree": (c_uint32, address, c_uint32),
    "abs_edge_class_name": (c_char_p, c_int),
    "abs_survey_new": (POINTER(c.abs_survey), address, c_double, c_uint32),
    "abs_survey_free": (None, address),
    "abs_totals_add": (None, address, address),
    "abs_totals_centroid": (POINTER(c.vector), address),
}


def _load() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(NATIVE / "lib/libabs.so.0"))
    except OSError as error:
        raise ImportError(f"absconv lacks its C library; install it with pip: {error}") from error
    for name, (result, *parameters) in SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, parameters
    return library


lib = _load()
