/* The entity types that absconv tells apart, from ISO 10303-41, -42, -43 and -46. */
#ifndef COMMON_STEP_TYPES_H
#define COMMON_STEP_TYPES_H

#include <abs/base.h>

/* A complex instance counts as that one of its parts which stands last here, so supertypes come
 * before their subtypes. The types of a family stand together. */
/* clang-format off */
#define STEP_TYPES(X)                                                                              \
    X(REPRESENTATION_ITEM)                                                                         \
    /* Measures and units */                                                                       \
    X(PARAMETER_VALUE) X(MEASURE_WITH_UNIT) X(LENGTH_MEASURE_WITH_UNIT)                            \
    X(PLANE_ANGLE_MEASURE_WITH_UNIT) X(UNCERTAINTY_MEASURE_WITH_UNIT)                              \
    X(NAMED_UNIT) X(LENGTH_UNIT) X(PLANE_ANGLE_UNIT) X(SI_UNIT) X(CONVERSION_BASED_UNIT)           \
    X(GEOMETRIC_REPRESENTATION_CONTEXT) X(GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT)                     \
    X(GLOBAL_UNIT_ASSIGNED_CONTEXT)                                                                \
    /* Points and placements */                                                                    \
    X(CARTESIAN_POINT) X(POINT_ON_CURVE) X(POINT_ON_SURFACE) X(POINT_REPLICA)                      \
    X(DIRECTION) X(VECTOR) X(AXIS1_PLACEMENT) X(AXIS2_PLACEMENT_2D) X(AXIS2_PLACEMENT_3D)          \
    X(CARTESIAN_TRANSFORMATION_OPERATOR) X(CARTESIAN_TRANSFORMATION_OPERATOR_3D)                   \
    /* Curves */                                                                                   \
    X(LINE) X(CIRCLE) X(ELLIPSE) X(HYPERBOLA) X(PARABOLA) X(POLYLINE)                              \
    X(B_SPLINE_CURVE) X(RATIONAL_B_SPLINE_CURVE) X(B_SPLINE_CURVE_WITH_KNOTS) X(BEZIER_CURVE)      \
    X(UNIFORM_CURVE) X(QUASI_UNIFORM_CURVE)                                                        \
    X(TRIMMED_CURVE) X(OFFSET_CURVE_3D) X(CURVE_REPLICA) X(PCURVE) X(BOUNDED_PCURVE)               \
    X(SURFACE_CURVE) X(BOUNDED_SURFACE_CURVE) X(INTERSECTION_CURVE) X(SEAM_CURVE)                  \
    X(COMPOSITE_CURVE) X(COMPOSITE_CURVE_ON_SURFACE) X(BOUNDARY_CURVE) X(OUTER_BOUNDARY_CURVE)     \
    X(COMPOSITE_CURVE_SEGMENT) X(REPARAMETRISED_COMPOSITE_CURVE_SEGMENT)                           \
    /* Surfaces */                                                                                 \
    X(PLANE) X(CYLINDRICAL_SURFACE) X(CONICAL_SURFACE) X(SPHERICAL_SURFACE) X(TOROIDAL_SURFACE)    \
    X(DEGENERATE_TOROIDAL_SURFACE)                                                                 \
    X(B_SPLINE_SURFACE) X(RATIONAL_B_SPLINE_SURFACE) X(B_SPLINE_SURFACE_WITH_KNOTS)                \
    X(BEZIER_SURFACE) X(UNIFORM_SURFACE) X(QUASI_UNIFORM_SURFACE)                                  \
    X(SURFACE_OF_LINEAR_EXTRUSION) X(SURFACE_OF_REVOLUTION) X(OFFSET_SURFACE) X(SURFACE_REPLICA)   \
    X(RECTANGULAR_COMPOSITE_SURFACE) X(RECTANGULAR_TRIMMED_SURFACE) X(CURVE_BOUNDED_SURFACE)       \
    /* Topology */                                                                                 \
    X(VERTEX_POINT) X(EDGE_CURVE) X(SUBEDGE) X(ORIENTED_EDGE) X(SEAM_EDGE)                         \
    X(PATH) X(VERTEX_LOOP) X(POLY_LOOP) X(EDGE_LOOP) X(FACE_BOUND) X(FACE_OUTER_BOUND)             \
    X(FACE) X(FACE_SURFACE) X(ADVANCED_FACE) X(SUBFACE) X(ORIENTED_FACE)                           \
    X(CONNECTED_FACE_SET) X(OPEN_SHELL) X(CLOSED_SHELL) X(ORIENTED_OPEN_SHELL)                     \
    X(ORIENTED_CLOSED_SHELL) X(CONNECTED_EDGE_SET) X(VERTEX_SHELL) X(WIRE_SHELL)                   \
    /* Shapes */                                                                                   \
    X(MANIFOLD_SOLID_BREP) X(FACETED_BREP) X(BREP_WITH_VOIDS) X(SOLID_REPLICA)                     \
    X(SHELL_BASED_SURFACE_MODEL) X(FACE_BASED_SURFACE_MODEL) X(EDGE_BASED_WIREFRAME_MODEL)         \
    X(SHELL_BASED_WIREFRAME_MODEL) X(GEOMETRIC_SET) X(GEOMETRIC_CURVE_SET) X(MAPPED_ITEM)          \
    /* Tessellated shapes */                                                                       \
    X(COORDINATES_LIST) X(TRIANGULATED_FACE) X(COMPLEX_TRIANGULATED_FACE)                          \
    X(TRIANGULATED_SURFACE_SET) X(COMPLEX_TRIANGULATED_SURFACE_SET) X(TESSELLATED_SHELL)           \
    X(TESSELLATED_SOLID)                                                                           \
    /* Representations. SHAPE_REPRESENTATION also stands for each name not here that ends so. */   \
    X(REPRESENTATION) X(SHAPE_REPRESENTATION) X(TESSELLATED_SHAPE_REPRESENTATION)                  \
    X(CONSTRUCTIVE_GEOMETRY_REPRESENTATION) X(FEA_MODEL_2D) X(FEA_MODEL_3D)                        \
    X(REPRESENTATION_MAP) X(ITEM_DEFINED_TRANSFORMATION) X(REPRESENTATION_RELATIONSHIP)            \
    X(REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION) X(SHAPE_REPRESENTATION_RELATIONSHIP)        \
    /* Products */                                                                                 \
    X(PRODUCT) X(PRODUCT_DEFINITION) X(PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS)               \
    X(PRODUCT_DEFINITION_SHAPE) X(SHAPE_DEFINITION_REPRESENTATION)                                 \
    X(NEXT_ASSEMBLY_USAGE_OCCURRENCE) X(CONTEXT_DEPENDENT_SHAPE_REPRESENTATION)
