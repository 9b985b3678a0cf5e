/* Names and messages, from any bytes. */
#include "../fuzz.h"

#include <stdlib.h>
#include <string.h>

static void check_repair(const char *text)
{
    char *repaired = abs_text_to_utf8(text);
    REQUIRE(repaired && fuzz_is_utf8(repaired, strlen(repaired)));
    REQUIRE((strcmp(repaired, text) == 0) == fuzz_is_utf8(text, strlen(text)));
    free(repaired);
}

static void check_line(const char *text, size_t capacity)
{
    char *line = malloc(capacity);
    REQUIRE(line);
    abs_text_line(line, capacity, text, "\"\\");
    REQUIRE(fuzz_is_line(line) && !strpbrk(line, "\"\\"));
    free(line);
}

FUZZ_TARGET(text)
{
    char *text = fuzz_string(data, size);
    check_repair(text);
    check_line(text, 1 + size / 2);
    abs_text_flatten(text);
    REQUIRE(fuzz_is_line(text));
    free(text);
}
