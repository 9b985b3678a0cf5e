/* What the two kinds of PLY file share: a way to write numbers as text or as little-endian bytes.
 */
#ifndef PLY_H
#define PLY_H

#include <abs/plugin.h>

typedef struct {
    abs_job *job;
    const abs_model *model;
    abs_range parts;
    FILE *file;
    bool ascii, doubles;
    size_t size;
    char bytes[8192];
} ply_writer;

/* The header's name for the type of real numbers. */
const char *real_type(const ply_writer *w);

/* `size` is the integer's bytes. */
void put_integer(ply_writer *w, int64_t value, size_t size);
void put_real(ply_writer *w, double value);
void end_row(ply_writer *w);

/* Each writes the elements of the header, and the data. */
abs_status write_mesh(ply_writer *w);
abs_status write_cloud(ply_writer *w);

#endif
