#include "child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/prctl.h>
#endif

/* For the destructors of libraries, and for a leak checker. */
enum { SECONDS_TO_EXIT = 60 };

static const int stop_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE};
static volatile sig_atomic_t noted_signal;

void request_stop(int signal_number)
{
    noted_signal = signal_number;
}

int stop_request(void)
{
    return noted_signal;
}

static bool is_ignored(int signal_number)
{
    struct sigaction action;
    return sigaction(signal_number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

void catch_stop_signals(void)
{
    const struct sigaction noting = {.sa_handler = request_stop};
    for (size_t i = 0; i < ABS_COUNT_OF(stop_signals); i++)
        if (!is_ignored(stop_signals[i])) /* as under nohup */
            sigaction(stop_signals[i], &noting, NULL);
    signal(SIGCHLD, SIG_DFL); /* if the caller ignores it, there is no child to wait for */
    signal(SIGXFSZ, SIG_IGN); /* so that a size limit is a failed write */
}

void obey_stop_request(void)
{
    if (!noted_signal)
        return;
    signal(noted_signal, SIG_DFL);
    raise(noted_signal);
}

/* When memory runs out, the kernel is to kill a child rather than the parent. */
static void volunteer_for_the_oom_killer(void)
{
    int file = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    write_fully(file, "1000", 4);
    close_file(&file);
}

void end_with_parent(int by_signal)
{
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, by_signal);
#else
    (void)by_signal;
#endif
}

static _Noreturn void be_child(pid_t parent, child_function *work, void *user, int socket)
{
    end_with_parent(SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
    for (size_t i = 0; i < ABS_COUNT_OF(stop_signals); i++)
        signal(stop_signals[i],
               stop_signals[i] == SIGPIPE && !is_ignored(SIGPIPE) ? SIG_DFL : SIG_IGN);
    volunteer_for_the_oom_killer();
    work(user, socket);
    alarm(SECONDS_TO_EXIT);
    exit(EXIT_SUCCESS);
}

bool child_start(child *c, child_function *work, void *user)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    fflush(stdout);
    const pid_t parent = getpid(), id = fork();
    const int cause = errno;
    close(ends[id != 0]);
    if (id == 0)
        be_child(parent, work, user, ends[1]);
    if (id < 0)
        close(ends[0]);
    else
        *c = (child){id, ends[0]};
    errno = cause;
    return id > 0;
}

static int await(child *c)
{
    int status = 0;
    while (waitpid(c->id, &status, 0) < 0 && errno == EINTR)
        continue;
    c->id = 0;
    return status;
}

int child_kill(child *c)
{
    kill(c->id, SIGKILL);
    return await(c);
}

int child_dismiss(child *c)
{
    shutdown(c->socket, SHUT_WR);
    return await(c);
}

bool child_has_ended(const child *c)
{
    siginfo_t ended = {0};
    return waitid(P_PID, (id_t)c->id, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid;
}

typedef union {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(sizeof(int))];
} enclosure;

bool send_message(int socket, const void *data, size_t size, int file)
{
    enclosure enclosed = {.bytes = {0}};
    struct msghdr message = {.msg_iov = &(struct iovec){(void *)data, size}, .msg_iovlen = 1};
    if (file != NO_FILE) {
        enclosed.header.cmsg_len = CMSG_LEN(sizeof file);
        enclosed.header.cmsg_level = SOL_SOCKET;
        enclosed.header.cmsg_type = SCM_RIGHTS;
        memcpy(CMSG_DATA(&enclosed.header), &file, sizeof file);
        message.msg_control = &enclosed;
        message.msg_controllen = sizeof enclosed;
    }
    ssize_t sent = 0;
    while ((sent = sendmsg(socket, &message, MSG_NOSIGNAL)) < 0 && errno == EINTR)
        continue;
    return sent >= 0;
}

ssize_t receive_message(int socket, void *data, size_t capacity, int *file, bool waiting)
{
    enclosure enclosed = {.bytes = {0}};
    struct msghdr message = {.msg_iov = &(struct iovec){data, capacity},
                             .msg_iovlen = 1,
                             .msg_control = &enclosed,
                             .msg_controllen = file ? sizeof enclosed : 0};
    const int flags = MSG_CMSG_CLOEXEC | (waiting ? 0 : MSG_DONTWAIT);
    ssize_t size = 0;
    /* A peer that ended with messages unread is reported once, before those that it sent. */
    while ((size = recvmsg(socket, &message, flags)) < 0 && (errno == EINTR || errno == ECONNRESET))
        continue;
    if (file)
        *file = NO_FILE;
    if (file && size > 0 && CMSG_FIRSTHDR(&message))
        memcpy(file, CMSG_DATA(&enclosed.header), sizeof *file);
    return size < 0 && errno != EAGAIN ? 0 : size;
}

int anonymous_file(void)
{
#ifdef MFD_CLOEXEC
    const int in_memory = memfd_create("absconv", MFD_CLOEXEC);
    if (in_memory >= 0)
        return in_memory;
#endif
    FILE *stream = tmpfile();
    const int file = stream ? fcntl(fileno(stream), F_DUPFD_CLOEXEC, 0) : NO_FILE;
    if (stream)
        fclose(stream);
    return file;
}

void close_file(int *file)
{
    if (*file != NO_FILE)
        close(*file);
    *file = NO_FILE;
}

void *shared_new(size_t size)
{
    const int flags = MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE;
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

void shared_free(void *memory, size_t size)
{
    if (memory)
        munmap(memory, size);
}
