/* Sampling one part: share the points out among its faces and edges, place them by their
 * parameters, then fill the columns. Functions that return bool return false without memory. */
#ifndef SAMPLE_SAMPLER_H
#define SAMPLE_SAMPLER_H

#include <abs/measure.h>
#include <abs/parallel.h>
#include <abs/plugin.h>

/* Blue noise picks its points from this many times as many random ones. */
enum { OVERSAMPLING = 6 };

typedef enum { POISSON, RANDOM, GRID } sampling_method;

typedef struct {
    const abs_job *job;
    uint32_t count;
    sampling_method method;
    bool on_faces, on_edges, only_sharp;
    bool exact;        /* whether any body has a B-rep; the others get points on their triangles */
    const char *where; /* the attribute that chooses faces and edges, or "" */
    double edge_share, smooth_angle, noise;
} settings;

/* Consecutive points that lie on one face or edge of one instance. */
typedef struct {
    uint32_t instance, entity;
    uint32_t first, count;
    uint32_t group; /* of runs that blue noise holds to their share together */
} run;

typedef ABS_ARRAY(run) run_list;

/* A face or an edge of a body. */
typedef struct {
    uint32_t body, entity;
    double size;    /* its area or length; 0 if it gets no points */
    uint64_t share; /* its points in all instances */
    abs_scatter *scatter;
    abs_ruler *ruler;
    double *areas;  /* of a mesh's patch: before each triangle, and of all */
    uint32_t solid; /* or ABS_NONE */
    bool left_out;  /* by the option "where" */
} member;

/* All faces, or all edges. */
typedef struct {
    abs_entity entity;
    ABS_ARRAY(member) members;
    uint32_t *firsts; /* for each body, its first member */
    double total;     /* the size of all instances */
    run_list runs;
} population;

/* The ids of an instance's first entities. */
typedef struct {
    uint32_t first[ABS_ENTITY_COUNT];
} id_offsets;

typedef struct {
    const settings *asked;
    abs_part *part;
    uint32_t part_index;
    const id_offsets *ids; /* for each instance */
    abs_shape **shapes;    /* for each body */
    abs_random random;
    population faces, edges;
    double *points, *normals, *uv; /* the last two are NULL if nothing needs them */
    bool evaluated;                /* whether the faces' points and normals are in place */
} sampler;

/* Keys for abs_random_branch(). */
enum { FOR_SHARES, FOR_FACES, FOR_THINNING, FOR_EDGES, FOR_NOISE, FOR_SHUFFLE };

static inline abs_random stream_of(const sampler *s, int purpose, size_t task)
{
    return abs_random_branch(abs_random_branch(s->random, purpose), task);
}

static inline const abs_instance *instance_of(const sampler *s, const run *r)
{
    return &s->part->instances.items[r->instance];
}

static inline abs_shape *shape_of(const sampler *s, const run *r)
{
    return s->shapes[instance_of(s, r)->body];
}

static inline member *member_of(const sampler *s, const population *all, const run *r)
{
    return &all->members.items[all->firsts[instance_of(s, r)->body] + r->entity];
}

/* --- population.c --- */

/* Runs tasks on several threads if there is enough to do. */
bool for_each(const sampler *s, size_t count, abs_task *task, void *user);

/* The attribute that the option "where" names, or NULL. */
const abs_attribute *find_choice(const settings *asked, const abs_body *body, abs_entity entity);

/* Lists the members, and has `measure` set the size of each. */
bool populate(sampler *s, population *all, abs_entity entity, abs_task *measure);

/* Makes runs of at most `longest` of the `count` points from `first` on. Each face or edge gets its
 * share by size, rounded up or down. */
bool share_out(const sampler *s, population *all, uint32_t first, uint32_t count, uint32_t longest);

void sum_sizes(const sampler *s, population *all);
void clear_population(population *all);

/* From the body's coordinates to the part's. Either array may be NULL. */
void place(const sampler *s, const run *r, double *points, double *directions);

/* --- faces.c: each sets the runs and `uv` --- */

bool measure_faces(sampler *s);

/* Leaves no runs if it turns out that no face has room for a point. */
bool sample_faces(sampler *s, uint32_t count);

/* --- patches.c: where there is only a mesh. A point's `uv` is its triangle plus its first
 * barycentric coordinate, and its second. --- */

bool measure_patch(const abs_body *body, member *m);
void draw_on_patch(const member *m, uint32_t triangles, abs_random *random, size_t count,
                   double *uv);

/* Either array may be NULL. */
void evaluate_patch(const abs_body *body, uint32_t face, const double *uv, size_t count,
                    double *points, double *normals);

/* --- edges.c --- */

bool measure_edges(sampler *s);
bool sample_edges(sampler *s, uint32_t first, uint32_t count);

/* The mean of the normals of the faces at the run's points, in the body's coordinates. */
bool edge_normals(const sampler *s, const run *r, const double *t, double *normals);

/* --- grid.c --- */

/* Stores up to `count` points in regular rows, and sets `*placed` to how many. */
bool lay_grid(const abs_surface_evaluator *surface, const abs_region *region, double area,
              uint32_t count, double *uv, uint32_t *placed);

/* --- columns.c --- */

/* What a point takes in the cloud. */
size_t bytes_per_point(const settings *asked);

/* Whether a column was asked for that is NaN on a body that is only a mesh. */
bool wants_exact_values(const settings *asked);

/* Adds the columns that were asked for to the part's cloud, which has its count. */
bool add_columns(const settings *asked, abs_cloud *cloud);

/* Fills them all, but for the noise. */
bool fill_columns(sampler *s);

/* --- distance.c --- */

/* For each point, the distance to the nearest sharp edge of its body; `far` if there is none. */
bool fill_edge_distances(const sampler *s, double far, double *distances);

/* --- part.c --- */

typedef struct {
    uint64_t empty_faces; /* that have no area */
    uint64_t mesh_points; /* on bodies that are only a mesh */
    uint32_t empty_parts; /* that got no points */
} omissions;

/* Replaces the part's cloud. The sampler has its first four members and `random`. */
bool sample_part(sampler *s, omissions *omitted);

#endif
