/* What the files of the pipeline share. */
#ifndef CORE_PIPELINE_INTERNAL_H
#define CORE_PIPELINE_INTERNAL_H

#include <abs/batch.h>
#include <abs/plugin.h>

#include <locale.h>
#include <stdarg.h>
#include <sys/stat.h>

#define MESSAGE_SIZE 1024

/* --- context.c --- */

/* A stage copied into a struct of this release's size. `stage` comes first, so that a pointer to
 * it leads back here. */
typedef struct {
    abs_stage stage;
    const char *plugin_name;
    const char *plugin_path;
    char *full_name;
} installed_stage;

/* A set of files by device and inode, which no spelling of a path gets around. */
typedef struct file_set {
    void *tree;
    const struct file_set *outer; /* whose files it has too, or NULL */
} file_set;

struct abs_context {
    char error[MESSAGE_SIZE];
    abs_log_function *log;
    void *log_user;
    abs_temporary_function *watch;
    void *watch_user;
    abs_stage_function *watch_stage;
    void *watch_stage_user;
    unsigned running; /* jobs that have begun and not ended */
    bool strict;
    unsigned threads;
    uint64_t max_input_size;
    locale_t c_locale;

    bool searched;
    abs_strings plugin_paths;
    unsigned nesting; /* of stages that run others */
    ABS_ARRAY(installed_stage) stages;

    const abs_stage *reader; /* see abs_context_reader() */
    char declined[MESSAGE_SIZE];

    const char *subject; /* the input that messages are about, or NULL */
    file_set *inputs;    /* where files are noted as they are opened, or NULL */
    char *marker;        /* of the running conversion, or NULL; see places.c */
    int marker_file;
};

abs_status abs_fail(abs_context *context, const char *format, ...) ABS_PRINTF(2, 3);
abs_status abs_misuse(abs_context *context, const char *format, ...) ABS_PRINTF(2, 3);
abs_status abs_out_of_memory(abs_context *context);

/* Puts a name in front of the error. Returns ABS_FAILED. */
abs_status abs_blame(abs_context *context, const char *name);

void abs_log(abs_context *context, abs_log_level level, const char *format, ...) ABS_PRINTF(3, 4);

/* --- text.c --- */

/* Formats one line into MESSAGE_SIZE bytes. The arguments may point into `message`. */
void abs_format_message(char *message, const char *format, va_list arguments) ABS_PRINTF(2, 0);
void abs_set_message(char *message, const char *format, ...) ABS_PRINTF(2, 3);

/* The same with the variable arguments of the function that it stands in. */
#define FORMAT_ARGUMENTS(message, format)                                                          \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        abs_format_message(message, format, arguments);                                            \
        va_end(arguments);                                                                         \
    } while (0)

/* A string from malloc(), or NULL. */
char *abs_format(const char *format, ...) ABS_PRINTF(1, 2);

/* Whether "a|b|c" has the word, in any letter case; if so, where. */
const char *abs_list_find(const char *list, const char *word, size_t length);

/* Writes at most three bytes for each of `size`, and returns how many. */
size_t abs_repair_utf8(const unsigned char *bytes, size_t size, char *text);

/* --- files.c --- */

bool abs_file_set_add(file_set *set, const struct stat *file);
bool abs_file_set_has(const file_set *set, const struct stat *file);
void abs_file_set_clear(file_set *set);

/* The last component of a path. */
const char *abs_base_name(const char *path);
bool abs_share_folder(const char *a, const char *b);

/* Creates an empty file that can be renamed to `neighbour`, or with NULL one for scratch. Returns
 * its path, to be passed to abs_temporary_remove(); else NULL, with errno set. */
char *abs_temporary_create(abs_context *context, const char *neighbour);
void abs_temporary_remove(abs_context *context, char *path);

/* Creates one at `path`, and returns its descriptor; else -1, with errno set. */
int abs_temporary_open(abs_context *context, const char *path, mode_t mode);

/* Instead of removing it, once it has been renamed. */
void abs_temporary_forget(abs_context *context, char *path);

/* Like mkdir -p. False with errno set. */
bool abs_make_folders(const char *path);

/* --- options.c --- */

typedef struct {
    double number;
    char *text;
    uint64_t members; /* of a set: a bit for each choice */
} option_value;

/* Parses "key=value,..." over the defaults, into one value for each row of the stage's table. */
abs_status abs_options_parse(abs_context *context, const abs_stage *stage, const char *text,
                             option_value **values);
