/* Where one writer's output goes: to one file, or to a file for each part. */
#include "pipeline/internal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static abs_status check_unprotected(abs_context *context, const destination *to, const char *path)
{
    struct stat status;
    if (!path || strcmp(path, "-") == 0 || stat(path, &status) != 0)
        return ABS_OK;
    if (to->inputs && abs_file_set_has(to->inputs, &status))
        return abs_fail(context, "%s is an input; name another output with -O or -d", path);
    if (to->outputs && abs_file_set_has(to->outputs, &status))
        return abs_fail(context, "%s was just written for another input; use -O", path);
    return ABS_OK;
}

static abs_status add_file(abs_context *context, destination *to, const char *path)
{
    abs_output *file = path ? ABS_GROW(to->files, 1) : NULL;
    if (!file)
        return abs_out_of_memory(context);
    const abs_status status = check_unprotected(context, to, path);
    return status == ABS_OK ? abs_output_init(context, file, path, to->existing) : status;
}

abs_status abs_cannot_print_parts(abs_context *context)
{
    return abs_misuse(context, "split=yes writes files, and cannot write to standard output");
}

abs_status abs_destination_open(abs_context *context, destination *to)
{
    if (!to->path)
        return abs_out_of_memory(context);
    if (!to->writer->split)
        return add_file(context, to, to->path);
    return strcmp(to->path, "-") != 0 ? ABS_OK : abs_cannot_print_parts(context);
}

abs_status abs_destination_check(abs_context *context, const destination *to)
{
    return to->files.count ? check_unprotected(context, to, to->files.items[0].target) : ABS_OK;
}

char *abs_part_path(const char *path, uint32_t part)
{
    const char *name = abs_base_name(path), *dot = strrchr(name, '.');
    const char *extension = dot && dot > name ? dot : name + strlen(name);
    return abs_format("%.*s_part_%03" PRIu32 "%s", (int)(extension - path), path, part + 1,
                      extension);
}

static abs_status write_last_file(abs_context *context, destination *to, const abs_model *model,
                                  abs_range parts)
{
    abs_output *file = &to->files.items[to->files.count - 1];
    return abs_run_writer(context, to->writer,
                          (write_task){model, to->extensible, parts, file, to->raised});
}

static abs_status write_part(abs_context *context, destination *to, const abs_model *model,
                             uint32_t part)
{
    char *path = abs_part_path(to->path, part);
    const abs_status status = add_file(context, to, path);
    free(path);
    return status == ABS_OK ? write_last_file(context, to, model, (abs_range){part, 1}) : status;
}

abs_status abs_destination_write(abs_context *context, destination *to, const abs_model *model)
{
    if (!to->writer->split)
        return write_last_file(context, to, model, (abs_range){0, model->parts.count});
    abs_status status = ABS_OK;
    for (uint32_t i = 0; status == ABS_OK && i < model->parts.count; i++)
        if (!(to->needs & ~abs_part_layers(model->parts.items[i])))
            status = write_part(context, to, model, i);
    return status;
}

abs_status abs_destination_commit(abs_context *context, destination *to)
{
    abs_status status = ABS_OK;
    /* Backwards, so that the first part's file proves the others to a resumed run. */
    for (uint32_t i = to->files.count; status == ABS_OK && i > 0; i--)
        status = abs_output_commit(context, &to->files.items[i - 1]);
    return status;
}

void abs_destination_release(abs_context *context, destination *to)
{
    for (uint32_t i = 0; i < to->files.count; i++)
        abs_output_release(context, &to->files.items[i]);
    free(to->files.items);
    free(to->path);
}
