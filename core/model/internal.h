/* What the files of the model share. */
#ifndef CORE_MODEL_INTERNAL_H
#define CORE_MODEL_INTERNAL_H

#include <abs/model.h>

/* Stores a copy of `text`, or NULL for none or an empty one. False without memory. */
bool abs_copy_name(char **name, const char *text);

/* Accepts NULL. Not for a part that a model still lists. */
void abs_part_free(abs_part *part);

void abs_body_detach(abs_body *body);

void abs_move_mesh_point(const abs_transform *transform, abs_mesh_point *point);

/* What the parameters of a face or an edge are multiplied by when its body is scaled. */
void abs_parameter_factors(const abs_body *body, abs_entity entity, uint32_t index, double factor,
                           double by[2]);

bool abs_body_copy_attributes(abs_body *copy, const abs_body *body);
void abs_body_free_attributes(abs_body *body);

static inline size_t abs_spline_pole_count(const abs_spline_surface *spline)
{
    return (size_t)spline->u.pole_count * spline->v.pole_count;
}

static inline bool abs_is_integer(abs_number_type type)
{
    return type == ABS_NUMBER_INT32 || type == ABS_NUMBER_INT64;
}

/* Consecutive doubles of a curve or surface. */
typedef struct {
    const double *values;
    size_t count;
} abs_numbers;

/* The numbers that a curve or surface holds itself, leaving aside its domain and `reals`. */
abs_numbers abs_curve_numbers(const abs_curve *curve);
abs_numbers abs_surface_numbers(const abs_surface *surface);

/* The coordinates, parameters and precision of a singularity. */
abs_numbers abs_singularity_numbers(const abs_singularity *singularity);

#endif