void abs_options_free(const abs_stage *stage, option_value *values);

/* --- job.c --- */

struct abs_job {
    abs_context *context;
    const abs_stage *stage;
    option_value *values;
    abs_strings *warnings; /* NULL sends them to the log */
    abs_strings scratch_files;
    abs_range parts;
    locale_t outer_locale;
};

/* Only a job that began with ABS_OK is ended. abs_job_end() passes `status` on. */
abs_status abs_job_begin(abs_job *job, abs_context *context, const abs_stage *stage,
                         const char *options);
abs_status abs_job_end(abs_job *job, abs_status status);

abs_status abs_too_large(abs_context *context);

/* --- input.c --- */

struct abs_input {
    unsigned char *data;
    size_t size, capacity;
    enum { BYTES_OWNED, BYTES_MAPPED, BYTES_BORROWED } bytes;
    char *origin;
    size_t archive_length; /* if it is a member: how much of `origin` is the archive's path */
};

/* Opens a file, a member, or standard input for "-", and unpacks it. */
abs_status abs_input_open(abs_context *context, const abs_item *item, abs_input **input);

abs_status abs_append_bytes(abs_context *context, abs_input *input, const void *data, size_t size);

/* The stage of this kind that is surest of the input, or NULL. */
const abs_stage *abs_best_probe(abs_context *context, abs_stage_kind kind, const abs_input *input);

/* --- archive.c --- */

/* How well a member's name fits: 0 is best, and negative is not at all. */
typedef int member_rank(const void *wanted, const char *name);

/* Stores the name of the member that fits best, from malloc(); NULL if none does. */
abs_status abs_find_member(abs_context *context, const char *archive, member_rank *rank,
                           const void *wanted, char **name);

abs_status abs_load_member(abs_context *context, const char *archive, const char *name,
                           abs_input *input);

/* In place: "C:\a\.\b" and "/a//b" become "a/b". */
void abs_make_relative(char *path);
bool abs_path_climbs(const char *path);

/* --- output.c --- */

/* What becomes of a file that has the output's name. */
typedef enum { EXISTING_REPLACED, EXISTING_REFUSED, EXISTING_KEPT } existing_file;

struct abs_output {
    char *name;   /* as the user knows it */
    char *target; /* the file to replace, with links resolved; NULL for a device or a pipe */
    existing_file existing;
    char *temporary; /* what is being written */
    FILE *stream;
};

abs_status abs_output_init(abs_context *context, abs_output *output, const char *path,
                           existing_file existing);

/* What follows "cannot write" in a message. */
const char *abs_output_title(const abs_output *output);

/* After a writer that declined: empties the temporary file for the next one. */
abs_status abs_output_discard(abs_context *context, abs_output *output);

/* After the writer: makes sure that all was written. Then commit puts it in place. */
abs_status abs_output_finish(abs_context *context, abs_output *output);
abs_status abs_output_commit(abs_context *context, abs_output *output);

/* Removes whatever was not committed. */
void abs_output_release(abs_context *context, abs_output *output);

/* --- select.c --- */

/* Stages of one kind and name stand in for one another. */
bool abs_are_namesakes(const abs_stage *a, const abs_stage *b);
bool abs_has_namesake(abs_context *context, const abs_stage *stage);

/* What follows "PLUGIN/" if that is the stage's plugin; else all of `name`. */
const char *abs_without_plugin(const abs_stage *stage, const char *name);

/* A checked "name:options". */
typedef struct {
    /* The first of that name that takes the options; NULL for "any reader". */
    const abs_stage *stage;
    char *options;
    bool names_plugin; /* as "occt/step" does, so that no other plugin is asked */
    bool split;        /* whether a writer makes a file for each part */
} stage_request;

static inline bool abs_makes_up(const stage_request *reader)
{
    return reader->stage && reader->stage->enumerate;
}

abs_status abs_request_parse(abs_context *context, abs_stage_kind kind, const char *spec,
                             stage_request *request);

/* Asking stages in turn. The caller sets the first three members, and zeroes the rest. */
typedef struct selection {
    const stage_request *request;
    /* Runs one stage. With ABS_DECLINED, the context's error is the reason, or empty. */
    abs_status (*attempt)(abs_context *context, const abs_stage *stage, const struct selection *s);
    void *user;

    unsigned declines;
    const abs_stage *decliner; /* the one that `reason` is about, or NULL */
    bool has_reason;           /* of the stage's own */
    char reason[MESSAGE_SIZE];
} selection;

