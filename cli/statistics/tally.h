/* The sums over a dataset's outcomes. */
#ifndef CLI_TALLY_H
#define CLI_TALLY_H

#include "report/outcome.h"
#include "table.h"

enum { MOST_GROUPS = 1000, MOST_LISTED_FAILURES = 10000, BIN_COUNT = 33 };

typedef struct {
    char *text;
    uint64_t count;
} counted_group;

typedef struct {
    ABS_ARRAY(counted_group) items;
    table places; /* in `items`, counted from 1 */
} group_list;

typedef struct {
    char *input, *stage, *cause; /* the stage may be NULL */
    failure_kind kind;
} listed_failure;

/* Starts zeroed. */
typedef struct {
    uint64_t statuses[STATUS_COUNT], failure_kinds[FAILURE_COUNT];
    group_list failure_groups, ignored_groups, warning_groups, decline_groups;
    group_list readers;                 /* of the models whose report names one */
    ABS_ARRAY(listed_failure) failures; /* the first ones */
    double seconds;
    stage_times stages;

    /* Of the models, which are the inputs that are INPUT_OK. */
    abs_summary sum;
    abs_indices faces;        /* of each */
    uint64_t bins[BIN_COUNT]; /* those with 0 faces, 1, 2 to 3, 4 to 7, ... */
    uint64_t with_warnings, with_mesh, with_unmeshed_faces;
} tally;

/* False after a message. */
bool tally_add(tally *t, const outcome *result);

/* Puts the lists in the order in which they are shown. Nothing can be added afterwards. */
void tally_sort(tally *t);
void tally_clear(tally *t);

/* All but the ignored ones. */
uint64_t tally_inputs(const tally *t);

/* Of a sorted tally: the number of faces that this share of the models does not exceed. */
uint32_t tally_quantile(const tally *t, double share);
double tally_mean_faces(const tally *t);

/* The least number of faces in a bin. */
uint64_t bin_start(unsigned bin);

#endif
