/* Listing the entities of a stretch of text, and the ids that they refer to. */
#ifndef COMMON_STEP_SCAN_H
#define COMMON_STEP_SCAN_H

#include "step/classify.h"
#include "step/file.h"
#include "step/text.h"

/* The references of entity i lie in `ids` before `ends[i]`, and after those of the one before. */
typedef struct {
    abs_indices ids, ends;
} step_reference_lists;

typedef enum {
    STEP_SCAN_GOES_ON,
    STEP_SCAN_ENDED, /* at the file's end mark */
    STEP_SCAN_TRUNCATED,
    STEP_SCAN_TOO_DEEP,
    STEP_SCAN_ID_TOO_LARGE,
    STEP_SCAN_NO_MEMORY,
} step_scan_state;

typedef struct {
    const char *text;
    step_cursor cursor;        /* between two statements, or at the one that stopped the scan */
    const char *sentinel;      /* the text's last ";" */
    step_classifier *classify; /* NULL to clean every statement, which is slow */

    step_scan_state state;
    ABS_ARRAY(step_entity) entities;
    ABS_ARRAY(uint64_t) statements;
    step_reference_lists references;
    step_buffer clean;
} step_scanner;

/* Takes statements while the cursor is before `limit` and the scan goes on. One that is too deep is
 * still listed. */
void step_scan(step_scanner *scanner, const char *limit);
void step_scanner_clear(step_scanner *scanner);

#endif
