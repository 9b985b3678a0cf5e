/* Which of the files in a folder or an archive are inputs, and whose. */
#ifndef CLI_CHOICE_H
#define CLI_CHOICE_H

#include "cli.h"

/* How much of a file's start decides. */
enum { HEAD_SIZE = 1 << 14 };

typedef enum {
    FILE_MODEL,
    FILE_ARCHIVE,
    FILE_UNKNOWN, /* its name says nothing */
    FILE_IGNORED,
    FILE_FAILED,
} file_kind;

typedef struct {
    file_kind kind;
    int error;         /* an errno that belongs to the cause, or 0 */
    const char *cause; /* static, for the last two kinds */
} choice;

/* `name` is the path within the folder or the archive. */
bool is_hidden(const char *name);
choice choose_by_name(const command *run, const char *name);
choice choose_by_content(const command *run, const void *head, size_t size);

/* Inputs that would share an output are in one shard, where the clash is found. */
bool is_in_shard(const command *run, const char *name);

#endif
