/* The targets whose input is a file. Its size picks what is done with the model. */
#include "../fuzz.h"

#include <stdio.h>
#include <string.h>

static void read_as(const char *spec, const uint8_t *data, size_t size)
{
    fuzz_read(spec, fuzz_save("input", data, size), size);
}

/* Saves what follows a form feed as a file of its own, and returns the size of the rest. */
static size_t split_off(const char *name, const uint8_t *data, size_t size)
{
    const uint8_t *feed = memchr(data, '\f', size);
    const size_t own = feed ? (size_t)(feed - data) : size, skipped = own + (feed != NULL);
    fuzz_save(name, data + skipped, size - skipped);
    return own;
}

/* A file that mentions the value of one of these options is read with it. It is not meshed,
 * since the instrumented mesher takes minutes over splines that it otherwise does in a second. */
static void read_step(const char *reader, const uint8_t *data, size_t size)
{
    static const char *const options[] = {"encoding=CP1251", "encoding=SHIFT_JIS", "encoding=UTF-8",
                                          "encoding=UTF-7",  "heal=sew",           "parts=solid",
                                          "hidden=drop"};
    const char *option = "";
    for (size_t i = 0; i < ABS_COUNT_OF(options); i++) {
        const char *value = strchr(options[i], '=') + 1;
        if (memmem(data, size, value, strlen(value)))
            option = options[i];
    }
    char spec[64];
    snprintf(spec, sizeof spec, "%s:%s", reader, option);
    fuzz_read(spec, fuzz_save("input", data, size), size % 2 ? FUZZ_MEASURE : FUZZ_STORE);
}

FUZZ_TARGET(step)
{
    read_step("step/step", data, split_off("a.stp", data, size));
}

FUZZ_TARGET(occt)
{
    read_step("occt/step", data, size);
}

FUZZ_TARGET(iges)
{
    read_as("iges", data, size);
}

FUZZ_TARGET(ply)
{
    read_as("ply", data, size);
}

FUZZ_TARGET(obj)
{
    read_as("obj", data, split_off("a.mtl", data, size));
}

FUZZ_TARGET(stl)
{
    read_as("stl", data, size);
}

FUZZ_TARGET(lathe)
{
    read_as("lathe", data, size);
}

FUZZ_TARGET(seq)
{
    read_as(size % 2 ? "seq:build=no" : "seq", data, size);
}

FUZZ_TARGET(metrics)
{
    read_as("metrics", data, size);
}

/* The unpackers, and the probes of all formats. */
FUZZ_TARGET(unpack)
{
    read_as(NULL, data, size);
}
