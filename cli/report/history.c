#include "history.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* A model may be split into very many files, each of which its line names. */
enum { MAX_LINE_SIZE = 64 << 20, BLOCK_SIZE = 4096 };

typedef struct {
    ABS_ARRAY(char) line;
    entry_function *take;
    void *user;
} scanner;

static uint64_t key_of(const char *input, size_t length)
{
    while (length > 2 && strncmp(input, "./", 2) == 0)
        input += 2, length -= 2;
    return abs_text_hash(input, length);
}

/* Its line, if it fails again, comes after those of its members. */
static void forget_failed_archive(history *h, const char *member)
{
    for (const char *slash = member; (slash = strchr(slash, '/')); slash++) {
        const uint64_t key = key_of(member, (size_t)(slash - member));
        uint64_t *known = table_get(&h->inputs, key) % STATUS_COUNT == INPUT_FAILED
                              ? table_at(&h->inputs, key)
                              : NULL;
        if (known)
            *known = INPUT_IGNORED; /* in line 0, which is none */
        h->has_repeats |= known != NULL;
    }
}

bool history_add(history *h, const outcome *result)
{
    forget_failed_archive(h, result->input);
    uint64_t *known = table_at(&h->inputs, key_of(result->input, strlen(result->input)));
    if (!known)
        return out_of_memory();
    h->lines++;
    h->has_repeats |= *known != 0;
    const bool was_tried = result->status == INPUT_OK || result->status == INPUT_FAILED;
    if (!*known || *known % STATUS_COUNT != INPUT_OK || was_tried)
        *known = h->lines * STATUS_COUNT + result->status;
    return true;
}

input_status history_status(const history *h, const char *input)
{
    const uint64_t known = table_get(&h->inputs, key_of(input, strlen(input)));
    return known ? known % STATUS_COUNT : STATUS_COUNT;
}

bool history_has_finished(const history *h, const char *input)
{
    const input_status status = history_status(h, input);
    return status == INPUT_OK || status == INPUT_SKIPPED;
}

/* A carriage return ends a line only if no line feed follows. */
static bool ends_line(int byte, FILE *file)
{
    return byte == '\n' || (byte == '\r' && ungetc(getc_unlocked(file), file) != '\n');
}

/* Not getline(), which would take a file without line ends into memory. False at the end. */
static bool next_line(scanner *s, FILE *file)
{
    s->line.count = 0;
    for (int byte = 0; !ends_line(byte, file) && s->line.count < MAX_LINE_SIZE &&
                       (byte = getc_unlocked(file)) != EOF;) {
        if (s->line.count + 2 > s->line.capacity) {
            if (!ABS_GROW(s->line, BLOCK_SIZE))
                break;
            s->line.count -= BLOCK_SIZE;
        }
        s->line.items[s->line.count++] = (char)byte;
    }
    if (s->line.count > 0)
        s->line.items[s->line.count] = '\0';
    return s->line.count > 0;
}

static bool pass_on(void *user, const outcome *result)
{
    const scanner *s = user;
    return s->take(s->user, result, s->line.items);
}

static bool is_cut_short(const scanner *s, FILE *file)
{
    static const char start[] = "{\"input\":";
    const size_t length = s->line.count < strlen(start) ? s->line.count : strlen(start);
    return feof(file) && memcmp(s->line.items, start, length) == 0;
}

static bool scan(FILE *file, const char *title, entry_function *take, void *user, off_t *size)
{
    scanner s = {.take = take, .user = user};
    line_status status = LINE_TAKEN;
    size_t number = 0;
    rewind(file);
    for (*size = 0; status == LINE_TAKEN && next_line(&s, file); number++) {
        if (strspn(s.line.items, " \t\r\n") < s.line.count)
            status = line_read(s.line.items, pass_on, &s);
        *size += status == LINE_TAKEN ? s.line.count : 0;
    }
    bool whole = status == LINE_TAKEN || (status == LINE_INVALID && is_cut_short(&s, file));
    if (ferror(file))
        whole = complain("%s: cannot read: %s", title, strerror(errno));
    else if (!whole && status == LINE_INVALID)
        complain("%s: line %zu is not one of a report, as --report writes it in UTF-8", title,
                 number);
    free(s.line.items);
    return whole;
}

static bool note(void *user, const outcome *result, const char *line)
{
    (void)line;
    return history_add(user, result);
}

bool history_read(history *h, FILE *file, const char *title, off_t *size)
{
    return scan(file, title, note, h, size);
}

typedef struct {
    const history *history;
    uint64_t number;
    entry_function *take;
    void *user;
} replay;

static bool take_if_it_counts(void *user, const outcome *result, const char *line)
{
    replay *r = user;
    const uint64_t known =
        table_get(&r->history->inputs, key_of(result->input, strlen(result->input)));
    return known / STATUS_COUNT != ++r->number || r->take(r->user, result, line);
}

bool history_replay(const history *h, FILE *file, const char *title, uint64_t before,
                    entry_function *take, void *user)
{
    return scan(file, title, take_if_it_counts, &(replay){h, before, take, user}, &(off_t){0});
}
