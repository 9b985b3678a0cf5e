/* Stages are what plugins offer: readers, filters, writers, and unpackers for compressed input.
 * This header describes them; <abs/plugin.h> has what it takes to write one. */
#ifndef ABS_STAGE_H
#define ABS_STAGE_H

#include <abs/context.h>
#include <abs/model.h>

ABS_BEGIN_DECLS

typedef struct abs_job abs_job;
typedef struct abs_input abs_input;
typedef struct abs_output abs_output;

typedef enum abs_stage_kind {
    ABS_READER,
    ABS_FILTER,
    ABS_WRITER,
    ABS_UNPACKER,
    ABS_STAGE_KIND_COUNT
} abs_stage_kind;

typedef enum abs_option_type {
    ABS_OPTION_FLAG, /* yes or no; also true, false, on, off, 1, 0 */
    ABS_OPTION_INTEGER,
    ABS_OPTION_REAL,
    ABS_OPTION_CHOICE,
    ABS_OPTION_TEXT,
    ABS_OPTION_SET, /* any of the choices, joined by "+"; or "all", or "none" */
} abs_option_type;

/* One row of the table that drives parsing, checking and help. */
typedef struct abs_option {
    const char *name;
    abs_option_type type;
    const char *fallback;    /* the default, as a user would type it */
    double minimum, maximum; /* of a number, inclusive */
    const char *choices;     /* of a choice or a set: "a|b|c" */
    const char *help;
} abs_option;

/* How sure a probe is that the input is in its format. */
enum { ABS_PROBE_NO = 0, ABS_PROBE_MAYBE = 25, ABS_PROBE_YES = 100 };

/* The flags of writers, and the last two of readers. */
enum {
    ABS_STAGE_REPORT = 1 << 0, /* it writes to standard output unless it is given a place */
    ABS_STAGE_SPLITS = 1 << 1, /* it has ABS_SPLIT_OPTION, and heeds abs_job_parts() */
    ABS_STAGE_SHARES_EXTENSION = 1 << 2, /* other files have it too, so only the content tells */
    ABS_STAGE_DATA_ONLY = 1 << 3,        /* its models may have properties and no geometry */
};

/* A file in an archive. */
typedef struct abs_member {
    const char *name;
    const char *twin;  /* of a hard link: the member that has its bytes; else NULL */
    const char *fault; /* why it cannot be used, or NULL */
    bool is_regular;   /* rather than a symbolic link or a device */
    uint64_t size;     /* as declared, or 0 */

    /* Stores the next bytes and returns how many: 0 at the end, or -1 with the context's error. */
    int64_t (*read)(void *source, void *buffer, size_t capacity);
    void *source;
} abs_member;

typedef struct abs_visitor {
    /* Gets each member but the folders, valid during the call. False ends the walk. */
    bool (*visit)(void *user, const abs_member *member);
    /* Optional: is told of each block that is read from the archive's file. */
    void (*advance)(void *user, size_t bytes);
    void *user;
} abs_visitor;

/* Members are only ever appended; those past `size` count as zero. Text is static. */
typedef struct abs_stage {
    size_t size; /* sizeof(abs_stage) */
    abs_stage_kind kind;
    const char *name;
    const char *summary;
    const char *extensions;    /* "step|stp", the usual one first; NULL for a filter */
    const abs_option *options; /* ends with a NULL name; may be NULL */
    int priority;              /* among stages that fit equally, the highest is asked first */
    unsigned flags;

    /* abs_layer bits. Missing layers are made by the best filter. A reader that makes no B-rep
     * says what it makes instead. Beside B-reps a model may have bodies that are only a mesh. A
     * writer that needs a B-rep gets a copy without those, and the core warns; a filter sees all.
     */
    unsigned needs, makes;
    const char *attachment; /* the kind of abs_attachment that a filter needs, or NULL */

    /* Optional, for a writer: further layers to make if a filter can, given the options. */
    unsigned (*wants)(const abs_job *job);

    /* Readers and unpackers: an ABS_PROBE value, from a quick look at the content. */
    int (*probe)(const abs_input *input);

    /* The one for the stage's kind. It returns ABS_OK, the result of abs_job_fail(), or, but for an
     * unpacker, that of abs_job_decline(). A filter that declines must not have changed the model.
     */
    abs_status (*read)(abs_job *job, const abs_input *input, abs_model *model);
    abs_status (*filter)(abs_job *job, abs_model *model);
    abs_status (*write)(abs_job *job, const abs_model *model, abs_output *output);
    abs_status (*unpack)(abs_job *job, const abs_input *input, abs_input *content);

    /* Optional, for a writer of one layer or another: the one that it needs this time. */
    unsigned (*chooses)(const abs_job *job, const abs_model *model);

    /* Optional, for an unpacker of archives: goes once through a file of any size. */
    abs_status (*walk)(abs_job *job, const char *path, const abs_visitor *visitor);

    /* Optional, for a reader that makes models up: adds their names, which are relative paths. Its
     * inputs are then such names and no files, and each holds its own name as its bytes. */
    abs_status (*enumerate)(abs_job *job, abs_strings *names);
} abs_stage;

/* The installed stages by falling priority; NULL past the last. The context owns them. */
ABS_API const abs_stage *abs_stage_at(abs_context *context, size_t index);

/* The name of the plugin that a stage of this context belongs to. */
ABS_API const char *abs_stage_plugin(const abs_stage *stage);

/* "PLUGIN/NAME", such as "occt/step". The context owns it. */
ABS_API const char *abs_stage_full_name(const abs_stage *stage);

/* The first stage of this kind with this name, else with this extension, in any letter case. With
 * "PLUGIN/" in front, only that plugin's stages count. If there is none, NULL, and the context's
 * error suggests the nearest name. ABS_STAGE_KIND_COUNT stands for any kind. */
ABS_API const abs_stage *abs_stage_find(abs_context *context, abs_stage_kind kind,
                                        const char *name);

/* "reader", "filter", "writer" or "unpacker". */
ABS_API const char *abs_stage_kind_name(abs_stage_kind kind);

ABS_END_DECLS

#endif
