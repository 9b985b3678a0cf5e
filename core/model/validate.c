#include <abs/validate.h>

#include <abs/navigate.h>

#include "model/validate.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *vertex_fault(const abs_body *body, uint32_t i)
{
    return abs_numbers_fault(body->vertices.items[i].position, 3);
}

static const char *edge_fault(const abs_body *body, uint32_t i)
{
    const abs_edge *edge = &body->edges.items[i];
    if (edge->start >= body->vertices.count || edge->end >= body->vertices.count)
        return "refers to a vertex that does not exist";
    return NULL;
}

static const char *halfedge_fault(const abs_body *body, uint32_t i)
{
    const abs_halfedge *use = &body->halfedges.items[i];
    if (use->edge >= body->edges.count)
        return "refers to an edge that does not exist";
    if (use->mate != ABS_NONE && use->mate >= body->halfedges.count)
        return "refers to a mate that does not exist";
    return NULL;
}

static const char *loop_fault(const abs_body *body, uint32_t i)
{
    if (!abs_members_exist(&body->loop_halfedges, body->loops.items[i].halfedges,
                           body->halfedges.count))
        return "refers to a half-edge that does not exist";
    return NULL;
}

static const char *face_fault(const abs_body *body, uint32_t i)
{
    const abs_face *face = &body->faces.items[i];
    if (!abs_members_exist(&body->face_loops, face->loops, body->loops.count))
        return "refers to a loop that does not exist";
    if (!abs_range_fits(face->singularities, body->singularities.count))
        return "refers to a singularity that does not exist";
    for (int k = 0; k < 4; k++)
        if (isinf(face->domain[k]))
            return NOT_FINITE;
    for (uint32_t k = 0; k < face->loops.count; k++)
        if (body->face_loops.items[face->loops.first + k] == face->outer_loop)
            return NULL;
    return face->outer_loop == ABS_NONE ? NULL : "has an outer loop that is not one of its loops";
}

static const char *singularity_fault(const abs_body *body, uint32_t i)
{
    const abs_numbers numbers = abs_singularity_numbers(&body->singularities.items[i]);
    return abs_all_finite(numbers.values, numbers.count) ? NULL : NOT_FINITE;
}

static const char *shell_fault(const abs_body *body, uint32_t i)
{
    const abs_range faces = body->shells.items[i].faces;
    bool exist = abs_range_fits(faces, body->shell_faces.count);
    for (uint32_t k = 0; exist && k < faces.count; k++)
        exist = body->shell_faces.items[faces.first + k].face < body->faces.count;
    return exist ? NULL : "refers to a face that does not exist";
}

static const char *solid_fault(const abs_body *body, uint32_t i)
{
    if (!abs_members_exist(&body->solid_shells, body->solids.items[i].shells, body->shells.count))
        return "refers to a shell that does not exist";
    return NULL;
}

static const char *curve_fault(const abs_body *body, uint32_t i)
{
    return abs_curve_fault(body, &body->curves.items[i], 3);
}

static const char *pcurve_fault(const abs_body *body, uint32_t i)
{
    return abs_curve_fault(body, &body->pcurves.items[i], 2);
}

static const char *basis_curve_fault(const abs_body *body, uint32_t i)
{
    return abs_curve_fault(body, &body->basis_curves.items[i], 3);
}

static const char *surface_fault(const abs_body *body, uint32_t i)
{
    return abs_surface_fault(body, &body->surfaces.items[i]);
}

static const char *basis_surface_fault(const abs_body *body, uint32_t i)
{
    return abs_surface_fault(body, &body->basis_surfaces.items[i]);
}

static const char *attribute_fault(const abs_body *body, uint32_t i)
{
    const abs_attribute *attribute = &body->attributes.items[i];
    if (attribute->rows != abs_body_count(body, attribute->entity))
        return "does not have a row for each entity";
    return NULL;
}

