/* The filter "sample": point clouds on the exact geometry. */
#include "sampler.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* What blue noise needs for each candidate while it works on a part. */
enum { BYTES_PER_CANDIDATE = 41 };

static settings read_settings(const abs_job *job, const abs_model *model)
{
    const char *method = abs_job_text(job, "method"), *edges = abs_job_text(job, "edges");
    const bool on_faces = abs_job_flag(job, "faces");
    return (settings){.job = job,
                      .count = (uint32_t)abs_job_integer(job, "n"),
                      .method = strcmp(method, "random") == 0 ? RANDOM
                                : strcmp(method, "grid") == 0 ? GRID
                                                              : POISSON,
                      .on_faces = on_faces,
                      .on_edges = strcmp(edges, "no") != 0 || !on_faces,
                      .only_sharp = strcmp(edges, "sharp") == 0,
                      .exact = abs_model_layers(model) & ABS_LAYER_BREP,
                      .where = abs_job_text(job, "where"),
                      .edge_share = abs_job_real(job, "edge_share"),
                      .smooth_angle = abs_job_real(job, "angle"),
                      .noise = abs_job_real(job, "noise")};
}

/* That of the machine, or less under a limit on the process or its container. */
static double available_memory(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    char text[32];
    FILE *container = fopen("/sys/fs/cgroup/memory.max", "re");
    if (container && fgets(text, sizeof text, container) && strtod(text, NULL) > 0)
        bytes = fmin(bytes, strtod(text, NULL));
    if (container)
        fclose(container);
    return bytes;
}

/* The system would grant the memory, and kill the process when it is used. */
static abs_status check_memory(abs_job *job, const settings *asked, uint32_t parts)
{
    const bool blue = asked->method == POISSON && asked->on_faces;
    const double scratch = 2 * sizeof(double) + (blue ? OVERSAMPLING * BYTES_PER_CANDIDATE : 0);
    const double needed = asked->count * ((double)bytes_per_point(asked) * parts + scratch);
    if (needed < 1e8 || needed < available_memory())
        return ABS_OK;
    return abs_job_fail(
        job, "%" PRIu64 " points need %.1f GB of memory, and there are %.1f GB; lower n%s",
        (uint64_t)asked->count * parts, needed / 1e9, available_memory() / 1e9,
        blue ? ", or use method=random" : "");
}

/* with=all means all that there is. */
static abs_status check_without_brep(abs_job *job, const settings *asked, const abs_model *model)
{
    static const char *const exact_only[] = {"type", "degree", "curvature", "distance", "tangent"};
    const char *lacking = NULL;
    size_t count = 0;
    if (!abs_model_layers(model))
        return abs_job_fail(job, "has no geometry to sample");
    if (!(abs_model_layers(model) & ABS_LAYER_MESH))
        return abs_job_fail(job, "is only a point cloud, and has no faces to sample");
    for (size_t i = 0; i < ABS_COUNT_OF(exact_only); i++)
        if (abs_job_includes(job, "with", exact_only[i]) && count++ == 0)
            lacking = exact_only[i];
    if (asked->on_edges || asked->method == GRID)
        return abs_job_fail(job, "is only a mesh, and sampling %s needs a B-rep, as in a STEP file",
                            asked->on_edges ? "edges" : "a grid");
    if (lacking && count < ABS_COUNT_OF(exact_only))
        return abs_job_fail(job, "is only a mesh, and with=%s needs a B-rep, as in a STEP file",
                            lacking);
    return ABS_OK;
}

static abs_status check_choice(abs_job *job, const settings *asked, const abs_model *model)
{
    for (abs_placed at = {0}; *asked->where && abs_next_instance(model, &at);)
        if (find_choice(asked, at.body, ABS_FACE) || find_choice(asked, at.body, ABS_EDGE))
            return ABS_OK;
    return *asked->where
               ? abs_job_fail(job, "has no attribute '%s' with a number for each face or edge",
                              asked->where)
               : ABS_OK;
}

static void warn_of_mesh_bodies(abs_job *job, const settings *asked, const abs_model *model,
                                uint64_t points)
{
    const uint64_t bodies = abs_count_mesh_bodies(model, abs_all_parts(model));
    if (bodies > 0 && asked->on_edges)
        abs_job_warn(job, "bodies that are only a mesh, and have no edges to sample: %" PRIu64,
                     bodies);
    if (points > 0 && asked->method == GRID)
        abs_job_warn(job, "points on bodies that are only a mesh, and so at random: %" PRIu64,
                     points);
    if (points > 0 && wants_exact_values(asked))
        abs_job_warn(job,
                     "points on bodies that are only a mesh, whose uv, curvature and edge distance "
                     "are NaN: %" PRIu64,
                     points);
}

