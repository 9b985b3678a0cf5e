/* Cutting a face's outline into arcs. Their fineness decides only the speed of what uses them: a
 * point within an arc's lens is held against the curve itself. */
#include "geometry/region.h"
#include "vector.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_DEPTH = 20, MAX_ARCS_PER_SPAN = 4096, MAX_ROUNDS = 4 };
enum { SPANS_OF_TWO_TURNS = 16 };

typedef struct {
    abs_region *region;
    double scale[2];  /* makes the box a unit square */
    double tolerance; /* on the width of a lens, in that square */
    uint32_t limit;
    abs_reals cuts;
} flattener;

void abs_leg_evaluate(const leg *path, const double *t, size_t n, double *points, double *speeds)
{
    abs_curve_evaluate(path->curve, t, n, &(abs_curve_values){.points = points, .dt = speeds});
    for (size_t i = 0; i < n; i++) {
        points[3 * i] += path->shift[0];
        points[3 * i + 1] += path->shift[1];
    }
}

/* Sets `along`, and returns the chord's length in the unit square. */
static double aim(const flattener *f, arc *a)
{
    const double x = (a->path.to[0] - a->path.from[0]) * f->scale[0];
    const double y = (a->path.to[1] - a->path.from[1]) * f->scale[1], square = x * x + y * y;
    const double inverse = square > 1e-200 ? 1 / square : 0;
    a->along[0] = x * f->scale[0] * inverse;
    a->along[1] = y * f->scale[1] * inverse;
    return sqrt(square);
}

static bool add_arc(const flattener *f, const arc *added)
{
    abs_region *region = f->region;
    if (region->arcs.count == region->arcs.capacity)
        return ABS_EXTEND(region->arcs, added, 1);
    region->arcs.items[region->arcs.count++] = *added;
    return true;
}

static bool add_line(const flattener *f, const leg *path)
{
    arc line = {*path, {0}, 0, 0};
    line.path.curve = NULL;
    aim(f, &line);
    return add_arc(f, &line);
}

/* Bounds the lens from the points at the quarters. True if the arc needs no more cutting. */
static bool fit_lens(const flattener *f, arc *a, double quarters[3][3])
{
    const double length = aim(f, a);
    double extent = length;
    bool even = true;
    for (int k = 0; k < 3; k++) {
        const double side = side_of(&a->path, quarters[k]);
        a->left = greater(side, a->left);
        a->right = lesser(side, a->right);
        even = even && fabs(share_of(a, quarters[k]) - 0.25 * (k + 1)) < 0.12;
        for (int axis = 0; axis < 2; axis++)
            extent = greater(fabs(quarters[k][axis] - a->path.from[axis]) * f->scale[axis], extent);
    }
    const double area = (a->left - a->right) * f->scale[0] * f->scale[1];
    const double margin = 0.2 * (a->left - a->right) + 1e-13 * length / (f->scale[0] * f->scale[1]);
    a->left += margin;
    a->right -= margin;
    return extent < 1e-3 * f->tolerance ||
           (even && area <= length * lesser(f->tolerance, 0.12 * length));
}

static bool flatten(const flattener *f, const leg *path, int depth)
{
    double t[3], quarters[3][3];
    for (int k = 0; k < 3; k++)
        t[k] = mix(path->t[0], path->t[1], 0.25 * (k + 1));
    abs_leg_evaluate(path, t, 3, &quarters[0][0], NULL);
    arc whole = {*path, {0}, 0, 0};
    if (fit_lens(f, &whole, quarters) || depth == MAX_DEPTH || f->region->arcs.count >= f->limit)
        return add_arc(f, &whole);
    leg first = *path, second = *path;
    first.t[1] = second.t[0] = t[1];
    memcpy(first.to, quarters[1], sizeof first.to);
    memcpy(second.from, quarters[1], sizeof second.from);
    return flatten(f, &first, depth + 1) && flatten(f, &second, depth + 1);
}

