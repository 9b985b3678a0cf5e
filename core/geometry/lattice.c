/* The global part of a search: descend from each node that lies in a valley, unless
 * the terrain around it cannot beat the best so far. */
#include "geometry/search.h"

#include <stdlib.h>

static bool lay_lines(const terrain *on, int axis, abs_reals *lines)
{
    if (on->curve && axis == 1)
        return ABS_GROW(*lines, 1);
    abs_reals cuts = {0};
    const bool divided = on->curve ? abs_curve_divide(on->curve, &cuts)
                                   : abs_surface_divide(on->surface, on->box, axis, &cuts);
    const size_t pieces = divided ? cuts.count - 1 : 0;
    const size_t parts = pieces > 32 ? 2 : pieces > 1 ? 4 : 8;
    double *line = divided ? ABS_GROW(*lines, pieces * parts + 1) : NULL;
    for (size_t i = 0; line && i < pieces; i++)
        for (size_t k = 0; k <= parts; k++)
            line[i * parts + k] = mix(cuts.items[i], cuts.items[i + 1], (double)k / (double)parts);
    free(cuts.items);
    return line != NULL;
}

static void evaluate_nodes(lattice *grid)
{
    const abs_reals *lines = grid->lines;
    if (grid->on.curve) {
        abs_curve_evaluate(grid->on.curve, lines[0].items, lines[0].count,
                           &(abs_curve_values){.points = grid->points[0]});
        return;
    }
    double *uv = grid->values; /* a row's worth of scratch: there are more than two rows */
    for (size_t row = 0; row < lines[0].count; row++) {
        for (size_t column = 0; column < lines[1].count; column++) {
            uv[2 * column] = lines[0].items[row];
            uv[2 * column + 1] = lines[1].items[column];
        }
        abs_surface_evaluate(grid->on.surface, uv, lines[1].count,
                             &(abs_surface_values){.points = grid->points[row * lines[1].count]});
    }
}

/* The nodes before and after in u, then in v. At a side, the node itself stands in. */
static void find_neighbours(const lattice *grid, size_t node, size_t neighbours[4])
{
    const size_t columns = grid->lines[1].count, row = node / columns, column = node % columns;
    neighbours[0] = row > 0 ? node - columns : node;
    neighbours[1] = row + 1 < grid->lines[0].count ? node + columns : node;
    neighbours[2] = column > 0 ? node - 1 : node;
    neighbours[3] = column + 1 < columns ? node + 1 : node;
}

bool abs_lattice_lay(lattice *grid, terrain on)
{
    if (!on.curve && winds_without_end(on.surface, on.box)) {
        on.box[1] = on.box[0] + 2 * M_PI;
        on.box[3] = on.box[2] + 2 * M_PI;
    }
    grid->on = on;
    if (!lay_lines(&on, 0, &grid->lines[0]) || !lay_lines(&on, 1, &grid->lines[1]))
        return false;
    const size_t count = (size_t)grid->lines[0].count * grid->lines[1].count;
    grid->points = calloc(count, sizeof *grid->points);
    grid->reaches = calloc(count, sizeof *grid->reaches);
    grid->values = calloc(count, sizeof *grid->values);
    if (!grid->points || !grid->reaches || !grid->values)
        return false;
    evaluate_nodes(grid);
    for (size_t node = 0, around[4]; node < count; node++) {
        find_neighbours(grid, node, around);
        for (int k = 0; k < 4; k += 2)
            grid->reaches[node] +=
                greater(distance_between(grid->points[node], grid->points[around[k]]),
                        distance_between(grid->points[node], grid->points[around[k + 1]]));
    }
    return true;
}

void abs_lattice_clear(lattice *grid)
{
    free(grid->lines[0].items);
    free(grid->lines[1].items);
    free(grid->points);
    free(grid->reaches);
    free(grid->values);
    *grid = (lattice){0};
}

/* Along u or along v; with some slack, for the nodes that coincide at a pole. */
static bool lies_in_valley(const lattice *grid, size_t node)
{
    size_t around[4];
    find_neighbours(grid, node, around);
    const double *values = grid->values, own = values[node] - 1e-6 * grid->reaches[node];
    return (own <= values[around[0]] && own <= values[around[1]]) ||
           (own <= values[around[2]] && own <= values[around[3]]);
}

void abs_lattice_search(lattice *grid, const goal *g, place_filter *counts, void *user,
                        double *best, double uv[2])
{
    const size_t columns = grid->lines[1].count, count = grid->lines[0].count * columns;
    size_t lowest = 0;
    if (columns == 0) /* not laid */
        return;
    for (size_t node = 0; node < count; node++) {
        grid->values[node] = goal_value(g, grid->points[node]);
        lowest = grid->values[node] < grid->values[lowest] ? node : lowest;
    }
    /* The lowest first, as it rules out most of the others. */
    for (size_t i = 0; i < count; i++) {
        const size_t node = i == 0 ? lowest : i == lowest ? 0 : i;
        if (!(grid->values[node] - grid->reaches[node] < *best) || !lies_in_valley(grid, node))
            continue;
        double at[2] = {grid->lines[0].items[node / columns], grid->lines[1].items[node % columns]};
        const double value = abs_descend(&grid->on, g, at);
        if (value < *best && (!counts || counts(user, at))) {
            *best = value;
            uv[0] = at[0];
            uv[1] = at[1];
        }
    }
}
