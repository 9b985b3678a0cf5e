#include "build.h"

#include "sequence_json.h"
#include "vector.h"

#include <stdlib.h>

/* In levels: how far a blend's points may be from its edge. */
static const double edge_reach = 8;

static const char kernel_failure[] = "makes OpenCASCADE fail, or gives an invalid solid";

builder *builder_new(abs_job *job)
{
#ifdef WITHOUT_OCCT
    abs_job_fail(job, "needs OpenCASCADE, without which absconv was built; see docs/building.md");
    return NULL;
#else
    const seq_kernel *kernel = abs_job_engine(job);
    builder *b = kernel ? calloc(1, sizeof *b) : NULL;
    if (b)
        b->job = job, b->kernel = kernel;
    else if (kernel)
        abs_job_out_of_memory(job);
    return b;
#endif
}

static bool give_up(builder *b, uint32_t operation, const char *cause)
{
    b->mishap = (mishap){operation, cause};
    return false;
}

bool fit_primitives(builder *b)
{
    stock_reset(&b->stock, &b->sequence);
    for (uint32_t i = 0; i < b->sequence.count; i++) {
        const abs_operation operation = exact_operation(&b->sequence, i);
        if (operation.type >= ABS_OP_FIRST_FEATURE)
            break;
        piece fitted;
        const char *cause = fit_primitive(&b->stock, &operation, &fitted);
        if (cause)
            return give_up(b, i, cause);
        fitted.operation = i;
        stock_add(&b->stock, &fitted, false);
    }
    return true;
}

static bool fit_cut(builder *b, uint32_t index, bool is_strict)
{
    const abs_operation operation = exact_operation(&b->sequence, index);
    piece fitted;
    const char *cause = fit_feature(&b->stock, &operation, is_strict, &fitted);
    if (cause)
        return give_up(b, index, cause);
    fitted.operation = index;
    stock_add(&b->stock, &fitted, true);
    return true;
}

/* Features are sorted after they are made, so one may be drawn on a face of a later one. Each waits
 * for its faces; and if all that are left do, the first makes do with what there is. */
bool fit_cuts(builder *b)
{
    uint32_t waiting[ABS_MAX_OPERATIONS], count = 0;
    stock_truncate(&b->stock, b->stock.primitive_count);
    b->has_made_do = false;
    for (uint32_t i = b->stock.count; i < b->sequence.count; i++)
        if (!is_blend(b->sequence.operations[i].type))
            waiting[count++] = i;
    while (count > 0) {
        uint32_t next = 0;
        while (next < count && !fit_cut(b, waiting[next], true))
            next++;
        b->has_made_do |= next == count;
        if (next == count && !fit_cut(b, waiting[next = 0], false))
            return false;
        for (count--; next < count; next++)
            waiting[next] = waiting[next + 1];
    }
    return true;
}

static double distance_to_segment(vec point, vec a, vec b)
{
    const vec way = minus(b, a);
    const double share = inner(minus(point, a), way) / greater(inner(way, way), LEAST_SIZE);
    return length_of(minus(point, between(a, b, clamp(share, 0, 1))));
}

/* Other features may have shortened the edge since, or it may have been a part of a longer one. */
static double misfit_of(const sharp_edge *edge, vec p1, vec p2)
{
    const double ends =
        lesser(greater(length_of(minus(p1, edge->start)), length_of(minus(p2, edge->end))),
               greater(length_of(minus(p2, edge->start)), length_of(minus(p1, edge->end))));
    const double overlap = lesser(
        greater(distance_to_segment(p1, edge->start, edge->end),
                distance_to_segment(p2, edge->start, edge->end)),
        greater(distance_to_segment(edge->start, p1, p2), distance_to_segment(edge->end, p1, p2)));
    const double alike = fabs(inner(unit(minus(p2, p1)), unit(minus(edge->end, edge->start))));
    if (edge->is_straight && alike > 0.8)
        return overlap + 0.02 * ends;
    return 1.5 * ends; /* a straight one goes first, as the chord of an arc */
}

static workpiece *blend_edge(builder *b, const workpiece *from, uint32_t index)
{
    const abs_operation operation = exact_operation(&b->sequence, index);
    const double *given = operation.arguments;
    sharp_edges edges = {0};
    uint32_t nearest = ABS_NONE;
    double least = edge_reach * b->stock.level;
    b->kernel->list_edges(from, &edges);
    for (uint32_t i = 0; i < edges.count; i++) {
        const double misfit =
            misfit_of(&edges.items[i], vec_at(given + ABS_ARG_P1), vec_at(given + ABS_ARG_P2));
        if (misfit < least)
            least = misfit, nearest = i;
    }
    free(edges.items);
    if (nearest == ABS_NONE || given[ABS_ARG_RAD] < LEAST_SIZE) {
        give_up(b, index, nearest == ABS_NONE ? "has no edge between its points" : "has no size");
        return NULL;
    }
    workpiece *result =
        b->kernel->blend(from, nearest, given[ABS_ARG_RAD], operation.type == ABS_OP_FILLET, index);
    if (result && b->kernel->is_valid(result))
        return result;
    b->kernel->free(result);
    give_up(b, index, "does not fit beside its edge");
    return NULL;
}

