/* What the plugin asks of its engine, which links OpenCASCADE. */
#ifndef SEQ_KERNEL_H
#define SEQ_KERNEL_H

#include "piece.h"

#include <abs/array.h>

/* A solid that knows the operation of each face. It never changes. */
typedef struct workpiece workpiece;

/* One at which two faces meet at an angle. */
typedef struct {
    vec start, middle, end;
    bool is_straight;

    /* The length of the shortest edge that leaves it; or 0 unless three edges meet at each of its
     * ends, as the kernel seldom blends others. */
    double room;
} sharp_edge;

typedef ABS_ARRAY(sharp_edge) sharp_edges;

typedef struct {
    uint32_t solids, shells;
    bool is_manifold;
    double shortest_edge, narrowest_face; /* the latter as twice its area over its perimeter */
    uint64_t operations;                  /* a bit for each one that has a face */
    ABS_ARRAY(int64_t) face_operations;
} workpiece_facts;

/* The caller frees each result and list. NULL or false if the kernel fails. */
typedef struct {
    workpiece *(*unite)(const piece *pieces, uint32_t count);
    workpiece *(*cut)(const workpiece *from, const piece *pieces, uint32_t count);

    /* `edge` counts through list_edges(). */
    workpiece *(*blend)(const workpiece *from, uint32_t edge, double size, bool is_round,
                        uint32_t operation);
    void (*free)(workpiece *w);

    bool (*list_edges)(const workpiece *w, sharp_edges *edges);
    bool (*describe)(const workpiece *w, workpiece_facts *facts);
    bool (*is_valid)(const workpiece *w);

    /* As binary BREP, with the faces in the order of the facts. */
    bool (*save)(const workpiece *w, const char *path);
} seq_kernel;

#endif
