/* Most of the time for layout 2.0 goes into opening datasets, and most of them repeat: flags, axes,
 * transforms, indices. A compact dataset is all in its header, so two headers with the same bytes
 * have the same values, and the library need only decode the first. Bytes are only compared here,
 * never interpreted, and a header that is damaged is like no other. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

enum {
    PREFIX_SIZE = 16, /* headers that start alike are likely of one size */
    PREFIX_SLOTS = 509,
    MAX_HEADER_SIZE = 512,
    FILE_BYTES_PER_SLOT = 256,
    MAX_SLOTS = 1 << 16,
};

typedef struct {
    haddr_t address;
    uint64_t size;
    small_dataset content;
} memo_entry;

/* A slot holds one more than the index of the latest entry with its hash. */
struct dataset_memo {
    uint16_t sizes[PREFIX_SLOTS];
    ABS_ARRAY(memo_entry) entries;
    size_t slot_count;
    uint32_t slots[];
};

/* Multiplicative hashing of words: Knuth, The Art of Computer Programming, section 6.4. */
static uint32_t hash(const unsigned char *bytes, size_t size)
{
    uint64_t sum = 0, word;
    for (size_t at = size % sizeof word; at < size; at += sizeof word) {
        memcpy(&word, bytes + at, sizeof word);
        sum = (sum ^ sum >> 32 ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    }
    return (uint32_t)(sum >> 32);
}

const small_dataset *memo_find(store *s, haddr_t address)
{
    const dataset_memo *memo = reader_of(s)->memo;
    const unsigned char *header = memo ? bytes_at(s, address, PREFIX_SIZE) : NULL;
    const size_t size = header ? memo->sizes[hash(header, PREFIX_SIZE) % PREFIX_SLOTS] : 0;
    if (size == 0 || !bytes_at(s, address, size))
        return NULL;
    const uint32_t slot = memo->slots[hash(header, size) % memo->slot_count];
    const memo_entry *entry = slot ? &memo->entries.items[slot - 1] : NULL;
    return entry && entry->size == size &&
                   memcmp(reader_of(s)->bytes + entry->address, header, size) == 0
               ? &entry->content
               : NULL;
}

static dataset_memo *new_memo(uint64_t file_size)
{
    const uint64_t wanted = file_size / FILE_BYTES_PER_SLOT + 1;
    const size_t count = wanted < MAX_SLOTS ? wanted : MAX_SLOTS;
    dataset_memo *memo = calloc(1, sizeof *memo + count * sizeof *memo->slots);
    if (memo)
        memo->slot_count = count;
    return memo;
}

void memo_add(store *s, haddr_t address, uint64_t size, const block *numbers)
{
    library_reader *reader = reader_of(s);
    const unsigned char *header = bytes_at(s, address, size);
    if (!header || size < PREFIX_SIZE || size > MAX_HEADER_SIZE || numbers->count > MAX_MEMO_VALUES)
        return;
    if (!reader->memo)
        reader->memo = new_memo(reader->size);
    dataset_memo *memo = reader->memo;
    if (!memo)
        return;
    uint32_t *slot = &memo->slots[hash(header, size) % memo->slot_count];
    memo_entry *entry = *slot ? &memo->entries.items[*slot - 1] : ABS_GROW(memo->entries, 1);
    if (!entry)
        return;
    *slot = (uint32_t)(entry - memo->entries.items) + 1;
    *entry = (memo_entry){address, size, {numbers->dimensions, numbers->count, {0}}};
    if (numbers->count > 0)
        memcpy(entry->content.values, numbers->values, numbers->count * sizeof(double));
    memo->sizes[hash(header, PREFIX_SIZE) % PREFIX_SLOTS] = (uint16_t)size;
}

void memo_free(dataset_memo *memo)
{
    if (memo)
        free(memo->entries.items);
    free(memo);
}
