/* The core hands parsers their bytes in a mapping or a buffer that has room to spare, where ASan
 * would miss a read past the end. These take the place of their namesakes, and leave no room. */
#include "fuzz.h"

#include <abs/plugin.h>

#include <dlfcn.h>
#include <stdlib.h>
#include <sys/types.h>
#include <unistd.h>

ABS_API void *mmap(void *place, size_t size, int protection, int flags, int file, off_t offset);
ABS_API int munmap(void *bytes, size_t size);

void *mmap(void *place, size_t size, int protection, int flags, int file, off_t offset)
{
    (void)place, (void)protection, (void)flags;
    void *bytes = malloc(size);
    REQUIRE(bytes && pread(file, bytes, size, offset) == (ssize_t)size);
    return bytes;
}

int munmap(void *bytes, size_t size)
{
    (void)size;
    free(bytes);
    return 0;
}

abs_status abs_input_text(abs_job *job, const abs_input *input, const char *encoding, char **text,
                          size_t *size)
{
    static abs_status (*decode)(abs_job *, const abs_input *, const char *, char **, size_t *);
    if (!decode)
        *(void **)&decode = dlsym(RTLD_NEXT, "abs_input_text");
    const abs_status status = decode(job, input, encoding, text, size);
    if (status != ABS_OK)
        return status;
    REQUIRE(fuzz_is_utf8(*text, *size) && (*text)[*size] == '\0');
    *text = realloc(*text, *size + 1);
    REQUIRE(*text);
    return ABS_OK;
}
