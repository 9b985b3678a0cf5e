#include "fractal_heap.h"

#include "checksum.h"

#include <stdlib.h>

enum {
    HEADER_SIZE = 146,
    OFFSET_BITS = 32,
    MIN_WIDTH = 4,
    MAX_WIDTH = 1 << 15,
    MIN_BLOCK_SIZE = 512,
    USUAL_MAX_BLOCK_SIZE = 1 << 16,
};

typedef struct {
    size_t width, rows; /* no rows if the root is a direct block */
    size_t blocks;      /* that these have room for */
} doubling_table;

void fractal_heap_begin(fractal_heap *heap)
{
    memset(heap, 0, offsetof(fractal_heap, block));
    heap->block_size = HEAP_BLOCK_SIZE;
    heap->used = HEAP_BLOCK_PREFIX_SIZE;
}

static uint8_t *put_block_prefix(uint8_t *at, const char *signature, const fractal_heap *heap,
                                 uint64_t offset)
{
    return put32(put64(put_signature(at, signature, 0), heap->address), offset);
}

/* Its checksum covers the whole block, with zeros in its own place. */
static void write_block(fractal_heap *heap, output *out)
{
    if (heap->blocks.count == 2 * MAX_WIDTH)
        store_decline(out->store);
    if (heap->blocks.count == 0)
        heap->address = output_reserve(out, HEADER_SIZE);
    const uint64_t offset = (uint64_t)heap->blocks.count * heap->block_size;
    uint8_t *checksum = put_block_prefix(heap->block, "FHDB", heap, offset);
    put32(checksum, 0);
    put_padding(heap->block + heap->used, heap->block + heap->block_size);
    put32(checksum, lookup3(heap->block, heap->block_size));
    const uint64_t address = output_append(out, heap->block, heap->block_size);
    if (!ABS_EXTEND(heap->blocks, &address, 1))
        store_allocated(out->store, NULL);
    heap->used = HEAP_BLOCK_PREFIX_SIZE;
}

uint8_t *fractal_heap_add(fractal_heap *heap, output *out, size_t size)
{
    if (size > HEAP_BLOCK_SIZE - heap->used)
        write_block(heap, out);
    heap->objects++;
    heap->object_bytes += size;
    heap->used += size;
    return heap->block + heap->used - size;
}

static doubling_table table_for(size_t blocks)
{
    size_t width = MIN_WIDTH;
    while (2 * width < blocks)
        width *= 2;
    const size_t rows = blocks == 1 ? 0 : (blocks + width - 1) / width;
    return (doubling_table){width, rows, rows ? rows * width : 1};
}

static uint64_t write_indirect_block(const fractal_heap *heap, output *out, doubling_table table)
{
    uint8_t *start =
        store_allocated(out->store, malloc(HEAP_BLOCK_PREFIX_SIZE + table.blocks * ADDRESS_SIZE));
    if (!start)
        return UNDEFINED_ADDRESS;
    uint8_t *at = put_block_prefix(start, "FHIB", heap, 0);
    for (size_t i = 0; i < table.blocks; i++)
        at = put64(at, i < heap->blocks.count ? heap->blocks.items[i] : UNDEFINED_ADDRESS);
    const uint64_t address = output_append(out, start, (size_t)(put_checksum(at, start) - start));
    free(start);
    return address;
}

/* Nothing tracks the free ends of blocks, so the library begins a new one when it adds a link. */
static uint8_t *put_statistics(uint8_t *at, const fractal_heap *heap, doubling_table table)
{
    const uint64_t allocated = (uint64_t)heap->blocks.count * heap->block_size;
    at = put64(put64(at, 0), UNDEFINED_ADDRESS); /* no huge objects, and no index of them */
    at = put64(at, table.blocks * (heap->block_size - HEAP_BLOCK_PREFIX_SIZE) - heap->object_bytes);
    at = put64(at, UNDEFINED_ADDRESS /* the manager of that free space */);
    at = put64(put64(at, table.blocks * heap->block_size), allocated);
    at = put64(put64(at, table.rows ? allocated : 0 /* the next block */), heap->objects);
    return put_padding(at, at + 32); /* the size and the number of huge objects, and of tiny ones */
}

static void write_header(const fractal_heap *heap, output *out, doubling_table table, uint64_t root)
{
    enum { CHECKSUMS_IN_BLOCKS = 2 };
    /* The library may add rows of indirect blocks, each of which must span a first row or more. */
    const size_t row = table.width * heap->block_size;
    uint8_t start[HEADER_SIZE];
    uint8_t *at = put16(put16(put_signature(start, "FRHP", 0), HEAP_ID_SIZE), 0 /* no filters */);
    at = put32(put8(at, CHECKSUMS_IN_BLOCKS), HEAP_BLOCK_SIZE /* the largest managed object */);
    at = put_statistics(at, heap, table);
    at = put64(put16(at, table.width), heap->block_size);
    at = put64(at, row > USUAL_MAX_BLOCK_SIZE ? row : USUAL_MAX_BLOCK_SIZE);
    at = put16(put16(at, OFFSET_BITS), 1 /* the rows of a new root */);
    put_checksum(put16(put64(at, root), table.rows), start);
    output_overwrite(out, heap->address, start, sizeof start);
}

void fractal_heap_end(fractal_heap *heap, output *out)
{
    while (heap->blocks.count == 0 && heap->block_size > MIN_BLOCK_SIZE &&
           heap->block_size >= 2 * heap->used)
        heap->block_size /= 2;
    write_block(heap, out);
    if (out->store->failed)
        return;
    const doubling_table table = table_for(heap->blocks.count);
    write_header(heap, out, table,
                 table.rows ? write_indirect_block(heap, out, table) : heap->blocks.items[0]);
}

uint8_t *put_heap_id(uint8_t *at, uint32_t offset, size_t size)
{
    return put16(put32(put8(at, 0 /* a managed object */), offset), size);
}
