/* Edits to an HDF5 file through its library, which leave it a sound HDF5 file. */
#ifndef FUZZ_H5_EDIT_H
#define FUZZ_H5_EDIT_H

#include <abs/array.h>

#include <hdf5.h>

/* Any bytes are an edit: each member is taken modulo the number of its choices. */
typedef struct {
    uint8_t action;
    uint8_t object[2];
    uint8_t place[2]; /* a value in the object, or a second object */
    uint8_t value;
} edit;

static inline size_t wide_number(const uint8_t bytes[2])
{
    return bytes[0] + 256 * (size_t)bytes[1];
}

/* --- h5_edit.c --- */

/* The paths of all groups and datasets, and as many again from the geometry, whose wrong values
 * pass the validator most often. */
void list_objects(const char *path, abs_strings *objects);

void unlink_object(hid_t file, const char *path);

/* An edit that is not possible, as after its object was removed, is passed over. */
void apply_edits(const char *path, const abs_strings *objects, const edit *edits, size_t count);

/* --- h5_values.c: each replaces a dataset --- */

void set_number(hid_t file, const char *path, const edit *how);
void shift_number(hid_t file, const char *path, const edit *how);
void copy_number(hid_t file, const char *path, const edit *how);
void scale_numbers(hid_t file, const char *path, const edit *how);
void resize_dataset(hid_t file, const char *path, const edit *how);
void reshape_dataset(hid_t file, const char *path, const edit *how);
void retype_dataset(hid_t file, const char *path, const edit *how);
void declare_dataset(hid_t file, const char *path, const edit *how);
void set_texts(hid_t file, const char *path, const edit *how);

/* Replaces the attribute "version" of one of the groups that have it. */
void set_version(hid_t file, const char *path, const edit *how);

#endif
