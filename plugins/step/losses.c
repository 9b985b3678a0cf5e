/* What a file holds and the model lacks, and what had to be guessed. */
#include "reader.h"

#include <inttypes.h>

static bool has_entity(const step_source *source, step_type first, step_type last)
{
    for (uint32_t i = 0; i < source->file.entities.count; i++)
        if (step_type_in(source, i) >= first && step_type_in(source, i) <= last)
            return true;
    return false;
}

static bool has_unreached_face(const step_source *source)
{
    FOR_FACES_AND_ABOVE (i, source) {
        const step_type type = step_type_in(source, i);
        if ((STEP_IS_FACE(type) || STEP_IS_AMONG(type, TRIANGULATED_FACE, TESSELLATED_SOLID)) &&
            !step_is(source, i, STEP_IS_REACHED))
            return true;
    }
    return false;
}

/* Helper geometry is not the model. Its items are shells, or models that list shells. */
static void exempt_construction(step_source *source, uint32_t representation)
{
    const step_record items = step_items_of(&source->decoder, representation);
    for (uint32_t i = 0; i < items.count; i++) {
        const uint32_t item = step_reference_if_any(&items, i);
        step_set(source, item, STEP_IS_EXEMPT);
        step_mark_members(source, item, STEP_IS_EXEMPT);
        if (!STEP_IS_AMONG(step_type_in(source, item), SHELL_BASED_SURFACE_MODEL,
                           FACE_BASED_SURFACE_MODEL))
            continue;
        const step_record model = step_decode(&source->decoder, item);
        const step_record shells = step_list_if_any(&model, 1);
        for (uint32_t k = 0; k < shells.count; k++)
            step_set(source, step_reference_if_any(&shells, k), STEP_IS_EXEMPT);
    }
}

/* Marks the faces that a shell lists, or a tessellation that is no copy of a B-rep. */
static void mark_declared_faces(step_source *source)
{
    step_decoder *decoder = &source->decoder;
    const size_t mark = step_mark(decoder);
    FOR_FACES_AND_ABOVE (i, source)
        if (step_type_in(source, i) == STEP_CONSTRUCTIVE_GEOMETRY_REPRESENTATION) {
            step_attempt(decoder);
            exempt_construction(source, i);
            step_forgive(decoder);
            step_rewind(decoder, mark);
        }
    FOR_FACES_AND_ABOVE (i, source) {
        const step_type type = step_type_in(source, i);
        step_attempt(decoder);
        if ((STEP_IS_AMONG(type, CONNECTED_FACE_SET, CLOSED_SHELL) ||
             (STEP_IS_AMONG(type, TESSELLATED_SHELL, TESSELLATED_SOLID) &&
              !step_is_linked_to_brep(source, i))) &&
            (step_is(source, i, STEP_IS_REACHED) || !step_is(source, i, STEP_IS_EXEMPT)))
            step_mark_members(source, i, STEP_IS_DECLARED);
        step_forgive(decoder);
    }
}

static void warn_of_unused_faces(step_source *source)
{
    if (!has_unreached_face(source))
        return;
    mark_declared_faces(source);
    uint32_t declared = 0;
    step_tally unused = {0};
    FOR_FACES_AND_ABOVE (i, source) {
        const step_type type = step_type_in(source, i);
        if (!step_is(source, i, STEP_IS_DECLARED) ||
            !(STEP_IS_AMONG(type, FACE, SUBFACE) || STEP_IS_TESSELLATED(type)))
            continue;
        declared++;
        if (!step_is(source, i, STEP_IS_REACHED))
            step_count(source, i, &unused);
    }
    if (unused.count > 0 && source->odd_representation != ABS_NONE) {
        step_decline(&source->decoder, source->odd_representation,
                     "is a representation of a type that is not known");
        step_report(source, &source->decoder);
    } else if (unused.count > 0) {
        abs_job_warn(source->reader->job,
                     "%sfaces that no product places, and that are left out: %" PRIu32
                     " of %" PRIu32 " (first: #%" PRIu32 ")",
                     source->place, unused.count, declared, unused.first_id);
    }
}

static void warn_of(const step_source *source, step_tally tally, const char *what)
{
    if (tally.count > 0)
        abs_job_warn(source->reader->job, "%s%s: %" PRIu32 " (first: #%" PRIu32 ")", source->place,
                     what, tally.count, tally.first_id);
}

void step_warn_of_losses(step_source *source)
{
    abs_job *job = source->reader->job;
    if (source->lacks_length_unit)
        abs_job_warn(job, "%sa shape has no unit of length, and is taken to be in millimetres",
                     source->place);
    else if (source->lacks_angle_unit &&
             has_entity(source, STEP_CONICAL_SURFACE, STEP_CONICAL_SURFACE))
        abs_job_warn(job, "%sa shape has no unit of angle, and is taken to be in radians",
                     source->place);
    warn_of_unused_faces(source);
    warn_of(source, source->unread_shapes, "shapes of a kind that is not read, such as CSG");
    warn_of(source, source->open_solids, "solids that are not closed, and are read as shells");
    warn_of(source, source->turned_faces, "faces that are turned over to fit their neighbours");
    warn_of(source, source->cut_faces, "faces whose loops cross themselves, and are cut in pieces");
    warn_of(source, source->inverted_meshes, "tessellated solids that are inside out");
    warn_of(source, source->alike_meshes, "tessellations that may repeat a B-rep, and are kept");
    /* A sewn solid has passed the same checks as any other, so nothing is in doubt. */
    if (source->sewn_solids.count > 0)
        abs_job_note(job, "%ssolids whose faces share no edges, and were sewn: %" PRIu32,
                     source->place, source->sewn_solids.count);
}

abs_status step_explain_emptiness(step_reader *reader)
{
    const step_source *input = reader->sources.items[0];
    if (reader->has_dropped)
        return abs_job_fail(reader->job, "has only hidden bodies, which hidden=drop leaves out");
    if (has_entity(input, STEP_FEA_MODEL_2D, STEP_FEA_MODEL_3D))
        return abs_job_fail(reader->job, "has only analysis data (AP209) and no B-rep");
    if (input->unread_shapes.count > 0)
        return abs_job_fail(reader->job,
                            "has only shapes of a kind that is not read, such as CSG (first: "
                            "#%" PRIu32 "); export it as a B-rep",
                            input->unread_shapes.first_id);
    /* The standard also has short names for all types. */
    if (!has_entity(input, STEP_CARTESIAN_POINT, STEP_TYPE_COUNT))
        return abs_job_decline(reader->job, "has no entity of a type that is known");
    return abs_job_fail(reader->job, "holds no B-rep geometry");
}
