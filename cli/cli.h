/* What the files of the program share. */
#ifndef CLI_H
#define CLI_H

#include <abs/abs.h>

enum { EXIT_USAGE = 2 };

typedef struct {
    abs_context *context;
    abs_pipeline *pipeline;
    char **inputs;
    int input_count;
    bool quiet, verbose;
} command;

/* Prints "absconv: " and one line to standard error. */
void complain(const char *format, ...) ABS_PRINTF(1, 2);

/* Sets up the pipeline. Returns true if there is work to do, else sets the exit status. */
bool parse_arguments(command *run, int argc, char **argv, int *exit_status);

/* Each returns the exit status. */
int print_usage(void);
int print_stage_help(abs_context *context, const char *name);
int print_plugins(abs_context *context);
int convert_inputs(const command *run);

#endif
