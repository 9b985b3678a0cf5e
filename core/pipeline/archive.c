/* Going through an archive with the unpacker for its name, and finding a member in it. */
#include "pipeline/internal.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

void abs_make_relative(char *path)
{
    const bool has_drive =
        isalpha((unsigned char)path[0]) && path[1] == ':' && path[2] && strchr("/\\", path[2]);
    char *out = path;
    for (const char *in = path + (has_drive ? 2 : 0); *in; in += *in != '\0') {
        const size_t length = strcspn(in, "/\\");
        if (length > 1 || (length == 1 && *in != '.')) {
            if (out > path)
                *out++ = '/';
            memmove(out, in, length);
            out += length;
        }
        in += length;
    }
    *out = '\0';
}

bool abs_path_climbs(const char *path)
{
    for (const char *dots = path; (dots = strstr(dots, "..")); dots++)
        if ((dots == path || dots[-1] == '/') && (!dots[2] || dots[2] == '/'))
            return true;
    return false;
}

/* Returns what is wrong with the name, or NULL. */
static const char *make_safe(char safe[PATH_MAX], const char *name)
{
    const bool fits = snprintf(safe, PATH_MAX, "%s", name) < PATH_MAX;
    abs_make_relative(safe);
    if (!fits)
        return "has a name that is too long for a file";
    return abs_path_climbs(safe) ? "has .. in its name, which could lead out of the output folder"
                                 : NULL;
}

static bool visit_safely(void *user, const abs_member *member)
{
    const abs_visitor *visitor = user;
    char name[PATH_MAX], twin[PATH_MAX];
    abs_member safe = *member;
    const char *fault = make_safe(name, member->name);
    safe.name = name;
    safe.fault = member->fault ? member->fault : fault;
    if (member->twin) {
        make_safe(twin, member->twin); /* it is only compared */
        safe.twin = twin;
    }
    return visitor->visit(visitor->user, &safe);
}

static void pass_on_advance(void *user, size_t bytes)
{
    const abs_visitor *visitor = user;
    if (visitor->advance)
        visitor->advance(visitor->user, bytes);
}

abs_status abs_walk_archive(abs_context *context, const char *path, const abs_visitor *visitor)
{
    const abs_stage *stage = abs_stage_for_name(context, path);
    const abs_visitor guard = {visit_safely, pass_on_advance, (void *)visitor};
    abs_job job;
    if (!stage || !stage->walk)
        return abs_fail(context, "is not named like an archive");
    const abs_status status = abs_job_begin(&job, context, stage, NULL);
    return status == ABS_OK ? abs_job_end(&job, stage->walk(&job, path, &guard)) : status;
}

typedef struct {
    member_rank *rank;
    const void *wanted;
    int best_rank;
    char best[PATH_MAX];
} search;

static bool consider(void *user, const abs_member *member)
{
    search *s = user;
    const int rank = member->is_regular && !member->fault ? s->rank(s->wanted, member->name) : -1;
    if (rank >= 0 && rank < s->best_rank) {
        s->best_rank = rank;
        snprintf(s->best, sizeof s->best, "%s", member->name);
    }
    return s->best_rank > 0;
}

abs_status abs_find_member(abs_context *context, const char *archive, member_rank *rank,
                           const void *wanted, char **name)
{
    search s = {rank, wanted, .best_rank = INT_MAX};
    const abs_status status =
        abs_walk_archive(context, archive, &(abs_visitor){consider, NULL, &s});
    if (s.best_rank == INT_MAX)
        return status;
    *name = strdup(s.best);
    return *name ? ABS_OK : abs_out_of_memory(context);
}

typedef struct {
    abs_context *context;
    abs_input *input;
    char name[PATH_MAX];
    abs_status status; /* ABS_DECLINED until the bytes are found */
} loading;

static bool load_if_named(void *user, const abs_member *member)
{
    loading *l = user;
    if (strcmp(member->name, l->name) != 0)
        return true;
    if (member->twin) {
        snprintf(l->name, sizeof l->name, "%s", member->twin);
        return false;
    }
    char block[1 << 16];
    int64_t size = 0;
    l->status = ABS_OK;
    while (l->status == ABS_OK && (size = member->read(member->source, block, sizeof block)) != 0)
        l->status =
            size < 0 ? ABS_FAILED : abs_append_bytes(l->context, l->input, block, (size_t)size);
    return false;
}

abs_status abs_load_member(abs_context *context, const char *archive, const char *name,
                           abs_input *input)
{
    loading l = {context, input, .status = ABS_DECLINED};
    snprintf(l.name, sizeof l.name, "%s", name);
    /* A hard link comes after its bytes, so those take a second pass. */
    for (int pass = 0; pass < 2 && l.status == ABS_DECLINED; pass++)
        if (abs_walk_archive(context, archive, &(abs_visitor){load_if_named, NULL, &l}) != ABS_OK)
            return ABS_FAILED;
    return l.status == ABS_DECLINED ? abs_fail(context, "the archive has no member '%s'", l.name)
                                    : l.status;
}
