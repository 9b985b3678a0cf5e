#include "codec.h"

const char *const section_names[SECTION_COUNT] = {"geometry", "topology", "mesh"};

const table_description tables[TABLE_COUNT] = {
    [TABLE_PCURVES] = {SECTION_GEOMETRY, "2dcurves", "2dcurves_index", AS_F64, 4, 8},
    [TABLE_CURVES] = {SECTION_GEOMETRY, "3dcurves", "3dcurves_index", AS_F64, 5, 8},
    [TABLE_SURFACES] = {SECTION_GEOMETRY, "surfaces", "surfaces_index", AS_F64, 9, 8},
    [TABLE_EDGES] = {SECTION_TOPOLOGY, "edges", "edge_index", AS_I64, 3, 10},
    [TABLE_HALFEDGES] = {SECTION_TOPOLOGY, "halfedges", "halfedge_index", AS_I64, 4, 9},
    [TABLE_LOOPS] = {SECTION_TOPOLOGY, "loops", "loop_index", AS_I64, 1, 9},
    [TABLE_FACES] = {SECTION_TOPOLOGY, "faces", "face_index", AS_F64, 8, 13},
    [TABLE_SHELLS] = {SECTION_TOPOLOGY, "shells", "shell_index", AS_I64, 2, 13},
    [TABLE_SOLIDS] = {SECTION_TOPOLOGY, "solids", "solid_index", AS_I64, 1, 6},
    [TABLE_POINTS] = {SECTION_MESH, "points", "point_index", AS_F32, 2, 7},
    [TABLE_TRIANGLES] = {SECTION_MESH, "triangles", "triangle_index", AS_I32, 2, 7},
};
