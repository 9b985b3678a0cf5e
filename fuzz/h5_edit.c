/* Running a script, and the edits to the tree of links. */
#include "h5_edit.h"

#include "fuzz.h"

#include <stdio.h>
#include <string.h>

typedef void value_action(hid_t file, const char *path, const edit *how);

/* Numbers come several times, as such edits are the ones that get past the reader. */
static value_action *const value_actions[] = {
    set_number,      shift_number, copy_number,    scale_numbers,   set_number,
    shift_number,    set_number,   resize_dataset, reshape_dataset, retype_dataset,
    declare_dataset, set_texts,    set_version};

typedef enum { REMOVE, EMPTY, RENAME, MOVE, HARD_LINK, SOFT_LINK, EXTERNAL_LINK, ADD } link_action;

enum { LINK_ACTION_COUNT = ADD + 1 };

static herr_t add_path(hid_t group, const char *path, const H5L_info_t *info, void *objects)
{
    (void)group, (void)info;
    return abs_strings_add(objects, path) ? 0 : -1;
}

void list_objects(const char *path, abs_strings *objects)
{
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    REQUIRE(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, add_path, objects) >= 0);
    REQUIRE(H5Fclose(file) >= 0 && objects->count > 0);
    const uint32_t distinct = objects->count;
    for (uint32_t i = 0; objects->count < 2 * distinct; i = (i + 1) % distinct)
        if (strstr(objects->items[i], "/geometry/") && !strstr(objects->items[i], "_index"))
            REQUIRE(abs_strings_add(objects, objects->items[i]));
}

/* A path beside `path`, with a name that means something to the reader. */
static void name_sibling(const char *path, uint8_t choice, char *sibling, size_t capacity)
{
    static const char *const names[] = {"000",
                                        "001",
                                        "002",
                                        "003",
                                        "0",
                                        "1",
                                        "part_002",
                                        "surface",
                                        "curve",
                                        "z_axis",
                                        "transform",
                                        "interval",
                                        "color",
                                        "name",
                                        "tolerance",
                                        "source_id",
                                        "applied_transform",
                                        "\xFF\n"};
    const char *slash = strrchr(path, '/');
    snprintf(sibling, capacity, "%.*s/%s", slash ? (int)(slash - path) : 0, path,
             names[choice % ABS_COUNT_OF(names)]);
}

/* The object stays in the file: HDF5 1.10 does not survive freeing one that links still lead to. */
void unlink_object(hid_t file, const char *path)
{
    const hid_t object = H5Oopen(file, path, H5P_DEFAULT);
    H5Oincr_refcount(object);
    H5Oclose(object);
    H5Ldelete(file, path, H5P_DEFAULT);
}

static void edit_link(hid_t file, const char *path, const char *other, link_action action,
                      uint8_t choice)
{
    char text[256];
    name_sibling(path, choice, text, sizeof text);
    if (action == RENAME) {
        H5Lmove(file, path, file, text, H5P_DEFAULT, H5P_DEFAULT);
        return;
    }
    if (action == ADD) {
        H5Lcreate_hard(file, choice < 128 ? path : other, file, text, H5P_DEFAULT, H5P_DEFAULT);
        return;
    }
    unlink_object(file, path);
    snprintf(text, sizeof text, "/%s", other);
    if (action == EMPTY)
        H5Gclose(H5Gcreate2(file, path, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    else if (action == MOVE)
        H5Lmove(file, other, file, path, H5P_DEFAULT, H5P_DEFAULT);
    else if (action == HARD_LINK)
        H5Lcreate_hard(file, other, file, path, H5P_DEFAULT, H5P_DEFAULT);
    else if (action == SOFT_LINK)
        H5Lcreate_soft(text, file, path, H5P_DEFAULT, H5P_DEFAULT);
    else if (action == EXTERNAL_LINK)
        H5Lcreate_external("missing.h5", text, file, path, H5P_DEFAULT, H5P_DEFAULT);
}

void apply_edits(const char *path, const abs_strings *objects, const edit *edits, size_t count)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT);
    REQUIRE(file >= 0);
    for (const edit *how = edits; how < edits + count; how++) {
        const char *object = objects->items[wide_number(how->object) % objects->count];
        const char *other = objects->items[wide_number(how->place) % objects->count];
        const size_t action = how->action % (ABS_COUNT_OF(value_actions) + LINK_ACTION_COUNT);
        if (action < ABS_COUNT_OF(value_actions))
            value_actions[action](file, object, how);
        else
            edit_link(file, object, other, (link_action)(action - ABS_COUNT_OF(value_actions)),
                      how->value);
    }
    /* This also holds the reader to closing all that it opened for the previous input. */
    REQUIRE(H5Fclose(file) >= 0 &&
            H5Fget_obj_count(H5F_OBJ_ALL,
                             H5F_OBJ_FILE | H5F_OBJ_GROUP | H5F_OBJ_DATASET | H5F_OBJ_ATTR) == 0);
}
