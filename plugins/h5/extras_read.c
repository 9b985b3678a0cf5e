#include "extras.h"

#include <abs/text.h>

#include <stdlib.h>
#include <string.h>

/* More than anyone adds by hand; each is looked for in every body. */
enum { MAX_NAMED_VALUES = 1000 };

char *copy_text(store *s, const block *texts, size_t i)
{
    const char *text = ((char **)texts->values)[i];
    return text && *text && store_spend(s, strlen(text))
               ? store_allocated(s, abs_text_to_utf8(text))
               : NULL;
}

/* With `count` SIZE_MAX, any number of values will do. */
static void read_column(store *s, store_group *group, const char *name, stored_as type,
                        size_t count, block *result)
{
    if (!store_read(s, group, name, type, result))
        store_reject(s, group, name, "is missing");
    else if (count != SIZE_MAX && result->count != count)
        store_reject(s, group, name, "has the wrong number of values");
}

static void read_properties(store *s, store_group *group, abs_model *model)
{
    block keys = {0}, values = {0};
    read_column(s, group, "property_keys", AS_TEXT, SIZE_MAX, &keys);
    read_column(s, group, "property_values", AS_TEXT, keys.count, &values);
    if (keys.count > MAX_NAMED_VALUES)
        store_fail(s, "has more than %d properties", MAX_NAMED_VALUES);
    for (size_t i = 0; i < keys.count && !s->failed; i++) {
        char *key = copy_text(s, &keys, i), *value = copy_text(s, &values, i);
        if (!abs_model_set_property(model, key ? key : "", value ? value : ""))
            store_allocated(s, NULL);
        free(key);
        free(value);
    }
    block_clear(&keys);
    block_clear(&values);
}

static void read_warnings(store *s, store_group *group, abs_model *model)
{
    block warnings = {0};
    read_column(s, group, "warnings", AS_TEXT, SIZE_MAX, &warnings);
    for (size_t i = 0; i < warnings.count && !s->failed; i++) {
        char *text = copy_text(s, &warnings, i);
        if (text && !abs_strings_add(&model->warnings, text))
            store_allocated(s, NULL);
        free(text);
    }
    block_clear(&warnings);
}

bool read_model_extras(store *s, abs_model *model)
{
    store_group *group = store_find_group(s, s->root, EXTRAS_GROUP);
    if (!group)
        return true; /* a part that was copied to another file still has its own */
    char version[16];
    store_read_label(s, group, "version", version, sizeof version);
    const bool known = strcmp(version, EXTRAS_VERSION) == 0;
    if (known) {
        read_properties(s, group, model);
        read_warnings(s, group, model);
    } else {
        abs_job_warn(s->job,
                     "left out names, colours and instances of version '%s'; use a newer "
                     "absconv",
                     version);
    }
    store_close(s, group);
    return known;
}

uint32_t index_at(const block *indices, size_t i)
{
    const int64_t value = ((const int64_t *)indices->values)[i];
    return value == -1                          ? ABS_NONE
           : value < 0 || value > ABS_MAX_COUNT ? ABS_MAX_COUNT
                                                : (uint32_t)value;
}

static void read_nodes(store *s, store_group *parent, abs_part *part)
{
    store_group *group = store_open_group(s, parent, "nodes");
    block parents = {0}, products = {0}, occurrences = {0}, placements = {0};
    read_column(s, group, "parent", AS_I64, SIZE_MAX, &parents);
    read_column(s, group, "product", AS_TEXT, parents.count, &products);
    read_column(s, group, "occurrence", AS_TEXT, parents.count, &occurrences);
    read_column(s, group, "placement", AS_F64, 12 * parents.count, &placements);
    for (size_t i = 0; i < parents.count && !s->failed; i++) {
        abs_node *node =
            store_allocated(s, abs_part_add_node(part, index_at(&parents, i), NULL, NULL));
        if (!node)
            break;
        node->product = copy_text(s, &products, i);
        node->occurrence = copy_text(s, &occurrences, i);
        node->placement = ((const abs_transform *)placements.values)[i];
    }
    block_clear(&parents);
    block_clear(&products);
    block_clear(&occurrences);
    block_clear(&placements);
    store_close(s, group);
}

static void read_instances(store *s, store_group *parent, part_extras *extras)
{
    store_group *group = store_open_group(s, parent, "instances");
    read_column(s, group, "body", AS_I64, SIZE_MAX, &extras->bodies);
    const size_t count = extras->instance_count = extras->bodies.count;
    read_column(s, group, "node", AS_I64, count, &extras->nodes);
    read_column(s, group, "color", AS_U8, 4 * count, &extras->colors);
    read_column(s, group, "transform", AS_F64, 12 * count, &extras->transforms);
    read_column(s, group, "counts", AS_I64, ABS_ENTITY_COUNT * count, &extras->counts);
    store_close(s, group);

    group = store_open_group(s, parent, "bodies");
    read_column(s, group, "name", AS_TEXT, SIZE_MAX, &extras->body_names);
    read_column(s, group, "frame", AS_F64, 12 * extras->body_names.count, &extras->body_frames);
    store_close(s, group);
    for (size_t i = 0; i < count && !s->failed; i++)
        if (index_at(&extras->bodies, i) >= extras->body_names.count)
            store_reject(s, parent, "instances/body", "refers to a body that does not exist");
}

