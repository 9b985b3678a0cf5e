/* A picture is made in two steps. Triangles and dots are drawn into a canvas of several samples for
 * each pixel, and then the samples are outlined, lit and averaged. The projection is parallel. */
#ifndef PNG_PREVIEW_H
#define PNG_PREVIEW_H

#include <abs/plugin.h>

/* A sample is empty if its `id` is 0. */
typedef struct {
    float depth;      /* towards the viewer, in samples */
    uint32_t id;      /* the same throughout a face, and never 0 */
    int8_t normal[3]; /* in the camera's axes, times 127 */
    bool inked;       /* on a line */
    uint8_t rgb[3];
    bool is_dot;
} sample;

typedef struct {
    int width, height; /* in samples */
    int fineness;      /* the samples along a pixel */
    double pen;        /* half the width of a line, in samples */
    bool shows_sides;  /* of triangles */
    sample *samples;
} canvas;

/* x to the right, y down and z towards the viewer, in samples. */
typedef struct {
    double position[3], normal[3], rgb[3];
} screen_point;

/* --- draw.c --- */

void draw_triangle(const canvas *c, const screen_point *const corners[3], uint32_t id);

/* A ball; one that is `inked` is part of a line. */
void draw_dot(const canvas *c, const screen_point *centre, double radius, bool inked);

/* --- shade.c --- */

/* Inks the borders of faces, creases and silhouettes. False without memory. */
bool draw_outlines(const canvas *c);

/* Stores 4 bytes for each pixel. An unlit picture shows its colours as they are. */
void develop(const canvas *c, bool lit, abs_color background, uint8_t *pixels);

/* --- colors.c --- */

typedef enum { BY_FILE, BY_FACE, BY_TYPE, BY_NORMAL, BY_OPERATION, PLAIN } coloring;

/* Each stores sRGB from 0 to 255. A negative id or type is none. */
/* The one that a face has for itself: that of the file, or of its operation. */
abs_color own_color(coloring by, const abs_placed *at, uint32_t face);

void color_of_label(coloring by, int64_t id, int64_t type, abs_color own, double rgb[3]);
void color_of_normal(const double normal[3], double rgb[3]);

/* --- scene.c --- */

/* Fits the job's parts into the canvas, and draws their points or else their mesh and their loose
 * edges. False without memory. */
bool draw_scene(const abs_job *job, const abs_model *model, bool points, coloring by, canvas *c);

#endif
