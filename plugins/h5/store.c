#include "store.h"

#include <stdarg.h>

void store_fail(store *s, const char *format, ...)
{
    if (s->failed)
        return;
    char message[600];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    abs_job_fail(s->job, "%s", message);
    s->failed = true;
}
