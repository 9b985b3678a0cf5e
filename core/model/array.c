#include <abs/array.h>

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

typedef ABS_ARRAY(char) any_array;

enum { SMALL_ARRAY = 64 };

static bool reserve(any_array *array, size_t item_size, size_t needed)
{
    if (array->items && needed <= array->capacity)
        return true;
    /* Small arrays are many, and would spend their time on moving. */
    const size_t step = array->capacity < SMALL_ARRAY ? array->capacity + 2 : array->capacity / 2;
    size_t capacity = array->items ? array->capacity + step : 1;
    if (capacity < needed || capacity > ABS_MAX_COUNT)
        capacity = needed ? needed : 1;
    if (capacity > SIZE_MAX / item_size)
        return false;
    char *items = realloc(array->items, capacity * item_size);
    if (!items)
        return false;
    array->items = items;
    array->capacity = (uint32_t)capacity;
    return true;
}

/* Leaves the new items unset. */
static void *append(void *array, size_t item_size, size_t n)
{
    any_array any; /* copied, because C does not let one struct type stand for another */
    memcpy(&any, array, sizeof any);
    if (n > ABS_MAX_COUNT - any.count || !reserve(&any, item_size, any.count + n))
        return NULL;
    char *added = any.items + any.count * item_size;
    any.count += (uint32_t)n;
    memcpy(array, &any, sizeof any);
    return added;
}

void *abs_array_grow(void *array, size_t item_size, size_t n)
{
    void *added = append(array, item_size, n);
    return added ? memset(added, 0, n * item_size) : NULL;
}

bool abs_array_extend(void *array, size_t item_size, const void *source, size_t n)
{
    if (n == 0)
        return true;
    void *added = append(array, item_size, n);
    if (added)
        memcpy(added, source, n * item_size);
    return added != NULL;
}

void *abs_allocate(size_t size)
{
#ifdef MADV_HUGEPAGE
    const size_t huge_page = (size_t)2 << 20;
    void *memory = NULL;
    if (size >= huge_page && posix_memalign(&memory, huge_page, size) == 0) {
        madvise(memory, size / huge_page * huge_page, MADV_HUGEPAGE);
        return memory;
    }
#endif
    return malloc(size);
}

bool abs_strings_add(abs_strings *list, const char *text)
{
    char *copy = strdup(text);
    if (copy && ABS_EXTEND(*list, &copy, 1))
        return true;
    free(copy);
    return false;
}

void abs_strings_clear(abs_strings *list)
{
    for (uint32_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (abs_strings){0};
}
