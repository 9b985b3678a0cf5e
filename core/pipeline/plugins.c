/* Finding and loading plugins. */
#include "pipeline/internal.h"

#include <dirent.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

static const char plugin_suffix[] = ".so", engine_suffix[] = ".engine.so";

static bool ends_with(const char *text, const char *suffix)
{
    const size_t length = strlen(text), tail = strlen(suffix);
    return length > tail && strcmp(text + length - tail, suffix) == 0;
}

static int is_plugin_file(const struct dirent *entry)
{
    return ends_with(entry->d_name, plugin_suffix) && !ends_with(entry->d_name, engine_suffix);
}

static bool is_complete(const abs_stage *stage)
{
    for (const abs_option *option = stage->options; option && option->name; option++)
        if (!option->fallback || !option->help)
            return false;
    if (!stage->name || !stage->summary)
        return false;
    switch (stage->kind) {
    case ABS_READER:
        return stage->read != NULL;
    case ABS_FILTER:
        return stage->filter != NULL;
    case ABS_WRITER:
        return stage->write && stage->extensions;
    case ABS_UNPACKER:
        return stage->unpack && stage->probe;
    default:
        return false;
    }
}

/* Keeps the stages by falling priority, and equal ones in the order in which they were found. */
static void insert_stage(abs_context *context, const installed_stage *added)
{
    char *full_name = abs_format("%s/%s", added->plugin_name, added->stage.name);
    if (!full_name || !ABS_GROW(context->stages, 1)) {
        free(full_name);
        return;
    }
    installed_stage *stages = context->stages.items;
    uint32_t at = context->stages.count - 1;
    for (; at > 0 && stages[at - 1].stage.priority < added->stage.priority; at--)
        stages[at] = stages[at - 1];
    stages[at] = *added;
    stages[at].full_name = full_name;
}

static void install(abs_context *context, const abs_plugin_descriptor *plugin, const char *path)
{
    if (!abs_strings_add(&context->plugin_paths, path))
        return;
    for (const abs_stage *const *stage = plugin->stages; *stage; stage++) {
        installed_stage added = {.plugin_name = plugin->name,
                                 .plugin_path =
                                     context->plugin_paths.items[context->plugin_paths.count - 1]};
        const size_t size = (*stage)->size;
        memcpy(&added.stage, *stage, size < sizeof added.stage ? size : sizeof added.stage);
        if (is_complete(&added.stage))
            insert_stage(context, &added);
        else
            abs_log(context, ABS_LOG_WARNING, "skipped an incomplete stage of %s", path);
    }
}

/* The file that a plugin of this name came from, or NULL. */
static const char *installed_path(const abs_context *context, const char *plugin_name)
{
    for (uint32_t i = 0; i < context->stages.count; i++)
        if (strcmp(context->stages.items[i].plugin_name, plugin_name) == 0)
            return context->stages.items[i].plugin_path;
    return NULL;
}

static bool accept_plugin(abs_context *context, const abs_plugin_descriptor *plugin,
                          const char *path)
{
    if (plugin && plugin->abi != ABS_PLUGIN_ABI) {
        abs_log(context, ABS_LOG_WARNING, "skipped %s: it has plugin ABI %u, not %d; rebuild it",
                path, (unsigned)plugin->abi, ABS_PLUGIN_ABI);
        return false;
    }
    if (!plugin || !plugin->name || !plugin->stages) {
        abs_log(context, ABS_LOG_WARNING, "skipped %s: it has no descriptor abs_plugin", path);
        return false;
    }
    /* One in an earlier folder replaces it on purpose. One in the same folder is a mistake. */
    const char *first = installed_path(context, plugin->name);
    if (first && strcmp(first, path) != 0)
        abs_log(context, abs_share_folder(first, path) ? ABS_LOG_WARNING : ABS_LOG_NOTE,
                "skipped %s: the plugin '%s' came first from %s", path, plugin->name, first);
    return !first;
}

static void load_plugin(abs_context *context, const char *path)
{
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        abs_log(context, ABS_LOG_WARNING, "skipped %s: %s", path, dlerror());
        return;
    }
    const abs_plugin_descriptor *plugin = dlsym(library, "abs_plugin");
    if (accept_plugin(context, plugin, path))
        install(context, plugin, path);
    else
        dlclose(library);
}

/* Not alphasort(), whose order depends on the locale. */
static int by_name(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static void search_folder(abs_context *context, const char *name)
{
    /* Absolute, because engines are loaded later, when the working folder may have changed. */
    char *folder = name ? realpath(name, NULL) : NULL;
    struct dirent **entries = NULL;
    const int count = folder ? scandir(folder, &entries, is_plugin_file, by_name) : 0;
    for (int i = 0; i < count; i++) {
        char *path = abs_format("%s/%s", folder, entries[i]->d_name);
        if (path)
            load_plugin(context, path);
        free(path);
        free(entries[i]);
    }
    free(entries);
    free(folder);
}

static void search(abs_context *context)
{
    const char *subject = context->subject, *variable = getenv("ABSCONV_PLUGIN_PATH");
    char *folders = strdup(variable ? variable : ""), *rest = NULL;
    context->subject = NULL;
    for (char *folder = folders ? strtok_r(folders, ":", &rest) : NULL; folder;
         folder = strtok_r(NULL, ":", &rest))
        search_folder(context, folder);
    free(folders);

    Dl_info library;
    if (dladdr(plugin_suffix, &library) && library.dli_fname) {
        const char *path = library.dli_fname;
        char *own = abs_format("%.*sabsconv", (int)(abs_base_name(path) - path), path);
        search_folder(context, own);
        free(own);
    }
    context->subject = subject;
}

const abs_stage *abs_stage_at(abs_context *context, size_t index)
{
    if (!context->searched) {
        context->searched = true;
        search(context);
    }
    return index < context->stages.count ? &context->stages.items[index].stage : NULL;
}

const char *abs_stage_plugin(const abs_stage *stage)
{
    return ((const installed_stage *)stage)->plugin_name;
}

const char *abs_stage_full_name(const abs_stage *stage)
{
    return ((const installed_stage *)stage)->full_name;
}

const char *abs_stage_kind_name(abs_stage_kind kind)
{
    static const char *const names[] = {"reader", "filter", "writer", "unpacker"};
    return (unsigned)kind < ABS_COUNT_OF(names) ? names[kind] : "stage";
}

const void *abs_job_engine(abs_job *job)
{
    const char *plugin = ((const installed_stage *)job->stage)->plugin_path;
    const size_t stem = strlen(plugin) - strlen(plugin_suffix);
    char *path = abs_format("%.*s%s", (int)stem, plugin, engine_suffix);
    if (!path) {
        abs_job_out_of_memory(job);
        return NULL;
    }
    /* Lazy, because a run calls few of a large library's functions. */
    void *library = dlopen(path, RTLD_LAZY | RTLD_LOCAL);
    const void *engine = library ? dlsym(library, "abs_engine") : NULL;
    if (!engine)
        abs_job_fail(job, "the plugin %s cannot start: %s", abs_stage_plugin(job->stage),
                     dlerror());
    free(path);
    return engine;
}
