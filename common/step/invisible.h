/* What a STEP file hides, after ISO 10303-46. */
#ifndef COMMON_STEP_INVISIBLE_H
#define COMMON_STEP_INVISIBLE_H

#include "step/file.h"

ABS_BEGIN_DECLS

/* Appends the entities that an INVISIBILITY lists, and those in the layers among them. These are
 * styled items, items and representations. Damage is passed over. False without memory. */
bool step_list_invisible(const step_file *file, abs_indices *entities);

ABS_END_DECLS

#endif
