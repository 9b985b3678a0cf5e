#include "cli.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void complain(const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    abs_text_flatten(message);
    fprintf(stderr, "absconv: %s\n", message);
}

static void print_log(void *user, abs_log_level level, const char *message)
{
    const command *run = user;
    if (level == ABS_LOG_WARNING && !run->quiet)
        complain("warning: %s", message);
    else if (level == ABS_LOG_NOTE && run->verbose)
        complain("%s", message);
}

int main(int argc, char **argv)
{
    command run = {.context = abs_context_new()};
    run.pipeline = run.context ? abs_pipeline_new(run.context) : NULL;
    int status = EXIT_FAILURE;
    if (run.pipeline) {
        abs_context_set_log(run.context, print_log, &run);
        if (parse_arguments(&run, argc, argv, &status))
            status = convert_inputs(&run);
    } else {
        complain("out of memory");
    }
    abs_pipeline_free(run.pipeline);
    abs_context_free(run.context);
    if (status == EXIT_SUCCESS && fflush(stdout) != 0) {
        complain("cannot write to standard output: %s", strerror(errno));
        status = EXIT_FAILURE;
    }
    return status;
}
