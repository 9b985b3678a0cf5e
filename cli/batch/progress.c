#include "progress.h"
#include "machine.h"
#include "quantity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* Seconds. In a log the interval doubles, so that a run of days does not flood it. */
static const double bar_interval = 0.2, first_line_interval = 5, last_line_interval = 60;

progress progress_begin(const plan *p, const tally *counts)
{
    const char *terminal = getenv("TERM");
    const bool on_terminal = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    const double interval = on_terminal ? bar_interval : first_line_interval;
    return (progress){p,
                      counts,
                      .began = now(),
                      .due = now() + interval,
                      .interval = interval,
                      .on_terminal = on_terminal};
}

static double share_done(const progress *p)
{
    return p->plan->weight ? fmin((double)p->done / (double)p->plan->weight, 1) : 0;
}

/* "42%, 1,200 of 3,000, 3 failed, 12 a second, 2 min 30 s left" */
static void describe(const progress *p, FILE *text)
{
    const uint64_t *counts = p->counts->statuses, done = tally_inputs(p->counts);
    const double elapsed = now() - p->began;
    const double rate = (double)(done - counts[INPUT_SKIPPED]) / elapsed;
    fprintf(text, "%d%%, %s", (int)(100 * share_done(p)), count_phrase(done).text);
    if (p->plan->archives || done > p->plan->models)
        fputs(" done", text);
    else
        fprintf(text, " of %s", count_phrase(p->plan->models).text);
    if (counts[INPUT_FAILED])
        fprintf(text, ", %s failed", count_phrase(counts[INPUT_FAILED]).text);
    if (p->worked == 0)
        return;
    fprintf(text, rate < 10 ? ", %.2g/s" : ", %.0f/s", rate);
    const double left = (1 - share_done(p)) * (double)p->plan->weight * elapsed / (double)p->worked;
    fprintf(text, ", %s left", duration_phrase(ceil(left)).text);
}

static void draw_bar(const progress *p, const char *figures)
{
    enum { WIDEST_BAR = 30, FIGURES_WIDTH = 64 };
    static const char full[] = "##############################",
                      empty[] = "------------------------------";
    struct winsize window = {0};
    const int columns =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
    const int width = (int)fmin(columns - FIGURES_WIDTH, WIDEST_BAR),
              filled = (int)(width * share_done(p));
    char line[256];
    if (width > 0)
        snprintf(line, sizeof line, "[%.*s%.*s] %s", filled, full, width - filled, empty, figures);
    else
        snprintf(line, sizeof line, "%s", figures);
    if (columns <= (int)sizeof line)
        line[columns - 1] = '\0'; /* a line that wraps cannot be drawn over */
    show_status(line);
}

void progress_show(progress *p)
{
    if (now() < p->due)
        return;
    char figures[160] = "";
    FILE *text = fmemopen(figures, sizeof figures - 1, "w");
    if (!text)
        return;
    describe(p, text);
    fclose(text);
    if (p->on_terminal) {
        draw_bar(p, figures);
    } else {
        complain("%s", figures);
        p->interval = fmin(2 * p->interval, last_line_interval);
    }
    p->due = now() + p->interval;
    p->was_shown = true;
}
