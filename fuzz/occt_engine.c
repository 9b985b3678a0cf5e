/* An engine for the plugin occt that stops where OpenCASCADE would start, and checks what the
 * kernel would be given. */
#include "../plugins/occt/engine.h"
#include "../plugins/occt/iges_text.h"
#include "../plugins/occt/step_index.h"
#include "../plugins/occt/step_text.h"
#include "fuzz.h"

#include <stdlib.h>
#include <string.h>

enum { IGES_RECORD_SIZE = 80, IGES_SECTION_COLUMN = 72 };

static void check_statements(const char *text, size_t size)
{
    REQUIRE(strlen(text) == size && fuzz_is_utf8(text, size));
    bool in_string = false;
    for (const char *c = text; *c; c++) {
        in_string ^= *c == '\'';
        REQUIRE((*c == '\n') == (!in_string && c > text && c[-1] == ';' && *c != '\''));
        REQUIRE(in_string || (*c != ' ' && !(*c >= 'a' && *c <= 'z')));
    }
    REQUIRE(!in_string);
}

static void check_shapes_are_whole(const step_index *index)
{
    for (uint32_t i = 0; i < index->entities.count; i++) {
        const step_entity *entity = &index->entities.items[i];
        REQUIRE(entity->in_shape ? !entity->malformed : entity->kind != STEP_SHAPE);
        for (uint32_t k = 0; entity->in_shape && k < entity->references.count; k++) {
            const uint32_t id = index->references.items[entity->references.first + k];
            const step_entity *below = step_index_find(index, id);
            REQUIRE(below && below->id == id && below->in_shape);
        }
    }
}

static abs_status prepare_step(abs_job *job, const abs_input *input)
{
    char *text = NULL;
    size_t size = 0;
    if (step_clean(job, input, &text, &size) != ABS_OK)
        return ABS_FAILED;
    check_statements(text, size);
    step_index index = {0};
    abs_status status = step_index_build(job, text, &index);
    if (status == ABS_OK)
        status = step_index_check(job, &index);
    if (status == ABS_OK)
        check_shapes_are_whole(&index);
    step_index_clear(&index);
    free(text);
    return status;
}

static abs_status prepare_iges(abs_job *job, const abs_input *input)
{
    const char *path = iges_clean(job, input);
    if (!path)
        return ABS_FAILED;
    FILE *file = fopen(path, "re");
    REQUIRE(file);
    char line[2 * IGES_RECORD_SIZE], section = '\0';
    while (fgets(line, sizeof line, file)) {
        REQUIRE(section != 'T' && strcspn(line, "\r\n") == IGES_RECORD_SIZE);
        section = line[IGES_SECTION_COLUMN];
        REQUIRE(strchr("SGDPT", section));
    }
    REQUIRE(section == 'T');
    fclose(file);
    return ABS_OK;
}

static abs_status prepare(abs_job *job, const char *format, const abs_input *input,
                          abs_model *model)
{
    (void)model;
    if (strcmp(format, "STEP") == 0)
        return prepare_step(job, input);
    return strcmp(format, "IGES") == 0 ? prepare_iges(job, input)
                                       : abs_job_fail(job, "needs OpenCASCADE");
}

static abs_status refuse_to_mesh(abs_job *job, abs_model *model)
{
    (void)model;
    return abs_job_fail(job, "needs OpenCASCADE");
}

ABS_API const occt_engine abs_engine = {.read = prepare, .mesh = refuse_to_mesh};
