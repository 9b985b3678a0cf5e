/* Where a pipeline's outputs go. Those that are named after their input are made in its workshop: a
 * hidden folder beside them, whose name a later run can tell without a search. */
#include <abs/text.h>

#include "pipeline/internal.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_report(const stage_request *writer)
{
    return writer->stage->flags & ABS_STAGE_REPORT;
}

/* A report goes to standard output, unless a place is given and only reports are written. */
static bool is_printed(const abs_pipeline *pipeline, const stage_request *writer)
{
    bool only_reports = true;
    for (uint32_t i = 0; i < pipeline->writers.count; i++)
        only_reports = only_reports && is_report(&pipeline->writers.items[i]);
    return is_report(writer) && !(only_reports && (pipeline->file || pipeline->folder));
}

static bool has_piped_output(const abs_pipeline *pipeline)
{
    return pipeline->file && strcmp(pipeline->file, "-") == 0;
}

static abs_status check_writer(const abs_pipeline *pipeline, uint32_t index, bool piped_input)
{
    const stage_request *writers = pipeline->writers.items, *writer = &writers[index];
    const bool piped = has_piped_output(pipeline);
    if (is_printed(pipeline, writer) && !piped)
        return ABS_OK;
    if (!pipeline->file && piped_input)
        return abs_misuse(pipeline->context, "standard input has no name; give -O");
    for (uint32_t k = 0; k < index; k++) {
        if (pipeline->file && (piped || !is_printed(pipeline, &writers[k])))
            return abs_misuse(pipeline->context, "-O takes one output; use -d for several");
        if (writers[k].stage == writer->stage)
            return abs_misuse(pipeline->context, "-o %s is given twice", writer->stage->name);
    }
    return piped && writer->split ? abs_cannot_print_parts(pipeline->context) : ABS_OK;
}

abs_status abs_pipeline_prepare(abs_pipeline *pipeline, bool piped)
{
    abs_status status = ABS_OK;
    if (pipeline->writers.count == 0 && !pipeline->without_default_writer)
        status =
            abs_pipeline_add_writer(pipeline, abs_writer_for(pipeline->context, pipeline->file));
    for (uint32_t i = 0; status == ABS_OK && i < pipeline->writers.count; i++)
        status = check_writer(pipeline, i, piped);
    return status;
}

static size_t extension_length(const stage_request *writer)
{
    return strcspn(writer->stage->extensions, "|");
}

bool abs_pipeline_writes(const abs_pipeline *pipeline, const char *path)
{
    const char *dot = path ? strrchr(abs_base_name(path), '.') : NULL;
    for (uint32_t i = 0; i < pipeline->writers.count && !has_piped_output(pipeline); i++) {
        const stage_request *writer = &pipeline->writers.items[i];
        const size_t length = extension_length(writer);
        const bool fits = dot && strlen(dot + 1) == length &&
                          memcmp(dot + 1, writer->stage->extensions, length) == 0;
        if (!is_printed(pipeline, writer) && (fits || !path))
            return true;
    }
    return false;
}

char *abs_pipeline_output_stem(const abs_pipeline *pipeline, const abs_item *item)
{
    const char *folder = pipeline->folder ? pipeline->folder : "";
    const char *name = item->name ? item->name : *folder ? abs_base_name(item->path) : item->path;
    const bool needs_slash = *folder && folder[strlen(folder) - 1] != '/';
    const size_t length =
        pipeline->full_names ? strlen(name) : abs_stem_length(pipeline->context, name);
    return abs_format("%s%s%.*s", folder, needs_slash ? "/" : "", (int)length, name);
}

char *abs_output_place(const abs_pipeline *pipeline, const stage_request *writer,
                       const abs_item *item)
{
    if (is_printed(pipeline, writer))
        return strdup("-");
    if (pipeline->file)
        return strdup(pipeline->file);
    char *stem = abs_pipeline_output_stem(pipeline, item);
    char *path =
        stem ? abs_format("%s.%.*s", stem, (int)extension_length(writer), writer->stage->extensions)
             : NULL;
    free(stem);
    return path;
}

static bool is_written(const abs_pipeline *pipeline, const stage_request *writer,
                       const abs_item *item)
{
    char *path = abs_output_place(pipeline, writer, item);
    char *first_part = path && writer->split ? abs_part_path(path, 0) : NULL;
    const char *proof = writer->split ? first_part : path;
    struct stat file;
    const bool exists = proof && stat(proof, &file) == 0 && S_ISREG(file.st_mode);
    free(first_part);
    free(path);
    return exists;
}

bool abs_pipeline_is_finished(const abs_pipeline *pipeline, const abs_item *item)
{
    for (uint32_t i = 0; i < pipeline->writers.count; i++) {
        const stage_request *writer = &pipeline->writers.items[i];
        if (!is_printed(pipeline, writer) && !is_written(pipeline, writer, item))
            return false;
    }
    return abs_pipeline_writes(pipeline, NULL);
}

static bool has_workshops(const abs_pipeline *pipeline)
{
    return !pipeline->file && abs_pipeline_writes(pipeline, NULL);
}

/* Named after the outputs, so that runs which write other formats of one input stay apart. */
static char *workshop_of(const abs_pipeline *pipeline, const abs_item *item)
{
    char *stem = abs_pipeline_output_stem(pipeline, item);
    if (!stem)
        return NULL;
    const char *name = abs_base_name(stem);
    uint64_t hash = abs_text_hash(name, strlen(name));
    for (uint32_t i = 0; i < pipeline->writers.count; i++) {
        const stage_request *writer = &pipeline->writers.items[i];
        if (!is_printed(pipeline, writer))
            hash += abs_text_hash(writer->stage->extensions, extension_length(writer));
    }
    char *path = abs_format("%.*s.absconv-%016" PRIx64 ".tmp", (int)(name - stem), stem, hash);
    free(stem);
    return path;
}

static bool leaves_folder(const abs_pipeline *pipeline, const abs_item *item)
{
    return pipeline->folder && item->name && abs_path_climbs(item->name);
}

void abs_pipeline_tidy(const abs_pipeline *pipeline, const abs_item *item)
{
    char *workshop = has_workshops(pipeline) && !leaves_folder(pipeline, item)
                         ? workshop_of(pipeline, item)
                         : NULL;
    if (workshop)
        abs_remove_folder(workshop);
    free(workshop);
}

abs_status abs_workshop_open(const abs_pipeline *pipeline, const abs_item *item)
{
    abs_context *context = pipeline->context;
    if (!has_workshops(pipeline))
        return ABS_OK;
    if (leaves_folder(pipeline, item))
        return abs_fail(context, "the name '%s' could lead out of the output folder", item->name);
    char *workshop = context->workshop = workshop_of(pipeline, item);
    if (!workshop)
        return abs_out_of_memory(context);
    abs_remove_folder(workshop);
    if (abs_make_folders(workshop))
        return ABS_OK;
    const int length = (int)(abs_base_name(workshop) - workshop);
    return abs_fail(context, "cannot write into '%.*s': %s", length ? length : 1,
                    length ? workshop : ".", strerror(errno));
}

void abs_workshop_close(abs_context *context)
{
    if (context->workshop)
        rmdir(context->workshop);
    free(context->workshop);
    context->workshop = NULL;
}
