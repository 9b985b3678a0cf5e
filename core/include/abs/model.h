/* The model: parts, which place bodies, and what is known of their source.
 *
 * A part's entities are those of its instances in order, and ids count on through the parts.
 * Every output uses these ids. A model that nobody changes is safe to share between threads. */
#ifndef ABS_MODEL_H
#define ABS_MODEL_H

#include <abs/body.h>
#include <abs/cloud.h>
#include <abs/graph.h>

/* Properties with an agreed meaning. */
#define ABS_PROPERTY_UNIT "unit"                   /* of the model's lengths; "mm" if absent */
#define ABS_PROPERTY_SOURCE_UNIT "source_unit"     /* the unit that the CAD file was written in */
#define ABS_PROPERTY_SOURCE_FORMAT "source_format" /* such as "STEP" or "STL" */
#define ABS_PROPERTY_SCHEMA "schema"               /* a STEP file's FILE_SCHEMA */
#define ABS_PROPERTY_SYSTEM "originating_system"   /* the program that wrote the CAD file */

ABS_BEGIN_DECLS

/* What a model can hold, as bits. */
typedef enum abs_layer {
    ABS_LAYER_BREP = 1 << 0,
    ABS_LAYER_MESH = 1 << 1,
    ABS_LAYER_POINTS = 1 << 2,
    ABS_LAYER_VOLUME = 1 << 3, /* tetrahedra within the mesh */
    ABS_LAYER_GRAPH = 1 << 4,
} abs_layer;

/* sRGB and opacity. All zeros stand for "no colour". */
typedef struct abs_color {
    uint8_t rgba[4];
} abs_color;

/* One occurrence of a product in the assembly tree. */
typedef struct abs_node {
    uint32_t parent;         /* an earlier node, or ABS_NONE */
    char *product;           /* the name of what is used, or NULL */
    char *occurrence;        /* the name of this use, or NULL */
    abs_transform placement; /* relative to the parent; a record, already part of the instances */
} abs_node;

typedef struct abs_instance {
    uint32_t body;
    uint32_t node;           /* or ABS_NONE */
    abs_color color;         /* if there is one, it replaces the colours of the body's faces */
    abs_transform transform; /* from the body's coordinates to the part's; rigid */
} abs_instance;

/* Later releases append members to parts and models, so only the library allocates them. They own
 * all their members; text is UTF-8 from malloc(). */
typedef struct abs_part {
    char *name;          /* or NULL */
    double bounds[2][3]; /* the lowest and the highest corner of a box around all instances */
    ABS_ARRAY(abs_body *) bodies;
    ABS_ARRAY(abs_instance) instances;
    ABS_ARRAY(abs_node) nodes;
    abs_cloud cloud;
    abs_similarity
        rescaling; /* from the source's coordinates, in the model's unit, to the part's */
    abs_graph graph;
} abs_part;

typedef struct abs_property {
    char *key, *value;
} abs_property;

typedef struct abs_model {
    ABS_ARRAY(abs_part *) parts;
    ABS_ARRAY(abs_property) properties;
    abs_strings warnings;       /* all that were raised since the CAD file was first read */
    unsigned latest_layers;     /* the abs_layer bits that were last made on purpose */
    abs_mesh_findings findings; /* known from a check until a filter changes the mesh */

    /* Set by the core, and stored in no file format. Either may be NULL. */
    char *reader;   /* the one that made the model, such as "occt/step" */
    char *declined; /* why an earlier reader passed */
} abs_model;

/* Functions that add something return NULL or false without memory. Text is copied. */
ABS_API abs_model *abs_model_new(void);
ABS_API void abs_model_free(abs_model *model);

/* Some parts of a valid model, without attachments. They keep their B-rep, or the mesh that stands
 * for it, and the other abs_layer bits that are in `layers`. */
ABS_API abs_model *abs_model_copy(const abs_model *model, abs_range parts, unsigned layers);

/* The same with all layers, but without the bodies that are only a mesh, and without the parts that
 * have no others. The ids in its clouds and graphs are still those of `model`. */
ABS_API abs_model *abs_model_copy_breps(const abs_model *model, abs_range parts);

/* How many instances in these parts place a body that is only a mesh. */
ABS_API uint64_t abs_count_mesh_bodies(const abs_model *model, abs_range parts);

/* How many of their faces have ABS_ATTRIBUTE_HIDDEN, with every instance counted. */
ABS_API uint64_t abs_count_hidden_faces(const abs_model *model, abs_range parts);

