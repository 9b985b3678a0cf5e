/* What the files of the STEP reader share. A read has three steps:
 *
 *   1. The products, representations and items of each file become a graph of shapes, in which
 *      what is used often stands once. It has the order in which OpenCASCADE lists faces.
 *   2. The bodies at its leaves are built, in parallel.
 *   3. The graph is expanded into the parts and instances of the model.
 *
 * A fault is kept in the decoder of its file, and everything after it does nothing. */
#ifndef STEP_READER_H
#define STEP_READER_H

#include "brep/brep.h"
#include "links.h"
#include "step/units.h"

/* --- Files --- */

/* What is known of an entity, as bits. */
enum {
    STEP_IS_VISITED = 1 << 0,   /* `shapes` has its result */
    STEP_IS_OPEN = 1 << 1,      /* its shape is being made */
    STEP_IS_PLACED = 1 << 2,    /* a product or representation that another one includes */
    STEP_IS_USED = 1 << 3,      /* a frame or relationship that places something */
    STEP_IS_MEMBER = 1 << 4,    /* a face or shell of a larger item that has a shape */
    STEP_IS_HYBRID = 1 << 5,    /* it adds geometry to a product from outside its representations */
    STEP_IS_REACHED = 1 << 6,   /* an item, shell or face that is in some root */
    STEP_IS_INVISIBLE = 1 << 7, /* the file says so */
    STEP_IS_HIDDEN = 1 << 8,    /* an item of a body that is not shown, or a face of that item */
    STEP_IS_OVERRIDING = 1 << 9, /* its colour replaces those within it */
    STEP_IS_SCANNED = 1 << 10,   /* a list of items or of coordinates that has been read */
    STEP_IS_DECLARED = 1 << 11,  /* a face that belongs in the model */
    STEP_IS_EXEMPT = 1 << 12,    /* helper geometry */
};

/* A count of entities for a warning. */
typedef struct {
    uint32_t count, first_id;
} step_tally;

typedef struct {
    uint32_t shape;
    char *name; /* or NULL */
} step_root;

/* A style for an item only where it is reached through all of some occurrences. */
typedef struct {
    uint32_t item;      /* or ABS_NONE for the whole occurrence */
    abs_range contexts; /* in `contexts` */
    abs_range faces;    /* in `styled_faces`: the entities of the item's faces, ascending */
    abs_color color;
    bool hides;
} step_override;

typedef struct step_reader step_reader;

/* The input, or a file that it refers to. */
typedef struct {
    step_reader *reader;
    const abs_input *input;
    abs_input *opened; /* the same, if the reader opened it */
    char *place;       /* what its messages start with: "", or such as "a.stp: " */
    bool is_loading;

    step_file file;
    step_decoder decoder;
    step_links links;
    ABS_ARRAY(step_root) roots;
    uint64_t size;               /* of all roots */
    uint32_t odd_representation; /* that of a product, of a type that is not known; or ABS_NONE */

    /* For each entity. */
    uint16_t *marks;
    uint64_t *is_above; /* a bit: whether its type is FACE or a later one */
    uint32_t *shapes;   /* also the index of the points of a list of coordinates */
    uint32_t *stamps;   /* the latest search that met it */
    abs_color *colors;

    step_links override_links;
    ABS_ARRAY(step_override) overrides;
    abs_indices contexts, styled_faces;
    bool hides_faces;

    uint32_t latest_context; /* and its units */
    step_units latest_units;
    bool lacks_length_unit, lacks_angle_unit;
    step_tally unread_shapes, open_solids, sewn_solids, inverted_meshes, alike_meshes;
    step_tally turned_faces, cut_faces;
} step_source;

/* --- Shapes --- */

typedef enum { STEP_SHAPE_BODY, STEP_SHAPE_GROUP, STEP_SHAPE_USE } step_shape_kind;

typedef struct {
    step_shape_kind kind;
    step_source *source;
    uint32_t entity;    /* whose colour and visibility it has, or ABS_NONE */
    abs_range children; /* in `children`: the entities of a body, else shapes */
    uint32_t index;     /* in `bodies` or `uses` */
    uint32_t faces;     /* that it declares; at most ABS_MAX_COUNT */
    uint32_t size, height;
    uint32_t visit; /* the latest walk that met it */
} step_shape;

