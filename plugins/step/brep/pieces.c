/* Making a face of each piece, where a junction or a seam has cut one. */
#include "trace.h"

#include <stdlib.h>

/* Nesting them takes a time that grows with the square. */
enum { MAX_CONTOURS = 1000 };

/* The first contour that holds another, of all or of those that are their own `owners`. */
static uint32_t find_owner(tracer *t, uint32_t index, const uint32_t *owners)
{
    contour *contours = t->contours.items;
    for (uint32_t i = 0; i < t->contours.count; i++)
        if ((!owners || owners[i] == i) && fabs(contours[i].area) > fabs(contours[index].area) &&
            trace_move_into(t, &contours[index], &contours[i]))
            return i;
    return index;
}

/* Returns the number of pieces, or 0 if a hole is in none. */
static uint32_t find_owners(tracer *t, uint32_t *owners)
{
    uint32_t pieces = 0;
    for (uint32_t i = 0; i < t->contours.count; i++)
        pieces += (owners[i] = find_owner(t, i, NULL)) == i;
    for (uint32_t i = 0; i < t->contours.count; i++)
        if (owners[i] != i && (owners[i] = find_owner(t, i, owners)) == i)
            return 0;
    return pieces;
}

static bool add_loop_of(const tracer *t, const contour *c)
{
    draft *d = t->d;
    draft_loop loop = {{d->coedges.count, 0}, ABS_NONE, ABS_NONE, .backwards = c->backwards};
    for (uint32_t i = 0; i < c->arcs.count; i++) {
        const draft_halfedge *use = &t->arcs.items[c->arcs.first + i].halfedge;
        if (use->edge != ABS_NONE && !brep_add_coedge(d, use->edge, use->forward))
            return false;
    }
    loop.coedges.count = d->coedges.count - loop.coedges.first;
    return DRAFT_ADD(d, loops, &loop);
}

/* The first piece takes the place of the face. None is traced yet. */
static bool add_pieces_of(tracer *t, const uint32_t *owners)
{
    draft *d = t->d;
    const draft_face whole = *t->face;
    const uint32_t index = (uint32_t)(t->face - d->faces.items);
    uint32_t last = ABS_NONE;
    for (uint32_t outer = 0; outer < t->contours.count; outer++) {
        if (owners[outer] != outer)
            continue;
        draft_face piece = {
            whole.entity, whole.geometry, {d->loops.count, 0}, whole.same_sense, .is_piece = true};
        for (uint32_t i = 0; i < t->contours.count; i++)
            if (owners[i] == outer && !add_loop_of(t, &t->contours.items[i]))
                return false;
        piece.loops.count = d->loops.count - piece.loops.first;
        if (last == ABS_NONE) {
            piece.halfedges = whole.halfedges;
            d->faces.items[last = index] = piece;
        } else if (DRAFT_ADD(d, faces, &piece)) {
            d->faces.items[last].next_piece = d->faces.count - 1;
            last = d->faces.count - 1;
        }
        t->face = &d->faces.items[index];
    }
    return step_ok(d->reader.decoder);
}

/* The kernel starts with the cycle that has the first edge, as seen from the surface. */
static void order_cycles(tracer *t)
{
    contour *contours = t->contours.items, *last = contours + t->contours.count - 1;
    for (contour *c = contours; t->forward && c < last; c++)
        if (c[1].leads) {
            const contour kept = c[0];
            c[0] = c[1];
            c[1] = kept;
        }
}

/* The kernel may take a cycle of two edges, which lie side by side, for a hole. */
static bool has_thin_piece(const tracer *t, const uint32_t *owners)
{
    for (uint32_t i = 0; i < t->contours.count; i++)
        if (owners[i] == i && t->contours.items[i].arcs.count < 3)
            return true;
    return false;
}

/* Seams cut curved faces, and junctions plane ones. */
bool trace_split_face(tracer *t)
{
    uint32_t owners[MAX_CONTOURS] = {0};
    const bool plane = t->chart.surface.type == ABS_SURFACE_PLANE;
    order_cycles(t);
    if (t->contours.count > MAX_CONTOURS || find_owners(t, owners) < 2 ||
        (plane && has_thin_piece(t, owners)))
        return trace_decline(t, plane ? "with a loop that crosses itself"
                                      : "that its seam would cut in pieces");
    return add_pieces_of(t, owners);
}

bool brep_list_pieces(draft *d)
{
    abs_indices listed = {0};
    for (draft_shell *shell = d->shells.items; shell < d->shells.items + d->shells.count; shell++) {
        const abs_range faces = shell->faces;
        shell->faces.first = listed.count;
        for (uint32_t i = 0; i < faces.count; i++) {
            uint32_t face = d->shell_faces.items[faces.first + i];
            do {
                if (!ABS_EXTEND(listed, &face, 1))
                    step_out_of_memory(d->reader.decoder);
                face = d->faces.items[face].next_piece;
            } while (face != 0);
        }
        shell->faces.count = listed.count - shell->faces.first;
    }
    free(d->shell_faces.items);
    d->shell_faces = listed;
    for (uint32_t i = 0; i < d->elements.count; i++)
        if (d->elements.items[i].kind == ELEMENT_FACE &&
            d->faces.items[d->elements.items[i].index].is_piece)
            step_decline(d->reader.decoder, d->faces.items[d->elements.items[i].index].entity,
                         "is a face in several pieces");
    return step_ok(d->reader.decoder);
}
