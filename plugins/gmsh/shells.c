/* Which triangles bound a solid, and which are its voids. The mesh decides that, since a mesh file
 * says nothing of it, and a CAD file may have several lumps in one solid. */
#include "filters.h"
#include "sets.h"

#include <stdlib.h>
#include <string.h>

/* Negated if the two are exchanged. */
static uint64_t hash_side(uint32_t a, uint32_t b)
{
    return scramble((uint64_t)a << 32 | b) - scramble((uint64_t)b << 32 | a);
}

uint64_t hash_triangle(uint32_t a, uint32_t b, uint32_t c)
{
    return hash_side(a, b) * scramble(c) + hash_side(b, c) * scramble(a) +
           hash_side(c, a) * scramble(b);
}

static bool add_face(solid_border *border, abs_face_use use, uint64_t *sides)
{
    const abs_mesh *mesh = border->mesh;
    for (uint32_t t = 0, corners[3]; t < mesh->patches.items[use.face].triangles.count; t++) {
        abs_triangle added;
        if (!abs_mesh_triangle(mesh, use.face, t, corners))
            continue;
        for (int k = 0; k < 3; k++)
            added.corners[use.forward ? k : 2 - k] = mesh->points.items[corners[k]].shared;
        for (int k = 0; k < 3; k++)
            *sides += hash_side(added.corners[k], added.corners[(k + 1) % 3]);
        if (!ABS_EXTEND(border->triangles, &added, 1))
            return false;
    }
    return true;
}

static int by_root(const void *left, const void *right, void *parents)
{
    const abs_triangle *a = left, *b = right;
    const uint32_t p = root_of(parents, a->corners[0]), q = root_of(parents, b->corners[0]);
    return p != q ? (p > q) - (p < q) : memcmp(a, b, sizeof *a);
}

static void corners_from(const solid_border *border, uint32_t triangle, const double origin[3],
                         double corners[3][3])
{
    for (int k = 0; k < 3; k++)
        subtract(border->mesh->points.items[border->triangles.items[triangle].corners[k]].position,
                 origin, corners[k]);
}

static const double *point_of(const solid_border *border, const shell *s)
{
    return border->mesh->points.items[border->triangles.items[s->triangles.first].corners[0]]
        .position;
}

static bool split_into_shells(solid_border *border, uint32_t *parents)
{
    abs_triangle *triangles = border->triangles.items;
    const size_t corner_count = 3 * (size_t)border->triangles.count;
    for (size_t i = 0; i < corner_count; i++)
        parents[triangles[i / 3].corners[i % 3]] = triangles[i / 3].corners[i % 3];
    for (size_t i = 0; i < corner_count; i++)
        parents[root_of(parents, triangles[i / 3].corners[i % 3])] =
            root_of(parents, triangles[i / 3].corners[0]);
    qsort_r(triangles, border->triangles.count, sizeof *triangles, by_root, parents);
    shell *current = NULL;
    for (uint32_t t = 0, root = ABS_NONE; t < border->triangles.count; t++) {
        double c[3][3], normal[3];
        if (!current || root != root_of(parents, triangles[t].corners[0])) {
            root = root_of(parents, triangles[t].corners[0]);
            if (!(current = ABS_GROW(border->shells, 1)))
                return false;
            *current = (shell){{t, 0}, 0, border->shells.count - 1};
        }
        corners_from(border, t, point_of(border, current), c);
        cross(c[1], c[2], normal);
        current->volume += dot(c[0], normal) / 6;
        current->triangles.count++;
    }
    return true;
}

/* By the solid angle, after Van Oosterom and Strackee. */
static bool contains(const solid_border *border, const shell *s, const double point[3])
{
    double half_angle = 0, c[3][3], normal[3];
    for (uint32_t t = s->triangles.first; t < s->triangles.first + s->triangles.count; t++) {
        corners_from(border, t, point, c);
        cross(c[1], c[2], normal);
        double below = norm(c[0]) * norm(c[1]) * norm(c[2]);
        for (int k = 0; k < 3; k++)
            below += dot(c[k], c[(k + 1) % 3]) * norm(c[(k + 2) % 3]);
        half_angle += atan2(dot(c[0], normal), below);
    }
    return fabs(half_angle) > M_PI;
}

static void turn_over(solid_border *border, shell *s)
{
    s->volume = -s->volume;
    for (uint32_t t = s->triangles.first; t < s->triangles.first + s->triangles.count; t++) {
        const uint32_t *c = border->triangles.items[t].corners;
        border->triangles.items[t] = (abs_triangle){{c[0], c[2], c[1]}};
    }
}

/* A shell that faces inwards and lies in no other is a lump that is inside out. */
static void nest(solid_border *border)
{
    shell *shells = border->shells.items, *end = shells + border->shells.count;
    double total = 0;
    for (const shell *s = shells; s < end; s++)
        total += s->volume;
    for (shell *s = shells; total < 0 && s < end; s++)
        turn_over(border, s);
    for (shell *s = shells; s < end; s++) {
        double least = INFINITY;
        for (const shell *other = shells; s->volume < 0 && other < end; other++)
            if (other->volume > -s->volume && other->volume < least &&
                contains(border, other, point_of(border, s))) {
                least = other->volume;
                s->outer = (uint32_t)(other - shells);
            }
        if (s->volume < 0 && isinf(least))
            turn_over(border, s);
    }
}

bool find_border(const abs_body *body, uint32_t solid, solid_border *border)
{
    const abs_range shells = body->solids.items[solid].shells;
    uint64_t sides = 0;
    *border = (solid_border){.mesh = &body->mesh};
    for (uint32_t s = shells.first; s < shells.first + shells.count; s++) {
        const abs_range uses = body->shells.items[body->solid_shells.items[s]].faces;
        for (uint32_t i = uses.first; i < uses.first + uses.count; i++)
            if (!add_face(border, body->shell_faces.items[i], &sides))
                return false;
    }
    border->closed = sides == 0 && border->triangles.count > 0;
    if (!border->closed)
        return true;
    uint32_t *parents = calloc(body->mesh.points.count, sizeof *parents);
    const bool whole = parents && split_into_shells(border, parents);
    free(parents);
    if (whole)
        nest(border);
    return whole;
}

void clear_border(solid_border *border)
{
    free(border->triangles.items);
    free(border->shells.items);
}
