/* Room in an array before it is filled. */
#ifndef COMMON_RESERVE_H
#define COMMON_RESERVE_H

#include <abs/array.h>

/* Gives an array that has no room yet room for `n` items from `allocate`, which saves copying, and
 * with abs_allocate() most page faults. If that fails, the array grows as usual. */
#define RESERVE(array, n, allocate)                                                                \
    do {                                                                                           \
        if (!(array).items && (n) > 0 && (n) <= ABS_MAX_COUNT) {                                   \
            (array).items = allocate((n)*ABS_ITEM_SIZE(array));                                    \
            (array).capacity = (array).items ? (uint32_t)(n) : 0;                                  \
        }                                                                                          \
    } while (0)

#endif
