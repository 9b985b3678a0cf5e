#include "../engine.h"

#include "../file.h"
#include "library.h"

static abs_status read_file(abs_job *job, const abs_input *input, abs_model *model)
{
    store *s = library_begin(job);
    if (!s)
        return ABS_FAILED;
    library_open(s, input);
    read_model(s, model);
    return library_end(s);
}

static store *create_file(abs_job *job, const char *path)
{
    store *s = library_begin(job);
    if (s)
        library_create(s, path);
    return s;
}

ABS_API const h5_engine abs_engine = {read_file, create_file};
