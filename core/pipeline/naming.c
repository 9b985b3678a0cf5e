/* File names and the formats that they stand for. */
#include "pipeline/internal.h"

#include <string.h>

/* The stage of this kind whose extension ends the first `*length` bytes of `name`. If there is
 * one, `*length` is shortened to the stem. */
static const abs_stage *strip_extension(abs_context *context, abs_stage_kind kind, const char *name,
                                        size_t *length)
{
    size_t start = *length;
    while (start > 0 && name[start - 1] != '.')
        start--;
    const abs_stage *stage = NULL;
    for (size_t i = 0; start > 1 && (stage = abs_stage_at(context, i)); i++)
        if (stage->kind == kind &&
            abs_list_find(stage->extensions, name + start, *length - start)) {
            *length = start - 1;
            return stage;
        }
    return NULL;
}

const char *abs_writer_for(abs_context *context, const char *path)
{
    const char *name = path ? abs_base_name(path) : "";
    size_t length = strlen(name);
    const abs_stage *writer = strip_extension(context, ABS_WRITER, name, &length);
    return writer ? writer->name : "h5";
}

char *abs_derive_name(abs_context *context, const char *input, const char *folder,
                      const abs_stage *writer)
{
    /* Only known extensions go, so that "bracket.v1" and "bracket.v2" stay apart. */
    const char *name = abs_base_name(input);
    size_t stem = strlen(name);
    strip_extension(context, ABS_UNPACKER, name, &stem);
    strip_extension(context, ABS_READER, name, &stem);

    const size_t folder_length = folder ? strlen(folder) : (size_t)(name - input);
    const bool needs_slash = folder && folder_length > 0 && folder[folder_length - 1] != '/';
    return abs_format("%.*s%s%.*s.%.*s", (int)folder_length, folder ? folder : input,
                      needs_slash ? "/" : "", (int)stem, name,
                      (int)strcspn(writer->extensions, "|"), writer->extensions);
}
