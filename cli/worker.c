/* Converts the inputs in a child process. A damaged file can crash the kernel or the HDF5 library;
 * then the parent names the file, removes what was half written, and goes on with the next. */
#include "cli.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/prctl.h>
#endif

/* In memory that parent and child share. */
typedef struct {
    int next_input;
    int exit_status;
    char temporaries[4096][PATH_MAX]; /* pages that are never touched cost nothing */
    size_t used;
} progress;

static const int stop_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};

static void note_temporary(void *user, const char *path, bool exists)
{
    progress *state = user;
    size_t slot = 0;
    while (slot < state->used && strcmp(state->temporaries[slot], exists ? "" : path) != 0)
        slot++;
    state->used += exists && slot == state->used && slot < ABS_COUNT_OF(state->temporaries);
    if (slot < state->used)
        snprintf(state->temporaries[slot], PATH_MAX, "%s", exists ? path : "");
}

static void remove_temporaries(progress *state)
{
    for (; state->used > 0; state->used--)
        if (state->temporaries[state->used - 1][0])
            unlink(state->temporaries[state->used - 1]);
}

static void work(const command *run, progress *state)
{
    signal(SIGXFSZ, SIG_IGN); /* so that a size limit is a failed write */
    abs_context_watch_temporaries(run->context, note_temporary, state);
    for (; state->next_input < run->input_count; state->next_input++) {
        const abs_status status = abs_pipeline_run(run->pipeline, run->inputs[state->next_input]);
        if (status != ABS_OK) {
            complain("%s", abs_context_error(run->context));
            state->exit_status = status == ABS_MISUSED ? EXIT_USAGE : EXIT_FAILURE;
        }
        if (status == ABS_MISUSED)
            state->next_input = run->input_count - 1;
    }
}

/* The signals that the parent waits for: the child's end, and requests to stop unless they are
 * being ignored, as under nohup. */
static sigset_t awaited_signals(void)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGCHLD);
    for (size_t i = 0; i < ABS_COUNT_OF(stop_signals); i++) {
        struct sigaction action;
        if (sigaction(stop_signals[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&set, stop_signals[i]);
    }
    return set;
}

/* Returns the signal that asks the whole program to stop, or 0. */
static int await_child(pid_t child, const sigset_t *awaited, int *status)
{
    int stop = 0;
    while (waitpid(child, status, WNOHANG) == 0) {
        int received = 0;
        if (sigwait(awaited, &received) == 0 && received != SIGCHLD) {
            stop = received;
            kill(child, SIGKILL);
        }
    }
    const int fatal = WIFSIGNALED(*status) ? WTERMSIG(*status) : 0;
    return !stop && fatal && (fatal == SIGPIPE || sigismember(awaited, fatal)) ? fatal : stop;
}

static void report_crash(const command *run, progress *state, int status)
{
    const char *input = run->inputs[state->next_input++];
    if (!WIFSIGNALED(status))
        complain("%s: the conversion ended early with status %d", input, WEXITSTATUS(status));
    else if (WTERMSIG(status) == SIGKILL)
        complain("%s: the conversion was killed, perhaps for lack of memory", input);
    else
        complain("%s: the conversion crashed (%s); the file is probably damaged", input,
                 strsignal(WTERMSIG(status)));
}

/* Runs one child until it ends. */
static void supervise(const command *run, progress *state)
{
    const sigset_t awaited = awaited_signals();
    sigset_t usual;
    sigprocmask(SIG_BLOCK, &awaited, &usual);
    const pid_t child = fork();
    if (child <= 0) {
        sigprocmask(SIG_SETMASK, &usual, NULL);
#ifdef __linux__
        if (child == 0)
            prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
        work(run, state); /* without a child, unprotected */
        if (child == 0)
            exit(EXIT_SUCCESS);
        return;
    }
    int status = 0;
    const int stop = await_child(child, &awaited, &status);
    remove_temporaries(state);
    sigprocmask(SIG_SETMASK, &usual, NULL);
    if (stop)
        raise(stop);
    if (state->next_input < run->input_count)
        report_crash(run, state, status);
    else if (status == 0)
        return;
    state->exit_status = EXIT_FAILURE;
}

int convert_inputs(const command *run)
{
    progress *state =
        mmap(NULL, sizeof *state, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (state == MAP_FAILED) {
        complain("cannot start: %s", strerror(errno));
        return EXIT_FAILURE;
    }
    signal(SIGCHLD, SIG_DFL);      /* if the caller ignores it, there is no child to wait for */
    abs_stage_at(run->context, 0); /* so that plugins are found once, not by each child */
    while (state->next_input < run->input_count)
        supervise(run, state);
    const int exit_status = state->exit_status;
    munmap(state, sizeof *state);
    return exit_status;
}
