#include "step/index.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>

enum {
    HEAD_SIZE = 16384,
    CHUNK_SIZE = 1 << 20,
    LARGE_SIZE = 1 << 25,
    RELEASES = 16,
    LEAST_INTERVAL = 10000
};

int step_probe(const abs_input *input)
{
    char head[HEAD_SIZE];
    abs_input_head(input, head, sizeof head);
    const char *start = step_find_start(head, strlen(head));
    if (!start)
        return ABS_PROBE_NO;
    return start == head ? ABS_PROBE_YES : ABS_PROBE_MAYBE;
}

/* UTF-16 and UTF-32 start with a byte-order mark, or have a zero in their first character. */
static bool may_be_wide(const unsigned char *bytes, size_t size)
{
    return size >= 2 && (!bytes[0] || !bytes[1] || bytes[0] >= 0xFE);
}

/* Where the input's own bytes will do, step_name() makes UTF-8 of the few that need it. */
static abs_status find_text(abs_job *job, const abs_input *input, step_file *file)
{
    const char *encoding = abs_job_text(job, "encoding");
    file->text = (const char *)abs_input_data(input);
    file->size = abs_input_size(input);
    if (strcasecmp(encoding, "auto") == 0 && !may_be_wide(abs_input_data(input), file->size))
        return ABS_OK;
    const abs_status status = abs_input_text(job, input, encoding, &file->transcoded, &file->size);
    file->text = file->transcoded;
    return status;
}

/* The pages of a mapped file count as the process's memory from their first use. They stay in the
 * system's cache, so it costs little to have them back. */
static void release_pages(const step_file *file)
{
    madvise((void *)file->text, file->size, MADV_DONTNEED);
}

void step_count_decoded(const step_file *file, uint32_t count)
{
    if (!file->decoded)
        return;
    const uint64_t interval = file->entities.count / RELEASES + LEAST_INTERVAL;
    const uint64_t before = __atomic_fetch_add(file->decoded, count, __ATOMIC_RELAXED);
    if (before / interval != (before + count) / interval)
        release_pages(file);
}

abs_status step_file_open(abs_job *job, const abs_input *input, step_file *file)
{
    if (find_text(job, input, file) != ABS_OK)
        return ABS_FAILED;
    const step_index_method method = {step_best_classifier(), abs_job_threads(job), CHUNK_SIZE};
    step_reference_lists references = {0};
    step_message error;
    const abs_status status = step_index(file, method, &references, &error)
                                  ? step_check(job, file, &references)
                                  : abs_job_fail(job, "%s", error.text);
    free(references.ids.items);
    free(references.ends.items);
    if (abs_input_path(input) && !file->transcoded && file->size >= LARGE_SIZE) {
        file->decoded = calloc(1, sizeof *file->decoded);
        release_pages(file);
    }
    return status;
}

void step_file_close(step_file *file)
{
    free(file->entities.items);
    free(file->statements.items);
    free(file->slots);
    free(file->decoded);
    free(file->transcoded);
    *file = (step_file){0};
}

bool step_references(const step_file *file, uint32_t entity, abs_indices *entities)
{
    step_scanner s = {.text = file->text,
                      .cursor = step_cursor_at(file, file->entities.items[entity].offset)};
    step_scan(&s, s.cursor.at + 1);
    bool ok = s.state != STEP_SCAN_NO_MEMORY;
    for (uint32_t i = 0; ok && i < s.references.ids.count; i++) {
        const uint32_t found = step_find(file, s.references.ids.items[i]);
        ok = found == ABS_NONE || ABS_EXTEND(*entities, &found, 1);
    }
    step_scanner_clear(&s);
    return ok;
}

step_location step_locate(const step_file *file, uint32_t entity)
{
    const step_entity *e = &file->entities.items[entity];
    step_location location;
    snprintf(location.text, sizeof location.text, "#%" PRIu32 " on line %zu", e->id,
             step_line(file->text, e->offset));
    return location;
}
