/* What became of one input. */
#ifndef CLI_OUTCOME_H
#define CLI_OUTCOME_H

#include "cli.h"

enum { STAGE_NAME_SIZE = 64, GROUP_SIZE = 256 };

typedef enum { INPUT_OK, INPUT_FAILED, INPUT_SKIPPED, INPUT_IGNORED, STATUS_COUNT } input_status;
typedef enum {
    FAILURE_ERROR,
    FAILURE_CRASH,
    FAILURE_TIMEOUT,
    FAILURE_MEMORY,
    FAILURE_COUNT
} failure_kind;

typedef struct {
    char name[STAGE_NAME_SIZE]; /* "step reader" */
    double seconds;
} stage_time;

typedef struct {
    unsigned count;
    stage_time items[32];
} stage_times;

/* It owns only its two lists. */
typedef struct {
    const char *input;
    input_status status;
    failure_kind failure;
    const char *stage;         /* in which it failed, or NULL */
    const char *cause, *group; /* of failing or being ignored; the group is common to many inputs */
    const char *reader, *declined; /* as abs_context_reader() tells them, or NULL */
    abs_strings warnings, outputs;
    abs_summary summary; /* if it is INPUT_OK */
    double seconds;
    stage_times stages;
} outcome;

void outcome_clear(outcome *result);

const char *status_name(input_status status);
const char *failure_name(failure_kind failure);

/* Returns the stage's index, or -1 if there is no room for it. */
int stage_times_add(stage_times *times, const char *name, double seconds);

/* Stores and returns the cause without what is peculiar to one input: numbers, quoted names, and
 * the paths that start with `stem`, which may be NULL. */
const char *generalize(const char *cause, const char *stem, char group[GROUP_SIZE]);

#endif