ABS_API abs_part *abs_model_add_part(abs_model *model, const char *name);

/* The part owns the new, empty body, which is its last. */
ABS_API abs_body *abs_part_add_body(abs_part *part, const char *name);

/* A NULL `transform` is the identity. The results are valid until the next call. */
ABS_API abs_instance *abs_part_add_instance(abs_part *part, uint32_t body,
                                            const abs_transform *transform);
ABS_API abs_node *abs_part_add_node(abs_part *part, uint32_t parent, const char *product,
                                    const char *occurrence);

ABS_API bool abs_model_set_property(abs_model *model, const char *key, const char *value);

/* The value, which the model owns, or NULL. */
ABS_API const char *abs_model_property(const abs_model *model, const char *key);

/* The unit of the model's lengths, such as "mm". */
ABS_API const char *abs_model_unit(const abs_model *model);

/* The millimetres in "mm", "um", "cm", "m", "in" or "ft"; 0 for any other unit. */
ABS_API double abs_unit_size(const char *unit);

/* The abs_layer bits of what they hold. A B-rep counts if any body has one, a mesh if every body
 * with faces has one, and tetrahedra if every body with solids has. */
ABS_API unsigned abs_model_layers(const abs_model *model);
ABS_API unsigned abs_part_layers(const abs_part *part);

/* The range of all parts. */
static inline abs_range abs_all_parts(const abs_model *model)
{
    const abs_range all = {0, model->parts.count};
    return all;
}

/* The first cloud that has points, or NULL. Its columns are those of all. */
ABS_API const abs_cloud *abs_model_first_cloud(const abs_model *model);

/* The first graph that has faces, or NULL. Its features are those of all. */
ABS_API const abs_graph *abs_model_first_graph(const abs_model *model);

/* False if the graphs of these parts of a valid model are together past ABS_MAX_PAIRED_FACES with
 * features of pairs, or past ABS_MAX_COUNT. */
ABS_API bool abs_graphs_can_join(const abs_model *model, abs_range parts);

/* Overwrites `joined`, which the caller clears, with those graphs one after another. Two faces of
 * different parts get -1 for integers and 0 for reals. False if they cannot be joined, or without
 * memory. */
ABS_API bool abs_graphs_join(const abs_model *model, abs_range parts, abs_graph *joined);

/* Scales and shifts each part of a valid model, with all of its layers, and records that in
 * its `rescaling`. After false, which means no memory, the model is only fit to be freed. */
ABS_API bool abs_model_rescale(abs_model *model, const abs_similarity *for_each_part);

ABS_API bool abs_part_is_rescaled(const abs_part *part);
ABS_API bool abs_part_has_faces(const abs_part *part);
ABS_API bool abs_model_has_faces(const abs_model *model);

/* For each node, the transform from its coordinates to the part's. A placement that is not rigid
 * counts as the identity. The caller frees the result; NULL without memory. */
ABS_API abs_transform *abs_part_node_frames(const abs_part *part);

/* For formats in which everything has a colour. */
ABS_API abs_color abs_color_or_grey(abs_color color);

/* The colour that a face of the instance's body shows. */
ABS_API abs_color abs_instance_face_color(const abs_part *part, const abs_instance *instance,
                                          uint32_t face);

/* The name of the instance's product, else of its body, else of its part, else NULL. */
ABS_API const char *abs_instance_name(const abs_part *part, const abs_instance *instance);

/* An instance with its place in the whole model. */
typedef struct abs_placed {
    const abs_part *part;
    const abs_instance *instance;
    const abs_body *body;
    uint32_t part_index, instance_index;
    uint32_t first[ABS_ENTITY_COUNT]; /* the ids of its first vertex, edge, and so on */
    bool mirrored;
} abs_placed;

/* Steps through all instances in file order, and returns false after the last:
 *
 *     for (abs_placed at = {0}; abs_next_instance(model, &at);)
 */
ABS_API bool abs_next_instance(const abs_model *model, abs_placed *at);

/* The same for a range of parts, with ids that still count from the model's start. */
ABS_API bool abs_next_instance_in(const abs_model *model, abs_range parts, abs_placed *at);

/* A point of the body's mesh where the instance puts it. */
ABS_API abs_mesh_point abs_placed_point(const abs_placed *at, uint32_t point);

/* As abs_mesh_triangle(), but facing outwards under a mirror too. */
ABS_API bool abs_placed_triangle(const abs_placed *at, uint32_t face, uint32_t triangle,
                                 uint32_t corners[3]);

ABS_END_DECLS

#endif
