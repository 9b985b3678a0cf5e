#include "feeder.h"
#include "child.h"
#include "quantity.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const feeding *given;
    const command *run;
    int socket; /* or NO_FILE, if the one ticket is only to be written */
    const plan_entry *entry;
    const char *path, *name; /* of the entry */
    uint64_t position;
    bool skipped;                              /* the last model */
    char folder[PATH_MAX], resolved[PATH_MAX]; /* the last one that was resolved */
    ticket *ticket;
} feeder;

/* The start of a file or a member. */
typedef struct {
    char bytes[HEAD_SIZE];
    size_t size;
} head;

/* --- Tickets --- */

static void begin_ticket(feeder *f, const char *member)
{
    const plan *p = f->given->plan;
    const unsigned processors = f->given->processors;
    ticket *t = f->ticket;
    ticket_reset(t);
    t->entry = (uint32_t)(f->entry - p->entries.items);
    t->is_alone = !member && !p->is_dataset && f->run->inputs.count == 1;
    const uint32_t most = p->models + p->unknown;
    t->threads = t->is_alone                         ? processors
                 : p->archives || most >= processors ? 1
                                                     : processors / (most + !most);
    ticket_set(t, TICKET_PATH, "%s", f->path);
    const char *title = strcmp(f->path, "-") == 0 ? "standard input" : f->path;
    ticket_set(t, TICKET_TITLE, member ? "%s/%s" : "%s", title, member);
    const char *name = f->run->folder ? f->name : f->path;
    if (member)
        ticket_set(t, TICKET_NAME, "%.*s/%s", (int)abs_stem_length(f->run->context, name), name,
                   member);
    else
        ticket_set(t, TICKET_NAME, "%s", name);
}

static void send_ticket(feeder *f, int content)
{
    char receipt = 0;
    ticket *t = f->ticket;
    t->position = f->position < f->entry->end ? f->position : f->entry->end;
    t->has_content = content != NO_FILE;
    if (f->socket == NO_FILE)
        return;
    if (!send_message(f->socket, t, ticket_size(t), content) ||
        (t->has_content && receive_message(f->socket, &receipt, 1, NULL, true) <= 0))
        _exit(EXIT_FAILURE);
}

static void send_refusal(feeder *f, choice chosen)
{
    f->ticket->is_open = false;
    f->ticket->status = chosen.kind == FILE_IGNORED ? INPUT_IGNORED : INPUT_FAILED;
    ticket_set(f->ticket, TICKET_CAUSE, chosen.error ? "%s: %s" : "%s", chosen.cause,
               strerror(chosen.error));
    send_ticket(f, NO_FILE);
}

static choice failure_of_library(const feeder *f)
{
    return (choice){FILE_FAILED, 0, abs_context_error(f->run->context)};
}

/* Beside their inputs, outputs can be reached by many paths. So this has the folder's true one. */
static uint64_t claim_of(feeder *f)
{
    char key[3 * PATH_MAX];
    const char *name = ticket_text(f->ticket, TICKET_NAME), *slash = strrchr(f->path, '/');
    const int length = f->run->folder || !slash ? 0 : (int)(slash + 1 - f->path);
    snprintf(key, PATH_MAX, "%.*s.", length, f->path);
    if (!f->run->folder && strcmp(key, f->folder) != 0) {
        memcpy(f->folder, key, PATH_MAX);
        if (!realpath(f->folder, f->resolved))
            memcpy(f->resolved, key, PATH_MAX);
    }
    snprintf(key, sizeof key, "%s/%s", f->resolved, name + length);
    return abs_text_hash(key,
                         f->run->full_names ? strlen(key) : abs_stem_length(f->run->context, key)) |
           1;
}

