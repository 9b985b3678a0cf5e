/* A 2D curve through the feet of an edge's points, at the edge's own parameters. It is made of
 * polynomial pieces, which are halved until they hold between their nodes. Where all nodes lie on
 * a line, as for a circle around a cylinder, the result is that line. */
#include "trace.h"

#include <abs/closest.h>

#include <string.h>

enum {
    DEGREE = 6,
    MAX_DEPTH = 26,
    SPANS_PER_PIECE = 4,
    SPARE_PIECES = 200, /* beyond 8 for each span; they bound the work on a curve that is noise */
};

/* Of the edge's length. A gap between the edge and the surface makes closer fits pointless. */
#define RELATIVE_TOLERANCE 2e-7

typedef struct {
    tracer *t;
    const chart *chart;
    const draft_edge *edge;
    abs_curve_evaluator *curve;
    double range[2];   /* in the direction of the loop, in which the nodes are found */
    double ends[2][3]; /* the curve's points there */
    double tolerance;
    double gap; /* the largest between the edge and the curve on the surface */
    bool at_pole[2];
    const double *hint;
    pole_contact *contacts;
    int64_t pieces_left;
} fitter;

/* From values at equal steps to Bezier points: the inverse of the Bernstein matrix, times 300. */
static void to_bezier(const node *nodes, int axis, double poles[DEGREE + 1])
{
    static const double inverse[DEGREE - 1][DEGREE + 1] = {
        {-435, 1800, -2250, 2000, -1125, 360, -50},
        {454, -2664, 6030, -6160, 3690, -1224, 174},
        {-340.5, 2268, -6277.5, 9000, -6277.5, 2268, -340.5},
        {174, -1224, 3690, -6160, 6030, -2664, 454},
        {-50, 360, -1125, 2000, -2250, 1800, -435}};
    poles[0] = nodes[0].at.uv[axis];
    poles[DEGREE] = nodes[DEGREE].at.uv[axis];
    for (int i = 1; i < DEGREE; i++) {
        double sum = 0;
        for (int k = 1; k <= DEGREE; k++)
            sum += inverse[i - 1][k] * (nodes[k].at.uv[axis] - poles[0]);
        poles[i] = poles[0] + sum / 300;
    }
}

/* The interpolant halfway from node `i` to the next, by the weights of Lagrange, times 1024. */
static double between_nodes(const node *nodes, int axis, int i)
{
    static const double weights[DEGREE / 2][DEGREE + 1] = {{231, 1386, -1155, 924, -495, 154, -21},
                                                           {-21, 378, 945, -420, 189, -54, 7},
                                                           {7, -70, 525, 700, -175, 42, -5}};
    const bool mirrored = i >= DEGREE / 2;
    const double *row = weights[mirrored ? DEGREE - 1 - i : i], base = nodes[i].at.uv[axis];
    double sum = 0;
    for (int k = 0; k <= DEGREE; k++)
        sum += row[mirrored ? DEGREE - k : k] * (nodes[k].at.uv[axis] - base);
    return base + sum / 1024;
}

/* --- Feet --- */

/* A gap that is new in its size may be that of a false minimum, so the whole surface is asked. */
static foot find_foot(const fitter *f, const double point[3], const double start[2])
{
    tracer *t = f->t;
    const double precision = RELATIVE_TOLERANCE * f->edge->length, length = f->edge->length;
    const double plausible = greater(
        4 * t->known_gap, clamp(t->reader->units->uncertainty, 1e-5 * length, 1e-3 * length));
    foot near = {.gap = INFINITY}, far;
    if (start)
        near = chart_follow(f->chart, point, start, precision);
    if (near.gap <= plausible || (start && chart_is_analytic(f->chart)))
        return near;
    const bool thorough = !(near.gap < 1e-2 * length) && t->searches_left > 0;
    const double enough = thorough ? greater(plausible, 1e-3 * length) : INFINITY;
    if (!chart_search(f->chart, point, precision, enough, &far)) {
        step_out_of_memory(t->reader->decoder);
        return (foot){.gap = 0};
    }
    t->searches_left -= thorough && start;
    for (int axis = 0; start && axis < 2; axis++)
        far.uv[axis] += chart_shift(f->chart, axis, far.uv[axis], start[axis]);
    const foot found = near.gap <= 2 * far.gap ? near : far;
    t->known_gap = greater(found.gap, t->known_gap);
    return found;
}

