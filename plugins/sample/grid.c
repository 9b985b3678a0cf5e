/* Points in regular rows. The rows are lines of constant v at equal distances on the surface, and
 * each gets its points by the area that it stands for, evenly spaced along it. */
#include "sampler.h"

#include <math.h>
#include <stdlib.h>

enum { STEPS_PER_PIECE = 8, PROBES = 8, MAX_DOUBLINGS = 6 };

/* A stretch of a line over which a density is about constant. */
typedef struct {
    double from, to, weight;
} step;

typedef ABS_ARRAY(step) step_list;

typedef struct {
    const abs_surface_evaluator *surface;
    const abs_region *region;
    abs_reals cuts[2], ends;
    step_list heights; /* along v, weighted by distance */
    step_list row;     /* along u within the face, weighted by area for each unit of v */
    double height;
} gridder;

/* Walks along steps, to the places at ascending sums of their weights. */
typedef struct {
    const step *at, *last;
    double passed;
} walker;

static walker start_walk(const step_list *steps)
{
    return (walker){steps->items, steps->items + steps->count - 1, 0};
}

static double walk_to(walker *w, double sum)
{
    while (w->at < w->last && w->passed + w->at->weight <= sum)
        w->passed += w->at++->weight;
    const double share = w->at->weight > 0 ? (sum - w->passed) / w->at->weight : 0.5;
    return w->at->from + fmin(share, 1) * (w->at->to - w->at->from);
}

static double weight_of(const step_list *steps)
{
    double sum = 0;
    for (uint32_t i = 0; i < steps->count; i++)
        sum += steps->items[i].weight;
    return sum;
}

static bool add_steps(step_list *steps, const abs_reals *cuts, double from, double to)
{
    for (uint32_t i = 0; i + 1 < cuts->count; i++) {
        const double low = fmax(cuts->items[i], from), high = fmin(cuts->items[i + 1], to);
        step *added = low < high ? ABS_GROW(*steps, STEPS_PER_PIECE) : NULL;
        if (low < high && !added)
            return false;
        const double width = (high - low) / STEPS_PER_PIECE;
        for (int k = 0; added && k < STEPS_PER_PIECE; k++)
            added[k] = (step){low + k * width, low + (k + 1) * width, width};
    }
    return true;
}

/* The distance between rows is measured across them, and averaged over u. */
static bool measure_heights(gridder *g)
{
    const double *box = abs_region_box(g->region);
    if (!add_steps(&g->heights, &g->cuts[1], box[2], box[3]))
        return false;
    for (uint32_t i = 0; i < g->heights.count; i++) {
        step *h = &g->heights.items[i];
        double uv[PROBES][2], du[PROBES][3], densities[PROBES], area = 0, length = 0;
        for (int k = 0; k < PROBES; k++) {
            uv[k][0] = box[0] + (k + 0.5) / PROBES * (box[1] - box[0]);
            uv[k][1] = (h->from + h->to) / 2;
        }
        abs_surface_evaluate(g->surface, uv[0], PROBES,
                             &(abs_surface_values){.du = du[0], .densities = densities});
        for (int k = 0; k < PROBES; k++) {
            area += densities[k];
            length += sqrt(du[k][0] * du[k][0] + du[k][1] * du[k][1] + du[k][2] * du[k][2]);
        }
        h->weight *= length > 0 ? area / length : 0;
    }
    g->height = weight_of(&g->heights);
    return true;
}

/* Sets the steps of the next of `rows` rows, its v, and the area that it stands for. */
static bool measure_row(gridder *g, walker *up, uint32_t index, uint32_t rows, double *v,
                        double *area)
{
    const double below = walk_to(up, g->height * index / rows);
    *v = walk_to(up, g->height * (index + 0.5) / rows);
    const double above = walk_to(up, g->height * (index + 1.0) / rows);
    g->row.count = 0;
    bool whole = abs_region_slice(g->region, *v, &g->ends);
    for (uint32_t i = 0; whole && i < g->ends.count; i += 2)
        whole = add_steps(&g->row, &g->cuts[0], g->ends.items[i], g->ends.items[i + 1]);
    for (uint32_t i = 0; whole && i < g->row.count; i++) {
        step *s = &g->row.items[i];
        double density = 0;
        abs_surface_evaluate(g->surface, (double[2]){(s->from + s->to) / 2, *v}, 1,
                             &(abs_surface_values){.densities = &density});
        s->weight *= density;
    }
    *area = weight_of(&g->row) * (above - below);
    return whole;
}

static bool measure_rows(gridder *g, uint32_t rows, double *total)
{
    walker up = start_walk(&g->heights);
    *total = 0;
    for (uint32_t i = 0; i < rows; i++) {
        double v = 0, area = 0;
        if (!measure_row(g, &up, i, rows, &v, &area))
            return false;
        *total += area;
    }
    return true;
}

/* Rows that are closer than their points are `staggered`, so that those do not pile up. */
static bool fill_rows(gridder *g, uint32_t rows, bool staggered, double total, uint32_t count,
                      double *uv, uint32_t *placed)
{
    walker up = start_walk(&g->heights);
    double passed = 0;
    for (uint32_t i = 0; i < rows; i++) {
        double v = 0, area = 0;
        if (!measure_row(g, &up, i, rows, &v, &area))
            return false;
        passed += area;
        const uint32_t own = (uint32_t)fmin(round(passed / total * count), count) - *placed;
        if (own == 0)
            continue;
        const double weight = weight_of(&g->row);
        /* Else the same short stretch would always get the odd point, or the same side of a rod. */
        const bool broken = own == 1 || (g->ends.count > 2 && own < 10 * g->ends.count);
        const double phase =
            staggered || broken ? 0.01 + 0.98 * fmod(0.5 + 0.6180339887 * i, 1) : 0.5;
        walker along = start_walk(&g->row);
        for (uint32_t k = 0; k < own; k++, ++*placed) {
            /* The nudge keeps a point off the rim where a symmetric row has a gap. */
            uv[2 * (size_t)*placed] = walk_to(&along, weight * (k + phase + 1e-7) / own);
            uv[2 * (size_t)*placed + 1] = v;
        }
    }
    return true;
}

static bool lay_rows(gridder *g, double area, uint32_t count, double *uv, uint32_t *placed)
{
    uint32_t rows = (uint32_t)fmin(fmax(round(g->height / sqrt(area / count)), 1), count);
    /* Rows may step over thin bars of the face; then it takes more of them. */
    for (int doublings = 0; doublings <= MAX_DOUBLINGS && rows < 1 << 24; doublings++, rows *= 2) {
        double total = 0;
        if (!measure_rows(g, rows, &total))
            return false;
        if (fabs(total - area) < (0.1 + 0.5 / sqrt(count)) * area)
            return fill_rows(g, rows, doublings > 0, total, count, uv, placed);
    }
    return true;
}

bool lay_grid(const abs_surface_evaluator *surface, const abs_region *region, double area,
              uint32_t count, double *uv, uint32_t *placed)
{
    gridder g = {.surface = surface, .region = region};
    *placed = 0;
    const bool whole = abs_surface_divide(surface, abs_region_box(region), 0, &g.cuts[0]) &&
                       abs_surface_divide(surface, abs_region_box(region), 1, &g.cuts[1]) &&
                       measure_heights(&g) &&
                       (!(g.height > 0) || lay_rows(&g, area, count, uv, placed));
    free(g.cuts[0].items);
    free(g.cuts[1].items);
    free(g.ends.items);
    free(g.heights.items);
    free(g.row.items);
    return whole;
}
