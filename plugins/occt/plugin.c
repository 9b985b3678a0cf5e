/* The stages that OpenCASCADE provides. Probing and help need only this file. */
#include "engine.h"
#include "iges_text.h"
#include "step/file.h"
#include "step/options.h"
#include "verify.h"

#include <string.h>

enum { HEAD_SIZE = 16384 };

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

/* Without the kernel the stages remain, to say what is missing. */
static const occt_engine *start_engine(abs_job *job)
{
#ifdef WITHOUT_OCCT
    abs_job_fail(job, "needs OpenCASCADE, without which absconv was built; install it, as "
                      "scripts/install-deps does, and build or install absconv again");
    return NULL;
#else
    return abs_job_engine(job);
#endif
}

static abs_status read_as(abs_job *job, const char *format, const abs_input *input,
                          abs_model *model)
{
    const occt_engine *engine = start_engine(job);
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
    const occt_engine *engine = start_engine(job);
    return engine ? engine->mesh(job, model) : ABS_FAILED;
}

static abs_status write_as(abs_job *job, const char *format, bool keeps_solids,
                           const abs_model *model, abs_output *output)
{
    const occt_engine *engine = start_engine(job);
    const char *path = engine ? abs_output_path(job, output) : NULL;
    if (!path || engine->write(job, format, model, path) != ABS_OK)
        return ABS_FAILED;
    return abs_job_flag(job, "verify")
               ? verify_output(job, engine, format, path, model, keeps_solids)
               : ABS_OK;
}

static abs_status write_step(abs_job *job, const abs_model *model, abs_output *output)
{
    return write_as(job, "step", true, model, output);
}

static abs_status write_iges(abs_job *job, const abs_model *model, abs_output *output)
{
    return write_as(job, "iges", abs_job_flag(job, "solids"), model, output);
}

static abs_status write_brep(abs_job *job, const abs_model *model, abs_output *output)
{
    return write_as(job, "brep", true, model, output);
}

static const abs_option step_options[] = {STEP_READER_OPTIONS, {0}};
static const abs_option iges_options[] = {CAD_READER_OPTIONS("yes"), {0}};
static const abs_option brep_options[] = {CAD_READER_OPTIONS("no"), {0}};

static const abs_option mesh_options[] = {
    {"deflection", ABS_OPTION_REAL, "1e-3", 1e-6, 1,
     .help = "how far the mesh may be from the surface, as a share of the part's longest side"},
    {"angle", ABS_OPTION_REAL, "0.5", 0.01, 3.14,
     .help = "the largest turn between neighbouring segments, in radians"},
    {0},
};

#define UNIT_OPTION                                                                                \
    {                                                                                              \
        "unit", ABS_OPTION_CHOICE, "auto",                                                         \
            .choices = "auto|mm|um|cm|m|in|ft",                                                    \
            .help = "of the file; auto is the model's unless that is mm, and then the source's"    \
    }
#define VERIFY_OPTION                                                                              \
    {                                                                                              \
        "verify", ABS_OPTION_FLAG, "yes",                                                          \
            .help = "read the file back, and warn if it is invalid or differs from the model"      \
    }

static const abs_option step_output_options[] = {
    UNIT_OPTION,
    {"schema", ABS_OPTION_CHOICE, "ap214", .choices = "ap214|ap242", .help = "the protocol"},
    {"pcurves", ABS_OPTION_FLAG, "yes", .help = "write the 2D curves; no makes a smaller file"},
    VERIFY_OPTION,
    ABS_SPLIT_OPTION,
    {0},
};

static const abs_option iges_output_options[] = {
    UNIT_OPTION,
    {"solids", ABS_OPTION_FLAG, "yes", .help = "no writes loose trimmed surfaces, for old readers"},
    VERIFY_OPTION,
    ABS_SPLIT_OPTION,
    {0},
};

static const abs_option brep_output_options[] = {
    {"binary", ABS_OPTION_FLAG, "no", .help = "write binary rather than text"},
    VERIFY_OPTION,
    ABS_SPLIT_OPTION,
    {0},
};

static const abs_stage step_reader = {
    .size = sizeof(abs_stage),
    .kind = ABS_READER,
    .name = "step",
    .summary = "STEP (ISO 10303-21): AP203, AP214 and AP242",
    .extensions = STEP_EXTENSIONS,
    .options = step_options,
    .probe = step_probe,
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
    .summary = "OpenCASCADE's triangle mesh",
    .options = mesh_options,
    .needs = ABS_LAYER_BREP,
    .makes = ABS_LAYER_MESH,
    .filter = make_mesh,
};

static const abs_stage step_writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "step",
    .summary = "the B-rep as STEP, with its unit, names, colours and instances",
    .extensions = "step|stp",
    .options = step_output_options,
    .flags = ABS_STAGE_SPLITS,
    .needs = ABS_LAYER_BREP,
    .write = write_step,
};

static const abs_stage iges_writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "iges",
    .summary = "the B-rep as IGES, with its unit, names, colours and instances",
    .extensions = "iges|igs",
    .options = iges_output_options,
    .flags = ABS_STAGE_SPLITS,
    .needs = ABS_LAYER_BREP,
    .write = write_iges,
};

static const abs_stage brep_writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "brep",
    .summary = "the B-rep in OpenCASCADE's own format, in mm",
    .extensions = "brep|brp",
    .options = brep_output_options,
    .flags = ABS_STAGE_SPLITS,
    .needs = ABS_LAYER_BREP,
    .write = write_brep,
};

ABS_PLUGIN("occt", &step_reader, &iges_reader, &brep_reader, &mesher, &step_writer, &iges_writer,
           &brep_writer);
