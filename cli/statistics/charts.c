#include "charts.h"

#include <math.h>
#include <stdarg.h>

enum { MOST_GROUP_ROWS = 20 };

phrase share_phrase(double share)
{
    phrase text;
    snprintf(text.text, sizeof text.text, share > 0 && share < 0.0005 ? "<0.1%%" : "%.1f%%",
             100 * share);
    return text;
}

static double ratio(uint64_t part, uint64_t whole)
{
    return whole ? (double)part / (double)whole : 0;
}

ABS_PRINTF(3, 4)
static headline make_headline(const char *label, phrase value, const char *format, ...)
{
    headline line = {label, value, ""};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.remark, sizeof line.remark, format, arguments);
    va_end(arguments);
    return line;
}

void headlines_of(const tally *t, headline lines[HEADLINE_COUNT])
{
    const uint64_t models = t->statuses[INPUT_OK], failed = t->statuses[INPUT_FAILED];
    const uint64_t skipped = t->statuses[INPUT_SKIPPED], inputs = tally_inputs(t);
    lines[0] = make_headline("Models", count_phrase(models),
                             skipped ? "parts: %s; models skipped: %s" : "parts: %s",
                             count_phrase(t->sum.parts).text, count_phrase(skipped).text);
    lines[1] = make_headline("Failed", share_phrase(ratio(failed, inputs)), "%s of %s inputs",
                             count_phrase(failed).text, count_phrase(inputs).text);
    lines[2] = make_headline("With warnings", share_phrase(ratio(t->with_warnings, models)),
                             "%s of %s models", count_phrase(t->with_warnings).text,
                             count_phrase(models).text);
    lines[3] = t->with_mesh
                   ? make_headline("Meshed in part only",
                                   share_phrase(ratio(t->with_unmeshed_faces, t->with_mesh)),
                                   "%s of %s models with a mesh",
                                   count_phrase(t->with_unmeshed_faces).text,
                                   count_phrase(t->with_mesh).text)
                   : make_headline("Meshed in part only", (phrase){"-"}, "no model has a mesh");
    lines[4] = make_headline("Mean faces", count_phrase((uint64_t)round(tally_mean_faces(t))),
                             "median %s, most %s", count_phrase(tally_quantile(t, 0.5)).text,
                             count_phrase(tally_quantile(t, 1)).text);
    lines[5] =
        make_headline("Mean time", duration_phrase(t->seconds / fmax((double)(models + failed), 1)),
                      "%s in all workers together", duration_phrase(t->seconds).text);
}

static void add_row(chart *c, const char *label, double amount, phrase text)
{
    if (c->count == MOST_ROWS)
        return;
    chart_row *row = &c->rows[c->count++];
    *row = (chart_row){.amount = text, .share = c->whole > 0 ? amount / c->whole : 0};
    abs_text_line(row->label, sizeof row->label, label, "");
    c->largest_share = fmax(c->largest_share, row->share);
}

static void add_count(chart *c, const char *label, uint64_t count)
{
    if (count > 0)
        add_row(c, label, (double)count, count_phrase(count));
}

static void chart_faces(const tally *t, chart *c)
{
    *c = (chart){"faces", "Faces per model", "models", .whole = t->faces.count};
    for (unsigned bin = 0; t->faces.count && bin < BIN_COUNT; bin++) {
        const uint64_t least = bin_start(bin), most = bin_start(bin + 1) - 1;
        char label[80];
        snprintf(label, sizeof label, least < most ? "%s to %s" : "%s", count_phrase(least).text,
                 count_phrase(most).text);
        if (most >= tally_quantile(t, 0) && least <= tally_quantile(t, 1))
            add_row(c, label, (double)t->bins[bin], count_phrase(t->bins[bin]));
    }
}

static void chart_surfaces(const tally *t, chart *c)
{
    *c = (chart){"surfaces", "Surface types", "faces", .whole = (double)t->sum.entities[ABS_FACE]};
    for (abs_surface_type type = 0; type < ABS_SURFACE_TYPE_COUNT; type++)
        add_count(c, abs_surface_type_name(type), t->sum.surfaces[type]);
}

static void chart_curves(const tally *t, chart *c)
{
    *c = (chart){"curves", "Curve types", "edges", .whole = (double)t->sum.entities[ABS_EDGE]};
    for (abs_curve_type type = 0; type < ABS_CURVE_TYPE_COUNT; type++)
        add_count(c, abs_curve_type_name(type), t->sum.curves[type]);
}

static void chart_stages(const tally *t, chart *c)
{
    *c = (chart){"stages", "Time by stage", "time", .whole = t->seconds};
    for (unsigned i = 0; i < t->stages.count; i++)
        add_row(c, t->stages.items[i].name, t->stages.items[i].seconds,
                duration_phrase(t->stages.items[i].seconds));
}

static void add_groups(chart *c, const group_list *groups)
{
    uint64_t rest = 0;
    c->has_long_labels = true;
    for (uint32_t i = 0; i < groups->items.count; i++)
        if (i < MOST_GROUP_ROWS)
            add_count(c, groups->items.items[i].text, groups->items.items[i].count);
        else
            rest += groups->items.items[i].count;
    add_count(c, "rarer ones", rest);
}

static void chart_readers(const tally *t, chart *c)
{
    *c = (chart){"readers", "Readers", "models", .whole = t->faces.count};
    add_groups(c, &t->readers);
    c->has_long_labels = false;
}

static void chart_declines(const tally *t, chart *c)
{
    *c = (chart){"declines", "Declined by a reader", "inputs", .whole = (double)tally_inputs(t)};
    add_groups(c, &t->decline_groups);
}

static void chart_failures(const tally *t, chart *c)
{
    *c = (chart){"causes", "Failures by cause", "inputs", .whole = (double)tally_inputs(t)};
    add_groups(c, &t->failure_groups);
}

static void chart_warnings(const tally *t, chart *c)
{
    *c = (chart){"warnings", "Warnings", "models", .whole = t->faces.count};
    add_groups(c, &t->warning_groups);
}

static void chart_ignored(const tally *t, chart *c)
{
    *c = (chart){"ignored", "Ignored files", "files", .whole = (double)t->statuses[INPUT_IGNORED]};
    add_groups(c, &t->ignored_groups);
}

bool chart_at(const tally *t, unsigned index, chart *c)
{
    static void (*const makers[])(const tally *, chart *) = {
        chart_faces,    chart_surfaces, chart_curves,   chart_stages, chart_readers,
        chart_declines, chart_failures, chart_warnings, chart_ignored};
    if (index < ABS_COUNT_OF(makers))
        makers[index](t, c);
    return index < ABS_COUNT_OF(makers);
}
