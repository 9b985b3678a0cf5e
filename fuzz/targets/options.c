/* A stage with its options, such as "h5:version=3,mesh=no". */
#include "../fuzz.h"

#include <stdlib.h>
#include <string.h>

static void check_answer(abs_status status)
{
    if (status != ABS_OK)
        REQUIRE(status == ABS_MISUSED && fuzz_is_line(abs_context_error(fuzz_context())));
}

FUZZ_TARGET(options)
{
    char *spec = fuzz_string(data, size);
    abs_pipeline *pipeline = abs_pipeline_new(fuzz_context());
    REQUIRE(pipeline);
    check_answer(abs_pipeline_set_reader(pipeline, spec));
    check_answer(abs_pipeline_add_filter(pipeline, spec));
    check_answer(abs_pipeline_add_writer(pipeline, spec));
    abs_pipeline_free(pipeline);
    free(spec);
}
