/* The four criteria for a valid model, of section 5.1 of Brep2Seq. */
#include "metrics.h"
#include "sets.h"

#include <abs/measure.h>

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

/* As a share of the diagonal. Loops that overlap by less only touch. */
static const double crossing_width = 1e-4;

typedef struct {
    const abs_body *body;
    const uint32_t *first; /* ids */
    const abs_body_survey *survey;
    double minimal; /* a length */
    validity *result;
} judge;

/* The two ends of edge i are 2 i and 2 i + 1. */
typedef struct {
    bool is_set;
    uint32_t face, end;
} corner;

/* How the faces of a solid hang together. */
typedef struct {
    uint32_t (*uses)[2]; /* of each edge: against it and along it */
    uint32_t *fans;      /* for each end, another that faces join it to */
    corner *corners;     /* the last that was seen at each vertex */
    uint32_t *face_uses;
} fabric;

ABS_PRINTF(3, 4) static void breach(validity *result, int criterion, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!result->faults[criterion][0])
        vsnprintf(result->faults[criterion], sizeof result->faults[criterion], format, arguments);
    va_end(arguments);
}

/* --- Edges, faces and loops --- */

static void judge_loop(const judge *j, uint32_t face, abs_index_list loop, double *perimeter)
{
    for (uint32_t i = 0; i < loop.count; i++) {
        const uint32_t edge = j->body->halfedges.items[loop.items[i]].edge;
        const double length = j->survey->edges[edge].size;
        *perimeter += length;
        if (length < j->minimal && !abs_edge_is_degenerate(j->body, edge))
            breach(j->result, NOTHING_MINIMAL, "edge %" PRIu32 " is only %.3g long",
                   j->first[ABS_EDGE] + edge, length);
        if (abs_halfedge_end(j->body, loop.items[i]) !=
            abs_halfedge_start(j->body, loop.items[(i + 1) % loop.count]))
            breach(j->result, LOOPS_ORDERED,
                   "a loop of face %" PRIu32 " breaks off after edge %" PRIu32,
                   j->first[ABS_FACE] + face, j->first[ABS_EDGE] + edge);
    }
}

/* Within the tolerance of a vertex, edges may do as they like. */
static double widest_tolerance(const abs_body *body, abs_index_list loop)
{
    const double *stated =
        abs_body_find_attribute(body, ABS_VERTEX, ABS_ATTRIBUTE_TOLERANCE, ABS_VALUE_REAL, 1);
    double widest = 0;
    for (uint32_t i = 0; stated && i < loop.count; i++)
        widest = greater(stated[abs_halfedge_start(body, loop.items[i])], widest);
    return widest;
}

static bool judge_face(const judge *j, abs_shape *shape, uint32_t face, double diagonal)
{
    const uint32_t id = j->first[ABS_FACE] + face;
    const double area = j->survey->faces[face].size;
    double perimeter = 0, width = crossing_width * diagonal;
    bool crosses = false;
    for (uint32_t i = 0; i < j->body->faces.items[face].loops.count; i++) {
        judge_loop(j, face, loop_of(j->body, face, i), &perimeter);
        width = greater(2 * widest_tolerance(j->body, loop_of(j->body, face, i)), width);
    }
    if (2 * area < j->minimal * perimeter)
        breach(j->result, NOTHING_MINIMAL, "face %" PRIu32 " is only %.3g wide", id,
               2 * area / perimeter);
    if (!j->result->faults[LOOPS_SIMPLE][0] && !find_crossing(shape, face, width, &crosses))
        return false;
    if (crosses)
        breach(j->result, LOOPS_SIMPLE, "the loops of face %" PRIu32 " cross", id);
    return true;
}

/* --- The solid --- */

static void join(uint32_t *links, uint32_t a, uint32_t b)
{
    links[root_of(links, a)] = root_of(links, b);
}

