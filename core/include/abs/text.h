/* Text from users and their files. */
#ifndef ABS_TEXT_H
#define ABS_TEXT_H

#include <abs/base.h>

ABS_BEGIN_DECLS

/* Makes `text` safe on one line of a terminal or a header, in place: control characters and line
 * separators become spaces, and bytes that are not UTF-8 become '?'. */
ABS_API void abs_text_flatten(char *text);

/* Stores as much of `text` as fits in whole characters, flattened, and with '_' for each of the
 * `banned` ASCII characters. */
ABS_API void abs_text_line(char *line, size_t capacity, const char *text, const char *banned);

/* A copy from malloc() that is valid UTF-8: other bytes are taken for Windows-1252. */
ABS_API char *abs_text_to_utf8(const char *text);

/* A copy from malloc() without byte-order mark, and in UTF-8 if it was UTF-16 or UTF-32. Other
 * bytes stay as they are. It ends with a 0 that `*length` does not count. NULL with errno set. */
ABS_API char *abs_text_narrow(const void *bytes, size_t size, size_t *length);

/* 64-bit FNV-1a, stirred by a step of SplitMix64. It is the same in every release. */
ABS_API uint64_t abs_text_hash(const char *text, size_t length);

/* For "did you mean": start with {typed}, and offer each name that exists. */
typedef struct abs_suggestion {
    const char *typed;
    const char *best; /* the nearest name offered, or NULL if none was near */
    size_t distance;
} abs_suggestion;

ABS_API void abs_suggestion_offer(abs_suggestion *suggestion, const char *name);

ABS_END_DECLS

#endif
