/* A jet is a point with its derivatives up to some order. These are the jets of curves. */
#ifndef CORE_KERNELS_CURVE_JETS_H
#define CORE_KERNELS_CURVE_JETS_H

#include "geometry/kernels/simd.h"

typedef struct {
    _Alignas(32) vec d[MAX_ORDER + 1];
} curve_jet;

INLINE size_t find_piece(const spline_table *table, double t)
{
    const size_t piece = find_interval(table->breaks, table->count, t);
    return piece - (t == table->end && piece > 0 && t == table->breaks[piece]);
}

/* Horner's rule with derivatives, on the four polynomials of a piece that start at `lane`. */
INLINE curve_jet piece_jet(const spline_table *table, size_t piece, size_t lane, double t,
                           int order)
{
    const size_t stride = table->stride;
    const double scale = table->pieces[piece].scale, x = (t - table->pieces[piece].middle) * scale;
    const double *constant = table->polynomials + piece * (table->degree + 1) * stride + lane;
    const double *coefficient = constant + table->degree * stride;
    curve_jet jet = {{load(coefficient)}};
    do {
        coefficient -= stride;
        FOR_UNROLLED (int k = order; k > 0; k--)
            jet.d[k] = jet.d[k] * x + jet.d[k - 1];
        jet.d[0] = jet.d[0] * x + load(coefficient);
    } while (coefficient != constant);
    double factor = 1;
    FOR_UNROLLED (int k = 1; k <= order; k++)
        jet.d[k] *= factor *= k * scale;
    return jet;
}

INLINE void spline_curve_jet(const abs_curve_evaluator *curve, double t, int order, curve_jet *out)
{
    curve_jet jet = piece_jet(&curve->spline, find_piece(&curve->spline, t), 0, t, order);
    if (curve->rational) {
        /* Leibniz's rule for weight times point, solved for the point. */
        const curve_jet weighted = jet;
        const double inverse = 1 / weighted.d[0][3];
        FOR_UNROLLED (int k = 0; k <= order; k++) {
            FOR_UNROLLED (int i = 1; i <= k; i++)
                jet.d[k] -= binomial(k, i) * weighted.d[i][3] * jet.d[k - i];
            jet.d[k] *= inverse;
        }
    }
    jet.d[0] += load(curve->origin);
    FOR_UNROLLED (int k = 0; k <= order; k++)
        out->d[k] = jet.d[k];
}

/* At no more than BLOCK parameters, which lie `stride` numbers apart. */
INLINE void curve_jets(const abs_curve_evaluator *curve, const double *t, size_t stride, size_t n,
                       int order, curve_jet *jets)
{
    const vec origin = load(curve->origin), x = load(curve->x), y = load(curve->y);
    if (curve->kind == CURVE_LINE) {
        for (size_t i = 0; i < n; i++) {
            const vec d[] = {origin + t[stride * i] * x, x, {0}, {0}};
            FOR_UNROLLED (int k = 0; k <= order; k++)
                jets[i].d[k] = d[k];
        }
    } else if (curve->kind == CURVE_CONIC) {
        turns at;
        turn(t, stride, n, &at);
        for (size_t i = 0; i < n; i++) {
            const vec out = at.cosines[i] * x + at.sines[i] * y;
            const vec along = at.cosines[i] * y - at.sines[i] * x;
            const vec d[] = {origin + out, along, -out, -along};
            FOR_UNROLLED (int k = 0; k <= order; k++)
                jets[i].d[k] = d[k];
        }
    } else {
        for (size_t i = 0; i < n; i++)
            spline_curve_jet(curve, t[stride * i], order, &jets[i]);
    }
}

#endif