/* How a shape's only child is used. */
typedef struct {
    step_similarity placement;
    bool is_placed;       /* false if the file gives no transformation */
    bool is_occurrence;   /* of a product, which makes it a node of the assembly tree */
    uint32_t occurrence;  /* the entity, or ABS_NONE */
    char *product, *name; /* either may be NULL */
} step_use;

typedef struct {
    uint32_t shape;
    step_units units;
    bool is_mesh;
    bool is_wanted;
    bool may_repeat_brep;
    abs_body *body;    /* once it is built: in millimetres, and without inherited colours */
    abs_indices faces; /* the entity of each */
    uint32_t latest_copy;
} step_body;

struct step_reader {
    abs_job *job;
    abs_status status; /* with the job's error, once a fault has been reported */
    bool drops_hidden, sews, splits_solids;
    bool has_dropped;

    ABS_ARRAY(step_source *) sources; /* the input is the first */
    uint64_t bytes;
    unsigned file_depth, shape_depth;

    ABS_ARRAY(step_shape) shapes; /* children come before their parents */
    ABS_ARRAY(step_use) uses;
    ABS_ARRAY(step_body) bodies;
    abs_indices children;
    uint32_t latest_stamp;
};

/* The first entity from `entity` on that is a face or something above faces, such as a solid, a
 * style or a product; or ABS_NONE. Those are few, and are searched many times. */
static inline uint32_t step_next_above(const step_source *source, uint32_t entity)
{
    for (; entity < source->file.entities.count; entity = (entity | 63) + 1) {
        const uint64_t bits = source->is_above[entity / 64] >> entity % 64;
        if (bits)
            return entity + (uint32_t)__builtin_ctzll(bits);
    }
    return ABS_NONE;
}

#define FOR_FACES_AND_ABOVE(each, source)                                                          \
    for (uint32_t each = step_next_above(source, 0); (each) != ABS_NONE;                           \
         (each) = step_next_above(source, (each) + 1))

static inline step_type step_type_in(const step_source *source, uint32_t entity)
{
    return step_type_of(&source->file, entity);
}

/* False for ABS_NONE. */
static inline bool step_is(const step_source *source, uint32_t entity, unsigned mark)
{
    return entity != ABS_NONE && (source->marks[entity] & mark);
}

static inline void step_set(step_source *source, uint32_t entity, unsigned mark)
{
    if (entity != ABS_NONE)
        source->marks[entity] |= (uint16_t)mark;
}

static inline void step_count(const step_source *source, uint32_t entity, step_tally *tally)
{
    if (tally->count++ == 0)
        tally->first_id = source->file.entities.items[entity].id;
}

/* The shape that was made of an entity, or ABS_NONE. */
static inline uint32_t step_known_shape(const step_source *source, uint32_t entity)
{
    return step_is(source, entity, STEP_IS_VISITED) ? source->shapes[entity] : ABS_NONE;
}

static inline uint32_t step_child(const step_reader *reader, const step_shape *shape, uint32_t i)
{
    return reader->children.items[shape->children.first + i];
}

static inline bool step_is_color(abs_color color)
{
    return color.rgba[3] != 0;
}

static inline abs_color step_color_of(const step_source *source, uint32_t entity)
{
    return entity == ABS_NONE ? (abs_color){0} : source->colors[entity];
}

/* --- Parameters of which any other kind than the usual one counts as missing --- */

static inline uint32_t step_reference_if_any(const step_record *record, uint32_t index)
{
    return step_kind(record, index) == STEP_VALUE_REFERENCE ? step_reference(record, index)
                                                            : ABS_NONE;
}

static inline step_record step_follow_if_any(const step_record *record, uint32_t index)
{
    return step_decode(record->decoder, step_reference_if_any(record, index));
}

