/* Opening and closing the files of one read. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

void step_abort(step_source *source, abs_status status)
{
    step_reader *reader = source->reader;
    if (reader->status == ABS_OK) {
        if (source->place[0])
            abs_job_fail(reader->job, "%s%s", source->place, abs_job_error(reader->job));
        reader->status = status;
    }
    source->decoder.status = reader->status;
}

bool step_report(step_source *source, const step_decoder *decoder)
{
    step_reader *reader = source->reader;
    if (reader->status == ABS_OK && decoder->status == ABS_DECLINED)
        step_abort(source, abs_job_decline(reader->job, "%s", decoder->fault));
    else if (reader->status == ABS_OK && decoder->status != ABS_OK)
        step_abort(source, abs_job_fail(reader->job, "%s", decoder->fault));
    return reader->status == ABS_OK;
}

static abs_status open_source(step_source *source)
{
    step_reader *reader = source->reader;
    reader->bytes += abs_input_size(source->input);
    if (reader->bytes > abs_job_size_limit(reader->job))
        return abs_job_too_large(reader->job);
    const abs_status status = step_file_open(reader->job, source->input, &source->file);
    if (status != ABS_OK)
        return status;
    const size_t count = (size_t)source->file.entities.count + 1;
    source->marks = calloc(count, sizeof *source->marks);
    source->shapes = calloc(count, sizeof *source->shapes);
    source->stamps = calloc(count, sizeof *source->stamps);
    source->colors = calloc(count, sizeof *source->colors);
    source->is_above = calloc(count / 64 + 1, sizeof *source->is_above);
    for (uint32_t i = 0; source->is_above && i < source->file.entities.count; i++)
        source->is_above[i / 64] |= (uint64_t)(step_type_in(source, i) >= STEP_FACE) << i % 64;
    return source->is_above && source->marks && source->shapes && source->stamps && source->colors
               ? ABS_OK
               : abs_job_out_of_memory(reader->job);
}

static step_source *add_source(step_reader *reader, const char *place)
{
    step_source *source = calloc(1, sizeof *source);
    char *copy = strdup(place);
    if (!source || !copy || !ABS_EXTEND(reader->sources, &source, 1)) {
        free(source);
        free(copy);
        return NULL;
    }
    source->reader = reader;
    source->place = copy;
    source->decoder.file = &source->file;
    source->latest_context = source->odd_representation = ABS_NONE;
    return source;
}

step_source *step_load(step_reader *reader, const abs_input *input, abs_input *opened,
                       const char *place)
{
    step_source *source = add_source(reader, place);
    if (!source) {
        abs_input_close(opened);
        reader->status = abs_job_out_of_memory(reader->job);
        return NULL;
    }
    source->input = input;
    source->opened = opened;
    const abs_status status = open_source(source);
    if (status != ABS_OK) {
        step_abort(source, status);
        return NULL;
    }
    source->is_loading = true;
    reader->file_depth++;
    step_link_structure(source);
    step_find_roots(source);
    step_apply_styles(source);
    reader->file_depth--;
    source->is_loading = false;
    return step_report(source, &source->decoder) ? source : NULL;
}

static void free_source(step_source *source)
{
    for (uint32_t i = 0; i < source->roots.count; i++)
        free(source->roots.items[i].name);
    free(source->roots.items);
    free(source->links.items);
    free(source->override_links.items);
    free(source->overrides.items);
    free(source->contexts.items);
    free(source->styled_faces.items);
    free(source->marks);
    free(source->is_above);
    free(source->shapes);
    free(source->stamps);
    free(source->colors);
    free(source->place);
    step_decoder_clear(&source->decoder);
    step_file_close(&source->file);
    abs_input_close(source->opened);
    free(source);
}

void step_reader_clear(step_reader *reader)
{
    for (uint32_t i = 0; i < reader->sources.count; i++)
        free_source(reader->sources.items[i]);
    for (uint32_t i = 0; i < reader->uses.count; i++) {
        free(reader->uses.items[i].product);
        free(reader->uses.items[i].name);
    }
    for (uint32_t i = 0; i < reader->bodies.count; i++) {
        abs_body_free(reader->bodies.items[i].body);
        free(reader->bodies.items[i].faces.items);
    }
    free(reader->sources.items);
    free(reader->shapes.items);
    free(reader->uses.items);
    free(reader->bodies.items);
    free(reader->children.items);
}