/* Two poles may be one point, as on a horn torus; the neighbour on the edge tells them apart. */
static pole_contact find_contact(const fitter *f, const double point[3], const double neighbour[2])
{
    pole_contact found = {0};
    double least = INFINITY;
    for (const chart_pole *pole = f->chart->poles; pole < f->chart->poles + f->chart->pole_count;
         pole++) {
        const double value = neighbour[pole->axis];
        const double way =
            pole->value + chart_shift(f->chart, pole->axis, pole->value, value) - value;
        if (distance_between(point, pole->point) <= f->t->pole_tolerance && fabs(way) < least) {
            found = (pole_contact){pole, way > 0 ? 1 : -1};
            least = fabs(way);
        }
    }
    return found;
}

static const double *vertex_at(const fitter *f, int end)
{
    const bool rises = f->range[0] < f->range[1];
    return f->t->d->vertices.items[f->edge->ends[rises == end]].position;
}

/* At a pole, one parameter is free. It gets the limit of its values at the other nodes. */
static void extrapolate_to_pole(fitter *f, node *nodes, int end)
{
    static const double weights[DEGREE] = {6, -15, 20, -15, 6, -1};
    node *last = &nodes[end * DEGREE];
    const ptrdiff_t inwards = end ? -1 : 1;
    const foot *next = &last[inwards].at;
    f->contacts[end] = find_contact(f, vertex_at(f, end), next->uv);
    const chart_pole *pole = f->contacts[end].pole;
    if (!pole)
        return;
    const int axis = pole->axis, along = !axis;
    double limit = next->uv[along];
    for (int i = 2; i <= DEGREE; i++)
        limit += weights[i - 1] * (last[i * inwards].at.uv[along] - next->uv[along]);
    if (f->chart->period[along] == 0)
        limit = clamp(limit, f->chart->domain[2 * along], f->chart->domain[2 * along + 1]);
    last->at = (foot){.gap = distance_between(f->ends[end], pole->point) + pole->radius};
    last->at.uv[axis] = pole->value + chart_shift(f->chart, axis, pole->value, next->uv[axis]);
    last->at.uv[along] = limit;
    last->at.speed[axis] = next->speed[axis];
}

/* `points` has those of the nodes, and those halfway between them. */
static void find_nodes(fitter *f, double (*points)[3], const bool poles[2], node *nodes)
{
    const uint32_t known = f->t->nodes.count;
    const int first = poles[0] ? DEGREE / 2 : 0;
    if (known > 0)
        nodes[0] = f->t->nodes.items[known - 1];
    else
        nodes[first].at = find_foot(f, points[2 * first], poles[0] ? NULL : f->hint);
    for (int i = first - 1; i > 0; i--)
        nodes[i].at = find_foot(f, points[2 * i], nodes[i + 1].at.uv);
    for (int i = first + 1; i <= DEGREE; i++) {
        const double *last = nodes[i - 1].at.uv,
                     *before = nodes[i > first + 1 ? i - 2 : i - 1].at.uv;
        const double ahead[2] = {2 * last[0] - before[0], 2 * last[1] - before[1]};
        nodes[i].at = find_foot(f, points[2 * i], chart_is_analytic(f->chart) ? last : ahead);
    }
    for (int end = 0; end < 2; end++)
        if (poles[end])
            extrapolate_to_pole(f, nodes, end);
}

/* --- Pieces --- */

