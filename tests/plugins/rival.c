/* Stages that come before their namesakes in toy.c. An input such as "toy refuse writer" makes one
 * of them "refuse" with a reason, "pass" without one, or "reject" the input as broken. */
#include "../tetrahedron.h"

#include <abs/plugin.h>

#include <string.h>

static bool asks(const char *text, const char *deed, const char *stage)
{
    char words[64];
    snprintf(words, sizeof words, " %s %s", deed, stage);
    return strstr(text, words) != NULL;
}

static abs_status decide(abs_job *job, const char *text, const char *stage)
{
    if (asks(text, "reject", stage))
        return abs_job_fail(job, "is broken for the rival");
    if (!asks(text, "refuse", stage) && !asks(text, "pass", stage))
        return ABS_OK;
    abs_job_warn(job, "a warning of the rival");
    return asks(text, "pass", stage)
               ? ABS_DECLINED
               : abs_job_decline(job, "#%zu is too hard for the %s", strlen(text), stage);
}

static int probe_toy(const abs_input *input)
{
    char head[4];
    abs_input_head(input, head, sizeof head);
    return strcmp(head, "toy") == 0 ? ABS_PROBE_YES : ABS_PROBE_NO;
}

static abs_status read_tetrahedron(abs_job *job, const abs_input *input, abs_model *model)
{
    char text[256];
    abs_input_head(input, text, sizeof text);
    abs_part *part = abs_model_add_part(model, text);
    abs_body *body = part ? abs_part_add_body(part, NULL) : NULL;
    if (!body || !build_tetrahedron(body) || !abs_part_add_instance(part, 0, NULL))
        return abs_job_out_of_memory(job);
    return decide(job, text, "reader");
}

/* It takes the model through other stages, by their full names. */
static abs_status filter_nested(abs_job *job, abs_model *model)
{
    const char *path = abs_job_scratch_file(job);
    abs_model *again = NULL;
    if (!abs_job_has_stage(job, ABS_WRITER, "toy/one") ||
        abs_job_has_stage(job, ABS_WRITER, "rival/two"))
        return abs_job_fail(job, "full names are not known");
    if (!path || abs_job_write(job, "toy/one", model, path) != ABS_OK ||
        abs_job_read(job, "toy/toy", path, &again) != ABS_OK)
        return ABS_FAILED;
    abs_job_warn(job, "%s read '%s'", again->reader, again->parts.items[0]->name);
    abs_model_free(again);
    return ABS_OK;
}

static abs_status filter_toy(abs_job *job, abs_model *model)
{
    return decide(job, model->parts.items[0]->name, "filter");
}

static abs_status write_text(abs_job *job, const abs_model *model, abs_output *output)
{
    FILE *file = abs_output_stream(job, output);
    if (!file)
        return ABS_FAILED;
    fprintf(file, "%-200s\n", "the rival wrote this");
    fflush(file);
    return decide(job, model->parts.items[0]->name, "writer");
}

static const abs_option options[] = {
    ABS_SPLIT_OPTION, {"own", ABS_OPTION_FLAG, "no", .help = "only the rival has this"}, {0}};

#define STAGE(...)                                                                                 \
    (&(const abs_stage){.size = sizeof(abs_stage),                                                 \
                        .summary = "",                                                             \
                        .priority = 1000,                                                          \
                        .options = options,                                                        \
                        __VA_ARGS__})
#define WRITER(format)                                                                             \
    STAGE(.kind = ABS_WRITER, .name = (format), .extensions = (format), .flags = ABS_STAGE_SPLITS, \
          .write = write_text)

ABS_PLUGIN("rival",
           STAGE(.kind = ABS_READER, .name = "toy", .extensions = "toy", .probe = probe_toy,
                 .read = read_tetrahedron),
           STAGE(.kind = ABS_READER, .name = "step", .read = read_tetrahedron),
           STAGE(.kind = ABS_FILTER, .name = "toy", .filter = filter_toy),
           STAGE(.kind = ABS_FILTER, .name = "nested", .filter = filter_nested), WRITER("one"),
           WRITER("xyz"));
