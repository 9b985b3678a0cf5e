/* A model that a reader accepts is promised to be safe for every stage. */
#include "fuzz.h"

#include <string.h>

/* Without a limit, the mesher that a stage asks for could rightly take minutes. */
#define COARSE_MESH "mesh:tolerance=0.05,angle=1,limit=2000"

typedef struct {
    bool needs_mesh;
    const char *filter, *writer; /* the filter may be NULL */
} use;

static const use uses[] = {
    [FUZZ_MEASURE] = {false, NULL, "info:entities"},
    {false, COARSE_MESH, "stl"},
    {false, "sample:n=12,with=all,edges=all", "ply:ascii"},
    [FUZZ_STORE] = {false, "normalize", "h5:version=3,mesh=no"},
    {true, "check", "obj"},
    {false, "sample:n=12,method=grid", "obj"},
    {false, COARSE_MESH ",method=trace", "ply:colors"},
    {true, "subdivide:limit=2000", "stl:regions"},
};

bool fuzz_succeeded(abs_status status)
{
    if (status == ABS_OK)
        return true;
    const char *error = abs_context_error(fuzz_context());
    REQUIRE(status != ABS_DECLINED && *error && fuzz_is_line(error));

    /* No allocation fails under the fuzzer, so that cause would be a false one. */
    static const char no_memory[] = ": out of memory";
    const char *found = strstr(error, no_memory);
    if (found && strlen(found) == strlen(no_memory))
        fuzz_fail(error, __FILE__, __LINE__);
    return false;
}

static bool passed(abs_status status)
{
    REQUIRE(status != ABS_MISUSED);
    return fuzz_succeeded(status);
}

static void use_model(abs_model *model, const use *how)
{
    abs_context *context = fuzz_context();
    if (how->needs_mesh && !(abs_model_layers(model) & ABS_LAYER_MESH) &&
        !passed(abs_filter(context, COARSE_MESH, model)))
        return;
    if (!how->filter || passed(abs_filter(context, how->filter, model)))
        passed(abs_write(context, how->writer, model, "/dev/null"));
}

void fuzz_read(const char *spec, const char *path, size_t choice)
{
    abs_model *model = NULL;
    if (!passed(abs_read(fuzz_context(), spec, path, &model)))
        return;
    abs_summary summary;
    REQUIRE(abs_summarize(model, &summary) && summary.parts == model->parts.count);
    /* Half of the choices end here, since a use takes far longer than the reading. */
    choice %= 2 * ABS_COUNT_OF(uses);
    if (choice < ABS_COUNT_OF(uses))
        use_model(model, &uses[choice]);
    abs_model_free(model);
}
