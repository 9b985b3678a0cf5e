/* The volumes that two closed meshes share and fill. Parallel rays pass through both, and along
 * each the lengths are exact. So faces that coincide, which trouble Boolean operations, are no
 * special case. Corners are snapped to a lattice across the rays, so that none slips between
 * triangles. */
#include "metrics.h"

#include <abs/parallel.h>

#include <stdlib.h>

enum { LATTICE = 1 << 28, BAND_ROWS = 8, MAX_ROWS = 1 << 13 };

/* Across, up and along the rays. No usual face lies along these, nor an edge along a row. */
static const double axes[3][3] = {{0.7986355, -0.6018150, 0},
                                  {0.3702160, 0.4912932, -0.7883979},
                                  {0.4744697, 0.6296426, 0.6151656}};

typedef struct {
    int64_t x[3], y[3]; /* counter-clockwise */
    double depth[3];
    int8_t owner, turn; /* 1 where rays enter, and -1 where they leave */
} facet;

typedef struct {
    double depth;
    uint32_t next; /* on the same ray */
    int8_t owner, turn;
} hit;

typedef ABS_ARRAY(hit) hit_list;

typedef struct {
    ABS_ARRAY(facet) facets;
    int64_t rows, step; /* ray i of a row or column is at i * step + step / 2 */
    abs_indices *bands; /* the facets that reach into each */
    overlap *sums;      /* of each band */
} caster;

/* Ratios of volumes survive stretching, and in a cube a plate or a rod meets enough rays. */
static void project(const box *around, const double point[3], facet *f, int corner)
{
    double p[3];
    for (int k = 0; k < 3; k++) {
        const double side = around->high[k] - around->low[k];
        p[k] = side > 0 ? (point[k] - around->low[k]) / side - 0.5 : 0;
    }
    f->x[corner] = (int64_t)((dot(p, axes[0]) / 1.41 + 0.5) * LATTICE);
    f->y[corner] = (int64_t)((dot(p, axes[1]) / 1.66 + 0.5) * LATTICE);
    f->depth[corner] = dot(p, axes[2]);
}

/* Twice the area between a point and the side that is opposite to a corner. */
static int64_t weight_of(const facet *f, int corner, int64_t x, int64_t y)
{
    const int a = (corner + 1) % 3, b = (corner + 2) % 3;
    return (f->x[b] - f->x[a]) * (y - f->y[a]) - (f->y[b] - f->y[a]) * (x - f->x[a]);
}

static bool add_facet(caster *c, const box *around, const abs_vertex corners[3], int owner)
{
    facet f = {.owner = (int8_t)owner, .turn = -1};
    for (int k = 0; k < 3; k++)
        project(around, corners[k].position, &f, k);
    const int64_t area = weight_of(&f, 0, f.x[0], f.y[0]);
    if (area < 0) {
        project(around, corners[1].position, &f, 2);
        project(around, corners[2].position, &f, 1);
        f.turn = 1;
    }
    return area == 0 || ABS_EXTEND(c->facets, &f, 1);
}

/* The first row or column at or after a place. */
static int64_t first_ray(const caster *c, int64_t place)
{
    const int64_t ray = (place - c->step / 2 + c->step - 1) / c->step;
    return ray < c->rows ? ray : c->rows;
}

/* A ray through a side belongs to the facet on its right, and one through a corner to that above.
 */
static bool cast_at_facet(const caster *c, const facet *f, int64_t row, uint32_t *heads,
                          hit_list *hits)
{
    const int64_t y = row * c->step + c->step / 2;
    int64_t ends[2] = {0, 0};
    for (int a = 0, b = 1; a < 3; a++, b = (a + 1) % 3) {
        if ((f->y[a] <= y) == (f->y[b] <= y))
            continue;
        const bool rises = f->y[a] < f->y[b];
        const int low = rises ? a : b, high = rises ? b : a;
        const int64_t run = (f->x[high] - f->x[low]) * (y - f->y[low]);
        const int64_t rise = f->y[high] - f->y[low];
        ends[rises] = first_ray(c, f->x[low] + run / rise + (run % rise > 0));
    }
    if (ends[0] >= ends[1])
        return true;
    hit *added = ABS_GROW(*hits, (size_t)(ends[1] - ends[0]));
    const double area = (double)weight_of(f, 0, f->x[0], f->y[0]);
    for (int64_t column = ends[0]; added && column < ends[1]; column++, added++) {
        const int64_t x = column * c->step + c->step / 2;
        const double depth = (double)weight_of(f, 1, x, y) * (f->depth[1] - f->depth[0]) +
                             (double)weight_of(f, 2, x, y) * (f->depth[2] - f->depth[0]);
        *added = (hit){f->depth[0] + depth / area, heads[column], f->owner, f->turn};
        heads[column] = (uint32_t)(added - hits->items);
    }
    return added != NULL;
}

static int by_depth(const void *a, const void *b)
{
    const double first = ((const hit *)a)->depth, second = ((const hit *)b)->depth;
    return (first > second) - (first < second);
}

