/* Running tasks on several threads. No thread outlives the call, so a process may fork after it. */
#ifndef ABS_PARALLEL_H
#define ABS_PARALLEL_H

#include <abs/base.h>

#define ABS_MAX_THREADS 256

ABS_BEGIN_DECLS

typedef bool abs_task(void *user, size_t index);

/* Runs the tasks 0 to `count` - 1 in any order, on at most `threads` threads including the
 * caller's; 0 stands for one for each processor. Returns false, and starts no more tasks, once one
 * has returned false. */
ABS_API bool abs_parallel(unsigned threads, size_t count, abs_task *task, void *user);

/* Those that this process may use, which under a batch system are fewer than the machine's. */
ABS_API unsigned abs_processor_count(void);

ABS_END_DECLS

#endif
