/* The parent's side of the workers: starting them, holding them to the limits, and finding out what
 * became of each input. */
#ifndef CLI_POOL_H
#define CLI_POOL_H

#include "child.h"
#include "worker.h"

/* An input that a worker is to have, or has. */
typedef struct {
    uint64_t sequence; /* among all assignments */
    uint64_t weight;
    int content;
    double timeout, max_memory; /* 0 for none */
    ticket ticket;
} assignment;

typedef ABS_ARRAY(char) byte_array;

/* It may take over `printed`, and leave that empty. */
typedef void finish_function(void *user, const assignment *task, outcome *result,
                             byte_array *printed);

typedef struct seat seat;

/* Set the first four members, and call pool_open(). */
typedef struct {
    const command *run;
    unsigned size;
    finish_function *finish;
    void *user;
    seat *seats;
    unsigned busy;
    double since_check, since_census; /* seconds */
} pool;

bool pool_open(pool *p);

/* Hands the task and its content to a worker. False if none is free, or with errno set if none can
 * start. */
bool pool_assign(pool *p, const assignment *task);

/* The socket of a seat to wait on, or NO_FILE; and what to do once it can be read. */
int pool_socket(const pool *p, unsigned index);
void pool_listen(pool *p, unsigned index);

/* Lets so much time count against the limits. */
void pool_tick(pool *p, double seconds);

/* The first assignment that is not finished; UINT64_MAX if all are. */
uint64_t pool_oldest(const pool *p);

/* Ends all workers. Inputs that are not finished leave nothing, and have no outcome. False if a
 * worker failed at its exit. */
bool pool_close(pool *p);

#endif