static bool flatten_leg(flattener *f, const leg *path)
{
    if (!path->curve || path->curve->kind == CURVE_LINE)
        return add_line(f, path);
    if (!abs_natural_cuts(abs_curve_parameter(path->curve), path->t, &f->cuts))
        return false;
    /* Three points bound a span of low degree only. */
    const uint32_t degree = path->curve->spline.degree, parts = 1 + degree / 6;
    const size_t count = (size_t)(f->cuts.count - 1) * parts;
    /* A conic that goes round again and again would else take gigabytes. */
    const bool repeats = path->curve->kind == CURVE_CONIC && count > SPANS_OF_TWO_TURNS;
    const uint32_t most = repeats ? MAX_ARCS_PER_SPAN / (uint32_t)count : MAX_ARCS_PER_SPAN;
    leg piece = *path;
    bool whole = true;
    for (size_t i = 1; whole && i <= count; i++) {
        const size_t at = path->t[0] < path->t[1] ? i : count - i, part = at % parts;
        const double *span = f->cuts.items + at / parts;
        double end[3] = {path->to[0], path->to[1]};
        piece.t[1] = part ? mix(span[0], span[1], (double)part / parts) : span[0];
        if (i < count)
            abs_leg_evaluate(path, &piece.t[1], 1, end, NULL);
        memcpy(piece.to, end, sizeof piece.to);
        f->limit = f->region->arcs.count + most;
        whole = degree == 1 ? add_line(f, &piece) : flatten(f, &piece, 0);
        piece.t[0] = piece.t[1];
        memcpy(piece.from, end, sizeof piece.from);
    }
    return whole;
}

/* Sets the box, and returns whether the lenses are small beside the region. */
static bool take_stock(abs_region *region)
{
    double polygon = 0, lenses = 0, *box = region->box;
    box[0] = box[2] = INFINITY;
    box[1] = box[3] = -INFINITY;
    for (uint32_t i = 0; i < region->arcs.count; i++) {
        const arc *a = &region->arcs.items[i];
        polygon += side_of(&a->path, region->arcs.items[0].path.from) / 2;
        lenses += a->left - a->right;
        for (int axis = 0; axis < 2; axis++) {
            const double from = a->path.from[axis], to = a->path.to[axis];
            box[2 * axis] = lesser(lesser(from, to) - stray_of(a, axis), box[2 * axis]);
            box[2 * axis + 1] = greater(greater(from, to) + stray_of(a, axis), box[2 * axis + 1]);
        }
    }
    const double area = (box[1] - box[0]) * (box[3] - box[2]);
    if (isfinite(polygon + lenses + area) && area > 1e-250 &&
        !winds_without_end(region->surface, box))
        return lenses <= 0.25 * fabs(polygon);
    region->arcs.count = 0;
    memset(box, 0, sizeof region->box);
    return true;
}

/* Returns whether the scale was about right already. */
static bool rescale(flattener *f, const double box[4])
{
    bool fitted = true;
    for (int axis = 0; axis < 2; axis++) {
        const double size = box[2 * axis + 1] - box[2 * axis];
        fitted = fitted && fabs(log2(size * f->scale[axis])) < 3;
        f->scale[axis] = size > 1e-100 && size < 1e100 ? 1 / size : 1;
    }
    return fitted;
}

static bool flatten_outline(abs_region *region, const leg_list *legs)
{
    flattener f = {region, .tolerance = 4e-3};
    bool whole = true, done = false;
    rescale(&f, region->surface->domain);
    for (int round = 0; whole && !done && round < MAX_ROUNDS; round++) {
        region->arcs.count = 0;
        for (uint32_t i = 0; whole && i < legs->count; i++)
            whole = flatten_leg(&f, &legs->items[i]);
        const bool fine = take_stock(region);
        done = (rescale(&f, region->box) && fine) || region->arcs.count == 0;
        f.tolerance /= fine ? 1 : 32; /* a sliver needs lenses that are thinner than itself */
    }
    free(f.cuts.items);
    return whole;
}

abs_region *abs_region_new(abs_shape *shape, uint32_t face)
{
    abs_region *region = calloc(1, sizeof *region);
    if (!region)
        return NULL;
    leg_list legs = {0};
    region->surface = abs_shape_surface(shape, face);
    bool whole = region->surface && abs_trace_outline(shape, face, &legs) &&
                 flatten_outline(region, &legs) && abs_region_index(region);
    for (int axis = 0; axis < 2; axis++)
        whole =
            whole && abs_surface_divide(region->surface, region->box, axis, &region->cuts[axis]);
    free(legs.items);
    if (whole)
        return region;
    abs_region_free(region);
    return NULL;
}

void abs_region_free(abs_region *region)
{
    if (!region)
        return;
    free(region->arcs.items);
    free(region->cuts[0].items);
    free(region->cuts[1].items);
    free(region->band_starts);
    free(region->band_arcs);
    free(region);
}

const double *abs_region_box(const abs_region *region)
{
    return region->box;
}