static const char *size_fault(const abs_body *body)
{
    if (body->curves.count != body->edges.count)
        return "edges and curves differ in number";
    if (body->pcurves.count != body->halfedges.count)
        return "half-edges and 2D curves differ in number";
    if (body->surfaces.count != body->faces.count)
        return "faces and surfaces differ in number";
    if (body->mesh.patches.count != 0 && body->mesh.patches.count != body->faces.count)
        return "faces and meshes differ in number";
    if (body->mesh.chains.count != 0 && body->mesh.chains.count != body->edges.count)
        return "edges and chains differ in number";
    if (body->mesh.fillings.count != 0 && body->mesh.fillings.count != body->solids.count)
        return "solids and fillings differ in number";
    return abs_transform_is_rigid(&body->frame) ? NULL : "the frame is not rigid";
}

static bool find_no_fault(const abs_body *body, abs_validation *result)
{
    const struct {
        const char *noun;
        uint32_t count;
        const char *(*fault)(const abs_body *, uint32_t);
    } checks[] = {
        {"vertex", body->vertices.count, vertex_fault},
        {"edge", body->edges.count, edge_fault},
        {"half-edge", body->halfedges.count, halfedge_fault},
        {"loop", body->loops.count, loop_fault},
        {"face", body->faces.count, face_fault},
        {"singularity", body->singularities.count, singularity_fault},
        {"shell", body->shells.count, shell_fault},
        {"solid", body->solids.count, solid_fault},
        {"3D curve", body->curves.count, curve_fault},
        {"2D curve", body->pcurves.count, pcurve_fault},
        {"swept curve", body->basis_curves.count, basis_curve_fault},
        {"surface", body->surfaces.count, surface_fault},
        {"basis surface", body->basis_surfaces.count, basis_surface_fault},
        {"the mesh of face", body->mesh.patches.count, abs_patch_fault},
        {"mesh point", body->mesh.points.count, abs_mesh_point_fault},
        {"the chain of edge", body->mesh.chains.count, abs_chain_fault},
        {"the filling of solid", body->mesh.fillings.count, abs_filling_fault},
        {"inner point", body->mesh.inner_points.count, abs_inner_point_fault},
        {"attribute", body->attributes.count, attribute_fault},
    };
    const char *fault = size_fault(body);
    if (fault)
        snprintf(result->fault, sizeof result->fault, "%s", fault);
    for (size_t c = 0; !fault && c < ABS_COUNT_OF(checks); c++)
        for (uint32_t i = 0; !fault && i < checks[c].count; i++) {
            fault = checks[c].fault(body, i);
            if (fault)
                snprintf(result->fault, sizeof result->fault, "%s %" PRIu32 " %s", checks[c].noun,
                         i, fault);
        }
    return !fault;
}

static bool is_closed(const abs_body *body, abs_range loop)
{
    for (uint32_t i = 0; i < loop.count; i++) {
        const uint32_t *uses = &body->loop_halfedges.items[loop.first];
        if (abs_halfedge_end(body, uses[i]) != abs_halfedge_start(body, uses[(i + 1) % loop.count]))
            return false;
    }
    return true;
}

/* Whether following the mates from `first` passes through all `uses` of its edge and returns. */
static bool forms_ring(const abs_body *body, uint32_t first, uint32_t uses)
{
    const abs_halfedge *halfedges = body->halfedges.items;
    if (uses == 1)
        return halfedges[first].mate == ABS_NONE;
    uint32_t at = first;
    for (uint32_t step = 1; step <= uses; step++) {
        at = halfedges[at].mate;
        if (at == ABS_NONE || halfedges[at].edge != halfedges[first].edge ||
            (at == first) != (step == uses))
            return false;
    }
    return true;
}

static bool count_wrong_mates(const abs_body *body, abs_validation *result)
{
    uint32_t *uses = calloc((size_t)body->edges.count + 1, sizeof *uses);
    if (!uses) {
        snprintf(result->fault, sizeof result->fault, "out of memory");
        return false;
    }
    for (uint32_t i = 0; i < body->halfedges.count; i++)
        uses[body->halfedges.items[i].edge]++;
    for (uint32_t i = 0; i < body->halfedges.count; i++) {
        uint32_t *unchecked = &uses[body->halfedges.items[i].edge];
        if (*unchecked && !forms_ring(body, i, *unchecked))
            result->wrong_mates += *unchecked;
        *unchecked = 0;
    }
    free(uses);
    return true;
}

