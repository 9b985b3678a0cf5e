/* Child processes that never outlive the program, and messages to and from them. */
#ifndef CLI_CHILD_H
#define CLI_CHILD_H

#include "files.h"

#include <sys/types.h>

enum { NO_FILE = -1 };

typedef struct {
    pid_t id; /* 0 if there is no such child */
    int socket;
} child;

/* From now on, a request to stop is only noted: the parent alone decides when children end. */
void catch_stop_signals(void);

/* The signal that asked for it, or 0. */
int stop_request(void);
void request_stop(int signal_number);

/* Ends the program by that signal, if there is one. */
void obey_stop_request(void);

/* Runs `work` in a new process. False with errno set. */
typedef void child_function(void *user, int socket);
bool child_start(child *c, child_function *work, void *user);

/* Each waits for the end and returns its status, as from waitpid(). The socket stays open, with
 * what the child has said. The second lets it end by itself, once it has read all. */
int child_kill(child *c);
int child_dismiss(child *c);
bool child_has_ended(const child *c);

/* One message, with a copy of `file` unless that is NO_FILE. */
bool send_message(int socket, const void *data, size_t size, int file);

/* The size of the next message: 0 if none will come, and -1 if none is there without `waiting`.
 * `file` may be NULL. */
ssize_t receive_message(int socket, void *data, size_t capacity, int *file, bool waiting);

/* A file without a name, in memory if possible; or NO_FILE. */
int anonymous_file(void);

/* Accepts NO_FILE, and leaves that. */
void close_file(int *file);

/* Zeroed memory that children share, or NULL. Pages that are never touched cost nothing. */
void *shared_new(size_t size);
void shared_free(void *memory, size_t size);

/* Asks for this signal when the thread ends that started the process. */
void end_with_parent(int by_signal);

#endif
