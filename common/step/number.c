#include "step/number.h"

#include "step/text.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXACT_DIGITS = 19,     /* that fit 64 bits */
    EXACT_TENS = 22,       /* the highest power of ten that a double holds */
    EXACT_FIVES = 27,      /* the highest power of five below 2^63 */
    DECISIVE_DIGITS = 768, /* the most that a number halfway between two doubles has */
};

/* The digits from `first` to `end`, without the point among them, times 10^exponent. */
typedef struct {
    const char *first, *end;
    uint64_t significand; /* modulo 2^64 */
    int64_t digits, exponent;
} decimal;

static const double tens[EXACT_TENS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                            1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                            1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* Without a point, strtod() does not depend on the locale. */
static double convert_slowly(const decimal *d)
{
    char text[DECISIVE_DIGITS + 32] = "0";
    size_t length = 1;
    int64_t exponent = d->exponent;
    bool inexact = false;
    for (const char *c = d->first; c < d->end; c++) {
        if (*c == '.' || (*c == '0' && length == 1))
            continue;
        if (length <= DECISIVE_DIGITS) {
            text[length++] = *c;
        } else {
            inexact |= *c != '0';
            exponent++;
        }
    }
    snprintf(text + length, sizeof text - length, "%se%" PRId64, inexact ? "1" : "",
             exponent - inexact);
    return strtod(text, NULL); /* NOLINT(cert-err33-c,cert-err34-c): the text is a number */
}

#ifdef __SIZEOF_INT128__
__extension__ typedef unsigned __int128 uint128;

static uint64_t power_of_five(int n)
{
    uint64_t power = 1;
    for (uint64_t square = 5; n; n /= 2, square *= square)
        power *= n % 2 ? square : 1;
    return power;
}

/* significand / 10^n. The quotient of the integers has 62 bits or more, and a last bit that says
 * whether anything remained, so converting it rounds as the exact one would. */
static double divide_exactly(uint64_t significand, int n)
{
    const uint64_t five = power_of_five(n);
    const int up = __builtin_clzll(significand), down = __builtin_clzll(five);
    const uint128 dividend = (uint128)(significand << up) << 62;
    const uint64_t divisor = five << down, quotient = (uint64_t)(dividend / divisor);
    const bool remains = (uint128)quotient * divisor != dividend;
    const uint64_t bits = (uint64_t)(DBL_MAX_EXP - 1 + down - up - 62 - n) << (DBL_MANT_DIG - 1);
    double scale = 0;
    memcpy(&scale, &bits, sizeof scale);
    return (double)(int64_t)(quotient | remains) * scale;
}
#endif

static inline double convert(decimal *d)
{
    for (const char *c = d->first; d->digits > EXACT_DIGITS && (*c == '0' || *c == '.'); c++)
        d->digits -= *c == '0';
    if (d->digits > EXACT_DIGITS)
        return convert_slowly(d);
    if (d->significand == 0)
        return 0;
    /* Both operands are exact: Clinger, "How to read floating point numbers accurately", 1990. */
    if (FLT_EVAL_METHOD == 0 && d->significand >> DBL_MANT_DIG == 0 &&
        llabs(d->exponent) <= EXACT_TENS) {
        const double whole = (double)(int64_t)d->significand;
        return d->exponent < 0 ? whole / tens[-d->exponent] : whole * tens[d->exponent];
    }
#ifdef __SIZEOF_INT128__
    if (d->exponent <= 0 && d->exponent >= -EXACT_FIVES)
        return divide_exactly(d->significand, (int)-d->exponent);
#endif
    return convert_slowly(d);
}

static inline const char *read_digits(const char *at, uint64_t *significand)
{
    uint64_t value = *significand;
    for (; step_is_digit(*at); at++)
        value = 10 * value + (uint64_t)(*at - '0');
    *significand = value;
    return at;
}

/* After the "E". */
static inline const char *read_exponent(const char *at, int64_t *exponent)
{
    const bool negative = *at == '-';
    int64_t value = 0;
    at += negative || *at == '+';
    if (!step_is_digit(*at))
        return NULL;
    for (; step_is_digit(*at); at++)
        value = value > INT64_MAX / 100 ? value : 10 * value + (*at - '0');
    *exponent += negative ? -value : value;
    return at;
}

const char *step_read_number(const char *at, double *value)
{
    const bool negative = *at == '-';
    decimal d = {.first = at + (negative || *at == '+')};
    d.end = read_digits(d.first, &d.significand);
    d.digits = d.end - d.first;
    if (*d.end == '.') {
        const char *fraction = d.end + 1;
        d.end = read_digits(fraction, &d.significand);
        d.exponent = fraction - d.end;
        d.digits -= d.exponent;
    }
    at = *d.end == 'E' || *d.end == 'e' ? read_exponent(d.end + 1, &d.exponent) : d.end;
    if (!at || d.digits == 0)
        return NULL;
    const double magnitude = convert(&d);
    *value = negative ? -magnitude : magnitude;
    return at;
}
