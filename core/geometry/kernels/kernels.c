/* From jets to the values that callers ask for. This file is compiled once for each instruction
 * set, with KERNELS and KERNELS_NAME saying which. */
#include "geometry/kernels/normals.h"

#ifndef KERNELS
#define KERNELS abs_portable_kernels
#define KERNELS_NAME "portable"
#endif

/* --- Curves --- */

static bool stands_still(const curve_jet *jet, double span)
{
    return !(dot3(jet->d[1], jet->d[1]) > 1e-18 * span * span * dot3(jet->d[2], jet->d[2]));
}

static void store_bending(const abs_curve_evaluator *curve, double t, const curve_jet *given,
                          const abs_curve_values *values, size_t i)
{
    static const double shares[] = {1e-7, 1e-5, 1e-3};
    curve_jet jet = *given;
    const double span = curve->interval[1] - curve->interval[0];
    const double way = curve->interval[0] + 0.47 * span - t;
    for (size_t k = 0; k < ABS_COUNT_OF(shares) && stands_still(&jet, span); k++)
        curve_jets(curve, &(double){t + shares[k] * way}, 1, 1, 2, &jet);
    const vec tangent = unit(jet.d[1]), turning = cross3(tangent, jet.d[2]);
    const double curvature = sqrt(dot3(turning, turning)) / dot3(jet.d[1], jet.d[1]);
    store(values->tangents, i, tangent);
    if (values->curvatures)
        values->curvatures[i] = isfinite(curvature) ? curvature : 0;
}

INLINE void evaluate_curve_to(int order, const abs_curve_evaluator *curve, const double *t,
                              size_t n, const abs_curve_values *values)
{
    curve_jet jets[BLOCK];
    for (size_t first = 0; first < n; first += BLOCK) {
        const size_t count = n - first < BLOCK ? n - first : BLOCK;
        curve_jets(curve, t + first, 1, count, order, jets);
        for (size_t i = 0; i < count; i++) {
            double *const arrays[] = {values->points, values->dt, values->dtt};
            FOR_UNROLLED (int k = 0; k <= order; k++)
                store(arrays[k], first + i, jets[i].d[k]);
            if (order == 2 && (values->tangents || values->curvatures))
                store_bending(curve, t[first + i], &jets[i], values, first + i);
        }
    }
}

static void evaluate_curve(const abs_curve_evaluator *curve, const double *t, size_t n,
                           const abs_curve_values *values)
{
    if (values->dtt || values->tangents || values->curvatures)
        evaluate_curve_to(2, curve, t, n, values);
    else if (values->dt)
        evaluate_curve_to(1, curve, t, n, values);
    else
        evaluate_curve_to(0, curve, t, n, values);
}

/* --- Surfaces --- */

typedef struct {
    const abs_surface_evaluator *surface;
    const double *uv; /* of all points */
    size_t first, count;
    surface_jet jets[BLOCK];
} block;

INLINE void store_derivative(const block *b, int k, int l, double *array)
{
    for (size_t i = 0; array && i < b->count; i++)
        store(array, b->first + i, b->jets[i].d[k][l]);
}

/* Of the four points from `i` on. Past the end of the block, the first stands in. */
INLINE vec_triple gather(const block *b, size_t i, int k, int l)
{
    const surface_jet *jets = b->jets + i;
    const size_t left = b->count - i;
    return transpose(jets->d[k][l], jets[left > 1].d[k][l], jets[left > 2 ? 2 : 0].d[k][l],
                     jets[left > 3 ? 3 : 0].d[k][l]);
}

