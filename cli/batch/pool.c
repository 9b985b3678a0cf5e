#include "pool.h"
#include "machine.h"
#include "quantity.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Seconds between looks at the workers, and at all processes for the workers' children. */
static const double check_interval = 0.02, census_interval = 1;

struct seat {
    pool *pool;
    child worker;
    desk *desk;
    int stray;             /* the worker's standard error */
    bool is_busy, is_used; /* the second: this process has finished an input */
    double began, spent, child_memory;
    outcome result;
    byte_array printed;
    assignment task;
};

bool pool_open(pool *p)
{
    p->seats = calloc(p->size, sizeof *p->seats);
    return p->seats || out_of_memory();
}

/* --- Starting --- */

static void be_worker(void *user, int socket)
{
    const seat *s = user;
    for (unsigned i = 0; i < s->pool->size; i++)
        if (s->pool->seats[i].is_busy) /* or its memory would last as long as this process */
            close_file(&s->pool->seats[i].task.content);
    work(s->pool->run, s->desk, socket, s->stray);
}

static bool start_worker(seat *s)
{
    if (!s->desk && !(s->desk = shared_new(sizeof *s->desk)))
        return false;
    s->is_used = false;
    s->stray = anonymous_file();
    if (s->stray != NO_FILE && fcntl(s->stray, F_SETFL, O_APPEND) == 0 &&
        child_start(&s->worker, be_worker, s))
        return true;
    const int cause = errno;
    close_file(&s->stray);
    errno = cause;
    return false;
}

/* If the worker has died meanwhile, its socket will tell. */
static bool hand_over(seat *s)
{
    if (!s->worker.id && !start_worker(s))
        return false;
    s->desk->stages.count = 0;
    s->desk->running = -1;
    s->began = now();
    s->spent = s->child_memory = 0;
    if (!send_message(s->worker.socket, &s->task.ticket, ticket_size(&s->task.ticket),
                      s->task.content))
        kill(s->worker.id, SIGKILL);
    return true;
}

bool pool_assign(pool *p, const assignment *task)
{
    seat *s = NULL;
    for (unsigned i = 0; i < p->size && !(s && s->worker.id); i++)
        if (!p->seats[i].is_busy && (!s || p->seats[i].worker.id))
            s = &p->seats[i];
    if (!s)
        return false;
    memcpy(&s->task, task, offsetof(assignment, ticket) + ticket_size(&task->ticket));
    s->pool = p;
    s->is_busy = true;
    s->is_busy = hand_over(s);
    p->busy += s->is_busy;
    return s->is_busy;
}

/* --- What libraries print by themselves --- */

static void pass_on_stray(const seat *s)
{
    char block[4096];
    off_t at = 0;
    for (ssize_t size = 0; (size = pread(s->stray, block, sizeof block, at)) > 0; at += size) {
        show_status(NULL);
        write_fully(STDERR_FILENO, block, (size_t)size);
    }
    if (at > 0 && ftruncate(s->stray, 0) != 0)
        complain("cannot pass on a worker's messages: %s", strerror(errno));
}

/* The last line, such as "free(): invalid pointer". */
static const char *last_words(const seat *s, char *text, size_t capacity)
{
    const off_t start = lseek(s->stray, 0, SEEK_END) - (off_t)capacity + 1;
    ssize_t size = pread(s->stray, text, capacity - 1, start > 0 ? start : 0);
    while (size > 0 && (unsigned char)text[size - 1] <= ' ')
        size--;
    text[size > 0 ? size : 0] = '\0';
    const char *line = strrchr(text, '\n') ? strrchr(text, '\n') + 1 : text;
    return line + strspn(line, " ");
}

/* --- Ending --- */

static void forget_news(seat *s)
{
    outcome_clear(&s->result);
    free(s->printed.items);
    s->printed = (byte_array){0};
}

static void vacate(seat *s)
{
    forget_news(s);
    close_file(&s->task.content);
    s->is_busy = false;
    s->pool->busy--;
}

static void release_process(seat *s)
{
    close_file(&s->worker.socket);
    close_file(&s->stray);
}

/* The desk may have been overwritten in a crash, so nothing in it is trusted. */
static void read_times(const seat *s, stage_times *times, char running[STAGE_NAME_SIZE])
{
    const desk *d = s->desk;
    for (unsigned i = 0; i < d->stages.count && i < ABS_COUNT_OF(d->stages.items); i++) {
        char name[STAGE_NAME_SIZE];
        snprintf(name, sizeof name, "%.*s", STAGE_NAME_SIZE - 1, d->stages.items[i].name);
        stage_times_add(times, name,
                        d->stages.items[i].seconds + ((int)i == d->running ? now() - d->since : 0));
        if ((int)i == d->running)
            memcpy(running, name, sizeof name);
    }
}

