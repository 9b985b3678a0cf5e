/* What the targets share. They are one program, in which the variable FUZZ_TARGET picks one. */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include <abs/abs.h>

/* Starts the function that gets each input. Its seeds are in fuzz/seeds/NAME. */
#define FUZZ_TARGET(name)                                                                          \
    ABS_API void fuzz_target_##name(const uint8_t *data, size_t size);                             \
    void fuzz_target_##name(const uint8_t *data, size_t size)

/* Starts a function that changes the inputs of a target in place, and returns the new size. Targets
 * without one get LLVMFuzzerMutate(). */
#define FUZZ_MUTATOR(name)                                                                         \
    ABS_API size_t fuzz_mutator_##name(uint8_t *data, size_t size, size_t capacity,                \
                                       unsigned seed);                                             \
    size_t fuzz_mutator_##name(uint8_t *data, size_t size, size_t capacity, unsigned seed)

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t capacity);

/* Ends the run as a find unless the condition holds. */
#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))

/* --- require.c --- */

_Noreturn void fuzz_fail(const char *what, const char *file, int line);

bool fuzz_is_utf8(const char *text, size_t size);

/* UTF-8 without control characters. */
bool fuzz_is_line(const char *text);

/* --- main.c --- */

/* The same for the whole run, which has a working folder of its own. */
abs_context *fuzz_context(void);

/* Writes a file in the working folder, and returns `name`. */
const char *fuzz_save(const char *name, const void *data, size_t size);

/* The input as a string from malloc(), up to its first 0. */
char *fuzz_string(const uint8_t *data, size_t size);

/* --- use.c --- */

/* Whether a call on the context succeeded. If not, requires one line that names a cause. */
bool fuzz_succeeded(abs_status status);

/* Choices for fuzz_read() that do not mesh. */
enum { FUZZ_MEASURE = 0, FUZZ_STORE = 3 };

/* Reads the file. If it is accepted, uses the model in the one of several ways that `choice` picks.
 */
void fuzz_read(const char *spec, const char *path, size_t choice);

#endif
