/* Rough integrals over a face, enough to tell the sign of a volume. Green's theorem turns each into
 * one along the contours, of an inner integral from a base line in v. */
#include "trace.h"

#include "gauss.h"

enum { MAX_STRIPS = 8, INNER_NODES = 3 };

typedef struct {
    const tracer *t;
    face_flux flux;
    double base;     /* v */
    double steps[2]; /* over which the surface is nearly a low polynomial */
    double size;     /* the sum of all areas, whatever their signs */
} integrator;

static void add_inner(integrator *in, double u, double v, double weight)
{
    enum { MOST = MAX_STRIPS * INNER_NODES };
    const int strips = 1 + (int)lesser(fabs(v - in->base) / in->steps[1], MAX_STRIPS - 1);
    double uv[MOST][2], points[MOST][3], du[MOST][3], dv[MOST][3];
    for (int i = 0; i < strips * INNER_NODES; i++) {
        const int strip = i / INNER_NODES;
        uv[i][0] = u;
        uv[i][1] = mix(in->base, v, (strip + gauss3.nodes[i % INNER_NODES]) / strips);
    }
    chart_evaluate(&in->t->chart, uv[0], (size_t)strips * INNER_NODES,
                   &(abs_surface_values){.points = points[0], .du = du[0], .dv = dv[0]});
    for (int i = 0; i < strips * INNER_NODES; i++) {
        double area[3], arm[3];
        cross(du[i], dv[i], area);
        set_scaled(area, weight * gauss3.weights[i % INNER_NODES] * (v - in->base) / strips, area);
        subtract(points[i], in->flux.anchor, arm);
        add_scaled(in->flux.area, 1, area);
        in->flux.moment += dot(arm, area);
        in->flux.reach = greater(norm(arm), in->flux.reach);
        in->size += norm(area);
    }
}

/* Two Gauss nodes for each step, or one for a short chord. */
static void add_chord(integrator *in, const double from[2], const double to[2])
{
    if (from[0] == to[0] || (from[1] == in->base && to[1] == in->base))
        return;
    const double steps = fabs(to[0] - from[0]) / in->steps[0];
    const int count = steps < 0.3 ? 1 : 2 * (1 + (int)lesser(steps, 2 * MAX_STRIPS));
    for (int i = 0; i < count; i++) {
        const double share = (i + 0.5 + (count == 1 ? 0 : i % 2 ? 0.07735 : -0.07735)) / count;
        add_inner(in, mix(from[0], to[0], share), mix(from[1], to[1], share),
                  (from[0] - to[0]) / count);
    }
}

/* Leaves out points that are near the last, within the arcs. */
static void add_contour(integrator *in, const contour *c)
{
    const tracer *t = in->t;
    const double *last = t->arcs.items[c->arcs.first + c->arcs.count - 1].ends[1];
    for (const arc *a = t->arcs.items + c->arcs.first;
         a < t->arcs.items + c->arcs.first + c->arcs.count; a++)
        for (uint32_t i = 1; i < a->points.count; i++) {
            const double *uv = t->polygon.items[a->points.first + i].uv;
            const double way = fabs(uv[0] - last[0]) / (c->box[1] - c->box[0]) +
                               fabs(uv[1] - last[1]) / (c->box[3] - c->box[2]);
            if (way < 0.2 && i + 1 < a->points.count)
                continue;
            add_chord(in, last, uv);
            last = uv;
        }
}

/* Sets the steps, and returns the share of the area by which the integrals may be off. */
static double choose_steps(integrator *in, const double box[4])
{
    const chart *c = &in->t->chart;
    double error = in->t->polygon.count > 2 * in->t->arcs.count ? 0.03 : 0.003;
    for (size_t axis = 0; axis < 2; axis++) {
        const double range = c->domain[2 * axis + 1] - c->domain[2 * axis];
        const abs_knots *knots = axis ? &c->base.spline.v : &c->base.spline.u;
        const double used = (box[2 * axis + 1] - box[2 * axis]) / range;
        double strips = 4;
        if (c->base.type == ABS_SURFACE_BSPLINE)
            strips = greater(knots->pole_count / 4.0, 1);
        else if (!chart_is_analytic(c))
            strips = 8;
        in->steps[axis] = range / strips;
        error = greater(strips * used > 2 * MAX_STRIPS ? 1
                        : chart_is_analytic(c)         ? 0
                                                       : 0.05,
                        error);
    }
    return error;
}

static face_flux plane_flux(const tracer *t, const double box[4])
{
    const abs_analytic_surface *plane = &t->chart.surface.analytic;
    face_flux flux = {.reach = hypot(box[1] - box[0], box[3] - box[2]) / 2};
    set_scaled(flux.anchor, 1, plane->location);
    add_scaled(flux.anchor, (box[0] + box[1]) / 2, plane->axes.x);
    add_scaled(flux.anchor, (box[2] + box[3]) / 2, plane->axes.y);
    cross(plane->axes.x, plane->axes.y, flux.area);
    double area = 0;
    for (uint32_t i = 0; i < t->contours.count; i++) {
        area += t->contours.items[i].area;
        flux.area_error += 2e-4 * fabs(t->contours.items[i].area);
    }
    set_scaled(flux.area, area, flux.area);
    return flux;
}

face_flux trace_flux(const tracer *t)
{
    const double *box = t->contours.items[t->outer].box;
    if (t->chart.surface.type == ABS_SURFACE_PLANE)
        return plane_flux(t, box);
    integrator in = {t, .base = box[2]};
    const double error = choose_steps(&in, box);
    chart_evaluate(&t->chart, (double[2]){(box[0] + box[1]) / 2, (box[2] + box[3]) / 2}, 1,
                   &(abs_surface_values){.points = in.flux.anchor});
    for (uint32_t i = 0; i < t->contours.count; i++)
        add_contour(&in, &t->contours.items[i]);
    in.flux.area_error = error * in.size;
    return in.flux;
}
