/* Finding the shared points of a mesh that came as loose patches. */
#include <abs/navigate.h>

#include <stdlib.h>

/* A point that is compared with no more than this many at its position stays cheap to place. */
#define MAX_COMPARISONS 64

typedef struct {
    const double *position;
    uint32_t point, face;
} located_point;

static int compare_positions(const located_point *a, const located_point *b)
{
    for (int k = 0; k < 3; k++)
        if (a->position[k] != b->position[k])
            return a->position[k] < b->position[k] ? -1 : 1;
    return 0;
}

static int compare_points(const void *left, const void *right)
{
    const located_point *a = left, *b = right;
    const int order = compare_positions(a, b);
    return order ? order : (a->point > b->point) - (a->point < b->point);
}

static int compare_indices(const void *left, const void *right)
{
    const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static bool faces_meet(const abs_navigator *navigator, uint32_t a, uint32_t b)
{
    const abs_index_list around = abs_adjacent_faces(navigator, a);
    return a == b || (around.count > 0 &&
                      bsearch(&b, around.items, around.count, sizeof b, compare_indices) != NULL);
}

static void join_equal_points(abs_mesh *mesh, const abs_navigator *navigator,
                              const located_point *sorted, uint32_t count)
{
    for (uint32_t i = 1; i < count; i++)
        for (uint32_t back = 1; back <= i && back <= MAX_COMPARISONS; back++) {
            const located_point *earlier = &sorted[i - back];
            if (compare_positions(earlier, &sorted[i]) != 0)
                break;
            if (faces_meet(navigator, earlier->face, sorted[i].face))
                abs_mesh_join(mesh, earlier->point, sorted[i].point);
        }
    abs_mesh_settle(mesh);
}

bool abs_body_weld_mesh(abs_body *body)
{
    abs_mesh *mesh = &body->mesh;
    located_point *points = malloc(((size_t)mesh->points.count + 1) * sizeof *points);
    abs_navigator *navigator = points ? abs_navigator_new(body) : NULL;
    const bool ready = navigator != NULL;
    if (ready) {
        uint32_t count = 0;
        for (uint32_t face = 0; face < mesh->patches.count; face++) {
            const abs_range range = mesh->patches.items[face].points;
            for (uint32_t i = range.first; i < range.first + range.count; i++)
                points[count++] = (located_point){mesh->points.items[i].position, i, face};
        }
        qsort(points, count, sizeof *points, compare_points);
        join_equal_points(mesh, navigator, points, count);
    }
    abs_navigator_free(navigator);
    free(points);
    return ready;
}
