/* From an IGES file as people save it to plain records of 80 bytes. */
#ifndef OCCT_IGES_TEXT_H
#define OCCT_IGES_TEXT_H

#include <abs/plugin.h>

ABS_BEGIN_DECLS

/* The first record of the start section in a string, or NULL. */
const char *iges_find_start(const char *text);

/* Writes the records to a scratch file, since the kernel reads IGES only by path, and checks that
 * none is missing. NULL after a failure. */
const char *iges_clean(abs_job *job, const abs_input *input);

ABS_END_DECLS

#endif
