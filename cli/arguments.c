/* From the command line to a pipeline. */
#include "cli.h"

#include <ctype.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FORCE = 256, STRICT, MAX_SIZE, THREADS, LIST_PLUGINS };

static const char short_options[] = ":i:f:n:o:O:d:qvhV";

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
    bool has_output_file;
    ABS_ARRAY(const char *) filters; /* NULL stands for -n */
    const char *points;
} intent;

/* "500M", "8G", "1.5GiB". Returns 0 for anything else. */
static uint64_t parse_size(const char *text)
{
    static const char prefixes[] = "KMGT";
    char *end = NULL;
    double size = strtod(text, &end);
    const char *prefix = *end ? strchr(prefixes, toupper((unsigned char)*end)) : NULL;
    if (prefix) {
        size *= (double)(UINT64_C(1024) << 10 * (prefix - prefixes));
        end += 1 + (end[1] == 'i');
    }
    end += *end == 'B';
    return !*end && size >= 1 && size < 0x1p62 ? (uint64_t)size : 0;
}

static bool set_max_size(const command *run, const char *text)
{
    const uint64_t size = parse_size(text);
    if (size)
        abs_context_set_max_input_size(run->context, size);
    else
        complain("--max-size takes a size such as 500M or 8G, not '%s'", text);
    return size != 0;
}

static bool set_threads(const command *run, const char *text)
{
    char *end = NULL;
    const long threads = strtol(text, &end, 10);
    const bool valid = end > text && !*end && threads >= 0 && threads <= ABS_MAX_THREADS;
    if (valid)
        abs_context_set_threads(run->context, (unsigned)threads);
    else
        complain("--threads takes a number from 0 to %d, not '%s'", ABS_MAX_THREADS, text);
    return valid;
}

static bool reject_unknown(const char *argument)
{
    char name[64];
    const bool is_long = strncmp(argument, "--", 2) == 0 && !optopt;
    if (is_long)
        snprintf(name, sizeof name, "%.*s", (int)strcspn(argument, "="), argument);
    else if (optopt < FORCE && !strchr(short_options, optopt))
        snprintf(name, sizeof name, "-%c", optopt);
    else {
        complain("%s: this option takes no value", argument);
        return false;
    }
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

static bool add_writer(const command *run, const char *spec)
{
    const abs_status status = abs_pipeline_add_writer(run->pipeline, spec);
    const size_t name = strcspn(spec, ":");
    if (status == ABS_OK || strcspn(spec, "./") >= name)
        return accepted(run, status);
    complain("-o takes a format; to name the output file, use -O %s", spec);
    return false;
}

static bool note_filter(intent *wanted, const char *spec)
{
    const bool noted = ABS_EXTEND(wanted->filters, &spec, 1);
    if (!noted)
        complain("out of memory");
    return noted;
}

static bool is_sampler(const char *spec)
{
    return spec && strcspn(spec, ":") == strlen("sample") &&
           !strncasecmp(spec, "sample", strlen("sample"));
}

static bool add_sampler(const command *run, const char *spec, const char *points)
{
    if (strchr(points, ',')) {
        complain("-n takes a plain number, not '%s'", points);
        return false;
    }
    if (strstr(spec, ":n=") || strstr(spec, ",n=")) {
        complain("give -n or sample's n=, not both");
        return false;
    }
    char *counted = NULL;
    if (asprintf(&counted, "%s%cn=%s", spec, strchr(spec, ':') ? ',' : ':', points) < 0) {
        complain("out of memory");
        return false;
    }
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

static bool apply(command *run, intent *wanted, int option, const char *argument)
{
    switch (option) {
    case 'i':
        return accepted(run, abs_pipeline_set_reader(run->pipeline, optarg));
    case 'f':
        return note_filter(wanted, optarg);
    case 'n':
        wanted->points = optarg;
        return note_filter(wanted, NULL);
    case 'o':
        return add_writer(run, optarg);
    case 'O':
        wanted->has_output_file = true;
        return accepted(run, abs_pipeline_set_output_file(run->pipeline, optarg));
    case 'd':
        return accepted(run, abs_pipeline_set_output_folder(run->pipeline, optarg));
    case FORCE:
        abs_pipeline_set_force(run->pipeline, true);
        return true;
    case STRICT:
        abs_context_set_strict(run->context, true);
        return true;
    case MAX_SIZE:
        return set_max_size(run, optarg);
    case THREADS:
        return set_threads(run, optarg);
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
    case ':':
        complain("%s needs a value; see absconv --help", argument);
        return false;
    default:
        return reject_unknown(argument);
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
    return run->input_count > 0 ? print_stage_help(run->context, run->inputs[0]) : print_usage();
}

static bool check_inputs(const command *run, const intent *wanted)
{
    if (run->input_count == 0) {
        complain("no input; see absconv --help");
        return false;
    }
    if (wanted->has_output_file && run->input_count > 1) {
        complain("-O takes one input; use -d for several");
        return false;
    }
    for (int i = 0; i < run->input_count; i++)
        if (!accepted(run, abs_pipeline_protect(run->pipeline, run->inputs[i])))
            return false;
    return true;
}

bool parse_arguments(command *run, int argc, char **argv, int *exit_status)
{
    intent wanted = {0};
    *exit_status = EXIT_USAGE;
    bool valid = true;
    for (int option = 0;
         valid && (option = getopt_long(argc, argv, short_options, long_options, NULL)) > 0;)
        valid = apply(run, &wanted, option, argv[optind - 1]);
    valid = valid && add_filters(run, &wanted);
    free(wanted.filters.items);
    if (!valid)
        return false;
    run->inputs = argv + optind;
    run->input_count = argc - optind;
    if (!wanted.request)
        return check_inputs(run, &wanted);
    *exit_status = answer(run, &wanted);
    return false;
}
