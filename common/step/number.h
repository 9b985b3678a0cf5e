/* Decimal numbers, correctly rounded in any locale. strtod() alone would take most of the time of
 * reading a file. */
#ifndef COMMON_STEP_NUMBER_H
#define COMMON_STEP_NUMBER_H

/* Reads "-1.5E-3", "2E1", "7" or ".5", in text that has a ";" further on. Returns what follows, or
 * NULL if there is no number. One that is too large is infinite. */
const char *step_read_number(const char *at, double *value);

#endif
