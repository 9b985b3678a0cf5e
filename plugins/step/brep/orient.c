/* Orienting the faces of a shell alike. As in the kernel, the shell grows from its first face,
 * always by the earliest face in the file that borders on it, and that is the new order of its
 * faces. */
#include "shell.h"

#include <stdlib.h>
#include <string.h>

typedef enum { UNSEEN, KEPT, TURNED } face_state;

/* Faces are counted within the shell. */
typedef struct {
    draft *d;
    const draft_shell *shell;
    const edge_uses *edges;
    uint8_t *states;
    uint32_t *order;
    uint32_t *border, border_count; /* a binary heap, with the least face first */
} grower;

static draft_face *shell_face(const grower *g, uint32_t face)
{
    return &g->d->faces.items[g->d->shell_faces.items[g->shell->faces.first + face]];
}

static void push_border(grower *g, uint32_t face)
{
    size_t i = g->border_count++;
    for (; i > 0 && g->border[(i - 1) / 2] > face; i = (i - 1) / 2)
        g->border[i] = g->border[(i - 1) / 2];
    g->border[i] = face;
}

static uint32_t pop_border(grower *g)
{
    const uint32_t least = g->border[0], last = g->border[--g->border_count];
    size_t i = 0;
    for (size_t child = 1; child < g->border_count; i = child, child = 2 * i + 1) {
        child += child + 1 < g->border_count && g->border[child + 1] < g->border[child];
        if (last <= g->border[child])
            break;
        g->border[i] = g->border[child];
    }
    g->border[i] = last;
    return least;
}

/* False if no orientation of a neighbour fits, or if an edge has more than two faces. */
static bool add_neighbours(grower *g, uint32_t index)
{
    const draft_face *face = shell_face(g, index);
    for (uint32_t i = 0; i < face->halfedges.count; i++) {
        if (face->halfedges.items[i].edge == ABS_NONE)
            continue;
        const edge_uses *uses = &g->edges[face->halfedges.items[i].edge];
        const uint32_t other = uses->faces[uses->faces[0] == index];
        const bool disagree = uses->counts[0] == 2 || uses->counts[1] == 2;
        const face_state wanted = disagree == (g->states[index] == KEPT) ? TURNED : KEPT;
        if (uses->counts[0] + uses->counts[1] > 2)
            return false;
        if (g->states[other] == UNSEEN) {
            g->states[other] = (uint8_t)wanted;
            push_border(g, other);
        }
        if (g->states[other] != wanted)
            return false;
    }
    return true;
}

static bool grow_shell(grower *g)
{
    g->states[0] = KEPT;
    push_border(g, 0);
    for (uint32_t count = 0; g->border_count > 0; count++) {
        const uint32_t face = pop_border(g);
        g->order[count] = g->d->shell_faces.items[g->shell->faces.first + face];
        if (!add_neighbours(g, face))
            return step_decline(g->d->reader.decoder, shell_face(g, face)->entity,
                                "is a face that is turned against some of its neighbours");
    }
    return true;
}

/* To turn a whole shell keeps its shape, so the fewer of the two kinds of face are at fault. */
static bool list_faults(const grower *g, abs_indices *turned)
{
    step_decoder *decoder = g->d->reader.decoder;
    uint32_t counts[TURNED + 1] = {0};
    for (uint32_t i = 0; i < g->shell->faces.count; i++)
        counts[g->states[i]]++;
    const face_state fewer = counts[KEPT] < counts[TURNED] ? KEPT : TURNED;
    for (uint32_t i = 0; i < g->shell->faces.count; i++) {
        const draft_face *face = shell_face(g, i);
        if (face->shell_count > 1 || (face->is_ambiguous && counts[g->states[i]] == counts[fewer]))
            return step_decline(decoder, face->entity,
                                "is a face that may be turned against its neighbours");
        if (g->states[i] == fewer && !ABS_EXTEND(*turned, &face->entity, 1))
            return step_out_of_memory(decoder);
    }
    return true;
}

static void turn_loop(draft_halfedge *uses, uint32_t count)
{
    const uint32_t first_vertex = uses->vertex;
    for (uint32_t i = 0; i < count; i++) {
        uses[i].vertex = i + 1 < count ? uses[i + 1].vertex : first_vertex;
        uses[i].forward = !uses[i].forward;
        uses[i].backwards = !uses[i].backwards;
        uses[i].ends_loop = i == 0;
    }
    for (draft_halfedge *low = uses, *high = uses + count - 1; low < high; low++, high--) {
        const draft_halfedge kept = *low;
        *low = *high;
        *high = kept;
    }
}

static void turn_draft_face(draft_face *face)
{
    face->forward = !face->forward;
    face->flux.moment = -face->flux.moment;
    set_scaled(face->flux.area, -1, face->flux.area);
    for (uint32_t i = 0, first = 0; i < face->halfedges.count; i++)
        if (face->halfedges.items[i].ends_loop) {
            turn_loop(face->halfedges.items + first, i + 1 - first);
            first = i + 1;
        }
}

bool brep_orient_faces(draft *d, const draft_shell *shell, const edge_uses *edges,
                       abs_indices *turned)
{
    const size_t count = shell->faces.count;
    uint8_t *states = calloc(count, 1);
    uint32_t *lists = calloc(2 * count, sizeof *lists);
    grower g = {d, shell, edges, states, lists, lists ? lists + count : NULL, 0};
    if (!states || !lists) {
        step_out_of_memory(d->reader.decoder);
    } else if (grow_shell(&g) && list_faults(&g, turned)) {
        for (uint32_t i = 0; i < count; i++)
            if (states[i] == TURNED)
                turn_draft_face(shell_face(&g, i));
        memcpy(d->shell_faces.items + shell->faces.first, g.order, count * sizeof *g.order);
    }
    free(states);
    free(lists);
    return step_ok(d->reader.decoder);
}
