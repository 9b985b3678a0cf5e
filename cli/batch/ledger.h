/* Accounting for each input: on standard error, in the report and in the statistics. */
#ifndef CLI_LEDGER_H
#define CLI_LEDGER_H

#include "report/report.h"
#include "statistics/tally.h"

typedef struct {
    const command *run;
    report report;
    tally tally;
    unsigned full_disks; /* the failures in a row for lack of room */
} ledger;

/* Each is false after a message, and then the run cannot go on. The ledger starts zeroed. */
bool ledger_open(ledger *l, const command *run);

/* `stem` is the path of the input's outputs up to their extensions, or NULL. */
bool ledger_add(ledger *l, outcome *result, const char *stem);

/* The counts, and the failures by their cause. */
void ledger_summarize(ledger *l, double seconds);

/* Statistics are only written for a run that is `complete`. */
bool ledger_close(ledger *l, bool complete);

#endif
