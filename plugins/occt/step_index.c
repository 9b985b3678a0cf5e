#include "step_index.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool is_word(const char *word, size_t length, const char *name)
{
    return length == strlen(name) && memcmp(word, name, length) == 0;
}

static bool has_suffix(const char *word, size_t length, const char *suffix)
{
    const size_t tail = strlen(suffix);
    return length >= tail && memcmp(word + length - tail, suffix, tail) == 0;
}

static step_kind kind_of(const char *type, size_t length)
{
    static const struct {
        const char *type;
        step_kind kind;
    } kinds[] = {
        {"ADVANCED_FACE", STEP_FACE},
        {"FACE_SURFACE", STEP_FACE},
        {"FACE", STEP_FACE},
        {"CLOSED_SHELL", STEP_SHELL},
        {"OPEN_SHELL", STEP_SHELL},
        {"CONNECTED_FACE_SET", STEP_SHELL},
        {"SHAPE_DEFINITION_REPRESENTATION", STEP_SHAPE},
        {"SHAPE_REPRESENTATION_RELATIONSHIP", STEP_SHAPE},
        {"NEXT_ASSEMBLY_USAGE_OCCURRENCE", STEP_OCCURRENCE},
        {"CONSTRUCTIVE_GEOMETRY_REPRESENTATION", STEP_CONSTRUCTION},
        {"TESSELLATED_SOLID", STEP_TESSELLATION},
        {"TESSELLATED_SHELL", STEP_TESSELLATION},
        {"TRIANGULATED_FACE", STEP_TESSELLATION},
        {"TESSELLATED_SHAPE_REPRESENTATION", STEP_TESSELLATION},
        {"FEA_MODEL_3D", STEP_ANALYSIS},
        {"FEA_MODEL_2D", STEP_ANALYSIS},
    };
    for (size_t i = 0; i < ABS_COUNT_OF(kinds); i++)
        if (is_word(type, length, kinds[i].type))
            return kinds[i].kind;
    return has_suffix(type, length, "SHAPE_REPRESENTATION") ? STEP_SHAPE : STEP_OTHER;
}

/* Reads the digits after a "#". The kernel's ids are of type int; larger ones become ABS_NONE. */
static uint32_t take_id(const char **at)
{
    uint64_t id = 0;
    for (++*at; isdigit((unsigned char)**at); ++*at)
        id = id > INT32_MAX ? id : 10 * id + (uint64_t)(**at - '0');
    return id > INT32_MAX ? ABS_NONE : (uint32_t)id;
}

/* Reads a type's name. In a complex entity, any of the names may give the kind. */
static void take_type(const char **at, step_entity *entity)
{
    const char *type = *at;
    while (isalnum((unsigned char)**at) || **at == '_')
        ++*at;
    if (entity->kind == STEP_OTHER)
        entity->kind = kind_of(type, (size_t)(*at - type));
}

/* Reads from after the "=" to the ";". False without memory. */
static bool take_record(const char *at, step_index *index, step_entity *entity)
{
    const int type_depth = *at == '(';
    int depth = 0;
    while (*at != ';') {
        if (*at == '#') {
            const uint32_t id = take_id(&at);
            if (!ABS_EXTEND(index->references, &id, 1))
                return false;
        } else if (*at == '\'') {
            at += strcspn(at + 1, "'") + 2;
        } else if (depth == type_depth && isupper((unsigned char)*at)) {
            take_type(&at, entity);
        } else {
            depth += (*at == '(') - (*at == ')');
            entity->malformed |= depth < 0 || *at == '=';
            at++;
        }
    }
    entity->malformed |= depth != 0 || at[-1] != ')';
    return true;
}

static abs_status add_entity(abs_job *job, const char *line, step_index *index)
{
    step_entity entity = {.id = take_id(&line), .references.first = index->references.count};
    if (entity.id == ABS_NONE)
        return abs_job_fail(job, "has an entity number above %d", INT32_MAX);
    entity.malformed = *line != '=';
    if (!entity.malformed && !take_record(line + 1, index, &entity))
        return abs_job_out_of_memory(job);
    entity.references.count = index->references.count - entity.references.first;
    index->counts[entity.kind]++;
    return ABS_EXTEND(index->entities, &entity, 1) ? ABS_OK : abs_job_out_of_memory(job);
}

static int compare_ids(const void *left, const void *right)
{
    const step_entity *a = left, *b = right;
    return (a->id > b->id) - (a->id < b->id);
}

abs_status step_index_build(abs_job *job, const char *clean, step_index *index)
{
    for (const char *line = clean; *line; line += strcspn(line, "\n") + 1)
        if (*line == '#' && add_entity(job, line, index) != ABS_OK)
            return ABS_FAILED;
    if (index->entities.count == 0)
        return abs_job_fail(job, "has no entities");
    qsort(index->entities.items, index->entities.count, sizeof(step_entity), compare_ids);
    return ABS_OK;
}

step_entity *step_index_find(const step_index *index, uint32_t id)
{
    /* Most writers count up without gaps. */
    const uint32_t guess = id - index->entities.items[0].id;
    if (guess < index->entities.count && index->entities.items[guess].id == id)
        return &index->entities.items[guess];
    const step_entity key = {.id = id};
    return bsearch(&key, index->entities.items, index->entities.count, sizeof key, compare_ids);
}

void step_index_clear(step_index *index)
{
    free(index->entities.items);
    free(index->references.items);
    *index = (step_index){0};
}
