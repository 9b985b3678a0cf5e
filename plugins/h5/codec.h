/* The two layouts hold the same fields. schema.c describes each record once, with the names of
 * layout 2.0 and in the order of layout 3.0, and a codec moves the fields in one direction to or
 * from one layout. */
#ifndef H5_CODEC_H
#define H5_CODEC_H

#include "store.h"

typedef enum {
    TABLE_PCURVES,
    TABLE_CURVES,
    TABLE_SURFACES,
    TABLE_EDGES,
    TABLE_HALFEDGES,
    TABLE_LOOPS,
    TABLE_FACES,
    TABLE_SHELLS,
    TABLE_SOLIDS,
    TABLE_POINTS,
    TABLE_TRIANGLES,
    TABLE_COUNT
} table_id;

/* The groups of a part. */
typedef enum { SECTION_GEOMETRY, SECTION_TOPOLOGY, SECTION_MESH, SECTION_COUNT } section_id;

extern const char *const section_names[SECTION_COUNT];

typedef struct {
    const char *name;       /* in layout 2.0, meshes lie right in their section */
    const char *index_name; /* in layout 3.0 */
    section_id section;
    stored_as packed_as;
    unsigned links, name_length; /* of a typical group of layout 2.0, to size its header */
} table_description;

extern const table_description tables[TABLE_COUNT];

/* How layout 3.0 tells where a field ends. */
typedef enum {
    FIXED,     /* it does not need to */
    OMISSIBLE, /* fixed, but other writers leave it out of a record that has only transforms left */
    COUNTED,   /* a count comes first */
    SHAPED,    /* a count and the dimensions come first */
    GRID,      /* like SHAPED, but transposed; in layout 2.0, a group with a dataset for each row */
    TAIL,      /* it is the rest of the record; in layout 2.0, none is an empty group */
} extent;

/* All numbers pass as doubles. For reading, the codec points `values` to memory of its own, which
 * lasts until its next call, and sets `count` and the dimensions, whose rank is given. */
typedef struct {
    const char *name;
    stored_as type;
    extent extent;
    shape dimensions;
    const double *values;
    size_t count;
} field;

typedef struct codec codec;

struct codec {
    store *store;
    bool reading;

    /* For reading: the records in each table. */
    uint64_t counts[TABLE_COUNT];

    void (*begin_record)(codec *, table_id table, uint64_t index);
    void (*begin_group)(codec *, const char *name);
    void (*end)(codec *); /* of the record or group that began last */

    /* False if the field is not there to be read. */
    bool (*field)(codec *, field *);

    /* For reading: likewise, for a field whose values are not needed. */
    bool (*skip)(codec *, field *);

    /* `names` gives the name of each code up to its first NULL. */
    void (*type)(codec *, const char *(*names)(int), int *code);

    /* For reading: fails, naming the place. */
    void (*reject)(codec *, const char *field, const char *problem);

    /* Finishes the part and frees the codec. */
    void (*close)(codec *);
};

/* `sections` are the open groups of a part; to be read, the mesh may be missing. NULL after a
 * failure. */
codec *tree_writer(store *s, store_group *const sections[SECTION_COUNT]);
codec *tree_reader(store *s, store_group *const sections[SECTION_COUNT]);
codec *packed_writer(store *s, store_group *const sections[SECTION_COUNT]);
codec *packed_reader(store *s, store_group *const sections[SECTION_COUNT]);

#endif
