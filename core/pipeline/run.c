/* Running a reader, filter or writer: making the layers that it needs, and checking the result. */
#include <abs/text.h>
#include <abs/validate.h>

#include "pipeline/internal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* --- After a stage --- */

static void warn_of(abs_job *job, uint64_t count, const char *what)
{
    if (count > 0)
        abs_job_warn(job, "%s: %" PRIu64, what, count);
}

static abs_status validate(abs_job *job, const abs_model *model)
{
    abs_validation found;
    if (!abs_validate(model, &found) && job->stage->kind == ABS_READER)
        return abs_job_fail(job, "is damaged: %s", found.fault);
    if (found.fault[0])
        return abs_job_fail(job, "the filter %s broke the model: %s", job->stage->name,
                            found.fault);
    warn_of(job, found.open_loops, "loops that do not close");
    warn_of(job, found.wrong_mates, "half-edges with wrong mates");
    warn_of(job, found.missing_geometry, "entities without a curve or surface");
    if (!abs_model_layers(model) && !(job->stage->flags & ABS_STAGE_DATA_ONLY))
        return abs_job_fail(job, "holds no B-rep geometry");
    return ABS_OK;
}

static bool add_once(abs_strings *list, const char *text)
{
    for (uint32_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], text) == 0)
            return true;
    return abs_strings_add(list, text);
}

/* Ends a job whose warnings are in `job->warnings`. A writer has no `model` to check. */
static abs_status conclude(abs_job *job, abs_status status, abs_model *model, abs_strings *raised)
{
    abs_strings *warnings = job->warnings;
    if (status == ABS_OK && model)
        status = validate(job, model);
    if (status == ABS_OK && job->context->strict && warnings->count > 0)
        status = abs_job_fail(job, "%s (an error because of --strict)", warnings->items[0]);
    for (uint32_t i = 0; status == ABS_OK && i < warnings->count; i++)
        if ((model && !add_once(&model->warnings, warnings->items[i])) ||
            !add_once(raised, warnings->items[i]))
            status = abs_job_out_of_memory(job);
    abs_strings_clear(warnings);
    return abs_job_end(job, status);
}

/* --- Readers --- */

typedef struct {
    abs_input *input;
    abs_model **model;
    abs_strings *raised;
} read_task;

/* What a stage reads for itself does not count as the input. */
static void announce_reader(abs_context *context, const abs_stage *reader, const selection *s)
{
    if (context->nesting > 0)
        return;
    context->reader = reader;
    memcpy(context->declined, s->reason, sizeof context->declined);
}

static bool name_reader(abs_model *model, const abs_stage *reader, const selection *s)
{
    free(model->reader);
    free(model->declined);
    model->reader = strdup(abs_stage_full_name(reader));
    model->declined = s->decliner ? abs_text_to_utf8(s->reason) : NULL;
    return model->reader && (model->declined || !s->decliner);
}

static abs_status try_reader(abs_context *context, const abs_stage *reader, const selection *s)
{
    const read_task *task = s->user;
    abs_job job;
    abs_strings warnings = {0};
    announce_reader(context, reader, s);
    if (abs_job_begin(&job, context, reader, s->request->options) != ABS_OK)
        return ABS_FAILED;
    job.warnings = &warnings;
    abs_job_note(&job, "reading as %s", abs_stage_full_name(reader));
    abs_model *model = abs_model_new();
    if (!model)
        return abs_job_end(&job, abs_job_out_of_memory(&job));
    abs_status status = reader->read(&job, task->input, model);
    if (status == ABS_OK && !name_reader(model, reader, s))
        status = abs_job_out_of_memory(&job);
    status = conclude(&job, status, model, task->raised);
    if (status != ABS_OK) {
        abs_model_free(model);
        return status;
    }
    if (!(abs_model_layers(model) & ABS_LAYER_BREP))
        model->latest_layers = abs_model_layers(model);
    *task->model = model;
    return ABS_OK;
}

static abs_status check_format(abs_context *context, const abs_stage *asked, const abs_input *input)
{
    if (!asked->probe || asked->probe(input) != ABS_PROBE_NO)
        return ABS_OK;
    const abs_stage *likely = abs_best_probe(context, ABS_READER, input);
    return likely && !abs_are_namesakes(likely, asked)
               ? abs_fail(context, "is %s, not %s; leave out -i", likely->name, asked->name)
               : ABS_OK;
}

