#include <abs/summary.h>

#include <abs/navigate.h>

#include <math.h>
#include <stdlib.h>

/* As abs_edge_degree() gives them, but without a navigator, since every conversion comes here. */
static uint32_t *count_degrees(const abs_body *body)
{
    uint32_t *degrees =
        calloc((size_t)body->edges.count + body->halfedges.count + 1, sizeof *degrees);
    for (uint32_t loop = 0; degrees && loop < body->loops.count; loop++) {
        uint32_t *counted_in = degrees + body->edges.count; /* one more than the loop */
        const abs_range members = body->loops.items[loop].halfedges;
        for (uint32_t i = 0; i < members.count; i++) {
            const uint32_t halfedge = body->loop_halfedges.items[members.first + i];
            degrees[body->halfedges.items[halfedge].edge] += counted_in[halfedge] != loop + 1;
            counted_in[halfedge] = loop + 1;
        }
    }
    return degrees;
}

static bool add_body(abs_summary *summary, const abs_body *body, uint64_t uses)
{
    uint32_t *degrees = count_degrees(body);
    if (!degrees)
        return false;
    for (int entity = 0; entity < ABS_ENTITY_COUNT; entity++)
        summary->entities[entity] += uses * abs_body_count(body, entity);
    for (uint32_t edge = 0; edge < body->edges.count; edge++) {
        const abs_curve_type type = body->curves.items[edge].type;
        const uint32_t degree = degrees[edge];
        summary->curves[type] += uses;
        summary->wire_edges += degree == 0 ? uses : 0;
        summary->border_edges += degree == 1 && !abs_edge_is_degenerate(body, edge) ? uses : 0;
        summary->nonmanifold_edges += degree > 2 ? uses : 0;
    }
    for (uint32_t face = 0; face < body->faces.count; face++)
        summary->surfaces[body->surfaces.items[face].type] += uses;
    for (uint32_t face = 0; face < body->mesh.patches.count; face++) {
        const abs_patch *patch = &body->mesh.patches.items[face];
        summary->meshed_faces += patch->triangles.count ? uses : 0;
        summary->patches[patch->method] += patch->triangles.count ? uses : 0;
    }
    summary->triangles += uses * body->mesh.triangles.count;
    summary->tetrahedra += uses * body->mesh.tetrahedra.count;
    free(degrees);
    return true;
}

static void add_bounds(abs_summary *summary, const abs_part *part)
{
    for (int k = 0; k < 3; k++) {
        const double low = part->bounds[0][k], high = part->bounds[1][k];
        summary->bounds[0][k] = summary->parts ? fmin(summary->bounds[0][k], low) : low;
        summary->bounds[1][k] = summary->parts ? fmax(summary->bounds[1][k], high) : high;
    }
}

bool abs_summary_add(abs_summary *summary, const abs_part *part)
{
    uint32_t *uses = calloc((size_t)part->bodies.count + 1, sizeof *uses);
    bool whole = uses != NULL;
    for (uint32_t i = 0; whole && i < part->instances.count; i++)
        uses[part->instances.items[i].body]++;
    for (uint32_t i = 0; whole && i < part->bodies.count; i++)
        whole = add_body(summary, part->bodies.items[i], uses[i]);
    free(uses);
    add_bounds(summary, part);
    summary->parts++;
    summary->points += part->cloud.count;
    summary->bodies += part->bodies.count;
    summary->instances += part->instances.count;
    return whole;
}

bool abs_summarize(const abs_model *model, abs_summary *summary)
{
    *summary = (abs_summary){0};
    for (uint32_t i = 0; i < model->parts.count; i++)
        if (!abs_summary_add(summary, model->parts.items[i]))
            return false;
    return true;
}
