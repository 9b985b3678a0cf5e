/* The statistics of a dataset, from a run or from reports. Each function is false after a message.
 */
#ifndef CLI_STATISTICS_H
#define CLI_STATISTICS_H

#include "tally.h"

/* Takes a sorted tally. */
typedef bool statistics_writer(FILE *file, const tally *t);
statistics_writer write_text_statistics, write_json_statistics, write_html_statistics;

/* By the name's extension; else NULL after a message. */
statistics_writer *statistics_writer_for(const char *path);

/* Before the work, so that it is not in vain. */
bool statistics_check_places(const command *run);

bool statistics_write(tally *t, const words *paths);

/* Adds the lines of reports that count, and writes them to `copy` unless that is NULL. */
bool tally_reports(tally *t, const char *const *paths, uint32_t count, FILE *copy);

#endif
