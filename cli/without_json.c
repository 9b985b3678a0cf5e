/* In a build without cJSON, this stands for report/line.c and statistics/json.c. */
#include "report/line.h"
#include "statistics/statistics.h"

bool require_json(const char *option)
{
    return complain("%s needs JSON, and absconv was built without cJSON", option);
}

char *line_write(const outcome *result)
{
    (void)result;
    return NULL;
}

line_status line_read(const char *line, outcome_function *take, void *user)
{
    (void)line;
    (void)take;
    (void)user;
    return LINE_INVALID;
}

bool write_json_statistics(FILE *file, const tally *t)
{
    (void)file;
    (void)t;
    return false;
}