/* Inside is where a mesh has been entered more or less often than left, so solids may overlap. */
static void follow_ray(hit_list *ray, overlap *sum)
{
    double shared = 0, united = 0;
    int inside[2] = {0, 0};
    qsort(ray->items, ray->count, sizeof *ray->items, by_depth);
    for (uint32_t i = 0; i < ray->count; i++) {
        const double length = i > 0 ? ray->items[i].depth - ray->items[i - 1].depth : 0;
        shared += inside[0] && inside[1] ? length : 0;
        united += inside[0] || inside[1] ? length : 0;
        inside[ray->items[i].owner] += ray->items[i].turn;
    }
    const bool leaks = inside[0] || inside[1];
    sum->rays++;
    sum->leaks += leaks;
    sum->shared += leaks ? 0 : shared;
    sum->united += leaks ? 0 : united;
}

static bool cast_band(void *user, size_t band)
{
    const caster *c = user;
    const abs_indices *facets = &c->bands[band];
    uint32_t *heads = calloc((size_t)c->rows, sizeof *heads);
    hit_list hits = {0}, ray = {0};
    bool whole = heads && ABS_GROW(hits, 1); /* so that 0 ends a ray */
    for (size_t i = 0; whole && i < BAND_ROWS; i++) {
        const int64_t row = (int64_t)(band * BAND_ROWS + i);
        hits.count = 1;
        for (uint32_t f = 0; whole && f < facets->count; f++)
            whole = cast_at_facet(c, &c->facets.items[facets->items[f]], row, heads, &hits);
        for (int64_t column = 0; whole && column < c->rows; column++) {
            for (ray.count = 0; whole && heads[column];
                 heads[column] = hits.items[heads[column]].next)
                whole = ABS_EXTEND(ray, &hits.items[heads[column]], 1);
            if (ray.count > 0)
                follow_ray(&ray, &c->sums[band]);
        }
    }
    free(heads);
    free(hits.items);
    free(ray.items);
    return whole;
}

static bool sort_into_bands(const caster *c)
{
    for (uint32_t i = 0; i < c->facets.count; i++) {
        int64_t first = c->rows, end = 0;
        for (int k = 0; k < 3; k++) {
            const int64_t row = first_ray(c, c->facets.items[i].y[k]);
            first = row < first ? row : first;
            end = row > end ? row : end;
        }
        for (int64_t band = first / BAND_ROWS; first < end && band * BAND_ROWS < end; band++)
            if (!ABS_EXTEND(c->bands[band], &i, 1))
                return false;
    }
    return true;
}

static bool cast(caster *c, double rows, unsigned threads, overlap *sum)
{
    const size_t count = (size_t)ceil(lesser(rows, MAX_ROWS) / BAND_ROWS);
    c->rows = (int64_t)count * BAND_ROWS;
    c->step = LATTICE / c->rows;
    c->bands = calloc(count, sizeof *c->bands);
    c->sums = calloc(count, sizeof *c->sums);
    const bool whole =
        c->bands && c->sums && sort_into_bands(c) && abs_parallel(threads, count, cast_band, c);
    *sum = (overlap){0};
    for (size_t i = 0; whole && i < count; i++) {
        sum->rays += c->sums[i].rays;
        sum->leaks += c->sums[i].leaks;
        sum->shared += c->sums[i].shared;
        sum->united += c->sums[i].united;
    }
    for (size_t i = 0; c->bands && i < count; i++)
        free(c->bands[i].items);
    free(c->bands);
    free(c->sums);
    return whole;
}

static bool are_apart(const box *a, const box *b)
{
    for (int k = 0; k < 3; k++)
        if (a->high[k] <= b->low[k] || b->high[k] <= a->low[k])
            return true;
    return false;
}

bool measure_overlap(const abs_job *job, const triangle_list solids[2], overlap *result)
{
    enum { TRIAL_ROWS = 64 };
    caster c = {0};
    box own[2] = {EMPTY_BOX, EMPTY_BOX};
    bool whole = true;
    for (int owner = 0; owner < 2; owner++)
        for (uint32_t i = 0; i < solids[owner].corners.count; i++)
            enclose(&own[owner], solids[owner].corners.items[i].position);
    *result = (overlap){.united = 1};
    if (are_apart(&own[0], &own[1]))
        return true;
    box around = own[0];
    enclose(&around, own[1].low);
    enclose(&around, own[1].high);
    for (int owner = 0; owner < 2; owner++)
        for (uint32_t i = 0; whole && i < solids[owner].corners.count; i += 3)
            whole = add_facet(&c, &around, solids[owner].corners.items + i, owner);
    /* A trial tells how dense the rays must be, for enough of them to meet something. */
    whole = whole && cast(&c, TRIAL_ROWS, 1, result);
    const double share = whole ? greater((double)result->rays, 1) / (TRIAL_ROWS * TRIAL_ROWS) : 1;
    whole =
        whole && cast(&c, sqrt(abs_job_real(job, "rays") / share), abs_job_threads(job), result);
    free(c.facets.items);
    return whole;
}
