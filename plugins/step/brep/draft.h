/* A body while it is built. A file's topology is read as it stands, then each face gets what the
 * model needs beyond that: 2D curves, degenerate edges and seams. Nothing has its final number
 * until brep_emit(). Each function that returns false leaves its fault in the decoder. */
#ifndef STEP_BREP_DRAFT_H
#define STEP_BREP_DRAFT_H

#include "geometry.h"

typedef struct {
    double position[3];
    uint32_t entity; /* ABS_NONE if it is not the file's */
    uint32_t piece;  /* of a shell that it was last seen in, from 1; for rebuild.c */
} draft_vertex;

typedef struct {
    abs_curve curve;
    const abs_body *pool; /* that has the curve's numbers; NULL until it is read */
    uint32_t entity, geometry;
    uint32_t ends[2]; /* the vertices, in the curve's direction */
    uint32_t next;    /* the piece that follows, once the edge is split; or ABS_NONE */
    bool same_sense;  /* whether the file's edge runs along the curve */
    bool collapsed;   /* to a point, so that loops leave it out */
    double length;    /* roughly */
    double gaps[2];   /* from the curve's ends to the vertices */
} draft_edge;

/* A use of an edge, and of the pieces that follow it up to `stop`. So a split changes no loop. */
typedef struct {
    uint32_t entity; /* ABS_NONE once `edge` is known */
    uint32_t edge, stop;
    bool forward;
} draft_coedge;

typedef struct {
    abs_range coedges; /* with the face on their left */
    uint32_t vertex;   /* of a loop without edges */
    uint32_t entity;
    uint32_t scope; /* an entity is one edge or vertex only within a scope, which is a solid */
    bool backwards; /* whether the kernel numbers its edges from the last to the first */
} draft_loop;

typedef struct {
    abs_curve pcurve;
    uint32_t edge;   /* ABS_NONE for a degenerate one */
    uint32_t vertex; /* where the loop enters it */
    float gap;       /* between the edge and the face */
    bool forward;
    bool ends_loop, backwards; /* the second as for its loop */
} draft_halfedge;

/* A face's part of the volume of its shell, by the divergence theorem. */
typedef struct {
    double anchor[3], reach; /* a ball around the face */
    double moment;           /* the integral of (point - anchor) . normal */
    double area[3];          /* the integral of the normal */
    double area_error;
} face_flux;

typedef struct {
    uint32_t entity, geometry; /* the second is ABS_NONE for a polygon without a surface */
    abs_range loops;
    bool same_sense;
    bool keeps_inside; /* of its only loop, whatever its flag says */
    bool is_cut;       /* so that its loops bound several pieces */
    bool is_piece;
    uint32_t next_piece; /* or 0 */

    /* The results of brep_trace_faces(). */
    ABS_ARRAY(draft_halfedge) halfedges; /* none while the face lacks a seam or the like */
    const abs_body *pool;
    abs_surface surface;
    abs_range singularities; /* in the pool */
    uint32_t outer_loop;     /* counted within the face */
    bool forward;
    bool rests_on_flag; /* whether `same_sense` alone says on which side of its loops it lies */
    bool is_complement; /* whether it is all of its surface but for one hole */
    bool is_ambiguous; /* whether it may be the wrong region, if it disagrees with its neighbours */
    face_flux flux;

    uint32_t shell_count;    /* that list it */
    bool begins_shell;       /* as the first face of a piece of one */
    uint32_t first_halfedge; /* in the body */
} draft_face;

typedef struct {
    uint32_t entity;
    abs_range faces;        /* in `shell_faces` */
    bool flipped;           /* by its flag in a solid, which its faces do not follow */
    bool closed, reordered; /* set by brep_check_shells() */
} draft_shell;

typedef struct {
    uint32_t entity;
    abs_range shells; /* the outer one first */
} draft_solid;

/* What the body consists of, in the file's order. A wire is a loop that is in no face. */
typedef struct {
    enum { ELEMENT_SHELL, ELEMENT_FACE, ELEMENT_WIRE } kind;
    uint32_t index;
} draft_element;

typedef struct {
    uint64_t *keys;
    uint32_t *values;
    size_t count, capacity;
} index_map;

