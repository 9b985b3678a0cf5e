/* From a STEP file as people save it to the plain form that the kernel reads without fail. */
#ifndef OCCT_STEP_TEXT_H
#define OCCT_STEP_TEXT_H

#include <abs/plugin.h>

/* How deep lists may lie within one another in one entity. */
#define STEP_MAX_LIST_DEPTH 64

ABS_BEGIN_DECLS

/* Where "ISO-10303-21;" begins, in any letter case, or NULL. */
const char *step_find_start(const char *text, size_t size);

/* Makes UTF-8 with one statement on each line: no comments, and outside strings no spaces and no
 * lower case. No string has an apostrophe in it. The caller frees `*clean`, which ends with a 0. */
abs_status step_clean(abs_job *job, const abs_input *input, char **clean, size_t *size);

ABS_END_DECLS

#endif
