/* The process that converts inputs, one after another. It prints nothing, and tells the parent. */
#ifndef CLI_WORKER_H
#define CLI_WORKER_H

#include "ticket.h"

/* In shared memory, for the parent to read after a crash. */
typedef struct {
    stage_times stages;
    int running; /* the index of the stage, or -1 */
    double since;
    char reader[STAGE_NAME_SIZE], declined[1024]; /* empty for none */
    size_t temporary_count;
    char temporaries[4096][PATH_MAX];
} desk;

typedef enum {
    NEWS_LOG_WARNING,
    NEWS_LOG_NOTE,
    NEWS_WARNING,
    NEWS_OUTPUT,
    NEWS_PRINTED, /* a piece of its standard output */
    NEWS_END,     /* of an input, with an `ending` and the cause of a failure */
} news_kind;

typedef struct {
    abs_status status;
    bool has_grown;              /* so that a new worker should take over */
    char stage[STAGE_NAME_SIZE]; /* the last that ran */
    abs_summary summary;
} ending;

/* It is sent up to the end of what `text` holds. */
typedef struct {
    news_kind kind;
    ending end;
    char text[1 << 15];
} news;

/* Serves tickets until there are no more. Its standard error goes to the file `stray`. */
void work(const command *run, desk *shared, int socket, int stray);

#endif
