/* Opening the files that an input refers to, without letting it reach any others. */
#include "pipeline/internal.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The entry of `folder` with this name, else the first with this name in another letter case. */
static char *find_entry(const char *folder, const char *name)
{
    struct stat status;
    char *path = abs_format("%s/%s", folder, name);
    if (!path || lstat(path, &status) == 0)
        return path;
    char *spelt = path + strlen(folder) + 1;
    bool found = false;
    DIR *listing = opendir(folder);
    for (const struct dirent *entry = NULL; listing && (entry = readdir(listing));)
        if (strcasecmp(entry->d_name, name) == 0 && (!found || strcmp(entry->d_name, spelt) < 0)) {
            memcpy(spelt, entry->d_name, strlen(name));
            found = true;
        }
    if (listing)
        closedir(listing);
    if (found)
        return path;
    free(path);
    return NULL;
}

/* Follows the components of `name` from `folder`. The result has its links resolved. */
static char *follow(const char *folder, const char *name)
{
    char *components = strdup(name), *rest = NULL, *path = strdup(folder);
    for (char *step = components ? strtok_r(components, "/\\", &rest) : NULL; step && path;
         step = strtok_r(NULL, "/\\", &rest)) {
        char *next = find_entry(path, step);
        free(path);
        path = next;
    }
    char *resolved = components && path ? realpath(path, NULL) : NULL;
    free(components);
    free(path);
    return resolved;
}

static bool lies_below(const char *path, const char *folder)
{
    struct stat status;
    const size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && path[length] == '/' && stat(path, &status) == 0 &&
           S_ISREG(status.st_mode);
}

/* Tries the whole name, then ever shorter tails of it: "C:\jobs\parts\a.stp", ..., "a.stp". */
static char *locate(const char *folder, const char *name)
{
    for (const char *tail = name; tail;) {
        char *path = follow(folder, tail);
        if (path && lies_below(path, folder))
            return path;
        free(path);
        const bool climbs = tail[0] == '.' && tail[1] == '.' && tail[2] && strchr("/\\", tail[2]);
        const char *separator = strpbrk(tail, "/\\");
        tail = separator && !climbs ? separator + 1 : NULL;
    }
    return NULL;
}

abs_status abs_input_open_relative(abs_job *job, const abs_input *input, const char *name,
                                   abs_input **opened)
{
    const char *origin = abs_input_origin(input);
    *opened = NULL;
    if (!origin)
        return abs_job_fail(job, "refers to the file '%s', which a piped input cannot do", name);
    char *folder = strndup(origin, (size_t)(abs_base_name(origin) - origin) - 1);
    char *path = folder && strlen(name) < MESSAGE_SIZE ? locate(folder, name) : NULL;
    abs_status status = ABS_OK;
    if (!path)
        status =
            abs_job_fail(job, "refers to the file '%s', which is not beside or below it", name);
    else if (abs_input_open(job->context, path, opened) != ABS_OK)
        status = abs_blame(job->context, name);
    free(path);
    free(folder);
    return status;
}
