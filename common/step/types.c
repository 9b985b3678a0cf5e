#include "step/types.h"

#include <pthread.h>
#include <string.h>

enum { SLOT_BITS = 11, SLOT_MASK = (1 << SLOT_BITS) - 1 };

#define STEP_KEYWORD(name) {#name, sizeof #name - 1},
static const struct {
    const char *text;
    size_t length;
} keywords[] = {{"", 0}, STEP_TYPES(STEP_KEYWORD)};

static uint16_t slots[SLOT_MASK + 1];

/* Four letters and the length tell nearly all keywords apart. */
static inline uint32_t hash(const char *keyword, size_t length)
{
    const unsigned char *c = (const unsigned char *)keyword;
    const uint32_t letters = (uint32_t)c[0] << 24 | (uint32_t)c[length / 4] << 18 |
                             (uint32_t)c[length / 2] << 12 | (uint32_t)c[length - 1] << 6;
    return (letters + (uint32_t)length) * UINT32_C(0x9E3779B1) >> (32 - SLOT_BITS);
}

static void fill_slots(void)
{
    for (int type = STEP_UNKNOWN + 1; type < STEP_TYPE_COUNT; type++) {
        uint32_t slot = hash(keywords[type].text, keywords[type].length);
        while (slots[slot])
            slot = (slot + 1) & SLOT_MASK;
        slots[slot] = (uint16_t)type;
    }
}

step_type step_type_named(const char *keyword, size_t length)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_slots);
    if (length == 0)
        return STEP_UNKNOWN;
    for (uint32_t slot = hash(keyword, length); slots[slot]; slot = (slot + 1) & SLOT_MASK) {
        const step_type type = (step_type)slots[slot];
        if (keywords[type].length == length && memcmp(keywords[type].text, keyword, length) == 0)
            return type;
    }
    const char *suffix = keywords[STEP_SHAPE_REPRESENTATION].text;
    const size_t tail = keywords[STEP_SHAPE_REPRESENTATION].length;
    return length > tail && memcmp(keyword + length - tail, suffix, tail) == 0
               ? STEP_SHAPE_REPRESENTATION
               : STEP_UNKNOWN;
}

const char *step_type_name(step_type type)
{
    return keywords[type].text;
}
