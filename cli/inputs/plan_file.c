/* A plan on its way through absconv-dask, which hands its entries out to other machines. An entry
 * is five fields that each end with a zero byte: a head, the outputs' stem, the path, the name and
 * the cause. The head is "archive" or "file", the weight, and what only this file reads. */
#include "plan.h"
#include "statistics/statistics.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { HEAD, STEM, PATH, NAME, CAUSE, FIELD_COUNT };

int print_plan(const command *run)
{
    plan p = {0};
    const int status = statistics_check_places(run) ? plan_build(&p, run) : EXIT_FAILURE;
    for (uint32_t i = 0; status == EXIT_SUCCESS && i < p.entries.count; i++) {
        const plan_entry *entry = &p.entries.items[i];
        const choice chosen = entry->chosen;
        const char *name = plan_text(&p, entry->name);
        printf("%s %" PRIu64 " %d %d %d%c", chosen.kind == FILE_ARCHIVE ? "archive" : "file",
               entry->end - (i ? entry[-1].end : 0), chosen.kind, chosen.error, entry->is_named, 0);
        printf("%.*s%c%s%c%s%c%s%c", (int)abs_stem_length(run->context, name), name, 0,
               plan_text(&p, entry->path), 0, name, 0, chosen.cause ? chosen.cause : "", 0);
    }
    plan_clear(&p);
    return status;
}

static bool is_damaged(void)
{
    return complain("the plan on standard input is not one that --make-plan writes");
}

static bool add_fields(plan *p, const command *run, char *fields[FIELD_COUNT])
{
    char *at = fields[HEAD] + strcspn(fields[HEAD], " ");
    const unsigned long long weight = strtoull(at, &at, 10);
    const unsigned long kind = strtoul(at, &at, 10);
    const int error = (int)strtol(at, &at, 10);
    const bool is_named = strtol(at, &at, 10) != 0;
    if (*at || kind > FILE_FAILED || weight > INT64_MAX / 2 || !*fields[PATH] ||
        strlen(fields[PATH]) >= PATH_MAX || strlen(fields[NAME]) >= PATH_MAX ||
        (kind == FILE_ARCHIVE && !abs_stage_for_name(run->context, fields[PATH])))
        return is_damaged();
    if (!abs_strings_add(&p->causes, fields[CAUSE]))
        return out_of_memory();
    const choice chosen = {(file_kind)kind, error, p->causes.items[p->causes.count - 1]};
    return plan_add(p, run, (plan_entry){chosen, .is_named = is_named}, fields[PATH], fields[NAME],
                    (off_t)weight);
}

bool plan_read(plan *p, const command *run, FILE *file)
{
    char *fields[FIELD_COUNT] = {NULL};
    size_t capacities[FIELD_COUNT] = {0}, next = 0;
    bool whole = true;
    p->is_dataset = true;
    for (ssize_t size = 0;
         whole && (size = getdelim(&fields[next], &capacities[next], 0, file)) > 0;) {
        whole = !fields[next][size - 1] || is_damaged();
        next = (next + 1) % FIELD_COUNT;
        whole = whole && (next > 0 || add_fields(p, run, fields));
    }
    for (size_t i = 0; i < FIELD_COUNT; i++)
        free(fields[i]);
    return whole && (next == 0 || is_damaged());
}
