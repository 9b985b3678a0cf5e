#include "ticket.h"

#include <stdarg.h>
#include <string.h>

void ticket_reset(ticket *t)
{
    memset(t, 0, offsetof(ticket, text));
}

void ticket_set(ticket *t, ticket_field field, const char *format, ...)
{
    char *text = t->text + t->used;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof t->text / TICKET_FIELDS, format, arguments);
    va_end(arguments);
    t->starts[field] = t->used + 1;
    t->used += (uint32_t)strlen(text) + 1;
}

const char *ticket_text(const ticket *t, ticket_field field)
{
    return t->starts[field] ? t->text + t->starts[field] - 1 : NULL;
}

abs_item ticket_item(const ticket *t)
{
    return (abs_item){.path = ticket_text(t, TICKET_PATH),
                      .member = ticket_text(t, TICKET_MEMBER),
                      .title = ticket_text(t, TICKET_TITLE),
                      .name = ticket_text(t, TICKET_NAME)};
}

size_t ticket_size(const ticket *t)
{
    return offsetof(ticket, text) + t->used;
}
