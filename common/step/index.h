/* What the parts of this library know of an open file. */
#ifndef COMMON_STEP_INDEX_H
#define COMMON_STEP_INDEX_H

#include "step/scan.h"

/* How to index. The result is the same whatever these are. */
typedef struct {
    step_classifier *classify;
    unsigned threads;
    size_t chunk_size; /* the fewest bytes that are worth a thread */
} step_index_method;

typedef struct {
    char text[160];
} step_message;

/* Lists the entities of the file's text. The caller frees the references whatever the result. */
bool step_index(step_file *file, step_index_method method, step_reference_lists *references,
                step_message *error);

/* Decoders report their work here, so that little of a large file is resident at a time. */
void step_count_decoded(const step_file *file, uint32_t count);

/* Sets `in_shape`, and fails or warns as step_file_open() says. */
abs_status step_check(abs_job *job, step_file *file, const step_reference_lists *references);

#endif
