#include "statistics.h"
#include "files.h"
#include "report/report.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

statistics_writer *statistics_writer_for(const char *path)
{
    const char *dot = strrchr(path, '.');
    if (strcmp(path, "-") == 0 || (dot && strcasecmp(dot, ".txt") == 0))
        return write_text_statistics;
    if (dot && (strcasecmp(dot, ".html") == 0 || strcasecmp(dot, ".htm") == 0))
        return write_html_statistics;
    if (dot && strcasecmp(dot, ".json") == 0)
        return require_json("--stats") ? write_json_statistics : NULL;
    complain("--stats takes a file named .txt, .json or .html, or - to print them; not '%s'", path);
    return NULL;
}

static bool check_place(const command *run, const char *path)
{
    const words reports = {(const char **)&run->report, run->report != NULL, 0};
    char folder[PATH_MAX];
    if (is_among(path, &run->inputs) || is_among(path, &run->lists))
        return complain("%s is an input; give --stats another name", path);
    if (is_among(path, &reports) || (run->report && strcmp(run->report, path) == 0))
        return complain("%s is the report; give --stats another name", path);
    const char *slash = strrchr(path, '/');
    snprintf(folder, sizeof folder, "%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
    make_parents(path);
    return access(folder, W_OK) == 0 || complain("cannot write %s: %s", path, strerror(errno));
}

bool statistics_check_places(const command *run)
{
    for (uint32_t i = 0; i < run->statistics.count; i++)
        if (strcmp(run->statistics.items[i], "-") != 0 &&
            !check_place(run, run->statistics.items[i]))
            return false;
    return true;
}

typedef struct {
    statistics_writer *write;
    const tally *tally;
} request;

static bool write_requested(FILE *file, void *user)
{
    const request *r = user;
    return r->write(file, r->tally);
}

bool statistics_write(tally *t, const words *paths)
{
    bool whole = true;
    tally_sort(t);
    for (uint32_t i = 0; i < paths->count; i++)
        whole &= replace_file(paths->items[i], write_requested,
                              &(request){statistics_writer_for(paths->items[i]), t});
    return whole;
}

/* --- From reports, which are read twice: first to learn which lines count --- */

static FILE *copy_of(FILE *pipe)
{
    char block[1 << 16];
    FILE *copy = tmpfile();
    for (size_t size = 0; copy && (size = fread(block, 1, sizeof block, pipe)) > 0;)
        fwrite(block, 1, size, copy);
    if (copy && (fflush(copy) != 0 || ferror(copy) || ferror(pipe))) {
        fclose(copy);
        return NULL;
    }
    return copy;
}

/* A pipe is copied, and stays open in `*kept`. */
static FILE *open_report(const char *path, FILE **kept)
{
    struct stat status;
    FILE *file = *kept ? *kept : strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (file && (file == stdin || fstat(fileno(file), &status) != 0 || !S_ISREG(status.st_mode))) {
        *kept = copy_of(file);
        const int cause = errno;
        if (file != stdin)
            fclose(file);
        errno = cause;
        file = *kept;
    }
    if (!file)
        complain("%s: cannot read: %s", path, strerror(errno));
    return file;
}

typedef struct {
    tally *tally;
    FILE *copy;
} collection;

static bool add_line(void *user, const outcome *result, const char *line)
{
    const collection *to = user;
    if (to->copy)
        fprintf(to->copy, "%.*s\n", (int)strcspn(line, "\r\n"), line);
    return tally_add(to->tally, result);
}

bool tally_reports(tally *t, const char *const *paths, uint32_t count, FILE *copy)
{
    history lines = {0};
    struct {
        FILE *kept;
        uint64_t first_line;
    } *reports = calloc(count, sizeof *reports);
    bool whole = reports || out_of_memory();
    for (uint32_t step = 0; reports && whole && step < 2 * count; step++) {
        const uint32_t i = step % count;
        FILE *file = open_report(paths[i], &reports[i].kept);
        if (step < count)
            reports[i].first_line = lines.lines;
        whole =
            file && (step < count ? history_read(&lines, file, paths[i], &(off_t){0})
                                  : history_replay(&lines, file, paths[i], reports[i].first_line,
                                                   add_line, &(collection){t, copy}));
        if (file && file != reports[i].kept)
            fclose(file);
    }
    for (uint32_t i = 0; reports && i < count; i++)
        if (reports[i].kept)
            fclose(reports[i].kept);
    free(reports);
    table_clear(&lines.inputs);
    return whole;
}

typedef struct {
    const command *run;
    tally tally;
} summary;

static bool gather(FILE *copy, void *user)
{
    summary *s = user;
    return tally_reports(&s->tally, s->run->inputs.items, s->run->inputs.count, copy);
}

int summarize_reports(const command *run)
{
    const words printed = {(const char *[]){"-"}, !run->report, 0};
    summary s = {.run = run};
    const bool whole =
        statistics_check_places(run) &&
        (run->report ? report_may_replace(run) && replace_file(run->report, gather, &s)
                     : gather(NULL, &s)) &&
        statistics_write(&s.tally, run->statistics.count ? &run->statistics : &printed);
    tally_clear(&s.tally);
    return whole ? EXIT_SUCCESS : EXIT_FAILURE;
}
