/* Shortest paths between all faces, by a breadth-first search from each. */
#include "grapher.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int32_t face, edge; /* rows */
} step;

typedef struct {
    size_t faces, length;
    size_t *starts; /* [faces + 2]: face f has the steps from starts[f] up to starts[f + 1] */
    step *steps;
    int32_t *queue, *distances;
} search;

/* Each face's steps keep the order of the edges, which decides between paths of one length. */
static void list_steps(const search *s, const int64_t (*ends)[2], uint32_t edges)
{
    for (uint32_t edge = 0; edge < edges; edge++)
        for (int k = 0; k < 2 && ends[edge][1] >= 0; k++)
            s->starts[ends[edge][k] + 2]++;
    for (size_t face = 0; face < s->faces; face++)
        s->starts[face + 2] += s->starts[face + 1];
    for (uint32_t edge = 0; edge < edges; edge++)
        for (int k = 0; k < 2 && ends[edge][1] >= 0; k++)
            s->steps[s->starts[ends[edge][k] + 1]++] =
                (step){(int32_t)ends[edge][!k], (int32_t)edge};
}

/* `paths` [faces][length] may be NULL. */
static void search_from(const search *s, int32_t source, int32_t *paths)
{
    int32_t *distances = s->distances;
    memset(distances, -1, s->faces * sizeof *distances);
    if (paths)
        memset(paths, -1, s->faces * s->length * sizeof *paths);
    distances[source] = 0;
    s->queue[0] = source;
    for (size_t next = 0, reached = 1; next < reached && reached < s->faces; next++) {
        const int32_t face = s->queue[next];
        for (size_t i = s->starts[face]; i < s->starts[face + 1]; i++) {
            const step to = s->steps[i];
            if (distances[to.face] >= 0)
                continue;
            distances[to.face] = distances[face] + 1;
            s->queue[reached++] = to.face;
            if (!paths)
                continue;
            memcpy(paths + to.face * s->length, paths + face * s->length,
                   s->length * sizeof *paths);
            if ((size_t)distances[face] < s->length)
                paths[to.face * s->length + distances[face]] = to.edge;
        }
    }
}

bool find_paths(const grapher *g)
{
    int32_t *distances = g->values[PAIR_DISTANCE], *paths = g->values[PAIR_PATH];
    if (!distances && !paths)
        return true;
    const size_t faces = g->part->graph.face_count, edges = g->part->graph.edge_count;
    const search s = {faces,
                      g->asked->path,
                      calloc(faces + 2, sizeof *s.starts),
                      calloc(2 * edges + 1, sizeof *s.steps),
                      calloc(faces + 1, sizeof *s.queue),
                      calloc(faces + 1, sizeof *s.distances)};
    const bool whole = s.starts && s.steps && s.queue && s.distances;
    if (whole)
        list_steps(&s, (const int64_t(*)[2])g->values[EDGE_FACES], g->part->graph.edge_count);
    for (size_t face = 0; whole && face < faces; face++) {
        search_from(&s, (int32_t)face, paths ? paths + face * faces * s.length : NULL);
        if (distances)
            memcpy(distances + face * faces, s.distances, faces * sizeof *distances);
    }
    free(s.starts);
    free(s.steps);
    free(s.queue);
    free(s.distances);
    return whole;
}