/* All the ends that a face has at one vertex are joined: a hole may touch its face's border. */
static void weave_loop(const abs_body *body, abs_face_use side, abs_index_list loop,
                       const fabric *f)
{
    for (uint32_t i = 0; i < loop.count; i++) {
        const abs_halfedge use = body->halfedges.items[loop.items[i]];
        const abs_edge edge = body->edges.items[use.edge];
        if (abs_edge_is_degenerate(body, use.edge))
            continue;
        f->uses[use.edge][use.forward == side.forward]++;
        for (uint32_t k = 0; k < 2; k++) {
            corner *last = &f->corners[k ? edge.end : edge.start];
            if (last->is_set && last->face == side.face)
                join(f->fans, last->end, 2 * use.edge + k);
            *last = (corner){true, side.face, 2 * use.edge + k};
        }
    }
}

static void weave_shell(const abs_body *body, uint32_t shell, const fabric *f)
{
    const abs_range faces = body->shells.items[shell].faces;
    for (uint32_t i = faces.first; i < faces.first + faces.count; i++) {
        const abs_face_use side = body->shell_faces.items[i];
        f->face_uses[side.face]++;
        for (uint32_t l = 0; l < body->faces.items[side.face].loops.count; l++)
            weave_loop(body, side, loop_of(body, side.face, l), f);
    }
}

static void judge_edge(const judge *j, uint32_t edge, const fabric *f)
{
    const uint32_t count = f->uses[edge][0] + f->uses[edge][1], id = j->first[ABS_EDGE] + edge;
    const uint32_t ends[2] = {j->body->edges.items[edge].start, j->body->edges.items[edge].end};
    if (count == 1)
        breach(j->result, ONE_SOLID, "the solid is open at edge %" PRIu32, id);
    else if (count > 2)
        breach(j->result, ONE_SOLID, "%" PRIu32 " faces meet at edge %" PRIu32, count, id);
    else if (f->uses[edge][0] != f->uses[edge][1])
        breach(j->result, ONE_SOLID, "the faces at edge %" PRIu32 " are not oriented alike", id);
    for (uint32_t k = 0; k < 2 && count == 2; k++)
        if (root_of(f->fans, 2 * edge + k) != root_of(f->fans, f->corners[ends[k]].end))
            breach(j->result, ONE_SOLID, "the solid touches itself at vertex %" PRIu32,
                   j->first[ABS_VERTEX] + ends[k]);
}

static bool judge_manifold(const judge *j)
{
    const abs_body *body = j->body;
    const size_t edges = body->edges.count;
    const fabric f = {calloc(edges + 1, sizeof *f.uses), calloc(2 * edges + 1, sizeof *f.fans),
                      calloc((size_t)body->vertices.count + 1, sizeof *f.corners),
                      calloc((size_t)body->faces.count + 1, sizeof *f.face_uses)};
    const abs_range shells = body->solids.items[0].shells;
    const bool whole = f.uses && f.fans && f.corners && f.face_uses;
    for (uint32_t i = 0; whole && i < 2 * edges; i++)
        f.fans[i] = i;
    for (uint32_t i = 0; whole && i < shells.count; i++)
        weave_shell(body, body->solid_shells.items[shells.first + i], &f);
    for (uint32_t i = 0; whole && i < body->faces.count; i++)
        if (f.face_uses[i] != 1)
            breach(j->result, ONE_SOLID, "face %" PRIu32 " %s the solid", j->first[ABS_FACE] + i,
                   f.face_uses[i] ? "lies within" : "is not part of");
    for (uint32_t i = 0; whole && i < edges; i++)
        judge_edge(j, i, &f);
    free(f.uses);
    free(f.fans);
    free(f.corners);
    free(f.face_uses);
    return whole;
}