/* clang-format on */

#define STEP_ENUMERATOR(name) STEP_##name,
typedef enum { STEP_UNKNOWN, STEP_TYPES(STEP_ENUMERATOR) STEP_TYPE_COUNT } step_type;
#undef STEP_ENUMERATOR

#define STEP_IS_AMONG(type, first, last) ((type) >= STEP_##first && (type) <= STEP_##last)
#define STEP_IS_POINT(type) STEP_IS_AMONG(type, CARTESIAN_POINT, POINT_REPLICA)
#define STEP_IS_CURVE(type) STEP_IS_AMONG(type, LINE, OUTER_BOUNDARY_CURVE)
#define STEP_IS_SURFACE(type) STEP_IS_AMONG(type, PLANE, CURVE_BOUNDED_SURFACE)
#define STEP_IS_FACE(type) STEP_IS_AMONG(type, FACE, ORIENTED_FACE)
#define STEP_IS_SHELL(type) STEP_IS_AMONG(type, CONNECTED_FACE_SET, ORIENTED_CLOSED_SHELL)
#define STEP_IS_SOLID(type) STEP_IS_AMONG(type, MANIFOLD_SOLID_BREP, BREP_WITH_VOIDS)

ABS_BEGIN_DECLS

/* The type that a keyword in capitals stands for. */
step_type step_type_named(const char *keyword, size_t length);

/* Empty for STEP_UNKNOWN. */
const char *step_type_name(step_type type);

ABS_END_DECLS

#endif
