/* A zip archive with a file in NumPy's format 1.0 for each array. */
#include "engine.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>

enum { HEADER_SIZE = 128, BLOCK = 4096 };

typedef struct {
    struct archive *archive;
    abs_part *const *parts;
    uint32_t part_count;
    bool failed;
} npz_writer;

/* `kind` is NumPy's letter for the type. A `width` of 1 makes a vector. */
typedef struct {
    const char *name;
    char kind;
    size_t item_size;
    uint64_t rows;
    uint32_t width;
} array_layout;

static void put(npz_writer *w, const void *data, size_t size)
{
    for (const char *rest = data; !w->failed && size > 0;) {
        const la_ssize_t written =
            archive_write_data(w->archive, rest, size < 1 << 20 ? size : 1 << 20);
        w->failed = written <= 0;
        rest += w->failed ? 0 : written;
        size -= (size_t)written;
    }
}

/* Numbers are written as they lie in memory, and the header says in which byte order that is. */
static void put_header(npz_writer *w, const array_layout *array)
{
    static const uint16_t one = 1;
    char header[HEADER_SIZE] = {'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0, HEADER_SIZE - 10, 0};
    char width[16] = "";
    if (array->width > 1)
        snprintf(width, sizeof width, " %" PRIu32, array->width);
    const int length = snprintf(
        header + 10, sizeof header - 10,
        "{'descr': '%c%c%zu', 'fortran_order': False, 'shape': (%" PRIu64 ",%s)}",
        *(const char *)&one ? '<' : '>', array->kind, array->item_size, array->rows, width);
    memset(header + 10 + length, ' ', sizeof header - 10 - length);
    header[HEADER_SIZE - 1] = '\n';
    put(w, header, sizeof header);
}

/* Without a time stamp, so that the same input gives the same bytes. */
static void begin_array(npz_writer *w, const array_layout *array)
{
    char name[ABS_MAX_COLUMN_NAME + sizeof ".npy"];
    struct archive_entry *entry = w->failed ? NULL : archive_entry_new();
    if (entry) {
        snprintf(name, sizeof name, "%s.npy", array->name);
        archive_entry_set_pathname(entry, name);
        archive_entry_set_mode(entry, AE_IFREG | 0644);
        archive_entry_set_size(
            entry, (la_int64_t)(HEADER_SIZE + array->rows * array->width * array->item_size));
    }
    w->failed = !entry || archive_write_header(w->archive, entry) != ARCHIVE_OK;
    archive_entry_free(entry);
    put_header(w, array);
}

static void put_floats(npz_writer *w, const double *values, size_t count)
{
    float block[BLOCK];
    for (size_t first = 0; first < count && !w->failed; first += BLOCK) {
        const size_t size = count - first < BLOCK ? count - first : BLOCK;
        for (size_t i = 0; i < size; i++)
            block[i] = (float)values[first + i];
        put(w, block, size * sizeof *block);
    }
}

static void write_column(npz_writer *w, const abs_column *layout, uint32_t index, bool floats)
{
    static const char kinds[] = {
        [ABS_VALUE_BYTE] = 'u', [ABS_VALUE_INTEGER] = 'i', [ABS_VALUE_REAL] = 'f'};
    const bool narrowed = floats && layout->type == ABS_VALUE_REAL;
    array_layout array = {layout->name, kinds[layout->type],
                          narrowed ? sizeof(float) : abs_value_size(layout->type), 0,
                          layout->width};
    for (uint32_t i = 0; i < w->part_count; i++)
        array.rows += w->parts[i]->cloud.count;
    begin_array(w, &array);
    for (uint32_t i = 0; i < w->part_count; i++) {
        const abs_cloud *cloud = &w->parts[i]->cloud;
        const size_t count = (size_t)cloud->count * layout->width;
        if (count > 0 && narrowed)
            put_floats(w, cloud->columns.items[index].values, count);
        else if (count > 0)
            put(w, cloud->columns.items[index].values, count * array.item_size);
    }
}

/* The arrays that have a row for each part. */
static void write_parts(npz_writer *w)
{
    bool rescaled = false;
    begin_array(w, &(array_layout){"part_points", 'i', sizeof(int64_t), w->part_count, 1});
    for (uint32_t i = 0; i < w->part_count; i++) {
        put(w, &(int64_t){w->parts[i]->cloud.count}, sizeof(int64_t));
        rescaled |= abs_part_is_rescaled(w->parts[i]);
    }
    if (!rescaled)
        return;
    begin_array(w, &(array_layout){"part_scale", 'f', sizeof(double), w->part_count, 1});
    for (uint32_t i = 0; i < w->part_count; i++)
        put(w, &w->parts[i]->rescaling.scale, sizeof(double));
    begin_array(w, &(array_layout){"part_offset", 'f', sizeof(double), w->part_count, 3});
    for (uint32_t i = 0; i < w->part_count; i++)
        put(w, w->parts[i]->rescaling.offset, 3 * sizeof(double));
}

static bool open_archive(struct archive *archive, bool compress, FILE *file)
{
    return archive_write_set_format_zip(archive) == ARCHIVE_OK &&
           archive_write_set_format_option(archive, "zip", "compression",
                                           compress ? "deflate" : "store") == ARCHIVE_OK &&
           archive_write_set_bytes_in_last_block(archive, 1) == ARCHIVE_OK &&
           archive_write_open_FILE(archive, file) == ARCHIVE_OK;
}

static abs_status write_npz(abs_job *job, const abs_model *model, abs_output *output)
{
    const abs_range parts = abs_job_parts(job);
    const abs_cloud *layout = abs_model_first_cloud(model);
    FILE *file = abs_output_stream(job, output);
    if (!file)
        return ABS_FAILED;
    npz_writer w = {archive_write_new(), model->parts.items + parts.first, parts.count, false};
    if (!w.archive)
        return abs_job_out_of_memory(job);
    w.failed = !open_archive(w.archive, abs_job_flag(job, "compress"), file);
    for (uint32_t i = 0; i < layout->columns.count; i++)
        write_column(&w, &layout->columns.items[i], i,
                     strcmp(abs_job_text(job, "precision"), "float") == 0);
    write_parts(&w);
    if (w.failed || archive_write_close(w.archive) != ARCHIVE_OK) {
        const int cause = archive_errno(w.archive);
        w.failed = true;
        abs_job_fail(job, "%s", strerror(cause > 0 ? cause : EIO));
    }
    archive_write_free(w.archive);
    return w.failed ? ABS_FAILED : ABS_OK;
}

ABS_API const npz_engine abs_engine = {write_npz};
