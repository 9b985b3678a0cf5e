/* The transformations between representations, after ISO 10303-43. */
#include "reader.h"

#include <math.h>

step_similarity step_identity(void)
{
    return (step_similarity){abs_transform_identity(), 1};
}

step_similarity step_compose(const step_similarity *outer, const step_similarity *inner)
{
    abs_transform scaled = inner->rigid;
    for (int k = 0; k < 3; k++)
        scaled.m[k][3] *= outer->scale;
    return (step_similarity){abs_transform_compose(&outer->rigid, &scaled),
                             outer->scale * inner->scale};
}

step_similarity step_invert(const step_similarity *similarity)
{
    step_similarity result = {abs_transform_invert(&similarity->rigid), 1 / similarity->scale};
    for (int k = 0; k < 3; k++)
        result.rigid.m[k][3] /= similarity->scale;
    return result;
}

static step_similarity read_frame(step_source *source, uint32_t entity, uint32_t representation)
{
    const step_type type = step_type_in(source, entity);
    if (type != STEP_AXIS2_PLACEMENT_3D && type != STEP_CARTESIAN_TRANSFORMATION_OPERATOR_3D) {
        step_decline(&source->decoder, entity, "places a shape, and is no frame in space");
        return step_identity();
    }
    const step_units units = step_units_of(source, representation);
    return step_read_placement(&source->decoder, &units, entity);
}

step_similarity step_map_frames(step_source *source, uint32_t origin, uint32_t from,
                                uint32_t target, uint32_t to)
{
    const step_similarity start =
        origin == ABS_NONE ? step_identity() : read_frame(source, origin, from);
    const step_similarity end = read_frame(source, target, to), back = step_invert(&start);
    return step_ok(&source->decoder) ? step_compose(&end, &back) : step_identity();
}

static bool holds(const step_source *source, uint32_t representation, uint32_t axis)
{
    return step_is_linked(&source->links, STEP_LINK_HOLDER, axis, representation);
}

bool step_read_transformation(step_source *source, uint32_t relationship, step_similarity *result)
{
    const step_record record = step_decode(&source->decoder, relationship);
    const step_record ends = step_part(&record, STEP_REPRESENTATION_RELATIONSHIP, 0);
    const step_record with =
        step_part(&record, STEP_REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION, 4);
    const step_record given = step_follow_if_any(&with, 0);
    *result = step_identity();
    if (given.entity == ABS_NONE)
        return false;
    const uint32_t from = step_reference(&ends, 2), to = step_reference(&ends, 3);
    if (given.type != STEP_ITEM_DEFINED_TRANSFORMATION) {
        *result = step_map_frames(source, ABS_NONE, from, given.entity, to);
        return true;
    }
    /* Some writers swap the frames, which shows in the representations that list them. */
    const uint32_t first = step_reference(&given, 2), second = step_reference(&given, 3);
    const bool swapped = !(holds(source, from, first) && holds(source, to, second)) &&
                         holds(source, from, second) && holds(source, to, first);
    *result = step_map_frames(source, swapped ? second : first, from, swapped ? first : second, to);
    return true;
}

static bool is_standard_frame(const abs_transform *frame)
{
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 4; column++)
            if (fabs(frame->m[row][column] - (row == column)) > (column < 3 ? 1e-12 : 1e-7))
                return false;
    return true;
}

/* OpenCASCADE takes the last frame that nothing uses, and that is not the standard one, for the
 * place of a root. Its results are what datasets and their labels were made from. */
bool step_read_root_placement(step_source *source, uint32_t representation, step_similarity *result)
{
    const step_record items = step_items_of(&source->decoder, representation);
    for (uint32_t i = items.count; i-- > 0;) {
        const uint32_t item = step_reference_if_any(&items, i);
        if (step_type_in(source, item) != STEP_AXIS2_PLACEMENT_3D ||
            step_is(source, item, STEP_IS_USED))
            continue;
        *result = read_frame(source, item, representation);
        if (step_ok(&source->decoder) && !is_standard_frame(&result->rigid))
            return true;
    }
    return false;
}
