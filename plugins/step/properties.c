/* What the model records of its source. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

/* More are not listed. */
enum { MAX_UNITS = 16 };

/* It takes over the value, which may be NULL. */
static bool set_property(abs_model *model, const char *key, char *value)
{
    const bool ok = !value || abs_model_set_property(model, key, value);
    free(value);
    return ok;
}

static void add_unit(step_decoder *decoder, uint32_t context, abs_strings *symbols)
{
    const size_t mark = step_mark(decoder);
    step_attempt(decoder);
    char *symbol = symbols->count < MAX_UNITS ? step_length_symbol(decoder, context) : NULL;
    bool is_new = symbol != NULL;
    for (uint32_t i = 0; is_new && i < symbols->count; i++)
        is_new = strcmp(symbols->items[i], symbol) != 0;
    if (!is_new || !ABS_EXTEND(*symbols, &symbol, 1))
        free(symbol);
    step_forgive(decoder);
    step_rewind(decoder, mark);
}

static int compare_symbols(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Those of the roots, or else all that the file has. */
static char *source_units(step_source *source)
{
    const step_links *links = &source->links;
    abs_strings symbols = {0};
    FOR_FACES_AND_ABOVE (i, source)
        if (STEP_IS_PRODUCT_DEFINITION(step_type_in(source, i)) &&
            step_is_root_product(source, i)) {
            const uint32_t representation = step_first_link(links, STEP_LINK_REPRESENTATION, i);
            add_unit(&source->decoder, step_first_link(links, STEP_LINK_CONTEXT, representation),
                     &symbols);
        }
    const bool has_none = symbols.count == 0;
    for (uint32_t i = step_next_above(source, 0); has_none && i != ABS_NONE;
         i = step_next_above(source, i + 1))
        if (STEP_IS_SHAPE_REPRESENTATION(step_type_in(source, i)))
            add_unit(&source->decoder, step_first_link(links, STEP_LINK_CONTEXT, i), &symbols);
    char list[256] = "";
    if (symbols.count > 1)
        qsort(symbols.items, symbols.count, sizeof *symbols.items, compare_symbols);
    for (uint32_t i = 0; i < symbols.count; i++)
        if (strlen(list) + strlen(symbols.items[i]) + sizeof ", " <= sizeof list)
            sprintf(list + strlen(list), "%s%s", list[0] ? ", " : "", symbols.items[i]);
    abs_strings_clear(&symbols);
    return list[0] ? strdup(list) : NULL;
}

bool step_set_properties(step_source *source, abs_model *model)
{
    const step_record name = step_decode_header(&source->decoder, "FILE_NAME");
    const step_record schema = step_decode_header(&source->decoder, "FILE_SCHEMA");
    const step_record schemas = step_list_if_any(&schema, 0);
    char *system = step_name(&name, 5);
    return set_property(model, ABS_PROPERTY_SYSTEM, system ? system : step_name(&name, 4)) &&
           set_property(model, ABS_PROPERTY_SCHEMA, step_name(&schemas, 0)) &&
           abs_model_set_property(model, ABS_PROPERTY_SOURCE_FORMAT, "STEP") &&
           set_property(model, ABS_PROPERTY_SOURCE_UNIT, source_units(source)) &&
           abs_model_set_property(model, ABS_PROPERTY_UNIT,
                                  abs_job_text(source->reader->job, "unit"));
}
