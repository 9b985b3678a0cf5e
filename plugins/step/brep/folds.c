/* On a sphere or a torus, a loop bounds a face on either side, and only the face's flag says which
 * is meant. Some writers get that flag wrong. The face then lies on the other side, and turns back
 * on each neighbour that it should have joined smoothly. */
#include "draft.h"

#include <abs/shape.h>

/* The cosine between the normals at an edge, below which its faces fold. */
#define FOLDED (-0.995)

static bool folds_at(draft *d, abs_shape *shape, uint32_t halfedge)
{
    const abs_body *body = abs_shape_body(shape);
    const abs_halfedge *use = &body->halfedges.items[halfedge];
    if (use->mate == ABS_NONE || body->halfedges.items[use->mate].mate != halfedge)
        return false;
    const double *range = body->curves.items[use->edge].interval;
    const double t[2] = {mix(range[0], range[1], 0.3), mix(range[0], range[1], 0.7)};
    double own[2][3], other[2][3];
    if (!abs_shape_edge_normals(shape, halfedge, t, 2, own[0]) ||
        !abs_shape_edge_normals(shape, use->mate, t, 2, other[0]))
        return step_out_of_memory(d->reader.decoder);
    return dot(own[0], other[0]) < FOLDED && dot(own[1], other[1]) < FOLDED;
}

bool brep_check_folds(draft *d, const abs_body *body, abs_indices *folded)
{
    abs_shape *shape = NULL;
    for (uint32_t f = 0; f < d->faces.count && step_ok(d->reader.decoder); f++) {
        const draft_face *face = &d->faces.items[f];
        if (!face->rests_on_flag)
            continue;
        if (!shape && !(shape = abs_shape_new(body)))
            return step_out_of_memory(d->reader.decoder);
        bool folds = false;
        for (uint32_t i = 0; !folds && i < face->halfedges.count; i++)
            folds = folds_at(d, shape, face->first_halfedge + i);
        if (folds && (!folded || !face->is_complement))
            step_decline(d->reader.decoder, face->entity,
                         "is a face that folds back on its neighbour");
        else if (folds && !ABS_EXTEND(*folded, &f, 1))
            step_out_of_memory(d->reader.decoder);
    }
    abs_shape_free(shape);
    return step_ok(d->reader.decoder);
}
