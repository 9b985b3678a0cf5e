/* For readers of mesh files: gathers polygons, and makes a model of them that has no B-rep.
 *
 * Each object becomes a body, and what is closed in it a solid. Its polygons are grouped into
 * faces. Vertices without any polygon become a point cloud. No call but the last can fail: that
 * one reports what went wrong. */
#ifndef ABS_SOUP_H
#define ABS_SOUP_H

#include <abs/plugin.h>

#define ABS_MAX_POLYGON_CORNERS 20000

/* The options that abs_soup_read() looks at. */
#define ABS_SOUP_OPTIONS                                                                           \
    {"unit",                                                                                       \
     ABS_OPTION_CHOICE,                                                                            \
     "auto",                                                                                       \
     0,                                                                                            \
     0,                                                                                            \
     "auto|mm|um|cm|m|in|ft",                                                                      \
     "what the file's numbers mean; auto is what absconv noted in it, else mm"},                   \
    {                                                                                              \
        "weld", ABS_OPTION_FLAG, "yes", 0, 0, NULL,                                                \
            "join the vertices of open borders that have the very same position"                   \
    }

ABS_BEGIN_DECLS

typedef struct abs_soup abs_soup;

/* Each is numbered from 0, through all objects. A `color` may be all zeros. */
ABS_API void abs_soup_add_vertex(abs_soup *soup, const double position[3], abs_color color);
ABS_API void abs_soup_add_normal(abs_soup *soup, const double normal[3]);

/* Says where the following polygons belong. Those with the same `name`, `number` and `color` in one
 * object make a face, and faces are sorted by `number`. Names may be NULL, and are copied. */
ABS_API void abs_soup_begin_object(abs_soup *soup, const char *name);
ABS_API void abs_soup_select_face(abs_soup *soup, const char *name, int64_t number,
                                  abs_color color);

/* Corners run counter-clockwise, and `normal` may be ABS_NONE. A polygon need not be convex. */
ABS_API void abs_soup_add_corner(abs_soup *soup, uint32_t vertex, uint32_t normal);
ABS_API void abs_soup_end_polygon(abs_soup *soup);

/* Fills the soup, and returns ABS_OK or the result of abs_job_fail(). A format with a richer point
 * cloud may instead add that to the model, as its one part. */
typedef abs_status abs_soup_parser(abs_job *job, const abs_input *input, abs_soup *soup,
                                   abs_model *model);

/* Does a reader's whole work with `parse`. `format` is for ABS_PROPERTY_SOURCE_FORMAT. */
ABS_API abs_status abs_soup_read(abs_job *job, const abs_input *input, const char *format,
                                 abs_soup_parser *parse, abs_model *model);

/* For a reader whose files hold more than meshes. NULL without memory; freeing accepts NULL. */
ABS_API abs_soup *abs_soup_new(void);
ABS_API void abs_soup_free(abs_soup *soup);

/* Fills an empty body from a soup of one object, whose vertices exist and are finite. Borders are
 * welded. Tells whether its solid is inside out, and returns false without memory. */
ABS_API bool abs_soup_make_body(abs_soup *soup, abs_body *body, bool *inside_out);

ABS_END_DECLS

#endif
