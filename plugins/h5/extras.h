/* What absconv keeps beyond the ABS format, in groups of its own that other readers pass over.
 * docs/formats.md lists the datasets. */
#ifndef H5_EXTRAS_H
#define H5_EXTRAS_H

#include "store_read.h"

#define EXTRAS_GROUP "absconv"
#define EXTRAS_VERSION "1"

/* --- extras_write.c --- */

/* How the file holds a part's instances. The first instance of each body stands for that body,
 * and the others are placed relative to it: so a reader gets the very same numbers back. */
typedef struct {
    abs_indices first_instances; /* for each body of the file */
    uint32_t *bodies;            /* for each instance: its body in the file */
    abs_transform *transforms;   /* for each instance: from the first one */
} instance_plan;

void write_model_extras(store *s, const abs_model *model);
void write_part_extras(store *s, store_group *group, const abs_part *part,
                       const instance_plan *plan, bool with_mesh);

/* --- extras_mesh.c: for reading --- */

/* What is known of a part's meshes beyond their points and triangles. Any block may be empty. */
typedef struct {
    block shared_points, uv, point_counts, methods, chain_lengths, chain_points;
    uint64_t next_point, next_chain_point;
    bool stale;
} mesh_extras;

void read_mesh_extras(store *s, store_group *group, mesh_extras *extras);
void clear_mesh_extras(mesh_extras *extras);

/* Completes the valid mesh of the part's next body, whose entities start at `first`. What the file
 * does not say, or said before it was meshed anew, is left out. False without memory. */
bool attach_mesh_extras(mesh_extras *extras, const uint64_t first[ABS_ENTITY_COUNT],
                        abs_body *body);

/* --- extras_read.c --- */

typedef struct {
    abs_entity entity;
    char *name;
    block values;
    uint32_t width;
} stored_attribute;

/* Without extras, or if they do not fit the part, `instance_count` is 0. */
typedef struct {
    size_t instance_count;
    block bodies, nodes, colors, transforms, counts; /* of the instances */
    block body_names, body_frames;
    mesh_extras mesh;
    ABS_ARRAY(stored_attribute) attributes;
} part_extras;

/* False if the extras are of a version that this release does not know. */
bool read_model_extras(store *s, abs_model *model);

/* Sets the part's name and nodes, and loads the rest. `totals` are the part's entities. */
void read_part_extras(store *s, store_group *group, const uint64_t totals[ABS_ENTITY_COUNT],
                      abs_part *part, part_extras *extras);
void clear_part_extras(part_extras *extras);

/* A copy of text `i` as valid UTF-8, or NULL if it is empty. */
char *copy_text(store *s, const block *texts, size_t i);

/* Value `i` of a block of integers: ABS_NONE for -1, ABS_MAX_COUNT for any other out of range. */
uint32_t index_at(const block *indices, size_t i);

/* Gives a body its rows of each attribute. `first` is the part's index of its first entities. */
void attach_attributes(store *s, const part_extras *extras, const uint64_t first[ABS_ENTITY_COUNT],
                       abs_body *body);

#endif
