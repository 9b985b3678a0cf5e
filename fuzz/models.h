/* Small models that between them have everything that an HDF5 file can hold. */
#ifndef FUZZ_MODELS_H
#define FUZZ_MODELS_H

#include <abs/abs.h>

/* The first few come with a mesh. */
enum { MODEL_COUNT = 8, MESHED_MODEL_COUNT = 5 };

abs_model *make_model(size_t number);

#endif
