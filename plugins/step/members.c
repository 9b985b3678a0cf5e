/* The shells, faces and vertices of an item, from its references alone. */
#include "reader.h"

/* False stops the search. */
typedef bool member_visitor(step_source *source, uint32_t member, void *user);

static bool is_oriented(step_type type)
{
    return type == STEP_ORIENTED_FACE ||
           STEP_IS_AMONG(type, ORIENTED_OPEN_SHELL, ORIENTED_CLOSED_SHELL);
}

static bool visit_list(step_source *source, const step_record *list, member_visitor *visit,
                       void *user)
{
    for (uint32_t i = 0; i < list->count; i++)
        if (!visit(source, step_reference_if_any(list, i), user))
            return false;
    return true;
}

/* Visits what lies one level within a solid, a shell or an oriented face. */
static bool visit_members(step_source *source, uint32_t item, member_visitor *visit, void *user)
{
    step_decoder *decoder = &source->decoder;
    const step_type type = step_type_in(source, item);
    const size_t mark = step_mark(decoder);
    const step_record record = step_decode(decoder, item);
    bool complete = true;
    if (is_oriented(type)) {
        const step_record own = step_part(&record, type, 2);
        complete = visit(source, step_reference_if_any(&own, 0), user);
    } else if (STEP_IS_SOLID(type)) {
        const step_record outer = step_part(&record, STEP_MANIFOLD_SOLID_BREP, 1);
        const step_record with = step_part(&record, STEP_BREP_WITH_VOIDS, 2);
        const step_record voids = step_list_if_any(&with, 0);
        complete = visit(source, step_reference_if_any(&outer, 0), user) &&
                   visit_list(source, &voids, visit, user);
    } else {
        const step_record own =
            step_part(&record, STEP_IS_SHELL(type) ? STEP_CONNECTED_FACE_SET : type, 1);
        const step_record faces = step_list_if_any(&own, 0);
        complete = visit_list(source, &faces, visit, user);
    }
    step_rewind(decoder, mark);
    return complete;
}

static bool has_members(step_type type)
{
    return STEP_IS_SOLID(type) || STEP_IS_SHELL(type) || type == STEP_ORIENTED_FACE ||
           STEP_IS_AMONG(type, TESSELLATED_SHELL, TESSELLATED_SOLID);
}

static bool is_face(step_type type)
{
    return STEP_IS_FACE(type) || STEP_IS_SURFACE(type) || STEP_IS_TESSELLATED(type);
}

/* How deep a face can lie in a solid: in an oriented face, in a shell, in an oriented shell. */
enum { MAX_LEVEL = 4 };

typedef struct {
    unsigned mark, level;
    uint32_t faces;
    abs_indices *listed; /* the faces, or NULL */
} marking;

/* In a sound file, each level is of a lower kind than the one before. */
static bool may_descend(step_source *source, uint32_t member, const marking *m)
{
    const step_type type = step_type_in(source, member);
    return has_members(type) && m->level < MAX_LEVEL &&
           (m->level == 0 || type == STEP_ORIENTED_FACE || (STEP_IS_SHELL(type) && m->level <= 2));
}

static bool mark_member(step_source *source, uint32_t member, void *user)
{
    marking *m = user;
    if (m->level > 0)
        step_set(source, member, m->mark);
    if (may_descend(source, member, m)) {
        m->level++;
        visit_members(source, member, mark_member, m);
        m->level--;
    } else if (is_face(step_type_in(source, member))) {
        m->faces++;
        if (m->listed)
            step_push(&source->decoder, m->listed, member);
    }
    return m->faces < ABS_MAX_COUNT;
}

uint32_t step_mark_members(step_source *source, uint32_t item, unsigned mark)
{
    marking m = {.mark = mark};
    mark_member(source, item, &m);
    return m.faces;
}

void step_list_faces(step_source *source, uint32_t item, abs_indices *faces)
{
    mark_member(source, item, &(marking){.listed = faces});
}

static bool is_marked_throughout(step_source *source, uint32_t member, void *user)
{
    marking *m = user;
    if (step_is(source, member, m->mark)) {
        m->faces++;
        return true;
    }
    if (!may_descend(source, member, m))
        return !is_face(step_type_in(source, member));
    m->level++;
    const bool all = visit_members(source, member, is_marked_throughout, m);
    m->level--;
    return all;
}

bool step_all_members_are(step_source *source, uint32_t item, unsigned mark)
{
    marking m = {.mark = mark};
    return is_marked_throughout(source, item, &m) && m.faces > 0;
}

static bool meets_other_shell(step_source *source, uint32_t entity, uint32_t first_stamp);

static bool any_meets_other_shell(step_source *source, const step_record *record,
                                  uint32_t first_stamp)
{
    for (uint32_t i = 0; i < record->count; i++) {
        const step_record list = step_list_if_any(record, i);
        if (any_meets_other_shell(source, &list, first_stamp) ||
            meets_other_shell(source, step_reference_if_any(record, i), first_stamp))
            return true;
    }
    return false;
}

/* Stamps the topology below an entity. Earlier shells have the stamps from `first_stamp` on. */
static bool meets_other_shell(step_source *source, uint32_t entity, uint32_t first_stamp)
{
    const step_type type = step_type_in(source, entity);
    const uint32_t stamp = source->reader->latest_stamp;
    if (!STEP_IS_AMONG(type, VERTEX_POINT, ORIENTED_CLOSED_SHELL))
        return false;
    if (source->stamps[entity] >= first_stamp)
        return source->stamps[entity] != stamp;
    source->stamps[entity] = stamp;
    if (type == STEP_VERTEX_POINT)
        return false;
    const size_t mark = step_mark(&source->decoder);
    const step_record record = step_decode(&source->decoder, entity);
    const bool meets = any_meets_other_shell(source, &record, first_stamp);
    step_rewind(&source->decoder, mark);
    return meets;
}

bool step_share_vertices(step_source *source, const step_record *shells)
{
    const uint32_t first_stamp = source->reader->latest_stamp + 1;
    for (uint32_t i = 0; shells->count > 1 && i < shells->count; i++) {
        source->reader->latest_stamp++;
        if (meets_other_shell(source, step_reference_if_any(shells, i), first_stamp))
            return true;
    }
    return false;
}
