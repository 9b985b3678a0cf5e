/* What the plugin's small front asks of its engine, which links libarchive. */
#ifndef NPZ_ENGINE_H
#define NPZ_ENGINE_H

#include <abs/plugin.h>

typedef struct {
    abs_status (*write)(abs_job *job, const abs_model *model, unsigned layer, abs_output *output);
} npz_engine;

#endif