/* Makes a solid of each connected group of faces, whatever the shells say. */
static bool split_into_pieces(abs_body *body)
{
    abs_navigator *navigator = abs_navigator_new(body);
    bool *seen = calloc(body->faces.count, sizeof *seen),
         *forward = calloc(body->faces.count, sizeof *forward);
    bool whole = navigator && seen && forward;
    for (uint32_t i = 0; whole && i < body->shell_faces.count; i++)
        forward[body->shell_faces.items[i].face] = body->shell_faces.items[i].forward;
    body->solids.count = body->solid_shells.count = body->shells.count = body->shell_faces.count =
        0;
    for (uint32_t face = 0; whole && face < body->faces.count; face++) {
        const uint32_t first = body->shell_faces.count, piece = body->shells.count;
        if (seen[face])
            continue;
        seen[face] = true;
        whole = ABS_EXTEND(body->shell_faces, (&(abs_face_use){face, forward[face]}), 1);
        for (uint32_t i = first; whole && i < body->shell_faces.count; i++) {
            const abs_index_list next =
                abs_adjacent_faces(navigator, body->shell_faces.items[i].face);
            for (const uint32_t *f = next.items; whole && f < next.items + next.count;
                 seen[*f++] = true)
                whole = seen[*f] ||
                        ABS_EXTEND(body->shell_faces, (&(abs_face_use){*f, forward[*f]}), 1);
        }
        const abs_shell shell = {{first, body->shell_faces.count - first}, true};
        whole = whole && ABS_EXTEND(body->shells, &shell, 1) &&
                ABS_EXTEND(body->solid_shells, &piece, 1) &&
                ABS_EXTEND(body->solids, (&(abs_solid){{piece, 1}}), 1);
    }
    abs_navigator_free(navigator);
    free(seen);
    free(forward);
    return whole;
}

/* One piece is the outside. Any others must be voids, whose volume is negative. */
static bool judge_pieces(const judge *j, const abs_model *model, const abs_placed *at)
{
    abs_model *copy = abs_model_copy(model, (abs_range){at->part_index, 1}, 0);
    abs_body *body = copy ? copy->parts.items[0]->bodies.items[at->instance->body] : NULL;
    bool whole = body && split_into_pieces(body);
    if (whole && body->solids.count > 1) {
        abs_survey *survey = abs_survey_new(copy->parts.items[0], 0, 1);
        uint32_t count = 0;
        whole = survey != NULL;
        for (uint32_t i = 0; whole && i < body->solids.count; i++)
            count += survey->bodies[at->instance->body].solids[i].size > 0;
        if (count > 1)
            breach(j->result, ONE_SOLID, "the solid is in %" PRIu32 " pieces", count);
        abs_survey_free(survey);
    }
    abs_model_free(copy);
    return whole;
}

static bool judge_solid(const judge *j, const abs_model *model, const abs_placed *at)
{
    const char *fault = j->result->faults[ONE_SOLID];
    if (j->body->solids.count == 0 && j->body->faces.count > 0)
        breach(j->result, ONE_SOLID, "face %" PRIu32 " is not part of the solid",
               j->first[ABS_FACE]);
    if (*fault || j->body->solids.count == 0)
        return true;
    if (!judge_manifold(j))
        return false;
    if (!(j->survey->solids[0].size > 0))
        breach(j->result, ONE_SOLID, "the solid is inside out, or has no volume");
    return *fault || judge_pieces(j, model, at);
}

bool judge_validity(const abs_job *job, const abs_model *model, validity *result)
{
    abs_totals totals;
    box bounds;
    uint64_t solids = 0;
    abs_survey **surveys = abs_surveys_new(model, 0, abs_job_threads(job), &totals);
    bool whole = surveys && find_bounds(model, &bounds);
    const double diagonal = whole ? distance_between(bounds.low, bounds.high) : 0;
    for (abs_placed at = {0}; abs_next_instance(model, &at);)
        solids += at.body->solids.count;
    if (solids != 1)
        breach(result, ONE_SOLID, "there are %" PRIu64 " solids", solids);
    for (abs_placed at = {0}; whole && abs_next_instance(model, &at);) {
        if (!is_first_instance(&at))
            continue;
        const judge j = {at.body, at.first, &surveys[at.part_index]->bodies[at.instance->body],
                         abs_job_real(job, "minimal") * diagonal, result};
        abs_shape *shape = abs_shape_new(at.body);
        whole = shape && judge_solid(&j, model, &at);
        for (uint32_t i = 0; whole && i < at.body->faces.count; i++)
            whole = judge_face(&j, shape, i, diagonal);
        abs_shape_free(shape);
    }
    abs_surveys_free(surveys);
    return whole;
}
