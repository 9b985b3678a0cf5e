/* Reading, filtering and writing through plugins.
 *
 * A `spec` names a stage with its options, as on the command line: "h5:version=3,mesh=no". The
 * stages of that name are asked by priority until one accepts; "occt/step" asks only the plugin
 * occt. The path "-" is standard input or output. After a failure, abs_context_error() has the
 * cause. */
#ifndef ABS_PIPELINE_H
#define ABS_PIPELINE_H

#include <abs/context.h>
#include <abs/model.h>

ABS_BEGIN_DECLS

/* --- One step at a time --- */

/* Reads and validates a model, which the caller frees. A NULL `spec` goes by the content. */
ABS_API abs_status abs_read(abs_context *context, const char *spec, const char *path,
                            abs_model **model);

/* After a failure the model is only fit to be freed. */
ABS_API abs_status abs_filter(abs_context *context, const char *spec, abs_model *model);

/* Adds the layers that the writer needs to the model, and replaces `path` with the whole output or
 * not at all. A NULL `spec` goes by the extension, and is "h5" if that says nothing. */
ABS_API abs_status abs_write(abs_context *context, const char *spec, abs_model *model,
                             const char *path);

/* --- The same steps for many inputs --- */

typedef struct abs_pipeline abs_pipeline;

/* NULL without memory. Free it before its context. */
ABS_API abs_pipeline *abs_pipeline_new(abs_context *context);
ABS_API void abs_pipeline_free(abs_pipeline *pipeline);

/* Each checks the name and the options at once. Text is copied. */
ABS_API abs_status abs_pipeline_set_reader(abs_pipeline *pipeline, const char *spec);
ABS_API abs_status abs_pipeline_add_filter(abs_pipeline *pipeline, const char *spec);
ABS_API abs_status abs_pipeline_add_writer(abs_pipeline *pipeline, const char *spec);

/* Outputs go beside their input and take its name, unless there is one file or a folder for them.
 * The folder is created. */
ABS_API abs_status abs_pipeline_set_output_file(abs_pipeline *pipeline, const char *path);
ABS_API abs_status abs_pipeline_set_output_folder(abs_pipeline *pipeline, const char *path);

/* Lets an output whose name is derived from its input replace a file. */
ABS_API void abs_pipeline_set_force(abs_pipeline *pipeline, bool force);

/* Names a file that no output may replace, such as a later input. What the pipeline has read or
 * written is protected anyway. */
ABS_API abs_status abs_pipeline_protect(abs_pipeline *pipeline, const char *path);

/* Converts one input. No file appears until every writer has succeeded. */
ABS_API abs_status abs_pipeline_run(abs_pipeline *pipeline, const char *path);

ABS_END_DECLS

#endif
