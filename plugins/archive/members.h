/* The members of an archive, one after another. */
#ifndef ARCHIVE_MEMBERS_H
#define ARCHIVE_MEMBERS_H

#include <abs/plugin.h>

abs_status walk_file(abs_job *job, const char *path, const abs_visitor *visitor);
abs_status walk_input(abs_job *job, const abs_input *input, const abs_visitor *visitor);

#endif
