/* Checks that use none of the code under test. */
#include "fuzz.h"

#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fuzz_fail(const char *what, const char *file, int line)
{
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    abort();
}

bool fuzz_is_utf8(const char *text, size_t size)
{
    static iconv_t converter;
    if (!converter)
        converter = iconv_open("UTF-32LE", "UTF-8");
    REQUIRE((intptr_t)converter != -1);
    for (char *in = (char *)text; size > 0;) {
        char block[1024], *out = block;
        size_t room = sizeof block;
        iconv(converter, &in, &size, &out, &room);
        if (out == block)
            return false;
    }
    return true;
}

bool fuzz_is_line(const char *text)
{
    for (const char *c = text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7F')
            return false;
    return fuzz_is_utf8(text, strlen(text));
}
