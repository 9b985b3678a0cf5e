/* What every other header needs: status codes, indices and linkage. */
#ifndef ABS_BASE_H
#define ABS_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define ABS_BEGIN_DECLS extern "C" {
#define ABS_END_DECLS }
#else
#define ABS_BEGIN_DECLS
#define ABS_END_DECLS
#endif

#ifdef __GNUC__
#define ABS_API __attribute__((visibility("default")))
#define ABS_PRINTF(text, first) __attribute__((format(printf, text, first)))
#else
#define ABS_API
#define ABS_PRINTF(text, first)
#endif

/* The index of something that is not there. */
#define ABS_NONE UINT32_MAX

/* The most items in one array, and the most entities of one kind in a model. */
#define ABS_MAX_COUNT ((uint32_t)INT32_MAX)

#define ABS_COUNT_OF(array) (sizeof(array) / sizeof *(array))

ABS_BEGIN_DECLS

typedef enum abs_status {
    ABS_OK,
    ABS_FAILED,   /* bad input, a failed write, no memory: the context has the message */
    ABS_MISUSED,  /* the request is wrong whatever the input: an unknown name or option */
    ABS_DECLINED, /* from a stage only: "not mine", so that the next one is asked */
} abs_status;

/* `count` consecutive items of some array. */
typedef struct abs_range {
    uint32_t first, count;
} abs_range;

/* The release of the library, as "major.minor.patch". */
ABS_API const char *abs_version(void);

ABS_END_DECLS

#endif
