/* From a sequence to a solid, in the steps that the synthesiser takes too. */
#ifndef SEQ_BUILD_H
#define SEQ_BUILD_H

#include "kernel.h"
#include "stock.h"

#include <abs/plugin.h>

/* The first operation that could not be built, and why. */
typedef struct {
    uint32_t operation;
    const char *cause;
} mishap;

typedef struct {
    abs_job *job;
    const seq_kernel *kernel;
    abs_sequence sequence;
    stock stock;
    mishap mishap;
    bool has_made_do; /* a cut was fitted without all of its faces */
} builder;

/* NULL after the job has failed. free() releases it. */
builder *builder_new(abs_job *job);

/* Each fits the sequence's operations of one kind to the stock. False with a mishap. */
bool fit_primitives(builder *b);
bool fit_cuts(builder *b);

/* Applies the sequence's chamfers and fillets, and frees `from`. NULL with a mishap. */
workpiece *blend_edges(builder *b, workpiece *from);

/* Fills an empty model, with the sequence and a label for each face. */
abs_status deliver(const builder *b, const workpiece *solid, abs_model *model);

abs_status attach_sequence(abs_job *job, const abs_sequence *sequence, abs_model *model);
abs_status build_model(abs_job *job, const abs_sequence *sequence, abs_model *model);

#endif
