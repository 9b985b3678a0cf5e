/* Running one reader, filter or writer: choosing among the plugins, and checking the result. */
#include <abs/validate.h>

#include "pipeline/internal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool are_namesakes(const abs_stage *a, const abs_stage *b)
{
    return a->kind == b->kind && strcmp(a->name, b->name) == 0;
}

/* Of the stages with the name of `*stage`, moves to the first that takes the options. If none does,
 * the error is that of `*stage`. */
static abs_status parse_options(abs_context *context, const abs_stage **stage, const char *options,
                                option_value **values)
{
    const abs_stage *other = NULL;
    for (size_t i = 0; (other = abs_stage_at(context, i)); i++)
        if (are_namesakes(other, *stage) &&
            abs_options_parse(context, other, options, values) == ABS_OK) {
            *stage = other;
            return ABS_OK;
        }
    return abs_options_parse(context, *stage, options, values);
}

abs_status abs_request_parse(abs_context *context, abs_stage_kind kind, const char *spec,
                             stage_request *request)
{
    const size_t length = strcspn(spec, ":");
    char *name = strndup(spec, length), *options = strdup(spec + length + (spec[length] == ':'));
    const abs_stage *stage = name && options ? abs_stage_find(context, kind, name) : NULL;
    option_value *values = NULL;
    abs_status status = name && options ? ABS_MISUSED : ABS_FAILED;
    if (status == ABS_FAILED)
        abs_out_of_memory(context);
    if (stage)
        status = parse_options(context, &stage, options, &values);
    if (stage && status == ABS_OK) {
        const abs_job job = {.stage = stage, .values = values};
        *request = (stage_request){
            stage, options, (stage->flags & ABS_STAGE_SPLITS) && abs_job_flag(&job, "split")};
        abs_options_free(stage, values);
    } else {
        free(options);
    }
    free(name);
    return status;
}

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

static abs_status try_reader(abs_context *context, const abs_stage *reader, const char *options,
                             const abs_input *input, abs_model **model, abs_strings *raised)
{
    abs_job job;
    abs_strings warnings = {0};
    const abs_status begun = abs_job_begin(&job, context, reader, options);
    if (begun != ABS_OK)
        return begun == ABS_MISUSED ? ABS_DECLINED : begun; /* the options are another reader's */
    job.warnings = &warnings;
    abs_job_note(&job, "reading as %s", reader->name);
    *model = abs_model_new();
    if (!*model)
        return abs_job_end(&job, abs_job_out_of_memory(&job));
    const abs_status status = conclude(&job, reader->read(&job, input, *model), *model, raised);
    if (status != ABS_OK) {
        abs_model_free(*model);
        *model = NULL;
    } else if (!(abs_model_layers(*model) & ABS_LAYER_BREP)) {
        (*model)->latest_layers = abs_model_layers(*model);
    }
    return status;
}

static abs_status unrecognised(abs_context *context, const abs_input *input)
{
    char head[64], names[MESSAGE_SIZE] = "";
    abs_input_head(input, head, sizeof head);
    if (strncmp(head, "version https://git-lfs", 23) == 0)
        return abs_fail(context, "is a Git LFS pointer, not the file itself; run git lfs pull");
    const abs_stage *stage = NULL;
    for (size_t i = 0; (stage = abs_stage_at(context, i)); i++)
        if (stage->kind == ABS_READER && stage->probe)
            abs_set_message(names, "%s%s%s", names, *names ? ", " : "", stage->name);
    return abs_fail(context, "is in no format that can be read (%s)",
                    *names ? names : "no reader is installed");
}

/* Asks the readers from the surest down, and by priority among equals. */
static abs_status read_by_content(abs_context *context, const abs_input *input, abs_model **model,
                                  abs_strings *raised)
{
    abs_stage_at(context, 0);
    const uint32_t count = context->stages.count;
    int *scores = calloc((size_t)count + 1, sizeof *scores);
    if (!scores)
        return abs_out_of_memory(context);
    for (uint32_t i = 0; i < count; i++) {
        const abs_stage *stage = abs_stage_at(context, i);
        scores[i] = stage->kind == ABS_READER && stage->probe ? stage->probe(input) : ABS_PROBE_NO;
    }
    abs_status status = ABS_DECLINED;
    while (status == ABS_DECLINED) {
        uint32_t best = 0;
        for (uint32_t i = 1; i < count; i++)
            best = scores[i] > scores[best] ? i : best;
        if (scores[best] <= ABS_PROBE_NO)
            break;
        scores[best] = ABS_PROBE_NO;
        status = try_reader(context, abs_stage_at(context, best), NULL, input, model, raised);
    }
    free(scores);
    return status == ABS_DECLINED ? unrecognised(context, input) : status;
}

