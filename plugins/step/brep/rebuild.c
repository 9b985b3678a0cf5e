/* Building a shell anew, if its faces disagree or do not hang together. As in the kernel, a shell
 * grows from its first face, always by the earliest face in the file that borders on it. */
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
    uint32_t *order, count;           /* the faces that have joined */
    bool has_border;                  /* whether one has an edge that is in no other */
    uint32_t *waiting, waiting_count; /* a binary heap, with the least face first */
} grower;

static draft_face *shell_face(const grower *g, uint32_t face)
{
    return &g->d->faces.items[g->d->shell_faces.items[g->shell->faces.first + face]];
}

static void push_waiting(grower *g, uint32_t face)
{
    size_t i = g->waiting_count++;
    for (; i > 0 && g->waiting[(i - 1) / 2] > face; i = (i - 1) / 2)
        g->waiting[i] = g->waiting[(i - 1) / 2];
    g->waiting[i] = face;
}

static uint32_t pop_waiting(grower *g)
{
    const uint32_t least = g->waiting[0], last = g->waiting[--g->waiting_count];
    size_t i = 0;
    for (size_t child = 1; child < g->waiting_count; i = child, child = 2 * i + 1) {
        child += child + 1 < g->waiting_count && g->waiting[child + 1] < g->waiting[child];
        if (last <= g->waiting[child])
            break;
        g->waiting[i] = g->waiting[child];
    }
    g->waiting[i] = last;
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
        g->has_border |= uses->counts[0] + uses->counts[1] == 1;
        if (g->states[other] == UNSEEN) {
            g->states[other] = (uint8_t)wanted;
            push_waiting(g, other);
        }
        if (g->states[other] != wanted)
            return false;
    }
    return true;
}

static bool grow_shell(grower *g, uint32_t first)
{
    g->states[first] = KEPT;
    g->has_border = false;
    push_waiting(g, first);
    while (g->waiting_count > 0) {
        const uint32_t face = pop_waiting(g);
        g->order[g->count++] = face;
        if (!add_neighbours(g, face))
            return false;
    }
    return true;
}

/* --- Faces that disagree --- */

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

static bool orient_faces(grower *g, abs_indices *turned)
{
    if (!grow_shell(g, 0))
        return step_decline(g->d->reader.decoder, shell_face(g, g->order[g->count - 1])->entity,
                            "is a face that is turned against some of its neighbours");
    if (!list_faults(g, turned))
        return false;
    for (uint32_t i = 0; i < g->count; i++)
        if (g->states[i] == TURNED)
            turn_draft_face(shell_face(g, i));
    return true;
}

/* --- Open shells in several pieces --- */

/* Whether the faces that have joined since `first` have a vertex of an earlier piece. */
static bool touches_earlier_piece(const grower *g, uint32_t first)
{
    const uint32_t piece = 1 + g->shell->faces.first + g->order[first];
    bool touches = false;
    for (uint32_t i = first; i < g->count; i++) {
        const draft_face *face = shell_face(g, g->order[i]);
        for (uint32_t k = 0; k < face->halfedges.count; k++) {
            draft_vertex *vertex = &g->d->vertices.items[face->halfedges.items[k].vertex];
            touches |= vertex->piece > g->shell->faces.first && vertex->piece != piece;
            vertex->piece = piece;
        }
    }
    return touches;
}

/* The kernel lists the pieces of one face last. It begins with the last of them that it passed on
 * its way to a larger piece, or else with the last of all. False if no two pieces touch, since
 * each would then be a body. */
static bool separate_pieces(grower *g, uint32_t *singles)
{
    uint32_t single_count = 0, passed = 0;
    bool touch = false;
    for (uint32_t i = 0; i < g->shell->faces.count; i++) {
        const uint32_t before = g->count;
        if (shell_face(g, i)->shell_count > 1)
            return false;
        if (g->states[i] != UNSEEN)
            continue;
        if (!grow_shell(g, i) || !g->has_border)
            return false;
        touch |= touches_earlier_piece(g, before);
        shell_face(g, i)->begins_shell = true;
        if (g->count == before + 1)
            singles[single_count++] = g->order[--g->count];
        else
            passed = single_count;
    }
    for (uint32_t i = 0; i < single_count; i++)
        g->order[g->count++] = singles[(passed + single_count - 1 + i) % single_count];
    return touch;
}

bool brep_rebuild_shell(draft *d, const draft_shell *shell, const edge_uses *edges, bool in_pieces,
                        abs_indices *turned)
{
    const size_t count = shell->faces.count;
    uint32_t *faces = d->shell_faces.items + shell->faces.first;
    uint8_t *states = calloc(count, 1);
    uint32_t *lists = calloc(3 * count, sizeof *lists);
    grower g = {d, shell, edges, states, lists, .waiting = lists ? lists + count : NULL};
    if (!states || !lists) {
        step_out_of_memory(d->reader.decoder);
    } else if (in_pieces ? separate_pieces(&g, lists + 2 * count) : orient_faces(&g, turned)) {
        for (size_t i = 0; i < count; i++)
            g.order[i] = faces[g.order[i]];
        memcpy(faces, g.order, count * sizeof *faces);
    } else if (in_pieces) {
        step_decline(d->reader.decoder, shell->entity, "is a shell in several pieces");
    }
    free(states);
    free(lists);
    return step_ok(d->reader.decoder);
}
