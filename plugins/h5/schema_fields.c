#include "schema.h"

#include <math.h>
#include <string.h>

bool transfer_field(transfer *t, field *f)
{
    if (failed(t))
        return false;
    const bool found = t->codec->field(t->codec, f);
    if (!found)
        t->codec->reject(t->codec, f->name, "is missing");
    return found;
}

static bool take_fixed(transfer *t, const field *f, double *values, size_t count)
{
    if (reading(t) && f->count != count)
        t->codec->reject(t->codec, f->name, "has the wrong number of values");
    if (reading(t))
        memcpy(values, f->values, count * sizeof *values);
    return !failed(t);
}

static void transfer_fixed(transfer *t, const char *name, stored_as type, shape dimensions,
                           double *values)
{
    field f = {name, type, FIXED, dimensions, values, shape_size(dimensions)};
    if (transfer_field(t, &f))
        take_fixed(t, &f, values, shape_size(dimensions));
}

bool transfer_optional(transfer *t, const char *name, extent kind, shape dimensions, double *values)
{
    field f = {name, AS_F64, kind, dimensions, values, shape_size(dimensions)};
    return !failed(t) && t->codec->field(t->codec, &f) && f.count > 0 &&
           take_fixed(t, &f, values, shape_size(dimensions));
}

bool transfer_derived(transfer *t, const char *name, stored_as type, shape dimensions,
                      const double *values)
{
    field f = {name, type, FIXED, dimensions, values, shape_size(dimensions)};
    return !failed(t) && (t->codec->reading ? t->codec->skip : t->codec->field)(t->codec, &f);
}

void transfer_real(transfer *t, const char *name, double *value)
{
    transfer_fixed(t, name, AS_F64, SCALAR, value);
}

void transfer_vector(transfer *t, const char *name, double *values, size_t count)
{
    transfer_fixed(t, name, AS_F64, VECTOR(count), values);
}

void transfer_flag(transfer *t, const char *name, bool *value)
{
    double number = *value;
    transfer_fixed(t, name, AS_FLAG, SCALAR, &number);
    if (reading(t))
        *value = number != 0;
}

static bool is_count(double number)
{
    return number >= 0 && number < ABS_MAX_COUNT && number == floor(number);
}

void transfer_count(transfer *t, const char *name, uint32_t *value)
{
    double number = *value;
    transfer_fixed(t, name, AS_I64, SCALAR, &number);
    if (reading(t) && !is_count(number))
        t->codec->reject(t->codec, name, "is out of range");
    if (reading(t))
        *value = (uint32_t)number;
}

static bool adopt_dimensions(shape *wanted, const field *f)
{
    bool fits = f->dimensions.rank == wanted->rank;
    for (int i = 0; fits && i < wanted->rank; i++) {
        if (wanted->sizes[i] == 0 && f->count > 0)
            wanted->sizes[i] = f->dimensions.sizes[i];
        fits = wanted->sizes[i] == f->dimensions.sizes[i];
    }
    return fits && shape_size(*wanted) == f->count;
}

void transfer_pooled(transfer *t, const char *name, extent kind, shape *dimensions, uint32_t *first)
{
    abs_reals *pool = &t->body->reals;
    field f = {name, AS_F64, kind, *dimensions, NULL, shape_size(*dimensions)};
    if (!t->codec->reading)
        f.values = pool->items + *first;
    if (!transfer_field(t, &f) || !reading(t))
        return;
    *first = pool->count;
    if (!adopt_dimensions(dimensions, &f))
        t->codec->reject(t->codec, name, "has the wrong shape");
    else if (!ABS_EXTEND(*pool, f.values, f.count))
        store_allocated(t->codec->store, NULL);
}

uint32_t local_index(const transfer *t, abs_entity entity, double index)
{
    const double local = index - (double)t->first[entity];
    return is_count(local) ? (uint32_t)local : ABS_MAX_COUNT;
}

void transfer_index(transfer *t, const char *name, abs_entity entity, uint32_t *index)
{
    double number = *index == ABS_NONE ? -1 : (double)(t->first[entity] + *index);
    transfer_fixed(t, name, AS_I64, SCALAR, &number);
    if (reading(t))
        *index = number == -1 ? ABS_NONE : local_index(t, entity, number);
}

double *transfer_scratch(transfer *t, size_t count)
{
    t->scratch.count = 0;
    return store_allocated(t->codec->store, ABS_GROW(t->scratch, count));
}

void transfer_indices(transfer *t, const char *name, abs_entity entity, abs_indices *pool,
                      abs_range *range)
{
    double *numbers = transfer_scratch(t, range->count);
    for (uint32_t i = 0; numbers && i < range->count; i++)
        numbers[i] = (double)(t->first[entity] + pool->items[range->first + i]);
    field f = {name, AS_I64, TAIL, VECTOR(range->count), numbers, range->count};
    if (!transfer_field(t, &f) || !reading(t))
        return;
    const uint32_t first = pool->count;
    uint32_t *indices = store_allocated(t->codec->store, ABS_GROW(*pool, f.count));
    for (size_t i = 0; indices && i < f.count; i++)
        indices[i] = local_index(t, entity, f.values[i]);
    *range = (abs_range){first, pool->count - first};
}