static bool count_defects(const abs_body *body, abs_validation *result)
{
    if (!abs_body_has_brep(body))
        return true;
    for (uint32_t i = 0; i < body->loops.count; i++)
        result->open_loops += !is_closed(body, body->loops.items[i].halfedges);
    for (uint32_t i = 0; i < body->edges.count; i++)
        result->missing_geometry += body->curves.items[i].type == ABS_CURVE_OTHER &&
                                    body->edges.items[i].start != body->edges.items[i].end;
    for (uint32_t i = 0; i < body->pcurves.count; i++)
        result->missing_geometry += body->pcurves.items[i].type == ABS_CURVE_OTHER;
    for (uint32_t i = 0; i < body->surfaces.count; i++)
        result->missing_geometry += body->surfaces.items[i].type == ABS_SURFACE_OTHER;
    return count_wrong_mates(body, result);
}

bool abs_validate_body(const abs_body *body, abs_validation *result)
{
    *result = (abs_validation){0};
    return find_no_fault(body, result) && count_defects(body, result);
}

static const char *assembly_fault(const abs_part *part, uint64_t totals[ABS_ENTITY_COUNT])
{
    if (!abs_all_finite(part->bounds[0], 3) || !abs_all_finite(part->bounds[1], 3))
        return "the bounds are not finite";
    if (!(part->rescaling.scale > 0) || !abs_all_finite(&part->rescaling.scale, 1) ||
        !abs_all_finite(part->rescaling.offset, 3))
        return "the record of its rescaling is not positive and finite";
    for (uint32_t i = 0; i < part->nodes.count; i++)
        if (part->nodes.items[i].parent != ABS_NONE && part->nodes.items[i].parent >= i)
            return "a node of the assembly comes before its parent";
    for (uint32_t i = 0; i < part->instances.count; i++) {
        const abs_instance *instance = &part->instances.items[i];
        if (instance->body >= part->bodies.count ||
            (instance->node != ABS_NONE && instance->node >= part->nodes.count))
            return "an instance refers to a body or node that does not exist";
        if (!abs_transform_is_rigid(&instance->transform))
            return "an instance's placement is not rigid";
        for (int entity = 0; entity < ABS_ENTITY_COUNT; entity++) {
            totals[entity] += abs_body_count(part->bodies.items[instance->body], entity);
            if (totals[entity] > ABS_MAX_COUNT)
                return "the instances hold more than 2^31 entities of one kind";
        }
    }
    return NULL;
}

/* Puts the part, and the body if there are several, in front of the fault. */
static bool locate_fault(abs_validation *result, const char *fault, uint32_t part, uint32_t body)
{
    char text[sizeof result->fault];
    if (body == ABS_NONE)
        snprintf(text, sizeof text, "part %" PRIu32 ": %.120s", part + 1, fault);
    else
        snprintf(text, sizeof text, "part %" PRIu32 ", body %" PRIu32 ": %.120s", part + 1, body,
                 fault);
    memcpy(result->fault, text, sizeof text);
    return false;
}

bool abs_validate(const abs_model *model, abs_validation *result)
{
    uint64_t totals[ABS_ENTITY_COUNT] = {0};
    const abs_cloud *first_cloud = abs_model_first_cloud(model);
    const abs_graph *first_graph = abs_model_first_graph(model);
    *result = (abs_validation){0};
    for (uint32_t p = 0; p < model->parts.count; p++) {
        const abs_part *part = model->parts.items[p];
        for (uint32_t b = 0; b < part->bodies.count; b++)
            if (!find_no_fault(part->bodies.items[b], result) ||
                !count_defects(part->bodies.items[b], result))
                return locate_fault(result, result->fault, p,
                                    part->bodies.count > 1 ? b : ABS_NONE);
        const char *fault = assembly_fault(part, totals);
        fault = fault ? fault : abs_cloud_fault(&part->cloud, first_cloud);
        fault = fault ? fault : abs_graph_fault(&part->graph, first_graph);
        if (fault)
            return locate_fault(result, fault, p, ABS_NONE);
    }
    return true;
}
