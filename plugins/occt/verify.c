/* The kernel's translators can lose or bend faces without a word. */
#include "verify.h"

#include <abs/measure.h>

#include <math.h>
#include <string.h>

#define TOLERANCE 1e-5

enum { SOLIDS, VOLUME, FACES, AREA, WIRE_LENGTH, COLORED_FACES, FIGURE_COUNT };

static void add_instance(const abs_placed *at, const abs_survey *survey,
                         double figures[FIGURE_COUNT])
{
    const abs_body_survey *own = &survey->bodies[at->instance->body];
    figures[SOLIDS] += at->body->solids.count;
    figures[FACES] += at->body->faces.count;
    for (uint32_t i = 0; i < at->body->faces.count; i++)
        figures[COLORED_FACES] += abs_instance_face_color(at->part, at->instance, i).rgba[3] > 0;
    for (uint32_t i = 0; i < at->body->edges.count; i++)
        figures[WIRE_LENGTH] += own->forms[i].kind == ABS_EDGE_WIRE ? own->edges[i].size : 0;
}

/* In millimetres. False without memory. */
static bool measure(const abs_job *job, const abs_model *model, abs_range parts,
                    double figures[FIGURE_COUNT])
{
    const double given = abs_unit_size(abs_model_unit(model)), unit = given > 0 ? given : 1;
    abs_survey *survey = NULL;
    bool whole = true;
    for (abs_placed at = {0}; whole && abs_next_instance_in(model, parts, &at);) {
        if (at.instance_index == 0) {
            abs_survey_free(survey);
            survey = abs_survey_new(at.part, 0, abs_job_threads(job));
            figures[AREA] += survey ? survey->totals.faces.size * unit * unit : 0;
            figures[VOLUME] += survey ? survey->totals.solids.size * unit * unit * unit : 0;
        }
        if ((whole = survey != NULL))
            add_instance(&at, survey, figures);
    }
    figures[WIRE_LENGTH] *= unit;
    abs_survey_free(survey);
    return whole;
}

static void compare(abs_job *job, const char *format, const double ours[FIGURE_COUNT],
                    const double theirs[FIGURE_COUNT], bool keeps_solids)
{
    static const char *const names[] = {"solids", "volume",          "faces",
                                        "area",   "length of wires", "coloured faces"};
    const int end = strcmp(format, "brep") == 0 ? COLORED_FACES : FIGURE_COUNT;
    char text[400] = "";
    for (int k = keeps_solids ? SOLIDS : FACES; k < end; k++) {
        const bool is_count = k == SOLIDS || k == FACES || k == COLORED_FACES;
        const double allowed = is_count ? 0 : TOLERANCE * fabs(ours[k]);
        if (!(fabs(theirs[k] - ours[k]) <= allowed))
            snprintf(text + strlen(text), sizeof text - strlen(text), "%s%s %.8g for %.8g",
                     *text ? ", " : "", names[k], theirs[k], ours[k]);
    }
    if (*text)
        abs_job_warn(job, "the %s output reads back with %s", format, text);
}

abs_status verify_output(abs_job *job, const occt_engine *engine, const char *format,
                         const char *path, const abs_model *model, bool keeps_solids)
{
    abs_model *again = NULL;
    double ours[FIGURE_COUNT] = {0}, theirs[FIGURE_COUNT] = {0};
    size_t invalid = 0;
    /* Only the kernel's own reader leaves the shapes whose validity is checked. */
    char reader[32];
    snprintf(reader, sizeof reader, "occt/%s", format);
    if (abs_job_read(job, reader, path, &again) != ABS_OK)
        return abs_job_fail(job, "it does not read back, as it %s; verify=no writes it anyway",
                            abs_job_error(job));
    abs_status status = engine->count_invalid(job, again, &invalid);
    if (status == ABS_OK && !(measure(job, model, abs_job_parts(job), ours) &&
                              measure(job, again, (abs_range){0, again->parts.count}, theirs)))
        status = abs_job_out_of_memory(job);
    abs_model_free(again);
    if (status == ABS_OK)
        compare(job, format, ours, theirs, keeps_solids);
    if (status == ABS_OK && invalid > 0)
        abs_job_warn(job, "bodies of the %s output that OpenCASCADE finds invalid: %zu", format,
                     invalid);
    return status;
}
