/* What the program reads besides models. */
#include "../fuzz.h"

#include "inputs/list.h"
#include "inputs/plan.h"
#include "quantity.h"
#include "statistics/statistics.h"

#include <cJSON.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* These stand in for cli/messages.c, which would print. */
static unsigned complaints;

bool complain(const char *format, ...)
{
    (void)format;
    complaints++;
    return false;
}

void show_status(const char *line)
{
    (void)line;
}

bool out_of_memory(void)
{
    fuzz_fail("no allocation fails under the fuzzer", __FILE__, __LINE__);
}

static bool check_name(void *user, const char *name)
{
    (void)user;
    REQUIRE(*name && strlen(name) < PATH_MAX);
    return true;
}

FUZZ_TARGET(list)
{
    complaints = 0;
    const bool accepted = list_parse(data, size, "list", check_name, NULL);
    REQUIRE(complaints == !accepted);
}

FUZZ_TARGET(plan)
{
    const command run = {fuzz_context(), abs_pipeline_new(fuzz_context()), .shards = 1};
    plan p = {0};
    FILE *file = fopen(fuzz_save("plan", data, size), "rbe");
    REQUIRE(file && run.pipeline);
    complaints = 0;
    const bool accepted = plan_read(&p, &run, file);
    REQUIRE(complaints == !accepted);
    for (uint32_t i = 0; i < p.entries.count; i++)
        check_name(NULL, plan_text(&p, p.entries.items[i].path));
    plan_clear(&p);
    abs_pipeline_free(run.pipeline);
    fclose(file);
}

FUZZ_TARGET(quantity)
{
    char *text = fuzz_string(data, size);
    double amount = 0;
    uint32_t shard = 0, shards = 0;
    if (parse_size(text, &amount))
        REQUIRE(amount >= 0 && amount < 0x1p63 && fuzz_is_line(size_phrase(amount).text));
    if (parse_duration(text, &amount))
        REQUIRE(amount >= 0 && amount < 0x1p32 && fuzz_is_line(duration_phrase(amount).text));
    if (parse_shard(text, MAX_SHARDS, &shard, &shards))
        REQUIRE(shard < shards && shards <= MAX_SHARDS);
    free(text);
}

/* From malloc(). */
static char *page_of(statistics_writer *write, const tally *t)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    REQUIRE(file && write(file, t) && fclose(file) == 0);
    REQUIRE(strlen(text) == size && fuzz_is_utf8(text, size));
    return text;
}

/* The seeds have the tag <x> and an escape character in each of their texts. */
static void check_statistics(const tally *t)
{
    char *text = page_of(write_text_statistics, t), *html = page_of(write_html_statistics, t);
    char *json = page_of(write_json_statistics, t);
    cJSON *parsed = cJSON_Parse(json);
    REQUIRE(!strchr(text, '\033') && !strstr(html, "<x") && parsed);
    cJSON_Delete(parsed);
    free(json);
    free(html);
    free(text);
}

FUZZ_TARGET(report)
{
    const char *path = fuzz_save("report", data, size);
    tally t = {0};
    complaints = 0;
    const bool accepted = tally_reports(&t, &path, 1, NULL);
    REQUIRE(complaints == !accepted);
    tally_sort(&t);
    if (accepted)
        check_statistics(&t);
    tally_clear(&t);
}
