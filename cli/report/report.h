/* The report of a run. Each line is appended as soon as it is known, so a kill loses none. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include "history.h"

/* Starts zeroed, and so stands for no report. */
typedef struct {
    const char *path;
    FILE *file;
    bool is_regular, was_resumed, has_failed;
    off_t size;
    history history; /* kept only if it was resumed */
} report;

/* Each is false after a message. */
bool report_may_replace(const command *run);
bool report_open(report *r, const command *run);
bool report_add(report *r, const outcome *result);

/* Leaves one line for each input. */
bool report_close(report *r);

#endif
