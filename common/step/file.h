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
    bool malformed : 1;
    bool duplicate : 1; /* another has the same id */
    bool external : 1;  /* a REFERENCE section says that it lies in another file */
    bool in_shape : 1;  /* a shape depends on it */
} step_entity;

typedef struct {
    const char *text; /* not ended by a 0 */
    size_t size;
    ABS_ARRAY(step_entity) entities; /* in file order */

    /* The rest is private. */
    ABS_ARRAY(uint64_t) statements; /* the offsets of those that are no entities */
    uint32_t *slots;                /* a hash table from ids to entities, counted from 1 */
    unsigned slot_bits;
    uint32_t first_id; /* from which the ids count up, if there is no table */
    char *transcoded;  /* the text, unless that is the input's own bytes */
    uint64_t *decoded; /* counts decoded entities, if the text is a large mapped file */
} step_file;

/* An ABS_PROBE value. */
int step_probe(const abs_input *input);

/* Indexes an input, which must outlive the file, in the job's option "encoding". Fails if a shape
 * depends on something missing, malformed or on itself, or is past a limit, and warns of damage
 * elsewhere. `file` starts zeroed, and the caller closes it whatever the result. */
abs_status step_file_open(abs_job *job, const abs_input *input, step_file *file);
void step_file_close(step_file *file);

/* The first entity with this id, or ABS_NONE. */
uint32_t step_find(const step_file *file, uint32_t id);

/* Appends the entities that one refers to, if they exist. False without memory. */
bool step_references(const step_file *file, uint32_t entity, abs_indices *entities);

/* "#12 on line 345". This counts lines, so it is for messages only. */
typedef struct {
    char text[48];
} step_location;
step_location step_locate(const step_file *file, uint32_t entity);

/* STEP_UNKNOWN for ABS_NONE. */
static inline step_type step_type_of(const step_file *file, uint32_t entity)
{
    return entity < file->entities.count ? (step_type)file->entities.items[entity].type
                                         : STEP_UNKNOWN;
}

ABS_END_DECLS

#endif
