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
    /* Solids that are given by a construction */                                                  \
    X(CSG_SOLID) X(BOOLEAN_RESULT) X(BLOCK) X(RIGHT_ANGULAR_WEDGE) X(RIGHT_CIRCULAR_CYLINDER)      \
    X(RIGHT_CIRCULAR_CONE) X(SPHERE) X(TORUS) X(EXTRUDED_AREA_SOLID) X(EXTRUDED_FACE_SOLID)        \
    X(REVOLVED_AREA_SOLID) X(REVOLVED_FACE_SOLID) X(SURFACE_CURVE_SWEPT_AREA_SOLID)                \
    X(SURFACE_CURVE_SWEPT_FACE_SOLID) X(SWEPT_DISK_SOLID)                                          \
    /* Tessellated shapes */                                                                       \
    X(TESSELLATED_CURVE_SET) X(TESSELLATED_WIRE)                                                   \
    X(COORDINATES_LIST) X(REPOSITIONED_TESSELLATED_ITEM) X(TESSELLATED_GEOMETRIC_SET)              \
    X(CUBIC_BEZIER_TRIANGULATED_FACE) X(TRIANGULATED_FACE) X(COMPLEX_TRIANGULATED_FACE)            \
    X(TRIANGULATED_SURFACE_SET) X(COMPLEX_TRIANGULATED_SURFACE_SET) X(TESSELLATED_SHELL)           \
    X(TESSELLATED_SOLID)                                                                           \
    /* Representations. SHAPE_REPRESENTATION also stands for each name not here that ends so. */   \
    X(REPRESENTATION) X(SHAPE_REPRESENTATION) X(TESSELLATED_SHAPE_REPRESENTATION)                  \
    X(CONSTRUCTIVE_GEOMETRY_REPRESENTATION) X(FEA_MODEL_2D) X(FEA_MODEL_3D)                        \
    X(REPRESENTATION_MAP) X(ITEM_DEFINED_TRANSFORMATION) X(REPRESENTATION_RELATIONSHIP)            \
    X(REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION) X(SHAPE_REPRESENTATION_RELATIONSHIP)        \
    /* Styles */                                                                                   \
    X(ANNOTATION_OCCURRENCE) X(ANNOTATION_CURVE_OCCURRENCE) X(STYLED_ITEM)                         \
    X(OVER_RIDING_STYLED_ITEM) X(CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM)                        \
    X(PRESENTATION_STYLE_ASSIGNMENT) X(PRESENTATION_STYLE_BY_CONTEXT) X(CURVE_STYLE)               \
    X(SURFACE_STYLE_USAGE) X(SURFACE_SIDE_STYLE) X(SURFACE_STYLE_FILL_AREA) X(FILL_AREA_STYLE)     \
    X(FILL_AREA_STYLE_COLOUR) X(SURFACE_STYLE_RENDERING)                                           \
    X(SURFACE_STYLE_RENDERING_WITH_PROPERTIES) X(SURFACE_STYLE_TRANSPARENT) X(COLOUR_RGB)          \
    X(PRE_DEFINED_COLOUR) X(DRAUGHTING_PRE_DEFINED_COLOUR) X(PRESENTATION_LAYER_ASSIGNMENT)        \
    X(INVISIBILITY)                                                                                \
    /* Geometric tolerances */                                                                     \
    X(GEOMETRIC_TOLERANCE) X(ANGULARITY_TOLERANCE) X(CIRCULAR_RUNOUT_TOLERANCE)                    \
    X(COAXIALITY_TOLERANCE) X(CONCENTRICITY_TOLERANCE) X(CYLINDRICITY_TOLERANCE)                   \
    X(FLATNESS_TOLERANCE) X(LINE_PROFILE_TOLERANCE) X(PARALLELISM_TOLERANCE)                       \
    X(PERPENDICULARITY_TOLERANCE) X(POSITION_TOLERANCE) X(ROUNDNESS_TOLERANCE)                     \
    X(STRAIGHTNESS_TOLERANCE) X(SURFACE_PROFILE_TOLERANCE) X(SYMMETRY_TOLERANCE)                   \
    X(TOTAL_RUNOUT_TOLERANCE)                                                                      \
    /* Documents */                                                                                \
    X(APPLIED_DOCUMENT_REFERENCE) X(APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT)                    \
    X(DOCUMENT_PRODUCT_ASSOCIATION) X(DOCUMENT_PRODUCT_EQUIVALENCE)                                \
    /* Products */                                                                                 \
    X(PRODUCT) X(PRODUCT_DEFINITION) X(PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS)               \
    X(PROPERTY_DEFINITION) X(PRODUCT_DEFINITION_SHAPE) X(SHAPE_ASPECT)                             \
    X(PROPERTY_DEFINITION_REPRESENTATION)                                                          \
    X(SHAPE_DEFINITION_REPRESENTATION) X(PRODUCT_DEFINITION_RELATIONSHIP)                          \
    X(SPECIFIED_HIGHER_USAGE_OCCURRENCE)                                                           \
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
#define STEP_IS_PRODUCT_DEFINITION(type)                                                           \
    STEP_IS_AMONG(type, PRODUCT_DEFINITION, PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS)
#define STEP_IS_SHAPE_REPRESENTATION(type)                                                         \
    STEP_IS_AMONG(type, SHAPE_REPRESENTATION, TESSELLATED_SHAPE_REPRESENTATION)
#define STEP_IS_TESSELLATED(type) STEP_IS_AMONG(type, TRIANGULATED_FACE, TESSELLATED_SOLID)

ABS_BEGIN_DECLS

/* The type that a keyword in capitals stands for. */
step_type step_type_named(const char *keyword, size_t length);

/* Empty for STEP_UNKNOWN. */
const char *step_type_name(step_type type);

ABS_END_DECLS

#endif
