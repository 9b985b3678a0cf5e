/* Construction sequences as JSON, for the plugins that read, write or compare them. */
#ifndef COMMON_SEQUENCE_JSON_H
#define COMMON_SEQUENCE_JSON_H

#include <abs/plugin.h>
#include <abs/sequence.h>

#define SEQUENCE_PRIMITIVES_KEY "principal_primitive"
#define SEQUENCE_FEATURES_KEY "detail_feature"

/* A failure names the operation. The arguments need not be in their ranges. */
abs_status sequence_from_json(abs_job *job, const char *text, abs_sequence *sequence);

/* From malloc(), or NULL without memory. */
char *sequence_to_json(const abs_sequence *sequence);

/* Such as "feature 2 (hole)", which counts from 1 within its list. */
typedef struct {
    char text[48];
} operation_title;

operation_title title_of_operation(const abs_sequence *sequence, uint32_t index);

#endif
