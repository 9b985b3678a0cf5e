/* Products whose shapes are kept in other files, as the PDM schema and the CAx-IF describe. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

/* --- Links --- */

static void add_each(step_source *source, step_link_kind kind, const step_record *from, uint32_t to)
{
    for (uint32_t i = 0; i < from->count; i++)
        step_add_link(&source->decoder, &source->links,
                      (step_link){kind, step_reference_if_any(from, i), from->entity, to});
}

static void link_document(step_source *source, const step_record *record)
{
    step_decoder *decoder = &source->decoder;
    const uint32_t self = record->entity;
    if (record->type == STEP_APPLIED_DOCUMENT_REFERENCE) {
        const step_record items = step_list_if_any(record, 2);
        add_each(source, STEP_LINK_DOCUMENT, &items, step_reference_if_any(record, 0));
    } else if (record->type == STEP_APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT) {
        const step_record items = step_list_if_any(record, 3);
        add_each(source, STEP_LINK_IDENTIFICATION, &items, self);
    } else if (record->type == STEP_PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS) {
        const uint32_t version = step_reference_if_any(record, 2);
        step_add_link(decoder, &source->links,
                      (step_link){STEP_LINK_DEFINITION, version, self, self});
    } else {
        const uint32_t document = step_reference_if_any(record, 2);
        const uint32_t managed = step_reference_if_any(record, 3);
        step_add_link(decoder, &source->links,
                      (step_link){STEP_LINK_MANAGED, document, self, managed});
        step_add_link(decoder, &source->links,
                      (step_link){STEP_LINK_MANAGES, managed, self, document});
    }
}

void step_link_documents(step_source *source)
{
    step_decoder *decoder = &source->decoder;
    if (!step_ok(decoder))
        return;
    const size_t mark = step_mark(decoder);
    FOR_FACES_AND_ABOVE (i, source) {
        const step_type type = step_type_in(source, i);
        if (type != STEP_PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS &&
            !STEP_IS_AMONG(type, APPLIED_DOCUMENT_REFERENCE, DOCUMENT_PRODUCT_EQUIVALENCE))
            continue;
        step_attempt(decoder);
        const step_record record = step_decode(decoder, i);
        if (step_ok(decoder))
            link_document(source, &record);
        step_forgive(decoder);
        step_rewind(decoder, mark);
    }
}

/* The PDM schema manages a document as a product of its own, whose definition lists the files. */
bool step_is_document(step_source *source, uint32_t definition)
{
    if (step_type_in(source, definition) != STEP_PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS ||
        !step_ok(&source->decoder))
        return false;
    step_attempt(&source->decoder);
    const step_record record = step_decode(&source->decoder, definition);
    const uint32_t version = step_reference_if_any(&record, 2);
    step_forgive(&source->decoder);
    return step_first_link(&source->links, STEP_LINK_MANAGES, definition) != ABS_NONE ||
           step_first_link(&source->links, STEP_LINK_MANAGES, version) != ABS_NONE;
}

/* --- The files of a product --- */

static void add_associated_files(step_source *source, uint32_t definition, abs_indices *files)
{
    if (step_type_in(source, definition) != STEP_PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS)
        return;
    const step_record record = step_decode(&source->decoder, definition);
    const step_record documents = step_list_if_any(&record, 4);
    for (uint32_t i = 0; i < documents.count; i++)
        step_push(&source->decoder, files, step_reference_if_any(&documents, i));
}

static void add_files_of_document(step_source *source, uint32_t document, abs_indices *files)
{
    const uint32_t before = files->count;
    const step_link_span managed = step_links_from(&source->links, STEP_LINK_MANAGED, document);
    for (uint32_t i = 0; i < managed.count; i++) {
        const step_link_span definitions =
            step_links_from(&source->links, STEP_LINK_DEFINITION, managed.items[i].to);
        for (uint32_t k = 0; k < definitions.count; k++)
            add_associated_files(source, definitions.items[k].to, files);
        add_associated_files(source, managed.items[i].to, files);
    }
    if (files->count == before)
        step_push(&source->decoder, files, document);
}

static abs_indices files_of(step_source *source, uint32_t definition)
{
    abs_indices files = {0};
    if (!step_ok(&source->decoder))
        return files;
    const bool is_document = step_is_document(source, definition);
    step_attempt(&source->decoder);
    const step_link_span documents =
        step_links_from(&source->links, STEP_LINK_DOCUMENT, definition);
    for (uint32_t i = 0; i < documents.count; i++)
        add_files_of_document(source, documents.items[i].to, &files);
    if (!is_document)
        add_associated_files(source, definition, &files);
    step_forgive(&source->decoder);
    return files;
}

/* --- The names of a file --- */

static void take_name(abs_strings *names, char *name)
{
    if (name && !ABS_EXTEND(*names, &name, 1))
        free(name);
}

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* Writers put the folder in the source, or the whole path. */
static void add_identification(step_decoder *decoder, uint32_t entity, abs_strings *names)
{
    const step_record record = step_decode(decoder, entity), from = step_follow_if_any(&record, 2);
    char *name = step_name(&record, 0), *folder = step_name(&from, 0), *path = NULL;
    if (name && folder && ends_with(folder, name))
        take_name(names, strdup(folder));
    else if (name && folder && asprintf(&path, "%s/%s", folder, name) >= 0)
        take_name(names, path);
    take_name(names, name);
    take_name(names, folder);
}

