/* An outcome as a line of JSON. docs/datasets.md describes the keys. */
#ifndef CLI_LINE_H
#define CLI_LINE_H

#include "outcome.h"

/* Whether the program was built with JSON; false after a message that names the option. Without it,
 * nothing else here works. */
bool require_json(const char *option);

/* With its line end. From malloc(), or NULL. */
char *line_write(const outcome *result);

/* Adds the keys "seconds" and "stages". False without memory. */
struct cJSON;
bool add_times(struct cJSON *root, double seconds, const stage_times *times);

/* Gets an outcome that is valid during the call. False after a message. */
typedef bool outcome_function(void *user, const outcome *result);

typedef enum { LINE_TAKEN, LINE_INVALID, LINE_REFUSED } line_status;

/* It leaves out the outputs. */
line_status line_read(const char *line, outcome_function *take, void *user);

#endif
