/* For programs that run a pipeline over a dataset: telling models from other files, going through
 * archives, resuming, and converting with an account of what happened. */
#ifndef ABS_BATCH_H
#define ABS_BATCH_H

#include <abs/pipeline.h>
#include <abs/stage.h>
#include <abs/summary.h>

ABS_BEGIN_DECLS

/* --- Finding inputs --- */

/* The reader that a file's extension stands for, also beneath that of an unpacker; else an
 * unpacker that can walk it; else NULL. */
ABS_API const abs_stage *abs_stage_for_name(abs_context *context, const char *path);

/* The length of `path` without those extensions. Outputs are named after this much of it. */
ABS_API size_t abs_stem_length(abs_context *context, const char *path);

/* The reader that is sure of a file that starts with these bytes, or NULL. */
ABS_API const abs_stage *abs_stage_for_content(abs_context *context, const void *head, size_t size);

/* Goes through a file whose name is an archive's. The members' names are made relative, with "/"
 * between their components; one that has ".." among them has a `fault`. The error is the cause
 * alone. */
ABS_API abs_status abs_walk_archive(abs_context *context, const char *path,
                                    const abs_visitor *visitor);

/* --- Asking a pipeline --- */

/* Without writers of its own, the pipeline then writes nothing, rather than HDF5. */
ABS_API void abs_pipeline_omit_default_writer(abs_pipeline *pipeline);

/* Names outputs after the whole name of their input: a.step gives a.step.h5. */
ABS_API void abs_pipeline_set_full_names(abs_pipeline *pipeline, bool full_names);

/* Completes the pipeline, or finds it ABS_MISUSED for any file, or if `piped` for standard input.
 * It comes before the calls below. */
ABS_API abs_status abs_pipeline_prepare(abs_pipeline *pipeline, bool piped);

/* Why the pipeline cannot use what this reader reads, as static text; or NULL. */
ABS_API const char *abs_pipeline_objection(const abs_pipeline *pipeline, const abs_stage *reader);

/* Whether its reader makes models up, so that its inputs are names and no files. */
ABS_API bool abs_pipeline_makes_up(const abs_pipeline *pipeline);

/* Adds the names that such a reader's options ask for. The caller clears the list. */
ABS_API abs_status abs_pipeline_enumerate(const abs_pipeline *pipeline, abs_strings *names);

/* Whether it writes any file; with a `path`, whether it writes one with that extension. */
ABS_API bool abs_pipeline_writes(const abs_pipeline *pipeline, const char *path);

/* --- Converting --- */

/* One input. All but `path` may be NULL. */
typedef struct abs_item {
    const char *path;   /* of the file, or of the archive that holds it */
    const char *member; /* its name in that archive */
    const void *data;   /* its bytes, if they are at hand */
    size_t size;
    const char *title; /* what messages and reports call it */

    /* What the outputs are named after. With an output folder this lies below it, and has no "..".
     * Missing folders are created. */
    const char *name;
} abs_item;

/* Starts zeroed. The caller clears the two lists, whatever the status. */
typedef struct abs_result {
    abs_summary summary;
    abs_strings warnings, outputs;
} abs_result;

/* Like abs_pipeline_run(), but the error is the cause alone, warnings go to the result, and the
 * pipeline remembers nothing: that no two items share an output is up to the caller. */
ABS_API abs_status abs_pipeline_convert(abs_pipeline *pipeline, const abs_item *item,
                                        abs_result *result);

/* Is told when a stage begins, and with NULL when it ends; but not of those that a stage runs. */
typedef void abs_stage_function(void *user, const abs_stage *stage);
ABS_API void abs_context_watch_stages(abs_context *context, abs_stage_function *watch, void *user);

/* --- Resuming --- */

/* Makes a conversion keep an output that exists, where it would fail for it. */
ABS_API void abs_pipeline_set_resume(abs_pipeline *pipeline, bool resume);

/* The path of the item's outputs up to their extensions. From malloc(). */
ABS_API char *abs_pipeline_output_stem(const abs_pipeline *pipeline, const abs_item *item);

/* Whether all of the item's files exist. Of a file for each part, the first is put in place last,
 * and stands for all. */
ABS_API bool abs_pipeline_is_finished(const abs_pipeline *pipeline, const abs_item *item);

/* Removes what a killed conversion of the item has left, unless the pipeline has an output file.
 * A conversion does so by itself. */
ABS_API void abs_pipeline_tidy(const abs_pipeline *pipeline, const abs_item *item);

ABS_END_DECLS

#endif
