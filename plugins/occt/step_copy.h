/* A copy of a STEP file in the plain form that the kernel's parser reads without fail. */
#ifndef OCCT_STEP_COPY_H
#define OCCT_STEP_COPY_H

#include "step/file.h"

ABS_BEGIN_DECLS

typedef struct {
    /* UTF-8 with a clean statement on each line, one DATA section, and no malformed entity. No
     * string has an apostrophe in it, and units are plain. It ends with a 0 that `size` does not
     * count. */
    char *text;
    size_t size;
    abs_strings long_strings; /* too long for the kernel, so the text has placeholders for them */
} step_copy;

/* `copy` starts zeroed, and the caller clears it whatever the result. */
abs_status step_copy_make(abs_job *job, const step_file *file, step_copy *copy);
void step_copy_clear(step_copy *copy);

/* What a string from the kernel stands for: itself, unless it is a placeholder. */
const char *step_copy_restore(const step_copy *copy, const char *string);

ABS_END_DECLS

#endif
