#include "rehearsal.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* No handler of the program is to report the crash, and no core is to be dumped. */
static void prepare_to_die_quietly(unsigned seconds)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL};
    for (unsigned i = 0; i < sizeof faults / sizeof *faults; i++)
        signal(faults[i], SIG_DFL);
    prctl(PR_SET_DUMPABLE, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
}

/* The answer comes by a pipe, as the program may reap its children itself. It is read only once the
 * child has ended, since another thread's child may have inherited the pipe. */
bool goes_well_in_rehearsal(bool (*act)(const void *user), const void *user, unsigned seconds)
{
    int ends[2];
    char answer = 0;
    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0)
        return true;
    const pid_t child = fork();
    if (child == 0) {
        prepare_to_die_quietly(seconds);
        _exit(!(act(user) && write(ends[1], &answer, 1) == 1));
    }
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
    const bool went_well = child < 0 || read(ends[0], &answer, 1) == 1;
    close(ends[0]);
    close(ends[1]);
    return went_well;
}
