/* Lists of file names, as scripts, editors and file managers write them. */
#ifndef CLI_LIST_H
#define CLI_LIST_H

#include "cli.h"

/* Gets each name, valid during the call. False ends the reading. */
typedef bool name_function(void *user, const char *name);

/* False after a message. `title` is for that. */
bool list_parse(const void *bytes, size_t size, const char *title, name_function *take, void *user);

/* The same for a file, or for "-". */
bool list_read(const char *path, name_function *take, void *user);

#endif
