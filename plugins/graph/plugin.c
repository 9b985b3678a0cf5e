/* The filter "graph": the input of a network on B-reps, as in section 4.1.1 of "Brep2Seq" (Zhang et
 * al., 2024). */
#include "grapher.h"

#include <inttypes.h>
#include <stdlib.h>

/* Of all the arrays of a model. The system would grant more, and kill the process on its use. */
static const double MAX_BYTES = 4e9;

static settings read_settings(const abs_job *job)
{
    settings asked = {.grid = (uint32_t)abs_job_integer(job, "grid"),
                      .edge_grid = (uint32_t)abs_job_integer(job, "edge_grid"),
                      .path = (uint32_t)abs_job_integer(job, "path"),
                      .samples = (uint32_t)abs_job_integer(job, "samples"),
                      .bins = (uint32_t)abs_job_integer(job, "bins"),
                      .smooth_angle = abs_job_real(job, "angle"),
                      .threads = abs_job_threads(job)};
    static const char *const choices[FEATURE_COUNT] = {
        [PAIR_DISTANCE] = "distance", [PAIR_PATH] = "path", [PAIR_D2] = "d2", [PAIR_A3] = "a3"};
    for (feature_id id = 0; id < FEATURE_COUNT; id++)
        asked.wanted[id] = !choices[id] || abs_job_includes(job, "pairs", choices[id]);
    return asked;
}

static abs_status check_pairs(abs_job *job, const settings *asked, double faces)
{
    const int64_t most = abs_job_integer(job, "max_faces");
    bool paired = false;
    for (feature_id id = PAIR_DISTANCE; id < FEATURE_COUNT; id++)
        paired |= asked->wanted[id];
    if (!paired || faces <= (double)most)
        return ABS_OK;
    return abs_job_fail(
        job, "has a part of %.0f faces, and pairs are made of at most %" PRId64 "; %s", faces, most,
        faces <= ABS_MAX_PAIRED_FACES ? "raise max_faces" : "leave out pairs");
}

/* All refusals come before any array is made. */
static abs_status plan(abs_job *job, grapher *parts, uint32_t count, uint64_t mesh_bodies)
{
    const settings *asked = parts->asked;
    uint32_t ids[ABS_ENTITY_COUNT] = {0}, faceless = 0;
    double room = MAX_BYTES;
    for (grapher *g = parts; g < parts + count; g++) {
        double faces = 0, edges = 0;
        if (!plan_part(g, ids, room / graph_bytes(asked, 0, 1), &faces, &edges))
            return abs_job_out_of_memory(job);
        if (check_pairs(job, asked, faces) != ABS_OK)
            return ABS_FAILED;
        room -= graph_bytes(asked, faces, edges);
        if (room < 0)
            return abs_job_fail(
                job,
                "would have a graph of more than %.0f GB; ask for smaller grids or fewer pairs",
                MAX_BYTES / 1e9);
        abs_graph_clear(&g->part->graph);
        g->part->graph.face_count = (uint32_t)faces;
        g->part->graph.edge_count = (uint32_t)edges;
        faceless += faces == 0;
    }
    if (faceless == count)
        return abs_job_fail(job, "has no faces%s, which graph needs",
                            mesh_bodies ? " with a B-rep" : "");
    if (mesh_bodies > 0)
        abs_job_warn(job, "bodies that are only a mesh, and are not in the graph: %" PRIu64,
                     mesh_bodies);
    if (faceless > 0)
        abs_job_warn(job, "parts with no faces for a graph: %" PRIu32 " of %" PRIu32, faceless,
                     count);
    return ABS_OK;
}

static abs_status make_graphs(abs_job *job, abs_model *model)
{
    const settings asked = read_settings(job);
    const abs_random random = {(uint64_t)abs_job_integer(job, "seed")};
    const uint32_t count = model->parts.count;
    grapher *parts = calloc((size_t)count + 1, sizeof *parts);
    if (!parts)
        return abs_job_out_of_memory(job);
    for (uint32_t i = 0; i < count; i++)
        parts[i] = (grapher){&asked, .part = model->parts.items[i]};
    abs_status status = plan(job, parts, count, abs_count_mesh_bodies(model, abs_all_parts(model)));
    for (uint32_t i = 0; i < count; i++) {
        grapher *g = &parts[i];
        if (status == ABS_OK && g->part->graph.face_count > 0 &&
            !(fill_part(g) && find_paths(g) && fill_histograms(g, abs_random_branch(random, i))))
            status = abs_job_out_of_memory(job);
        release_plan(g);
    }
    free(parts);
    return status;
}

static const abs_option options[] = {
    {"grid", ABS_OPTION_INTEGER, "10", 2, MAX_GRID,
     .help = "the points along each side of a face's grid"},
    {"edge_grid", ABS_OPTION_INTEGER, "10", 2, MAX_GRID, .help = "the points along an edge"},
    ABS_SMOOTH_ANGLE_OPTION,
    {"pairs", ABS_OPTION_SET, "none", .choices = "distance|path|d2|a3",
     .help = "what to store of each two faces"},
    {"max_faces", ABS_OPTION_INTEGER, "512", 1, ABS_MAX_PAIRED_FACES,
     .help = "with pairs, a part that has more faces is refused"},
    {"path", ABS_OPTION_INTEGER, "16", 1, 256, .help = "the most edges that are kept of a path"},
    {"samples", ABS_OPTION_INTEGER, "512", 1, 16384, .help = "of each histogram"},
    {"bins", ABS_OPTION_INTEGER, "64", 1, MAX_BINS, .help = "of each histogram"},
    {"seed", ABS_OPTION_INTEGER, "0", 0, 1e15, .help = "another one gives other samples"},
    {0},
};

static const abs_stage filter = {
    .size = sizeof(abs_stage),
    .kind = ABS_FILTER,
    .name = "graph",
    .summary = "the graph of faces and edges for learning, with a grid of points on each",
    .options = options,
    .needs = ABS_LAYER_BREP,
    .makes = ABS_LAYER_GRAPH,
    .filter = make_graphs,
};

ABS_PLUGIN("graph", &filter);
