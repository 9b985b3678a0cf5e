#include "checksum.h"
#include "chunk_index.h"
#include "direct.h"
#include "header.h"
#include "objects.h"

#include <stdlib.h>

enum { SUPERBLOCK_SIZE = 48 };

/* Section II.C. Not every reader knows it, so only a file that needs it has one. */
static uint64_t write_superblock_extension(output *out)
{
    enum { DEFAULT_GROUP_K = 16, DEFAULT_GROUP_LEAF_K = 4 };
    header h = header_begin(out, MESSAGE_PREFIX_SIZE + 7);
    uint8_t *at = put16(put8(message_begin(&h), 0 /* version */), CHUNK_INDEX_K);
    message_end(&h, MESSAGE_BTREE_K_VALUES,
                put16(put16(at, DEFAULT_GROUP_K), DEFAULT_GROUP_LEAF_K));
    return header_end(out, &h);
}

/* Of version 2, section II.A. */
static void write_superblock(direct_store *d, uint64_t root)
{
    const uint64_t extension =
        d->has_chunks ? write_superblock_extension(&d->out) : UNDEFINED_ADDRESS;
    uint8_t start[SUPERBLOCK_SIZE];
    uint8_t *at = put8(put_bytes(start, "\x89HDF\r\n\x1A\n", 8), 2);
    at = put8(put8(put8(at, ADDRESS_SIZE), 8 /* the size of lengths */), 0 /* flags */);
    at = put64(put64(at, 0 /* the base address */), extension);
    put_checksum(put64(put64(at, output_end(&d->out)), root), start);
    output_overwrite(&d->out, 0, start, sizeof start);
}

static abs_status finish(store *s)
{
    direct_store *d = direct_of(s);
    global_heap_close(&d->texts, &d->out);
    if (s->root)
        write_superblock(d, group_write(s, s->root));
    output_close(&d->out);
    const abs_status status = s->declined ? ABS_DECLINED : s->failed ? ABS_FAILED : ABS_OK;
    free(s->root);
    free(d->values.items);
    free(d->shuffled.items);
    free(d->deflated.items);
    free(d);
    return status;
}

store *direct_create(abs_job *job, const char *path)
{
    static const store_writer writer = {.create_group = group_create,
                                        .write_label = group_write_label,
                                        .write_compact = dataset_write_compact,
                                        .create_chunked = dataset_create_chunked,
                                        .write_chunk = dataset_write_chunk,
                                        .close_chunked = dataset_close_chunked,
                                        .finish = finish};
    direct_store *d = malloc(sizeof *d + OUTPUT_BUFFER_SIZE);
    if (!d) {
        abs_job_fail(job, "out of memory");
        return NULL;
    }
    *d = (direct_store){.base = {.job = job, .close_group = group_close, .writer = &writer}};
    output_open(&d->out, &d->base, path, (uint8_t *)(d + 1));
    output_reserve(&d->out, SUPERBLOCK_SIZE);
    d->base.root = group_create(&d->base, NULL, "", (group_estimate){0});
    return &d->base;
}
