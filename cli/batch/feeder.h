/* The process that turns a plan into tickets. It unpacks each archive once for all workers, and it
 * is not the parent, so that a damaged archive costs that archive only. */
#ifndef CLI_FEEDER_H
#define CLI_FEEDER_H

#include "inputs/plan.h"
#include "report/history.h"
#include "ticket.h"

#include <stdatomic.h>

/* In shared memory. */
typedef struct {
    atomic_uint entry; /* the one that it is at, and where a new feeder starts */
    atomic_uint pulse; /* changes as long as it gets on */
} feeder_state;

typedef struct {
    const command *run;
    const plan *plan;
    const history *earlier; /* what a resumed run's report held */
    unsigned processors;
    feeder_state *state;
} feeding;

/* A child_function. After a ticket with content it waits for any message, so that it holds one
 * member in memory and not many. */
void feed(void *given, int socket);

/* Whether the plan is one file whose name shows a model. Its ticket is written without looking into
 * anything, so the second function does that without a process. */
bool is_lone_model(const plan *p);
void write_lone_ticket(const feeding *given, ticket *t);

#endif