/* Returns whether the model is still to be converted. If not, its ticket has been sent. */
static bool open_ticket(feeder *f)
{
    const abs_pipeline *pipeline = f->run->pipeline;
    const abs_item item = ticket_item(f->ticket);
    const bool writes = abs_pipeline_writes(pipeline, NULL);
    f->ticket->claim = writes ? claim_of(f) : 0;
    f->ticket->follows_skip = f->skipped && f->entry->chosen.kind == FILE_ARCHIVE;
    f->skipped = f->run->resume && (writes ? abs_pipeline_is_finished(pipeline, &item)
                                           : history_has_finished(f->given->earlier, item.title));
    f->ticket->is_open = !f->skipped;
    if (f->skipped) {
        f->ticket->status = INPUT_SKIPPED;
        send_ticket(f, NO_FILE);
    }
    return !f->skipped;
}

/* --- Files --- */

static choice choose_file(const feeder *f)
{
    head start;
    int file = open(f->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    const ssize_t size = file < 0 ? -1 : read(file, start.bytes, sizeof start.bytes);
    const int error = errno;
    close_file(&file);
    return size < 0 ? (choice){FILE_FAILED, error, "cannot open"}
                    : choose_by_content(f->run, start.bytes, (size_t)size);
}

static void feed_file(feeder *f, choice chosen)
{
    f->position = f->entry->end;
    begin_ticket(f, NULL);
    if (chosen.kind != FILE_MODEL)
        send_refusal(f, chosen);
    else if (open_ticket(f))
        send_ticket(f, NO_FILE);
}

/* --- Archives --- */

static bool read_head(const abs_member *member, head *start)
{
    int64_t size = 1;
    while (start->size < HEAD_SIZE && size > 0) {
        size = member->read(member->source, start->bytes + start->size, HEAD_SIZE - start->size);
        start->size += size > 0 ? (size_t)size : 0;
    }
    return size >= 0;
}

static choice choose_member(const feeder *f, const abs_member *member, head *start)
{
    if (member->fault)
        return (choice){FILE_FAILED, 0, member->fault};
    if (!member->is_regular)
        return (choice){FILE_IGNORED, 0, "is a symbolic link or a device in an archive"};
    const choice chosen = choose_by_name(f->run, member->name);
    if (chosen.kind != FILE_UNKNOWN) /* a worker opens an inner archive, as one model */
        return chosen.kind == FILE_ARCHIVE ? (choice){.kind = FILE_MODEL} : chosen;
    return read_head(member, start) ? choose_by_content(f->run, start->bytes, start->size)
                                    : failure_of_library(f);
}

static void send_content(feeder *f, const abs_member *member, head *block)
{
    char too_large[128];
    snprintf(too_large, sizeof too_large,
             "holds more than the limit of %s; raise it with --max-size",
             size_phrase((double)f->run->max_size).text);
    choice chosen = {.kind = FILE_MODEL};
    int content = anonymous_file();
    for (uint64_t total = 0; chosen.kind == FILE_MODEL; block->size = 0) {
        f->given->state->pulse++;
        if (member->size > f->run->max_size || total > f->run->max_size)
            chosen = (choice){FILE_FAILED, 0, too_large};
        else if (!read_head(member, block))
            chosen = failure_of_library(f);
        else if (content == NO_FILE ||
                 write_fully(content, block->bytes, block->size) < block->size)
            chosen = (choice){FILE_FAILED, errno, "cannot be unpacked"};
        else if (block->size == 0)
            break;
        total += block->size;
    }
    if (chosen.kind == FILE_MODEL)
        send_ticket(f, content);
    else
        send_refusal(f, chosen);
    close_file(&content);
}

static bool feed_member(void *user, const abs_member *member)
{
    feeder *f = user;
    char name[2 * PATH_MAX];
    head start;
    start.size = 0;
    f->given->state->pulse++;
    snprintf(name, sizeof name, "%.*s/%s", (int)abs_stem_length(f->run->context, f->name), f->name,
             member->name);
    if (!is_in_shard(f->run, name))
        return true;
    begin_ticket(f, member->name);
    ticket_set(f->ticket, TICKET_MEMBER, "%s", member->name);
    const choice chosen = choose_member(f, member, &start);
    if (chosen.kind != FILE_MODEL)
        send_refusal(f, chosen);
    else if (!open_ticket(f))
        return true;
    else if (member->twin)
        send_ticket(f, NO_FILE); /* the worker goes back for the bytes */
    else
        send_content(f, member, &start);
    return true;
}

static void advance(void *user, size_t bytes)
{
    feeder *f = user;
    f->position += bytes;
    f->given->state->pulse++;
}

typedef struct {
    const feeder *feeder;
    unsigned cad_files, meshes;
    choice last_cad_file, last_mesh;
} census;

static bool count_member(void *user, const abs_member *member)
{
    census *c = user;
    abs_context *context = c->feeder->run->context;
    head start;
    start.size = 0;
    c->feeder->given->state->pulse++;
    if (!member->is_regular || (!member->fault && is_hidden(member->name)))
        return true;
    const abs_stage *stage = abs_stage_for_name(context, member->name);
    if (!stage && read_head(member, &start))
        stage = abs_stage_for_content(context, start.bytes, start.size);
    const bool is_mesh = stage && stage->makes && !(stage->makes & ABS_LAYER_BREP);
    if (stage) {
        *(is_mesh ? &c->meshes : &c->cad_files) += 1;
        *(is_mesh ? &c->last_mesh : &c->last_cad_file) =
            member->fault ? (choice){FILE_FAILED, 0, member->fault}
                          : choose_by_name(c->feeder->run, member->name);
    }
    return c->cad_files < 2;
}

/* People zip a single model as they would gzip it. Only a zip can tell without being unpacked. */
static bool is_one_model(const feeder *f)
{
    census c = {.feeder = f};
    if (strcmp(abs_stage_for_name(f->run->context, f->path)->name, "zip") != 0 ||
        abs_walk_archive(f->run->context, f->path, &(abs_visitor){count_member, NULL, &c}) !=
            ABS_OK)
        return false;
    const unsigned count = c.cad_files ? c.cad_files : c.meshes;
    const file_kind kind = c.cad_files ? c.last_cad_file.kind : c.last_mesh.kind;
    if (count == 0)
        return f->entry->is_named; /* for the worker to say so */
    return count == 1 && kind != FILE_FAILED && (kind != FILE_IGNORED || f->entry->is_named);
}

static void feed_archive(feeder *f)
{
    if (is_one_model(f)) {
        if (is_in_shard(f->run, f->name))
            feed_file(f, (choice){.kind = FILE_MODEL});
    } else if (abs_walk_archive(f->run->context, f->path,
                                &(abs_visitor){feed_member, advance, f}) != ABS_OK) {
        feed_file(f, failure_of_library(f));
    }
}

static void feed_entry(feeder *f, uint32_t index)
{
    const plan *p = f->given->plan;
    f->entry = &p->entries.items[index];
    f->path = plan_text(p, f->entry->path);
    f->name = plan_text(p, f->entry->name);
    f->position = index > 0 ? f->entry[-1].end : 0;
    if (f->entry->chosen.kind == FILE_ARCHIVE)
        feed_archive(f);
    else
        feed_file(f, f->entry->chosen.kind == FILE_UNKNOWN ? choose_file(f) : f->entry->chosen);
}

void feed(void *given, int socket)
{
    ticket current;
    feeder f = {.given = given, .socket = socket, .ticket = &current};
    f.run = f.given->run;
    abs_context_set_log(f.run->context, NULL, NULL);
    for (feeder_state *at = f.given->state; at->entry < f.given->plan->entries.count; at->entry++)
        feed_entry(&f, at->entry);
}

bool is_lone_model(const plan *p)
{
    return p->entries.count == 1 && p->entries.items[0].chosen.kind == FILE_MODEL;
}

void write_lone_ticket(const feeding *given, ticket *t)
{
    feed_entry(&(feeder){given, given->run, NO_FILE, .ticket = t}, 0);
}
