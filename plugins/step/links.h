/* References followed backwards: from an entity to those that say something about it. */
#ifndef STEP_LINKS_H
#define STEP_LINKS_H

#include "step/record.h"

/* Each names what a link leads to. The comments tell what it leads from. */
typedef enum {
    STEP_LINK_COMPONENT,      /* a product definition, to its occurrences of others */
    STEP_LINK_USAGE,          /* a product definition, to the occurrences of it */
    STEP_LINK_REPRESENTATION, /* a product definition */
    STEP_LINK_ASPECT,         /* a product definition */
    STEP_LINK_ASPECT_SHAPE,   /* an aspect, to representations */
    STEP_LINK_TOLERANCE,      /* an aspect */
    STEP_LINK_OWNER,          /* a representation, to product definitions */
    STEP_LINK_CONTEXT,     /* a representation, whose list of items is too long to decode often */
    STEP_LINK_RELATED,     /* a representation, to those that share its coordinates */
    STEP_LINK_NESTED,      /* a representation, to relationships that place another in it */
    STEP_LINK_HOLDER,      /* an axis placement, to representations */
    STEP_LINK_PLACED,      /* an axis placement, to representations that are placed at it */
    STEP_LINK_PLACEMENT,   /* an occurrence, to relationships */
    STEP_LINK_MAPPED_ITEM, /* an occurrence */
    STEP_LINK_OCCURRENCE,  /* whatever stands for one, such as its relationship */
    STEP_LINK_DOCUMENT,    /* a product definition */
    STEP_LINK_IDENTIFICATION, /* a document */
    STEP_LINK_MANAGED,        /* a document, to the product that stands for it */
    STEP_LINK_MANAGES,        /* the reverse */
    STEP_LINK_DEFINITION,     /* a product's version, to its definitions with documents */
    STEP_LINK_OVERRIDE,       /* an occurrence or a mapped item, to indices of overrides */
} step_link_kind;

typedef struct {
    uint32_t kind, from;
    uint32_t rank; /* the order among the links of one kind from one entity */
    uint32_t to;
} step_link;

typedef ABS_ARRAY(step_link) step_links;

typedef struct {
    const step_link *items;
    uint32_t count;
} step_link_span;

/* A link from or to ABS_NONE is left out. Sort the links before the first look-up. */
void step_add_link(step_decoder *decoder, step_links *links, step_link link);
void step_sort_links(step_links *links);

step_link_span step_links_from(const step_links *links, step_link_kind kind, uint32_t from);

/* Where the first such link leads, or ABS_NONE. */
uint32_t step_first_link(const step_links *links, step_link_kind kind, uint32_t from);

/* For the kinds whose rank is their end. */
bool step_is_linked(const step_links *links, step_link_kind kind, uint32_t from, uint32_t to);

#endif
