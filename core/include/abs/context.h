/* A context holds the plugins, the settings and the last error. Use it from one thread at a time;
 * threads with a context each are independent. */
#ifndef ABS_CONTEXT_H
#define ABS_CONTEXT_H

#include <abs/base.h>

#define ABS_DEFAULT_MAX_INPUT_SIZE (UINT64_C(4) << 30)

ABS_BEGIN_DECLS

typedef struct abs_context abs_context;

typedef enum abs_log_level {
    ABS_LOG_WARNING,
    ABS_LOG_NOTE, /* what is being done, for those who ask */
} abs_log_level;

/* `message` is one line without its line end, and is valid during the call. */
typedef void abs_log_function(void *user, abs_log_level level, const char *message);

/* Told of each temporary file just before it is made (`exists`) and when it is gone. */
typedef void abs_temporary_function(void *user, const char *path, bool exists);

/* NULL without memory. Plugins are looked for when first needed: in the folders of
 * ABSCONV_PLUGIN_PATH, then in the folder "absconv" beside the library. */
ABS_API abs_context *abs_context_new(void);

/* Accepts NULL. Models outlive their context; pipelines and stages do not. */
ABS_API void abs_context_free(abs_context *context);

/* Why the last call failed: one line that names the file and the cause. The context owns it. */
ABS_API const char *abs_context_error(const abs_context *context);

/* Of the input that is being read or was last: the reader that has it, as "PLUGIN/NAME", also if it
 * failed; and why an earlier one declined. The first is NULL if no reader took the input, and the
 * second if none declined. The context owns them. */
ABS_API const char *abs_context_reader(const abs_context *context);
ABS_API const char *abs_context_declined(const abs_context *context);

/* Without a log, nothing is printed. */
ABS_API void abs_context_set_log(abs_context *context, abs_log_function *log, void *user);

/* A log whose `user` is an abs_strings, to which it adds the warnings. */
ABS_API abs_log_function abs_collect_warnings;

/* Makes every warning about a model an error. */
ABS_API void abs_context_set_strict(abs_context *context, bool strict);

/* The most bytes that an input may have, also after decompression. */
ABS_API void abs_context_set_max_input_size(abs_context *context, uint64_t bytes);

/* The most threads that a stage may use. The default, 0, is one for each processor. Results do not
 * depend on it. */
ABS_API void abs_context_set_threads(abs_context *context, unsigned threads);

/* Lets a supervising process remove what a crash or a signal leaves behind. */
ABS_API void abs_context_watch_temporaries(abs_context *context, abs_temporary_function *watch,
                                           void *user);

ABS_END_DECLS

#endif
