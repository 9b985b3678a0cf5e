/* How far a batch is: a bar on a terminal, and elsewhere a line from time to time. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "inputs/plan.h"
#include "statistics/tally.h"

typedef struct {
    const plan *plan;
    const tally *counts;
    uint64_t done, worked; /* of the plan's weight. What is skipped is done, but not worked */
    double began, due, interval;
    bool on_terminal, was_shown;
} progress;

progress progress_begin(const plan *p, const tally *counts);

/* Shows it if that is due. */
void progress_show(progress *p);

#endif
