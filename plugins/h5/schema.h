/* Moves a body to or from its records. The same code runs in both directions. */
#ifndef H5_SCHEMA_H
#define H5_SCHEMA_H

#include "codec.h"

/* Where other converters record the placement that they applied to a curve or a surface. */
#define APPLIED_TRANSFORM "applied_transform"

typedef struct {
    codec *codec;
    abs_body *body; /* not changed by writing */
    bool with_mesh;
    bool relink_mates; /* set by reading: some half-edge has more than one mate */

    /* The part's index of the body's first entity of each kind. */
    uint64_t first[ABS_ENTITY_COUNT];

    abs_reals scratch; /* the caller frees it */
} transfer;

/* --- schema_topology.c --- */

/* All but the vertices. To be read, the body has its entities already, zeroed. */
void transfer_body(transfer *t);

/* --- schema_geometry.c: into the open record --- */

void transfer_curve(transfer *t, abs_curve *curve, uint32_t dimension, abs_transform *applied);
void transfer_surface(transfer *t, abs_surface *surface, int depth, abs_transform *applied);

/* --- schema_mesh.c --- */

/* `applied` is the transform of the face's surface, which published meshes still lack. */
void transfer_patch(transfer *t, uint32_t face, const abs_transform *applied);

/* --- schema_fields.c: the values are read or written in place --- */

static inline bool failed(const transfer *t)
{
    return t->codec->store->failed;
}

static inline bool reading(const transfer *t)
{
    return t->codec->reading && !failed(t);
}

/* A missing field is a failure. */
bool transfer_field(transfer *t, field *f);

void transfer_real(transfer *t, const char *name, double *value);
void transfer_vector(transfer *t, const char *name, double *values, size_t count);
void transfer_flag(transfer *t, const char *name, bool *value);
void transfer_count(transfer *t, const char *name, uint32_t *value);

/* Leaves the values alone and returns false if the file does not have them. */
bool transfer_optional(transfer *t, const char *name, extent kind, shape dimensions,
                       double *values);

/* A field that follows from others, and so is only written. False if the file does not have it. */
bool transfer_derived(transfer *t, const char *name, stored_as type, shape dimensions,
                      const double *values);

/* Values in the body's `reals`. When reading, all dimensions that are 0 are taken from the file. */
void transfer_pooled(transfer *t, const char *name, extent kind, shape *dimensions,
                     uint32_t *first);

/* The body's index for the part's. One outside the body stays out of range, for the validator. */
uint32_t local_index(const transfer *t, abs_entity entity, double index);

/* ABS_NONE is -1 in the file. */
void transfer_index(transfer *t, const char *name, abs_entity entity, uint32_t *index);
void transfer_indices(transfer *t, const char *name, abs_entity entity, abs_indices *pool,
                      abs_range *range);

/* Room for `count` values to write; NULL after a failure. */
double *transfer_scratch(transfer *t, size_t count);

#endif
