/* A group gathers its links in a heap. If they stay few, they go into its header instead. */
#include "header.h"
#include "link.h"
#include "name_index.h"
#include "objects.h"

#include <stdlib.h>

enum {
    STORAGE_INFO_SIZE = MESSAGE_PREFIX_SIZE + 18, /* of links, and of attributes */
    GROUP_INFO_SIZE = MESSAGE_PREFIX_SIZE + 6,
    MAX_ATTRIBUTE_SIZE = MESSAGE_PREFIX_SIZE + 30 + MAX_DATATYPE_SIZE, /* without its name */
};

struct store_group {
    store_group *parent;
    const char *label_name; /* or NULL */
    uint8_t label[16];      /* the reference to its text */
    fractal_heap links;
    char name[];
};

store_group *group_create(store *s, store_group *parent, const char *name, group_estimate estimate)
{
    (void)estimate;
    const size_t size = strlen(name) + 1;
    store_group *group = store_allocated(s, malloc(sizeof *group + size));
    if (!group)
        return NULL;
    group->parent = parent;
    group->label_name = NULL;
    fractal_heap_begin(&group->links);
    memcpy(group->name, name, size);
    return group;
}

void group_write_label(store *s, store_group *group, const char *name, const char *text)
{
    group->label_name = name;
    global_heap_add(&direct_of(s)->texts, &direct_of(s)->out, text, group->label);
}

void group_link(store *s, store_group *group, const char *name, uint64_t address)
{
    const size_t length = strlen(name);
    if (length > MAX_NAME_LENGTH)
        store_decline(s);
    else
        put_link(fractal_heap_add(&group->links, &direct_of(s)->out, link_size(length)), name,
                 length, address);
}

static void add_storage_info(header *h, message_type type, uint64_t heap, uint64_t index)
{
    message_end(h, type,
                put64(put64(put16(message_begin(h), 0 /* version, flags */), heap), index));
}

/* Without its limits, a group has HDF5's own. */
static void add_group_info(header *h, uint64_t links)
{
    enum { DEFAULT_MAX_COMPACT_LINKS = 8 };
    const bool has_limits = links > DEFAULT_MAX_COMPACT_LINKS;
    uint8_t *at = put8(put8(message_begin(h), 0 /* version */), has_limits);
    if (has_limits)
        at = put16(put16(at, MAX_COMPACT_LINKS), MIN_DENSE_LINKS);
    message_end(h, MESSAGE_GROUP_INFO, at);
}

static void add_links(header *h, const fractal_heap *links)
{
    for (size_t at = HEAP_BLOCK_PREFIX_SIZE; at < links->used;) {
        const size_t size = link_at(links->block + at).size;
        message_end(h, MESSAGE_LINK, put_bytes(message_begin(h), links->block + at, size));
        at += size;
    }
}

static void add_label(header *h, const store_group *group)
{
    add_storage_info(h, MESSAGE_ATTRIBUTE_INFO, UNDEFINED_ADDRESS, UNDEFINED_ADDRESS);
    uint8_t *sizes = put8(put8(message_begin(h), 3 /* version */), 0 /* flags */);
    uint8_t *name = put8(sizes + 6, 0 /* ASCII */);
    uint8_t *type = put_name(name, group->label_name);
    uint8_t *space = put_datatype(type, AS_TEXT);
    uint8_t *value = put_dataspace(space, &SCALAR, false);
    put16(put16(put16(sizes, (size_t)(type - name)), (size_t)(space - type)),
          (size_t)(value - space));
    message_end(h, MESSAGE_ATTRIBUTE, put_bytes(value, group->label, sizeof group->label));
}

static uint64_t write_header(output *out, const store_group *group, uint64_t index)
{
    const fractal_heap *links = &group->links;
    const bool compact = index == UNDEFINED_ADDRESS;
    size_t size = STORAGE_INFO_SIZE + GROUP_INFO_SIZE;
    size += compact ? links->objects * MESSAGE_PREFIX_SIZE + links->object_bytes : 0;
    if (group->label_name)
        size += STORAGE_INFO_SIZE + MAX_ATTRIBUTE_SIZE + strlen(group->label_name);
    header h = header_begin(out, size);
    add_storage_info(&h, MESSAGE_LINK_INFO, compact ? UNDEFINED_ADDRESS : links->address, index);
    add_group_info(&h, links->objects);
    if (compact)
        add_links(&h, links);
    if (group->label_name)
        add_label(&h, group);
    return header_end(out, &h);
}

uint64_t group_write(store *s, store_group *group)
{
    output *out = &direct_of(s)->out;
    fractal_heap *links = &group->links;
    const bool dense = links->objects > MAX_COMPACT_LINKS || links->blocks.count > 0;
    if (dense)
        fractal_heap_end(links, out);
    const uint64_t index = dense && !s->failed ? write_name_index(out, links) : UNDEFINED_ADDRESS;
    const uint64_t address = s->failed ? UNDEFINED_ADDRESS : write_header(out, group, index);
    free(links->blocks.items);
    return address;
}

void group_close(store *s, store_group *group)
{
    group_link(s, group->parent, group->name, group_write(s, group));
    free(group);
}
