/* What the plugin's small front asks of its engine, which links HDF5. */
#ifndef H5_ENGINE_H
#define H5_ENGINE_H

#include <abs/plugin.h>

typedef struct {
    abs_status (*read)(abs_job *job, const abs_input *input, abs_model *model);
    abs_status (*write)(abs_job *job, const abs_model *model, abs_output *output);
} h5_engine;

#endif