static inline step_record step_list_if_any(const step_record *record, uint32_t index)
{
    return step_kind(record, index) == STEP_VALUE_LIST ? step_list(record, index)
                                                       : step_decode(record->decoder, ABS_NONE);
}

/* The attributes of `type` in an entity, as for step_part(). */
static inline step_record step_decode_part(step_decoder *decoder, uint32_t entity, step_type type,
                                           uint32_t inherited)
{
    const step_record record = step_decode(decoder, entity);
    return step_part(&record, type, inherited);
}

static inline step_record step_items_of(step_decoder *decoder, uint32_t representation)
{
    const step_record record = step_decode_part(decoder, representation, STEP_REPRESENTATION, 0);
    return step_list_if_any(&record, 1);
}

/* These bracket the reading of what no shape depends on, by a decoder that has no fault. A fault
 * between them is forgotten, since step_file_open() has warned of such damage. */
static inline void step_attempt(step_decoder *decoder)
{
    decoder->is_terse = true;
}

static inline void step_forgive(step_decoder *decoder)
{
    decoder->is_terse = false;
    decoder->status = ABS_OK;
}

static inline void step_push(step_decoder *decoder, abs_indices *list, uint32_t index)
{
    if (index != ABS_NONE && !ABS_EXTEND(*list, &index, 1))
        step_out_of_memory(decoder);
}

/* --- sources.c --- */

/* Reads a file as far as its roots. `opened` is NULL or `input`, which the reader then owns. NULL
 * after a fault. */
step_source *step_load(step_reader *reader, const abs_input *input, abs_input *opened,
                       const char *place);

/* Makes a decoder's fault the job's error, unless it has one. False if it has one now. */
bool step_report(step_source *source, const step_decoder *decoder);

/* Stops at the error that the job has just been given. */
void step_abort(step_source *source, abs_status status);

void step_reader_clear(step_reader *reader);

/* --- structure.c: the links of products and representations --- */

void step_link_structure(step_source *source);
step_units step_units_of(step_source *source, uint32_t representation);

/* --- transforms.c --- */

step_similarity step_identity(void);
step_similarity step_compose(const step_similarity *outer, const step_similarity *inner);
step_similarity step_invert(const step_similarity *similarity);

/* Takes the frame `origin` in one representation to the frame `target` in another. `origin` may be
 * ABS_NONE. */
step_similarity step_map_frames(step_source *source, uint32_t origin, uint32_t from,
                                uint32_t target, uint32_t to);

/* From the relationship's first representation to its second. False if it gives none. */
bool step_read_transformation(step_source *source, uint32_t relationship, step_similarity *result);

/* Where the representation of a root puts itself. False if it stays where it is. */
bool step_read_root_placement(step_source *source, uint32_t representation,
                              step_similarity *result);

/* --- shapes.c: each returns a shape, or ABS_NONE for none --- */

uint32_t step_add_body(step_source *source, uint32_t item, const step_units *units);

/* Children that belong together become one body, as all do that are `connected`. It empties the
 * list. Without children there is no group. */
uint32_t step_add_group(step_source *source, uint32_t entity, abs_indices *children,
                        bool connected);

/* The same, but a single body or group stands for itself. */
uint32_t step_add_group_or_only(step_source *source, uint32_t entity, abs_indices *children,
                                bool connected);

/* It takes over the names in `use`. */
uint32_t step_add_use(step_source *source, uint32_t entity, uint32_t child, step_use use);
uint32_t step_add_placement(step_source *source, uint32_t entity, uint32_t child,
                            step_similarity placement);

/* Brackets the making of an entity's shape, which happens once. If the first returns false, the
 * result is step_known_shape(). */
bool step_begin_shape(step_source *source, uint32_t entity);
uint32_t step_end_shape(step_source *source, uint32_t entity, uint32_t shape);

/* Appends the bodies in a shape that are in its own coordinates. False if there are others. */
bool step_list_own_bodies(step_reader *reader, uint32_t shape, abs_indices *bodies);

/* --- members.c: the topology of an item, without building it --- */

/* Sets a mark on the shells and faces within an item, and returns the number of faces. */
uint32_t step_mark_members(step_source *source, uint32_t item, unsigned mark);

