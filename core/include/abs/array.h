/* Growable flat arrays. A zeroed array is empty; its owner releases `items` with free(). */
#ifndef ABS_ARRAY_H
#define ABS_ARRAY_H

#include <abs/base.h>

ABS_BEGIN_DECLS

#define ABS_ARRAY(type)                                                                            \
    struct {                                                                                       \
        type *items;                                                                               \
        uint32_t count, capacity;                                                                  \
    }

typedef ABS_ARRAY(uint32_t) abs_indices;
typedef ABS_ARRAY(double) abs_reals;
typedef ABS_ARRAY(char *) abs_strings;

/* Appends `n` zeroed items and returns the first, or NULL when memory or ABS_MAX_COUNT is
 * exceeded, which leaves the array as it was. Earlier pointers into the array become invalid. */
#define ABS_GROW(array, n) abs_array_grow(&(array), ABS_ITEM_SIZE(array), (n))

/* Appends copies of `n` items, which must not lie in the array. False if there is no room. */
#define ABS_EXTEND(array, source, n) abs_array_extend(&(array), ABS_ITEM_SIZE(array), (source), (n))

#define ABS_ITEM_SIZE(array) sizeof((array).items[0]) /* NOLINT(bugprone-sizeof-expression) */

/* The functions behind the two macros; `array` points to any ABS_ARRAY. */
ABS_API void *abs_array_grow(void *array, size_t item_size, size_t n);
ABS_API bool abs_array_extend(void *array, size_t item_size, const void *source, size_t n);

/* Like malloc(), but asks for huge pages where that saves a large array most of its page faults. */
ABS_API void *abs_allocate(size_t size);

/* Appends a copy of `text`, which the list then owns. */
ABS_API bool abs_strings_add(abs_strings *list, const char *text);

/* Frees the strings and leaves the list empty. */
ABS_API void abs_strings_clear(abs_strings *list);

ABS_END_DECLS

#endif
