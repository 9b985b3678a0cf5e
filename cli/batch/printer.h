/* Standard output in the order of the inputs, whatever the order in which they are finished. */
#ifndef CLI_PRINTER_H
#define CLI_PRINTER_H

#include "pool.h"

typedef struct {
    uint64_t sequence;
    byte_array text;
} held_text;

/* Starts zeroed. */
typedef struct {
    ABS_ARRAY(held_text) held; /* by sequence */
    size_t bytes;
    bool has_failed;
} printer;

/* Takes over the text, and leaves it empty. */
bool printer_hold(printer *p, uint64_t sequence, byte_array *text);

/* Prints what comes before `oldest`. False after a message. */
bool printer_release(printer *p, uint64_t oldest);

/* Whether so much waits for a slow input that no further one should start. */
bool printer_is_full(const printer *p);

void printer_clear(printer *p);

#endif
