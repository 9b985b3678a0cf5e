/* The construction sequences of Brep2Seq: building them, making them up, and writing them. */
#include "build.h"
#include "sequence_json.h"
#include "synth.h"

#include <stdlib.h>
#include <string.h>

static int probe(const abs_input *input)
{
    char head[16384];
    abs_input_head(input, head, sizeof head);
    return head[strspn(head, " \t\r\n")] == '{' &&
                   (strstr(head, "\"" SEQUENCE_PRIMITIVES_KEY "\"") ||
                    strstr(head, "\"" SEQUENCE_FEATURES_KEY "\""))
               ? ABS_PROBE_YES
               : ABS_PROBE_NO;
}

static abs_status read_sequence(abs_job *job, const abs_input *input, abs_model *model)
{
    abs_sequence sequence;
    char *text = NULL;
    size_t size = 0;
    abs_status status = abs_input_text(job, input, "auto", &text, &size);
    if (status == ABS_OK)
        status = sequence_from_json(job, text, &sequence);
    free(text);
    if (status != ABS_OK)
        return status;
    if (abs_job_flag(job, "build"))
        return build_model(job, &sequence, model);
    return abs_model_add_part(model, NULL) ? attach_sequence(job, &sequence, model)
                                           : abs_job_out_of_memory(job);
}

static abs_status quantise(abs_job *job, abs_sequence *sequence)
{
    for (uint32_t i = 0; !sequence->is_quantised && i < sequence->count; i++) {
        abs_operation *operation = &sequence->operations[i];
        *operation = abs_operation_quantised(operation);
        for (unsigned k = 0; k < ABS_ARGUMENT_COUNT; k++)
            if (operation->arguments[k] < 0 || operation->arguments[k] > ABS_TOP_LEVEL)
                return abs_job_fail(
                    job, "%s has no level for its %s, as levels end at 500 mm from the origin",
                    title_of_operation(sequence, i).text, abs_argument_name(operation->type, k));
    }
    sequence->is_quantised = true;
    return ABS_OK;
}

static abs_status write_sequence(abs_job *job, const abs_model *model, abs_output *output)
{
    const char *stored = abs_model_property(model, ABS_PROPERTY_SEQUENCE);
    abs_sequence sequence;
    if (!stored)
        return abs_job_fail(job,
                            "has no construction sequence, as it is not from -i seq or -i synth");
    if (sequence_from_json(job, stored, &sequence) != ABS_OK ||
        (abs_job_flag(job, "quantise") && quantise(job, &sequence) != ABS_OK))
        return ABS_FAILED;
    FILE *file = abs_output_stream(job, output);
    char *text = file ? sequence_to_json(&sequence) : NULL;
    if (!text)
        return file ? abs_job_out_of_memory(job) : ABS_FAILED;
    fprintf(file, "%s\n", text);
    free(text);
    return ABS_OK;
}

static const abs_option reader_options[] = {
    {"build", ABS_OPTION_FLAG, "yes", .help = "no only checks the text, and gives no solid"},
    {0},
};

static const abs_option writer_options[] = {
    {"quantise", ABS_OPTION_FLAG, "no", .help = "turn lengths into the published 256 levels"},
    {0},
};

static const abs_option synth_options[] = {
    {"count", ABS_OPTION_INTEGER, "1", 1, 1e7, .help = "how many models"},
    {"first", ABS_OPTION_INTEGER, "0", 0, 1e9, .help = "the number of the first"},
    {"seed", ABS_OPTION_INTEGER, "0", 0, 1e15, .help = "another one gives other models"},
    {"twins", ABS_OPTION_FLAG, "yes",
     .help = "make each without features too, in the folder twins"},
    {"primitives", ABS_OPTION_INTEGER, "8", 1, 8, .help = "the most that a model has"},
    {"features", ABS_OPTION_INTEGER, "10", 0, 10, .help = "the most that a model has"},
    {0},
};

static const abs_stage reader = {
    .size = sizeof(abs_stage),
    .kind = ABS_READER,
    .name = "seq",
    .summary = "a construction sequence of Brep2Seq, as JSON",
    .extensions = "json",
    .flags = ABS_STAGE_SHARES_EXTENSION | ABS_STAGE_DATA_ONLY,
    .options = reader_options,
    .probe = probe,
    .read = read_sequence,
};

static const abs_stage synthesiser = {
    .size = sizeof(abs_stage),
    .kind = ABS_READER,
    .name = "synth",
    .summary = "random solids with their construction sequences; it takes no file",
    .options = synth_options,
    .read = synthesise,
    .enumerate = list_synthetic_models,
};

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "seq",
    .summary = "the construction sequence that a model was built from, as JSON",
    .extensions = "json",
    .options = writer_options,
    .priority = -1,
    .write = write_sequence,
};

ABS_PLUGIN("seq", &reader, &synthesiser, &writer);
