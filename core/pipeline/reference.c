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

/* A name is tried whole, then by ever shorter tails: "C:\jobs\parts\a.stp", ..., "a.stp". */
static const char *next_tail(const char *tail)
{
    const bool climbs = tail[0] == '.' && tail[1] == '.' && tail[2] && strchr("/\\", tail[2]);
    const char *separator = strpbrk(tail, "/\\");
    return separator && !climbs ? separator + 1 : NULL;
}

static char *locate_file(const char *origin, const char *name)
{
    char *folder = strndup(origin, (size_t)(abs_base_name(origin) - origin) - 1), *path = NULL;
    for (const char *tail = name; folder && tail; tail = next_tail(tail)) {
        path = follow(folder, tail);
        if (path && lies_below(path, folder))
            break;
        free(path);
        path = NULL;
    }
    free(folder);
    return path;
}

typedef struct {
    const char *folder, *name;
    size_t folder_length; /* with its slash */
} wanted_member;

static int rank_member(const void *user, const char *member)
{
    const wanted_member *wanted = user;
    if (strncmp(member, wanted->folder, wanted->folder_length) != 0)
        return -1;
    member += wanted->folder_length;
    int rank = 0;
    for (const char *tail = wanted->name; tail; tail = next_tail(tail), rank += 2)
        if (strcasecmp(member, tail) == 0)
            return rank + (strcmp(member, tail) != 0);
    return -1;
}

static abs_status locate_member(abs_context *context, const char *archive, const char *referrer,
                                const char *name, char **member)
{
    char relative[MESSAGE_SIZE];
    snprintf(relative, sizeof relative, "%s", name);
    abs_make_relative(relative);
    const wanted_member wanted = {referrer, relative, (size_t)(abs_base_name(referrer) - referrer)};
    return abs_find_member(context, archive, rank_member, &wanted, member);
}

/* Leaves `*path` or `*member` NULL if there is no such file. */
static abs_status locate(abs_context *context, const abs_input *input, const char *name,
                         char **path, char **member)
{
    const size_t length = input->archive_length;
    if (strlen(name) >= MESSAGE_SIZE)
        return ABS_OK;
    *path = length ? strndup(input->origin, length) : locate_file(input->origin, name);
    return length && *path ? locate_member(context, *path, input->origin + length + 1, name, member)
                           : ABS_OK;
}

abs_status abs_input_open_relative(abs_job *job, const abs_input *input, const char *name,
                                   abs_input **opened)
{
    char *path = NULL, *member = NULL;
    *opened = NULL;
    if (!input->origin)
        return abs_job_fail(job, "refers to the file '%s', which a piped input cannot do", name);
    abs_status status = locate(job->context, input, name, &path, &member);
    const abs_item item = {.path = path, .member = member};
    if (status == ABS_OK && !(input->archive_length ? member : path))
        status =
            abs_job_fail(job, "refers to the file '%s', which is not beside or below it", name);
    else if (status != ABS_OK || abs_input_open(job->context, &item, opened) != ABS_OK)
        status = abs_blame(job->context, name);
    free(path);
    free(member);
    return status;
}
