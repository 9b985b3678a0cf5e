/* What the plugin's small front asks of its engine, which links libarchive. */
#ifndef ZIP_ENGINE_H
#define ZIP_ENGINE_H

#include <abs/plugin.h>

typedef struct {
    abs_status (*unpack)(abs_job *job, const abs_input *input, abs_input *content);
} zip_engine;

#endif
