/* A zip archive with a file in NumPy's format 1.0 for each array. */
#include "engine.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>

enum { HEADER_SIZE = 128, BLOCK = 4096, MAX_RANK = 2 + ABS_MAX_FEATURE_RANK };

typedef struct {
    struct archive *archive;
    abs_part *const *parts;
    uint32_t part_count;
    bool floats; /* whether doubles are narrowed */
    bool failed;
} npz_writer;

/* `kind` is NumPy's letter for the type. The further `axes` end at the first 0. */
typedef struct {
    const char *name;
    char kind;
    size_t item_size;
    uint64_t rows;
    uint32_t axes[MAX_RANK - 1];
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
    char axes[12 * (MAX_RANK - 1)] = "";
    for (int i = 0, used = 0; i < MAX_RANK - 1 && array->axes[i] > 0; i++)
        used += snprintf(axes + used, sizeof axes - (size_t)used, "%s %" PRIu32, i ? "," : "",
                         array->axes[i]);
    const int length =
        snprintf(header + 10, sizeof header - 10,
                 "{'descr': '%c%c%zu', 'fortran_order': False, 'shape': (%" PRIu64 ",%s)}",
                 *(const char *)&one ? '<' : '>', array->kind,
                 array->item_size / (array->kind == 'U' ? sizeof(uint32_t) : 1), array->rows, axes);
    memset(header + 10 + length, ' ', sizeof header - 10 - length);
    header[HEADER_SIZE - 1] = '\n';
    put(w, header, sizeof header);
}

