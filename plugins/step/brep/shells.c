/* Checking that the faces of each shell fit together. */
#include "shell.h"

#include "sets.h"

#include <stdlib.h>

static void count_uses(const draft *d, uint32_t index, edge_uses *edges)
{
    const abs_range range = d->shells.items[index].faces;
    for (uint32_t f = 0; f < range.count; f++) {
        const draft_face *face = &d->faces.items[d->shell_faces.items[range.first + f]];
        for (uint32_t i = 0; i < face->halfedges.count; i++) {
            const draft_halfedge *use = &face->halfedges.items[i];
            if (use->edge == ABS_NONE)
                continue;
            edge_uses *uses = &edges[use->edge];
            if (uses->shell != index + 1)
                *uses = (edge_uses){index + 1, .faces = {f}};
            uses->counts[use->forward]++;
            uses->faces[1] = f;
        }
    }
}

static bool check_shell(draft *d, draft_shell *shell, const edge_uses *edges, uint32_t *parents,
                        abs_indices *turned)
{
    bool agree = true;
    uint32_t pieces = shell->faces.count;
    for (uint32_t f = 0; f < shell->faces.count; f++)
        parents[f] = f;
    shell->closed = true;
    for (uint32_t f = 0; f < shell->faces.count; f++) {
        const draft_face *face = &d->faces.items[d->shell_faces.items[shell->faces.first + f]];
        for (uint32_t i = 0; i < face->halfedges.count; i++) {
            if (face->halfedges.items[i].edge == ABS_NONE)
                continue;
            const edge_uses *uses = &edges[face->halfedges.items[i].edge];
            const uint32_t total = uses->counts[0] + uses->counts[1];
            agree &= total == 1 || uses->counts[0] == uses->counts[1];
            shell->closed &= total > 1;
            const uint32_t a = root_of(parents, uses->faces[0]),
                           b = root_of(parents, uses->faces[1]);
            if (total == 2 && a != b) {
                parents[a] = b;
                pieces--;
            }
        }
    }
    if (pieces > 1 && (!agree || d->solids.count > 0))
        return step_decline(d->reader.decoder, shell->entity, "is a shell in several pieces");
    shell->reordered = !agree;
    return (agree && pieces == 1) || brep_rebuild_shell(d, shell, edges, pieces > 1, turned);
}

bool brep_check_shells(draft *d, abs_indices *turned)
{
    edge_uses *edges = calloc((size_t)d->edges.count + 1, sizeof *edges);
    uint32_t *parents = malloc(((size_t)d->shell_faces.count + 1) * sizeof *parents);
    bool ok = (edges && parents) || step_out_of_memory(d->reader.decoder);
    for (uint32_t i = 0; i < d->shell_faces.count; i++)
        d->faces.items[d->shell_faces.items[i]].shell_count++;
    for (uint32_t i = 0; edges && parents && ok && i < d->shells.count; i++) {
        count_uses(d, i, edges);
        ok = check_shell(d, &d->shells.items[i], edges, parents, turned);
    }
    free(edges);
    free(parents);
    return ok;
}
