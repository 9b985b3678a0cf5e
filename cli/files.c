#include "files.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool is_among(const char *path, const words *paths)
{
    struct stat file, other;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return false;
    for (uint32_t i = 0; i < paths->count; i++)
        if (stat(paths->items[i], &other) == 0 && is_same_file(&file, &other))
            return true;
    return false;
}

void make_parents(const char *path)
{
    char folder[PATH_MAX];
    for (const char *slash = path; (slash = strchr(slash, '/')); slash++) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        mkdir(folder, 0777);
    }
}

size_t write_fully(int file, const void *data, size_t size)
{
    size_t written = 0;
    for (ssize_t step = 0; written < size; written += (size_t)step)
        if ((step = write(file, (const char *)data + written, size - written)) < 0)
            break;
    return written;
}

typedef struct {
    char target[PATH_MAX], draft[PATH_MAX + 32];
} place;

static void find_place(place *at, const char *path)
{
    if (!realpath(path, at->target))
        snprintf(at->target, sizeof at->target, "%s", path);
    const char *name = strrchr(at->target, '/') ? strrchr(at->target, '/') + 1 : at->target;
    snprintf(at->draft, sizeof at->draft, "%.*s.absconv-%016llx.tmp", (int)(name - at->target),
             at->target, (unsigned long long)abs_text_hash(name, strlen(name)));
}

void remove_draft(const char *path)
{
    place at;
    find_place(&at, path);
    unlink(at.draft);
}

static bool cannot_write(const char *path)
{
    return complain("cannot write %s: %s", strcmp(path, "-") == 0 ? "to standard output" : path,
                    strerror(errno ? errno : EIO));
}

static bool fill(FILE *file, const char *path, content_function *write, void *user)
{
    if (!file)
        return cannot_write(path);
    errno = 0;
    const bool made = write(file, user), failed = ferror(file);
    const bool closed = (file == stdout ? fflush(file) : fclose(file)) == 0;
    return made && ((closed && !failed) || cannot_write(path));
}

bool replace_file(const char *path, content_function *write, void *user)
{
    struct stat file;
    if (strcmp(path, "-") == 0)
        return fill(stdout, path, write, user);
    const bool exists = stat(path, &file) == 0;
    if (exists && !S_ISREG(file.st_mode))
        return fill(fopen(path, "we"), path, write, user);
    place at;
    make_parents(path);
    find_place(&at, path);
    unlink(at.draft);
    const bool written = fill(fopen(at.draft, "wxe"), path, write, user);
    if (written && exists)
        chmod(at.draft, file.st_mode & 0777);
    if (written && (rename(at.draft, at.target) == 0 || cannot_write(path)))
        return true;
    unlink(at.draft);
    return false;
}