abs_status abs_run_reader(abs_context *context, const stage_request *request, const abs_item *item,
                          abs_model **model, abs_strings *raised)
{
    read_task task = {NULL, model, raised};
    selection s = {.request = request, .attempt = try_reader, .user = &task};
    const abs_item named = {.path = item->path, .data = item->path, .size = strlen(item->path)};
    abs_status status = abs_input_open(context, abs_makes_up(request) ? &named : item, &task.input);
    if (status == ABS_OK && request->stage)
        status = check_format(context, request->stage, task.input);
    if (status == ABS_OK)
        status = request->stage ? abs_select_by_name(context, &s)
                                : abs_select_by_content(context, &s, task.input);
    abs_input_close(task.input);
    if (status != ABS_DECLINED)
        return status;
    announce_reader(context, NULL, &s);
    return ABS_FAILED;
}

/* --- Filters --- */

/* With its plugin only where that makes a difference. */
static const char *title_of(abs_context *context, const abs_stage *stage)
{
    return abs_has_namesake(context, stage) ? abs_stage_full_name(stage) : stage->name;
}

static bool has_attachments(const abs_model *model, const char *kind)
{
    for (uint32_t p = 0; kind && p < model->parts.count; p++)
        for (uint32_t b = 0; b < model->parts.items[p]->bodies.count; b++) {
            const char *attached = model->parts.items[p]->bodies.items[b]->attachment.kind;
            if (!attached || strcmp(attached, kind) != 0)
                return false;
        }
    return true;
}

static abs_status try_filter(abs_context *context, const abs_stage *filter, const char *options,
                             abs_model *model, abs_strings *raised)
{
    abs_job job;
    abs_strings warnings = {0};
    if (filter->needs & ~abs_model_layers(model))
        return ABS_DECLINED;
    if (!has_attachments(model, filter->attachment)) {
        abs_fail(context, "%s works only on what the plugin %s has read", filter->name,
                 abs_stage_plugin(filter));
        return ABS_DECLINED;
    }
    if (abs_job_begin(&job, context, filter, options) != ABS_OK)
        return ABS_FAILED;
    job.warnings = &warnings;
    abs_job_note(&job, "running %s", title_of(context, filter));
    const bool was_checked = model->findings.known;
    model->findings.known &= filter->makes == ABS_LAYER_POINTS || filter->makes == ABS_LAYER_GRAPH;
    const abs_status status = filter->filter(&job, model);
    if (status == ABS_DECLINED)
        model->findings.known = was_checked;
    const abs_status checked = conclude(&job, status, model, raised);
    if (checked == ABS_OK && filter->makes == ABS_LAYER_MESH)
        abs_drop_partial_volume(model);
    return checked;
}

static bool is_from_step(const abs_model *model)
{
    const char *format = abs_model_property(model, ABS_PROPERTY_SOURCE_FORMAT);
    return format && strcmp(format, "STEP") == 0;
}

abs_status abs_require_layers(abs_context *context, const abs_stage *stage, unsigned needs,
                              const abs_model *model)
{
    const unsigned layers = abs_model_layers(model), missing = needs & ~layers;
    if (!missing)
        return ABS_OK;
    if (!layers)
        return abs_fail(context, "has no geometry, which %s needs", stage->name);
    if (missing & (ABS_LAYER_BREP | ABS_LAYER_GRAPH) && !(layers & ABS_LAYER_BREP))
        return abs_fail(context, "is only %s, and %s needs a B-rep%s",
                        layers & ABS_LAYER_MESH ? "a mesh" : "a point cloud", stage->name,
                        is_from_step(model) ? "; export it with exact geometry"
                                            : ", as in a STEP file");
    if (!abs_model_has_faces(model))
        return abs_fail(context, "has no faces, which %s needs", stage->name);
    return abs_fail(context, "lacks %s that %s needs, and no installed filter can make %s",
                    missing & ABS_LAYER_MESH     ? "the mesh"
                    : missing & ABS_LAYER_VOLUME ? "the tetrahedra"
                    : missing & ABS_LAYER_GRAPH  ? "the graph"
                                                 : "the points",
                    stage->name, missing & (ABS_LAYER_MESH | ABS_LAYER_GRAPH) ? "it" : "them");
}

/* Makes what it can of the `wanted` layers with the best filters, and fails if one that `user`
 * `needs` is still missing. */
static abs_status provide_layers(abs_context *context, const abs_stage *user, unsigned needs,
                                 unsigned wanted, abs_model *model, abs_strings *raised)
{
    const abs_stage *stage = NULL;
    wanted |= needs;
    if (!abs_model_has_faces(model))
        wanted &= ~(unsigned)(ABS_LAYER_MESH | ABS_LAYER_VOLUME);
    if (needs & ABS_LAYER_BREP & ~abs_model_layers(model))
        wanted &= ABS_LAYER_BREP; /* the rest would be in vain */
    for (size_t i = 0; (stage = abs_stage_at(context, i)); i++)
        if (stage->kind == ABS_FILTER && stage != user && (stage->makes & wanted) &&
            (stage->makes & wanted & ~abs_model_layers(model)) &&
            try_filter(context, stage, NULL, model, raised) == ABS_FAILED)
            return ABS_FAILED;
    return abs_require_layers(context, user, needs, model);
}

