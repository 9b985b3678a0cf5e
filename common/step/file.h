/* A STEP file (ISO 10303-21) with an index of its entity instances. Nothing is decoded until
 * <step/record.h> is asked for it. An open file is safe to share between threads. */
#ifndef COMMON_STEP_FILE_H
#define COMMON_STEP_FILE_H

#include <abs/plugin.h>

#include "step/types.h"

/* How deep lists may lie within one another in one entity. */
#define STEP_MAX_LIST_DEPTH 64

/* The longest chain of references from a shape, and the most levels of an assembly. */
#define STEP_MAX_DEPTH 1000

/* The most occurrences of products once an assembly is expanded. */
#define STEP_MAX_OCCURRENCES 10000000

/* How many files may refer to one another in a chain. */
#define STEP_MAX_FILE_DEPTH 32

ABS_BEGIN_DECLS

/* Everywhere else, an "entity" is an index into the file's array of these. */
typedef struct {
    uint64_t offset; /* of its "#" in the text */
    uint32_t id;
    uint16_t type; /* a step_type */
    bool complex;
} step_entity;

typedef struct {
    const char *text; /* not ended by a 0 */
    size_t size;
    ABS_ARRAY(step_entity) entities; /* in file order */
} step_file;

/* An ABS_PROBE value. */
int step_probe(const abs_input *input);

/* Indexes an input, which must outlive the file, in the job's option "encoding". Fails if a shape
 * depends on something missing, malformed or on itself, or is past a limit, and warns of damage
 * elsewhere. `file` starts zeroed, and the caller closes it whatever the result. */
abs_status step_file_open(abs_job *job, const abs_input *input, step_file *file);
void step_file_close(step_file *file);

/* STEP_UNKNOWN for ABS_NONE. */
static inline step_type step_type_of(const step_file *file, uint32_t entity)
{
    return entity < file->entities.count ? (step_type)file->entities.items[entity].type
                                         : STEP_UNKNOWN;
}

ABS_END_DECLS

#endif