/* Moves a text off the desk. NULL if it is empty. */
static const char *take_text(char *copy, char *shared, size_t size)
{
    snprintf(copy, size, "%.*s", (int)size - 1, shared);
    *shared = '\0';
    return *copy ? copy : NULL;
}

static void finish(seat *s, const char *cause, const char *stage)
{
    char reader[sizeof s->desk->reader], declined[sizeof s->desk->declined];
    if (s->desk) {
        s->result.reader = take_text(reader, s->desk->reader, sizeof reader);
        s->result.declined = take_text(declined, s->desk->declined, sizeof declined);
    }
    s->result.input = ticket_text(&s->task.ticket, TICKET_TITLE);
    s->result.status = cause ? INPUT_FAILED : INPUT_OK;
    s->result.cause = cause;
    s->result.stage = cause && *stage ? stage : NULL;
    s->result.seconds = now() - s->began;
    s->pool->finish(s->pool->user, &s->task, &s->result, &s->printed);
    vacate(s);
}

static void take_ending(seat *s, const news *heard)
{
    char none[STAGE_NAME_SIZE];
    read_times(s, &s->result.stages, none);
    pass_on_stray(s);
    s->result.summary = heard->end.summary;
    s->is_used = true;
    finish(s, heard->end.status == ABS_OK ? NULL : heard->text, heard->end.stage);
    if (heard->end.has_grown && s->worker.id) {
        child_kill(&s->worker);
        release_process(s);
    }
}

static void take_news(seat *s, const news *heard, size_t size)
{
    bool kept = true;
    if (heard->kind == NEWS_LOG_WARNING || heard->kind == NEWS_LOG_NOTE)
        print_log((void *)s->pool->run,
                  heard->kind == NEWS_LOG_NOTE ? ABS_LOG_NOTE : ABS_LOG_WARNING, heard->text);
    else if (heard->kind == NEWS_WARNING || heard->kind == NEWS_OUTPUT)
        kept = abs_strings_add(
            heard->kind == NEWS_WARNING ? &s->result.warnings : &s->result.outputs, heard->text);
    else if (heard->kind == NEWS_PRINTED)
        kept = ABS_EXTEND(s->printed, heard->text, size);
    else if (s->result.group)
        finish(s, s->result.group, "");
    else
        take_ending(s, heard);
    if (!kept)
        s->result.group = "out of memory for what the conversion reported";
}

/* False if the worker will say no more. */
static bool hear(seat *s)
{
    news heard;
    ssize_t size = 0;
    do {
        size = receive_message(s->worker.socket, &heard, sizeof heard, NULL, false);
        if (s->is_busy && size > (ssize_t)offsetof(news, text))
            take_news(s, &heard, (size_t)size - offsetof(news, text));
    } while (size > 0 && s->is_busy);
    return size != 0;
}

/* Tidying searches the output's folder, so it is only for what the desk had no room to list. */
static void remove_leftovers(const seat *s)
{
    desk *d = s->desk;
    const abs_item item = ticket_item(&s->task.ticket);
    if (d->temporary_count >= ABS_COUNT_OF(d->temporaries)) {
        d->temporary_count = ABS_COUNT_OF(d->temporaries);
        abs_pipeline_tidy(s->pool->run->pipeline, &item);
    }
    for (; d->temporary_count > 0; d->temporary_count--) {
        const char *path = d->temporaries[d->temporary_count - 1];
        if (memchr(path, 0, PATH_MAX) && strstr(path, ".absconv-"))
            unlink(path);
    }
}

/* Kills the worker, and returns its status. Its input is finished if it got that far. */
static int stop_worker(seat *s)
{
    const int status = child_kill(&s->worker);
    hear(s);
    if (s->is_busy) {
        remove_leftovers(s);
        forget_news(s);
    }
    return status;
}

