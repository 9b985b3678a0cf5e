/* What the text and the page show of a sorted tally. */
#ifndef CLI_CHARTS_H
#define CLI_CHARTS_H

#include "quantity.h"
#include "tally.h"

enum { MOST_ROWS = 40 };

typedef struct {
    const char *label;
    phrase value;
    char remark[128];
} headline;

enum { HEADLINE_COUNT = 6 };
void headlines_of(const tally *t, headline lines[HEADLINE_COUNT]);

typedef struct {
    char label[GROUP_SIZE];
    phrase amount;
    double share; /* of the chart's whole */
} chart_row;

/* One without rows is not shown. */
typedef struct {
    const char *name, *title, *unit;
    bool has_long_labels;
    double whole, largest_share;
    unsigned count;
    chart_row rows[MOST_ROWS];
} chart;

/* Fills in the charts one after another; false past the last. */
bool chart_at(const tally *t, unsigned index, chart *c);

/* "12.3%", and never 0 for what is more. */
phrase share_phrase(double share);

#endif
