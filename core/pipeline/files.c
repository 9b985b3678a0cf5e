/* Small services of the file system. */
#include "pipeline/internal.h"

#include <dirent.h>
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

static bool is_in_workshop(const abs_context *context, const char *path)
{
    return context->workshop && strncmp(path, context->workshop, strlen(context->workshop)) == 0;
}

static char *temporary_name(const abs_context *context, const char *neighbour)
{
    const char *folder = neighbour ? neighbour : getenv("TMPDIR");
    folder = folder && (*folder || neighbour) ? folder : "/tmp";
    if (context->workshop && (!neighbour || abs_share_folder(neighbour, context->workshop))) {
        folder = context->workshop;
        neighbour = NULL;
    }
    const size_t length = neighbour ? (size_t)(abs_base_name(folder) - folder) : strlen(folder);
    /* With the time, as processes on two machines may have one id and one folder. */
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return abs_format("%.*s%s.absconv-%ld-%lx.tmp", (int)length, folder, neighbour ? "" : "/",
                      (long)getpid(), (unsigned long)now.tv_nsec);
}

char *abs_temporary_create(abs_context *context, const char *neighbour)
{
    /* Not mkstemp(): a file that becomes an output must get its mode from the umask. */
    const mode_t mode = neighbour ? 0666 : 0600;
    for (unsigned attempt = 0; attempt < 100000; attempt++) {
        char *path = temporary_name(context, neighbour);
        const int file = path ? open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode) : -1;
        if (file >= 0) {
            if (context->watch && !is_in_workshop(context, path))
                context->watch(context->watch_user, path, true);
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
    if (context->watch && !is_in_workshop(context, path))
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
    if (mkdir(path, 0777) == 0 || errno == EEXIST)
        return true;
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

void abs_remove_folder(const char *path)
{
    if (rmdir(path) == 0 || (errno != ENOTEMPTY && errno != EEXIST))
        return;
    DIR *listing = opendir(path);
    for (const struct dirent *entry = NULL; listing && (entry = readdir(listing));)
        unlinkat(dirfd(listing), entry->d_name, 0);
    if (listing)
        closedir(listing);
    rmdir(path);
}
