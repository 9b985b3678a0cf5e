#include "machine.h"

#include <abs/parallel.h>

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { TEXT_SIZE = 4096 };

double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* The start of a file, or "". */
ABS_PRINTF(2, 3) static char *read_text(char text[TEXT_SIZE], const char *path_format, ...)
{
    char path[PATH_MAX];
    va_list arguments;
    va_start(arguments, path_format);
    vsnprintf(path, sizeof path, path_format, arguments);
    va_end(arguments);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t size = file < 0 ? 0 : read(file, text, TEXT_SIZE - 1);
    text[size > 0 ? size : 0] = '\0';
    if (file >= 0)
        close(file);
    return text;
}

/* 0 if the text has no number there. */
static double number_at(char *text, int index)
{
    double number = 0;
    for (int i = 0; i <= index; i++)
        number = strtod(text, &text);
    return number;
}

/* Each gives the limit of one control group, of version 2 or 1; nothing positive if it has none. */
typedef double limit_function(const char *group);

static double memory_limit(const char *group)
{
    char text[TEXT_SIZE];
    if (!*read_text(text, "/sys/fs/cgroup%s/memory.max", group))
        read_text(text, "/sys/fs/cgroup/memory%s/memory.limit_in_bytes", group);
    return number_at(text, 0);
}

static double processor_limit(const char *group)
{
    char text[TEXT_SIZE];
    if (*read_text(text, "/sys/fs/cgroup%s/cpu.max", group))
        return number_at(text, 0) / fmax(number_at(text, 1), 1);
    const double quota =
        number_at(read_text(text, "/sys/fs/cgroup/cpu%s/cpu.cfs_quota_us", group), 0);
    return quota /
           fmax(number_at(read_text(text, "/sys/fs/cgroup/cpu%s/cpu.cfs_period_us", group), 0), 1);
}

/* The least of `most` and the limits of this process's groups and their parents. */
static double least_limit(limit_function *limit_of, const char *controller, double most)
{
    char groups[TEXT_SIZE], *rest = NULL;
    read_text(groups, "/proc/self/cgroup");
    for (char *line = strtok_r(groups, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char *group = strchr(line, '/');
        const char *named = strstr(line, controller);
        if (!group || (strncmp(line, "0::", 3) != 0 && !(named && named < group)))
            continue;
        for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
            *end = '\0';
            const double limit = limit_of(group);
            most = limit > 0 && limit < most ? limit : most;
        }
    }
    return most;
}

unsigned usable_processors(void)
{
    const unsigned allowed = abs_processor_count();
    return allowed > 1 ? (unsigned)ceil(least_limit(processor_limit, "cpu", allowed)) : 1;
}

double usable_memory(void)
{
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return least_limit(memory_limit, "memory", installed);
}

double memory_of(pid_t process)
{
    enum { RESIDENT = 1, BACKED = 2 };
    char text[TEXT_SIZE];
    read_text(text, "/proc/%ld/statm", (long)process);
    return (number_at(text, RESIDENT) - number_at(text, BACKED)) * (double)sysconf(_SC_PAGESIZE);
}

void for_each_process(process_function *take, void *user)
{
    DIR *processes = opendir("/proc");
    for (const struct dirent *entry = NULL; processes && (entry = readdir(processes));) {
        char text[TEXT_SIZE];
        const long process = strtol(entry->d_name, NULL, 10);
        /* "id (name) state parent ..." */
        char *name_end =
            process > 0 ? strrchr(read_text(text, "/proc/%ld/stat", process), ')') : NULL;
        if (name_end && strlen(name_end) > 4)
            take(user, (pid_t)process, (pid_t)strtol(name_end + 4, NULL, 10));
    }
    if (processes)
        closedir(processes);
}