typedef struct {
    geometry_reader reader; /* for what is done by one thread */
    unsigned threads;
    uint64_t uses;      /* of loops, edges, segments and faces, so far */
    uint32_t junctions; /* that loops have been given */
    double gap_limit;   /* past which two descriptions of one point contradict each other */

    ABS_ARRAY(draft_vertex) vertices;
    ABS_ARRAY(draft_edge) edges;
    ABS_ARRAY(draft_coedge) coedges;
    ABS_ARRAY(draft_loop) loops;
    ABS_ARRAY(draft_face) faces;
    ABS_ARRAY(draft_shell) shells;
    ABS_ARRAY(draft_solid) solids;
    ABS_ARRAY(draft_element) elements;
    abs_indices shell_faces;

    index_map entities;      /* from a scope and an entity to a vertex, edge or face */
    index_map polygon_sides; /* from two vertices to an edge */
    ABS_ARRAY(abs_body *) pools;
} draft;

/* --- draft.c --- */

#define DRAFT_ADD(d, array, item)                                                                  \
    (ABS_EXTEND((d)->array, item, 1) || step_out_of_memory((d)->reader.decoder))

bool brep_begin_draft(draft *d, step_decoder *decoder, const step_units *units, unsigned threads);
void brep_clear_draft(draft *d);

/* Counts uses of entities. A small file could otherwise ask for billions of edges. */
bool brep_count_uses(draft *d, uint32_t entity, uint32_t count);

/* The value of a key, which is ABS_NONE if it is new, and may be set. NULL without memory. */
uint32_t *brep_find(draft *d, index_map *map, uint32_t high, uint32_t low);

/* Calls `task` for consecutive ranges of `count` items, side by side, each with a reader of its
 * own. The fault is that of the first range with one, whatever the threads. */
typedef void range_task(draft *d, const geometry_reader *reader, abs_range range);
bool brep_for_ranges(draft *d, uint32_t count, uint32_t range_size, range_task *task);

/* These return the index, or ABS_NONE. The curve of the last is in the draft's own pool. */
uint32_t brep_add_vertex(draft *d, const double position[3]);
uint32_t brep_vertex_of(draft *d, uint32_t scope, uint32_t entity);
uint32_t brep_add_edge(draft *d, const abs_curve *curve, uint32_t start, uint32_t end);

bool brep_add_coedge(draft *d, uint32_t edge, bool forward);
void brep_reverse_coedges(draft *d, abs_range coedges);

/* Puts a vertex at the parameter `t` of an edge or of one of its later pieces. */
bool brep_split_edge(draft *d, uint32_t edge, double t);

/* Where the loop enters (0) or leaves (1) a coedge that is not split. */
static inline uint32_t brep_coedge_vertex(const draft *d, const draft_coedge *coedge, int end)
{
    return d->edges.items[coedge->edge].ends[coedge->forward == end];
}

/* --- The steps, in their order --- */

/* topology.c: a solid, shell, face, or set of edges, down to the entities of the coedges. */
bool brep_read_item(draft *d, uint32_t entity);

/* sets.c: a point, curve or surface that stands alone. */
bool brep_read_geometric_item(draft *d, uint32_t entity);

/* edges.c: the edges and vertices that the coedges name; then the edges' curves. */
bool brep_read_edges(draft *d);
bool brep_read_curves(draft *d);

/* sew.c: joins the vertices that loops pass as one; then the free edges of solids. */
bool brep_close_loops(draft *d);
bool brep_sew_solids(draft *d, abs_indices *sewn);

/* faces.c: lists the entities of those that are cut where a loop crosses itself. */
bool brep_trace_faces(draft *d, abs_indices *cut);

/* shells.c: faces of a shell are oriented alike, and each piece of it becomes a shell. Lists the
 * faces that were at fault. */
bool brep_check_shells(draft *d, abs_indices *turned);

/* emit.c: a solid that is not closed is left out, and its shells stay. */
bool brep_emit(draft *d, abs_body *body, step_origins *origins);

/* folds.c: a face that folds is declined, or added to `folded` if it is a complement and that is
 * not NULL. */
bool brep_check_folds(draft *d, const abs_body *body, abs_indices *folded);

/* solids.c: turns each shell of a solid so that it faces out of the material. */
bool brep_orient_solids(draft *d, abs_body *body, const step_origins *origins);

/* --- pieces.c --- */

/* Lists the later pieces of each face in its shells. */
bool brep_list_pieces(draft *d);

/* --- edges.c --- */

/* Sets the length and the gaps of an edge that has its curve and vertices. False without memory. */
bool brep_measure_edge(const draft *d, draft_edge *edge);

#endif
