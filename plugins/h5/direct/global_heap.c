#include "global_heap.h"

#include "encode.h"

#include <stdlib.h>

enum { MIN_COLLECTION_SIZE = 4096, PREFIX_SIZE = 16 /* of a collection, and of an object */ };

static uint8_t *put_object_prefix(uint8_t *at, unsigned index, size_t size)
{
    return put64(put_number(put16(at, index), 0 /* reference count, reserved */, 6), size);
}

/* The object of index 0 is the free space, its prefix included. */
static void end_collection(global_heap *heap, output *out)
{
    const size_t left = heap->bytes.count - heap->used;
    if (left >= PREFIX_SIZE)
        put_object_prefix(heap->bytes.items + heap->used, 0, left);
    if (heap->bytes.count > 0)
        output_overwrite(out, heap->address, heap->bytes.items, heap->bytes.count);
    heap->bytes.count = heap->objects = 0;
    heap->used = 0;
}

static bool begin_collection(global_heap *heap, output *out, size_t needed)
{
    const size_t size =
        PREFIX_SIZE + needed > MIN_COLLECTION_SIZE ? PREFIX_SIZE + needed : MIN_COLLECTION_SIZE;
    uint8_t *at = store_allocated(out->store, ABS_GROW(heap->bytes, size));
    if (!at)
        return false;
    put64(put_signature(at, "GCOL", 1) + 3 /* reserved */, size);
    heap->address = output_reserve(out, size);
    heap->used = PREFIX_SIZE;
    return true;
}

uint8_t *global_heap_add(global_heap *heap, output *out, const char *text, uint8_t *reference)
{
    const size_t length = text ? strlen(text) : 0, needed = PREFIX_SIZE + (length + 7) / 8 * 8;
    if (text && needed > heap->bytes.count - heap->used)
        end_collection(heap, out);
    if (!text || (heap->bytes.count == 0 && !begin_collection(heap, out, needed)))
        return put_padding(reference, reference + size_in_file(AS_TEXT));
    put_bytes(put_object_prefix(heap->bytes.items + heap->used, ++heap->objects, length), text,
              length);
    heap->used += needed;
    return put32(put64(put32(reference, length), heap->address), heap->objects);
}

void global_heap_close(global_heap *heap, output *out)
{
    end_collection(heap, out);
    free(heap->bytes.items);
}
