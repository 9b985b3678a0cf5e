#include "worker.h"
#include "child.h"
#include "machine.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

/* What a worker may keep between inputs: its libraries' tables, and what they leak. */
static const double allowed_growth = 96 * 0x1p20;

typedef struct {
    const command *run;
    desk *desk;
    int socket;
    bool captures; /* its standard output */
    double first_memory;
    news news;
} worker;

static void tell(worker *w, news_kind kind, size_t size)
{
    w->news.kind = kind;
    if (!send_message(w->socket, &w->news, offsetof(news, text) + size, NO_FILE))
        _exit(EXIT_FAILURE);
}

static void tell_text(worker *w, news_kind kind, const char *text)
{
    snprintf(w->news.text, sizeof w->news.text, "%s", text);
    tell(w, kind, strlen(w->news.text) + 1);
}

static void tell_each(worker *w, news_kind kind, abs_strings *texts)
{
    for (uint32_t i = 0; i < texts->count; i++)
        tell_text(w, kind, texts->items[i]);
    abs_strings_clear(texts);
}

static void tell_log(void *user, abs_log_level level, const char *message)
{
    worker *w = user;
    if (level == ABS_LOG_WARNING || w->run->verbose)
        tell_text(w, level == ABS_LOG_WARNING ? NEWS_LOG_WARNING : NEWS_LOG_NOTE, message);
}

static void note_temporary(void *user, const char *path, bool exists)
{
    desk *d = user;
    size_t slot = 0;
    while (slot < d->temporary_count && strcmp(d->temporaries[slot], exists ? "" : path) != 0)
        slot++;
    d->temporary_count +=
        exists && slot == d->temporary_count && slot < ABS_COUNT_OF(d->temporaries);
    if (slot < d->temporary_count)
        snprintf(d->temporaries[slot], PATH_MAX, "%s", exists ? path : "");
}

static void note_reader(const worker *w)
{
    const char *reader = abs_context_reader(w->run->context);
    const char *declined = abs_context_declined(w->run->context);
    snprintf(w->desk->reader, sizeof w->desk->reader, "%s", reader ? reader : "");
    snprintf(w->desk->declined, sizeof w->desk->declined, "%s", declined ? declined : "");
}

static void note_stage(void *user, const abs_stage *stage)
{
    worker *w = user;
    desk *d = w->desk;
    char *name = w->news.end.stage;
    if (d->running >= 0)
        d->stages.items[d->running].seconds += now() - d->since;
    d->since = now();
    if (stage && stage->kind == ABS_READER)
        note_reader(w);
    if (stage)
        snprintf(name, STAGE_NAME_SIZE, "%s %s", stage->name, abs_stage_kind_name(stage->kind));
    d->running = stage ? stage_times_add(&d->stages, name, 0) : -1;
}

/* So that the parent can print what several workers write, whole and in order. */
static bool capture_output(worker *w)
{
    int file = w->captures ? NO_FILE : anonymous_file();
    w->captures = w->captures || (file != NO_FILE && dup2(file, STDOUT_FILENO) >= 0);
    close_file(&file);
    return w->captures;
}

static void tell_printed(worker *w)
{
    fflush(stdout);
    off_t at = 0;
    for (ssize_t size = 0; (size = pread(STDOUT_FILENO, w->news.text, sizeof w->news.text, at)) > 0;
         at += size)
        tell(w, NEWS_PRINTED, (size_t)size);
    if (at > 0 && ftruncate(STDOUT_FILENO, 0) != 0)
        _exit(EXIT_FAILURE);
    if (at > 0)
        rewind(stdout);
}

/* Memory that goes back to the system costs a page fault when the next stage needs it. The limits
 * are those that glibc would rise to by itself. Its fast bins only put off the merging of blocks.
 */
static void keep_freed_memory(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
    mallopt(M_MXFAST, 0);
#endif
}

static bool has_grown(const worker *w)
{
    if (memory_of(getpid()) <= w->first_memory + allowed_growth)
        return false;
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    return memory_of(getpid()) > w->first_memory + allowed_growth;
}

/* False with errno set. */
static bool map_content(abs_item *item, int content)
{
    const off_t size = lseek(content, 0, SEEK_END);
    void *data = size > 0 ? mmap(NULL, (size_t)size, PROT_READ, MAP_PRIVATE, content, 0) : "";
    if (size < 0 || data == MAP_FAILED)
        return false;
    item->data = data;
    item->size = (size_t)size;
    return true;
}

static void serve(worker *w, const ticket *t, int content)
{
    const command *run = w->run;
    abs_item item = ticket_item(t);
    abs_result result = {0};
    char cause[1024];
    ending *end = &w->news.end;
    *end = (ending){.status = ABS_FAILED};
    abs_context_set_threads(run->context, t->threads);
    if ((t->is_alone || capture_output(w)) && (!t->has_content || map_content(&item, content))) {
        end->status = abs_pipeline_convert(run->pipeline, &item, &result);
        note_reader(w);
        snprintf(cause, sizeof cause, "%s", abs_context_error(run->context));
    } else {
        snprintf(cause, sizeof cause, "cannot start: %s", strerror(errno));
    }
    if (item.size > 0)
        munmap((void *)item.data, item.size);
    tell_each(w, NEWS_WARNING, &result.warnings);
    tell_each(w, NEWS_OUTPUT, &result.outputs);
    if (w->captures)
        tell_printed(w);
    end->summary = result.summary;
    end->has_grown = !t->is_alone && has_grown(w);
    tell_text(w, NEWS_END, end->status == ABS_OK ? "" : cause);
}

void work(const command *run, desk *shared, int socket, int stray)
{
    worker w = {run, shared, socket, .first_memory = memory_of(getpid())};
    keep_freed_memory();
    dup2(stray, STDERR_FILENO);
    abs_context_set_log(run->context, tell_log, &w);
    abs_context_watch_stages(run->context, note_stage, &w);
    abs_context_watch_temporaries(run->context, note_temporary, shared);
    ticket t;
    for (int content = NO_FILE; receive_message(socket, &t, sizeof t, &content, true) > 0;) {
        serve(&w, &t, content);
        close_file(&content);
    }
}