/* They do not if another tool has added or removed entities. */
static bool instances_fit(const part_extras *extras, const uint64_t totals[ABS_ENTITY_COUNT])
{
    uint64_t sums[ABS_ENTITY_COUNT] = {0};
    for (size_t i = 0; i < extras->counts.count; i++)
        sums[i % ABS_ENTITY_COUNT] += index_at(&extras->counts, i);
    return memcmp(sums, totals, sizeof sums) == 0;
}

static void read_attribute(store *s, store_group *group, uint64_t rows, stored_attribute *attribute)
{
    const block *values = &attribute->values;
    read_column(s, group, attribute->name, AS_COUNT, SIZE_MAX, &attribute->values);
    const uint64_t width = values->dimensions.rank == 2 ? values->dimensions.sizes[1] : 1;
    if (width > ABS_MAX_ATTRIBUTE_WIDTH)
        store_fail(s, "has more than %d columns in the attribute '%.100s'", ABS_MAX_ATTRIBUTE_WIDTH,
                   attribute->name);
    else if (width == 0 || values->count != rows * width)
        store_reject(s, group, attribute->name, "does not have a row for each entity");
    attribute->width = (uint32_t)width;
}

static void read_attributes(store *s, store_group *parent, abs_entity entity, uint64_t rows,
                            part_extras *extras)
{
    store_group *group = store_find_group(s, parent, abs_entity_plural(entity));
    abs_strings names = {0};
    store_list(s, group, &names);
    if (names.count > MAX_NAMED_VALUES)
        store_fail(s, "has more than %d attributes", MAX_NAMED_VALUES);
    for (uint32_t i = 0; rows > 0 && i < names.count && !s->failed; i++) {
        stored_attribute *attribute = store_allocated(s, ABS_GROW(extras->attributes, 1));
        if (!attribute)
            break;
        *attribute = (stored_attribute){.entity = entity, .name = names.items[i]};
        names.items[i] = NULL;
        read_attribute(s, group, rows, attribute);
    }
    abs_strings_clear(&names);
    store_close(s, group);
}

static void read_rescaling(store *s, store_group *group, abs_part *part)
{
    block numbers = {0};
    if (store_read(s, group, "rescaling", AS_F64, &numbers) && !s->failed) {
        if (numbers.count == 4)
            memcpy(&part->rescaling, numbers.values, sizeof part->rescaling);
        else
            store_reject(s, group, "rescaling", "has the wrong number of values");
    }
    block_clear(&numbers);
}

void read_part_extras(store *s, store_group *group, const uint64_t totals[ABS_ENTITY_COUNT],
                      abs_part *part, part_extras *extras)
{
    store_group *own = store_find_group(s, group, EXTRAS_GROUP);
    if (!own)
        return;
    block name = {0};
    read_column(s, own, "name", AS_TEXT, 1, &name);
    part->name = s->failed ? NULL : copy_text(s, &name, 0);
    block_clear(&name);
    read_rescaling(s, own, part);

    read_instances(s, own, extras);
    if (!s->failed && instances_fit(extras, totals)) {
        read_nodes(s, own, part);
        if (abs_job_flag(s->job, "mesh"))
            read_mesh_extras(s, own, &extras->mesh);
        for (abs_entity entity = 0; entity < ABS_ENTITY_COUNT; entity++)
            read_attributes(s, own, entity, totals[entity], extras);
    } else {
        abs_job_warn(s->job, "left out names, colours and instances that no longer fit their part");
        clear_part_extras(extras);
    }
    store_close(s, own);
}

void clear_part_extras(part_extras *extras)
{
    block *blocks[] = {
        &extras->bodies, &extras->nodes,      &extras->colors,      &extras->transforms,
        &extras->counts, &extras->body_names, &extras->body_frames, NULL};
    for (block **each = blocks; *each; each++)
        block_clear(*each);
    clear_mesh_extras(&extras->mesh);
    for (uint32_t i = 0; i < extras->attributes.count; i++) {
        free(extras->attributes.items[i].name);
        block_clear(&extras->attributes.items[i].values);
    }
    free(extras->attributes.items);
    *extras = (part_extras){0};
}

void attach_attributes(store *s, const part_extras *extras, const uint64_t first[ABS_ENTITY_COUNT],
                       abs_body *body)
{
    static const abs_value_type types[AS_COUNT] = {[AS_U8] = ABS_VALUE_BYTE,
                                                   [AS_I64] = ABS_VALUE_INTEGER,
                                                   [AS_F64] = ABS_VALUE_REAL,
                                                   [AS_TEXT] = ABS_VALUE_TEXT};
    for (uint32_t i = 0; i < extras->attributes.count && store_spend(s, sizeof(abs_attribute));
         i++) {
        const stored_attribute *from = &extras->attributes.items[i];
        const abs_value_type type = types[from->values.type];
        const size_t start = first[from->entity] * from->width, size = abs_value_size(type);
        const size_t count = (size_t)abs_body_count(body, from->entity) * from->width;
        void *values = store_allocated(
            s, abs_body_attribute(body, from->entity, from->name, type, from->width));
        if (values && type != ABS_VALUE_TEXT)
            memcpy(values, (const char *)from->values.values + start * size, count * size);
        for (size_t k = 0; values && type == ABS_VALUE_TEXT && k < count; k++)
            ((char **)values)[k] = copy_text(s, &from->values, start + k);
    }
}
