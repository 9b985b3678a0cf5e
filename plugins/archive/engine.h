/* What the plugin's small front asks of its engine, which links libarchive. */
#ifndef ARCHIVE_ENGINE_H
#define ARCHIVE_ENGINE_H

#include <abs/plugin.h>

typedef struct {
    abs_status (*unpack)(abs_job *job, const abs_input *input, abs_input *content);
    abs_status (*walk)(abs_job *job, const char *path, const abs_visitor *visitor);
} archive_engine;

#endif
