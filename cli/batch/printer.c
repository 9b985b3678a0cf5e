#include "printer.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_HELD_BYTES = 32 << 20 };

bool printer_hold(printer *p, uint64_t sequence, byte_array *text)
{
    if (text->count == 0)
        return true;
    if (!ABS_GROW(p->held, 1))
        return out_of_memory();
    uint32_t at = p->held.count - 1;
    for (; at > 0 && p->held.items[at - 1].sequence > sequence; at--)
        p->held.items[at] = p->held.items[at - 1];
    p->held.items[at] = (held_text){sequence, *text};
    p->bytes += text->capacity;
    *text = (byte_array){0};
    return true;
}

static void drop(printer *p, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        p->bytes -= p->held.items[i].text.capacity;
        free(p->held.items[i].text.items);
    }
    p->held.count -= count;
    if (count > 0)
        memmove(p->held.items, p->held.items + count, p->held.count * sizeof *p->held.items);
}

bool printer_release(printer *p, uint64_t oldest)
{
    uint32_t count = 0;
    for (; count < p->held.count && p->held.items[count].sequence < oldest; count++) {
        const byte_array *text = &p->held.items[count].text;
        if (isatty(STDOUT_FILENO))
            show_status(NULL);
        if (write_fully(STDOUT_FILENO, text->items, text->count) == text->count)
            continue;
        if (!stop_request() && !p->has_failed)
            complain("cannot write to standard output: %s", strerror(errno));
        p->has_failed = true;
        drop(p, p->held.count);
        return false;
    }
    drop(p, count);
    return true;
}

bool printer_is_full(const printer *p)
{
    return p->bytes > MOST_HELD_BYTES;
}

void printer_clear(printer *p)
{
    drop(p, p->held.count);
    free(p->held.items);
}
