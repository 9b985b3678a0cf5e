/* The writer "sizes" passes over the model, and has the direct store write structures of any size:
 * the group /list, whose member i holds i, and /rows, whose values count up from 0. */
#include "../../plugins/h5/direct/direct.h"
#include "../../plugins/h5/direct/objects.h"

#include <inttypes.h>
#include <stdlib.h>

static void write_list(store *s, int64_t members, int digits)
{
    store_group *list = store_create_group(s, s->root, "list");
    store_write_label(s, list, "version", "1");
    for (int64_t i = 0; i < members && !s->failed; i++) {
        char name[5000];
        snprintf(name, sizeof name, "%0*" PRId64, digits, i);
        store_write(s, list, name, AS_I64, SCALAR, &i);
    }
    store_close(s, list);
}

static void write_rows(store *s, uint64_t rows, uint64_t chunk_rows)
{
    const shape dimensions = {3, {rows, 2, 3}}, chunk = {3, {chunk_rows, 2, 3}};
    int32_t *values = store_allocated(s, calloc(shape_size(dimensions), sizeof *values));
    for (size_t i = 0; values && i < shape_size(dimensions); i++)
        values[i] = (int32_t)i;
    store_dataset *dataset = s->failed ? NULL
                                       : s->writer->create_chunked(s, s->root, "rows", AS_I32,
                                                                   (chunking){.chunk = chunk});
    if (dataset) {
        store_write_chunks(s, dataset, AS_I32, dimensions, chunk_rows, values);
        s->writer->close_chunked(s, dataset);
    }
    free(values);
}

static abs_status write_file(abs_job *job, const abs_model *model, abs_output *file)
{
    (void)model;
    const char *path = abs_output_path(job, file);
    store *s = path ? direct_create(job, path) : NULL;
    if (!s)
        return ABS_FAILED;
    output_reserve(&direct_of(s)->out, (size_t)abs_job_integer(job, "hole"));
    write_list(s, abs_job_integer(job, "members"), (int)abs_job_integer(job, "digits"));
    write_rows(s, (uint64_t)abs_job_integer(job, "rows"), (uint64_t)abs_job_integer(job, "chunk"));
    return s->writer->finish(s);
}

static const abs_option options[] = {
    {"members", ABS_OPTION_INTEGER, "1", 0, 1e8, .help = ""},
    {"digits", ABS_OPTION_INTEGER, "3", 1, 4999, .help = "of a member's name, at least"},
    {"rows", ABS_OPTION_INTEGER, "1", 1, 1e8, .help = ""},
    {"chunk", ABS_OPTION_INTEGER, "2", 1, 1e6, .help = "its rows"},
    {"hole", ABS_OPTION_INTEGER, "0", 0, 1e11, .help = "unused bytes after the superblock"},
    {0},
};

static const abs_stage writer = {.size = sizeof(abs_stage),
                                 .kind = ABS_WRITER,
                                 .name = "sizes",
                                 .summary = "",
                                 .extensions = "sizes",
                                 .options = options,
                                 .write = write_file};

ABS_PLUGIN("sizes", &writer);
