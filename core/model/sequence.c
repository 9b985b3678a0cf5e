#include <abs/sequence.h>

#include <math.h>

enum {
    L1 = 1 << ABS_ARG_L1,
    L2 = 1 << ABS_ARG_L2,
    L3 = 1 << ABS_ARG_L3,
    E = 1 << ABS_ARG_E,
    T = 7 << ABS_ARG_T,
    PLACED = T | 15 << ABS_ARG_Q,
    POINTS = 63 << ABS_ARG_P1,
    WID = 1 << ABS_ARG_WID,
    LEN = 1 << ABS_ARG_LEN,
    RAD = 1 << ABS_ARG_RAD,
    WID_S1 = 1 << ABS_ARG_WID_S1,
    DEP = 1 << ABS_ARG_DEP,
};

static const struct {
    const char *name;
    unsigned arguments;
} types[ABS_OP_COUNT] = {
    [ABS_OP_BOX] = {"box", L1 | L2 | L3 | PLACED},
    [ABS_OP_PRISM] = {"prism", L1 | L2 | E | PLACED},
    [ABS_OP_CYLINDER] = {"cylinder", L1 | L2 | PLACED},
    [ABS_OP_CONE] = {"cone", L1 | L2 | PLACED},
    [ABS_OP_SPHERE] = {"sphere", L1 | T},
    [ABS_OP_RECT_SLOT] = {"rect_slot", POINTS | WID | LEN},
    [ABS_OP_TRI_SLOT] = {"tri_slot", POINTS | WID | LEN},
    [ABS_OP_CIR_SLOT] = {"cir_slot", POINTS | WID},
    [ABS_OP_RECT_PSG] = {"rect_psg", POINTS | WID | LEN},
    [ABS_OP_TRI_PSG] = {"tri_psg", POINTS | RAD},
    [ABS_OP_HEXA_PSG] = {"hexa_psg", POINTS | RAD},
    [ABS_OP_HOLE] = {"hole", POINTS | RAD},
    [ABS_OP_RECT_STEP] = {"rect_step", POINTS | DEP},
    [ABS_OP_TSIDE_STEP] = {"tside_step", POINTS | WID_S1 | DEP},
    [ABS_OP_SLANT_STEP] = {"slant_step", POINTS | DEP},
    [ABS_OP_RECT_B_STEP] = {"rect_b_step", POINTS | DEP},
    [ABS_OP_TRI_STEP] = {"tri_step", POINTS | DEP},
    [ABS_OP_CIR_STEP] = {"cir_step", POINTS | DEP},
    [ABS_OP_RECT_B_SLOT] = {"rect_b_slot", POINTS | WID | LEN},
    [ABS_OP_CIR_B_SLOT] = {"cir_b_slot", POINTS | WID},
    [ABS_OP_U_B_SLOT] = {"u_b_slot", POINTS | WID | LEN},
    [ABS_OP_RECT_PKT] = {"rect_pkt", POINTS | WID | LEN},
    [ABS_OP_KEY_PKT] = {"key_pkt", POINTS | WID | LEN},
    [ABS_OP_TRI_PKT] = {"tri_pkt", POINTS | RAD},
    [ABS_OP_HEXA_PKT] = {"hexa_pkt", POINTS | RAD},
    [ABS_OP_O_RING] = {"o_ring", POINTS | RAD},
    [ABS_OP_B_HOLE] = {"b_hole", POINTS | RAD},
    [ABS_OP_CHAMFER] = {"chamfer", POINTS | RAD},
    [ABS_OP_FILLET] = {"fillet", POINTS | RAD},
};

const char *abs_operation_name(abs_operation_type type)
{
    return (unsigned)type < ABS_OP_COUNT ? types[type].name : NULL;
}

const char *abs_argument_name(abs_operation_type type, unsigned place)
{
    static const char *const names[2][ABS_ARGUMENT_COUNT] = {
        {"L1", "L2", "L3", "E", "T_x", "T_y", "T_z", "Q_0", "Q_1", "Q_2", "Q_3"},
        {"x1", "y1", "z1", "x2", "y2", "z2", "wid", "len", "rad", "wid_s1", "dep"},
    };
    if ((unsigned)type >= ABS_OP_COUNT || place >= ABS_ARGUMENT_COUNT ||
        !(types[type].arguments >> place & 1))
        return NULL;
    return names[type >= ABS_OP_FIRST_FEATURE][place];
}

/* value = step * (level - zero) */
typedef struct {
    double step, zero;
} scale;

static scale scale_of(abs_operation_type type, unsigned place)
{
    const scale length = {ABS_LEVEL_SIZE, 0}, coordinate = {ABS_LEVEL_SIZE, 128};
    const scale radius = {ABS_LEVEL_SIZE / 2, 0};
    if (type >= ABS_OP_FIRST_FEATURE)
        return place < ABS_ARG_WID ? coordinate : place == ABS_ARG_RAD ? radius : length;
    if (place >= ABS_ARG_T)
        return place < ABS_ARG_Q ? coordinate : (scale){1.0 / 128, 128};
    if (place == ABS_ARG_E)
        return (scale){1, 0};
    return place == ABS_ARG_L1 && type != ABS_OP_BOX ? radius : length;
}

static abs_operation convert(const abs_operation *operation, bool to_levels)
{
    abs_operation result = {.type = operation->type};
    for (unsigned i = 0; i < ABS_ARGUMENT_COUNT; i++) {
        const scale by = scale_of(operation->type, i);
        const double value = operation->arguments[i];
        if (abs_argument_name(operation->type, i))
            result.arguments[i] =
                to_levels ? round(value / by.step + by.zero) : by.step * (value - by.zero);
    }
    return result;
}

abs_operation abs_operation_quantised(const abs_operation *operation)
{
    return convert(operation, true);
}

abs_operation abs_operation_unquantised(const abs_operation *operation)
{
    return convert(operation, false);
}