static abs_status read_as_asked(abs_context *context, const stage_request *request,
                                const abs_input *input, abs_model **model, abs_strings *raised)
{
    const abs_stage *asked = request->stage, *stage = NULL;
    if (asked->probe && asked->probe(input) == ABS_PROBE_NO) {
        const abs_stage *likely = abs_best_probe(context, ABS_READER, input);
        if (likely && !are_namesakes(likely, request->stage))
            return abs_fail(context, "is %s, not %s; leave out -i", likely->name, asked->name);
    }
    abs_status status = ABS_DECLINED;
    for (size_t i = 0; status == ABS_DECLINED && (stage = abs_stage_at(context, i)); i++)
        if (are_namesakes(stage, request->stage))
            status = try_reader(context, stage, request->options, input, model, raised);
    return status == ABS_DECLINED ? abs_fail(context, "no %s reader takes it", asked->name)
                                  : status;
}

abs_status abs_run_reader(abs_context *context, const stage_request *request, const abs_item *item,
                          abs_model **model, abs_strings *raised)
{
    abs_input *input = NULL;
    const abs_item named = {.path = item->path, .data = item->path, .size = strlen(item->path)};
    abs_status status = abs_input_open(context, abs_makes_up(request) ? &named : item, &input);
    if (status == ABS_OK)
        status = request->stage ? read_as_asked(context, request, input, model, raised)
                                : read_by_content(context, input, model, raised);
    abs_input_close(input);
    return status;
}

/* --- Filters --- */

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
    if ((filter->needs & ~abs_model_layers(model)) || !has_attachments(model, filter->attachment))
        return ABS_DECLINED;
    const abs_status begun = abs_job_begin(&job, context, filter, options);
    if (begun != ABS_OK)
        return begun == ABS_MISUSED ? ABS_DECLINED : begun;
    job.warnings = &warnings;
    abs_job_note(&job, "running %s", filter->name);
    model->findings.known &= filter->makes == ABS_LAYER_POINTS || filter->makes == ABS_LAYER_GRAPH;
    return conclude(&job, filter->filter(&job, model), model, raised);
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
        return abs_fail(context, "is only %s, and %s needs a B-rep, as in a STEP file",
                        layers & ABS_LAYER_MESH ? "a mesh" : "a point cloud", stage->name);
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

abs_status abs_run_filter(abs_context *context, const stage_request *request, abs_model *model,
                          abs_strings *raised)
{
    const abs_stage *stage = NULL;
    if (provide_layers(context, request->stage, request->stage->needs, 0, model, raised) != ABS_OK)
        return ABS_FAILED;
    abs_status status = ABS_DECLINED;
    for (size_t i = 0; status == ABS_DECLINED && (stage = abs_stage_at(context, i)); i++)
        if (are_namesakes(stage, request->stage))
            status = try_filter(context, stage, request->options, model, raised);
    if (status == ABS_OK && request->stage->makes)
        model->latest_layers = latest_after(model->latest_layers, request->stage->makes);
    if (status != ABS_DECLINED)
        return status;
    if (!has_attachments(model, request->stage->attachment))
        return abs_fail(context, "%s works only on what the plugin %s has read",
                        request->stage->name, abs_stage_plugin(request->stage));
    return abs_fail(context, "%s does not take this model", request->stage->name);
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

abs_status abs_run_writer(abs_context *context, const stage_request *request,
                          const abs_model *model, abs_range parts, abs_output *output,
                          abs_strings *raised)
{
    abs_job job;
    abs_strings warnings = {0};
    if (abs_job_begin(&job, context, request->stage, request->options) != ABS_OK)
        return ABS_FAILED;
    job.parts = parts;
    job.warnings = &warnings;
    abs_job_note(&job, "writing %s", abs_output_title(output));
    abs_status status = request->stage->write(&job, model, output);
    if (status == ABS_OK)
        status = abs_output_finish(context, output);
    else if (context->nesting > 0 || (request->stage->flags & ABS_STAGE_REPORT))
        status = ABS_FAILED;
    else
        status = abs_fail(context, "cannot write %s: %s", abs_output_title(output), context->error);
    return conclude(&job, status, NULL, raised);
}
