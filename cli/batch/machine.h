/* What this process may use of the machine, and what its children do use. */
#ifndef CLI_MACHINE_H
#define CLI_MACHINE_H

#include <sys/types.h>

/* Seconds from some moment on. */
double now(void);

/* Both heed the control groups of containers and batch systems. */
unsigned usable_processors(void);
double usable_memory(void);

/* The resident bytes that no file backs. It is 0 where there is no /proc. */
double memory_of(pid_t process);

/* Calls `take` for each process of the machine, as not every kernel lists a process's children. */
typedef void process_function(void *user, pid_t process, pid_t parent);
void for_each_process(process_function *take, void *user);

#endif
