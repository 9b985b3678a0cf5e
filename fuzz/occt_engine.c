/* An engine for the plugin occt that stops where OpenCASCADE would start, and checks what the
 * kernel would be given. */
#include "../plugins/occt/engine.h"
#include "../plugins/occt/iges_text.h"
#include "../plugins/occt/step_copy.h"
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

static void check_shapes_are_whole(const step_file *file)
{
    abs_indices below = {0};
    for (uint32_t i = 0; i < file->entities.count; i++) {
        const step_entity *entity = &file->entities.items[i];
        REQUIRE(entity->in_shape ? !entity->malformed : entity->type != STEP_SHAPE_REPRESENTATION);
        REQUIRE(!entity->in_shape || step_references(file, i, &below));
    }
    for (uint32_t i = 0; i < below.count; i++)
        REQUIRE(file->entities.items[below.items[i]].in_shape);
    free(below.items);
}

static abs_status prepare_step(abs_job *job, const abs_input *input)
{
    step_file file = {0};
    step_copy copy = {0};
    abs_status status = step_file_open(job, input, &file);
    if (status == ABS_OK) {
        check_shapes_are_whole(&file);
        status = step_copy_make(job, &file, &copy);
    }
    if (status == ABS_OK)
        check_statements(copy.text, copy.size);
    step_copy_clear(&copy);
    step_file_close(&file);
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
