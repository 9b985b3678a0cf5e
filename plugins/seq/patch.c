#include "synth.h"

#include "vector.h"

enum { MOST_DARTS = 200, FILLS = 7 };

static double farthest(const stock *s)
{
    return 8 * ABS_TOP_LEVEL * s->level;
}

static const plane *choose_plane(const stock *s, abs_random *random)
{
    const plane *chosen = NULL;
    double sum = 0;
    for (const plane *p = s->planes; p < s->planes + s->plane_count; p++) {
        const double area = p->half_length * p->half_width;
        if (by_chance(random, area / (sum += area)))
            chosen = p;
    }
    return chosen;
}

static void centre_arm(const stock *s, patch *p, int axis)
{
    const vec ahead = p->axes[axis];
    const double front = stock_extent(s, p->face, p->centre, ahead, farthest(s));
    const double back = stock_extent(s, p->face, p->centre, times(-1, ahead), farthest(s));
    p->centre = moved(p->centre, (front - back) / 2, ahead);
    p->half[axis] = (front + back) / 2;
}

/* Of a grid of 5 x 5. */
enum { GRID_POINTS = 25 };

static vec grid_point(const patch *p, double share, int i)
{
    const int column = i % 5 - 2, row = i / 5 - 2;
    return moved(moved(p->centre, 0.49 * column * share * p->half[0], p->axes[0]),
                 0.49 * row * share * p->half[1], p->axes[1]);
}

static bool is_filled(const stock *s, const patch *p)
{
    for (int i = 0; i < GRID_POINTS; i++)
        if (!stock_has_face(s, p->face, grid_point(p, p->fill, i)))
            return false;
    return true;
}

bool choose_patch(const stock *s, abs_random *random, patch *p)
{
    for (int dart = 0; dart < MOST_DARTS && (p->face = choose_plane(s, random)); dart++) {
        p->axes[0] = p->face->along;
        p->axes[1] = outer(p->face->normal, p->face->along);
        p->centre =
            moved(p->face->centre, uniform(random, -1, 1) * p->face->half_length, p->axes[0]);
        p->centre = moved(p->centre, uniform(random, -1, 1) * p->face->half_width, p->axes[1]);
        if (!stock_has_face(s, p->face, p->centre))
            continue;
        for (int round = 0; round < 4; round++)
            centre_arm(s, p, round % 2);
        p->fill = 1;
        for (int i = 0; i < FILLS; i++) {
            if (is_filled(s, p))
                return true;
            p->fill *= 0.84; /* twice that fits in a circle */
        }
    }
    return false;
}

bool patch_falls_away(const stock *s, const patch *p, int axis, int sign)
{
    const vec beyond = moved(p->centre, sign * (p->half[axis] + 0.3 * s->level), p->axes[axis]);
    return !stock_contains(s, moved(beyond, -0.1 * s->level, p->face->normal));
}

double patch_thickness(const stock *s, const patch *p, double share)
{
    const vec down = times(-1, p->face->normal);
    double least = farthest(s);
    for (int i = 0; i < GRID_POINTS; i += 4)
        least = stock_extent(s, NULL, grid_point(p, share, i), down, least);
    return least;
}
