/* --help and --list-plugins. What they say of a stage comes from its descriptor. */
#include "cli.h"

#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "Usage: absconv [-i FORMAT[:OPTIONS]] [-f FILTER[:OPTIONS]]... [-o FORMAT[:OPTIONS]]...\n"
    "               [-O FILE | -d DIR] INPUT...\n"
    "Converts CAD models to the ABS HDF5 format, to point clouds and meshes, and back.\n"
    "\n"
    "  -i, --from FORMAT      the input's format (default: by its content)\n"
    "  -f, --filter FILTER    change or add to the model; filters run in order\n"
    "  -n, --points N         sample N points on each part; short for -f sample:n=N\n"
    "  -o, --to FORMAT        an output's format (default: by the name after -O, else h5)\n"
    "  -O, --output FILE      the output file, or - for standard output\n"
    "  -d, --directory DIR    the folder for outputs (default: beside each input)\n"
    "      --full-names       keep the input's extension in the output's name: a.step.h5\n"
    "      --force            let outputs named after their input replace files\n"
    "      --strict           treat warnings, such as dropped faces, as errors\n"
    "      --max-size SIZE    the largest input, after decompression (default: 4G)\n"
    "      --threads N        use at most N threads (default: one for each processor)\n"
    "  -q, --quiet            print no warnings and no progress\n"
    "  -v, --verbose          say what is being done\n"
    "      --list-plugins     list the formats and filters\n"
    "  -h, --help [NAME]      this text, or the OPTIONS of a format or filter\n"
    "  -V, --version          print the version\n"
    "\n"
    "Datasets:\n"
    "      --list FILE        take the inputs on the lines of FILE, or of - (standard input)\n"
    "      --root DIR         mirror the inputs' paths below DIR under -d\n"
    "      --match PATTERN    in folders and archives, take only names like PATTERN\n"
    "      --shard K/N        take share K of N, with K from 0\n"
    "  -j, --jobs N           worker processes (default: one for each processor)\n"
    "      --timeout TIME     the longest for one input, or none (default in a batch: 10m)\n"
    "      --max-memory SIZE  the most for one input, or none (default in a batch: 4G or more)\n"
    "      --resume           skip the inputs that are finished\n"
    "      --report FILE      write a line of JSON for each input\n"
    "      --stats FILE       write statistics as .txt, .json or .html; - prints them\n"
    "      --summarize        the INPUTs are reports; only write their --stats or --report\n"
    "\n"
    "OPTIONS are key=value,key=value. An INPUT is a file, a folder, a zip, tar or 7z archive,\n"
    "or - for standard input. Where several plugins offer a FORMAT or FILTER, each is asked in\n"
    "turn; PLUGIN/NAME, as in -i occt/step, asks one alone.\n"
    "\n"
    "  absconv -i step -o h5 part.step                   writes part.h5\n"
    "  absconv -o h5:version=3,mesh=no -O a.h5 part.step\n"
    "  absconv -o ply -n 8000 part.h5                    a point cloud\n"
    "  absconv -f mesh:size=0.02 -o obj -o ply part.h5   even triangles\n"
    "  absconv -f tet -o msh part.step                   tetrahedra for a solver\n"
    "  absconv -o png -o info part.h5\n"
    "  absconv -o h5 -d out --resume --report out.jsonl dataset/\n"
    "\n"
    "Exit status: 0 if all was converted, 1 if an input failed, 2 for a wrong command.";

int print_usage(void)
{
    puts(usage);
    return EXIT_SUCCESS;
}

static void print_option(const abs_option *option)
{
    char form[128];
    static const char *const placeholders[] = {"yes|no", "N", "X", NULL, "TEXT", "A+B"};
    const bool has_placeholder = option->type < ABS_COUNT_OF(placeholders);
    const char *value = has_placeholder ? placeholders[option->type] : "VALUE";
    snprintf(form, sizeof form, "%s=%s", option->name, value ? value : option->choices);
    printf("  %s (", form);
    if (option->type == ABS_OPTION_INTEGER || option->type == ABS_OPTION_REAL)
        printf("%.15g to %.15g; ", option->minimum, option->maximum);
    printf("default: %s)\n      %s\n", option->fallback, option->help);
    if (option->type == ABS_OPTION_SET)
        printf("      all, none, or some of %s\n", option->choices);
}

static void print_stage(const abs_stage *stage)
{
    printf("%s %s: %s (%s)\n", abs_stage_kind_name(stage->kind), stage->name, stage->summary,
           abs_stage_full_name(stage));
    for (const abs_option *option = stage->options; option && option->name; option++)
        print_option(option);
}

int print_stage_help(abs_context *context, const char *name)
{
    const abs_stage *first = abs_stage_find(context, ABS_STAGE_KIND_COUNT, name), *stage = NULL;
    if (!first) {
        complain("%s", abs_context_error(context));
        return EXIT_USAGE;
    }
    const bool names_plugin = strchr(name, '/') != NULL;
    for (size_t i = 0; (stage = abs_stage_at(context, i)); i++)
        if (strcmp(stage->name, first->name) == 0 &&
            (!names_plugin || strcmp(abs_stage_plugin(stage), abs_stage_plugin(first)) == 0))
            print_stage(stage);
    return EXIT_SUCCESS;
}

int print_plugins(abs_context *context)
{
    static const char row[] = "%-9s %-10s %-7s %s\n";
    const abs_stage *stage = NULL;
    printf(row, "KIND", "NAME", "PLUGIN", "SUMMARY");
    for (abs_stage_kind kind = 0; kind < ABS_STAGE_KIND_COUNT; kind++)
        for (size_t i = 0; (stage = abs_stage_at(context, i)); i++)
            if (stage->kind == kind)
                printf(row, abs_stage_kind_name(kind), stage->name, abs_stage_plugin(stage),
                       stage->summary);
    return EXIT_SUCCESS;
}