/* Returns how far the interpolant strays along the surface, and raises `gap`. */
static double check_piece(const fitter *f, double (*points)[3], const node *nodes, double *gap)
{
    double error = 0;
    for (int i = 0; i < DEGREE; i++) {
        const double uv[2] = {between_nodes(nodes, 0, i), between_nodes(nodes, 1, i)};
        const foot at =
            chart_follow(f->chart, points[2 * i + 1], uv, RELATIVE_TOLERANCE * f->edge->length);
        const double stray =
            fabs(at.uv[0] - uv[0]) * at.speed[0] + fabs(at.uv[1] - uv[1]) * at.speed[1];
        /* A gap beyond those of the nodes is the interpolant's fault, or is found by a split. */
        const double excess = at.gap - 2 * greater(nodes[i].at.gap, nodes[i + 1].at.gap) - 2 * *gap;
        error = isnan(stray) ? INFINITY : greater(greater(stray, excess), error);
        *gap = excess > 0 ? *gap : greater(at.gap, *gap);
    }
    return error;
}

/* The knot nearest to the middle, if one is near it, since the edge is less smooth there. */
static double split_parameter(const fitter *f, double from, double to)
{
    const abs_knots *knots = &f->edge->curve.spline.knots;
    const double middle = (from + to) / 2;
    if (f->edge->curve.type != ABS_CURVE_BSPLINE)
        return middle;
    const double *values = f->edge->pool->reals.items + knots->first;
    size_t low = knots->degree, high = knots->pole_count;
    while (high - low > 1)
        *(values[(low + high) / 2] <= middle ? &low : &high) = (low + high) / 2;
    const double knot = middle - values[low] < values[high] - middle ? values[low] : values[high];
    return fabs(knot - middle) < 0.45 * fabs(to - from) ? knot : middle;
}

static bool fit_piece(fitter *f, double from, double to, int depth)
{
    double t[2 * DEGREE + 1], points[2 * DEGREE + 1][3], gap = 0;
    node nodes[DEGREE + 1] = {0};
    for (int i = 0; i <= 2 * DEGREE; i++)
        t[i] = mix(from, to, i / (2.0 * DEGREE));
    for (size_t i = 0; i <= DEGREE; i++)
        nodes[i].t = t[2 * i];
    abs_curve_evaluate(f->curve, t, 2 * DEGREE + 1, &(abs_curve_values){.points = points[0]});
    const bool first = f->t->nodes.count == 0;
    const bool poles[2] = {f->at_pole[0] && first, f->at_pole[1] && to == f->range[1]};
    find_nodes(f, points, poles, nodes);
    for (int i = 0; i <= DEGREE; i++)
        gap = greater(nodes[i].at.gap, gap);
    const double error = check_piece(f, points, nodes, &gap);
    const double noise = lesser(poles[0] || poles[1] ? gap : gap / 4, 1e-3 * f->edge->length);
    const bool holds = error <= greater(f->tolerance, noise) && !(poles[0] && poles[1]);
    if (!holds && depth < MAX_DEPTH && f->gap <= f->t->d->gap_limit && f->pieces_left-- > 0 &&
        step_ok(f->t->reader->decoder)) {
        const double middle = split_parameter(f, from, to);
        return fit_piece(f, from, middle, depth + 1) && fit_piece(f, middle, to, depth + 1);
    }
    f->gap = isnan(gap + error) ? INFINITY : greater(gap + error, f->gap);
    return (ABS_EXTEND(f->t->nodes, nodes + !first, DEGREE + first) ||
            step_out_of_memory(f->t->reader->decoder)) &&
           step_ok(f->t->reader->decoder);
}

/* The first pieces end at corners, and are short enough for their nodes to see all of the curve. */
static bool fit_spline(fitter *f)
{
    const abs_knots *knots = &f->edge->curve.spline.knots;
    const double *values = f->edge->pool->reals.items + knots->first, *range = f->range;
    const double slack = 1e-6 * (range[1] - range[0]), way = range[0] < range[1] ? 1 : -1;
    const size_t last = (size_t)knots->pole_count + knots->degree;
    double from = range[0];
    f->pieces_left += 8 * (int64_t)knots->pole_count;
    for (size_t i = 0, spans = 0, repeats = 1; i < last; i++, repeats++) {
        const double knot = values[way > 0 ? i : last - i];
        if (knot == values[way > 0 ? i + 1 : last - i - 1])
            continue;
        const bool inside = way * (knot - from - slack) > 0 && way * (range[1] - slack - knot) > 0;
        if (inside && (++spans == SPANS_PER_PIECE || repeats >= knots->degree)) {
            if (!fit_piece(f, from, knot, 0))
                return false;
            from = knot;
            spans = 0;
        }
        repeats = 0;
    }
    return fit_piece(f, from, range[1], 0);
}

