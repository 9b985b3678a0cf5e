/* The Test Anything Protocol for the tests in C: one result for each function. */
#ifndef TESTS_TAP_H
#define TESTS_TAP_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int tap_count;
static bool tap_failed;

static inline void tap_check(bool holds, const char *text, int line)
{
    if (!holds)
        printf("# line %d: %s\n", line, text);
    tap_failed |= !holds;
}

static inline void tap_run(void (*test)(void), const char *name)
{
    tap_failed = false;
    test();
    printf("%sok %d - %s\n", tap_failed ? "not " : "", ++tap_count, name);
    fflush(stdout);
}

static inline int tap_done(void)
{
    printf("1..%d\n", tap_count);
    return EXIT_SUCCESS;
}

static inline void *tap_required(void *pointer)
{
    if (!pointer) {
        puts("Bail out! A pointer is NULL.");
        exit(EXIT_FAILURE);
    }
    return pointer;
}

#define CHECK(condition) tap_check(condition, #condition, __LINE__)
#define CHECK_HAS(text, part) tap_check(strstr(text, part) != NULL, text, __LINE__)
#define RUN(test) tap_run(test, #test)

#endif
