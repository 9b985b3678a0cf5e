/* These nodes have no checksum, and a reader takes a chunk that it does not find for zeros. So what
 * a node holds lies within one sector: if that is lost, so is the signature, and all readers fail.
 */
#include "chunk_index.h"

#include "encode.h"

enum { CHUNKS = 1 /* the type of the tree */, CHILDREN = 2 * CHUNK_INDEX_K, SECTOR_SIZE = 512 };

typedef struct {
    output *out;
    int rank;
    uint64_t end_row; /* after the last chunk */
    unsigned level;
} builder;

static size_t node_size(const builder *b, size_t children)
{
    enum { PREFIX_SIZE = 24 };
    const size_t key_size = 8 + 8 * ((size_t)b->rank + 1);
    return PREFIX_SIZE + children * (key_size + ADDRESS_SIZE) + key_size;
}

static size_t children_of_next(size_t entries)
{
    return entries < CHILDREN ? entries : CHILDREN;
}

/* The address of the next node for so many entries, from `address` on. */
static uint64_t place_node(const builder *b, uint64_t address, size_t entries)
{
    const size_t room = SECTOR_SIZE - address % SECTOR_SIZE;
    return entries == 0                                      ? UNDEFINED_ADDRESS
           : node_size(b, children_of_next(entries)) <= room ? address
                                                             : address + room;
}

/* It has an offset for each dimension, and one for the bytes of a value. */
static uint8_t *put_key(uint8_t *at, const builder *b, chunk_entry entry)
{
    at = put64(put32(put32(at, entry.size), 0 /* no filter is skipped */), entry.first_row);
    return put_padding(at, at + 8 * (size_t)b->rank);
}

/* For the first of `count` entries. Returns its address. */
static uint64_t write_node(const builder *b, const chunk_entry *entries, size_t count,
                           uint64_t left_sibling)
{
    const size_t children = children_of_next(count), size = node_size(b, CHILDREN);
    const uint64_t address = place_node(b, output_end(b->out), count);
    output_reserve(b->out, address - output_end(b->out));
    uint8_t *start = output_begin(b->out, size);
    uint8_t *at = put16(put8(put_signature(start, "TREE", CHUNKS), b->level), children);
    at = put64(put64(at, left_sibling), place_node(b, address + size, count - children));
    for (size_t i = 0; i < children; i++)
        at = put64(put_key(at, b, entries[i]), entries[i].address);
    at = put_key(at, b, children < count ? entries[children] : (chunk_entry){0, b->end_row, 0});
    return output_commit(b->out, put_padding(at, start + size));
}

uint64_t write_chunk_index(output *out, shape chunk, chunk_entry *entries, size_t count)
{
    builder b = {out, chunk.rank, count * chunk.sizes[0], 0};
    for (; b.level == 0 || count > 1; b.level++) {
        size_t nodes = 0;
        uint64_t address = UNDEFINED_ADDRESS;
        for (size_t i = 0; i < count; i += CHILDREN) {
            address = write_node(&b, entries + i, count - i, address);
            entries[nodes++] = (chunk_entry){address, entries[i].first_row, entries[i].size};
        }
        count = nodes;
    }
    return entries[0].address;
}
