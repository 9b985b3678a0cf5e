/* How well one construction sequence predicts another: equations 29 to 32 of Brep2Seq. */
#include "metrics.h"

#include "sequence_json.h"

typedef struct {
    const abs_operation *items;
    uint32_t count;
} operation_list;

/* The primitives and the features, in levels. */
static abs_status read_lists(abs_job *job, const char *text, const char *owner,
                             abs_sequence *sequence, operation_list lists[2])
{
    char cause[512];
    if (sequence_from_json(job, text, sequence) != ABS_OK) {
        snprintf(cause, sizeof cause, "%s", abs_job_error(job));
        return abs_job_fail(job, "%s sequence: %s", owner, cause);
    }
    uint32_t primitives = 0;
    for (uint32_t i = 0; i < sequence->count; i++) {
        primitives += sequence->operations[i].type < ABS_OP_FIRST_FEATURE;
        if (!sequence->is_quantised)
            sequence->operations[i] = abs_operation_quantised(&sequence->operations[i]);
    }
    lists[0] = (operation_list){sequence->operations, primitives};
    lists[1] = (operation_list){sequence->operations + primitives, sequence->count - primitives};
    return ABS_OK;
}

static bool is_close(const abs_job *job, const abs_operation *a, const abs_operation *b,
                     unsigned place)
{
    const double difference = fabs(a->arguments[place] - b->arguments[place]);
    if (a->type == ABS_OP_PRISM && place == ABS_ARG_E && abs_job_flag(job, "exact_sides"))
        return difference == 0;
    return difference < abs_job_real(job, "eta");
}

/* Stores the shares of operations and of parameters. Padding matches padding, and nothing else. */
static void compare_lists(const abs_job *job, operation_list a, operation_list b, double padded,
                          double shares[2])
{
    const double longer = greater(a.count, b.count), places = greater(longer, padded);
    double right = places - longer, parameters = 0, close = 0;
    for (uint32_t i = 0; i < a.count && i < b.count; i++) {
        if (a.items[i].type != b.items[i].type)
            continue;
        right++;
        for (unsigned place = 0; place < ABS_ARGUMENT_COUNT; place++)
            if (abs_argument_name(a.items[i].type, place)) {
                parameters++;
                close += is_close(job, &a.items[i], &b.items[i], place);
            }
    }
    shares[0] = places > 0 ? right / places : NAN;
    shares[1] = parameters > 0 ? close / parameters : NAN;
}

abs_status measure_accuracy(abs_job *job, const model_pair *pair, double shares[ACCURACY_COUNT])
{
    const char *own = abs_model_property(pair->model, ABS_PROPERTY_SEQUENCE);
    const char *other = abs_model_property(pair->reference, ABS_PROPERTY_SEQUENCE);
    abs_sequence sequences[2];
    operation_list predicted[2] = {0}, actual[2] = {0};
    if (!own || !other)
        return ABS_OK;
    if (read_lists(job, own, "the predicted", &sequences[0], predicted) != ABS_OK ||
        read_lists(job, other, "the reference's", &sequences[1], actual) != ABS_OK)
        return ABS_FAILED;
    compare_lists(job, predicted[0], actual[0], abs_job_real(job, "primitives"),
                  shares + PRIMITIVE_OPERATIONS);
    compare_lists(job, predicted[1], actual[1], abs_job_real(job, "features"),
                  shares + FEATURE_OPERATIONS);
    return ABS_OK;
}
