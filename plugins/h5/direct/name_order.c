#include "name_order.h"

#include "checksum.h"
#include "link.h"

#include <stdlib.h>

enum { RECORDS_IN_RANGE = 1 << 16 }; /* on average */

name_order name_order_begin(const fractal_heap *heap, output *out)
{
    return (name_order){.heap = heap, .out = out, .ranges = heap->objects / RECORDS_IN_RANGE + 1};
}

/* The range of a hash is the upper half of this, and its place within the range the lower. */
static uint64_t scaled(const name_order *order, uint32_t hash)
{
    return hash * order->ranges;
}

static void collect_block(name_order *order, uint32_t index)
{
    const size_t size = order->heap->block_size;
    uint8_t block[HEAP_BLOCK_SIZE];
    if (!output_read(order->out, order->heap->blocks.items[index], block, size))
        return;
    for (size_t at = HEAP_BLOCK_PREFIX_SIZE; at < size && block[at] == LINK_VERSION;) {
        const link_view link = link_at(block + at);
        const name_record record = {lookup3(link.name, link.name_length),
                                    (uint32_t)(index * size + at), (uint32_t)link.size};
        if (scaled(order, record.hash) >> 32 == order->next_range &&
            !ABS_EXTEND(order->found, &record, 1))
            store_allocated(order->out->store, NULL);
        at += link.size;
    }
}

static bool read_link(const name_order *order, name_record record, uint8_t link[HEAP_BLOCK_SIZE])
{
    const fractal_heap *heap = order->heap;
    const uint64_t block = heap->blocks.items[record.offset / heap->block_size];
    return output_read(order->out, block + record.offset % heap->block_size, link, record.size);
}

/* Among 300,000 names, about ten pairs have equal hashes. */
static bool name_precedes(const name_order *order, name_record first, name_record second)
{
    uint8_t links[2][HEAP_BLOCK_SIZE];
    if (!read_link(order, first, links[0]) || !read_link(order, second, links[1]))
        return false;
    const link_view a = link_at(links[0]), b = link_at(links[1]);
    const bool is_shorter = a.name_length < b.name_length;
    const int sign = memcmp(a.name, b.name, is_shorter ? a.name_length : b.name_length);
    return sign < 0 || (sign == 0 && is_shorter);
}

static bool precedes(const name_order *order, name_record a, name_record b)
{
    return a.hash != b.hash ? a.hash < b.hash : name_precedes(order, a, b);
}

static size_t bucket_of(const name_order *order, name_record record)
{
    return (scaled(order, record.hash) & UINT32_MAX) * order->found.count >> 32;
}

/* Hashes are uniform, so a bucket sort with a bucket for each record takes linear time. */
static void sort_range(name_order *order)
{
    const uint32_t count = order->found.count;
    store *s = order->out->store;
    uint32_t *starts = store_allocated(s, calloc((size_t)count + 1, sizeof *starts));
    name_record *sorted = starts ? store_allocated(s, ABS_GROW(order->sorted, count)) : NULL;
    for (uint32_t i = 0; sorted && i < count; i++)
        starts[bucket_of(order, order->found.items[i]) + 1]++;
    for (uint32_t i = 0; sorted && i < count; i++)
        starts[i + 1] += starts[i];
    for (uint32_t i = 0; sorted && i < count; i++)
        sorted[starts[bucket_of(order, order->found.items[i])]++] = order->found.items[i];
    for (uint32_t i = 1; sorted && i < count; i++) {
        const name_record record = sorted[i];
        uint32_t place = i;
        for (; place > 0 && precedes(order, record, sorted[place - 1]); place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = record;
    }
    free(starts);
}

name_record name_order_next(name_order *order)
{
    while (order->next == order->sorted.count && order->next_range < order->ranges) {
        order->found.count = order->sorted.count = order->next = 0;
        for (uint32_t i = 0; i < order->heap->blocks.count; i++)
            collect_block(order, i);
        sort_range(order);
        order->next_range++;
    }
    if (order->next < order->sorted.count)
        return order->sorted.items[order->next++];
    store_fail(order->out->store, "the file was changed while it was written");
    return (name_record){0};
}

void name_order_end(name_order *order)
{
    free(order->found.items);
    free(order->sorted.items);
}
