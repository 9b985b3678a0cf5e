/* Standard error: lines that stay, above one status line that does not. */
#include "cli.h"

#include <stdarg.h>

static bool status_is_shown;

void show_status(const char *line)
{
    if (line || status_is_shown)
        fprintf(stderr, "\r%s\033[K", line ? line : "");
    status_is_shown = line != NULL;
}

bool complain(const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    abs_text_flatten(message);
    show_status(NULL);
    fprintf(stderr, "absconv: %s\n", message);
    return false;
}

bool out_of_memory(void)
{
    return complain("out of memory");
}

void print_log(void *run, abs_log_level level, const char *message)
{
    const command *given = run;
    if (level == ABS_LOG_WARNING && !given->quiet)
        complain("warning: %s", message);
    else if (level == ABS_LOG_NOTE && given->verbose)
        complain("%s", message);
}
