/* Running stages on a model that mixes B-reps with bodies that are only a mesh. */
#include "pipeline/internal.h"

#include <inttypes.h>

void abs_drop_partial_volume(abs_model *model)
{
    if (abs_model_layers(model) & ABS_LAYER_VOLUME)
        return;
    for (uint32_t p = 0; p < model->parts.count; p++)
        for (uint32_t b = 0; b < model->parts.items[p]->bodies.count; b++)
            abs_mesh_clear_fillings(&model->parts.items[p]->bodies.items[b]->mesh);
}

static bool has_brep_after_mesh(const abs_model *model)
{
    bool after_mesh = false;
    for (abs_placed at = {0}; abs_next_instance(model, &at);) {
        if (after_mesh && abs_body_has_brep(at.body))
            return true;
        after_mesh |= abs_body_is_only_mesh(at.body);
    }
    return false;
}

/* The count is that of the whole model, since a part that is only a mesh gets no file of its own.
 */
static abs_status write_breps(abs_job *job, const write_task *task, uint64_t mesh_bodies)
{
    char warning[MESSAGE_SIZE];
    abs_set_message(warning, "bodies that are only a mesh, which %s cannot hold: %" PRIu64 "%s",
                    job->stage->name, mesh_bodies,
                    has_brep_after_mesh(task->model) ? "; the ids after them move up" : "");
    abs_job_warn(job, "%s", warning);
    abs_model *breps = abs_model_copy_breps(task->model, task->parts);
    abs_status status = ABS_FAILED;
    if (breps && abs_strings_add(&breps->warnings, warning)) {
        job->parts = abs_all_parts(breps);
        status = job->stage->write(job, breps, task->output);
    } else {
        abs_job_out_of_memory(job);
    }
    abs_model_free(breps);
    return status;
}

abs_status abs_write_what_fits(abs_job *job, const write_task *task)
{
    const uint64_t mesh_bodies =
        job->stage->needs & ABS_LAYER_BREP
            ? abs_count_mesh_bodies(task->model, abs_all_parts(task->model))
            : 0;
    return mesh_bodies > 0 ? write_breps(job, task, mesh_bodies)
                           : job->stage->write(job, task->model, task->output);
}
