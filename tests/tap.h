/* The Test Anything Protocol for the tests in C: one result for each function. */
#ifndef TESTS_TAP_H
#define TESTS_TAP_H

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int tap_count;
static int tap_failures;

static inline void tap_check(bool holds, const char *text, int line)
{
    if (!holds && tap_failures++ < 10)
        printf("# line %d: %s\n", line, text);
}

static inline void tap_check_near(double found, double expected, double tolerance, int line)
{
    if (!(fabs(found - expected) <= tolerance) && tap_failures++ < 10)
        printf("# line %d: %.17g is not within %g of %.17g\n", line, found, tolerance, expected);
}

static inline void tap_run(void (*test)(void), const char *name)
{
    tap_failures = 0;
    test();
    printf("%sok %d - %s\n", tap_failures ? "not " : "", ++tap_count, name);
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
#define CHECK_NEAR(found, expected, tolerance) tap_check_near(found, expected, tolerance, __LINE__)
#define CHECK_HAS(text, part) tap_check(strstr(text, part) != NULL, text, __LINE__)
#define RUN(test) tap_run(test, #test)

#endif
