/* Each thread scans a chunk of the text from what looks like the start of a statement. That place
 * may lie in a string or a comment, so a chunk counts only if the scan before it ends just there.
 */
#include "step/index.h"

#include "reserve.h"

#include <abs/parallel.h>

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *start, *limit;
    step_scanner scanner;
} chunk;

/* After the next ";" that a "#" follows, or the end. */
static const char *guess_boundary(const char *at, const step_scanner *s)
{
    while (at < s->sentinel && (at = memchr(at, ';', (size_t)(s->sentinel - at))))
        if (*step_skip_blanks(++at) == '#')
            return at;
    return s->cursor.end;
}

static size_t divide(const step_scanner *whole, size_t most, chunk *chunks)
{
    const char *start = whole->cursor.at, *end = whole->cursor.end;
    size_t count = 0;
    for (; start < end; start = chunks[count++].limit) {
        const char *limit = guess_boundary(start + (size_t)(end - start) / (most - count), whole);
        chunks[count] = (chunk){start, limit, *whole};
        chunks[count].scanner.cursor.at = start;
    }
    return count;
}

/* For as many items as dense text has. What is not used is never touched. */
static void reserve(step_scanner *s, const char *limit, void *allocate(size_t))
{
    const size_t dense = (size_t)(limit - s->cursor.at) / 32;
    const size_t room = dense < ABS_MAX_COUNT ? dense + 1 : ABS_MAX_COUNT;
    RESERVE(s->entities, room, allocate);
    RESERVE(s->references.ids, room, allocate);
    RESERVE(s->references.ends, room, allocate);
}

static bool scan_chunk(void *chunks, size_t index)
{
    chunk *c = (chunk *)chunks + index;
    step_scanner scanner = c->scanner; /* on the stack, so that threads share no cache line */
    /* The others join the first. In a virtual machine, threads wait for one another's huge pages.
     */
    reserve(&scanner, index == 0 ? scanner.cursor.end : c->limit, malloc);
    step_scan(&scanner, c->limit);
    c->scanner = scanner;
    return true;
}

static void join(step_scanner *s, const chunk *next)
{
    const step_scanner *t = &next->scanner;
    if (s->state != STEP_SCAN_GOES_ON || s->cursor.at != next->start ||
        (s->cursor.searched && s->cursor.searched > next->start)) {
        step_scan(s, next->limit);
        return;
    }
    for (uint32_t i = 0; i < t->references.ends.count; i++)
        t->references.ends.items[i] += s->references.ids.count;
    const bool joined =
        ABS_EXTEND(s->entities, t->entities.items, t->entities.count) &&
        ABS_EXTEND(s->statements, t->statements.items, t->statements.count) &&
        ABS_EXTEND(s->references.ids, t->references.ids.items, t->references.ids.count) &&
        ABS_EXTEND(s->references.ends, t->references.ends.items, t->references.ends.count);
    s->cursor = t->cursor;
    s->state = joined ? t->state : STEP_SCAN_NO_MEMORY;
}

static void scan_in_chunks(step_scanner *s, step_index_method method)
{
    const size_t worthwhile = (size_t)(s->cursor.end - s->cursor.at) / method.chunk_size;
    const size_t threads = worthwhile < 2   ? 1
                           : method.threads ? method.threads
                                            : abs_processor_count();
    const size_t most = worthwhile < threads ? worthwhile : threads;
    chunk *chunks = most > 1 ? calloc(most, sizeof *chunks) : NULL;
    if (!chunks) {
        reserve(s, s->cursor.end, abs_allocate);
        step_scan(s, s->cursor.end);
        return;
    }
    const size_t count = divide(s, most, chunks);
    abs_parallel(method.threads, count, scan_chunk, chunks);
    *s = chunks[0].scanner;
    for (size_t i = 1; i < count; i++) {
        join(s, &chunks[i]);
        step_scanner_clear(&chunks[i].scanner);
    }
    free(chunks);
}

