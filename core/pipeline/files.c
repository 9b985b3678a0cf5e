/* Small services of the file system. */
#include "pipeline/internal.h"

#include <errno.h>
#include <fcntl.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    dev_t device;
    ino_t inode;
} file_identity;

static int compare_files(const void *left, const void *right)
{
    const file_identity *a = left, *b = right;
    if (a->device != b->device)
        return a->device < b->device ? -1 : 1;
    return (a->inode > b->inode) - (a->inode < b->inode);
}

bool abs_file_set_has(const file_set *set, const struct stat *file)
{
    const file_identity identity = {file->st_dev, file->st_ino};
    while (set && !tfind(&identity, &set->tree, compare_files))
        set = set->outer;
    return set != NULL;
}

bool abs_file_set_add(file_set *set, const struct stat *file)
{
    if (abs_file_set_has(set, file))
        return true;
    file_identity *identity = malloc(sizeof *identity);
    if (!identity)
        return false;
    *identity = (file_identity){file->st_dev, file->st_ino};
    if (tsearch(identity, &set->tree, compare_files))
        return true;
    free(identity);
    return false;
}

void abs_file_set_clear(file_set *set)
{
    while (set->tree) {
        file_identity *identity = *(file_identity **)set->tree;
        tdelete(identity, &set->tree, compare_files);
        free(identity);
    }
}

const char *abs_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool abs_share_folder(const char *a, const char *b)
{
    const size_t length = (size_t)(abs_base_name(a) - a);
    return abs_base_name(b) == b + length && strncmp(a, b, length) == 0;
}

static char *temporary_name(const abs_context *context, const char *neighbour)
{
    /* With the time, as processes on two machines may have one id and one folder. */
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    char tail[64];
    snprintf(tail, sizeof tail, "-%ld-%lx.tmp", (long)getpid(), (unsigned long)now.tv_nsec);
    if (context->marker && (!neighbour || abs_share_folder(neighbour, context->marker)))
        return abs_format("%s%s", context->marker, tail);
    if (neighbour)
        return abs_format("%.*s.absconv%s", (int)(abs_base_name(neighbour) - neighbour), neighbour,
                          tail);
    const char *folder = getenv("TMPDIR");
    return abs_format("%s/.absconv%s", folder && *folder ? folder : "/tmp", tail);
}

int abs_temporary_open(abs_context *context, const char *path, mode_t mode)
{
    /* Beforehand, so that there is no moment at which a kill would leave the file unknown. */
    if (context->watch)
        context->watch(context->watch_user, path, true);
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode), cause = errno;
    if (file < 0 && context->watch)
        context->watch(context->watch_user, path, false);
    errno = cause;
    return file;
}

char *abs_temporary_create(abs_context *context, const char *neighbour)
{
    /* Not mkstemp(): a file that becomes an output must get its mode from the umask. */
    for (unsigned attempt = 0; attempt < 100000; attempt++) {
        char *path = temporary_name(context, neighbour);
        const int file = path ? abs_temporary_open(context, path, neighbour ? 0666 : 0600) : -1;
        if (file >= 0) {
            close(file);
            return path;
        }
        const int cause = errno;
        free(path);
        errno = cause;
        if (cause != EEXIST)
            break;
    }
    return NULL;
}

void abs_temporary_forget(abs_context *context, char *path)
{
    if (context->watch)
        context->watch(context->watch_user, path, false);
    free(path);
}

void abs_temporary_remove(abs_context *context, char *path)
{
    unlink(path);
    abs_temporary_forget(context, path);
}

bool abs_make_folders(const char *path)
{
    char *partial = strdup(path);
    if (!partial)
        return false;
    for (char *slash = strchr(partial, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(partial, 0777); /* a failure that matters fails the last one too */
        *slash = '/';
    }
    free(partial);
    return mkdir(path, 0777) == 0 || errno == EEXIST;
}
