/* The measures of Brep2Seq (Zhang et al., 2024), and its transfer of labels. */
#include "metrics.h"

#include <abs/sequence.h>

#include "json.h"

static abs_status write_scores(abs_job *job, const abs_model *model, abs_output *output)
{
    cJSON *root = cJSON_CreateObject();
    abs_status status = ABS_OK;
    if (!add_count(root, FORMAT_KEY, FORMAT_VERSION) ||
        !add_text(root, "file", abs_job_input_name(job)))
        status = abs_job_out_of_memory(job);
    else if (abs_model_property(model, SCORES_PROPERTY))
        status = score_set(job, model, root);
    else
        status = score_model(job, model, root);
    char *line = status == ABS_OK ? cJSON_PrintUnformatted(root) : NULL;
    FILE *file = line ? abs_output_stream(job, output) : NULL;
    if (file)
        fprintf(file, "%s\n", line);
    else if (status == ABS_OK)
        status = line ? ABS_FAILED : abs_job_out_of_memory(job);
    cJSON_free(line);
    cJSON_Delete(root);
    return status;
}

#define TOLERANCE_OPTION                                                                           \
    {                                                                                              \
        "tolerance", ABS_OPTION_REAL, "1e-4", 1e-7, 0.1,                                           \
            .help = "of the meshes that stand for the faces, as a share of the diagonal"           \
    }

static const abs_option writer_options[] = {
    {"reference", ABS_OPTION_TEXT, "",
     .help = "the true model, a folder with the inputs' namesakes, or the scores of the true set"},
    {"with", ABS_OPTION_SET, "all", .choices = "validity|accuracy|iou|chamfer",
     .help = "what to measure of a model"},
    {"build", ABS_OPTION_FLAG, "yes",
     .help = "after -i seq:build=no, try to build the sequence; one that fails is invalid"},
    {"minimal", ABS_OPTION_REAL, "1e-4", 0, 1,
     .help = "no valid edge is shorter and no face narrower than this share of the diagonal"},
    {"eta", ABS_OPTION_REAL, "3", 0, 257,
     .help = "a parameter is right if it is off by less than this many levels"},
    {"exact_sides", ABS_OPTION_FLAG, "no", .help = "but a prism's number of sides must be exact"},
    {"primitives", ABS_OPTION_INTEGER, "8", 0, ABS_MAX_OPERATIONS,
     .help = "the length that lists of primitives are padded to; 0 is not to"},
    {"features", ABS_OPTION_INTEGER, "10", 0, ABS_MAX_OPERATIONS, .help = "the same for features"},
    {"scale", ABS_OPTION_CHOICE, "reference", .choices = "reference|each|none",
     .help = "whose box is fitted to [-1, 1]; in sets, it is each cloud's or none"},
    {"rays", ABS_OPTION_INTEGER, "50000", 100, 3e7,
     .help = "about how many pass through the solids for IoU"},
    TOLERANCE_OPTION,
    {"n", ABS_OPTION_INTEGER, "2000", 1, 1e7, .help = "the number of points on each model"},
    {"seed", ABS_OPTION_INTEGER, "0", 0, 1e14, .help = "another one gives other points"},
    {"chamfer", ABS_OPTION_CHOICE, "mean", .choices = "mean|sum",
     .help = "what to take of the squared distances in each direction"},
    {"points", ABS_OPTION_FLAG, "no", .help = "write the points too, for COV, MMD and JSD"},
    {"grid", ABS_OPTION_INTEGER, "28", 2, 256, .help = "the nodes along each axis for JSD"},
    {"only_valid", ABS_OPTION_FLAG, "no",
     .help = "leave invalid models out of a set's IoU, Chamfer distance, COV, MMD and JSD"},
    {0},
};

static const abs_option transfer_options[] = {
    {"reference", ABS_OPTION_TEXT, "",
     .help = "the model with the labels, or a folder with the inputs' namesakes"},
    {"attributes", ABS_OPTION_TEXT, ABS_ATTRIBUTE_OPERATION "+" ABS_ATTRIBUTE_OPERATION_INDEX,
     .help = "the integer attributes of its faces to carry over, joined by +"},
    {"n", ABS_OPTION_INTEGER, "512", 1, 1e6, .help = "the number of points that vote on each face"},
    {"scale", ABS_OPTION_CHOICE, "none", .choices = "none|each",
     .help = "each compares the two as if both were centred and of one size"},
    TOLERANCE_OPTION,
    {0},
};

static const abs_stage reader = {
    .size = sizeof(abs_stage),
    .kind = ABS_READER,
    .name = "metrics",
    .summary = "the scores of many models as one set, for -o metrics",
    .extensions = "metrics.json",
    .makes = ABS_LAYER_POINTS,
    .probe = probe_scores,
    .flags = ABS_STAGE_DATA_ONLY,
    .read = read_scores,
};

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "metrics",
    .summary = "validity, accuracy, IoU and Chamfer distance; of a set, means, COV, MMD and JSD",
    .extensions = "metrics.json",
    .options = writer_options,
    .flags = ABS_STAGE_REPORT,
    .write = write_scores,
};

static const abs_stage filter = {
    .size = sizeof(abs_stage),
    .kind = ABS_FILTER,
    .name = "transfer",
    .summary = "label each face as most of the nearest faces of another model are",
    .options = transfer_options,
    .filter = transfer_labels,
};

ABS_PLUGIN("metrics", &reader, &writer, &filter);
