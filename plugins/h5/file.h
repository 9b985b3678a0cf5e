/* Whole files. Both leave their result in the store. */
#ifndef H5_FILE_H
#define H5_FILE_H

#include "store.h"

void read_model(store *s, abs_model *model);
void write_model(store *s, const abs_model *model);

#endif
