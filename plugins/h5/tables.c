#include "codec.h"

const char *const section_names[SECTION_COUNT] = {"geometry", "topology", "mesh"};

const table_description tables[TABLE_COUNT] = {
    [TABLE_PCURVES] = {"2dcurves", "2dcurves_index", SECTION_GEOMETRY, AS_F64, 4, 8},
    [TABLE_CURVES] = {"3dcurves", "3dcurves_index", SECTION_GEOMETRY, AS_F64, 5, 8},
    [TABLE_SURFACES] = {"surfaces", "surfaces_index", SECTION_GEOMETRY, AS_F64, 9, 8},
    [TABLE_EDGES] = {"edges", "edge_index", SECTION_TOPOLOGY, AS_I64, 3, 10},
    [TABLE_HALFEDGES] = {"halfedges", "halfedge_index", SECTION_TOPOLOGY, AS_I64, 4, 9},
    [TABLE_LOOPS] = {"loops", "loop_index", SECTION_TOPOLOGY, AS_I64, 1, 9},
    [TABLE_FACES] = {"faces", "face_index", SECTION_TOPOLOGY, AS_F64, 8, 13},
    [TABLE_SHELLS] = {"shells", "shell_index", SECTION_TOPOLOGY, AS_I64, 2, 13},
    [TABLE_SOLIDS] = {"solids", "solid_index", SECTION_TOPOLOGY, AS_I64, 1, 6},
    [TABLE_POINTS] = {"points", "point_index", SECTION_MESH, AS_F32, 2, 7},
    [TABLE_TRIANGLES] = {"triangles", "triangle_index", SECTION_MESH, AS_I32, 2, 7},
};
