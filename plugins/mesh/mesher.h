/* What the steps of the mesher share. docs/meshes.md explains the method.
 *
 * The skeleton is the B-rep's topology: corners for its vertices, chains for its edges, and for
 * each face cycles of uses of those chains. No later step changes it. Unless a function's comment
 * says otherwise, false means that memory ran out. */
#ifndef MESH_MESHER_H
#define MESH_MESHER_H

#include <abs/shape.h>

#include "chart.h"
#include "sheet.h"

typedef struct {
    double position[3];
} point3;

/* An edge as a polyline. The mesher adds some of its own: straight ones across the gaps in loops,
 * and ones along the domain of a face that has no loop. */
typedef struct {
    uint32_t corners[2];
    uint32_t face; /* on whose surface it runs from `uv[0]` to `uv[1]`, or ABS_NONE */
    double uv[2][2];
    uint8_t least;  /* segments that keep it apart from other chains; 0 if it is in no cycle */
    uint8_t senses; /* bit 1 if some loop runs along it, bit 0 if one runs against it */
    bool straight;
    bool changed;      /* since its faces were outlined */
    double gaps[2][3]; /* from the ends of the curve to the corners */
    abs_reals shares;  /* of the parameter's interval: ascending from 0 to 1 */
    abs_reals demand;  /* while it is planned: the segments deserved up to each share */
    ABS_ARRAY(point3) points;
    uint32_t room;       /* the shares up to which it is halved to part it from others */
    uint32_t first_node; /* of those between its corners, which are the body's first nodes */
} chain;

typedef struct {
    uint32_t chain;
    uint32_t halfedge; /* or ABS_NONE */
    bool forward;
    bool after_pole;                   /* whether a degenerate edge comes before it */
    bool start_repeats, chain_repeats; /* within the face */
} use;

/* A point of a face's border, with the segment that leaves it; or a corner within the face. */
typedef struct {
    double position[3], uv[2], xy[2];
    double reach[2]; /* the (u, v) from which the next post is not a period away */
    double share;
    uint32_t chain;  /* or ABS_NONE within the face */
    uint32_t corner; /* or ABS_NONE */
    uint32_t node;   /* its vertex in the whole mesh, from stitching on */
    bool forward;
    bool after_pole, is_pole, repeats;
} post;

typedef struct {
    abs_range uses, posts;
    double area; /* in the chart */
    int winding; /* 1 or -1 if it goes round the surface */
    bool outer, turned;
} cycle;

/* A face's wish for one more point on a chain. */
typedef struct {
    uint32_t chain;
    double share;
} request;

typedef struct body_work body_work;

typedef struct {
    body_work *owner;
    uint32_t index;
    ABS_ARRAY(use) uses;
    ABS_ARRAY(cycle) cycles;
    abs_indices pins; /* corners that are a loop by themselves */
    uint32_t pieces;  /* disks, which are several only where loops touch more than once */
    bool open;        /* whether a loop had to be closed */

    chart map;
    ABS_ARRAY(post) posts; /* the cycles', the pins, then those of tracing and stitching */
    abs_range pin_posts;
    ABS_ARRAY(request) requests;
    uint32_t pleas; /* how often it has been able to make requests */
    bool outlined;
    abs_patch_method method;
    sheet mesh;
} face_work;

struct body_work {
    abs_body *body;
    abs_shape *shape;
    target goal;
    uint32_t first_face_id;
    ABS_ARRAY(point3) corners;
    ABS_ARRAY(chain) chains;
    ABS_ARRAY(face_work) faces;
    uint32_t grants, node_count;
    abs_mesh result;
};

typedef enum {
    DONE,
    WAITING,  /* for its requests to be met */
    REJECTED, /* by a check, so that a surer way must be taken */
    NO_MEMORY
} outcome;

/* No side stays longer than this many units of the chart, so that samples see all that bends. */
static const double LONGEST_SIDE = 2.5;

static inline chain *chain_at(const face_work *face, uint32_t index)
{
    return &face->owner->chains.items[index];
}

static inline uint32_t start_of(const face_work *face, const use *u)
{
    return chain_at(face, u->chain)->corners[!u->forward];
}

/* The index of the post that comes `steps` after another in its cycle. */
static inline uint32_t post_after(const cycle *in, uint32_t index, uint32_t steps)
{
    return in->posts.first + (index - in->posts.first + steps) % in->posts.count;
}

/* The share at which the segment between two posts ends. */
static inline double end_share(const post *from, const post *to)
{
    return to->corner == ABS_NONE ? to->share : from->forward;
}

