/* Sizes, durations and counts, as people type and read them. */
#ifndef CLI_QUANTITY_H
#define CLI_QUANTITY_H

#include <abs/base.h>

/* "500M", "8G", "1.5GiB" in bytes, and "90", "2.5m", "1h" in seconds. "none" is 0. */
bool parse_size(const char *text, double *bytes);
bool parse_duration(const char *text, double *seconds);

bool parse_count(const char *text, unsigned most, unsigned *count);

/* "K/N", with K less than N. */
bool parse_shard(const char *text, unsigned most, uint32_t *shard, uint32_t *shards);

/* Returned by value, so that it can stand among the arguments of a print. */
typedef struct {
    char text[32];
} phrase;

phrase size_phrase(double bytes);
phrase duration_phrase(double seconds);
phrase count_phrase(uint64_t count); /* 1,234,567 */

#endif