/* Double hashing (Knuth, TAOCP 3, section 6.4). Ids that count up get slots that do, too. */
static inline uint32_t *slot_of(const step_file *file, uint32_t id)
{
    const uint32_t golden = UINT32_C(0x9E3779B1), mask = UINT32_MAX >> (32 - file->slot_bits);
    for (uint32_t at = id + (uint32_t)((uint64_t)id >> file->slot_bits) * golden;;
         at += (id * golden >> (32 - file->slot_bits)) | 1) {
        uint32_t *slot = &file->slots[at & mask];
        if (*slot == 0 || file->entities.items[*slot - 1].id == id)
            return slot;
    }
}

uint32_t step_find(const step_file *file, uint32_t id)
{
    if (file->slots)
        return *slot_of(file, id) - 1;
    return id - file->first_id < file->entities.count ? id - file->first_id : ABS_NONE;
}

/* Most writers count up without gaps, and then no table is needed. */
static bool has_consecutive_ids(const step_file *file)
{
    for (uint32_t i = 0; i < file->entities.count; i++)
        if (file->entities.items[i].id != file->first_id + i)
            return false;
    return true;
}

static bool hash_ids(step_file *file)
{
    for (file->slot_bits = 4; UINT64_C(2) << file->slot_bits < UINT64_C(3) * file->entities.count;)
        file->slot_bits++;
    file->slots = calloc((size_t)1 << file->slot_bits, sizeof *file->slots);
    for (uint32_t i = 0; file->slots && i < file->entities.count; i++) {
        uint32_t *slot = slot_of(file, file->entities.items[i].id);
        if (*slot)
            file->entities.items[i].duplicate = file->entities.items[*slot - 1].duplicate = true;
        else
            *slot = i + 1;
    }
    return file->slots != NULL;
}

#define REFUSE(error, ...) (snprintf((error)->text, sizeof(error)->text, __VA_ARGS__), false)

static bool refuse_scan(const step_file *file, const step_scanner *s, step_message *error)
{
    const size_t offset = (size_t)(s->cursor.at - file->text);
    const uint32_t last = file->entities.count - 1;
    if (s->state == STEP_SCAN_NO_MEMORY)
        return REFUSE(error, "out of memory");
    if (s->state == STEP_SCAN_TRUNCATED && last == ABS_NONE)
        return REFUSE(error, "is truncated: it ends before " STEP_END_MARK ";");
    if (s->state == STEP_SCAN_TRUNCATED)
        return REFUSE(error, "is truncated: it ends before " STEP_END_MARK "; (last entity: %s)",
                      step_locate(file, last).text);
    if (s->state == STEP_SCAN_ID_TOO_LARGE)
        return REFUSE(error, "has an entity number above %d on line %zu", INT32_MAX,
                      step_line(file->text, offset));
    if (last != ABS_NONE && file->entities.items[last].offset == offset)
        return REFUSE(error, "%s nests lists more than %d deep", step_locate(file, last).text,
                      STEP_MAX_LIST_DEPTH);
    return REFUSE(error, "line %zu nests lists more than %d deep", step_line(file->text, offset),
                  STEP_MAX_LIST_DEPTH);
}

bool step_index(step_file *file, step_index_method method, step_reference_lists *references,
                step_message *error)
{
    const char *start = step_find_start(file->text, file->size);
    if (!start)
        return REFUSE(error, "is not a STEP file: it has no line " STEP_START_MARK ";");
    step_scanner s = {.text = file->text,
                      .cursor = {start, file->text + file->size, NULL},
                      .sentinel = memrchr(file->text, ';', file->size),
                      .classify = method.classify};
    scan_in_chunks(&s, method);
    free(s.clean.items);
    memcpy(&file->entities, &s.entities, sizeof s.entities);
    memcpy(&file->statements, &s.statements, sizeof s.statements);
    *references = s.references;
    if (s.state != STEP_SCAN_ENDED)
        return refuse_scan(file, &s, error);
    if (file->entities.count == 0)
        return REFUSE(error, "has no entities");
    file->first_id = file->entities.items[0].id;
    return has_consecutive_ids(file) || hash_ids(file) || REFUSE(error, "out of memory");
}
