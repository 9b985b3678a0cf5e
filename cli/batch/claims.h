/* Which input has each name of outputs. It is the first to ask, even if that fails, so that timing
 * and resuming change nothing. */
#ifndef CLI_CLAIMS_H
#define CLI_CLAIMS_H

#include "inputs/plan.h"
#include "report/history.h"
#include "ticket.h"

typedef struct {
    const command *run;
    const plan *plan;
    const history *earlier;
    table owners; /* the entry of each name, counted from 1 */
} claims;

typedef enum {
    CLAIM_GRANTED,
    CLAIM_REFUSED,
    CLAIM_REPEATED, /* the very same input was given before */
    CLAIM_RESTORED, /* a rival was skipped for outputs that an earlier run made of this input */
    CLAIM_FAILED,   /* after a message */
} verdict;

typedef struct {
    const char *rival; /* the plan's */
    char cause[1024];  /* for the one that loses */
} clash;

/* Fills `found` for CLAIM_REFUSED and CLAIM_RESTORED. */
verdict claims_add(claims *c, const ticket *t, clash *found);

#endif
