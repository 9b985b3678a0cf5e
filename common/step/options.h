/* Rows for the tables of options, which mean the same to each reader that has them. */
#ifndef COMMON_STEP_OPTIONS_H
#define COMMON_STEP_OPTIONS_H

#include <abs/stage.h>

/* clang-format off */
#define CAD_READER_OPTIONS(heal)                                                                   \
    {"unit", ABS_OPTION_CHOICE, "mm", .choices = "mm|um|cm|m|in|ft",                               \
     .help = "the unit of the output; other ABS tools assume mm"},                                 \
    {"heal", ABS_OPTION_CHOICE, heal, .choices = "no|yes|sew",                                     \
     .help = "repair the B-rep; sew also joins loose faces to shells and solids"},                 \
    {"parts", ABS_OPTION_CHOICE, "root", .choices = "root|solid",                                  \
     .help = "one part for each root of the file, or for each solid"}

#define STEP_READER_OPTIONS                                                                        \
    CAD_READER_OPTIONS("yes"),                                                                     \
    {"encoding", ABS_OPTION_TEXT, "auto",                                                          \
     .help = "of raw non-ASCII names, such as CP1251; auto is Unicode, else Windows-1252"},        \
    {"external", ABS_OPTION_FLAG, "yes",                                                           \
     .help = "read the files beside or below the input that an assembly refers to"},               \
    {"hidden", ABS_OPTION_CHOICE, "keep", .choices = "keep|drop",                                  \
     .help = "keep the bodies that the file hides, with the attribute hidden, or leave them out"}
/* clang-format on */

#define STEP_EXTENSIONS "step|stp|p21|ste|stpz|stepz"

#endif
