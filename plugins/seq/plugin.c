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

/* What the value must be, or NULL if it is. */
static const char *demand_on(double value, bool is_level, abs_operation_type type, unsigned place)
{
    const bool is_whole = value == floor(value), is_feature = type >= ABS_OP_FIRST_FEATURE;
    const bool is_size = is_feature ? place >= ABS_ARG_WID : place < ABS_ARG_E;
    if (!is_feature && place == ABS_ARG_E)
        return is_whole && value >= 3 && value <= MAX_CORNERS ? NULL
                                                              : "a whole number from 3 to 64";
    if (is_level && !(is_whole && value >= 0 && value <= ABS_TOP_LEVEL))
        return "a level, which is a whole number from 0 to 256; for lengths, add \"unit\": \"mm\"";
    return is_size && value < 0 ? "a size, which is not negative" : NULL;
}

/* Only for building, so that any prediction of a network can be read and scored. */
static abs_status check_ranges(abs_job *job, const abs_sequence *sequence)
{
    if (sequence->count == 0 || sequence->operations[0].type >= ABS_OP_FIRST_FEATURE)
        return abs_job_fail(job, "has no primitive");
    for (uint32_t i = 0; i < sequence->count; i++)
        for (unsigned k = 0; k < ABS_ARGUMENT_COUNT; k++) {
            const abs_operation *operation = &sequence->operations[i];
            const char *name = abs_argument_name(operation->type, k);
            const double value = operation->arguments[k];
            const char *demand = demand_on(value, sequence->is_quantised, operation->type, k);
            if (name && demand)
                return abs_job_fail(job, "%s has %s = %g, but it must be %s",
                                    title_of_operation(sequence, i).text, name, value, demand);
        }
    return ABS_OK;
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
        return check_ranges(job, &sequence) == ABS_OK ? build_model(job, &sequence, model)
                                                      : ABS_FAILED;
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
    {"build", ABS_OPTION_FLAG, "yes",
     .help = "no gives only the sequence, even if it cannot be built"},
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
