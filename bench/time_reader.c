/* time-reader READER ROUNDS FILE...: for each file, a line with the library's version and the
 * least processor seconds that reading took. It also runs with the library of release 0.1.0. */
#include <abs/abs.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static bool time_file(abs_context *context, const char *spec, long rounds, const char *path)
{
    double least = INFINITY;
    for (long round = 0; round < rounds; round++) {
        abs_model *model = NULL;
        const double start = now();
        if (abs_read(context, spec, path, &model) != ABS_OK)
            return false;
        abs_model_free(model);
        const double seconds = now() - start;
        least = seconds < least ? seconds : least;
    }
    printf("%s %.6f\n", abs_version(), least);
    return true;
}

int main(int argc, char **argv)
{
    abs_context *context = argc > 3 ? abs_context_new() : NULL;
    if (!context)
        return EXIT_FAILURE;
    abs_context_set_threads(context, 1);
    bool done = true;
    for (int i = 3; done && i < argc; i++)
        done = time_file(context, argv[1], strtol(argv[2], NULL, 10), argv[i]);
    if (!done)
        fprintf(stderr, "%s\n", abs_context_error(context));
    abs_context_free(context);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
