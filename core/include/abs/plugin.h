/* For the authors of plugins. A plugin is a shared library that exports one symbol, made by
 * ABS_PLUGIN. It does not print, exit or throw. Its stages run in the "C" locale, and may run in
 * several threads at once.
 *
 *     ABI   releases
 *     1     0.1 and later
 */
#ifndef ABS_PLUGIN_H
#define ABS_PLUGIN_H

#include <abs/stage.h>

#include <stdio.h>

#define ABS_PLUGIN_ABI 1

/* How deep compressed files may lie within one another. */
#define ABS_MAX_PACKING_DEPTH 4

ABS_BEGIN_DECLS

typedef struct abs_plugin_descriptor {
    uint32_t abi;
    const char *name;
    const abs_stage *const *stages; /* ends with NULL */
} abs_plugin_descriptor;

/* ABS_PLUGIN("obj", &obj_writer); defines the symbol. */
#define ABS_PLUGIN(name, ...)                                                                      \
    static const abs_stage *const abs_plugin_stages[] = {__VA_ARGS__, NULL};                       \
    ABS_API extern const abs_plugin_descriptor abs_plugin;                                         \
    const abs_plugin_descriptor abs_plugin = {ABS_PLUGIN_ABI, name, abs_plugin_stages}

/* --- Jobs: one call of one stage --- */

/* Sets the cause of a failure and returns ABS_FAILED. The core adds the file's name. */
ABS_API abs_status abs_job_fail(abs_job *job, const char *format, ...) ABS_PRINTF(2, 3);
ABS_API abs_status abs_job_out_of_memory(abs_job *job);

/* Sets the reason why the stage leaves its work to the next one, and returns ABS_DECLINED. The
 * stage's warnings are dropped, and so is a reader's model or a writer's output. */
ABS_API abs_status abs_job_decline(abs_job *job, const char *format, ...) ABS_PRINTF(2, 3);

/* The input as the user named it; NULL outside a pipeline. For reports, not for data, which must
 * not depend on it. */
ABS_API const char *abs_job_input_name(const abs_job *job);

/* The cause that was set last. */
ABS_API const char *abs_job_error(const abs_job *job);

/* A warning is an error under --strict, and a reader's or filter's stays with the model. A note
 * only goes to the log. */
ABS_API void abs_job_warn(abs_job *job, const char *format, ...) ABS_PRINTF(2, 3);
ABS_API void abs_job_note(abs_job *job, const char *format, ...) ABS_PRINTF(2, 3);

/* The checked value of an option in the stage's table. A choice is text, spelt as in the table. */
ABS_API bool abs_job_flag(const abs_job *job, const char *option);
ABS_API int64_t abs_job_integer(const abs_job *job, const char *option);
ABS_API double abs_job_real(const abs_job *job, const char *option);
ABS_API const char *abs_job_text(const abs_job *job, const char *option);

/* Whether an option of the type ABS_OPTION_SET includes one of its choices. */
ABS_API bool abs_job_includes(const abs_job *job, const char *option, const char *choice);

/* What to pass to abs_parallel(). */
ABS_API unsigned abs_job_threads(const abs_job *job);

/* Every plugin is mapped to learn its stages, so one that needs large libraries keeps that code in
 * an engine: NAME.engine.so beside NAME.so. This maps it and returns the address of its symbol
 * `abs_engine`, whose type is the plugin's own affair. NULL after a failure. */
ABS_API const void *abs_job_engine(abs_job *job);

/* The path of a new, empty file that is removed when the job ends. NULL after a failure. */
ABS_API const char *abs_job_scratch_file(abs_job *job);

/* The bound on all that one input may unpack or decode to, and the failure for exceeding it. */
ABS_API uint64_t abs_job_size_limit(const abs_job *job);
ABS_API abs_status abs_job_too_large(abs_job *job);

/* --- Other stages: how one plugin uses another without linking it. These are like their namesakes
 * in <abs/pipeline.h>, and set the job's error. The warnings of a filter or writer become the
 * job's, and those of a reader are only in its model. --- */

ABS_API bool abs_job_has_stage(abs_job *job, abs_stage_kind kind, const char *name);
ABS_API abs_status abs_job_read(abs_job *job, const char *spec, const char *path,
                                abs_model **model);
