#include "plan.h"
#include "files.h"
#include "list.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* A model takes some time however small it is: that of so many bytes. */
enum { MODEL_WEIGHT = 8192 };

typedef struct {
    plan *plan;
    const command *run;
    struct stat root, output_folder; /* zeroed if there is none */
} planner;

typedef struct ancestor {
    struct stat folder;
    const struct ancestor *parent;
} ancestor;

/* A folder that was named, and the file that its walk has come to. */
typedef struct {
    char path[PATH_MAX], name[PATH_MAX];
    size_t inner; /* where in `path` the part below that folder starts */
    bool holds_outputs;
} trail;

static bool store_names(plan *p, plan_entry *entry, const char *path, const char *name)
{
    const size_t path_length = strlen(path), name_length = strlen(name);
    const bool is_tail =
        name_length <= path_length && !strcmp(path + path_length - name_length, name);
    entry->path = p->text.count;
    entry->name = entry->path + (uint32_t)(is_tail ? path_length - name_length : path_length + 1);
    return ABS_EXTEND(p->text, path, path_length + 1) &&
           (is_tail || ABS_EXTEND(p->text, name, name_length + 1));
}

bool plan_add(plan *p, const command *run, plan_entry entry, const char *path, const char *name,
              off_t size)
{
    const file_kind kind = entry.chosen.kind;
    /* Without these options, no file is replaced in any case. */
    if ((run->force || run->file) && kind != FILE_IGNORED && kind != FILE_UNKNOWN &&
        abs_pipeline_protect(run->pipeline, path) != ABS_OK)
        return out_of_memory();
    /* Models that are made up under one name in several folders belong together. */
    const char *slash = abs_pipeline_makes_up(run->pipeline) ? strrchr(name, '/') : NULL;
    if (kind != FILE_ARCHIVE && !is_in_shard(run, slash ? slash + 1 : name))
        return true;
    p->models += kind == FILE_MODEL;
    p->unknown += kind == FILE_UNKNOWN;
    p->archives += kind == FILE_ARCHIVE;
    if (kind == FILE_MODEL || kind == FILE_ARCHIVE)
        p->weight += (uint64_t)size;
    if (kind != FILE_IGNORED && kind != FILE_FAILED)
        p->weight += MODEL_WEIGHT;
    entry.end = p->weight;
    return (store_names(p, &entry, path, name) && ABS_EXTEND(p->entries, &entry, 1)) ||
           complain("the inputs' names take more than 2 GiB or than the memory; use --shard");
}

static bool add_found(const planner *by, const trail *at, choice chosen, off_t size)
{
    return plan_add(by->plan, by->run, (plan_entry){.chosen = chosen}, at->path, at->name, size);
}

static bool walk_folder(const planner *by, trail *at, const ancestor *here);

static bool add_subfolder(const planner *by, trail *at, const ancestor *here)
{
    const char *name = at->path + at->inner;
    if (is_same_file(&here->folder, &by->output_folder))
        return true;
    if (is_hidden(name))
        return add_found(by, at, choose_by_name(by->run, name), 0);
    for (const ancestor *above = here->parent; above; above = above->parent)
        if (is_same_file(&above->folder, &here->folder))
            return add_found(by, at, (choice){FILE_IGNORED, 0, "is a link to a folder above it"},
                             0);
    return walk_folder(by, at, here);
}

static bool add_child(const planner *by, trail *at, const ancestor *parent)
{
    ancestor child = {.parent = parent};
    const int error = stat(at->path, &child.folder) == 0 ? 0 : errno;
    if (!error && S_ISDIR(child.folder.st_mode))
        return add_subfolder(by, at, &child);
    choice chosen = choose_by_name(by->run, at->path + at->inner);
    const bool like_output = at->holds_outputs && abs_pipeline_writes(by->run->pipeline, at->path);
    if (like_output && by->run->force && chosen.kind == FILE_MODEL)
        return complain("%s may be an original, which --force would replace; say which files are "
                        "the inputs with -i or --match, or give -d another folder",
                        at->path);
    if (like_output)
        chosen = (choice){FILE_IGNORED, 0, "is named like an output; give -d to convert it"};
    else if (error && chosen.kind != FILE_IGNORED)
        chosen = (choice){FILE_FAILED, error, "cannot open"};
    else if (!error && !S_ISREG(child.folder.st_mode))
        chosen = (choice){FILE_IGNORED, 0, "is a pipe, a socket or a device"};
    return add_found(by, at, chosen, error ? 0 : child.folder.st_size);
}

static int is_listed(const struct dirent *entry)
{
    static const char temporary[] = ".absconv-";
    const char *name = entry->d_name;
    return strcmp(name, ".") != 0 && strcmp(name, "..") != 0 &&
           strncmp(name, temporary, strlen(temporary)) != 0;
}

