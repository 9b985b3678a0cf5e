/* The tree is loaded in bulk from sorted records. Each node has as few children as will do, and
 * shares its records evenly among them: so none is less than half full, as the library expects
 * when it deletes a link. */
#include "name_index.h"

#include "checksum.h"
#include "name_order.h"

enum {
    LINK_NAMES = 5, /* the type of the tree */
    NODE_SIZE = 512,
    NODE_PAYLOAD = NODE_SIZE - SIGNATURE_SIZE - 2 - CHECKSUM_SIZE,
    RECORD_SIZE = 4 + HEAP_ID_SIZE,
    HEADER_SIZE = 38,
    SPLIT_PERCENT = 100,
    MERGE_PERCENT = 40,
    MAX_LEVELS = 8, /* enough for 2^32 records */
};

typedef struct {
    output *out;
    name_order order;
    uint64_t capacities[MAX_LEVELS]; /* the records of a full subtree, by its depth */
} builder;

typedef struct {
    uint64_t address;
    uint64_t records; /* in the node itself */
} node;

/* The bytes with which a parent counts all records below a child. A leaf needs no such count. */
static unsigned total_size(const builder *b, unsigned depth)
{
    unsigned size = 0;
    for (uint64_t most = depth ? b->capacities[depth] : 0; most > 0; most >>= 8)
        size++;
    return size;
}

static unsigned choose_depth(builder *b, uint64_t records)
{
    unsigned depth = 0;
    b->capacities[0] = NODE_PAYLOAD / RECORD_SIZE;
    for (; b->capacities[depth] < records; depth++) {
        const unsigned pointer_size = ADDRESS_SIZE + 1 + total_size(b, depth);
        const unsigned most = (NODE_PAYLOAD - pointer_size) / (RECORD_SIZE + pointer_size);
        b->capacities[depth + 1] = (most + 1) * b->capacities[depth] + most;
    }
    return depth;
}

static uint8_t *put_next_record(builder *b, uint8_t *at)
{
    const name_record record = name_order_next(&b->order);
    return put_heap_id(put32(at, record.hash), record.offset, record.size);
}

static uint64_t append_node(builder *b, uint8_t *start, uint8_t *at)
{
    put_padding(put_checksum(at, start), start + NODE_SIZE);
    return output_append(b->out, start, NODE_SIZE);
}

static node write_subtree(builder *b, unsigned depth, uint64_t total)
{
    uint8_t start[NODE_SIZE];
    uint8_t *record = put8(put_signature(start, depth ? "BTIN" : "BTLF", 0), LINK_NAMES);
    if (depth == 0) {
        for (uint64_t i = 0; i < total; i++)
            record = put_next_record(b, record);
        return (node){append_node(b, start, record), total};
    }
    const uint64_t records = total / (b->capacities[depth - 1] + 1);
    uint8_t *pointer = record + records * RECORD_SIZE;
    for (uint64_t i = 0; i <= records; i++) {
        const uint64_t share = (total - records + i) / (records + 1);
        const node child = write_subtree(b, depth - 1, share);
        pointer = put8(put64(pointer, child.address), child.records);
        pointer = put_number(pointer, share, total_size(b, depth - 1));
        if (i < records)
            record = put_next_record(b, record);
    }
    return (node){append_node(b, start, pointer), records};
}

uint64_t write_name_index(output *out, const fractal_heap *heap)
{
    builder b = {.out = out, .order = name_order_begin(heap, out)};
    const unsigned depth = choose_depth(&b, heap->objects);
    const node root = write_subtree(&b, depth, heap->objects);
    name_order_end(&b.order);

    uint8_t *start = output_begin(out, HEADER_SIZE);
    uint8_t *at = put8(put_signature(start, "BTHD", 0), LINK_NAMES);
    at = put16(put16(put32(at, NODE_SIZE), RECORD_SIZE), depth);
    at = put8(put8(at, SPLIT_PERCENT), MERGE_PERCENT);
    at = put64(put16(put64(at, root.address), root.records), heap->objects);
    return output_commit(out, put_checksum(at, start));
}
