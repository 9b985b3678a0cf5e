/* Services of the file system, for what the program reads and writes itself. */
#ifndef CLI_FILES_H
#define CLI_FILES_H

#include "cli.h"

#include <sys/stat.h>

bool is_same_file(const struct stat *a, const struct stat *b);

/* Whether one of the paths leads to the same file as `path`. */
bool is_among(const char *path, const words *paths);

/* Creates the folders above a file. A failure shows when the file is opened. */
void make_parents(const char *path);

/* Returns how much was written, which is less than `size` only with errno set. */
size_t write_fully(int file, const void *data, size_t size);

/* False after a message. Errors of the file are left in it. */
typedef bool content_function(FILE *file, void *user);

/* Replaces the file with all of the content or not at all; "-" and devices are just written. False
 * after a message. */
bool replace_file(const char *path, content_function *write, void *user);

/* Removes what a killed replace_file() has left. */
void remove_draft(const char *path);

#endif
