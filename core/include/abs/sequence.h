/* The construction sequences of Brep2Seq (Zhang et al., 2024): primitives that are united, and then
 * features that are cut. docs/sequences.md says what each operation and argument means. */
#ifndef ABS_SEQUENCE_H
#define ABS_SEQUENCE_H

#include <abs/transform.h>

/* The property of a model that was built from a sequence: that sequence as JSON. */
#define ABS_PROPERTY_SEQUENCE "sequence"

/* Integer attributes of its faces: the abs_operation_type that made each, and that operation's
 * index in the sequence. */
#define ABS_ATTRIBUTE_OPERATION "operation"
#define ABS_ATTRIBUTE_OPERATION_INDEX "operation_index"

#define ABS_MAX_OPERATIONS 64
#define ABS_ARGUMENT_COUNT 11

/* Levels 0 to 256 span the cube from -500 to 500 mm. */
#define ABS_TOP_LEVEL 256
#define ABS_LEVEL_SIZE (1000.0 / ABS_TOP_LEVEL)

ABS_BEGIN_DECLS

/* In the paper's order. */
typedef enum abs_operation_type {
    ABS_OP_BOX,
    ABS_OP_PRISM,
    ABS_OP_CYLINDER,
    ABS_OP_CONE,
    ABS_OP_SPHERE,
    ABS_OP_RECT_SLOT,
    ABS_OP_TRI_SLOT,
    ABS_OP_CIR_SLOT,
    ABS_OP_RECT_PSG,
    ABS_OP_TRI_PSG,
    ABS_OP_HEXA_PSG,
    ABS_OP_HOLE,
    ABS_OP_RECT_STEP,
    ABS_OP_TSIDE_STEP,
    ABS_OP_SLANT_STEP,
    ABS_OP_RECT_B_STEP,
    ABS_OP_TRI_STEP,
    ABS_OP_CIR_STEP,
    ABS_OP_RECT_B_SLOT,
    ABS_OP_CIR_B_SLOT,
    ABS_OP_U_B_SLOT,
    ABS_OP_RECT_PKT,
    ABS_OP_KEY_PKT,
    ABS_OP_TRI_PKT,
    ABS_OP_HEXA_PKT,
    ABS_OP_O_RING,
    ABS_OP_B_HOLE,
    ABS_OP_CHAMFER,
    ABS_OP_FILLET,
    ABS_OP_COUNT,
    ABS_OP_FIRST_FEATURE = ABS_OP_RECT_SLOT,
} abs_operation_type;

/* The places of a primitive's arguments, and of a feature's. T, P1 and P2 take three, and Q four.
 */
enum { ABS_ARG_L1, ABS_ARG_L2, ABS_ARG_L3, ABS_ARG_E, ABS_ARG_T, ABS_ARG_Q = 7 };
enum {
    ABS_ARG_P1,
    ABS_ARG_P2 = 3,
    ABS_ARG_WID = 6,
    ABS_ARG_LEN,
    ABS_ARG_RAD,
    ABS_ARG_WID_S1,
    ABS_ARG_DEP
};

typedef struct abs_operation {
    abs_operation_type type;
    double arguments[ABS_ARGUMENT_COUNT]; /* 0 where the type has none */
} abs_operation;

typedef struct abs_sequence {
    bool is_quantised; /* the arguments are levels, from 0 to 256; else lengths and plain numbers */
    uint32_t count;
    abs_operation operations[ABS_MAX_OPERATIONS]; /* the primitives come first */
    abs_similarity placement; /* moves the finished solid, unless its scale is 0 */
} abs_sequence;

/* The published names, such as "rect_slot" and "wid". An argument that the type lacks has NULL. */
ABS_API const char *abs_operation_name(abs_operation_type type);
ABS_API const char *abs_argument_name(abs_operation_type type, unsigned place);

/* The operation with its lengths as the nearest levels, which are not held to their range; and with
 * its levels as lengths. */
ABS_API abs_operation abs_operation_quantised(const abs_operation *operation);
ABS_API abs_operation abs_operation_unquantised(const abs_operation *operation);

ABS_END_DECLS

#endif
