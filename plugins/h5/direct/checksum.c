#include "checksum.h"

typedef struct {
    uint32_t a, b, c;
} hash_state;

static inline uint32_t rotate(uint32_t x, int bits)
{
    return x << bits | x >> (32 - bits);
}

static inline uint32_t word_at(const uint8_t *at)
{
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static inline void absorb(hash_state *h, const uint8_t *block)
{
    h->a += word_at(block);
    h->b += word_at(block + 4);
    h->c += word_at(block + 8);
}

static inline void mix_step(uint32_t *x, uint32_t y, uint32_t *z, int bits)
{
    *x = (*x - *z) ^ rotate(*z, bits);
    *z += y;
}

static inline void final_step(uint32_t *x, uint32_t y, int bits)
{
    *x = (*x ^ y) - rotate(y, bits);
}

/* Bob Jenkins's lookup3 (2006), in its little-endian form with the seed 0. */
uint32_t lookup3(const void *bytes, size_t size)
{
    enum { BLOCK = 12 };
    const uint32_t start = 0xdeadbeef + (uint32_t)size;
    const uint8_t *at = bytes;
    hash_state h = {start, start, start};
    if (size == 0)
        return h.c;
    for (; size > BLOCK; size -= BLOCK, at += BLOCK) {
        absorb(&h, at);
        mix_step(&h.a, h.b, &h.c, 4);
        mix_step(&h.b, h.c, &h.a, 6);
        mix_step(&h.c, h.a, &h.b, 8);
        mix_step(&h.a, h.b, &h.c, 16);
        mix_step(&h.b, h.c, &h.a, 19);
        mix_step(&h.c, h.a, &h.b, 4);
    }
    uint8_t last[BLOCK] = {0};
    memcpy(last, at, size);
    absorb(&h, last);
    final_step(&h.c, h.b, 14);
    final_step(&h.a, h.c, 11);
    final_step(&h.b, h.a, 25);
    final_step(&h.c, h.b, 16);
    final_step(&h.a, h.c, 4);
    final_step(&h.b, h.a, 14);
    final_step(&h.c, h.b, 24);
    return h.c;
}

/* Modulo 65535, in ones' complement: only 0 gives 0. */
static uint64_t reduce(uint64_t sum)
{
    return sum ? (sum - 1) % 0xffff + 1 : 0;
}

/* Fletcher, "An arithmetic checksum for serial transmissions" (1982), over big-endian words. The
 * words of a run are weighted by their places, so that a compiler can add them side by side. */
uint32_t fletcher32(const void *bytes, size_t size)
{
    enum { RUN = 256, RUN_BYTES = 2 * RUN }; /* its weighted sum fits 32 bits */
    const uint8_t *at = bytes;
    uint64_t sum = 0, sum_of_sums = 0;
    for (; size >= RUN_BYTES; size -= RUN_BYTES, at += RUN_BYTES) {
        uint32_t plain = 0, weighted = 0;
        for (size_t i = 0; i < RUN; i++) {
            const uint16_t word = (uint16_t)(at[2 * i] << 8 | at[2 * i + 1]);
            plain += word;
            weighted += (uint32_t)word * (uint16_t)(RUN - i);
        }
        sum_of_sums = reduce(sum_of_sums + RUN * sum + weighted);
        sum = reduce(sum + plain);
    }
    for (size_t i = 0; i < size; i += 2) {
        sum += (uint64_t)at[i] << 8 | (i + 1 < size ? at[i + 1] : 0);
        sum_of_sums += sum;
    }
    return (uint32_t)(reduce(sum_of_sums) << 16 | reduce(sum));
}
