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

bool step_build_brep(step_decoder *decoder, const step_units *units, const abs_indices *items,
                     unsigned threads, abs_body *body, step_origins *origins)
{
    draft d;
    bool ok = brep_begin_draft(&d, decoder, units, threads);
    for (uint32_t i = 0; ok && i < items->count; i++)
        ok = brep_read_item(&d, items->items[i]);
    ok = ok && brep_read_edges(&d) && brep_close_loops(&d) && brep_read_curves(&d) &&
         brep_sew_solids(&d, &origins->sewn_solids) && brep_trace_faces(&d) &&
         brep_check_shells(&d) && brep_emit(&d, body, origins) &&
         is_valid(decoder, body, items->count ? items->items[0] : ABS_NONE) &&
         brep_check_folds(&d, body) && brep_orient_solids(&d, body, origins);
    brep_clear_draft(&d);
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
    *origins = (step_origins){0};
}
