/* Points, directions and frames. */
#include "geometry.h"

#include <string.h>

static step_similarity read_similarity(const geometry_reader *outer, uint32_t entity);

void brep_read_point(const geometry_reader *reader, uint32_t entity, double point[3])
{
    step_decoder *decoder = reader->decoder;
    const step_type type = step_type_of(decoder->file, entity);
    if (type == STEP_POINT_REPLICA) {
        const geometry_reader inner = brep_reader_within(reader, entity);
        const step_record replica = step_decode(decoder, entity);
        const step_similarity by = read_similarity(&inner, step_reference(&replica, 2));
        brep_read_point(&inner, step_reference(&replica, 1), point);
        set_scaled(point, by.scale, point);
        abs_transform_point(&by.rigid, point);
        return;
    }
    if (type != STEP_CARTESIAN_POINT && STEP_IS_POINT(type))
        step_decline(decoder, entity, "is a point that is given by parameters");
    step_coordinates(decoder, entity, STEP_CARTESIAN_POINT, point);
    set_scaled(point, reader->units->length, point);
}

void brep_read_direction(const geometry_reader *reader, uint32_t entity, double direction[3])
{
    step_coordinates(reader->decoder, entity, STEP_DIRECTION, direction);
    const double length = norm(direction);
    if (!isnormal(length))
        step_decline(reader->decoder, entity, "is a direction without length");
    for (int k = 0; k < 3; k++)
        direction[k] = isnormal(length) ? direction[k] / length : k == 2;
}

double brep_read_vector(const geometry_reader *reader, uint32_t entity, double direction[3])
{
    const step_record vector = step_decode(reader->decoder, entity);
    if (vector.type != STEP_VECTOR)
        step_unexpected(&vector, "a vector");
    const step_record own = step_part(&vector, STEP_VECTOR, 1);
    brep_read_direction(reader, step_reference(&own, 0), direction);
    return step_real(&own, 1) * reader->units->length;
}

double brep_read_length(const geometry_reader *reader, const step_record *record, uint32_t index)
{
    const double length = step_real(record, index) * reader->units->length;
    if (!(length > 0))
        step_decline(reader->decoder, record->entity, "has a size that is not positive");
    return length;
}

/* Makes x the part of `guide` that is square to z, and y the third of a right-handed frame. False
 * if `guide` is along z. */
static bool complete_axes(abs_axes *axes, const double guide[3])
{
    double x[3] = {guide[0], guide[1], guide[2]};
    add_scaled(x, -dot(guide, axes->z), axes->z);
    const double length = norm(x);
    if (!(length > 1e-12))
        return false;
    for (int k = 0; k < 3; k++)
        axes->x[k] = x[k] / length;
    cross(axes->z, axes->x, axes->y);
    return true;
}

static void complete_as_standard(abs_axes *axes)
{
    if (!complete_axes(axes, (double[3]){1, 0, 0}))
        complete_axes(axes, (double[3]){0, 1, 0});
}

/* x has a zero where z is smallest, and z's other two components swapped. */
void brep_choose_x(abs_axes *axes)
{
    const double *z = axes->z, size[3] = {fabs(z[0]), fabs(z[1]), fabs(z[2])};
    const int zero = size[1] <= size[0] && size[1] <= size[2] ? 1 : size[0] <= size[2] ? 0 : 2;
    const int first = zero == 0, second = zero == 2 ? 1 : 2;
    const double sign = size[first] > size[second] ? -1 : 1;
    double x[3] = {0};
    x[first] = sign * z[second];
    x[second] = -sign * z[first];
    complete_axes(axes, x);
}

/* Either direction may be ABS_NONE. */
static void read_axes(const geometry_reader *reader, uint32_t z, uint32_t x, abs_axes *axes)
{
    double guide[3] = {0};
    *axes = (abs_axes){.z = {0, 0, 1}};
    if (z != ABS_NONE)
        brep_read_direction(reader, z, axes->z);
    if (x != ABS_NONE)
        brep_read_direction(reader, x, guide);
    if (!complete_axes(axes, guide))
        (reader->standard_axes ? complete_as_standard : brep_choose_x)(axes);
}

void brep_read_frame(const geometry_reader *reader, uint32_t entity, double origin[3],
                     abs_axes *axes)
{
    const step_record frame = step_decode(reader->decoder, entity);
    if (frame.type == STEP_AXIS2_PLACEMENT_2D)
        step_decline(reader->decoder, entity, "places geometry in two dimensions");
    else if (frame.type != STEP_AXIS2_PLACEMENT_3D && frame.type != STEP_AXIS1_PLACEMENT)
        step_unexpected(&frame, "a placement");
    else if (reader->decoder->file->entities.items[entity].complex)
        step_decline(reader->decoder, entity, "is a placement in several parts");
    brep_read_point(reader, step_reference(&frame, 1), origin);
    read_axes(reader, step_optional(&frame, 2), step_optional(&frame, 3), axes);
}

/* Writers differ in how many names they put first, so a simple instance is read from its end. */
static double read_operator(const geometry_reader *reader, const step_record *record,
                            double origin[3], abs_axes *axes)
{
    const uint32_t names = record->count > 5 ? record->count - 5 : 0;
    const step_record own = step_part(record, STEP_CARTESIAN_TRANSFORMATION_OPERATOR, names);
    const step_record third =
        step_part(record, STEP_CARTESIAN_TRANSFORMATION_OPERATOR_3D, names + 4);
    read_axes(reader, step_optional(&third, 0), step_optional(&own, 0), axes);
    if (step_optional(&own, 1) != ABS_NONE) {
        double y[3];
        brep_read_direction(reader, step_optional(&own, 1), y);
        if (dot(y, axes->y) < 0)
            negate(axes->y);
    }
    brep_read_point(reader, step_reference(&own, 2), origin);
    const double scale = step_kind(&own, 3) == STEP_VALUE_NULL ? 1 : step_real(&own, 3);
    if (!(scale > 0))
        step_fail(reader->decoder, record->entity, "has a scale that is not positive");
    return scale > 0 ? scale : 1;
}

static step_similarity read_similarity(const geometry_reader *outer, uint32_t entity)
{
    step_decoder *decoder = outer->decoder;
    const geometry_reader reader = {decoder, outer->units, NULL, true, outer->depth};
    const size_t mark = step_mark(decoder);
    step_similarity result = {.scale = 1};
    double origin[3];
    abs_axes axes;
    if (step_type_of(decoder->file, entity) == STEP_CARTESIAN_TRANSFORMATION_OPERATOR_3D) {
        const step_record record = step_decode(decoder, entity);
        result.scale = read_operator(&reader, &record, origin, &axes);
    } else {
        brep_read_frame(&reader, entity, origin, &axes);
    }
    step_rewind(decoder, mark);
    for (int k = 0; k < 3; k++) /* adding 0 turns -0 into 0 */
        memcpy(result.rigid.m[k],
               (double[4]){axes.x[k] + 0, axes.y[k] + 0, axes.z[k] + 0, origin[k] + 0},
               sizeof result.rigid.m[k]);
    return result;
}

step_similarity step_read_placement(step_decoder *decoder, const step_units *units, uint32_t entity)
{
    return read_similarity(&(geometry_reader){.decoder = decoder, .units = units}, entity);
}
