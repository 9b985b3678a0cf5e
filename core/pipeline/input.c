/* The bytes of an input: mapped from a file, read from a pipe or an archive, or unpacked. */
#include "pipeline/internal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

const unsigned char *abs_input_data(const abs_input *input)
{
    return input->data ? input->data : (const unsigned char *)"";
}

size_t abs_input_size(const abs_input *input)
{
    return input->size;
}

const char *abs_input_path(const abs_input *input)
{
    return input->bytes == BYTES_MAPPED ? input->origin : NULL;
}

const char *abs_input_origin(const abs_input *input)
{
    return input->origin;
}

void abs_input_reset(abs_input *content)
{
    if (content->bytes == BYTES_MAPPED)
        munmap(content->data, content->size);
    else if (content->bytes == BYTES_OWNED)
        free(content->data);
    *content = (abs_input){.origin = content->origin, .archive_length = content->archive_length};
}

void abs_input_close(abs_input *input)
{
    if (!input)
        return;
    abs_input_reset(input);
    free(input->origin);
    free(input);
}

abs_status abs_append_bytes(abs_context *context, abs_input *input, const void *data, size_t size)
{
    if (size == 0)
        return ABS_OK;
    if (size > context->max_input_size - input->size)
        return abs_too_large(context);
    if (size > input->capacity - input->size) {
        const size_t needed = input->size + size;
        const size_t capacity = needed < SIZE_MAX / 2 ? needed + needed / 2 : 0;
        unsigned char *grown = capacity ? realloc(input->data, capacity) : NULL;
        if (!grown)
            return abs_out_of_memory(context);
        input->data = grown;
        input->capacity = capacity;
    }
    memcpy(input->data + input->size, data, size);
    input->size += size;
    return ABS_OK;
}

abs_status abs_input_append(abs_job *job, abs_input *content, const void *data, size_t size)
{
    return abs_append_bytes(job->context, content, data, size);
}

static abs_status read_stream(abs_context *context, int file, abs_input *input)
{
    for (;;) {
        char block[1 << 16];
        const ssize_t size = read(file, block, sizeof block);
        if (size == 0)
            return ABS_OK;
        if (size < 0 && errno != EINTR)
            return abs_fail(context, "cannot read: %s", strerror(errno));
        if (size > 0 && abs_append_bytes(context, input, block, (size_t)size) != ABS_OK)
            return ABS_FAILED;
    }
}

/* `path` is NULL for standard input. */
static abs_status load(abs_context *context, int file, const char *path, abs_input *input)
{
    struct stat status;
    if (fstat(file, &status) != 0)
        return abs_fail(context, "cannot read: %s", strerror(errno));
    if (S_ISDIR(status.st_mode))
        return abs_fail(context, "is a folder, not one model");
    if (!S_ISREG(status.st_mode))
        return read_stream(context, file, input);
    if ((uint64_t)status.st_size > context->max_input_size)
        return abs_too_large(context);
    if (context->inputs && !abs_file_set_add(context->inputs, &status))
        return abs_out_of_memory(context);

    input->origin = path ? realpath(path, NULL) : NULL;
    void *data = path ? mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, file, 0) : NULL;
    if (!data || data == MAP_FAILED)
        return read_stream(context, file, input);
    input->data = data;
    input->size = (size_t)status.st_size;
    input->bytes = BYTES_MAPPED;
    return ABS_OK;
}

static abs_status load_path(abs_context *context, const char *path, abs_input *input)
{
    if (strcmp(path, "-") == 0)
        return load(context, STDIN_FILENO, NULL, input);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return abs_fail(context, "cannot open: %s", strerror(errno));
    const abs_status status = load(context, file, path, input);
    close(file);
    return status;
}

static abs_status load_item(abs_context *context, const abs_item *item, abs_input *input)
{
    if (item->member) {
        input->origin = abs_format("%s/%s", item->path, item->member);
        input->archive_length = strlen(item->path);
        if (!input->origin)
            return abs_out_of_memory(context);
    }
    if (!item->data)
        return item->member ? abs_load_member(context, item->path, item->member, input)
                            : load_path(context, item->path, input);
    input->data = (unsigned char *)item->data;
    input->size = item->size;
    input->bytes = BYTES_BORROWED;
    return item->size > context->max_input_size ? abs_too_large(context) : ABS_OK;
}

const abs_stage *abs_best_probe(abs_context *context, abs_stage_kind kind, const abs_input *input)
{
    const abs_stage *stage = NULL, *best = NULL;
    int best_score = ABS_PROBE_NO;
    for (size_t i = 0; (stage = abs_stage_at(context, i)); i++) {
        const int score = stage->kind == kind && stage->probe ? stage->probe(input) : ABS_PROBE_NO;
        if (score > best_score) {
            best = stage;
            best_score = score;
        }
    }
    return best;
}

const abs_stage *abs_stage_for_content(abs_context *context, const void *head, size_t size)
{
    const abs_input input = {.data = (unsigned char *)head, .size = size};
    const abs_stage *reader = abs_best_probe(context, ABS_READER, &input);
    return reader && reader->probe(&input) >= ABS_PROBE_YES ? reader : NULL;
}

const abs_stage *abs_input_recognise(abs_job *job, const abs_input *content)
{
    const abs_stage *unpacker = abs_best_probe(job->context, ABS_UNPACKER, content);
    return unpacker ? unpacker : abs_best_probe(job->context, ABS_READER, content);
}

static abs_status unpack_once(abs_context *context, const abs_stage *unpacker, abs_input *input)
{
    abs_job job;
    abs_input content = {.origin = input->origin, .archive_length = input->archive_length};
    abs_status status = abs_job_begin(&job, context, unpacker, NULL);
    if (status == ABS_OK)
        status = abs_job_end(&job, unpacker->unpack(&job, input, &content));
    abs_input_reset(input);
    *input = content;
    return status;
}

static abs_status unpack(abs_context *context, abs_input *input)
{
    for (int depth = 0;; depth++) {
        const abs_stage *unpacker = abs_best_probe(context, ABS_UNPACKER, input);
        if (!unpacker)
            return input->size ? ABS_OK : abs_fail(context, "is empty");
        if (depth == ABS_MAX_PACKING_DEPTH)
            return abs_fail(context, "is compressed more than %d times over", depth);
        if (unpack_once(context, unpacker, input) != ABS_OK)
            return ABS_FAILED;
    }
}

abs_status abs_input_open(abs_context *context, const abs_item *item, abs_input **input)
{
    *input = calloc(1, sizeof **input);
    if (!*input)
        return abs_out_of_memory(context);
    if (load_item(context, item, *input) == ABS_OK && unpack(context, *input) == ABS_OK)
        return ABS_OK;
    abs_input_close(*input);
    *input = NULL;
    return ABS_FAILED;
}