static abs_status report_omissions(abs_job *job, const settings *asked, const abs_model *model,
                                   const omissions *omitted)
{
    const char *lacking = !asked->on_edges    ? "faces"
                          : asked->on_faces   ? "faces or edges"
                          : asked->only_sharp ? "sharp edges"
                                              : "edges";
    if (omitted->empty_parts == model->parts.count && *asked->where)
        return abs_job_fail(job, "has no %s to sample where '%s' is not 0", lacking, asked->where);
    if (omitted->empty_parts == model->parts.count && omitted->empty_faces > 0)
        return abs_job_fail(job, "has no face of any area to sample");
    if (omitted->empty_parts == model->parts.count)
        return abs_job_fail(job, "has no %s to sample%s", lacking,
                            asked->on_edges ? ""
                                            : "; for points on its edges, use -f sample:edges=all");
    if (omitted->empty_parts > 0)
        abs_job_warn(job, "parts with no %s to sample: %" PRIu32 " of %" PRIu32, lacking,
                     omitted->empty_parts, model->parts.count);
    if (omitted->empty_faces > 0)
        abs_job_warn(job, "faces that have no area, and get no points: %" PRIu64,
                     omitted->empty_faces);
    warn_of_mesh_bodies(job, asked, model, omitted->mesh_points);
    return ABS_OK;
}

static abs_status sample(abs_job *job, abs_model *model)
{
    const settings asked = read_settings(job, model);
    if (!asked.exact && check_without_brep(job, &asked, model) != ABS_OK)
        return ABS_FAILED;
    if (check_choice(job, &asked, model) != ABS_OK ||
        check_memory(job, &asked, model->parts.count) != ABS_OK)
        return ABS_FAILED;
    ABS_ARRAY(id_offsets) ids = {0};
    bool whole = ABS_GROW(ids, 0);
    for (abs_placed at = {0}; whole && abs_next_instance(model, &at);)
        whole = ABS_EXTEND(ids, at.first, 1);
    const abs_random random = {(uint64_t)abs_job_integer(job, "seed")};
    omissions omitted = {0};
    for (size_t i = 0, instances = 0; whole && i < model->parts.count; i++) {
        sampler s = {&asked, model->parts.items[i], (uint32_t)i, ids.items + instances,
                     .random = abs_random_branch(random, i)};
        whole = sample_part(&s, &omitted);
        instances += s.part->instances.count;
    }
    free(ids.items);
    return whole ? report_omissions(job, &asked, model, &omitted) : abs_job_out_of_memory(job);
}

static const abs_option options[] = {
    {"n", ABS_OPTION_INTEGER, "8000", 1, 5e8, .help = "the number of points on each part"},
    {"method", ABS_OPTION_CHOICE, "poisson", .choices = "poisson|random|grid",
     .help = "blue noise, plain random points, or regular rows; all are uniform by area"},
    {"seed", ABS_OPTION_INTEGER, "0", 0, 1e15, .help = "another one gives other points"},
    {"with", ABS_OPTION_SET, "normal+id+uv",
     .choices = "normal|id|uv|solid|part|type|degree|curvature|tangent|distance|color",
     .help = "what to store of each point"},
    {"edges", ABS_OPTION_CHOICE, "no", .choices = "no|all|sharp",
     .help = "put points on edges too"},
    {"faces", ABS_OPTION_FLAG, "yes", .help = "with no, all points are on edges"},
    {"edge_share", ABS_OPTION_REAL, "0.2", 0, 1,
     .help = "the share of the points that is on edges, if both get some"},
    {"where", ABS_OPTION_TEXT, "",
     .help = "an attribute; only faces and edges for which it is not 0 get points"},
    ABS_SMOOTH_ANGLE_OPTION,
    {"noise", ABS_OPTION_REAL, "0", 0, 1,
     .help = "the standard deviation of Gaussian noise, as a share of the part's diagonal"},
    {"shuffle", ABS_OPTION_FLAG, "no", .help = "put the points in random order, not face by face"},
    {0},
};

static const abs_stage filter = {
    .size = sizeof(abs_stage),
    .kind = ABS_FILTER,
    .name = "sample",
    .summary = "a point cloud on the exact faces or edges, or on the triangles of a mesh file",
    .options = options,
    .makes = ABS_LAYER_POINTS,
    .filter = sample,
};

ABS_PLUGIN("sample", &filter);
