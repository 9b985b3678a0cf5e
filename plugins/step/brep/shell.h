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

/* orient.c: for a shell in one piece, whose faces disagree. Adds the entities of those at fault to
 * `turned`. */
bool brep_orient_faces(draft *d, const draft_shell *shell, const edge_uses *edges,
                       abs_indices *turned);

#endif
