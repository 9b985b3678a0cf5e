#include "../engine.h"

#include "../file.h"
#include "reader.h"

static abs_status read_file(abs_job *job, const abs_input *input, abs_model *model)
{
    store *s = reader_open(job, input);
    if (!s)
        return ABS_FAILED;
    read_model(s, model);
    return reader_close(s);
}

static store *create_file(abs_job *job, const char *path)
{
    store *s = library_begin(job, sizeof(library_store));
    if (s) {
        library_create_types(s);
        library_create(s, path);
    }
    return s;
}

ABS_API const h5_engine abs_engine = {read_file, create_file};
