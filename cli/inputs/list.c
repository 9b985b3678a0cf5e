#include "list.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_LIST_SIZE = 1 << 30 };

static bool exists(const char *path)
{
    struct stat file;
    return lstat(path, &file) == 0;
}

static size_t blank_length(const char *text)
{
    static const char no_break_space[] = "\xC2\xA0", mark[] = "\xEF\xBB\xBF";
    if (*text && strchr(" \t\x1A", *text))
        return 1;
    /* Lists that were joined have their marks in the middle. */
    return strncmp(text, no_break_space, 2) == 0 ? 2 : strncmp(text, mark, 3) == 0 ? 3 : 0;
}

static char *trim(char *line)
{
    while (blank_length(line))
        line += blank_length(line);
    char *end = line;
    for (char *at = line; *at;)
        if (blank_length(at))
            at += blank_length(at);
        else
            end = ++at;
    const bool quoted = end - line >= 2 && strchr("\"'", *line) && end[-1] == *line;
    end[-quoted] = '\0';
    return line + quoted;
}

/* Any byte but a line end may be part of a name. So a line is changed only if no file has it. */
static bool take_line(char *line, name_function *take, void *user)
{
    if (exists(line))
        return take(user, line);
    line = trim(line);
    if (exists(line))
        return take(user, line);
    if (!*line || *line == '#')
        return true;
    char *from_windows = abs_text_to_utf8(line);
    if (!from_windows)
        return out_of_memory();
    for (char *slash = from_windows; (slash = strchr(slash, '\\'));)
        *slash = '/';
    const bool taken = take(user, exists(from_windows) ? from_windows : line);
    free(from_windows);
    return taken;
}

/* As from find -print0. UTF-16 may end with a zero too, but starts with a mark or with more. */
static bool has_zero_ends(const unsigned char *b, size_t size)
{
    const bool is_wide = size >= 4 && (!b[0] || (b[0] == 0xFF && b[1] == 0xFE) || (!b[1] && !b[3]));
    return size > 0 && !b[size - 1] && !is_wide;
}

static bool take_names(const char *text, size_t size, bool in_lines, const char *title,
                       name_function *take, void *user)
{
    size_t number = 1;
    for (const char *at = text; at < text + size; number++) {
        char name[PATH_MAX];
        const size_t length = strcspn(at, in_lines ? "\r\n" : "");
        if (length >= sizeof name || (in_lines && !at[length] && at + length < text + size))
            return complain("%s: line %zu is no file name; is this a list?", title, number);
        memcpy(name, at, length);
        name[length] = '\0';
        if (length > 0 && !(in_lines ? take_line(name, take, user) : take(user, name)))
            return false;
        at += length + (in_lines && at[length] == '\r' && at[length + 1] == '\n' ? 2 : 1);
    }
    return true;
}

bool list_parse(const void *bytes, size_t size, const char *title, name_function *take, void *user)
{
    if (size == 0 || has_zero_ends(bytes, size))
        return take_names(size ? bytes : "", size, false, title, take, user);
    char *text = abs_text_narrow(bytes, size, &size);
    if (!text)
        return errno == EILSEQ ? complain("%s: is not valid text; is this a list?", title)
                               : out_of_memory();
    const bool taken = take_names(text, size, true, title, take, user);
    free(text);
    return taken;
}

bool list_read(const char *path, name_function *take, void *user)
{
    const bool piped = strcmp(path, "-") == 0;
    const char *title = piped ? "standard input" : path;
    FILE *file = piped ? stdin : fopen(path, "rbe");
    if (!file)
        return complain("%s: cannot open: %s", title, strerror(errno));
    ABS_ARRAY(char) bytes = {0};
    char block[1 << 16];
    bool whole = true;
    for (size_t size = 0; whole && (size = fread(block, 1, sizeof block, file)) > 0;)
        whole = bytes.count + size > MAX_LIST_SIZE
                    ? complain("%s: a list may have 1 GiB at most", title)
                    : ABS_EXTEND(bytes, block, size) || out_of_memory();
    if (whole && ferror(file))
        whole = complain("%s: cannot read: %s", title, strerror(errno));
    if (!piped)
        fclose(file);
    whole = whole && list_parse(bytes.items, bytes.count, title, take, user);
    free(bytes.items);
    return whole;
}