static void describe_death(const seat *s, int status, const char *stage, char *text,
                           size_t capacity)
{
    char where[STAGE_NAME_SIZE + 16];
    snprintf(where, sizeof where, *stage ? " in the %s" : "%s", stage);
    if (s->result.failure == FAILURE_TIMEOUT)
        snprintf(text, capacity, "the conversion ran out of time%s; raise --timeout from %s", where,
                 duration_phrase(s->task.timeout).text);
    else if (s->result.failure == FAILURE_MEMORY)
        snprintf(text, capacity, "the conversion ran out of memory%s; raise --max-memory from %s",
                 where, size_phrase(s->task.max_memory).text);
    else if (!WIFSIGNALED(status))
        snprintf(text, capacity, "the conversion exited%s with status %d", where,
                 WEXITSTATUS(status));
    else if (WTERMSIG(status) == SIGKILL)
        snprintf(text, capacity, "the conversion was killed%s, perhaps for lack of memory", where);
    else
        snprintf(text, capacity, "the conversion crashed%s (%s)", where,
                 strsignal(WTERMSIG(status)));
}

static void bury(seat *s, failure_kind failure)
{
    char stage[STAGE_NAME_SIZE] = "", group[256], cause[512], tail[200];
    const int status = stop_worker(s);
    if (s->pool->run->verbose || !s->is_busy)
        pass_on_stray(s);
    const char *words_of_library = failure == FAILURE_CRASH ? last_words(s, tail, sizeof tail) : "";
    release_process(s);
    if (s->is_busy && s->task.ticket.is_alone && WIFSIGNALED(status) &&
        WTERMSIG(status) == SIGPIPE) {
        request_stop(SIGPIPE);
        vacate(s);
    }
    /* An earlier input may have damaged or filled the process, so this one gets a fresh one. */
    if (!s->is_busy || (s->is_used && failure != FAILURE_TIMEOUT && hand_over(s)))
        return;
    read_times(s, &s->result.stages, stage);
    s->result.failure = failure;
    s->result.group = group;
    describe_death(s, status, stage, group, sizeof group);
    snprintf(cause, sizeof cause, *words_of_library ? "%s: %s" : "%s", group, words_of_library);
    finish(s, cause, stage);
}

/* --- Watching --- */

int pool_socket(const pool *p, unsigned index)
{
    return p->seats[index].worker.id ? p->seats[index].worker.socket : NO_FILE;
}

void pool_listen(pool *p, unsigned index)
{
    seat *s = &p->seats[index];
    if (s->worker.id && !hear(s))
        bury(s, FAILURE_CRASH);
}

/* The largest and not the sum, as a child of fork() counts its parent's pages too. */
static void note_child(void *user, pid_t process, pid_t parent)
{
    const pool *p = user;
    for (seat *s = p->seats; s < p->seats + p->size; s++)
        if (s->is_busy && s->worker.id == parent && memory_of(process) > s->child_memory)
            s->child_memory = memory_of(process);
}

static void check(seat *s)
{
    const double most = s->task.max_memory;
    if (child_has_ended(&s->worker))
        bury(s, FAILURE_CRASH);
    else if (s->task.timeout > 0 && s->spent > s->task.timeout)
        bury(s, FAILURE_TIMEOUT);
    else if (most > 0 && (s->child_memory > most || memory_of(s->worker.id) > most))
        bury(s, FAILURE_MEMORY);
}

void pool_tick(pool *p, double seconds)
{
    bool has_long_run = false;
    for (seat *s = p->seats; s < p->seats + p->size; s++) {
        s->spent += seconds;
        has_long_run |= s->is_busy && s->task.max_memory > 0 && s->spent > census_interval;
    }
    if ((p->since_census += seconds) > census_interval && has_long_run) {
        p->since_census = 0;
        for_each_process(note_child, p);
    }
    if ((p->since_check += seconds) < check_interval)
        return;
    p->since_check = 0;
    for (seat *s = p->seats; s < p->seats + p->size; s++)
        if (s->is_busy)
            check(s);
}

uint64_t pool_oldest(const pool *p)
{
    uint64_t oldest = UINT64_MAX;
    for (const seat *s = p->seats; s < p->seats + p->size; s++)
        if (s->is_busy && s->task.sequence < oldest)
            oldest = s->task.sequence;
    return oldest;
}

bool pool_close(pool *p)
{
    bool sound = true;
    for (seat *s = p->seats; s && s < p->seats + p->size; s++) {
        if (s->worker.id && s->is_busy) {
            stop_worker(s);
            release_process(s);
        } else if (s->worker.id) {
            sound &= child_dismiss(&s->worker) == 0;
            pass_on_stray(s);
            release_process(s);
        }
        if (s->is_busy)
            vacate(s);
        shared_free(s->desk, sizeof *s->desk);
    }
    free(p->seats);
    p->seats = NULL;
    return sound;
}
