#include "ledger.h"
#include "quantity.h"
#include "statistics/statistics.h"

#include <errno.h>
#include <string.h>

/* One large output may fail where others fit, so a full disk ends the run only after so many. */
enum { MOST_FULL_DISKS = 10, MOST_PRINTED_GROUPS = 20 };

bool ledger_open(ledger *l, const command *run)
{
    l->run = run;
    return statistics_check_places(run) && (!run->report || report_open(&l->report, run));
}

static bool is_for_lack_of_room(const outcome *result)
{
    return result->status == INPUT_FAILED &&
           (strstr(result->cause, strerror(ENOSPC)) || strstr(result->cause, strerror(EDQUOT)));
}

static void print(const command *run, const outcome *result)
{
    if (result->status == INPUT_FAILED)
        complain("%.500s: %s", result->input, result->cause);
    else if (result->status != INPUT_OK && run->verbose)
        complain("%.500s: %s%s%s", result->input, status_name(result->status),
                 result->cause ? ": " : "", result->cause ? result->cause : "");
    for (uint32_t i = 0; result->status == INPUT_OK && !run->quiet && i < result->warnings.count;
         i++)
        complain("warning: %.500s: %s", result->input, result->warnings.items[i]);
}

bool ledger_add(ledger *l, outcome *result, const char *stem)
{
    char group[GROUP_SIZE];
    outcome grouped = *result;
    if (grouped.cause && !grouped.group)
        grouped.group = generalize(grouped.cause, stem, group);
    print(l->run, &grouped);
    if (grouped.status == INPUT_OK || grouped.status == INPUT_FAILED)
        l->full_disks = is_for_lack_of_room(&grouped) ? l->full_disks + 1 : 0;
    if (!tally_add(&l->tally, &grouped) || !report_add(&l->report, &grouped))
        return false;
    return l->full_disks != MOST_FULL_DISKS ||
           complain("the disk is full; make room, and go on with --resume");
}

static void print_groups(const group_list *groups)
{
    for (uint32_t i = 0; i < groups->items.count && i < MOST_PRINTED_GROUPS; i++)
        complain("%9s  %s", count_phrase(groups->items.items[i].count).text,
                 groups->items.items[i].text);
    if (groups->items.count > MOST_PRINTED_GROUPS)
        complain("%9s  and %u rarer causes", "", groups->items.count - MOST_PRINTED_GROUPS);
}

void ledger_summarize(ledger *l, double seconds)
{
    const uint64_t *counts = l->tally.statuses;
    char skipped[64] = "", ignored[80] = "";
    if (counts[INPUT_SKIPPED])
        snprintf(skipped, sizeof skipped, ", %s finished before",
                 count_phrase(counts[INPUT_SKIPPED]).text);
    if (counts[INPUT_IGNORED])
        snprintf(ignored, sizeof ignored, "; other files ignored: %s",
                 count_phrase(counts[INPUT_IGNORED]).text);
    complain("%s %s%s, %s failed, in %s%s", count_phrase(counts[INPUT_OK]).text,
             abs_pipeline_writes(l->run->pipeline, NULL) ? "converted" : "read", skipped,
             count_phrase(counts[INPUT_FAILED]).text, duration_phrase(seconds).text, ignored);
    tally_sort(&l->tally);
    print_groups(tally_inputs(&l->tally) ? &l->tally.failure_groups : &l->tally.ignored_groups);
}

bool ledger_close(ledger *l, bool complete)
{
    const command *run = l->run;
    const bool was_resumed = l->report.was_resumed;
    bool sound = report_close(&l->report);
    if (sound && complete && was_resumed && run->statistics.count) {
        tally_clear(&l->tally); /* the report also knows what earlier runs did */
        sound = tally_reports(&l->tally, &run->report, 1, NULL);
    }
    sound = sound && (!complete || statistics_write(&l->tally, &run->statistics));
    tally_clear(&l->tally);
    return sound;
}
