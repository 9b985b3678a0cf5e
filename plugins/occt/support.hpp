// Bridges from the core's C conventions to exceptions and ownership.
#pragma once

#include <abs/plugin.h>

#include <cstdlib>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>

namespace occt
{

// Its text becomes the job's error.
using Failure = std::runtime_error;

// Throws the error that a C function has left in the job.
inline void check(abs_job *job, abs_status status)
{
    if (status != ABS_OK)
        throw Failure(abs_job_error(job));
}

// For the core's functions that return null or false without memory.
template <typename Result>
Result allocated(Result result)
{
    if (!result)
        throw std::bad_alloc();
    return result;
}

// Appends to an ABS_ARRAY and returns the item's index.
template <typename Array, typename Item>
uint32_t append(Array &array, const Item &item)
{
    static_assert(sizeof item == sizeof *array.items, "an item of another type");
    allocated(abs_array_extend(&array, sizeof item, &item, 1));
    return array.count - 1;
}

struct Free {
    void operator()(void *memory) const { std::free(memory); }
};

using OwnedText = std::unique_ptr<char, Free>;

} // namespace occt
