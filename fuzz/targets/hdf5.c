/* The decoders of both layouts. Damaged bytes would stop at libhdf5, so the input is a script: a
 * byte that picks a valid file, one that picks the use of the model, and then edits to the file. */
#include "../fuzz.h"
#include "../h5_edit.h"
#include "../models.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { HEADER_SIZE = 2, MAX_EDITS = 12 };

typedef struct {
    void *bytes;
    size_t size;
    abs_strings objects;
} original;

static void write_original(int layout, size_t number, original *file)
{
    char spec[32];
    snprintf(spec, sizeof spec, "h5:version=%d,mesh=%s", layout,
             number < MESHED_MODEL_COUNT ? "yes" : "no");
    abs_model *model = make_model(number);
    REQUIRE(abs_write(fuzz_context(), spec, model, "original.h5") == ABS_OK);
    abs_model_free(model);
    REQUIRE(abs_read(fuzz_context(), "h5", "original.h5", &model) == ABS_OK);
    abs_model_free(model);

    struct stat status;
    FILE *stream = fopen("original.h5", "rbe");
    REQUIRE(stream && fstat(fileno(stream), &status) == 0);
    file->size = (size_t)status.st_size;
    file->bytes = malloc(file->size);
    REQUIRE(file->bytes && fread(file->bytes, file->size, 1, stream) == 1);
    fclose(stream);
    list_objects("original.h5", &file->objects);
}

static void run_script(int layout, const uint8_t *data, size_t size)
{
    static original originals[MODEL_COUNT];
    if (size < HEADER_SIZE || size > HEADER_SIZE + MAX_EDITS * sizeof(edit))
        return;
    original *file = &originals[data[0] % MODEL_COUNT];
    if (!file->bytes)
        write_original(layout, data[0] % MODEL_COUNT, file);
    edit edits[MAX_EDITS];
    memcpy(edits, data + HEADER_SIZE, size - HEADER_SIZE);
    const char *path = fuzz_save("input.h5", file->bytes, file->size);
    apply_edits(path, &file->objects, edits, (size - HEADER_SIZE) / sizeof(edit));
    fuzz_read("h5", path, data[1]);
}

FUZZ_TARGET(layout2)
{
    run_script(2, data, size);
}

FUZZ_TARGET(layout3)
{
    run_script(3, data, size);
}