ABS_API abs_status abs_job_filter(abs_job *job, const char *spec, abs_model *model);

/* It makes no layer, and fails if the writer lacks one. */
ABS_API abs_status abs_job_write(abs_job *job, const char *spec, const abs_model *model,
                                 const char *path);

/* --- Input --- */

/* The bytes, already unpacked, and valid as long as the input. */
ABS_API const unsigned char *abs_input_data(const abs_input *input);
ABS_API size_t abs_input_size(const abs_input *input);

/* A regular file with exactly these bytes, or NULL if they were piped or unpacked. */
ABS_API const char *abs_input_path(const abs_input *input);

/* For probes of text formats: stores the start of the input as a string, without byte-order mark,
 * and with the ASCII of UTF-16 and UTF-32 as plain ASCII. */
ABS_API void abs_input_head(const abs_input *input, char *head, size_t capacity);

/* Decodes the input to UTF-8 without byte-order mark. With the `encoding` "auto", UTF-16 and
 * UTF-32 are recognised, and bytes that are not UTF-8 are taken for Windows-1252; any other is a
 * name for iconv. The caller frees `*text`, which ends with a 0 that `*size` does not count. */
ABS_API abs_status abs_input_text(abs_job *job, const abs_input *input, const char *encoding,
                                  char **text, size_t *size);

/* Opens and unpacks a file that `input` refers to, if it lies beside or below `input` once links
 * are resolved. Letter case may differ, and a path from another machine is tried by its last
 * components. A member of an archive finds other members. The caller closes `*opened`. */
ABS_API abs_status abs_input_open_relative(abs_job *job, const abs_input *input, const char *name,
                                           abs_input **opened);
ABS_API void abs_input_close(abs_input *input);

/* The file that the input was opened from with links resolved, or NULL for a pipe. For a member of
 * an archive it is "ARCHIVE/MEMBER". */
ABS_API const char *abs_input_origin(const abs_input *input);

/* For unpackers: append to `content` within the size limit; empty it again; find the unpacker or
 * reader that would take it, or NULL. */
ABS_API abs_status abs_input_append(abs_job *job, abs_input *content, const void *data,
                                    size_t size);
ABS_API void abs_input_reset(abs_input *content);
ABS_API const abs_stage *abs_input_recognise(abs_job *job, const abs_input *content);

/* --- Output: a writer asks for one of the two. NULL after a failure. --- */

/* The core checks the stream for errors and closes it. */
ABS_API FILE *abs_output_stream(abs_job *job, abs_output *output);

/* An empty file to overwrite, for libraries that need to seek. */
ABS_API const char *abs_output_path(abs_job *job, abs_output *output);

/* --- What stages have in common --- */

/* Rows for their tables of options. */
#define ABS_SMOOTH_ANGLE_OPTION                                                                    \
    {                                                                                              \
        "angle", ABS_OPTION_REAL, "0.1", 0, 3.14, NULL,                                            \
            "an edge is sharp if the normal turns by more radians than this"                       \
    }
#define ABS_SPLIT_OPTION                                                                           \
    {                                                                                              \
        "split", ABS_OPTION_FLAG, "no", 0, 0, NULL, "write a file for each part"                   \
    }
#define ABS_CONTENT_OPTION                                                                         \
    {                                                                                              \
        "content", ABS_OPTION_CHOICE, "auto", 0, 0, "auto|mesh|points",                            \
            "auto is what a filter made last"                                                      \
    }

#define ABS_UP_OPTION                                                                              \
    {                                                                                              \
        "up", ABS_OPTION_CHOICE, "z", 0, 0, "z|y", "the axis of the model that points up"          \
    }

/* The parts that go into a writer's output. */
ABS_API abs_range abs_job_parts(const abs_job *job);

/* The layer that ABS_CONTENT_OPTION asks for. It is `usual` if neither was made on purpose. */
ABS_API unsigned abs_job_mesh_or_points(const abs_job *job, const abs_model *model, unsigned usual);

/* What comes before the unit in a file's first lines, where absconv's readers look for it. */
#define ABS_UNIT_NOTICE "Written by absconv. Lengths are in "

/* Writes lines that start with `mark` and give the unit, and how each part was rescaled. */
ABS_API void abs_write_units(const abs_job *job, const abs_model *model, const char *mark,
                             FILE *file);

ABS_END_DECLS

#endif
