/* File names and the formats that they stand for. */
#include "pipeline/internal.h"

#include <string.h>

/* The stage of this kind with the longest extension that ends the first `*length` bytes of `name`,
 * such as "tar.gz" rather than "gz". If there is one, `*length` is shortened to the stem. */
static const abs_stage *strip_extension(abs_context *context, abs_stage_kind kind, const char *name,
                                        size_t *length)
{
    const abs_stage *stage = NULL;
    for (size_t dot = 1; dot < *length; dot++)
        for (size_t i = 0; name[dot] == '.' && (stage = abs_stage_at(context, i)); i++)
            if (stage->kind == kind &&
                abs_list_find(stage->extensions, name + dot + 1, *length - dot - 1)) {
                *length = dot;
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

const abs_stage *abs_stage_for_name(abs_context *context, const char *path)
{
    const char *name = abs_base_name(path);
    size_t length = strlen(name);
    const abs_stage *reader = strip_extension(context, ABS_READER, name, &length);
    const abs_stage *unpacker =
        reader ? NULL : strip_extension(context, ABS_UNPACKER, name, &length);
    if (unpacker && unpacker->walk)
        return unpacker;
    if (unpacker)
        reader = strip_extension(context, ABS_READER, name, &length);
    return reader && !(reader->flags & ABS_STAGE_SHARES_EXTENSION) ? reader : NULL;
}

size_t abs_stem_length(abs_context *context, const char *path)
{
    /* Only known extensions go, so that "bracket.v1" and "bracket.v2" stay apart. */
    const char *name = abs_base_name(path);
    size_t stem = strlen(name);
    strip_extension(context, ABS_UNPACKER, name, &stem);
    strip_extension(context, ABS_READER, name, &stem);
    return (size_t)(name - path) + stem;
}
