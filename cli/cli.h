/* What the files of the program share. */
#ifndef CLI_H
#define CLI_H

#include <abs/abs.h>

#include <stdio.h>

enum { EXIT_USAGE = 2, MAX_JOBS = 1024, MAX_SHARDS = 1000000 };

/* For a limit that the command does not give. 0 stands for none. */
#define DEFAULT_LIMIT (-1.0)

/* Of the command line, which owns them. */
typedef ABS_ARRAY(const char *) words;

typedef struct {
    abs_context *context;
    abs_pipeline *pipeline;
    words inputs, lists, patterns, statistics;
    const char *file, *folder, *root, *report;
    unsigned jobs, threads;
    uint32_t shard, shards;
    uint64_t max_size;
    double timeout, max_memory; /* seconds and bytes */
    bool quiet, verbose, force, full_names, resume, summarize, makes_plan, follows_plan;
} command;

/* --- arguments.c --- */

/* Sets up the pipeline. Returns true if there is work to do, else sets the exit status. */
bool parse_arguments(command *run, int argc, char **argv, int *exit_status);
void command_clear(command *run);

/* --- messages.c --- */

/* Prints "absconv: " and one line to standard error. Returns false. */
bool complain(const char *format, ...) ABS_PRINTF(1, 2);
bool out_of_memory(void);
void print_log(void *run, abs_log_level level, const char *message);

/* Shows a line on the terminal until the next call or message. NULL removes it. */
void show_status(const char *line);

/* --- Each returns the exit status. --- */

int print_usage(void);
int print_stage_help(abs_context *context, const char *name);
int print_plugins(abs_context *context);
int print_plan(const command *run);
int convert_inputs(const command *run);
int summarize_reports(const command *run);

#endif
