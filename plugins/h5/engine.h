/* What the plugin's front asks of its engine, which links HDF5. */
#ifndef H5_ENGINE_H
#define H5_ENGINE_H

#include "store.h"

typedef struct {
    abs_status (*read)(abs_job *job, const abs_input *input, abs_model *model);

    /* The library's store for a new file; NULL without memory. */
    store *(*create)(abs_job *job, const char *path);
} h5_engine;

#endif
