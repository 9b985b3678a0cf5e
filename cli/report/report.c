#include "report.h"
#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool cannot_write(const report *r)
{
    return complain("cannot write the report %s: %s", r->path, strerror(errno));
}

/* It holds until this process closes the file or ends. Some file systems have no locks. */
static bool lock(const report *r)
{
    const struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    return fcntl(fileno(r->file), F_SETLK, &whole) == 0 || (errno != EACCES && errno != EAGAIN) ||
           complain("another run is writing the report %s; give each its own", r->path);
}

/* In "--report *.step", a model would be taken for the report's name. */
bool report_may_replace(const command *run)
{
    char start[10] = "";
    const int file = open(run->report, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    const ssize_t size = file < 0 ? 0 : pread(file, start, sizeof start - 1, 0);
    if (file >= 0)
        close(file);
    if (size <= 0 || strncmp(start, "{\"input\":", (size_t)size) == 0)
        return true;
    return (run->force && !abs_stage_for_name(run->context, run->report)) ||
           complain("%s exists and is no report; give --report another name", run->report);
}

static bool take_over(report *r, const command *run)
{
    const int file = fileno(r->file);
    char last = '\n';
    if (!(run->resume || report_may_replace(run)) || !lock(r) ||
        (run->resume && !history_read(&r->history, r->file, r->path, &r->size)))
        return false;
    remove_draft(r->path);
    r->was_resumed = r->size > 0;
    if (ftruncate(file, r->size) != 0 || (r->size > 0 && pread(file, &last, 1, r->size - 1) != 1))
        return cannot_write(r);
    r->size += last != '\n';
    return last == '\n' || write(file, "\n", 1) == 1 || cannot_write(r);
}

bool report_open(report *r, const command *run)
{
    struct stat status;
    r->path = run->report;
    if (strcmp(r->path, "-") == 0) {
        r->file = stdout;
        return true;
    }
    if (is_among(r->path, &run->inputs) || is_among(r->path, &run->lists))
        return complain("%s is an input; give --report another name", r->path);
    make_parents(r->path);
    r->is_regular = stat(r->path, &status) != 0 || S_ISREG(status.st_mode);
    r->file = fopen(r->path, r->is_regular ? "a+e" : "we");
    if (!r->file)
        return cannot_write(r);
    return !r->is_regular || take_over(r, run);
}

/* Not through the stream, whose buffer would keep half a line that a full disk has refused. */
static bool append(report *r, const char *line)
{
    const size_t size = strlen(line);
    if (r->file == stdout)
        show_status(NULL);
    if (write_fully(fileno(r->file), line, size) == size) {
        r->size += (off_t)size;
        return true;
    }
    if (errno != EPIPE && errno != EINTR)
        cannot_write(r);
    if (r->is_regular && ftruncate(fileno(r->file), r->size) != 0)
        cannot_write(r);
    r->has_failed = true;
    return false;
}

bool report_add(report *r, const outcome *result)
{
    if (!r->file || r->has_failed ||
        (result->status == INPUT_SKIPPED && history_has_finished(&r->history, result->input)))
        return !r->has_failed;
    char *line = line_write(result);
    const bool added = line ? append(r, line) : out_of_memory();
    free(line);
    return added && (!r->was_resumed || history_add(&r->history, result));
}

static bool copy_line(void *file, const outcome *result, const char *line)
{
    (void)result;
    fputs(line, file);
    return true;
}

static bool copy_lines_that_count(FILE *file, void *user)
{
    const report *r = user;
    return history_replay(&r->history, r->file, r->path, 0, copy_line, file);
}

bool report_close(report *r)
{
    bool sound = !r->was_resumed || r->has_failed || !r->history.has_repeats ||
                 replace_file(r->path, copy_lines_that_count, r);
    if (r->file && r->file != stdout && fclose(r->file) != 0)
        sound = cannot_write(r);
    table_clear(&r->history.inputs);
    *r = (report){0};
    return sound;
}
