/* Outputs that appear whole or not at all. */
#include "pipeline/internal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_standard_output(const abs_output *output)
{
    return strcmp(output->name, "-") == 0;
}

const char *abs_output_title(const abs_output *output)
{
    return is_standard_output(output) ? "to standard output" : output->name;
}

static abs_status cannot_write(abs_context *context, const abs_output *output, int cause)
{
    return abs_fail(context, "cannot write %s: %s", abs_output_title(output),
                    strerror(cause ? cause : EIO));
}

abs_status abs_output_init(abs_context *context, abs_output *output, const char *path,
                           existing_file existing)
{
    struct stat status, entry;
    *output = (abs_output){.name = strdup(path), .existing = existing};
    if (!output->name)
        return abs_out_of_memory(context);
    if (is_standard_output(output))
        return ABS_OK;
    const bool exists = stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode))
        return abs_fail(context, "cannot write %s: it is a folder; use -d", path);
    const bool is_taken = lstat(path, &entry) == 0;
    if (is_taken && existing == EXISTING_REFUSED)
        return abs_fail(
            context, "%s exists; replace it with --force, keep it with --resume, or use -O or -d",
            path);
    if (exists && !S_ISREG(status.st_mode))
        return ABS_OK; /* renaming a file over a device would destroy the device */

    output->target =
        exists && is_taken && S_ISLNK(entry.st_mode) ? realpath(path, NULL) : strdup(path);
    /* Made now, so that a place that cannot be written is known before the work is done. */
    output->temporary = output->target ? abs_temporary_create(context, output->target) : NULL;
    return output->temporary ? ABS_OK : cannot_write(context, output, errno);
}

static FILE *open_device(const abs_output *output)
{
    return is_standard_output(output) ? stdout : fopen(output->name, "wbe");
}

FILE *abs_output_stream(abs_job *job, abs_output *output)
{
    /* The file is empty. If it were truncated, ext4 would start to write it out on closing. */
    if (!output->stream)
        output->stream = output->temporary ? fopen(output->temporary, "r+be") : open_device(output);
    if (!output->stream)
        abs_job_fail(job, "%s", strerror(errno));
    errno = 0;
    return output->stream;
}

const char *abs_output_path(abs_job *job, abs_output *output)
{
    if (!output->temporary)
        output->temporary = abs_temporary_create(job->context, NULL);
    if (!output->temporary)
        abs_job_fail(job, "cannot create a temporary file: %s; set TMPDIR", strerror(errno));
    return output->temporary;
}

/* Returns 0, or the errno of the first write that failed. */
static int close_stream(FILE *stream)
{
    int cause = ferror(stream) ? (errno ? errno : EIO) : 0;
    if ((stream == stdout ? fflush(stream) : fclose(stream)) != 0 && !cause)
        cause = errno;
    return cause;
}

abs_status abs_output_discard(abs_context *context, abs_output *output)
{
    if (output->stream)
        close_stream(output->stream);
    output->stream = NULL;
    return !output->temporary || truncate(output->temporary, 0) == 0
               ? ABS_OK
               : cannot_write(context, output, errno);
}

abs_status abs_output_finish(abs_context *context, abs_output *output)
{
    const int cause = output->stream ? close_stream(output->stream) : 0;
    output->stream = NULL;
    return cause ? cannot_write(context, output, cause) : ABS_OK;
}

static int copy_to_device(const abs_output *output)
{
    FILE *from = fopen(output->temporary, "rbe"), *to = from ? open_device(output) : NULL;
    int cause = to ? 0 : errno;
    if (to) {
        char block[1 << 16];
        size_t size = 0;
        while ((size = fread(block, 1, sizeof block, from)) > 0 && fwrite(block, size, 1, to) == 1)
            continue;
        cause = close_stream(to);
        cause = !cause && ferror(from) ? EIO : cause;
    }
    if (from)
        fclose(from);
    return cause;
}

static int move_into_place(abs_context *context, abs_output *output)
{
    /* Unlike rename(), link() fails if the name has been taken meanwhile. Not every file system
     * has it. */
    const bool exclusive = output->existing != EXISTING_REPLACED;
    if (exclusive && link(output->temporary, output->target) == 0)
        return 0;
    if (exclusive && errno == EEXIST)
        return output->existing == EXISTING_KEPT ? 0 : EEXIST;
    struct stat replaced;
    if (stat(output->target, &replaced) == 0)
        chmod(output->temporary, replaced.st_mode & 0777);
    if (rename(output->temporary, output->target) != 0)
        return errno;
    abs_temporary_forget(context, output->temporary);
    output->temporary = NULL;
    return 0;
}

abs_status abs_output_commit(abs_context *context, abs_output *output)
{
    if (!output->temporary)
        return ABS_OK;
    const int cause = output->target ? move_into_place(context, output) : copy_to_device(output);
    return cause ? cannot_write(context, output, cause) : ABS_OK;
}

void abs_output_release(abs_context *context, abs_output *output)
{
    if (output->stream)
        close_stream(output->stream);
    if (output->temporary)
        abs_temporary_remove(context, output->temporary);
    free(output->name);
    free(output->target);
    *output = (abs_output){0};
}
