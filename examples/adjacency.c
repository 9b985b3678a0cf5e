/* Prints each face of a model with its neighbours, and writes the model to a second file if one is
 * named. Build it against an installed absconv:
 *
 *     cc adjacency.c $(pkg-config --cflags --libs libabs) -o adjacency
 */
#include <abs/abs.h>

#include <inttypes.h>
#include <locale.h>
#include <stdio.h>

static bool print_faces(const abs_placed *at)
{
    abs_navigator *navigator = abs_navigator_new(at->body);
    if (!navigator)
        return false;
    for (uint32_t face = 0; face < at->body->faces.count; face++) {
        const abs_index_list around = abs_adjacent_faces(navigator, face);
        printf("%" PRIu32 " %s:", at->first[ABS_FACE] + face,
               abs_surface_type_name(at->body->surfaces.items[face].type));
        for (uint32_t i = 0; i < around.count; i++)
            printf(" %" PRIu32, at->first[ABS_FACE] + around.items[i]);
        putchar('\n');
    }
    abs_navigator_free(navigator);
    return true;
}

int main(int argc, char **argv)
{
    setlocale(LC_ALL, "");
    abs_context *context = argc == 2 || argc == 3 ? abs_context_new() : NULL;
    if (!context) {
        fputs("usage: adjacency INPUT [OUTPUT]\n", stderr);
        return 2;
    }
    abs_model *model = NULL;
    bool done = abs_read(context, NULL, argv[1], &model) == ABS_OK;
    for (abs_placed at = {0}; done && abs_next_instance(model, &at);)
        done = print_faces(&at);
    if (done && argc == 3)
        done = abs_write(context, NULL, model, argv[2]) == ABS_OK;
    if (!done)
        fprintf(stderr, "%s\n", abs_context_error(context));
    abs_model_free(model);
    abs_context_free(context);
    return !done;
}
