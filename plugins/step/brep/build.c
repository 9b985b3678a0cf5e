/* The steps from a file's items to a body. */
#include "draft.h"

#include <abs/validate.h>

#include <stdlib.h>

static bool is_valid(step_decoder *decoder, const abs_body *body, uint32_t entity)
{
    abs_validation found;
    if (!abs_validate_body(body, &found))
        return step_decline(decoder, entity, "is a shape in which %s", found.fault);
    return found.open_loops + found.missing_geometry + found.wrong_mates == 0 ||
           step_decline(decoder, entity, "is a shape whose loops do not close");
}

typedef struct {
    step_decoder *decoder;
    const step_units *units;
    const abs_indices *items;
    unsigned threads;
    abs_indices folded; /* the draft's faces that folded in the first attempt */
} builder;

static bool attempt(builder *b, abs_body *body, step_origins *origins)
{
    const abs_indices *items = b->items;
    const uint32_t known = b->folded.count;
    draft d;
    bool ok = brep_begin_draft(&d, b->decoder, b->units, b->threads);
    for (uint32_t i = 0; ok && i < items->count; i++)
        ok = brep_read_item(&d, items->items[i]);
    for (uint32_t i = 0; ok && i < known; i++)
        d.faces.items[b->folded.items[i]].keeps_inside = true;
    ok = ok && brep_read_edges(&d) && brep_close_loops(&d) && brep_read_curves(&d) &&
         brep_sew_solids(&d, &origins->sewn_solids) && brep_trace_faces(&d, &origins->cut_faces) &&
         brep_check_shells(&d, &origins->turned_faces) && brep_emit(&d, body, origins) &&
         is_valid(b->decoder, body, items->count ? items->items[0] : ABS_NONE) &&
         brep_check_folds(&d, body, known ? NULL : &b->folded) &&
         (b->folded.count > known || brep_orient_solids(&d, body, origins));
    brep_clear_draft(&d);
    return ok;
}

/* The seams of a face on the wrong side of its loop have split other edges, so all starts anew. */
static bool attempt_again(builder *b, abs_body *body, step_origins *origins)
{
    abs_body *spare = abs_body_new();
    if (!spare)
        return step_out_of_memory(b->decoder);
    const abs_body first = *body;
    *body = *spare;
    *spare = first;
    abs_body_free(spare);
    step_origins_clear(origins);
    return attempt(b, body, origins);
}

bool step_build_brep(step_decoder *decoder, const step_units *units, const abs_indices *items,
                     unsigned threads, abs_body *body, step_origins *origins)
{
    builder b = {decoder, units, items, .threads = threads};
    const bool ok =
        attempt(&b, body, origins) && (b.folded.count == 0 || attempt_again(&b, body, origins));
    free(b.folded.items);
    return ok;
}

void step_origins_clear(step_origins *origins)
{
    free(origins->edges.items);
    free(origins->faces.items);
    free(origins->shells.items);
    free(origins->solids.items);
    free(origins->open_solids.items);
    free(origins->sewn_solids.items);
    free(origins->turned_faces.items);
    free(origins->cut_faces.items);
    *origins = (step_origins){0};
}
