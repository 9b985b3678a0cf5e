/* The filter "gmsh". Each body goes to Gmsh as a file from whichever plugin writes BREP. */
#include "filters.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* With the body's own numbers, whatever their unit. */
static abs_status write_body(abs_job *job, const abs_body *body, const char *path)
{
    abs_model *model = abs_model_new();
    abs_part *part = model ? abs_model_add_part(model, NULL) : NULL;
    const bool whole =
        part && abs_part_add_instance(part, 0, NULL) && ABS_EXTEND(part->bodies, &body, 1);
    const abs_status status =
        whole ? abs_job_write(job, "brep:verify=no", model, path) : abs_job_out_of_memory(job);
    if (part)
        part->bodies.count = 0; /* it was only lent */
    abs_model_free(model);
    return status;
}

static int algorithm_of(const abs_job *job)
{
    const char *name = abs_job_text(job, "algorithm");
    return strcmp(name, "adapt") == 0 ? 1 : strcmp(name, "delaunay") == 0 ? 5 : 6;
}

static abs_status mesh_body(abs_job *job, const gmsh_engine *engine, const surface_request *request,
                            abs_body *body)
{
    gmsh_reply reply = {0};
    abs_status status = write_body(job, body, request->path);
    if (status == ABS_OK && !run_apart(job, engine->mesh_faces, request, &reply))
        status = abs_job_fail(job, "Gmsh cannot mesh it: %s; try -f mesh", reply.cause);
    if (status == ABS_OK && !adopt_faces(&reply, body))
        status = abs_job_out_of_memory(job);
    free(reply.words.items);
    return status;
}

static abs_status check_estimate(abs_job *job, const abs_part *part, double size)
{
    abs_survey *survey = abs_survey_new(part, 0, abs_job_threads(job));
    double estimate = 0;
    for (uint32_t b = 0; survey && b < part->bodies.count; b++)
        for (uint32_t face = 0; face < part->bodies.items[b]->faces.count; face++)
            estimate += survey->bodies[b].faces[face].size / (0.433 * size * size);
    const bool whole = survey && !isnan(size);
    abs_survey_free(survey);
    if (whole && estimate > (double)abs_job_integer(job, "limit"))
        return abs_job_fail(job,
                            "would have about %.2g triangles, over limit=%" PRId64 "; raise size",
                            estimate, abs_job_integer(job, "limit"));
    return whole ? ABS_OK : abs_job_out_of_memory(job);
}

static abs_status mesh_part(abs_job *job, const gmsh_engine *engine, const char *path,
                            abs_part *part)
{
    const double size = size_in(job, part, abs_job_real(job, "size"));
    const surface_request request = {path, size, size * abs_job_real(job, "least"),
                                     abs_job_real(job, "segments"), algorithm_of(job)};
    abs_status status = check_estimate(job, part, size);
    for (uint32_t b = 0; status == ABS_OK && b < part->bodies.count; b++)
        if (part->bodies.items[b]->faces.count > 0 && !abs_body_is_only_mesh(part->bodies.items[b]))
            status = mesh_body(job, engine, &request, part->bodies.items[b]);
    return status;
}

static void warn_of_empty_faces(abs_job *job, const abs_model *model)
{
    uint32_t empty = 0, first = 0;
    for (abs_placed at = {0}; abs_next_instance(model, &at);)
        for (uint32_t face = 0; face < at.body->mesh.patches.count; face++)
            if (abs_body_has_brep(at.body) &&
                at.body->mesh.patches.items[face].triangles.count == 0 && empty++ == 0)
                first = at.first[ABS_FACE] + face;
    if (empty > 0)
        abs_job_warn(job,
                     "faces that Gmsh could not mesh: %" PRIu32 ", the first being face %" PRIu32,
                     empty, first);
}

abs_status mesh_with_gmsh(abs_job *job, abs_model *model)
{
    if (!abs_model_has_faces(model))
        return abs_job_fail(job, "has no faces, which gmsh needs");
    if (!abs_job_has_stage(job, ABS_WRITER, "brep"))
        return abs_job_fail(job, "gmsh needs a plugin that writes brep, such as occt");
    const gmsh_engine *engine = abs_job_engine(job);
    const char *path = engine ? abs_job_scratch_file(job) : NULL;
    abs_status status = path ? ABS_OK : ABS_FAILED;
    for (uint32_t i = 0; path && status == ABS_OK && i < model->parts.count; i++)
        if (abs_part_has_faces(model->parts.items[i]))
            status = mesh_part(job, engine, path, model->parts.items[i]);
    if (status == ABS_OK)
        warn_of_empty_faces(job, model);
    const uint64_t kept = abs_count_mesh_bodies(model, abs_all_parts(model));
    if (status == ABS_OK && kept > 0)
        abs_job_warn(job,
                     "bodies that are only a mesh, and keep the size of their triangles: %" PRIu64,
                     kept);
    return status;
}
