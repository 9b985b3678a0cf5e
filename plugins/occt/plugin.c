/* The stages that OpenCASCADE provides. Probing and help need only this file. */
#include "engine.h"
#include "iges_text.h"
#include "step_text.h"

#include <string.h>

enum { HEAD_SIZE = 16384 };

static int probe_step(const abs_input *input)
{
    char head[HEAD_SIZE];
    abs_input_head(input, head, sizeof head);
    const char *start = step_find_start(head, strlen(head));
    if (!start)
        return ABS_PROBE_NO;
    return start == head ? ABS_PROBE_YES : ABS_PROBE_MAYBE;
}

static int probe_iges(const abs_input *input)
{
    char head[HEAD_SIZE];
    abs_input_head(input, head, sizeof head);
    return iges_find_start(head) ? ABS_PROBE_YES : ABS_PROBE_NO;
}

static int probe_brep(const abs_input *input)
{
    char head[512];
    abs_input_head(input, head, sizeof head);
    return strstr(head, OCCT_TEXT_BREP_MARK) ? ABS_PROBE_YES : ABS_PROBE_NO;
}

static abs_status read_as(abs_job *job, const char *format, const abs_input *input,
                          abs_model *model)
{
    const occt_engine *engine = abs_job_engine(job);
    return engine ? engine->read(job, format, input, model) : ABS_FAILED;
}

static abs_status read_step(abs_job *job, const abs_input *input, abs_model *model)
{
    return read_as(job, "STEP", input, model);
}

static abs_status read_iges(abs_job *job, const abs_input *input, abs_model *model)
{
    return read_as(job, "IGES", input, model);
}

static abs_status read_brep(abs_job *job, const abs_input *input, abs_model *model)
{
    return read_as(job, "BREP", input, model);
}

static abs_status make_mesh(abs_job *job, abs_model *model)
{
    const occt_engine *engine = abs_job_engine(job);
    return engine ? engine->mesh(job, model) : ABS_FAILED;
}

#define READER_OPTIONS(heal)                                                                       \
    {"unit", ABS_OPTION_CHOICE, "mm", .choices = "mm|um|cm|m|in|ft",                               \
     .help = "the unit of the output; other ABS tools assume mm"},                                 \
        {"heal", ABS_OPTION_CHOICE, heal, .choices = "no|yes|sew",                                 \
         .help = "run the kernel's repairs; sew also joins loose faces to shells and solids"},     \
    {                                                                                              \
        "parts", ABS_OPTION_CHOICE, "root",                                                        \
            .choices = "root|solid",                                                               \
            .help = "one part for each root of the file, or for each solid"                        \
    }

static const abs_option step_options[] = {
    READER_OPTIONS("yes"),
    {"encoding", ABS_OPTION_TEXT, "auto",
     .help = "of raw non-ASCII names, such as CP1251; auto is Unicode, else Windows-1252"},
    {"external", ABS_OPTION_FLAG, "yes",
     .help = "read the files beside or below the input that an assembly refers to"},
    {0},
};

static const abs_option iges_options[] = {READER_OPTIONS("yes"), {0}};
static const abs_option brep_options[] = {READER_OPTIONS("no"), {0}};

static const abs_option mesh_options[] = {
    {"deflection", ABS_OPTION_REAL, "1e-3", 1e-6, 1,
     .help = "how far the mesh may be from the surface, as a share of the part's longest side"},
    {"angle", ABS_OPTION_REAL, "0.5", 0.01, 3.14,
     .help = "the largest turn between neighbouring segments, in radians"},
    {0},
};

static const abs_stage step_reader = {
    .size = sizeof(abs_stage),
    .kind = ABS_READER,
    .name = "step",
    .summary = "STEP (ISO 10303-21): AP203, AP214 and AP242",
    .extensions = "step|stp|p21|ste",
    .options = step_options,
    .probe = probe_step,
    .read = read_step,
};

static const abs_stage iges_reader = {
    .size = sizeof(abs_stage),
    .kind = ABS_READER,
    .name = "iges",
    .summary = "IGES, up to 5.3",
    .extensions = "iges|igs",
    .options = iges_options,
    .probe = probe_iges,
    .read = read_iges,
};

static const abs_stage brep_reader = {
    .size = sizeof(abs_stage),
    .kind = ABS_READER,
    .name = "brep",
    .summary = "OpenCASCADE's own format, as text or binary",
    .extensions = "brep|brp|bbrep|rle",
    .options = brep_options,
    .probe = probe_brep,
    .read = read_brep,
};

static const abs_stage mesher = {
    .size = sizeof(abs_stage),
    .kind = ABS_FILTER,
    .name = "occt-mesh",
    .summary = "OpenCASCADE's triangle mesh of a STEP, IGES or BREP input",
    .options = mesh_options,
    .needs = ABS_LAYER_BREP,
    .makes = ABS_LAYER_MESH,
    .attachment = OCCT_ATTACHMENT,
    .filter = make_mesh,
};

ABS_PLUGIN("occt", &step_reader, &iges_reader, &brep_reader, &mesher);
