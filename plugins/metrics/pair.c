/* Finding the model to compare with: in a file, among the namesakes in a folder, or attached. */
#include "metrics.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

/* A program that has both models in memory appends the reference's parts to the other's, and its
 * properties with this prefix. "reference.parts" then says how many parts those are. */
#define ATTACHED "reference."

static bool is_attached(const abs_property *property)
{
    return strncmp(property->key, ATTACHED, strlen(ATTACHED)) == 0;
}

static uint32_t count_attached_parts(const abs_model *model)
{
    const char *text = abs_model_property(model, ATTACHED "parts");
    const unsigned long count = text ? strtoul(text, NULL, 10) : 0;
    return count < model->parts.count ? (uint32_t)count : 0;
}

static bool move_attached(abs_model *model, abs_model *reference)
{
    const uint32_t count = count_attached_parts(model);
    if (count &&
        !ABS_EXTEND(reference->parts, model->parts.items + model->parts.count - count, count))
        return false;
    model->parts.count -= count;
    bool whole = true;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < model->properties.count; i++) {
        const abs_property property = model->properties.items[i];
        if (!is_attached(&property)) {
            model->properties.items[kept++] = property;
            continue;
        }
        whole &= abs_model_set_property(reference, property.key + strlen(ATTACHED), property.value);
        free(property.key);
        free(property.value);
    }
    model->properties.count = kept;
    return whole;
}

bool detach_reference(abs_model *model)
{
    abs_model *reference = abs_model_new();
    const bool whole = reference && move_attached(model, reference);
    abs_model_free(reference);
    return whole;
}

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcasecmp(text + strlen(text) - strlen(end), end) == 0;
}

static bool is_other_file(const char *path, const char *input)
{
    struct stat found, own;
    return stat(path, &found) == 0 && S_ISREG(found.st_mode) &&
           (stat(input, &own) != 0 || own.st_dev != found.st_dev || own.st_ino != found.st_ino);
}

/* Tries names rather than list the folder, which may hold a million files. */
static bool find_in_folder(const char *folder, const char *name, const char *input,
                           char path[PATH_MAX])
{
    static const char *const extensions[] = {"h5",   "hdf5", "step", "stp", "STEP", "STP",
                                             "json", "brep", "iges", "igs", "IGES", "IGS",
                                             "stl",  "STL",  "obj",  "ply"};
    const char *slash = ends_with(folder, "/") ? "" : "/";
    if (snprintf(path, PATH_MAX, "%s%s%s", folder, slash, name) < PATH_MAX &&
        is_other_file(path, input))
        return true;
    const size_t length = strlen(name) - (ends_with(name, ".gz") ? 3 : 0);
    const char *dot = memrchr(name, '.', length);
    const int stem = (int)(dot && !strchr(dot, '/') ? (size_t)(dot - name) : length);
    for (size_t i = 0; i < 2 * ABS_COUNT_OF(extensions); i++)
        if (snprintf(path, PATH_MAX, "%s%s%.*s.%s%s", folder, slash, stem, name, extensions[i / 2],
                     i % 2 ? ".gz" : "") < PATH_MAX &&
            is_other_file(path, input))
            return true;
    return false;
}

/* For the input a/b/c.step: FOLDER/a/b/c.*, else FOLDER/b/c.*, else FOLDER/c.*. */
static abs_status find_namesake(abs_job *job, const char *folder, char path[PATH_MAX])
{
    const char *input = abs_job_input_name(job);
    if (!input)
        return abs_job_fail(job, "has no name to look for in the folder %s; name a file", folder);
    for (const char *name = input; name; name = strchr(name, '/')) {
        name += strspn(name, "/");
        if (!strstr(name, "../") && find_in_folder(folder, name, input, path))
            return ABS_OK;
    }
    return abs_job_fail(job, "has no namesake in %s", folder);
}

static abs_status read_reference(abs_job *job, const char *place, bool only_sequence,
                                 model_pair *pair)
{
    char path[PATH_MAX], cause[1024];
    struct stat status;
    const bool is_folder = stat(place, &status) == 0 && S_ISDIR(status.st_mode);
    if (is_folder && find_namesake(job, place, path) != ABS_OK)
        return ABS_FAILED;
    pair->path = strdup(is_folder ? path : place);
    if (!pair->path)
        return abs_job_out_of_memory(job);
    const bool unbuilt = only_sequence && ends_with(pair->path, ".json") &&
                         abs_job_has_stage(job, ABS_READER, "seq");
    if (abs_job_read(job, unbuilt ? "seq:build=no" : NULL, pair->path, &pair->reference) == ABS_OK)
        return ABS_OK;
    snprintf(cause, sizeof cause, "%s", abs_job_error(job));
    return abs_job_fail(job, "its reference %s: %s", pair->path, cause);
}

abs_status open_pair(abs_job *job, const abs_model *given, bool only_sequence, model_pair *pair)
{
    const abs_range parts = {0, given->parts.count};
    *pair = (model_pair){.model = abs_model_copy(given, parts, ABS_LAYER_POINTS)};
    if (!pair->model)
        return abs_job_out_of_memory(job);
    if (count_attached_parts(given) > 0) {
        pair->reference = abs_model_new();
        const bool whole = pair->reference && move_attached(pair->model, pair->reference);
        return whole ? ABS_OK : abs_job_out_of_memory(job);
    }
    const char *place = abs_job_text(job, "reference");
    return *place ? read_reference(job, place, only_sequence, pair) : ABS_OK;
}

void free_pair(model_pair *pair)
{
    abs_model_free(pair->model);
    abs_model_free(pair->reference);
    free(pair->path);
}