/* Without a time stamp, so that the same input gives the same bytes. */
static void begin_array(npz_writer *w, const array_layout *array)
{
    char name[ABS_MAX_COLUMN_NAME + sizeof "_names.npy"];
    uint64_t size = array->rows * array->item_size;
    for (int i = 0; i < MAX_RANK - 1 && array->axes[i] > 0; i++)
        size *= array->axes[i];
    struct archive_entry *entry = w->failed ? NULL : archive_entry_new();
    if (entry) {
        snprintf(name, sizeof name, "%s.npy", array->name);
        archive_entry_set_pathname(entry, name);
        archive_entry_set_mode(entry, AE_IFREG | 0644);
        archive_entry_set_size(entry, (la_int64_t)(HEADER_SIZE + size));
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

static void write_column(npz_writer *w, const abs_column *layout, uint32_t index)
{
    static const char kinds[] = {
        [ABS_VALUE_BYTE] = 'u', [ABS_VALUE_INTEGER] = 'i', [ABS_VALUE_REAL] = 'f'};
    const bool narrowed = w->floats && layout->type == ABS_VALUE_REAL;
    array_layout array = {layout->name,
                          kinds[layout->type],
                          narrowed ? sizeof(float) : abs_value_size(layout->type),
                          0,
                          {layout->width > 1 ? layout->width : 0}};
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

static void write_cloud(npz_writer *w, const abs_cloud *layout)
{
    for (uint32_t i = 0; i < layout->columns.count; i++)
        write_column(w, &layout->columns.items[i], i);
    begin_array(w, &(array_layout){"part_points", 'i', sizeof(int64_t), w->part_count, {0}});
    for (uint32_t i = 0; i < w->part_count; i++)
        put(w, &(int64_t){w->parts[i]->cloud.count}, sizeof(int64_t));
}

/* As strings of one length, which NumPy reads without pickle. */
static void write_labels(npz_writer *w, const abs_feature *feature)
{
    char name[ABS_MAX_COLUMN_NAME + sizeof "_names"];
    size_t count = 0, longest = 1;
    for (const char *label = feature->labels; count == 0 || label[-1]; count++) {
        const size_t length = strcspn(label, "|");
        longest = length > longest ? length : longest;
        label += length + 1;
    }
    snprintf(name, sizeof name, "%s_names", feature->name);
    begin_array(w, &(array_layout){name, 'U', longest * sizeof(uint32_t), count, {0}});
    for (const char *label = feature->labels; count > 0; count--) {
        const size_t length = strcspn(label, "|");
        for (size_t i = 0; i < longest; i++)
            put(w, &(uint32_t){i < length ? (unsigned char)label[i] : 0}, sizeof(uint32_t));
        label += length + 1;
    }
}

static void write_feature(npz_writer *w, const abs_graph *graph, const abs_feature *feature)
{
    const bool paired = feature->rows == ABS_ROWS_PAIRS;
    const bool narrowed = w->floats && feature->type == ABS_NUMBER_DOUBLE;
    const bool real = feature->type == ABS_NUMBER_FLOAT || feature->type == ABS_NUMBER_DOUBLE;
    const size_t rows = abs_graph_row_count(graph, feature->rows);
    array_layout array = {feature->name,
                          real ? 'f' : 'i',
                          narrowed ? sizeof(float) : abs_number_size(feature->type),
                          paired ? graph->face_count : rows,
                          {graph->face_count}};
    memcpy(array.axes + paired, feature->shape, sizeof feature->shape);
    begin_array(w, &array);
    if (narrowed)
        put_floats(w, feature->values, rows * abs_feature_width(feature));
    else
        put(w, feature->values, rows * abs_feature_width(feature) * array.item_size);
    if (feature->labels)
        write_labels(w, feature);
}

static void write_graph(npz_writer *w, const abs_graph *graph)
{
    for (uint32_t i = 0; i < graph->features.count; i++)
        write_feature(w, graph, &graph->features.items[i]);
    begin_array(w, &(array_layout){"part_faces", 'i', sizeof(int64_t), w->part_count, {0}});
    for (uint32_t i = 0; i < w->part_count; i++)
        put(w, &(int64_t){w->parts[i]->graph.face_count}, sizeof(int64_t));
    begin_array(w, &(array_layout){"part_edges", 'i', sizeof(int64_t), w->part_count, {0}});
    for (uint32_t i = 0; i < w->part_count; i++)
        put(w, &(int64_t){w->parts[i]->graph.edge_count}, sizeof(int64_t));
}

static void write_rescaling(npz_writer *w)
{
    bool rescaled = false;
    for (uint32_t i = 0; i < w->part_count; i++)
        rescaled |= abs_part_is_rescaled(w->parts[i]);
    if (!rescaled)
        return;
    begin_array(w, &(array_layout){"part_scale", 'f', sizeof(double), w->part_count, {0}});
    for (uint32_t i = 0; i < w->part_count; i++)
        put(w, &w->parts[i]->rescaling.scale, sizeof(double));
    begin_array(w, &(array_layout){"part_offset", 'f', sizeof(double), w->part_count, {3}});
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

/* Without a `graph`, it holds the cloud. */
static abs_status write_archive(abs_job *job, const abs_model *model, const abs_graph *graph,
                                abs_output *output)
{
    const abs_range parts = abs_job_parts(job);
    FILE *file = abs_output_stream(job, output);
    if (!file)
        return ABS_FAILED;
    npz_writer w = {archive_write_new(), model->parts.items + parts.first, parts.count,
                    .floats = strcmp(abs_job_text(job, "precision"), "float") == 0};
    if (!w.archive)
        return abs_job_out_of_memory(job);
    w.failed = !open_archive(w.archive, abs_job_flag(job, "compress"), file);
    if (graph)
        write_graph(&w, graph);
    else
        write_cloud(&w, abs_model_first_cloud(model));
    write_rescaling(&w);
    if (w.failed || archive_write_close(w.archive) != ARCHIVE_OK) {
        const int cause = archive_errno(w.archive);
        w.failed = true;
        abs_job_fail(job, "%s", strerror(cause > 0 ? cause : EIO));
    }
    archive_write_free(w.archive);
    return w.failed ? ABS_FAILED : ABS_OK;
}

static abs_status write_npz(abs_job *job, const abs_model *model, unsigned layer,
                            abs_output *output)
{
    const abs_range parts = abs_job_parts(job);
    if (layer == ABS_LAYER_POINTS)
        return write_archive(job, model, NULL, output);
    if (parts.count == 1)
        return write_archive(job, model, &model->parts.items[parts.first]->graph, output);
    if (!abs_graphs_can_join(model, parts))
        return abs_job_fail(job, "one file holds the pairs of at most %d faces; use npz:split",
                            ABS_MAX_PAIRED_FACES);
    abs_graph joined;
    const abs_status status = abs_graphs_join(model, parts, &joined)
                                  ? write_archive(job, model, &joined, output)
                                  : abs_job_out_of_memory(job);
    abs_graph_clear(&joined);
    return status;
}

ABS_API const npz_engine abs_engine = {write_npz};
