/* Reading reports. An input may have several lines in them, from runs that were resumed. The last
 * one counts, unless it only says that a converted input was skipped or ignored. */
#ifndef CLI_HISTORY_H
#define CLI_HISTORY_H

#include "line.h"
#include "table.h"

#include <sys/types.h>

/* Starts zeroed. Lines are numbered through all of its reports. */
typedef struct {
    table inputs; /* the number and the status of the line that counts */
    uint64_t lines;
    bool has_repeats; /* lines that do not count */
} history;

/* Notes one more line. */
bool history_add(history *h, const outcome *result);

/* Notes all lines of a report, and stores how many bytes they take: a last line that a kill has cut
 * short is left out. False after a message. */
bool history_read(history *h, FILE *file, const char *title, off_t *size);

/* That of the line that counts, or STATUS_COUNT if there is none. */
input_status history_status(const history *h, const char *input);

/* Whether the input is known to be converted. */
bool history_has_finished(const history *h, const char *input);

/* Goes through the same report again, and gives `take` the lines that count. `before` is the number
 * of lines in the reports before it. */
typedef bool entry_function(void *user, const outcome *result, const char *line);
bool history_replay(const history *h, FILE *file, const char *title, uint64_t before,
                    entry_function *take, void *user);

#endif
