/* The ABS HDF5 format. Only reading, and the library's store, need the engine and so HDF5. */
#include "direct/direct.h"
#include "engine.h"
#include "file.h"
#include "store_write.h"

#include <string.h>

static int probe(const abs_input *input)
{
    /* The signature may follow a user block of 512 bytes, or twice that, and so on. */
    static const char signature[8] = {'\x89', 'H', 'D', 'F', '\r', '\n', '\x1A', '\n'};
    for (size_t at = 0; at + sizeof signature <= abs_input_size(input); at = at ? 2 * at : 512)
        if (memcmp(abs_input_data(input) + at, signature, sizeof signature) == 0)
            return ABS_PROBE_YES;
    return ABS_PROBE_NO;
}

static abs_status read_file(abs_job *job, const abs_input *input, abs_model *model)
{
    if (!probe(input))
        return abs_job_fail(job, "is not an HDF5 file");
    const h5_engine *engine = abs_job_engine(job);
    return engine ? engine->read(job, input, model) : ABS_FAILED;
}

/* Takes the store, which is NULL after a failure. */
static abs_status write_to(store *s, const abs_model *model)
{
    if (!s)
        return ABS_FAILED;
    s->compression = abs_job_flag(s->job, "compress") ? (int)abs_job_integer(s->job, "level") : 0;
    write_model(s, model);
    return s->writer->finish(s);
}

static abs_status write_file(abs_job *job, const abs_model *model, abs_output *output)
{
    const char *path = abs_output_path(job, output);
    if (!path)
        return ABS_FAILED;
    const bool direct = strcmp(abs_job_text(job, "store"), "direct") == 0;
    const abs_status status = direct ? write_to(direct_create(job, path), model) : ABS_DECLINED;
    if (status != ABS_DECLINED)
        return status;
    const h5_engine *engine = abs_job_engine(job);
    return write_to(engine ? engine->create(job, path) : NULL, model);
}

static unsigned wants(const abs_job *job)
{
    return abs_job_flag(job, "mesh") ? ABS_LAYER_MESH : 0;
}

static const abs_option reader_options[] = {
    {"mesh", ABS_OPTION_FLAG, "yes", .help = "read the meshes too; no is quicker"},
    {"extras", ABS_OPTION_FLAG, "yes",
     .help = "read names, colours, units and instances too; no leaves the standard groups"},
    {0},
};

static const abs_option writer_options[] = {
    {"version", ABS_OPTION_INTEGER, "2", 2, 3,
     .help = "2 has a group for each entity; 3 is packed: far smaller, and faster to read"},
    {"mesh", ABS_OPTION_FLAG, "yes",
     .help = "store a mesh of each face, if the input has one or a filter can make one"},
    {"compress", ABS_OPTION_FLAG, "no", .help = "compress the larger datasets with deflate"},
    {"level", ABS_OPTION_INTEGER, "4", 1, 9, .help = "how hard to compress"},
    {"store", ABS_OPTION_CHOICE, "direct", .choices = "direct|library",
     .help = "who writes the bytes: absconv itself, or the far slower HDF5 library"},
    {0},
};

static const abs_stage reader = {
    .size = sizeof(abs_stage),
    .kind = ABS_READER,
    .name = "h5",
    .summary = "ABS HDF5, layouts 2.0 and 3.0",
    .extensions = "h5|hdf5",
    .options = reader_options,
    .probe = probe,
    .read = read_file,
};

#define WRITER(extension, text)                                                                    \
    {                                                                                              \
        .size = sizeof(abs_stage), .kind = ABS_WRITER, .name = (extension), .summary = (text),     \
        .extensions = (extension), .options = writer_options, .needs = ABS_LAYER_BREP,             \
        .wants = wants, .write = write_file                                                        \
    }

static const abs_stage h5_writer = WRITER("h5", "ABS HDF5, layout 2.0 or 3.0");
static const abs_stage hdf5_writer = WRITER("hdf5", "as h5, with the reference tools' extension");

ABS_PLUGIN("h5", &reader, &h5_writer, &hdf5_writer);
