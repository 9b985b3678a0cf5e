/* The files that a command names, with its lists read and its folders walked. Archives stay closed
 * until their turn, since listing one may take as long as unpacking it. */
#ifndef CLI_PLAN_H
#define CLI_PLAN_H

#include "choice.h"

#include <sys/types.h>

typedef struct {
    choice chosen;
    uint32_t path, name; /* in the plan's text. The name is what is mirrored under -d */
    uint64_t end;        /* the weight of the plan up to here: about its bytes */
    bool is_named;       /* by the user, rather than found */
} plan_entry;

/* Starts zeroed. */
typedef struct {
    ABS_ARRAY(plan_entry) entries;
    ABS_ARRAY(char) text;
    abs_strings causes; /* of the entries, if it was read */
    uint64_t weight;
    uint32_t models, archives, unknown; /* the last may be models, by their content */
    bool is_dataset;                    /* it has a folder or a list */
} plan;

/* Returns the exit status, which is not 0 after a message. */
int plan_build(plan *p, const command *run);
void plan_clear(plan *p);

/* Each is false after a message. The second takes what print_plan() has written. */
bool plan_add(plan *p, const command *run, plan_entry entry, const char *path, const char *name,
              off_t size);
bool plan_read(plan *p, const command *run, FILE *file);

static inline const char *plan_text(const plan *p, uint32_t offset)
{
    return p->text.items + offset;
}

#endif
