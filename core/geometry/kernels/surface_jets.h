/* The jets of surfaces, leaving aside an offset. */
#ifndef CORE_KERNELS_SURFACE_JETS_H
#define CORE_KERNELS_SURFACE_JETS_H

#include "geometry/kernels/curve_jets.h"

/* d[k][l] is the derivative k times by u and l times by v. */
typedef struct {
    _Alignas(32) vec d[MAX_ORDER + 1][MAX_ORDER + 1];
} surface_jet;

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments name variables */
#define FOR_EACH_DERIVATIVE(k, l, order)                                                           \
    FOR_UNROLLED (int k = 0; (k) <= (order); (k)++)                                                \
        FOR_UNROLLED (int l = 0; (k) + (l) <= (order); (l)++)

/* The terms (i, j) of Leibniz's rule for the derivative (k, l) of a product. */
#define FOR_EACH_TERM(i, j, k, l)                                                                  \
    FOR_UNROLLED (int i = 0; (i) <= (k); (i)++)                                                    \
        FOR_UNROLLED (int j = 0; (j) <= (l); (j)++)
/* NOLINTEND(bugprone-macro-parentheses) */

INLINE void extruded_jets(const abs_surface_evaluator *surface, const double *uv, size_t n,
                          int order, surface_jet *jets)
{
    curve_jet profile[BLOCK];
    curve_jets(&surface->profile, uv, 2, n, order, profile);
    const vec z = load(surface->z);
    for (size_t i = 0; i < n; i++) {
        FOR_EACH_DERIVATIVE (k, l, order)
            jets[i].d[k][l] = l == 0 ? profile[i].d[k] : (vec){0};
        jets[i].d[0][1] = z;
        jets[i].d[0][0] += uv[2 * i + 1] * z;
    }
}

INLINE void revolved_jets(const abs_surface_evaluator *surface, const double *uv, size_t n,
                          int order, surface_jet *jets)
{
    curve_jet profile[BLOCK];
    turns at;
    curve_jets(&surface->profile, uv + 1, 2, n, order, profile);
    turn(uv, 2, n, &at);
    const vec x = load(surface->x), y = load(surface->y), z = load(surface->z);
    for (size_t i = 0; i < n; i++) {
        const vec turned_x = at.cosines[i] * x + at.sines[i] * y;
        const vec turned_y = at.cosines[i] * y - at.sines[i] * x;
        FOR_UNROLLED (int l = 0; l <= order; l++) {
            const vec local = profile[i].d[l];
            const vec out = local[0] * turned_x + local[1] * turned_y;
            const vec along = local[0] * turned_y - local[1] * turned_x;
            const vec d[] = {out + local[2] * z, along, -out, -along};
            FOR_UNROLLED (int k = 0; k + l <= order; k++)
                jets[i].d[k][l] = d[k];
        }
        jets[i].d[0][0] += load(surface->origin);
    }
}

/* The functions that are not 0 at a parameter, with their derivatives. */
typedef struct {
    _Alignas(32) double d[MAX_ORDER + 1][MAX_BASIS_STRIDE];
} basis_jet;

/* Returns the pole of the first function. */
INLINE size_t basis_at(const spline_table *table, double t, int order, basis_jet *basis)
{
    const size_t piece = find_piece(table, t);
    size_t lane = 0;
    do {
        const curve_jet jet = piece_jet(table, piece, lane, t, order);
        FOR_UNROLLED (int k = 0; k <= order; k++)
            *(vec *)(basis->d[k] + lane) = jet.d[k];
    } while ((lane += LANES) < table->stride);
    return table->pieces[piece].first_pole;
}

INLINE void divide_by_weight(surface_jet *jet, int order)
{
    double weight[MAX_ORDER + 1][MAX_ORDER + 1];
    FOR_EACH_DERIVATIVE (k, l, order)
        weight[k][l] = jet->d[k][l][3];
    const double inverse = 1 / weight[0][0];
    FOR_EACH_DERIVATIVE (k, l, order) {
        FOR_EACH_TERM (i, j, k, l)
            if (i + j > 0)
                jet->d[k][l] -=
                    binomial(k, i) * binomial(l, j) * weight[i][j] * jet->d[k - i][l - j];
        jet->d[k][l] *= inverse;
    }
}

/* `columns` is the degree in v plus one, apart so that it can be a constant. */
INLINE void spline_jets(const abs_surface_evaluator *surface, const double *uv, size_t n, int order,
                        size_t columns, surface_jet *jets)
{
    basis_jet in_u, in_v;
    for (size_t point = 0, row = 0, column = 0; point < n; point++) {
        /* Integrals and lattices run along lines on which one parameter stays. */
        const double *at = uv + 2 * point;
        if (point == 0 || at[0] != at[-2])
            row = basis_at(&surface->basis[0], at[0], order, &in_u);
        if (point == 0 || at[1] != at[-1])
            column = basis_at(&surface->basis[1], at[1], order, &in_v);
        const vec *poles = (const vec *)surface->poles + row * surface->row_length + column;
        surface_jet sum;
        FOR_EACH_DERIVATIVE (k, l, order)
            sum.d[k][l] = (vec){0};
        for (size_t i = 0; i <= surface->basis[0].degree; i++, poles += surface->row_length) {
            curve_jet along = {0};
            FOR_UNROLLED (size_t j = 0; j < columns; j++)
                FOR_UNROLLED (int l = 0; l <= order; l++)
                    along.d[l] += in_v.d[l][j] * poles[j];
            FOR_EACH_DERIVATIVE (k, l, order)
                sum.d[k][l] += in_u.d[k][i] * along.d[l];
        }
        if (surface->rational)
            divide_by_weight(&sum, order);
        sum.d[0][0] += load(surface->origin);
        FOR_EACH_DERIVATIVE (k, l, order)
            jets[point].d[k][l] = sum.d[k][l];
    }
}

INLINE void jets_of_order(const abs_surface_evaluator *surface, const double *uv, size_t n,
                          int order, surface_jet *jets)
{
    if (surface->kind == SURFACE_EXTRUDED)
        extruded_jets(surface, uv, n, order, jets);
    else if (surface->kind == SURFACE_REVOLVED)
        revolved_jets(surface, uv, n, order, jets);
    else if (surface->basis[1].degree == 3)
        spline_jets(surface, uv, n, order, 4, jets);
    else
        spline_jets(surface, uv, n, order, surface->basis[1].degree + 1, jets);
}

/* At no more than BLOCK points. */
static inline void base_jets(const abs_surface_evaluator *surface, const double *uv, size_t n,
                             int order, surface_jet *jets)
{
    if (order == 0)
        jets_of_order(surface, uv, n, 0, jets);
    else if (order == 1)
        jets_of_order(surface, uv, n, 1, jets);
    else if (order == 2)
        jets_of_order(surface, uv, n, 2, jets);
    else
        jets_of_order(surface, uv, n, 3, jets);
}

#endif