/* Both return what the first stage returns that does not decline; else ABS_DECLINED, with the error
 * set. The first goes by priority; the second asks readers from the surest probe down. */
abs_status abs_select_by_name(abs_context *context, selection *s);
abs_status abs_select_by_content(abs_context *context, selection *s, const abs_input *input);

/* --- run.c --- */

static inline void abs_forget_reader(abs_context *context)
{
    context->reader = NULL;
    context->declined[0] = '\0';
}

/* Each appends the warnings that it raises to the model and to `raised`. */
abs_status abs_run_reader(abs_context *context, const stage_request *request, const abs_item *item,
                          abs_model **model, abs_strings *raised);
abs_status abs_run_filter(abs_context *context, const stage_request *request, abs_model *model,
                          abs_strings *raised);

/* Fails with the reason if the model lacks one of the layers that a stage `needs`. */
abs_status abs_require_layers(abs_context *context, const abs_stage *stage, unsigned needs,
                              const abs_model *model);

/* Both store the layers that the writer needs and wants. The second adds them to the model. */
abs_status abs_writer_layers(abs_context *context, const stage_request *request,
                             const abs_model *model, unsigned *needs, unsigned *wants);
abs_status abs_prepare_writer(abs_context *context, const stage_request *request, abs_model *model,
                              unsigned *needs, unsigned *wants, abs_strings *raised);

/* One file to write. */
typedef struct {
    const abs_model *model;
    abs_model *extensible; /* the same, if layers may be added for a fallback writer; or NULL */
    abs_range parts;
    abs_output *output;
    abs_strings *raised;
} write_task;

abs_status abs_run_writer(abs_context *context, const stage_request *request, write_task task);

/* --- mixed.c --- */

/* After a mesher, which keeps the bodies that are only a mesh: their tetrahedra go with the
 * others'. */
void abs_drop_partial_volume(abs_model *model);

/* Calls the job's writer. One that needs a B-rep gets only the bodies that have one. */
abs_status abs_write_what_fits(abs_job *job, const write_task *task);

/* --- destination.c --- */

typedef struct {
    const stage_request *writer;
    char *path; /* from malloc(); NULL counts as out of memory */
    existing_file existing;
    const file_set *inputs, *outputs; /* which it must not replace; either may be NULL */
    unsigned needs;                   /* a part without these layers gets no file of its own */
    abs_strings *raised;              /* where the writer's warnings go */
    abs_model *extensible;            /* as in write_task */
    ABS_ARRAY(abs_output) files;
} destination;

/* In this order. Opening comes before the work, and finds what is wrong with the place. */
abs_status abs_destination_open(abs_context *context, destination *to);
abs_status abs_destination_check(abs_context *context, const destination *to);
abs_status abs_destination_write(abs_context *context, destination *to, const abs_model *model);
abs_status abs_destination_commit(abs_context *context, destination *to);
void abs_destination_release(abs_context *context, destination *to);

abs_status abs_cannot_print_parts(abs_context *context);

/* Numbered as in the HDF5 file: a.ply becomes a_part_001.ply. From malloc(). */
char *abs_part_path(const char *path, uint32_t part);

/* --- naming.c --- */

/* The name of the writer that the path's extension stands for, else "h5". */
const char *abs_writer_for(abs_context *context, const char *path);

/* --- pipeline.c --- */

typedef ABS_ARRAY(stage_request) request_list;

struct abs_pipeline {
    abs_context *context;
    stage_request reader;
    request_list filters, writers;
    char *file, *folder;
    bool force, resume, full_names, without_default_writer;
    file_set inputs, outputs;
};

/* Every public call ends here. Warnings wait until now so that a failure is a single line. */
abs_status abs_conclude_call(abs_context *context, abs_status status, abs_strings *raised);

const char *abs_input_title(const char *path);
abs_status abs_remember_file(abs_context *context, file_set *set, const char *path);

/* --- places.c --- */

/* Where a writer's output for an item goes; "-" is standard output. From malloc(). */
char *abs_output_place(const abs_pipeline *pipeline, const stage_request *writer,
                       const abs_item *item);

/* Creates the folder for the item's outputs, and in it the context's `marker`. */
abs_status abs_marker_set(const abs_pipeline *pipeline, const abs_item *item);
void abs_marker_remove(abs_context *context);

#endif