static bool fit_curve(fitter *f)
{
    const abs_curve_type type = f->edge->curve.type;
    if (type == ABS_CURVE_BSPLINE)
        return fit_spline(f);
    const double reach = chart_is_analytic(f->chart) ? 7 : 1.6; /* the angle of a piece */
    const int count =
        type == ABS_CURVE_LINE ? 1 : 1 + (int)(fabs(f->range[1] - f->range[0]) / reach);
    bool ok = true;
    for (int i = 0; ok && i < count; i++)
        ok = fit_piece(f, mix(f->range[0], f->range[1], (double)i / count),
                       mix(f->range[0], f->range[1], (i + 1.0) / count), 0);
    return ok;
}

/* --- The result --- */

/* How far the nodes are, in space, from a parameter that runs evenly between two values. */
static double deviation(const tracer *t, int axis, double first, double last)
{
    const node *nodes = t->nodes.items, *end = nodes + t->nodes.count;
    const double slope = (last - first) / (end[-1].t - nodes->t);
    double most = 0;
    for (const node *n = nodes; n < end; n++)
        most = greater(fabs(first + slope * (n->t - nodes->t) - n->at.uv[axis]) * n->at.speed[axis],
                       most);
    return most;
}

/* Makes a parameter constant or even, if it is within the tolerance, and then returns true. */
static bool straighten(fitter *f, int axis, double tolerance)
{
    node *nodes = f->t->nodes.items, *last = nodes + f->t->nodes.count - 1, *fastest = nodes;
    for (node *n = nodes; n <= last; n++)
        fastest = n->at.speed[axis] > fastest->at.speed[axis] ? n : fastest;
    const double value = fastest->at.uv[axis], *sides = f->chart->domain + 2 * axis;
    double side = sides[value - sides[0] > sides[1] - value];
    side += chart_shift(f->chart, axis, side, value);
    const double choices[3][2] = {
        {side, side}, {value, value}, {nodes->at.uv[axis], last->at.uv[axis]}};
    for (int i = !(fabs(side - value) * fastest->at.speed[axis] <= tolerance); i < 3; i++) {
        const double off = deviation(f->t, axis, choices[i][0], choices[i][1]);
        if (off > tolerance)
            continue;
        for (node *n = nodes; n <= last; n++)
            n->at.uv[axis] =
                mix(choices[i][0], choices[i][1], (n->t - nodes->t) / (last->t - nodes->t));
        f->gap += off;
        return true;
    }
    return false;
}

static bool store_spline(const tracer *t, abs_curve *curve)
{
    const uint32_t count = t->nodes.count, first = t->reader->pool->reals.count;
    const uint32_t poles = first + count + DEGREE + 1;
    const node *nodes = t->nodes.items;
    if (!ABS_GROW(t->reader->pool->reals, 4 * (size_t)count + DEGREE + 1))
        return step_out_of_memory(t->reader->decoder);
    *curve = (abs_curve){
        ABS_CURVE_BSPLINE,
        2,
        {nodes[0].t, nodes[count - 1].t},
        .spline = {{DEGREE, count, first}, poles, poles + 2 * count, count == DEGREE + 1 ? 6 : 0}};
    double *reals = t->reader->pool->reals.items;
    for (size_t i = 0; i < (size_t)count + DEGREE + 1; i++) {
        const size_t joint = i == 0 ? 0 : (i - 1) / DEGREE * DEGREE;
        reals[first + i] = nodes[joint < count ? joint : count - 1].t;
    }
    for (size_t i = 0; i < count; i++)
        reals[curve->spline.weights + i] = 1;
    for (size_t start = 0; start + 1 < count; start += DEGREE)
        for (int axis = 0; axis < 2; axis++) {
            double values[DEGREE + 1];
            to_bezier(nodes + start, axis, values);
            for (size_t i = 0; i <= DEGREE; i++)
                reals[poles + 2 * (start + i) + axis] = values[i];
        }
    return true;
}

