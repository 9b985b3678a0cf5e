/* The filter "mixed" makes what a STEP file with tessellated or hidden bodies gives. In its option
 * "bodies", each body has a letter: m for only a mesh, h for hidden, and any other to stay. */
#include <abs/plugin.h>

#include <math.h>
#include <string.h>

static bool take_mesh(abs_body *to, abs_body *from)
{
    to->mesh = from->mesh;
    from->mesh = (abs_mesh){0};
    to->mesh.chains.count = to->mesh.chain_points.count = 0;
    for (uint32_t i = 0; i < to->mesh.points.count; i++)
        to->mesh.points.items[i].uv[0] = to->mesh.points.items[i].uv[1] = NAN;
    const abs_face face = {.outer_loop = ABS_NONE, .forward = true, .domain = {NAN, NAN, NAN, NAN}};
    const abs_surface surface = {.type = ABS_SURFACE_OTHER};
    for (uint32_t i = 0; i < from->faces.count; i++)
        if (!ABS_EXTEND(to->faces, &face, 1) || !ABS_EXTEND(to->surfaces, &surface, 1))
            return false;
    return ABS_EXTEND(to->shell_faces, from->shell_faces.items, from->shell_faces.count) &&
           ABS_EXTEND(to->shells, from->shells.items, from->shells.count) &&
           ABS_EXTEND(to->solid_shells, from->solid_shells.items, from->solid_shells.count) &&
           ABS_EXTEND(to->solids, from->solids.items, from->solids.count);
}

static bool keep_only_mesh(abs_body **body)
{
    abs_body *old = *body, *made = abs_body_new();
    if (!made)
        return false;
    const bool ok = take_mesh(made, old);
    abs_body_free(old);
    *body = made;
    return ok;
}

static bool change(abs_body **body, char letter)
{
    if (letter == 'm')
        return keep_only_mesh(body);
    abs_mesh_clear(&(*body)->mesh);
    if (letter != 'h')
        return true;
    void *hidden = abs_body_attribute(*body, ABS_FACE, ABS_ATTRIBUTE_HIDDEN, ABS_VALUE_BYTE, 1);
    return hidden && memset(hidden, 1, (*body)->faces.count);
}

static abs_status mix(abs_job *job, abs_model *model)
{
    const char *letters = abs_job_text(job, "bodies");
    if (abs_job_filter(job, "mesh", model) != ABS_OK)
        return ABS_FAILED;
    model->latest_layers = 0;
    for (uint32_t p = 0; p < model->parts.count; p++)
        for (uint32_t b = 0; b < model->parts.items[p]->bodies.count; b++, letters += *letters != 0)
            if (!change(&model->parts.items[p]->bodies.items[b], *letters))
                return abs_job_out_of_memory(job);
    return ABS_OK;
}

static const abs_option options[] = {{"bodies", ABS_OPTION_TEXT, "m", .help = ""}, {0}};

static const abs_stage filter = {.size = sizeof(abs_stage),
                                 .kind = ABS_FILTER,
                                 .name = "mixed",
                                 .summary = "",
                                 .options = options,
                                 .filter = mix};

ABS_PLUGIN("mixed", &filter);
