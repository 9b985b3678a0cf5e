/* Closing the seams of a mesh. Only borders are joined, so that solids that touch stay apart. */
#include "sets.h"
#include "soup/soup.h"

#include <stdlib.h>
#include <string.h>

/* Around an inner vertex, each neighbour comes once before it and once after it, so that the sum
 * of their hashes with those signs is 0. */
static void find_balances(const loose_mesh *loose, uint64_t *balances)
{
    memset(balances, 0, loose->vertices.count * sizeof *balances);
    for (uint32_t t = 0; t < loose->facets.count; t++) {
        const corner *c = loose->facets.items[t].corners;
        for (int k = 0; k < 3; k++)
            balances[c[k].vertex] +=
                scramble(c[(k + 1) % 3].vertex) - scramble(c[(k + 2) % 3].vertex);
    }
}

static uint64_t hash_position(const double position[3])
{
    uint64_t hash = 0;
    for (int k = 0; k < 3; k++) {
        const double value = position[k] + 0.0; /* -0 is 0 */
        uint64_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        hash = scramble(hash ^ bits);
    }
    return hash;
}

/* The first vertex in the `table` of `size` slots at this one's position, which may be itself. */
static uint32_t first_at(const loose_mesh *loose, uint32_t vertex, uint32_t *table, size_t size)
{
    const double *p = loose->vertices.items[vertex].position;
    for (size_t slot = hash_position(p) % size;; slot = (slot + 1) % size) {
        if (table[slot] == 0)
            table[slot] = vertex + 1;
        const double *q = loose->vertices.items[table[slot] - 1].position;
        if (p[0] == q[0] && p[1] == q[1] && p[2] == q[2])
            return table[slot] - 1;
    }
}

static bool join_borders(loose_mesh *loose, const uint64_t *balances)
{
    const size_t size = 2 * (size_t)loose->vertices.count + 1;
    uint32_t *table = calloc(size, sizeof *table);
    for (uint32_t t = 0; table && t < loose->facets.count; t++)
        for (corner *c = loose->facets.items[t].corners; c < loose->facets.items[t].corners + 3;
             c++)
            if (balances[c->vertex] != 0)
                c->vertex = first_at(loose, c->vertex, table, size);
    const bool whole = table != NULL;
    free(table);
    return whole;
}

static void drop_collapsed(facet_list *facets)
{
    uint32_t kept = 0;
    for (uint32_t t = 0; t < facets->count; t++) {
        const corner *c = facets->items[t].corners;
        if (c[0].vertex != c[1].vertex && c[1].vertex != c[2].vertex && c[2].vertex != c[0].vertex)
            facets->items[kept++] = facets->items[t];
    }
    facets->count = kept;
}

/* The items that hang together are the faces, and after them the vertices. */
static bool find_closed(const loose_mesh *loose, const uint64_t *balances, uint32_t faces,
                        bool *closed)
{
    const size_t count = (size_t)faces + loose->vertices.count;
    uint32_t *parents = calloc(count, sizeof *parents);
    bool *open = calloc(count, sizeof *open);
    const bool whole = parents && open;
    for (size_t i = 0; whole && i < count; i++)
        parents[i] = (uint32_t)i;
    for (size_t i = 0; whole && i < 3 * (size_t)loose->facets.count; i++) {
        const facet *f = &loose->facets.items[i / 3];
        const uint32_t joined = root_of(parents, faces + f->corners[i % 3].vertex);
        parents[joined] = root_of(parents, f->face);
        closed[f->face] = true;
    }
    for (uint32_t i = 0; whole && i < loose->vertices.count; i++)
        open[root_of(parents, faces + i)] |= balances[i] != 0;
    for (uint32_t i = 0; whole && i < faces; i++)
        closed[i] = closed[i] && !open[root_of(parents, i)];
    free(parents);
    free(open);
    return whole;
}

bool abs_weld_loose_mesh(loose_mesh *loose, bool join, uint32_t faces, bool *closed)
{
    uint64_t *balances = calloc((size_t)loose->vertices.count + 1, sizeof *balances);
    if (!balances)
        return false;
    find_balances(loose, balances);
    bool whole = !join || join_borders(loose, balances);
    drop_collapsed(&loose->facets);
    find_balances(loose, balances);
    whole = whole && find_closed(loose, balances, faces, closed);
    free(balances);
    return whole;
}
