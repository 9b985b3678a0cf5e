/* The links of a heap in the order of their index: by the hash of the name, and then by the name.
 * The heap is read back once for each range of hashes, so that memory does not grow with it. */
#ifndef H5_DIRECT_NAME_ORDER_H
#define H5_DIRECT_NAME_ORDER_H

#include "fractal_heap.h"

typedef struct {
    uint32_t hash;
    uint32_t offset, size; /* of the link in the heap */
} name_record;

typedef ABS_ARRAY(name_record) name_records;

typedef struct {
    const fractal_heap *heap;
    output *out;
    uint64_t ranges, next_range;
    name_records found, sorted; /* of one range */
    uint32_t next;
} name_order;

/* The heap has ended. */
name_order name_order_begin(const fractal_heap *heap, output *out);

/* To be called once for each link. Zeros after a failure. */
name_record name_order_next(name_order *order);

void name_order_end(name_order *order);

#endif
