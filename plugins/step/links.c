#include "links.h"

#include <stdlib.h>

void step_add_link(step_decoder *decoder, step_links *links, step_link link)
{
    if (link.from != ABS_NONE && link.to != ABS_NONE && !ABS_EXTEND(*links, &link, 1))
        step_out_of_memory(decoder);
}

static int compare_links(const void *left, const void *right)
{
    const step_link *a = left, *b = right;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    if (a->from != b->from)
        return a->from < b->from ? -1 : 1;
    if (a->rank != b->rank)
        return a->rank < b->rank ? -1 : 1;
    return (a->to > b->to) - (a->to < b->to);
}

void step_sort_links(step_links *links)
{
    if (links->count > 1)
        qsort(links->items, links->count, sizeof *links->items, compare_links);
}

/* The number of links before `key`. */
static uint32_t lower_bound(const step_links *links, step_link key)
{
    uint32_t low = 0, high = links->count;
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (compare_links(&links->items[middle], &key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

step_link_span step_links_from(const step_links *links, step_link_kind kind, uint32_t from)
{
    const uint32_t first = lower_bound(links, (step_link){kind, from, 0, 0});
    const uint32_t end = lower_bound(links, (step_link){kind, from, ABS_NONE, ABS_NONE});
    return (step_link_span){end > first ? &links->items[first] : NULL, end - first};
}

uint32_t step_first_link(const step_links *links, step_link_kind kind, uint32_t from)
{
    const uint32_t at = lower_bound(links, (step_link){kind, from, 0, 0});
    return at < links->count && links->items[at].kind == kind && links->items[at].from == from
               ? links->items[at].to
               : ABS_NONE;
}

bool step_is_linked(const step_links *links, step_link_kind kind, uint32_t from, uint32_t to)
{
    const step_link key = {kind, from, to, to};
    const uint32_t at = lower_bound(links, key);
    return at < links->count && compare_links(&links->items[at], &key) == 0;
}
