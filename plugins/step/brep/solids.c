/* Which side of each shell of a solid is the material. The outer shell must enclose a positive
 * volume, and a void a negative one. */
#include "draft.h"

#include <abs/measure.h>

#include <stdlib.h>

typedef struct {
    double volume, error;
    double box[2][3]; /* around it, loosely */
} estimate;

static const face_flux *flux_at(const draft *d, const draft_shell *shell, uint32_t i)
{
    return &d->faces.items[d->shell_faces.items[shell->faces.first + i]].flux;
}

static estimate estimate_volume(const draft *d, const draft_shell *shell)
{
    estimate e = {.box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}}};
    double centre[3] = {0};
    for (uint32_t i = 0; i < shell->faces.count; i++)
        add_scaled(centre, 1.0 / shell->faces.count, flux_at(d, shell, i)->anchor);
    for (uint32_t i = 0; i < shell->faces.count; i++) {
        const face_flux *flux = flux_at(d, shell, i);
        double arm[3];
        subtract(flux->anchor, centre, arm);
        e.volume += (flux->moment + dot(arm, flux->area)) / 3;
        e.error += flux->area_error * (norm(arm) + flux->reach) / 3;
        for (int k = 0; k < 3; k++) {
            e.box[0][k] = lesser(flux->anchor[k] - 1.5 * flux->reach, e.box[0][k]);
            e.box[1][k] = greater(flux->anchor[k] + 1.5 * flux->reach, e.box[1][k]);
        }
    }
    return e;
}

/* Replaces the estimates by exact volumes, for which each shell is a solid for a while. */
static bool measure_volumes(const draft *d, const abs_body *body, estimate *estimates)
{
    abs_body view = *body, *bodies[] = {&view};
    const abs_part part = {.bodies = {bodies, 1, 1}}; /* without an instance to find bounds of */
    const uint32_t count = body->solid_shells.count;
    view.solids.items = malloc(((size_t)count + 1) * sizeof *view.solids.items);
    view.solids.count = count;
    view.attributes.count = 0;
    for (uint32_t i = 0; view.solids.items && i < count; i++)
        view.solids.items[i].shells = (abs_range){i, 1};
    abs_survey *survey = view.solids.items ? abs_survey_new(&part, 0, d->threads) : NULL;
    for (uint32_t i = 0; survey && i < count; i++) {
        estimates[i].volume = survey->bodies[0].solids[i].size;
        estimates[i].error = 0;
    }
    const bool ok = survey != NULL;
    abs_survey_free(survey);
    free(view.solids.items);
    return ok || step_out_of_memory(d->reader.decoder);
}

static void turn_face(abs_body *body, abs_face *face)
{
    face->forward = !face->forward;
    for (uint32_t l = face->loops.first; l < face->loops.first + face->loops.count; l++) {
        const abs_range range = body->loops.items[l].halfedges;
        for (uint32_t i = 0; i < range.count; i++) {
            body->halfedges.items[range.first + i].forward ^= true;
            body->loop_halfedges.items[range.first + i] = range.first + range.count - 1 - i;
        }
    }
}

static void turn_shell(abs_body *body, abs_shell *shell)
{
    shell->forward = !shell->forward;
    for (uint32_t i = 0; i < shell->faces.count; i++)
        turn_face(body, &body->faces.items[body->shell_faces.items[shell->faces.first + i].face]);
}

static bool holds(const estimate *outer, const estimate *inner)
{
    for (int k = 0; k < 3; k++) {
        const double middle = (inner->box[0][k] + inner->box[1][k]) / 2;
        if (middle < outer->box[0][k] || middle > outer->box[1][k])
            return false;
    }
    return true;
}

static bool orient_solid(const draft *d, abs_body *body, abs_range shells,
                         const estimate *estimates, uint32_t entity)
{
    double volume = 0;
    for (uint32_t i = shells.first; i < shells.first + shells.count; i++) {
        const double sign = i == shells.first ? 1 : -1;
        if (!holds(&estimates[shells.first], &estimates[i]))
            return step_decline(d->reader.decoder, entity, "is a solid with a void outside it");
        if (sign * estimates[i].volume < 0)
            turn_shell(body, &body->shells.items[body->solid_shells.items[i]]);
        volume += sign * fabs(estimates[i].volume);
    }
    return volume > 0 || step_decline(d->reader.decoder, entity, "is a solid without volume");
}

/* Whether the estimates leave no doubt of any sign. */
static bool suffice(const abs_body *body, const estimate *estimates)
{
    for (uint32_t s = 0; s < body->solids.count; s++) {
        const abs_range shells = body->solids.items[s].shells;
        double least = 2 * fabs(estimates[shells.first].volume);
        for (const estimate *e = estimates + shells.first;
             e < estimates + shells.first + shells.count; e++) {
            if (!(fabs(e->volume) > e->error))
                return false;
            least -= fabs(e->volume) + e->error;
        }
        /* To turn a whole solid is rare, and worth a second opinion. */
        if (!(least > 0) || estimates[shells.first].volume < 0)
            return false;
    }
    return true;
}

bool brep_orient_solids(draft *d, abs_body *body, const step_origins *origins)
{
    estimate *estimates = calloc((size_t)body->solid_shells.count + 1, sizeof *estimates);
    if (!estimates)
        return step_out_of_memory(d->reader.decoder);
    for (uint32_t i = 0; i < body->solid_shells.count; i++)
        estimates[i] = estimate_volume(d, &d->shells.items[body->solid_shells.items[i]]);
    bool ok = suffice(body, estimates) || measure_volumes(d, body, estimates);
    for (uint32_t i = 0; ok && i < body->solids.count; i++)
        ok = orient_solid(d, body, body->solids.items[i].shells, estimates,
                          origins->solids.items[i]);
    free(estimates);
    return ok;
}