/* Four points at a time, to share the square root and the division. */
INLINE void store_normals(const block *b, double *normals, double *densities)
{
    for (size_t i = 0; i < b->count; i += LANES) {
        const vec_triple du = gather(b, i, 1, 0), dv = gather(b, i, 0, 1);
        const vec_triple n = {du.y * dv.z - du.z * dv.y, du.z * dv.x - du.x * dv.z,
                              du.x * dv.y - du.y * dv.x};
        const vec square = squares_of(n), length = roots_of(square);
        const size_t at = b->first + i, count = b->count - i < LANES ? b->count - i : LANES;
        FOR_UNROLLED (size_t k = 0; k < LANES; k++)
            if (densities && k < count)
                densities[at + k] = length[k];
        if (!normals)
            continue;
        const vec scale = b->surface->sign / length, x = n.x * scale, y = n.y * scale,
                  z = n.z * scale;
        const vec_bits regular =
            (vec_bits)(square > singular_square(b->surface, squares_of(du), squares_of(dv)));
        FOR_UNROLLED (size_t k = 0; k < LANES; k++)
            if (k < count)
                store(normals, at + k, (vec){x[k], y[k], z[k]});
        if (regular[0] & regular[1] & regular[2] & regular[3])
            continue;
        for (size_t k = 0; k < count; k++)
            if (!regular[k])
                store(normals, at + k,
                      b->surface->sign * limit_normal(b->surface, b->uv + 2 * (at + k)));
    }
}

static void store_curvatures(block *b, const abs_surface_values *values)
{
    if (b->surface->offset != 0)
        base_jets(b->surface, b->uv + 2 * b->first, b->count, 2, b->jets);
    for (size_t i = 0, at = b->first; i < b->count; i++, at++) {
        double principal[2];
        if (looks_singular(b->surface, &b->jets[i], normal_of(&b->jets[i])))
            step_aside(base_jets, b->surface, b->uv + 2 * at, 2, &b->jets[i]);
        principal_curvatures(b->surface, &b->jets[i], principal);
        if (values->curvatures)
            memcpy(values->curvatures + 2 * at, principal, sizeof principal);
        if (values->mean_curvatures)
            values->mean_curvatures[at] = (principal[0] + principal[1]) / 2;
        if (values->gaussian_curvatures)
            values->gaussian_curvatures[at] = principal[0] * principal[1];
    }
}

static void evaluate_jets(const abs_surface_evaluator *surface, const double *uv, size_t n,
                          const abs_surface_values *values)
{
    const bool curved =
        values->curvatures || values->mean_curvatures || values->gaussian_curvatures;
    const bool normal = values->normals || values->densities;
    const int order = curved || values->duu || values->duv || values->dvv
                          ? 2
                          : normal || values->du || values->dv;
    block b;
    b.surface = surface;
    b.uv = uv;
    for (b.first = 0; b.first < n; b.first += BLOCK) {
        b.count = n - b.first < BLOCK ? n - b.first : BLOCK;
        surface_jets(surface, uv + 2 * b.first, b.count, order, b.jets);
        store_derivative(&b, 0, 0, values->points);
        store_derivative(&b, 1, 0, values->du);
        store_derivative(&b, 0, 1, values->dv);
        store_derivative(&b, 2, 0, values->duu);
        store_derivative(&b, 1, 1, values->duv);
        store_derivative(&b, 0, 2, values->dvv);
        if (normal)
            store_normals(&b, values->normals, values->densities);
        if (curved)
            store_curvatures(&b, values);
    }
}

/* Most faces are planes, and most calls want no more than this of them. */
static void evaluate_plane(const abs_surface_evaluator *plane, const double *uv, size_t n,
                           const abs_surface_values *values)
{
    const vec du = load(plane->profile.x), dv = load(plane->z), normal = unit(cross3(du, dv));
    const vec origin = load(plane->profile.origin) + plane->offset * normal,
              outward = plane->sign * normal;
    double *const points = values->points, *const normals = values->normals;
    for (size_t i = 0; i < n; i++) {
        store(points, i, origin + uv[2 * i] * du + uv[2 * i + 1] * dv);
        store(normals, i, outward);
    }
}

static void evaluate_surface(const abs_surface_evaluator *surface, const double *uv, size_t n,
                             const abs_surface_values *values)
{
    const abs_surface_values plain = {.points = values->points, .normals = values->normals};
    if (surface->kind == SURFACE_EXTRUDED && surface->profile.kind == CURVE_LINE &&
        memcmp(values, &plain, sizeof plain) == 0)
        evaluate_plane(surface, uv, n, values);
    else
        evaluate_jets(surface, uv, n, values);
}

const kernel_set KERNELS = {KERNELS_NAME, evaluate_curve, evaluate_surface};