static bool store(fitter *f, arc *a)
{
    node *nodes = f->t->nodes.items, *last = nodes + f->t->nodes.count - 1;
    const double tolerance = greater(f->tolerance, lesser(f->gap / 2, 1e-3 * f->edge->length));
    const bool straight_u = straighten(f, 0, tolerance), straight_v = straighten(f, 1, tolerance);
    memcpy(a->ends[0], nodes->at.uv, sizeof a->ends[0]);
    memcpy(a->ends[1], last->at.uv, sizeof a->ends[1]);
    a->halfedge.gap = (float)(f->gap + f->chart->closure_gap);
    for (node *low = nodes, *high = last; !a->halfedge.forward && low < high; low++, high--) {
        const node kept = *low;
        *low = *high;
        *high = kept;
    }
    if (!straight_u || !straight_v)
        return store_spline(f->t, &a->halfedge.pcurve);
    abs_curve *line = &a->halfedge.pcurve;
    *line = trace_line(nodes->at.uv, last->at.uv, nodes->t);
    if (fabs(line->interval[1] - last->t) < 1e-13 * (fabs(nodes->t) + fabs(last->t)))
        line->interval[1] = last->t;
    return true;
}

/* The pieces shrink towards a pole that the edge runs over, so some node is near it. */
static void find_pole_crossing(const fitter *f, uint32_t edge)
{
    tracer *t = f->t;
    for (const chart_pole *pole = f->chart->poles; pole < f->chart->poles + f->chart->pole_count;
         pole++) {
        const node *nearest = NULL;
        double least = INFINITY;
        for (const node *n = t->nodes.items + 1; n + 1 < t->nodes.items + t->nodes.count; n++) {
            const double way = fabs(n->at.uv[pole->axis] - pole->value) * n->at.speed[pole->axis];
            nearest = way < least ? n : nearest;
            least = lesser(way, least);
        }
        if (!nearest || least > greater(f->t->pole_tolerance, 1e-2 * f->edge->length))
            continue;
        double at = nearest->t;
        const double miss = abs_curve_approach(f->curve, f->edge->curve.interval, pole->point, &at);
        const double share = (at - f->range[0]) / (f->range[1] - f->range[0]);
        const double margin = 4 * t->pole_tolerance / f->edge->length;
        if (miss <= t->pole_tolerance && share > lesser(margin, 0.4) &&
            1 - share > lesser(margin, 0.4)) {
            t->lacks = LACKS_POLE_VERTEX;
            t->crossing_edge = edge;
            t->crossing = at;
        }
    }
}

bool trace_fit(tracer *t, const double hint[2], arc *a)
{
    const draft_edge *edge = &t->d->edges.items[a->halfedge.edge];
    const bool forward = a->halfedge.forward;
    fitter f = {t,
                &t->chart,
                edge,
                abs_curve_evaluator_new(edge->pool, &edge->curve),
                .range = {edge->curve.interval[!forward], edge->curve.interval[forward]},
                .hint = hint,
                .contacts = a->contacts,
                .pieces_left = SPARE_PIECES};
    if (!f.curve)
        return step_out_of_memory(t->reader->decoder);
    f.tolerance = greater(RELATIVE_TOLERANCE * edge->length, 1e-13 * norm(vertex_at(&f, 0)));
    for (int end = 0; end < 2 && t->chart.pole_count > 0; end++) {
        f.at_pole[end] = find_contact(&f, vertex_at(&f, end), (double[2]){0}).pole != NULL;
        if (f.at_pole[end])
            abs_curve_evaluate(f.curve, &f.range[end], 1,
                               &(abs_curve_values){.points = f.ends[end]});
    }
    t->nodes.count = 0;
    bool ok = fit_curve(&f);
    if (ok)
        find_pole_crossing(&f, a->halfedge.edge);
    ok = ok && store(&f, a);
    abs_curve_evaluator_free(f.curve);
    return ok;
}