workpiece *blend_edges(builder *b, workpiece *from)
{
    for (uint32_t i = 0; from && i < b->sequence.count; i++)
        if (is_blend(b->sequence.operations[i].type)) {
            workpiece *result = blend_edge(b, from, i);
            b->kernel->free(from);
            from = result;
        }
    return from;
}

/* Of the stock's first pieces; NULL unless it is valid. */
static workpiece *combine(const builder *b, uint32_t count)
{
    const uint32_t added = count < b->stock.primitive_count ? count : b->stock.primitive_count;
    workpiece *united = b->kernel->unite(b->stock.pieces, added);
    workpiece *result =
        united ? b->kernel->cut(united, b->stock.pieces + added, count - added) : NULL;
    b->kernel->free(united);
    if (result && b->kernel->is_valid(result))
        return result;
    b->kernel->free(result);
    return NULL;
}

static void find_culprit(builder *b)
{
    uint32_t count = 1;
    for (workpiece *w = NULL; count < b->stock.count && (w = combine(b, count)); count++)
        b->kernel->free(w);
    give_up(b, b->stock.pieces[count - 1].operation, kernel_failure);
}

abs_status attach_sequence(abs_job *job, const abs_sequence *sequence, abs_model *model)
{
    char *text = sequence_to_json(sequence);
    const bool attached = text && abs_model_set_property(model, ABS_PROPERTY_SEQUENCE, text) &&
                          abs_model_set_property(model, ABS_PROPERTY_SOURCE_FORMAT, "sequence");
    free(text);
    return attached ? ABS_OK : abs_job_out_of_memory(job);
}

static bool label_faces(const builder *b, const workpiece_facts *facts, abs_part *part)
{
    uint32_t next = 0;
    for (uint32_t i = 0; i < part->bodies.count; i++) {
        abs_body *body = part->bodies.items[i];
        int64_t *types =
            abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_OPERATION, ABS_VALUE_INTEGER, 1);
        int64_t *indices =
            abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_OPERATION_INDEX, ABS_VALUE_INTEGER, 1);
        if (!types || !indices || next + body->faces.count > facts->face_operations.count)
            return false;
        for (uint32_t face = 0; face < body->faces.count; face++) {
            indices[face] = facts->face_operations.items[next++];
            types[face] = b->sequence.operations[indices[face]].type;
        }
    }
    return true;
}

static void warn_of_oddities(const builder *b, const workpiece_facts *facts)
{
    if (facts->solids > 1)
        abs_job_warn(b->job, "the sequence gives %u solids, not one", (unsigned)facts->solids);
    else if (!facts->is_manifold)
        abs_job_warn(b->job, "the solid touches itself at an edge or a vertex");
    for (uint32_t i = 0; i < b->sequence.count; i++)
        if (!(facts->operations >> i & 1))
            abs_job_warn(b->job, "%s leaves no face", title_of_operation(&b->sequence, i).text);
}

/* Through the reader of the kernel's own format, which is how that plugin's work is shared. */
static abs_status import(const builder *b, const workpiece *solid, abs_model *model)
{
    const char *path = abs_job_scratch_file(b->job);
    abs_model *read = NULL;
    if (!path)
        return ABS_FAILED;
    if (!b->kernel->save(solid, path))
        return abs_job_fail(b->job, "cannot write the temporary file %s", path);
    if (abs_job_read(b->job, "occt/brep", path, &read) != ABS_OK)
        return ABS_FAILED;
    const abs_model empty = *model;
    model->parts = read->parts;
    read->parts = empty.parts;
    abs_model_free(read);
    return ABS_OK;
}

abs_status deliver(const builder *b, const workpiece *solid, abs_model *model)
{
    workpiece_facts facts = {0};
    abs_status status = !b->kernel->describe(solid, &facts) ? abs_job_fail(b->job, kernel_failure)
                        : facts.solids == 0 ? abs_job_fail(b->job, "the features leave nothing")
                                            : import(b, solid, model);
    if (status == ABS_OK && !label_faces(b, &facts, model->parts.items[0]))
        status = abs_job_out_of_memory(b->job);
    if (status == ABS_OK)
        warn_of_oddities(b, &facts);
    free(facts.face_operations.items);
    return status == ABS_OK ? attach_sequence(b->job, &b->sequence, model) : status;
}

abs_status build_model(abs_job *job, const abs_sequence *sequence, abs_model *model)
{
    builder *b = builder_new(job);
    if (!b)
        return ABS_FAILED;
    b->sequence = *sequence;
    workpiece *solid = NULL;
    if (fit_primitives(b) && fit_cuts(b) && !(solid = combine(b, b->stock.count)))
        find_culprit(b);
    solid = blend_edges(b, solid);
    const abs_status status =
        solid ? deliver(b, solid, model)
              : abs_job_fail(job, "%s %s", title_of_operation(sequence, b->mishap.operation).text,
                             b->mishap.cause);
    b->kernel->free(solid);
    free(b);
    if (status == ABS_OK && sequence->placement.scale != 0 &&
        !abs_model_rescale(model, &sequence->placement))
        return abs_job_out_of_memory(job);
    return status;
}
