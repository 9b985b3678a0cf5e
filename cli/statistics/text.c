/* Statistics for a terminal. */
#include "charts.h"
#include "statistics.h"

#include <math.h>

static void write_chart(FILE *file, const chart *c)
{
    static const char bar[] = "##############################";
    fprintf(file, "\n%-22s %13s\n", c->title, c->unit);
    for (const chart_row *row = c->rows; row < c->rows + c->count; row++) {
        const double length = row->share > 0 ? (sizeof bar - 1) * row->share / c->largest_share : 0;
        fprintf(file, "  %-20s %13s %7s", c->has_long_labels ? "" : row->label, row->amount.text,
                share_phrase(row->share).text);
        if (c->has_long_labels)
            fprintf(file, "  %s", row->label);
        else if (length >= 0.5)
            fprintf(file, "  %.*s", (int)round(length), bar);
        fputc('\n', file);
    }
}

bool write_text_statistics(FILE *file, const tally *t)
{
    headline lines[HEADLINE_COUNT];
    headlines_of(t, lines);
    for (size_t i = 0; i < HEADLINE_COUNT; i++)
        fprintf(file, "%-22s %13s  %s\n", lines[i].label, lines[i].value.text, lines[i].remark);
    chart c;
    for (unsigned i = 0; chart_at(t, i, &c); i++)
        if (c.count > 0)
            write_chart(file, &c);
    return true;
}
