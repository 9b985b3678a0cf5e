/* plain-loop WRITER FOLDER FILE...: converts the files in this process, with no care for what may
 * go wrong. It is what a batch is held against. */
#include <abs/abs.h>

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    abs_context *context = abs_context_new();
    abs_status status = context ? ABS_OK : ABS_FAILED;
    if (context)
        abs_context_set_threads(context, 1);
    for (int i = 3; status == ABS_OK && i < argc; i++) {
        char path[PATH_MAX];
        abs_model *model = NULL;
        snprintf(path, sizeof path, "%s/%d", argv[2], i);
        status = abs_read(context, NULL, argv[i], &model);
        if (status == ABS_OK)
            status = abs_write(context, argv[1], model, path);
        if (status != ABS_OK)
            fprintf(stderr, "%s\n", abs_context_error(context));
        abs_model_free(model);
    }
    abs_context_free(context);
    return status == ABS_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
