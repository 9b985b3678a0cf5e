/* What rests on the normal: its limit at singular points, offsets and curvatures. */
#ifndef CORE_KERNELS_NORMALS_H
#define CORE_KERNELS_NORMALS_H

#include "geometry/kernels/surface_jets.h"

/* The square of a length of Su x Sv so short that rounding may have decided its direction, from the
 * squares of Su and Sv. Those are compared across the domain, as parameters have any scale. */
INLINE vec singular_square(const abs_surface_evaluator *surface, vec du_square, vec dv_square)
{
    const vec size = du_square * surface->aspect[0] + dv_square * surface->aspect[1];
    return 1e-14 * size * size;
}

INLINE bool looks_singular(const abs_surface_evaluator *surface, const surface_jet *jet, vec normal)
{
    const vec du = jet->d[1][0], dv = jet->d[0][1];
    return !(dot3(normal, normal) >
             singular_square(surface, (vec){dot3(du, du)}, (vec){dot3(dv, dv)})[0]);
}

INLINE vec normal_of(const surface_jet *jet)
{
    return cross3(jet->d[1][0], jet->d[0][1]);
}

/* The way to a point near the middle of the domain; not the very middle, which may be singular. */
INLINE void way_inwards(const abs_surface_evaluator *surface, const double uv[2], double way[2])
{
    way[0] = 0.53 * surface->domain[0] + 0.47 * surface->domain[1] - uv[0];
    way[1] = 0.53 * surface->domain[2] + 0.47 * surface->domain[3] - uv[1];
}

typedef void jet_function(const abs_surface_evaluator *, const double *, size_t, int,
                          surface_jet *);

/* Replaces `jet` with that of the nearest regular point on the way inwards, if there is one. */
static inline void step_aside(jet_function *jets, const abs_surface_evaluator *surface,
                              const double uv[2], int order, surface_jet *jet)
{
    static const double shares[] = {1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1};
    double way[2];
    way_inwards(surface, uv, way);
    for (size_t i = 0; i < ABS_COUNT_OF(shares); i++) {
        surface_jet beside;
        jets(surface, (double[2]){uv[0] + shares[i] * way[0], uv[1] + shares[i] * way[1]}, 1, order,
             &beside);
        if (!looks_singular(surface, &beside, normal_of(&beside))) {
            *jet = beside;
            return;
        }
    }
}

/* The jet of the unit normal, from a jet of the surface that is one order higher. */
static inline void unit_normal_jet(const surface_jet *jet, int order, surface_jet *normal)
{
    double length[MAX_ORDER + 1][MAX_ORDER + 1] = {{0}};
    for (int k = 0; k <= order; k++)
        for (int l = 0; k + l <= order; l++) {
            /* Su x Sv is length times normal. Of its derivative, `rest` keeps the two terms that
             * are not known yet, and the normal's constant length tells them apart. */
            vec rest = {0};
            double bend = 0;
            for (int i = 0; i <= k; i++)
                for (int j = 0; j <= l; j++) {
                    const double times = binomial(k, i) * binomial(l, j);
                    rest += times * cross3(jet->d[i + 1][j], jet->d[k - i][l - j + 1]);
                    if (i + j == 0 || i + j == k + l)
                        continue;
                    rest -= times * length[i][j] * normal->d[k - i][l - j];
                    bend += times * dot3(normal->d[i][j], normal->d[k - i][l - j]) / 2;
                }
            if (k + l == 0)
                normal->d[0][0] = unit(rest);
            length[k][l] = dot3(rest, normal->d[0][0]) + length[0][0] * bend;
            if (k + l > 0)
                normal->d[k][l] = (rest - length[k][l] * normal->d[0][0]) *
                                  (length[0][0] > 0 ? 1 / length[0][0] : 0);
        }
}

/* With the offset, up to the second order. */
static inline void surface_jets(const abs_surface_evaluator *surface, const double *uv, size_t n,
                                int order, surface_jet *jets)
{
    base_jets(surface, uv, n, order + (surface->offset != 0), jets);
    for (size_t i = 0; surface->offset != 0 && i < n; i++) {
        const vec point = jets[i].d[0][0];
        if (looks_singular(surface, &jets[i], normal_of(&jets[i])))
            step_aside(base_jets, surface, uv + 2 * i, order + 1, &jets[i]);
        jets[i].d[0][0] = point;
        surface_jet normal;
        unit_normal_jet(&jets[i], order, &normal);
        for (int k = 0; k <= order; k++)
            for (int l = 0; k + l <= order; l++)
                jets[i].d[k][l] += surface->offset * normal.d[k][l];
    }
}

/* Where Su x Sv is 0, it grows in the direction of its derivative on the way inwards. */
static inline vec limit_normal(const abs_surface_evaluator *surface, const double uv[2])
{
    surface_jet jet;
    double way[2];
    surface_jets(surface, uv, 1, 2, &jet);
    way_inwards(surface, uv, way);
    const vec du_growth = way[0] * jet.d[2][0] + way[1] * jet.d[1][1];
    const vec dv_growth = way[0] * jet.d[1][1] + way[1] * jet.d[0][2];
    const vec growth = cross3(du_growth, jet.d[0][1]) + cross3(jet.d[1][0], dv_growth);
    const vec normal = normal_of(&jet);
    const bool grows = !looks_singular(surface, &jet, growth);
    if (grows && dot3(normal, normal) < 1e-10 * dot3(growth, growth))
        return unit(growth);
    /* Either the face is merely very thin, or more than one derivative vanishes. */
    step_aside(surface_jets, surface, uv, 1, &jet);
    return unit(normal_of(&jet));
}

/* The eigenvalues of the shape operator in an orthonormal frame, which keeps their digits where
 * they are nearly equal. */
static inline void base_curvatures(const surface_jet *jet, double result[2])
{
    const vec normal = normal_of(jet), inward = -unit(normal);
    const double e = dot3(jet->d[1][0], jet->d[1][0]), square = dot3(normal, normal);
    const double shear = dot3(jet->d[1][0], jet->d[0][1]) / e;
    const double l = dot3(jet->d[2][0], inward), m = dot3(jet->d[1][1], inward);
    const double along = l / e, mixed = (m - shear * l) / sqrt(square);
    const double across = (dot3(jet->d[0][2], inward) - shear * (2 * m - shear * l)) * e / square;
    const double mean = (along + across) / 2;
    const double spread = sqrt((along - mean) * (along - mean) + mixed * mixed);
    result[0] = mean + spread;
    result[1] = mean - spread;
}

/* From the jet without the offset, which adds to each radius. Past one of the two centres, the
 * surface is inside out. */
static inline void principal_curvatures(const abs_surface_evaluator *surface,
                                        const surface_jet *jet, double result[2])
{
    double k[2];
    base_curvatures(jet, k);
    const double growth[2] = {1 + surface->offset * k[0], 1 + surface->offset * k[1]};
    const double sign = growth[0] * growth[1] < 0 ? -surface->sign : surface->sign;
    for (int i = 0; i < 2; i++)
        k[i] = isfinite(k[i] / growth[i]) ? sign * k[i] / growth[i] : 0;
    result[0] = k[k[1] > k[0]];
    result[1] = k[k[1] <= k[0]];
}

#endif
