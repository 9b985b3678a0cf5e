#include "models.h"

#include "../tests/random_geometry.h"
#include "../tests/sheet.h"
#include "../tests/solids.h"
#include "fuzz.h"

#include <math.h>
#include <string.h>

/* One face with a round border, whose edge has a curve of its own that lies elsewhere. */
static abs_model *make_patch(abs_surface_type surface_type, abs_curve_type curve_type)
{
    abs_random random = {surface_type};
    sheet s = new_sheet();
    const abs_surface surface = random_surface(s.body, &random, surface_type, 2, 1);
    const double *box = surface.domain;
    add_face(&s, surface);
    add_circle(&s, (box[0] + box[1]) / 2, (box[2] + box[3]) / 2,
               fmin(box[1] - box[0], box[3] - box[2]) / 3);
    s.body->curves.items[0] = random_curve(s.body, &random, curve_type, 2);
    REQUIRE(abs_body_shell_loose_faces(s.body));
    return s.model;
}

static abs_model *add_singularity(abs_model *model)
{
    abs_body *body = body_of(model);
    const abs_singularity pole = {.precision = 1e-7, .last_parameter = 1, .rank = 1};
    body->faces.items[0].singularities = (abs_range){body->singularities.count, 1};
    REQUIRE(ABS_EXTEND(body->singularities, &pole, 1));
    return model;
}

static abs_model *add_attributes(abs_model *model)
{
    abs_body *body = body_of(model);
    char **names = abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_NAME, ABS_VALUE_TEXT, 1);
    uint8_t *colors = abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_COLOR, ABS_VALUE_BYTE, 4);
    REQUIRE(names && colors);
    names[0] = strdup("top");
    memset(colors, 200, 4);
    REQUIRE(abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_SOURCE_ID, ABS_VALUE_INTEGER, 1));
    REQUIRE(abs_body_attribute(body, ABS_EDGE, ABS_ATTRIBUTE_TOLERANCE, ABS_VALUE_REAL, 1));
    REQUIRE(abs_model_set_property(model, ABS_PROPERTY_UNIT, "in"));
    REQUIRE(abs_strings_add(&model->warnings, "a warning"));
    return model;
}

static abs_model *add_mirrored_instance(abs_model *model)
{
    abs_part *part = model->parts.items[0];
    const abs_transform mirror = {{{-1, 0, 0, 50}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
    REQUIRE(abs_part_add_node(part, ABS_NONE, "pair", NULL));
    REQUIRE(abs_part_add_node(part, 0, "half", "left"));
    abs_instance *instance = abs_part_add_instance(part, 0, &mirror);
    REQUIRE(instance);
    instance->node = 1;
    part->rescaling.scale = 2;
    return model;
}

static abs_model *make_brep(size_t number)
{
    switch (number) {
    case 0:
        return add_attributes(make_round(ABS_SURFACE_CYLINDER, true));
    case 1:
        return add_mirrored_instance(add_singularity(make_round(ABS_SURFACE_SPHERE, true)));
    case 2:
        return make_round(ABS_SURFACE_CONE, false);
    case 3:
        return add_mirrored_instance(make_patch(ABS_SURFACE_BSPLINE, ABS_CURVE_BSPLINE));
    case 4:
        return add_attributes(make_patch(ABS_SURFACE_EXTRUSION, ABS_CURVE_ELLIPSE));
    case 5:
        return make_round(ABS_SURFACE_TORUS, true);
    case 6:
        return make_patch(ABS_SURFACE_REVOLUTION, ABS_CURVE_BSPLINE);
    default:
        return make_patch(ABS_SURFACE_OFFSET, ABS_CURVE_OTHER);
    }
}

abs_model *make_model(size_t number)
{
    abs_model *model = make_brep(number);
    abs_part *part = model->parts.items[0];
    REQUIRE(abs_part_bounds(part, true, part->bounds));
    if (number < MESHED_MODEL_COUNT)
        REQUIRE(abs_filter(fuzz_context(), "mesh:tolerance=0.2,angle=2", model) == ABS_OK);
    return model;
}
