/* Where a pipeline's outputs go. While those that are named after their input are being made, an
 * empty, locked marker lies beside them, and the names of all temporary files start with its name.
 * So a later run need search a folder only if it finds that marker. A folder for those files would
 * be simpler, but removing one takes some file systems milliseconds. */
#include <abs/text.h>

#include "pipeline/internal.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum { MAX_MARKER_ATTEMPTS = 100 };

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

static size_t extension_length(const stage_request *writer)
{
    return strcspn(writer->stage->extensions, "|");
}

/* Whether they would make the same file. */
static bool are_alike(const stage_request *a, const stage_request *b)
{
    return abs_are_namesakes(a->stage, b->stage) && extension_length(a) == extension_length(b) &&
           strncmp(a->stage->extensions, b->stage->extensions, extension_length(a)) == 0;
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
        if (are_alike(&writers[k], writer))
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

static bool has_markers(const abs_pipeline *pipeline)
{
    return !pipeline->file && abs_pipeline_writes(pipeline, NULL);
}

/* Named after the outputs, so that runs which write other formats of one input stay apart. */
static char *marker_of(const abs_pipeline *pipeline, const abs_item *item)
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
    char *path = abs_format("%.*s.absconv-%016" PRIx64, (int)(name - stem), stem, hash);
    free(stem);
    return path;
}

static bool leaves_folder(const abs_pipeline *pipeline, const abs_item *item)
{
    return pipeline->folder && item->name && abs_path_climbs(item->name);
}

/* The folder of a path, from malloc(). */
static char *folder_of(const char *path)
{
    const size_t length = (size_t)(abs_base_name(path) - path);
    return length ? strndup(path, length) : strdup(".");
}

static void remove_temporaries_of(const char *marker)
{
    const char *name = abs_base_name(marker);
    char *folder = folder_of(marker);
    DIR *listing = folder ? opendir(folder) : NULL;
    free(folder);
    if (!listing)
        return;
    for (const struct dirent *entry = NULL; (entry = readdir(listing));)
        if (strncmp(entry->d_name, name, strlen(name)) == 0 && entry->d_name[strlen(name)] == '-')
            unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
}

/* False if another run has the marker, or has removed it meanwhile. Some file systems have no
 * locks. */
static bool lock_marker(int file, const char *marker, int flags)
{
    struct stat opened, named;
    if (flock(file, LOCK_EX | flags) != 0 && (errno == EWOULDBLOCK || errno == EINTR))
        return false;
    return fstat(file, &opened) == 0 && lstat(marker, &named) == 0 && opened.st_ino == named.st_ino;
}

/* The marker goes last, in case this is killed too. */
static void sweep(const char *marker, int flags)
{
    const int file = open(marker, O_WRONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (file < 0 ? errno != ENOENT : lock_marker(file, marker, flags)) {
        remove_temporaries_of(marker);
        unlink(marker);
    }
    if (file >= 0)
        close(file);
}

void abs_pipeline_tidy(const abs_pipeline *pipeline, const abs_item *item)
{
    char *marker =
        has_markers(pipeline) && !leaves_folder(pipeline, item) ? marker_of(pipeline, item) : NULL;
    if (marker)
        sweep(marker, LOCK_NB);
    free(marker);
}

/* Waits for another run that is at the same outputs. Returns the locked file, or -1 with errno. */
static int take_marker(abs_context *context, const char *marker)
{
    for (int attempt = 0; attempt < MAX_MARKER_ATTEMPTS; attempt++) {
        sweep(marker, 0);
        const int file = abs_temporary_open(context, marker, 0666);
        if (file < 0 ? errno != EEXIST : lock_marker(file, marker, 0))
            return file;
        if (file >= 0)
            close(file);
    }
    errno = EEXIST;
    return -1;
}

static abs_status create_marker(abs_context *context, const char *marker, const char *folder)
{
    context->marker_file = take_marker(context, marker);
    if (context->marker_file < 0 && errno == ENOENT && abs_make_folders(folder))
        context->marker_file = take_marker(context, marker);
    return context->marker_file >= 0
               ? ABS_OK
               : abs_fail(context, "cannot write into '%s': %s", folder, strerror(errno));
}

abs_status abs_marker_set(const abs_pipeline *pipeline, const abs_item *item)
{
    abs_context *context = pipeline->context;
    if (!has_markers(pipeline))
        return ABS_OK;
    if (leaves_folder(pipeline, item))
        return abs_fail(context, "the name '%s' could lead out of the output folder", item->name);
    char *marker = marker_of(pipeline, item), *folder = marker ? folder_of(marker) : NULL;
    const abs_status status =
        folder ? create_marker(context, marker, folder) : abs_out_of_memory(context);
    free(folder);
    if (status == ABS_OK)
        context->marker = marker;
    else
        free(marker);
    return status;
}

void abs_marker_remove(abs_context *context)
{
    if (!context->marker)
        return;
    abs_temporary_remove(context, context->marker);
    close(context->marker_file);
    context->marker = NULL;
}
