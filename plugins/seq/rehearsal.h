/* Trying something in a child process first, to learn whether it crashes or hangs. */
#ifndef SEQ_REHEARSAL_H
#define SEQ_REHEARSAL_H

#include <abs/base.h>

ABS_BEGIN_DECLS

/* Whether `act` returns true there within so many seconds of processor time. Also true if no
 * process can be started. */
bool goes_well_in_rehearsal(bool (*act)(const void *user), const void *user, unsigned seconds);

ABS_END_DECLS

#endif
