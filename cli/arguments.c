/* From the command line to a pipeline. */
#include "cli.h"
#include "quantity.h"
#include "report/line.h"
#include "statistics/statistics.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

enum {
    FORCE = 256,
    STRICT,
    MAX_SIZE,
    THREADS,
    LIST_PLUGINS,
    LIST,
    ROOT,
    FULL_NAMES,
    MATCH,
    SHARD,
    TIMEOUT,
    MAX_MEMORY,
    RESUME,
    REPORT,
    STATS,
    SUMMARIZE,
    MAKE_PLAN,
    FOLLOW_PLAN
};

static const char short_options[] = ":i:f:n:o:O:d:j:qvhV";

static const struct option long_options[] = {
    {"from", required_argument, NULL, 'i'},
    {"filter", required_argument, NULL, 'f'},
    {"points", required_argument, NULL, 'n'},
    {"to", required_argument, NULL, 'o'},
    {"output", required_argument, NULL, 'O'},
    {"directory", required_argument, NULL, 'd'},
    {"force", no_argument, NULL, FORCE},
    {"strict", no_argument, NULL, STRICT},
    {"max-size", required_argument, NULL, MAX_SIZE},
    {"threads", required_argument, NULL, THREADS},
    {"jobs", required_argument, NULL, 'j'},
    {"list", required_argument, NULL, LIST},
    {"root", required_argument, NULL, ROOT},
    {"full-names", no_argument, NULL, FULL_NAMES},
    {"match", required_argument, NULL, MATCH},
    {"shard", required_argument, NULL, SHARD},
    {"timeout", required_argument, NULL, TIMEOUT},
    {"max-memory", required_argument, NULL, MAX_MEMORY},
    {"resume", no_argument, NULL, RESUME},
    {"report", required_argument, NULL, REPORT},
    {"stats", required_argument, NULL, STATS},
    {"summarize", no_argument, NULL, SUMMARIZE},
    {"make-plan", no_argument, NULL, MAKE_PLAN},
    {"follow-plan", no_argument, NULL, FOLLOW_PLAN},
    {"quiet", no_argument, NULL, 'q'},
    {"verbose", no_argument, NULL, 'v'},
    {"list-plugins", no_argument, NULL, LIST_PLUGINS},
    {"help", optional_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {NULL, 0, NULL, 0},
};

typedef struct {
    int request;       /* 'h', 'V', LIST_PLUGINS, or 0 to convert */
    const char *topic; /* of the help */
    words filters;     /* NULL stands for -n */
    const char *points;
} intent;

static bool set_max_size(command *run, const char *text)
{
    double size = 0;
    if (!parse_size(text, &size) || size == 0)
        return complain("--max-size takes a size such as 500M or 8G, not '%s'", text);
    run->max_size = (uint64_t)size;
    abs_context_set_max_input_size(run->context, run->max_size);
    return true;
}

/* A bare number is more likely meant as megabytes or gigabytes than as too few bytes to start. */
static bool set_max_memory(command *run, const char *text)
{
    return (parse_size(text, &run->max_memory) &&
            (run->max_memory == 0 || run->max_memory >= 0x1p20)) ||
           complain("--max-memory takes a size such as 500M or 8G, or none, not '%s'", text);
}

static bool set_count(const char *option, const char *text, unsigned most, unsigned *count)
{
    return parse_count(text, most, count) ||
           complain("%s takes a number from 0 to %u, not '%s'", option, most, text);
}

static bool reject_unknown(const char *argument)
{
    char name[64];
    const bool is_long = strncmp(argument, "--", 2) == 0 && !optopt;
    if (is_long)
        snprintf(name, sizeof name, "%.*s", (int)strcspn(argument, "="), argument);
    else if (optopt < FORCE && !strchr(short_options, optopt))
        snprintf(name, sizeof name, "-%c", optopt);
    else
        return complain("%s: this option takes no value", argument);
    abs_suggestion suggestion = {.typed = name + 2};
    for (const struct option *option = long_options; is_long && option->name; option++)
        abs_suggestion_offer(&suggestion, option->name);
    if (suggestion.best)
        complain("no option %s; did you mean --%s?", name, suggestion.best);
    else
        complain("no option %s; see absconv --help", name);
    return false;
}

static bool accepted(const command *run, abs_status status)
{
    if (status != ABS_OK)
        complain("%s", abs_context_error(run->context));
    return status == ABS_OK;
}

static bool starts_with_plugin(abs_context *context, const char *spec)
{
    const size_t length = strcspn(spec, "/");
    const abs_stage *stage = NULL;
    for (size_t i = 0; spec[length] && (stage = abs_stage_at(context, i)); i++)
        if (strncasecmp(abs_stage_full_name(stage), spec, length + 1) == 0)
            return true;
    return false;
}

static bool add_writer(const command *run, const char *spec)
{
    const abs_status status = abs_pipeline_add_writer(run->pipeline, spec);
    const size_t name = strcspn(spec, ":");
    const char *marks = starts_with_plugin(run->context, spec) ? "." : "./";
    if (status == ABS_OK || strcspn(spec, marks) >= name)
        return accepted(run, status);
    complain("-o takes a format; to name the output file, use -O %s", spec);
    return false;
}

static bool note(words *list, const char *word)
{
    return ABS_EXTEND(*list, &word, 1) || out_of_memory();
}

static bool is_sampler(const char *spec)
{
    if (!spec)
        return false;
    const char *end = spec + strcspn(spec, ":"), *slash = strchr(spec, '/');
    const char *name = slash && slash < end ? slash + 1 : spec;
    return (size_t)(end - name) == strlen("sample") &&
           !strncasecmp(name, "sample", strlen("sample"));
}

static bool add_sampler(const command *run, const char *spec, const char *points)
{
    if (strchr(points, ','))
        return complain("-n takes a plain number, not '%s'", points);
    if (strstr(spec, ":n=") || strstr(spec, ",n="))
        return complain("give -n or sample's n=, not both");
    char *counted = NULL;
    if (asprintf(&counted, "%s%cn=%s", spec, strchr(spec, ':') ? ',' : ':', points) < 0)
        return out_of_memory();
    const bool added = accepted(run, abs_pipeline_add_filter(run->pipeline, counted));
    free(counted);
    return added;
}

/* -n gives its number to the sample filter if there is one, and else stands for it. */
static bool add_filters(const command *run, const intent *wanted)
{
    bool sampled = false, added = true;
    for (uint32_t i = 0; i < wanted->filters.count; i++)
        sampled |= is_sampler(wanted->filters.items[i]);
    for (uint32_t i = 0; added && i < wanted->filters.count; i++) {
        const char *spec = wanted->filters.items[i];
        if (wanted->points && (spec ? is_sampler(spec) : !sampled))
            added = add_sampler(run, spec ? spec : "sample", wanted->points);
        else if (spec)
            added = accepted(run, abs_pipeline_add_filter(run->pipeline, spec));
        sampled |= !spec;
    }
    return added;
}

static bool apply_to_batch(command *run, int option, const char *argument)
{
    switch (option) {
    case 'j':
        return set_count("-j", optarg, MAX_JOBS, &run->jobs);
    case THREADS:
        return set_count("--threads", optarg, ABS_MAX_THREADS, &run->threads);
    case LIST:
        return note(&run->lists, optarg);
    case MATCH:
        return note(&run->patterns, optarg);
    case ROOT:
        run->root = optarg;
        return true;
    case SHARD:
        return parse_shard(optarg, MAX_SHARDS, &run->shard, &run->shards) ||
               complain("--shard takes K/N with K from 0 to N - 1, such as 0/8, not '%s'", optarg);
    case TIMEOUT:
        return parse_duration(optarg, &run->timeout) ||
               complain("--timeout takes a time such as 90s, 10m or 2h, or none, not '%s'", optarg);
    case MAX_MEMORY:
        return set_max_memory(run, optarg);
    case RESUME:
        abs_pipeline_set_resume(run->pipeline, run->resume = true);
        return true;
    case REPORT:
        run->report = optarg;
        return require_json("--report");
    case STATS:
        return statistics_writer_for(optarg) && note(&run->statistics, optarg);
    case SUMMARIZE:
        run->summarize = true;
        return require_json("--summarize");
    case MAKE_PLAN:
        return run->makes_plan = true;
    case FOLLOW_PLAN:
        return run->follows_plan = true;
    case ':':
        return complain("%s needs a value; see absconv --help", argument);
    default:
        return reject_unknown(argument);
    }
}

static bool apply(command *run, intent *wanted, int option, const char *argument)
{
    switch (option) {
    case 'i':
        return accepted(run, abs_pipeline_set_reader(run->pipeline, optarg));
    case 'f':
        return note(&wanted->filters, optarg);
    case 'n':
        wanted->points = optarg;
        return note(&wanted->filters, NULL);
    case 'o':
        return add_writer(run, optarg);
    case 'O':
        return accepted(run, abs_pipeline_set_output_file(run->pipeline, run->file = optarg));
    case 'd':
        return accepted(run, abs_pipeline_set_output_folder(run->pipeline, run->folder = optarg));
    case FORCE:
        abs_pipeline_set_force(run->pipeline, run->force = true);
        return true;
    case FULL_NAMES:
        abs_pipeline_set_full_names(run->pipeline, run->full_names = true);
        return true;
    case STRICT:
        abs_context_set_strict(run->context, true);
        return true;
    case MAX_SIZE:
        return set_max_size(run, optarg);
    case 'q':
    case 'v':
        run->quiet = option == 'q';
        run->verbose = option == 'v';
        return true;
    case 'h':
    case 'V':
    case LIST_PLUGINS:
        wanted->request = option;
        wanted->topic = optarg;
        return true;
    default:
        return apply_to_batch(run, option, argument);
    }
}

static int answer(const command *run, const intent *wanted)
{
    if (wanted->request == LIST_PLUGINS)
        return print_plugins(run->context);
    if (wanted->request == 'V') {
        printf("absconv %s\n", abs_version());
        return EXIT_SUCCESS;
    }
    if (wanted->topic)
        return print_stage_help(run->context, wanted->topic);
    return run->inputs.count > 0 ? print_stage_help(run->context, run->inputs.items[0])
                                 : print_usage();
}

static uint32_t count_piped(const words *paths)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < paths->count; i++)
        count += strcmp(paths->items[i], "-") == 0;
    return count;
}

