/* Models of loose faces, drawn loop by loop in the (u, v) plane. Their edges have no 3D curves. */
#ifndef TESTS_SHEET_H
#define TESTS_SHEET_H

#include <abs/abs.h>

typedef struct {
    abs_model *model;
    abs_part *part;
    abs_body *body;
    abs_shape *shape; /* of the finished body */
} sheet;

sheet new_sheet(void);
void free_sheet(sheet *s);

/* What follows goes into the latest face and its latest loop. */
void add_face(sheet *s, abs_surface surface);
void add_loop(sheet *s);
void add_line(sheet *s, double u0, double v0, double u1, double v1);

/* Each is a whole loop. A negative radius runs clockwise. */
void add_circle(sheet *s, double u, double v, double radius);
void add_polygon(sheet *s, const double (*corners)[2], size_t count);
void add_rectangle(sheet *s, const double box[4]);

/* That of the first face. Nothing may be added afterwards. */
const abs_region *region_of(sheet *s);

#endif
