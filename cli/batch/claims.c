#include "claims.h"

#include <string.h>

static const char *remedy(const claims *c, const plan_entry *first, const plan_entry *second)
{
    const bool namesakes =
        strcmp(plan_text(c->plan, first->name), plan_text(c->plan, second->name)) == 0;
    if (namesakes && first != second)
        return "keep both with --root";
    if (c->run->full_names)
        return "rename one of them";
    return first->is_named && first->chosen.kind == FILE_MODEL
               ? "keep both with --full-names"
               : "keep both with --full-names, or choose with -i or --match";
}

verdict claims_add(claims *c, const ticket *t, clash *found)
{
    uint64_t *owner = t->claim ? table_at(&c->owners, t->claim) : &(uint64_t){0};
    if (!owner) {
        out_of_memory();
        return CLAIM_FAILED;
    }
    if (!*owner) {
        *owner = (uint64_t)t->entry + 1;
        return CLAIM_GRANTED;
    }
    const plan_entry *entries = c->plan->entries.items, *first = &entries[*owner - 1];
    const char *title = ticket_text(t, TICKET_TITLE);
    found->rival = plan_text(c->plan, first->path);
    if (first != &entries[t->entry] && strcmp(found->rival, ticket_text(t, TICKET_PATH)) == 0)
        return CLAIM_REPEATED;
    const bool restored = !t->is_open && history_status(c->earlier, title) == INPUT_OK &&
                          history_status(c->earlier, found->rival) == INPUT_SKIPPED;
    snprintf(found->cause, sizeof found->cause, "would share its output with %s'%.800s'; %s",
             first->chosen.kind == FILE_ARCHIVE && !restored ? "a model of " : "",
             restored ? title : found->rival, remedy(c, first, &entries[t->entry]));
    return restored ? CLAIM_RESTORED : CLAIM_REFUSED;
}
