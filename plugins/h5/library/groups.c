/* Groups, for reading. The links of each are listed once, and then followed by address. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

/* The library lists a dense group in the order of its names' hashes, and so all over its heap. */
enum { MAX_LINKS_IN_SMALL_CACHE = 64 };

enum { MAX_LINKS_TO_SCAN = 24 };

typedef struct listed_group {
    store_group base;
    const struct listed_group *parent;
    group_link self;
    ABS_ARRAY(group_link) links; /* sorted if there are too many to scan */
    ABS_ARRAY(char) names;       /* one after the other */
} listed_group;

#if H5_VERSION_GE(1, 12, 0)
typedef H5L_info2_t link_info;
#define iterate_links H5Literate2

static haddr_t address_of(hid_t group, const link_info *info)
{
    haddr_t address = HADDR_UNDEF;
    H5VLnative_token_to_addr(group, info->u.token, &address);
    return address;
}

static hid_t open_address(hid_t file, haddr_t address)
{
    H5O_token_t token;
    return H5VLnative_addr_to_token(file, address, &token) < 0 ? H5I_INVALID_HID
                                                               : H5Oopen_by_token(file, token);
}
#else
typedef H5L_info_t link_info;
#define iterate_links H5Literate
#define address_of(group, info) ((void)(group), (info)->u.address)
#define open_address H5Oopen_by_addr
#endif

/* --- Messages --- */

static void append_name(object_path path, const char *name)
{
    const size_t used = strlen(path);
    snprintf(path + used, sizeof(object_path) - used, "/%.100s", name);
}

static void append_group(object_path path, const listed_group *group)
{
    if (group && group->parent) {
        append_group(path, group->parent);
        append_name(path, group->self.name);
    }
}

void describe_path(store_group *parent, const char *name, object_path path)
{
    *path = '\0';
    append_group(path, (const listed_group *)parent);
    if (strcmp(name, ".") != 0)
        append_name(path, name);
    else if (!*path)
        append_name(path, "");
}

/* A message of an unknown version is no damage if its header's checksum is right. The library
 * compares that first, in the headers that have a signature. */
static bool is_too_new(store *s, const group_link *link)
{
    const char *error = library_of(s)->error;
    const unsigned char *header = link ? bytes_at(s, link->address, 4) : NULL;
    return header && memcmp(header, "OHDR", 4) == 0 && strstr(error, "version") &&
           strstr(error, "message");
}

void store_reject(store *s, store_group *parent, const char *name, const char *problem)
{
    if (s->failed)
        return;
    object_path path;
    describe_path(parent, name, path);
    const bool itself = parent && strcmp(name, ".") == 0;
    unsigned major = 0, minor = 0, release = 0;
    if (problem && *problem)
        store_fail(s, "is damaged: %s %s", path, problem);
    else if (is_too_new(s, itself ? &((listed_group *)parent)->self : find_link(s, parent, name)) &&
             H5get_libversion(&major, &minor, &release) >= 0)
        store_fail(s,
                   "has %s in a newer file format than HDF5 %u.%u.%u reads; write it without "
                   "libver='latest', or build absconv with a newer HDF5",
                   path, major, minor, release);
    else
        store_fail(s, "is damaged: %s cannot be read (%s)", path, library_of(s)->error);
}

/* --- Listing --- */

typedef struct {
    store *store;
    listed_group *group;
    uint32_t limit;
} listing;

static herr_t add_link(hid_t id, const char *name, const link_info *info, void *user)
{
    const listing *list = user;
    listed_group *group = list->group;
    const group_link link = {NULL,
                             info->type == H5L_TYPE_HARD ? address_of(id, info) : HADDR_UNDEF};
    const size_t size = strlen(name) + 1;
    if (group->links.count == list->limit)
        return 1;
    if (!store_spend(list->store, sizeof link + size))
        return -1;
    if (ABS_EXTEND(group->links, &link, 1) && ABS_EXTEND(group->names, name, size))
        return 0;
    store_allocated(list->store, NULL);
    return -1;
}

/* Positive if there are more than `limit`. */
static herr_t collect_links(store *s, listed_group *group, uint32_t limit)
{
    listing list = {s, group, limit};
    group->links.count = group->names.count = 0;
    return iterate_links(group->base.id, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, add_link, &list);
}

static int compare_links(const void *left, const void *right)
{
    return strcmp(((const group_link *)left)->name, ((const group_link *)right)->name);
}

static void list_links(store *s, listed_group *group)
{
    herr_t result = collect_links(s, group, MAX_LINKS_IN_SMALL_CACHE);
    if (result > 0) {
        const size_t usual = reader_of(s)->cache_room;
        make_cache_room(s, MAX_CACHE_ROOM);
        result = collect_links(s, group, ABS_MAX_COUNT);
        make_cache_room(s, usual);
    }
    if (result != 0) {
        store_reject(s, &group->base, ".", LIBRARY_PROBLEM);
        return;
    }
    const char *name = group->names.items;
    for (uint32_t i = 0; i < group->links.count; i++, name += strlen(name) + 1)
        group->links.items[i].name = name;
    if (group->links.count > MAX_LINKS_TO_SCAN)
        qsort(group->links.items, group->links.count, sizeof(group_link), compare_links);
}