static bool check_command(const command *run)
{
    const uint32_t piped = count_piped(&run->inputs);
    const bool prints_report = run->report && strcmp(run->report, "-") == 0;
    if (run->inputs.count + run->lists.count == 0 && !run->follows_plan &&
        !abs_pipeline_makes_up(run->pipeline))
        return complain("no input; see absconv --help");
    if (run->summarize)
        return !(run->lists.count || run->file || run->folder) ||
               complain("--summarize takes reports, and --stats or --report for its output");
    if ((run->makes_plan || run->follows_plan) && (!run->folder || piped))
        return complain("a plan is for files, and needs -d");
    if (run->file && (run->inputs.count > 1 || run->lists.count))
        return complain("-O takes one input; use -d for several");
    if (piped + count_piped(&run->lists) > 1)
        return complain("standard input can be read only once");
    if (run->resume && run->force)
        return complain("--resume keeps the outputs that --force replaces; give one of them");
    if (run->root && !run->folder)
        return complain("--root says what to mirror under -d; give -d too");
    if (run->file && strcmp(run->file, "-") == 0 &&
        (prints_report || count_piped(&run->statistics)))
        return complain("-O - takes standard output; give --report and --stats a file");
    if (run->statistics.count && !run->file && !run->folder)
        abs_pipeline_omit_default_writer(run->pipeline);
    return accepted(run, abs_pipeline_prepare(run->pipeline, piped > 0));
}

bool parse_arguments(command *run, int argc, char **argv, int *exit_status)
{
    intent wanted = {0};
    run->shards = 1;
    run->max_size = ABS_DEFAULT_MAX_INPUT_SIZE;
    run->timeout = run->max_memory = DEFAULT_LIMIT;
    *exit_status = EXIT_USAGE;
    bool valid = true;
    for (int option = 0;
         valid && (option = getopt_long(argc, argv, short_options, long_options, NULL)) > 0;)
        valid = apply(run, &wanted, option, argv[optind - 1]);
    valid = valid && add_filters(run, &wanted);
    free(wanted.filters.items);
    for (int i = optind; valid && i < argc; i++)
        valid = note(&run->inputs, argv[i]);
    if (!valid)
        return false;
    if (!wanted.request)
        return check_command(run);
    *exit_status = answer(run, &wanted);
    return false;
}

void command_clear(command *run)
{
    free(run->inputs.items);
    free(run->lists.items);
    free(run->patterns.items);
    free(run->statistics.items);
    abs_pipeline_free(run->pipeline);
    abs_context_free(run->context);
}