/* Appends the faces of an item, or the item if it is one. */
void step_list_faces(step_source *source, uint32_t item, abs_indices *faces);

/* Whether the item has faces, and all have the mark or are in a shell that has it. */
bool step_all_members_are(step_source *source, uint32_t item, unsigned mark);

bool step_share_vertices(step_source *source, const step_record *shells);

/* --- items.c --- */

/* ABS_NONE also for an entity that is no shape representation. */
uint32_t step_representation_shape(step_source *source, uint32_t representation);

/* `representation` gives the units, and may be ABS_NONE. */
uint32_t step_item_shape(step_source *source, uint32_t item, uint32_t representation);

/* Whether the representation of an aspect adds geometry, rather than point to some. */
bool step_adds_geometry(step_source *source, uint32_t representation);

/* --- products.c --- */

/* Text from malloc(), or NULL. */
char *step_product_name(step_source *source, uint32_t definition);

uint32_t step_product_shape(step_source *source, uint32_t definition);

/* The same where the product places itself as a root. It is made anew at each call. */
uint32_t step_root_shape(step_source *source, uint32_t definition);

/* What a mapped item places: the whole product, if the representation is that of one. Fills in the
 * names of the `use`. */
uint32_t step_mapped_shape(step_source *source, uint32_t item, uint32_t representation,
                           step_use *use);

/* --- roots.c --- */

void step_find_roots(step_source *source);
bool step_is_root_product(step_source *source, uint32_t entity);

/* It takes over the name. */
void step_add_root(step_source *source, uint32_t shape, char *name);

/* --- external.c --- */

void step_link_documents(step_source *source);

/* Whether a product definition only stands for a document. */
bool step_is_document(step_source *source, uint32_t definition);

/* Appends the roots of the files in which a product keeps its shape. */
void step_add_external_shapes(step_source *source, uint32_t definition, abs_indices *shapes);

/* Makes roots of the files that hold components without a placement. */
void step_add_unplaced_files(step_source *source);

/* --- styles.c --- */

void step_apply_styles(step_source *source);
bool step_overrides_face(const step_source *source, const step_override *style, uint32_t face);
bool step_is_invisible(const step_reader *reader, const step_shape *shape);

/* --- colors.c --- */

/* What the list of a styled item's styles gives to curves or to surfaces. */
abs_color step_read_color(const step_record *styles, bool of_curves);

/* --- bodies.c --- */

bool step_build_bodies(step_reader *reader);

/* --- labels.c --- */

/* Gives a new body its name and its attributes. False without memory. */
bool step_label_body(const step_source *source, step_decoder *decoder, const abs_indices *items,
                     const step_origins *origins, abs_body *body);

/* Colours the faces that have no colour, and hides all faces. Each is false without memory. */
bool step_fill_color(abs_body *body, abs_color color);
bool step_hide_faces(abs_body *body);

/* --- tessellation.c --- */

typedef struct {
    double position[3];
    uint32_t stamp, vertex; /* of the body that last used it, and what it is there */
} step_point;

typedef ABS_ARRAY(step_point) step_points;
typedef ABS_ARRAY(step_points) step_point_lists;

/* Fills an empty body with a mesh. `lists` keeps the coordinates for the next call. */
void step_build_mesh(step_source *source, step_point_lists *lists, const step_units *units,
                     const abs_indices *items, abs_body *body, step_origins *origins);

/* --- duplicates.c --- */

/* Whether a tessellated item says that it shows a B-rep which is in the model. */
bool step_is_linked_to_brep(step_source *source, uint32_t item);

/* Frees the meshes that show a B-rep of their own product without saying so, and counts those that
 * might. */
bool step_drop_duplicates(step_reader *reader);

/* --- instances.c --- */

bool step_make_parts(step_reader *reader, abs_model *model);

/* --- losses.c --- */

void step_warn_of_losses(step_source *source);

/* Fails with the reason why a model has no part. */
abs_status step_explain_emptiness(step_reader *reader);

/* --- properties.c --- */

bool step_set_properties(step_source *source, abs_model *model);

#endif