const group_link *find_link(store *s, store_group *parent, const char *name)
{
    const listed_group *group = (const listed_group *)parent;
    if (s->failed || !group)
        return NULL;
    if (group->links.count > MAX_LINKS_TO_SCAN)
        return bsearch(&(group_link){name, 0}, group->links.items, group->links.count,
                       sizeof(group_link), compare_links);
    for (uint32_t i = 0; i < group->links.count; i++)
        if (strcmp(group->links.items[i].name, name) == 0)
            return &group->links.items[i];
    return NULL;
}

bool store_has(store *s, store_group *parent, const char *name)
{
    return find_link(s, parent, name) != NULL;
}

uint64_t store_count_links(store *s, store_group *group)
{
    return s->failed || !group ? 0 : ((const listed_group *)group)->links.count;
}

/* A longer number is a larger one, which puts part_1000 after part_999. */
static int compare_names(const void *left, const void *right)
{
    const char *a = *(char *const *)left, *b = *(char *const *)right;
    const size_t stem = strcspn(a, "0123456789"), other = strcspn(b, "0123456789");
    const int order = strncmp(a, b, stem < other ? stem : other);
    if (order != 0 || stem != other)
        return order != 0 ? order : stem < other ? -1 : 1;
    return strlen(a) == strlen(b) ? strcmp(a, b) : strlen(a) < strlen(b) ? -1 : 1;
}

void store_list(store *s, store_group *group, abs_strings *names)
{
    for (uint64_t i = 0; i < store_count_links(s, group); i++)
        if (!abs_strings_add(names, ((const listed_group *)group)->links.items[i].name))
            store_allocated(s, NULL);
    if (names->count > 0)
        qsort(names->items, names->count, sizeof *names->items, compare_names);
}

/* --- Opening --- */

static herr_t refuse_external_link(const char *parent_file, const char *parent_group,
                                   const char *file, const char *object, unsigned *flags,
                                   hid_t access, void *user)
{
    (void)parent_file, (void)parent_group, (void)object, (void)flags, (void)access;
    store_fail(user, "has an external link to '%s', and such links are not followed", file);
    return -1;
}

static hid_t link_access(store *s)
{
    library_reader *reader = reader_of(s);
    if (reader->link_access <= 0) {
        reader->link_access = H5Pcreate(H5P_LINK_ACCESS);
        if (H5Pset_elink_cb(reader->link_access, refuse_external_link, s) < 0)
            store_fail(s, "%s", library_of(s)->error);
    }
    return s->failed ? H5I_INVALID_HID : reader->link_access;
}

hid_t open_link(store *s, store_group *parent, const group_link *link)
{
    if (!store_spend(s, OBJECT_COST))
        return H5I_INVALID_HID;
    const hid_t object = link->address == HADDR_UNDEF
                             ? H5Oopen(parent->id, link->name, link_access(s))
                             : open_address(reader_of(s)->file, link->address);
    if (object < 0)
        store_reject(s, parent, link->name, LIBRARY_PROBLEM);
    return object;
}

static void close_group(store *s, store_group *base)
{
    listed_group *group = (listed_group *)base;
    library_close(s, base->id);
    free(group->links.items);
    free(group->names.items);
    free(group);
}

/* Takes the handle. */
static store_group *new_group(store *s, hid_t id, store_group *parent, group_link self)
{
    listed_group *group = store_allocated(s, malloc(sizeof *group));
    if (!group) {
        library_close(s, id);
        return NULL;
    }
    *group = (listed_group){.base = {id}, .parent = (const listed_group *)parent, .self = self};
    list_links(s, group);
    return &group->base;
}

void open_root(store *s)
{
    const hid_t root = H5Gopen2(reader_of(s)->file, "/", H5P_DEFAULT);
    s->close_group = close_group;
    if (root < 0)
        store_reject(s, NULL, ".", LIBRARY_PROBLEM);
    else
        s->root = new_group(s, root, NULL, (group_link){"", HADDR_UNDEF});
}

store_group *store_find_group(store *s, store_group *parent, const char *name)
{
    const group_link *link = find_link(s, parent, name);
    const hid_t object = link ? open_link(s, parent, link) : H5I_INVALID_HID;
    if (object >= 0 && H5Iget_type(object) == H5I_GROUP)
        return new_group(s, object, parent, *link);
    library_close(s, object);
    return NULL;
}

store_group *store_open_group(store *s, store_group *parent, const char *name)
{
    store_group *group = store_find_group(s, parent, name);
    if (!group)
        store_reject(s, parent, name, "is missing, or is not a group");
    return group;
}
