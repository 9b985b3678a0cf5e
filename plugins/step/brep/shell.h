/* How the faces of a shell meet. */
#ifndef STEP_BREP_SHELL_H
#define STEP_BREP_SHELL_H

#include "draft.h"

/* How the shell in hand uses an edge. */
typedef struct {
    uint32_t shell;     /* from 1, so that the rest need not be cleared */
    uint32_t counts[2]; /* against the edge, and along it */
    uint32_t faces[2];  /* the first and the last, counted within the shell */
} edge_uses;

/* rebuild.c: for a shell whose faces disagree, or else one that is `in_pieces`. Adds the entities
 * of the faces that were at fault to `turned`. */
bool brep_rebuild_shell(draft *d, const draft_shell *shell, const edge_uses *edges, bool in_pieces,
                        abs_indices *turned);

#endif