/* A distance that is too small to be worth any effort. */
static inline double negligible_gap(const face_work *face)
{
    return lesser(0.01 * face->map.goal->tolerance,
                  1e-3 * greater(face->map.lengths[0], face->map.lengths[1]));
}

/* --- skeleton.c and boundless.c --- */

bool build_skeleton(body_work *work);

/* Appends a chain of the mesher's own, and returns its index; ABS_NONE without memory. */
uint32_t add_chain(body_work *work, uint32_t from, uint32_t to);

void turn_cycle(face_work *face, cycle *c);

/* Gives a face that has no cycle one around its domain. */
bool bound_by_domain(face_work *face);

/* --- chains.c --- */

/* The first finds out how many segments the chain deserves, and the second places them. */
bool plan_chain(const body_work *work, chain *c);
double planned_segments(const chain *c);
bool sample_chain(const body_work *work, chain *c);

/* Adds the requested points to their chains, and marks those as changed. */
bool grant_requests(body_work *work);

/* The index of a share that the chain has. */
uint32_t find_share(const chain *c, double share);

/* --- posts.c, unwrap.c, nudge.c and layout.c --- */

/* Makes the face's posts, and finds their (u, v). The first follows the 2D curves, and rejects
 * those that stray from the 3D ones; the second never looks at them. */
outcome follow_pcurves(face_work *face);
outcome project_chains(face_work *face);

/* Marks the posts that are poles, and returns the parameter that does not matter there, or -1. */
int find_poles(const face_work *face);

/* Shifts posts by periods so that the cycle has no jump, and returns its winding. With `trusted`,
 * the way in which it passes a pole is taken as given. */
int unwrap_cycle(const face_work *face, const cycle *c, int axis, bool with_poles, bool trusted);
void shift_posts(const face_work *face, abs_range posts, int axis, double by);

bool nudge_repeats(const face_work *face);

/* Fits the chart to the posts and puts them in it, with the face on the left of its cycles. Rejects
 * the posts, which must be made anew, if it has turned a cycle round. */
outcome lay_out(face_work *face, bool from_pcurves);

/* --- outline.c, requests.c, triangulate.c, untangle.c, trace.c and tidy.c --- */

/* Gives the face a sheet whose border is its cycles, or makes requests, if it still `may_plead`. */
outcome outline_face(face_work *face, bool may_plead);

/* Each asks for more points on chains: wherever a segment is too long for the face's surface, and
 * in the middle of one segment. */
bool request_short_segments(face_work *face);

/* The same for segments near short ones, once the posts are triangulated. */
bool request_graded_segments(face_work *face);
bool request_halves(face_work *face, const post *from, const post *to);

/* Joins the posts by straight sides. If it rejects the face, its requests say which are to blame.
 */
outcome triangulate(face_work *face);

/* Starts the face's sheet anew, with an unused vertex for each post from FIRST_POST on. */
enum { FIRST_POST = 3 };
bool start_sheet(face_work *face);

/* Moves posts in the chart, so that no cycle crosses itself. */
void untangle_cycles(const face_work *face);

/* Embeds the cycles in samples that are `spacing` units apart. Rejects a trace that goes far astray
 * if it is to be `strict`, and any that takes too long. */
outcome trace_cycles(face_work *face, double spacing, bool strict);
bool tidy_traced_sheet(face_work *face);

/* --- refine.c and remesh.c --- */

/* Evaluates the surface at a vertex's (u, v). */
void lift_vertex(const face_work *face, vertex *v);
void lift_all_vertices(face_work *face);

/* Adds an unused vertex on the surface. ABS_NONE without memory. */
uint32_t add_surface_vertex(face_work *face, const double xy[2]);

/* About how many triangles the chart's whole box needs. */
double estimate_triangles(const face_work *face);

/* The flip test for a face's sheet, with its chart for `user`. */
flip_test is_not_delaunay_in_chart;

typedef struct {
    double longest; /* side, in units */
    double turn;    /* of the normal along a side */
    flip_test *test;
    const void *user;
} refinement;

/* Adds vertices until the sheet meets the tolerance and those two limits. */
bool refine_face(face_work *face, refinement how);
bool remesh_face(face_work *face);

/* If slivers that are sound in the chart fold over in space, flips sides by their shape there. */
bool unfold_face(face_work *face);

/* --- stitch.c, spread.c and output.c --- */

/* Makes all sheets of a body agree along its chains, and differ everywhere else. */
bool stitch_body(body_work *work);

/* Whether the border is so far from the chains that the other vertices must follow it. */
bool needs_spreading(const face_work *face);

/* Moves the border onto the chains, and the other vertices along with it. */
bool snap_face(face_work *face);

/* Fills `result`, and frees the sheets. */
bool gather_patches(body_work *work);

#endif
