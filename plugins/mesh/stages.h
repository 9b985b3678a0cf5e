/* The filters of this plugin. */
#ifndef MESH_STAGES_H
#define MESH_STAGES_H

#include <abs/plugin.h>

abs_status mesh_model(abs_job *job, abs_model *model);
abs_status subdivide_model(abs_job *job, abs_model *model);
abs_status check_model(abs_job *job, abs_model *model);

/* Of the smallest box around the part's faces; 1 if that is a point. False without memory. */
bool find_diagonal(const abs_part *part, double *diagonal);

/* For each of the part's bodies, the id of the first face of its first instance, where the part's
 * first face has the id `*next`; ABS_NONE if it has no instance. Moves `*next` past the part. The
 * caller frees the result; NULL without memory. */
uint32_t *find_first_face_ids(const abs_part *part, uint32_t *next);

/* Faces that a message names. It starts zeroed. */
typedef struct {
    uint64_t count;
    uint32_t ids[8];
} face_list;

void list_face(face_list *list, uint32_t id);

/* Warns "WHAT: face 3", or "WHAT: faces 3, 5 and 12 more", unless the list is empty. */
void warn_of_faces(abs_job *job, const face_list *list, const char *what);

/* Warns "bodies that are only a mesh, and WHAT: 2", unless there are none. */
void warn_of_mesh_bodies(abs_job *job, const abs_model *model, const char *what);

#endif