/* Not alphasort(), whose order depends on the locale. */
static int by_name(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

/* Puts `name` after the first `length` bytes of a path. False if it had to be cut. */
static bool descend(char path[PATH_MAX], size_t length, const char *name)
{
    const char *slash = length > 0 && path[length - 1] != '/' ? "/" : "";
    return (size_t)snprintf(path + length, PATH_MAX - length, "%s%s", slash, name) <
           PATH_MAX - length;
}

static bool walk_folder(const planner *by, trail *at, const ancestor *here)
{
    const size_t path_length = strlen(at->path), name_length = strlen(at->name);
    struct dirent **children = NULL;
    const int count = scandir(at->path, &children, is_listed, by_name);
    bool added =
        count >= 0 || add_found(by, at, (choice){FILE_FAILED, errno, "cannot be listed"}, 0);
    for (int i = 0; i < count; i++) {
        const bool path_fits = descend(at->path, path_length, children[i]->d_name);
        if (descend(at->name, name_length, children[i]->d_name) && path_fits)
            added = added && add_child(by, at, here);
        else
            added =
                added && add_found(by, at, (choice){FILE_FAILED, ENAMETOOLONG, "cannot open"}, 0);
        free(children[i]);
    }
    free(children);
    return added;
}

static bool add_folder(const planner *by, const char *path, const char *name,
                       const struct stat *folder)
{
    trail at = {.holds_outputs = !by->run->folder || is_same_file(folder, &by->output_folder)};
    snprintf(at.path, sizeof at.path, "%s", path);
    snprintf(at.name, sizeof at.name, "%s", name);
    at.inner = strlen(at.path) + (path[strlen(path) - 1] != '/');
    by->plan->is_dataset = true;
    return walk_folder(by, &at, &(ancestor){*folder, NULL});
}

/* What follows the last of a path's folders that is the root, or NULL. */
static const char *tail_below(const struct stat *root, const char *path)
{
    char head[PATH_MAX];
    const size_t length = strlen(path);
    for (size_t end = length + 1; length < PATH_MAX && end-- > 0;) {
        struct stat folder;
        if (end > 0 && end < length && path[end - 1] != '/')
            continue;
        if (strncmp(path + end, "..", 2) == 0 && (!path[end + 2] || path[end + 2] == '/'))
            break;
        snprintf(head, sizeof head, "%.*s", (int)end, path);
        if ((end || *path != '/') && stat(end ? head : ".", &folder) == 0 &&
            is_same_file(&folder, root))
            return path + end;
    }
    return NULL;
}

/* NULL if it is not below --root. The result may lie in `resolved`. */
static const char *name_of(const planner *by, const char *path, bool is_folder,
                           char resolved[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    if (!by->run->root)
        return is_folder ? "" : by->run->folder && slash ? slash + 1 : path;
    const char *tail = tail_below(&by->root, path);
    return tail || !realpath(path, resolved) ? tail : tail_below(&by->root, resolved);
}

static bool add_named(const planner *by, const char *path)
{
    if (abs_pipeline_makes_up(by->run->pipeline))
        return plan_add(by->plan, by->run, (plan_entry){.is_named = true}, path, path, 0);
    char resolved[PATH_MAX];
    struct stat file = {0};
    const int error = strcmp(path, "-") == 0 || stat(path, &file) == 0 ? 0 : errno;
    const char *name = name_of(by, path, S_ISDIR(file.st_mode), resolved);
    if (S_ISDIR(file.st_mode) && by->run->file)
        return complain("%s is a folder, and -O takes one input; use -d", path);
    if (S_ISDIR(file.st_mode) && name)
        return add_folder(by, path, name, &file);
    const abs_stage *stage = abs_stage_for_name(by->run->context, path);
    plan_entry entry = {.is_named = true};
    if (error)
        entry.chosen = (choice){FILE_FAILED, error, "cannot open"};
    else if (!name)
        entry.chosen = (choice){FILE_FAILED, 0, "is not below the folder of --root"};
    else if (stage && stage->walk && S_ISREG(file.st_mode) && !by->run->file)
        entry.chosen.kind = FILE_ARCHIVE;
    return plan_add(by->plan, by->run, entry, path, name ? name : path, file.st_size);
}

static bool add_listed(void *by, const char *path)
{
    return add_named(by, strcmp(path, "-") == 0 ? "./-" : path);
}

static int add_made_up(const planner *by)
{
    const command *run = by->run;
    abs_strings names = {0};
    bool added = abs_pipeline_enumerate(run->pipeline, &names) == ABS_OK ||
                 complain("%s", abs_context_error(run->context));
    const bool are_too_many = added && run->file && names.count > 1;
    if (are_too_many)
        added = complain("-O takes one model; use -d, or name one, such as %s", names.items[0]);
    by->plan->is_dataset = !run->file;
    for (uint32_t i = 0; added && i < names.count; i++)
        added = add_named(by, names.items[i]);
    abs_strings_clear(&names);
    return added ? EXIT_SUCCESS : are_too_many ? EXIT_USAGE : EXIT_FAILURE;
}

int plan_build(plan *p, const command *run)
{
    planner by = {.plan = p, .run = run};
    if (run->follows_plan)
        return plan_read(p, run, stdin) ? EXIT_SUCCESS : EXIT_FAILURE;
    if (run->inputs.count + run->lists.count == 0)
        return add_made_up(&by);
    if (run->root && (stat(run->root, &by.root) != 0 || !S_ISDIR(by.root.st_mode))) {
        complain("--root takes a folder, and %s is none", run->root);
        return EXIT_USAGE;
    }
    if (run->folder)
        stat(run->folder, &by.output_folder);
    for (uint32_t i = 0; i < run->inputs.count; i++)
        if (!add_named(&by, run->inputs.items[i]))
            return run->file ? EXIT_USAGE : EXIT_FAILURE;
    p->is_dataset |= run->lists.count > 0;
    for (uint32_t i = 0; i < run->lists.count; i++)
        if (!list_read(run->lists.items[i], add_listed, &by))
            return EXIT_FAILURE;
    return EXIT_SUCCESS;
}

void plan_clear(plan *p)
{
    free(p->entries.items);
    free(p->text.items);
    abs_strings_clear(&p->causes);
    *p = (plan){0};
}
