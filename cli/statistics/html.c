/* Statistics as one page that loads nothing and runs nothing. Each chart is a table, so that its
 * numbers can be copied and read aloud. */
#include "charts.h"
#include "statistics.h"

#include <stdlib.h>

static const char page_start[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
    "'unsafe-inline'\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<title>Dataset statistics</title>\n<style>\n"
    ":root { color-scheme: light dark; --page: #f4f5f7; --card: #fff; --ink: #1b2028;\n"
    "  --faint: #5b6472; --rule: #e1e4e9; --bar: #2f6fc4; --bad: #c4402f; --odd: #b9800f }\n"
    "@media (prefers-color-scheme: dark) { :root { --page: #14171c; --card: #1e232b;\n"
    "  --ink: #e7eaee; --faint: #a0a9b7; --rule: #333a45; --bar: #5f9bea; --bad: #ec7465 } }\n"
    "body { font: 15px/1.45 system-ui, sans-serif; background: var(--page); color: var(--ink);\n"
    "  max-width: 72rem; margin: 0 auto; padding: 1rem }\n"
    "h1 { font-size: 1.6rem; margin: .8rem 0 } h2 { font-size: 1.05rem; margin: 0 0 .4rem }\n"
    "dl, main { display: grid; gap: .8rem; margin: 0 0 .8rem }\n"
    "dl { grid-template-columns: repeat(auto-fit, minmax(10rem, 1fr)) }\n"
    "main { grid-template-columns: repeat(auto-fit, minmax(min(28rem, 100%), 1fr)) }\n"
    "dl div, section { background: var(--card); border: 1px solid var(--rule);\n"
    "  border-radius: 8px; padding: .8rem 1rem; min-width: 0 }\n"
    "dt, dd + dd, thead, p, footer { color: var(--faint); font-size: .85rem }\n"
    "dd { margin: 0 } dt + dd { font-size: 1.7rem; font-weight: 600 }\n"
    "table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }\n"
    "th, td { padding: .15rem .6rem .15rem 0; text-align: left; font-weight: normal }\n"
    ".chart th { white-space: nowrap } .wide { grid-column: 1 / -1 }\n"
    ".wide tbody th, #failures td { white-space: normal; overflow-wrap: anywhere }\n"
    ".chart td { text-align: right; white-space: nowrap; width: 1% }\n"
    ".chart td:last-child { width: 45%; padding-right: 0 } .chart.wide td:last-child { width: 20% "
    "}\n"
    ".bar { display: block; height: .85rem; border-radius: 2px; background: var(--bar) }\n"
    "#causes .bar { background: var(--bad) } #warnings .bar { background: var(--odd) }\n"
    "#ignored .bar { background: var(--faint) }\n"
    "#failures td { border-top: 1px solid var(--rule); vertical-align: top; font-size: .9rem;\n"
    "  unicode-bidi: plaintext; min-width: 3.6rem }\n"
    "</style>\n</head>\n<body>\n<h1>Dataset statistics</h1>\n";

static bool write_escaped(FILE *file, const char *tag, const char *text)
{
    char *valid = abs_text_to_utf8(text);
    if (!valid)
        return out_of_memory();
    abs_text_flatten(valid);
    fprintf(file, "<%s>", tag);
    for (const char *at = valid; *at; at++)
        if (*at == '<' || *at == '>' || *at == '&' || *at == '"' || *at == '\'')
            fprintf(file, "&#%d;", *at);
        else
            fputc(*at, file);
    fprintf(file, "</%s>", tag);
    free(valid);
    return true;
}

static bool write_headlines(FILE *file, const tally *t)
{
    headline lines[HEADLINE_COUNT];
    headlines_of(t, lines);
    bool whole = true;
    fputs("<dl>\n", file);
    for (size_t i = 0; whole && i < HEADLINE_COUNT; i++) {
        fputs("<div>", file);
        whole = write_escaped(file, "dt", lines[i].label) &&
                write_escaped(file, "dd", lines[i].value.text) &&
                write_escaped(file, "dd", lines[i].remark);
        fputs("</div>\n", file);
    }
    fputs("</dl>\n", file);
    return whole;
}

static bool write_chart(FILE *file, const chart *c)
{
    fprintf(file,
            "<section id=\"%s\" class=\"chart%s\"><h2>%s</h2><table>\n"
            "<thead><tr><th></th><td>%s</td><td>share</td><td></td></tr></thead><tbody>\n",
            c->name, c->has_long_labels ? " wide" : "", c->title, c->unit);
    bool whole = true;
    for (const chart_row *row = c->rows; whole && row < c->rows + c->count; row++) {
        fputs("<tr>", file);
        whole = write_escaped(file, "th", row->label) &&
                write_escaped(file, "td", row->amount.text) &&
                write_escaped(file, "td", share_phrase(row->share).text);
        fputs("<td>", file);
        if (row->share > 0)
            fprintf(file, "<span class=\"bar\" style=\"width: max(1px, %.2f%%)\"></span>",
                    100 * row->share / c->largest_share);
        fputs("</td></tr>\n", file);
    }
    fputs("</tbody></table></section>\n", file);
    return whole;
}

static bool write_failures(FILE *file, const tally *t)
{
    const uint64_t unlisted = t->statuses[INPUT_FAILED] - t->failures.count;
    bool whole = true;
    fputs(
        "<section id=\"failures\" class=\"wide\"><h2>Failed inputs</h2><table>\n"
        "<thead><tr><th>input</th><th>kind</th><th>stage</th><th>cause</th></tr></thead><tbody>\n",
        file);
    for (uint32_t i = 0; whole && i < t->failures.count; i++) {
        const listed_failure *failure = &t->failures.items[i];
        fputs("<tr>", file);
        whole = write_escaped(file, "td", failure->input) &&
                write_escaped(file, "td", failure_name(failure->kind)) &&
                write_escaped(file, "td", failure->stage ? failure->stage : "") &&
                write_escaped(file, "td", failure->cause);
        fputs("</tr>\n", file);
    }
    fputs("</tbody></table>\n", file);
    if (unlisted > 0)
        fprintf(file, "<p>And %s more. A report has them all.</p>\n", count_phrase(unlisted).text);
    fputs("</section>\n", file);
    return whole;
}

bool write_html_statistics(FILE *file, const tally *t)
{
    fputs(page_start, file);
    bool whole = write_headlines(file, t);
    fputs("<main>\n", file);
    chart c;
    for (unsigned i = 0; whole && chart_at(t, i, &c); i++)
        whole = c.count == 0 || write_chart(file, &c);
    whole = whole && (t->failures.count == 0 || write_failures(file, t));
    fprintf(file,
            "</main>\n<footer>Every instance of an assembly is counted. Written by absconv "
            "%s.</footer>\n</body>\n</html>\n",
            abs_version());
    return whole;
}
