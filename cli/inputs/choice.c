#include "choice.h"

#include <fnmatch.h>
#include <string.h>

bool is_hidden(const char *name)
{
    static const char by_macos[] = "__MACOSX/";
    return name[0] == '.' || strstr(name, "/.") || strstr(name, by_macos);
}

static bool fits_a_pattern(const command *run, const char *name)
{
    const char *slash = strrchr(name, '/');
    for (uint32_t i = 0; i < run->patterns.count; i++) {
        const char *pattern = run->patterns.items[i];
        if (fnmatch(pattern, slash && !strchr(pattern, '/') ? slash + 1 : name, FNM_CASEFOLD) == 0)
            return true;
    }
    return false;
}

static choice choose_reader(const command *run, const abs_stage *reader)
{
    const char *objection = abs_pipeline_objection(run->pipeline, reader);
    return (choice){objection ? FILE_IGNORED : FILE_MODEL, .cause = objection};
}

choice choose_by_name(const command *run, const char *name)
{
    if (is_hidden(name))
        return (choice){FILE_IGNORED, .cause = "is hidden"};
    const abs_stage *stage = abs_stage_for_name(run->context, name);
    if (stage && stage->walk)
        return (choice){.kind = FILE_ARCHIVE};
    if (run->patterns.count && !fits_a_pattern(run, name))
        return (choice){FILE_IGNORED, .cause = "does not fit --match"};
    if (!stage)
        return (choice){.kind = run->patterns.count ? FILE_MODEL : FILE_UNKNOWN};
    return choose_reader(run, stage);
}

choice choose_by_content(const command *run, const void *head, size_t size)
{
    const abs_stage *reader = abs_stage_for_content(run->context, head, size);
    return reader ? choose_reader(run, reader)
                  : (choice){FILE_IGNORED, .cause = "is no model, by its name and its start"};
}

bool is_in_shard(const command *run, const char *name)
{
    return run->shards == 1 ||
           abs_text_hash(name, abs_stem_length(run->context, name)) % run->shards == run->shard;
}
