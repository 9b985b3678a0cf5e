/* Finds the one model among an archive's files by content, so that read-me files, pictures and
 * the leftovers of file managers do not matter. */
#include "engine.h"
#include "members.h"

enum { BLOCK_SIZE = 1 << 16 };

/* Only the first sort that occurs counts. What is packed again may be a spreadsheet. */
typedef enum { CAD_FILE, PACKED_FILE, MESH_FILE, SORT_COUNT } sort;

typedef struct {
    long count, index;
    uint64_t size;
} candidates;

typedef struct {
    abs_job *job;
    abs_input *content;
    abs_status status;
    long index, wanted;
    candidates sorts[SORT_COUNT];
} search;

/* Makes the member the content: all of it, or only its first block. */
static abs_status load(const search *s, const abs_member *member, bool whole)
{
    abs_input_reset(s->content);
    for (;;) {
        char block[BLOCK_SIZE];
        const int64_t size = member->read(member->source, block, sizeof block);
        if (size < 0)
            return ABS_FAILED;
        const abs_status status = abs_input_append(s->job, s->content, block, (size_t)size);
        if (status != ABS_OK || size == 0 || (!whole && abs_input_size(s->content) >= BLOCK_SIZE))
            return status;
    }
}

static sort sort_of(const abs_stage *stage)
{
    if (stage->kind == ABS_UNPACKER)
        return PACKED_FILE;
    return stage->makes && !(stage->makes & ABS_LAYER_BREP) ? MESH_FILE : CAD_FILE;
}

static bool classify(void *user, const abs_member *member)
{
    search *s = user;
    const long index = s->index++;
    if (!member->is_regular)
        return true;
    s->status = load(s, member, false);
    const abs_stage *stage = s->status == ABS_OK ? abs_input_recognise(s->job, s->content) : NULL;
    if (stage) {
        candidates *found = &s->sorts[sort_of(stage)];
        *found = (candidates){found->count + 1, index, member->size};
    }
    return s->status == ABS_OK && s->sorts[CAD_FILE].count < 2;
}

static bool load_wanted(void *user, const abs_member *member)
{
    search *s = user;
    if (s->index++ < s->wanted)
        return true;
    s->status = load(s, member, true);
    return false;
}

static abs_status unpack(abs_job *job, const abs_input *input, abs_input *content)
{
    search s = {job, content, .status = ABS_OK};
    if (walk_input(job, input, &(abs_visitor){classify, NULL, &s}) != ABS_OK || s.status != ABS_OK)
        return ABS_FAILED;
    const candidates *found = s.sorts;
    while (found->count == 0 && found < &s.sorts[MESH_FILE])
        found++;
    if (found->count == 0)
        return abs_job_fail(job, "is an archive with no model in it");
    if (found->count > 1)
        return abs_job_fail(job, "is an archive of several models, where one is needed");
    if (found->size > abs_job_size_limit(job))
        return abs_job_too_large(job);
    s.index = 0;
    s.wanted = found->index;
    return walk_input(job, input, &(abs_visitor){load_wanted, NULL, &s}) == ABS_OK ? s.status
                                                                                   : ABS_FAILED;
}

ABS_API const archive_engine abs_engine = {unpack, walk_file};
