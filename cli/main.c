#include "cli.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* If one of the three is closed, a socket or the report would take its place. */
static void occupy_standard_streams(void)
{
    int file = 0;
    while ((file = open("/dev/null", O_RDONLY)) >= 0 && file <= STDERR_FILENO)
        continue;
    if (file >= 0)
        close(file);
}

int main(int argc, char **argv)
{
    occupy_standard_streams();
    command run = {.context = abs_context_new()};
    run.pipeline = run.context ? abs_pipeline_new(run.context) : NULL;
    int status = EXIT_FAILURE;
    if (run.pipeline) {
        abs_context_set_log(run.context, print_log, &run);
        if (parse_arguments(&run, argc, argv, &status))
            status = run.summarize    ? summarize_reports(&run)
                     : run.makes_plan ? print_plan(&run)
                                      : convert_inputs(&run);
    } else {
        out_of_memory();
    }
    command_clear(&run);
    if (status == EXIT_SUCCESS && fflush(stdout) != 0) {
        complain("cannot write to standard output: %s", strerror(errno));
        status = EXIT_FAILURE;
    }
    return status;
}
