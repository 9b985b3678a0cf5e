/* The grid of a face, as in UV-Net (Jayaraman et al., 2021), and its other features. */
#include "grapher.h"

#include "vector.h"

#include <string.h>

/* The outer points of a grid often lie on the border, and real borders waver. So a point that is
 * off by less than this share of the grid's shorter side is on the face. */
static const double BORDER_WIDTH = 1e-4;

/* The stated rectangle around the loops. A cap without a seam reaches beyond that. */
static void choose_box(const abs_body *body, uint32_t face, const abs_region *region, double box[4])
{
    const double *exact = body->faces.items[face].domain, *traced = abs_region_box(region);
    const double *stated = isnan(exact[0] + exact[1] + exact[2] + exact[3])
                               ? body->surfaces.items[face].domain
                               : exact;
    for (int k = 0; k < 4; k += 2) {
        const bool holds = fabs(stated[k + 1] - stated[k]) >= 0.9 * (traced[k + 1] - traced[k]);
        const double *range = (holds ? stated : traced) + k;
        box[k] = lesser(range[0], range[1]);
        box[k + 1] = greater(range[0], range[1]);
    }
}

/* From the speeds at two places, since one may be singular. */
static double shorter_side(const abs_surface_evaluator *surface, const double box[4])
{
    const double uv[2][2] = {{mix(box[0], box[1], 0.3), mix(box[2], box[3], 0.3)},
                             {mix(box[0], box[1], 0.6), mix(box[2], box[3], 0.6)}};
    double du[2][3], dv[2][3];
    abs_surface_evaluate(surface, uv[0], 2, &(abs_surface_values){.du = du[0], .dv = dv[0]});
    return lesser(greater(norm(du[0]), norm(du[1])) * (box[1] - box[0]),
                  greater(norm(dv[0]), norm(dv[1])) * (box[3] - box[2]));
}

/* Where the face is not `forward`, u falls: so each grid is seen from outside. */
static void fill_grid(const abs_surface_evaluator *surface, const abs_region *region,
                      const double box[4], bool forward, uint32_t n, double *grid)
{
    const double tolerance = BORDER_WIDTH * shorter_side(surface, box);
    double uv[MAX_GRID][2], points[MAX_GRID][3], normals[MAX_GRID][3];
    bool inside[MAX_GRID];
    for (uint32_t j = 0; j < n; j++)
        uv[j][1] = mix(box[2], box[3], j / (n - 1.0));
    for (uint32_t i = 0; i < n; i++) {
        const double u = mix(box[0], box[1], (forward ? i : n - 1 - i) / (n - 1.0));
        for (uint32_t j = 0; j < n; j++)
            uv[j][0] = u;
        abs_surface_evaluate(surface, uv[0], n,
                             &(abs_surface_values){.points = points[0], .normals = normals[0]});
        abs_region_contains(region, uv[0], n, tolerance, inside);
        for (uint32_t j = 0; j < n; j++, grid += FACE_CHANNELS) {
            memcpy(grid + POINT, points[j], sizeof points[j]);
            memcpy(grid + NORMAL, normals[j], sizeof normals[j]);
            grid[MASK] = inside[j];
        }
    }
}

bool describe_face(const grapher *g, const body_plan *body, uint32_t face, size_t row)
{
    const abs_body *brep = abs_shape_body(body->shape);
    const abs_surface_evaluator *surface = abs_shape_surface(body->shape, face);
    const abs_region *region = abs_shape_region(body->shape, face);
    if (!surface || !region)
        return false;
    const size_t n = g->asked->grid, width = n * n * FACE_CHANNELS;
    const abs_surface_type type = brep->surfaces.items[face].type;
    double box[4], *grid = (double *)g->values[FACE_GRID] + row * width;
    choose_box(brep, face, region, box);
    if (type == ABS_SURFACE_OTHER)
        memset(grid, 0, width * sizeof *grid);
    else
        fill_grid(surface, region, box, brep->faces.items[face].forward, g->asked->grid, grid);
    ((int64_t *)g->values[FACE_TYPE])[row] = type;
    ((double *)g->values[FACE_AREA])[row] = abs_region_area(region);
    ((int64_t *)g->values[FACE_NEIGHBORS])[row] = abs_adjacent_faces(body->navigator, face).count;
    return true;
}
