#include "quantity.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Returns what follows the number and a space, or NULL. */
static const char *parse_amount(const char *text, double *amount)
{
    char *end = NULL;
    *amount = strtod(text, &end);
    if (strcasecmp(text, "none") == 0)
        return "";
    return end > text && *amount >= 0 ? end + (*end == ' ') : NULL;
}

bool parse_size(const char *text, double *bytes)
{
    static const char prefixes[] = "KMGT";
    const char *unit = parse_amount(text, bytes);
    const char *prefix = unit && *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        *bytes *= (double)(UINT64_C(1024) << 10 * (prefix - prefixes));
        unit += 1 + (unit[1] == 'i');
    }
    return unit && (!*unit || strcasecmp(unit, "B") == 0) && (*bytes == 0 || *bytes >= 1) &&
           *bytes < 0x1p62;
}

bool parse_duration(const char *text, double *seconds)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"", 1},     {"ms", 1e-3}, {"s", 1},    {"m", 60},
                 {"min", 60}, {"h", 3600},  {"d", 86400}};
    const char *unit = parse_amount(text, seconds);
    for (size_t i = 0; unit && i < ABS_COUNT_OF(units); i++)
        if (strcasecmp(unit, units[i].name) == 0)
            return (*seconds *= units[i].seconds) < 1e9;
    return false;
}

/* Returns what follows the digits, or NULL. */
static const char *parse_digits(const char *text, unsigned most, unsigned *count)
{
    char *end = NULL;
    const unsigned long long number = strtoull(text, &end, 10);
    *count = (unsigned)number;
    return isdigit((unsigned char)*text) && number <= most ? end : NULL;
}

bool parse_count(const char *text, unsigned most, unsigned *count)
{
    const char *end = parse_digits(text, most, count);
    return end && !*end;
}

bool parse_shard(const char *text, unsigned most, uint32_t *shard, uint32_t *shards)
{
    const char *end = parse_digits(text, most, shard);
    return end && *end == '/' && parse_count(end + 1, most, shards) && *shard < *shards;
}

phrase size_phrase(double bytes)
{
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB", "TiB"};
    size_t unit = 0;
    for (; unit + 1 < ABS_COUNT_OF(units) && bytes >= 1024; unit++)
        bytes /= 1024;
    phrase size;
    snprintf(size.text, sizeof size.text, bytes < 10 ? "%.2g %s" : "%.0f %s", bytes, units[unit]);
    return size;
}

phrase duration_phrase(double seconds)
{
    static const struct {
        const char *large, *small;
        unsigned small_seconds, ratio;
    } steps[] = {{"d", "h", 3600, 24}, {"h", "min", 60, 60}, {"min", "s", 1, 60}};
    phrase duration;
    for (size_t i = 0; i < ABS_COUNT_OF(steps); i++) {
        const double units = seconds / steps[i].small_seconds + 0.5;
        const unsigned count = units >= 0 && units < 1e9 ? (unsigned)units : 0;
        if (count < steps[i].ratio)
            continue;
        snprintf(duration.text, sizeof duration.text,
                 count % steps[i].ratio ? "%u %s %u %s" : "%u %s", count / steps[i].ratio,
                 steps[i].large, count % steps[i].ratio, steps[i].small);
        return duration;
    }
    const bool is_short = seconds > 0 && seconds < 0.1;
    snprintf(duration.text, sizeof duration.text, is_short ? "%.2g ms" : "%.2g s",
             is_short && seconds > 0.099 ? 99
             : is_short                  ? 1000 * seconds
                                         : seconds);
    return duration;
}

phrase count_phrase(uint64_t count)
{
    char digits[24];
    const int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    phrase grouped = {{0}};
    char *out = grouped.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *out++ = ',';
        *out++ = digits[i];
    }
    return grouped;
}