/* No writer chooses between a graph and a mesh, so neither outdates the other. A graph leaves the
 * points too, which other writers still choose; but later points outdate it. */
static unsigned latest_after(unsigned latest, unsigned made)
{
    if (made == ABS_LAYER_GRAPH)
        return latest | made;
    return made & ABS_LAYER_POINTS ? made : made | (latest & ABS_LAYER_GRAPH);
}

typedef struct {
    abs_model *model;
    abs_strings *raised;
} filter_task;

static abs_status try_named_filter(abs_context *context, const abs_stage *filter,
                                   const selection *s)
{
    const filter_task *task = s->user;
    abs_model *model = task->model;
    if (provide_layers(context, filter, filter->needs, 0, model, task->raised) != ABS_OK)
        return ABS_FAILED;
    const abs_status status = try_filter(context, filter, s->request->options, model, task->raised);
    if (status == ABS_OK && filter->makes)
        model->latest_layers = latest_after(model->latest_layers, filter->makes);
    return status;
}

abs_status abs_run_filter(abs_context *context, const stage_request *request, abs_model *model,
                          abs_strings *raised)
{
    filter_task task = {model, raised};
    selection s = {.request = request, .attempt = try_named_filter, .user = &task};
    return abs_select_by_name(context, &s) == ABS_OK ? ABS_OK : ABS_FAILED;
}

/* --- Writers --- */

abs_status abs_writer_layers(abs_context *context, const stage_request *request,
                             const abs_model *model, unsigned *needs, unsigned *wants)
{
    const abs_stage *writer = request->stage;
    abs_job job;
    if (abs_job_begin(&job, context, writer, request->options) != ABS_OK)
        return ABS_FAILED;
    *needs = writer->needs | (writer->chooses ? writer->chooses(&job, model) : 0);
    *wants = writer->wants ? writer->wants(&job) : 0;
    return abs_job_end(&job, ABS_OK);
}

abs_status abs_prepare_writer(abs_context *context, const stage_request *request, abs_model *model,
                              unsigned *needs, unsigned *wants, abs_strings *raised)
{
    if (abs_writer_layers(context, request, model, needs, wants) != ABS_OK)
        return ABS_FAILED;
    return provide_layers(context, request->stage, *needs, *wants, model, raised);
}

/* The model was prepared for the first writer, and a later one may need more. */
static abs_status prepare_fallback(abs_context *context, const abs_stage *writer,
                                   const selection *s)
{
    const write_task *task = s->user;
    const stage_request request = {.stage = writer, .options = s->request->options};
    unsigned needs = 0, wants = 0;
    if (abs_output_discard(context, task->output) != ABS_OK)
        return ABS_FAILED;
    if (task->extensible)
        return abs_prepare_writer(context, &request, task->extensible, &needs, &wants,
                                  task->raised);
    return abs_writer_layers(context, &request, task->model, &needs, &wants) == ABS_OK
               ? abs_require_layers(context, writer, needs, task->model)
               : ABS_FAILED;
}

static abs_status blame_output(abs_context *context, const abs_stage *writer,
                               const abs_output *output)
{
    if (context->nesting > 0 || (writer->flags & ABS_STAGE_REPORT))
        return ABS_FAILED;
    return abs_fail(context, "cannot write %s: %s", abs_output_title(output), context->error);
}

static abs_status try_writer(abs_context *context, const abs_stage *writer, const selection *s)
{
    const write_task *task = s->user;
    abs_job job;
    abs_strings warnings = {0};
    if ((s->declines > 0 && prepare_fallback(context, writer, s) != ABS_OK) ||
        abs_job_begin(&job, context, writer, s->request->options) != ABS_OK)
        return ABS_FAILED;
    job.parts = task->parts;
    job.warnings = &warnings;
    abs_job_note(&job, "writing %s as %s", abs_output_title(task->output),
                 title_of(context, writer));
    /* A pipe cannot take back what a writer wrote before it declined, so that goes to a file. */
    abs_status status = !abs_has_namesake(context, writer) || abs_output_path(&job, task->output)
                            ? abs_write_what_fits(&job, task)
                            : ABS_FAILED;
    if (status == ABS_OK)
        status = abs_output_finish(context, task->output);
    else if (status != ABS_DECLINED)
        status = blame_output(context, writer, task->output);
    return conclude(&job, status, NULL, task->raised);
}

abs_status abs_run_writer(abs_context *context, const stage_request *request, write_task task)
{
    selection s = {.request = request, .attempt = try_writer, .user = &task};
    const abs_status status = abs_select_by_name(context, &s);
    return status == ABS_DECLINED ? blame_output(context, request->stage, task.output) : status;
}
