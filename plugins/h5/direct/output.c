#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static void fail(const output *out, int cause)
{
    store_fail(out->store, "%s", strerror(cause));
}

/* The bytes that a call to the system has moved. None at all is a failure too. */
static size_t progress(const output *out, ssize_t result)
{
    if (result == 0 || (result < 0 && errno != EINTR))
        fail(out, result == 0 ? EIO : errno);
    return result > 0 ? (size_t)result : 0;
}

static void write_at(const output *out, uint64_t address, const uint8_t *bytes, size_t size)
{
    for (size_t done = 0; done < size && !out->store->failed;)
        done += progress(
            out, pwrite(out->descriptor, bytes + done, size - done, (off_t)(address + done)));
}

void output_open(output *out, store *s, const char *path, uint8_t *buffer)
{
    *out = (output){.store = s, .descriptor = open(path, O_RDWR | O_CLOEXEC), .buffer = buffer};
    if (out->descriptor < 0)
        fail(out, errno);
}

void output_close(output *out)
{
    output_flush(out);
    if (out->descriptor >= 0 && close(out->descriptor) != 0)
        fail(out, errno);
}

void output_flush(output *out)
{
    write_at(out, out->written, out->buffer, out->used);
    out->written += out->used;
    out->used = 0;
}

uint64_t output_append(output *out, const void *bytes, size_t size)
{
    const uint64_t address = output_end(out);
    if (size <= OUTPUT_BUFFER_SIZE / 2) {
        memcpy(output_begin(out, size), bytes, size);
        out->used += size;
    } else {
        output_flush(out);
        write_at(out, address, bytes, size);
        out->written += size;
    }
    return address;
}

uint64_t output_reserve(output *out, size_t size)
{
    const uint64_t address = output_end(out);
    if (size <= OUTPUT_BUFFER_SIZE) {
        memset(output_begin(out, size), 0, size);
        out->used += size;
    } else {
        output_flush(out);
        out->written += size;
    }
    return address;
}

void output_overwrite(output *out, uint64_t address, const void *bytes, size_t size)
{
    if (address >= out->written)
        memcpy(out->buffer + (address - out->written), bytes, size);
    else
        write_at(out, address, bytes, size);
}

bool output_read(output *out, uint64_t address, void *bytes, size_t size)
{
    if (address >= out->written)
        memcpy(bytes, out->buffer + (address - out->written), size);
    for (size_t done = 0; address < out->written && done < size && !out->store->failed;)
        done += progress(out, pread(out->descriptor, (uint8_t *)bytes + done, size - done,
                                    (off_t)(address + done)));
    return !out->store->failed;
}
