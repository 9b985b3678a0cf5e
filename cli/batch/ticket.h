/* One input, on its way from the feeder through the parent to a worker. */
#ifndef CLI_TICKET_H
#define CLI_TICKET_H

#include "report/outcome.h"

#include <limits.h>
#include <sys/types.h>

/* The first four are those of an abs_item. */
typedef enum {
    TICKET_PATH,
    TICKET_MEMBER,
    TICKET_TITLE,
    TICKET_NAME,
    TICKET_CAUSE,
    TICKET_FIELDS
} ticket_field;

typedef struct {
    bool is_open;        /* for a worker to convert */
    input_status status; /* if it is not */
    bool is_alone;       /* the only input of the run */
    bool has_content;    /* a file with its bytes comes along */
    bool follows_skip;   /* so the way to `position` was not all work */
    unsigned threads;
    uint32_t entry;    /* of the plan */
    uint64_t position; /* in the plan's weight, after this input */
    uint64_t claim;    /* the hash of its outputs' name, or 0 if it is to have none */
    uint32_t starts[TICKET_FIELDS], used; /* in `text`; a start counts from 1 */
    char text[TICKET_FIELDS * 2 * PATH_MAX];
} ticket;

/* Zeroes all but the text, which is too large to clear for each input. */
void ticket_reset(ticket *t);

/* Each field is set once at most. */
void ticket_set(ticket *t, ticket_field field, const char *format, ...) ABS_PRINTF(3, 4);

/* NULL if it is not set. */
const char *ticket_text(const ticket *t, ticket_field field);

/* It points into the ticket. */
abs_item ticket_item(const ticket *t);

/* How much of it is in use. */
size_t ticket_size(const ticket *t);

#endif
