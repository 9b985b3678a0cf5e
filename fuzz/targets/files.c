/* The targets whose input is a file. Its size picks what is done with the model. */
#include "../fuzz.h"

#include <stdio.h>
#include <string.h>

static void read_as(const char *spec, const uint8_t *data, size_t size)
{
    fuzz_read(spec, fuzz_save("input", data, size), size);
}

/* A file that mentions one of these encodings is read in it. */
FUZZ_TARGET(step)
{
    static const char *const encodings[] = {"CP1251", "SHIFT_JIS", "UTF-8", "UTF-7"};
    char spec[64] = "step";
    for (size_t i = 0; i < ABS_COUNT_OF(encodings); i++)
        if (memmem(data, size, encodings[i], strlen(encodings[i])))
            snprintf(spec, sizeof spec, "step:encoding=%s", encodings[i]);
    read_as(spec, data, size);
}

FUZZ_TARGET(iges)
{
    read_as("iges", data, size);
}

FUZZ_TARGET(ply)
{
    read_as("ply", data, size);
}

/* What follows a form feed is the material library a.mtl. */
FUZZ_TARGET(obj)
{
    const uint8_t *feed = memchr(data, '\f', size);
    const size_t own = feed ? (size_t)(feed - data) : size, skipped = own + (feed != NULL);
    fuzz_save("a.mtl", data + skipped, size - skipped);
    read_as("obj", data, own);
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
