/* Texts lie in the global heap, which has no checksums, and which the library trusts: an object of
 * no size makes it loop for ever, and a wrong heap ID makes it overrun a buffer. So both are
 * checked before it reads a text. HDF5 File Format Specification 3.0, section III.E. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

#define CONVERSION_NAME "absconv heap ID"

enum { ALIGNMENT = 8, SIZE_OFFSET = 8 /* in the header of a collection, and of an object */ };

/* The library shows heap IDs only to conversions. This one, to our own opaque type, keeps them. */
static herr_t keep_heap_ids(hid_t from, hid_t to, H5T_cdata_t *data, size_t count, size_t stride,
                            size_t background_stride, void *values, void *background,
                            hid_t transfer)
{
    (void)count, (void)stride, (void)background_stride, (void)values, (void)background,
        (void)transfer;
    if (data->command != H5T_CONV_INIT)
        return 0;
    char *tag = H5Tget_tag(to);
    const bool ours = tag && strcmp(tag, CONVERSION_NAME) == 0;
    H5free_memory(tag);
    data->need_bkg = H5T_BKG_NO;
    return ours && H5Tget_size(from) == H5Tget_size(to) ? 0 : -1;
}

void heap_begin(store *s)
{
    const hid_t text = H5Tcreate(H5T_STRING, H5T_VARIABLE);
    const hid_t id = reader_of(s)->heap_id_type = H5Tcreate(H5T_OPAQUE, heap_id_size(s));
    if (H5Tset_tag(id, CONVERSION_NAME) < 0 ||
        H5Tregister(H5T_PERS_SOFT, CONVERSION_NAME, text, id, keep_heap_ids) < 0)
        store_fail(s, "%s", library_of(s)->error);
    library_close(s, text);
}

void heap_end(store *s)
{
    library_reader *reader = reader_of(s);
    /* The library may outlast this plugin. */
    if (reader->heap_id_type > 0)
        H5Tunregister(H5T_PERS_SOFT, NULL, H5I_INVALID_HID, H5I_INVALID_HID, keep_heap_ids);
    library_close(s, reader->heap_id_type);
    for (uint32_t i = 0; i < reader->collections.count; i++)
        free(reader->collections.items[i].lengths.items);
    free(reader->collections.items);
}

static uint64_t little_endian(const unsigned char *bytes, size_t size)
{
    uint64_t value = 0;
    while (size > 0)
        value = value << 8 | bytes[--size];
    return value;
}

static uint64_t aligned(uint64_t size)
{
    return (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

/* A text holds no zero byte; other objects may, and do no harm unless they are read. */
static bool note_object(store *s, abs_indices *lengths, uint32_t index, const unsigned char *data,
                        uint64_t size)
{
    if (index >= lengths->count) {
        const uint32_t added = index + 1 - lengths->count;
        if (!store_spend(s, added * sizeof *lengths->items) ||
            !store_allocated(s, ABS_GROW(*lengths, added)))
            return false;
    }
    lengths->items[index] = size < UINT32_MAX && !memchr(data, 0, size) ? (uint32_t)size + 1 : 0;
    return true;
}

/* The objects must fill the collection. The free space, with index 0, comes last. */
static bool walk_collection(store *s, heap_collection *collection)
{
    const size_t width = reader_of(s)->length_size, header_size = aligned(SIZE_OFFSET + width);
    const unsigned char *bytes = bytes_at(s, collection->address, header_size);
    if (!bytes || memcmp(bytes, "GCOL", 4) != 0)
        return false;
    const uint64_t end = little_endian(bytes + SIZE_OFFSET, width);
    if (!bytes_at(s, collection->address, end))
        return false;
    if (end > reader_of(s)->cache_room)
        make_cache_room(s, end); /* or the library would walk it again for each text */
    uint64_t at = header_size;
    while (at + header_size <= end) {
        const uint32_t index = (uint32_t)little_endian(bytes + at, 2);
        const uint64_t size = little_endian(bytes + at + SIZE_OFFSET, width);
        if (index == 0)
            return size == end - at;
        at += header_size;
        if (size > end - at || !note_object(s, &collection->lengths, index, bytes + at, size))
            return false;
        at += aligned(size);
    }
    return at <= end;
}

/* NULL if it is damaged. */
static const heap_collection *find_collection(store *s, haddr_t address)
{
    library_reader *reader = reader_of(s);
    uint32_t low = 0;
    for (uint32_t high = reader->collections.count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (reader->collections.items[middle].address < address)
            low = middle + 1;
        else
            high = middle;
    }
    const uint32_t later = reader->collections.count - low;
    if (later > 0 && reader->collections.items[low].address == address)
        return &reader->collections.items[low];
    heap_collection added = {.address = address};
    if (!walk_collection(s, &added) || !store_allocated(s, ABS_GROW(reader->collections, 1))) {
        free(added.lengths.items);
        return NULL;
    }
    heap_collection *place = &reader->collections.items[low];
    memmove(place + 1, place, later * sizeof *place);
    *place = added;
    return place;
}

bool heap_holds_texts(store *s, const unsigned char *ids, uint64_t count)
{
    const size_t width = reader_of(s)->address_size;
    for (uint64_t i = 0; i < count; i++, ids += heap_id_size(s)) {
        const uint64_t length = little_endian(ids, 4), index = little_endian(ids + 4 + width, 4);
        const haddr_t address = little_endian(ids + 4, width);
        if (address == 0 && length == 0)
            continue; /* a null pointer */
        const heap_collection *collection = find_collection(s, address);
        if (!collection || index >= collection->lengths.count ||
            collection->lengths.items[index] != length + 1 || !store_spend(s, length + 1))
            return false;
    }
    return true;
}