/* Those that it may have, the likeliest first. */
static abs_strings names_of(step_source *source, uint32_t file)
{
    abs_strings names = {0};
    const step_link_span identifications =
        step_links_from(&source->links, STEP_LINK_IDENTIFICATION, file);
    for (uint32_t i = 0; i < identifications.count; i++) {
        step_attempt(&source->decoder);
        add_identification(&source->decoder, identifications.items[i].to, &names);
        step_forgive(&source->decoder);
    }
    step_attempt(&source->decoder);
    const step_record record = step_decode(&source->decoder, file);
    take_name(&names, step_name(&record, 0));
    take_name(&names, step_name(&record, 1));
    step_forgive(&source->decoder);
    return names;
}

/* --- Reading them --- */

static step_source *find_loaded(const step_reader *reader, const abs_input *input)
{
    for (uint32_t i = 0; i < reader->sources.count; i++) {
        const char *origin = abs_input_origin(reader->sources.items[i]->input);
        if (origin && strcmp(origin, abs_input_origin(input)) == 0)
            return reader->sources.items[i];
    }
    return NULL;
}

/* It takes over the input. */
static const step_source *load_once(step_source *source, abs_input *input, const char *name)
{
    step_reader *reader = source->reader;
    const step_source *loaded = find_loaded(reader, input);
    char *place = NULL;
    if (loaded && loaded->is_loading)
        step_abort(source, abs_job_fail(reader->job, "refers to the file '%s' in a circle", name));
    else if (reader->file_depth >= STEP_MAX_FILE_DEPTH)
        step_abort(source,
                   abs_job_fail(reader->job, "nests files more than %d deep", STEP_MAX_FILE_DEPTH));
    else if (!loaded && asprintf(&place, "%s%s: ", source->place, name) < 0)
        step_abort(source, abs_job_out_of_memory(reader->job));
    if (loaded || reader->status != ABS_OK) {
        abs_input_close(input);
    } else {
        loaded = step_load(reader, input, input, place);
        free(place);
    }
    source->decoder.status = reader->status;
    return reader->status == ABS_OK ? loaded : NULL;
}

static bool looks_like_step(const char *name)
{
    return strcasestr(name, ".stp") || strcasestr(name, ".step") || strcasestr(name, ".p21");
}

/* Tries each name that looks like a STEP file's. NULL after a fault, or a warning. */
static const step_source *load_by_any_name(step_source *source, const abs_strings *names)
{
    abs_job *job = source->reader->job;
    char first_error[1024] = "";
    for (uint32_t i = 0; i < names->count && abs_job_flag(job, "external"); i++) {
        abs_input *opened = NULL;
        if (!looks_like_step(names->items[i]))
            continue;
        if (abs_input_open_relative(job, source->input, names->items[i], &opened) == ABS_OK)
            return load_once(source, opened, names->items[i]);
        if (!first_error[0])
            snprintf(first_error, sizeof first_error, "%s", abs_job_error(job));
    }
    if (first_error[0])
        step_abort(source, abs_job_fail(job, "%s", first_error));
    else
        abs_job_warn(job, "%sleft out the external file '%s'", source->place, names->items[0]);
    return NULL;
}

/* Appends the roots of a product's files to `shapes`, or without that to the source's own. */
static void load_files(step_source *source, uint32_t definition, abs_indices *shapes)
{
    const size_t mark = step_mark(&source->decoder);
    const abs_indices files = files_of(source, definition);
    for (uint32_t i = 0; i < files.count && step_ok(&source->decoder); i++) {
        abs_strings names = names_of(source, files.items[i]);
        const step_source *loaded = names.count > 0 ? load_by_any_name(source, &names) : NULL;
        if (loaded && !shapes && loaded->roots.count > 0)
            abs_job_warn(source->reader->job,
                         "%sthe external file '%s' has no placement, and is a part of its own",
                         source->place, names.items[0]);
        for (uint32_t k = 0; loaded && k < loaded->roots.count; k++) {
            const step_root *root = &loaded->roots.items[k];
            if (shapes)
                step_push(&source->decoder, shapes, root->shape);
            else
                step_add_root(source, root->shape, root->name ? strdup(root->name) : NULL);
        }
        abs_strings_clear(&names);
    }
    free(files.items);
    step_rewind(&source->decoder, mark);
}

void step_add_external_shapes(step_source *source, uint32_t definition, abs_indices *shapes)
{
    load_files(source, definition, shapes);
}

void step_add_unplaced_files(step_source *source)
{
    FOR_FACES_AND_ABOVE (i, source)
        if (STEP_IS_PRODUCT_DEFINITION(step_type_in(source, i)) &&
            !step_is(source, i, STEP_IS_VISITED) &&
            step_first_link(&source->links, STEP_LINK_USAGE, i) != ABS_NONE)
            load_files(source, i, NULL);
}
