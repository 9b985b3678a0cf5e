/* time-step import THREADS FILE  the seconds of reading it without the kernel, by the clock and of
 *                                the processor, and the peak in MiB; nothing if the reader declines
 * time-step index FILE           the seconds of memchr() counting its lines, of indexing it, and of
 *                                indexing it without vector instructions
 *
 * Each time is the least of several rounds, so the start of the program does not count. */
#include "step/index.h"

#include <abs/abs.h>

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { ROUNDS = 3 };

static double now(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double work_so_far(void)
{
    return now(CLOCK_PROCESS_CPUTIME_ID);
}

/* Of the process so far. That of getrusage() would include the parent's. */
static double peak_megabytes(void)
{
    char line[256];
    double peak = NAN;
    FILE *status = fopen("/proc/self/status", "re");
    while (status && fgets(line, sizeof line, status))
        if (strncmp(line, "VmHWM:", 6) == 0)
            peak = (double)strtoul(line + 6, NULL, 10) / 1024;
    if (status)
        fclose(status);
    return peak;
}

static bool time_import(abs_context *context, const char *path)
{
    double elapsed = INFINITY, worked = INFINITY, peak = 0;
    for (int round = 0; round < ROUNDS; round++) {
        abs_model *model = NULL;
        const double start = now(CLOCK_MONOTONIC), before = work_so_far();
        if (abs_read(context, "step/step", path, &model) != ABS_OK)
            return true;
        elapsed = fmin(elapsed, now(CLOCK_MONOTONIC) - start);
        worked = fmin(worked, work_so_far() - before);
        peak = round == 0 ? peak_megabytes() : peak;
        abs_model_free(model);
    }
    return printf("%.9f %.9f %.1f\n", elapsed, worked, peak) > 0;
}

static double time_lines(const char *text, size_t size)
{
    const double start = work_so_far();
    size_t lines = 0;
    for (const char *at = text; (at = memchr(at, '\n', (size_t)(text + size - at))); at++)
        lines++;
    const volatile size_t kept = lines;
    (void)kept;
    return work_so_far() - start;
}

/* NAN if it fails. */
static double time_index(const char *text, size_t size, step_classifier *classify)
{
    step_file file = {.text = text, .size = size};
    step_reference_lists references = {0};
    step_message error;
    const double start = work_so_far();
    const bool ok = step_index(&file, (step_index_method){classify, 1, size}, &references, &error);
    const double seconds = work_so_far() - start;
    free(references.ids.items);
    free(references.ends.items);
    step_file_close(&file);
    return ok ? seconds : NAN;
}

static bool time_indices(const char *path)
{
    struct stat status;
    const int file = open(path, O_RDONLY);
    if (file < 0 || fstat(file, &status) != 0)
        return false;
    const size_t size = (size_t)status.st_size;
    const char *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
    close(file);
    if (text == MAP_FAILED)
        return false;
    double lines = NAN, vector = NAN, portable = NAN;
    for (int round = 0; round < ROUNDS; round++) {
        lines = fmin(lines, time_lines(text, size));
        vector = fmin(vector, time_index(text, size, step_best_classifier()));
        portable = fmin(portable, time_index(text, size, step_classify_portable));
    }
    return isnan(vector) || printf("%.9f %.9f %.9f\n", lines, vector, portable) > 0;
}

int main(int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], "index") == 0)
        return time_indices(argv[2]) ? EXIT_SUCCESS : EXIT_FAILURE;
    abs_context *context = argc == 4 ? abs_context_new() : NULL;
    if (!context)
        return EXIT_FAILURE;
    abs_context_set_threads(context, (unsigned)strtoul(argv[2], NULL, 10));
    const bool ok = time_import(context, argv[3]);
    abs_context_free(context);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
