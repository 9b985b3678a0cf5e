/* The parent process. It opens no input: it takes tickets from the feeder, hands them to workers,
 * and accounts for each. So whatever an input does to a process, the run goes on. */
#include "claims.h"
#include "feeder.h"
#include "ledger.h"
#include "machine.h"
#include "printer.h"
#include "progress.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum { TICK_MILLISECONDS = 20 };

/* A longer gap between two ticks means that the run was suspended, which is not the input's fault.
 */
static const double longest_tick = 0.1, least_feeder_timeout = 1;

static const double default_timeout = 600, least_default_memory = 4 * 0x1p30, usable_share = 0.8;

typedef struct {
    const command *run;
    plan plan;
    ledger ledger;
    pool pool;
    printer printer;
    progress progress;
    claims claims;
    double timeout, max_memory; /* in a batch */

    feeding feeding;
    child feeder;
    unsigned pulse;
    double silence; /* seconds of waiting for a feeder that does not get on */
    uint64_t position;

    bool is_batch, has_members, is_broken, has_next;
    assignment next;
} batch;

/* --- Outcomes --- */

static void account(batch *b, const ticket *t, outcome *result)
{
    const abs_item item = ticket_item(t);
    char *stem =
        result->status == INPUT_FAILED ? abs_pipeline_output_stem(b->run->pipeline, &item) : NULL;
    if (stem)
        abs_text_flatten(stem); /* as it is in the cause */
    b->is_broken |= !ledger_add(&b->ledger, result, stem);
    free(stem);
}

static void finish(void *user, const assignment *task, outcome *result, byte_array *printed)
{
    batch *b = user;
    account(b, &task->ticket, result);
    b->progress.done += task->weight;
    b->progress.worked += task->ticket.follows_skip ? 0 : task->weight;
    b->is_broken |= !printer_hold(&b->printer, task->sequence, printed);
}

static void pass_over(batch *b)
{
    b->progress.done += b->next.weight;
    close_file(&b->next.content);
}

/* For an input that no worker gets. */
static void settle(batch *b, input_status status, const char *cause)
{
    const ticket *t = &b->next.ticket;
    const abs_item item = ticket_item(t);
    if (status == INPUT_SKIPPED)
        abs_pipeline_tidy(b->run->pipeline, &item);
    account(b, t, &(outcome){.input = item.title, .status = status, .cause = cause});
    pass_over(b);
}

/* --- Tickets --- */

/* Returns whether the input may have the name of its outputs. If not, it is settled. */
static bool claim_outputs(batch *b)
{
    const ticket *t = &b->next.ticket;
    clash found;
    const verdict said = claims_add(&b->claims, t, &found);
    if (said == CLAIM_FAILED)
        b->is_broken = true;
    if (said == CLAIM_REFUSED)
        settle(b, INPUT_FAILED, found.cause);
    if (said == CLAIM_REPEATED)
        pass_over(b);
    if (said == CLAIM_RESTORED) {
        b->ledger.tally.statuses[INPUT_SKIPPED]--;
        account(b, t,
                &(outcome){.input = found.rival, .status = INPUT_FAILED, .cause = found.cause});
    }
    return said == CLAIM_GRANTED || said == CLAIM_RESTORED;
}

static double limit_for(const ticket *t, double given, double in_batch)
{
    return given != DEFAULT_LIMIT ? given : t->is_alone ? 0 : in_batch;
}

static void take_ticket(batch *b)
{
    assignment *task = &b->next;
    ticket *t = &task->ticket;
    if (t->has_content)
        send_message(b->feeder.socket, "", 1, NO_FILE);
    b->is_batch |= !t->is_alone;
    b->has_members |= ticket_text(t, TICKET_MEMBER) != NULL;
    task->weight = t->position > b->position ? t->position - b->position : 0;
    b->position += task->weight;
    if (!claim_outputs(b))
        return;
    if (!t->is_open) {
        settle(b, t->status, ticket_text(t, TICKET_CAUSE));
        return;
    }
    if (b->run->jobs && b->run->threads)
        t->threads = b->run->threads;
    task->sequence++;
    task->timeout = limit_for(t, b->run->timeout, b->timeout);
    task->max_memory = limit_for(t, b->run->max_memory, b->max_memory);
    b->has_next = true;
}

static void assign_next(batch *b)
{
    if (!b->has_next || printer_is_full(&b->printer))
        return;
    b->has_next = !pool_assign(&b->pool, &b->next);
    if (b->has_next && b->pool.busy == 0)
        b->is_broken = !complain("cannot start a worker: %s", strerror(errno));
}

static void take_lone_ticket(batch *b)
{
    b->next.content = NO_FILE;
    write_lone_ticket(&b->feeding, &b->next.ticket);
    take_ticket(b);
    assign_next(b);
}

/* --- The feeder --- */

static void start_feeder(batch *b)
{
    b->silence = 0;
    if (b->feeding.state->entry < b->plan.entries.count &&
        !child_start(&b->feeder, feed, &b->feeding))
        b->is_broken = !complain("cannot start: %s", strerror(errno));
}

/* If it has not reached the end, the file that it was at has failed, and a new one goes on. */
static void end_feeder(batch *b, failure_kind failure)
{
    feeder_state *state = b->feeding.state;
    child_kill(&b->feeder);
    close_file(&b->feeder.socket);
    if (state->entry >= b->plan.entries.count)
        return;
    outcome result = {.input = plan_text(&b->plan, b->plan.entries.items[state->entry++].path),
                      .status = INPUT_FAILED,
                      .failure = failure,
                      .cause = failure == FAILURE_TIMEOUT
                                   ? "looking into it got no further within --timeout"
                                   : "looking into it crashed; it is probably damaged"};
    b->is_broken |= !ledger_add(&b->ledger, &result, NULL);
    start_feeder(b);
}

static void hear_feeder(batch *b)
{
    const ssize_t size = receive_message(b->feeder.socket, &b->next.ticket, sizeof b->next.ticket,
                                         &b->next.content, false);
    b->silence = 0;
    if (size == 0)
        end_feeder(b, FAILURE_CRASH);
    else if (size > 0)
        take_ticket(b);
}

static void await_feeder(batch *b, double seconds)
{
    const double timeout = b->run->timeout != DEFAULT_LIMIT ? b->run->timeout : b->timeout;
    const unsigned pulse = b->feeding.state->pulse;
    b->silence = pulse == b->pulse ? b->silence + seconds : 0;
    b->pulse = pulse;
    if (timeout > 0 && b->silence > fmax(timeout, least_feeder_timeout))
        end_feeder(b, FAILURE_TIMEOUT);
}

/* --- The run --- */

static void step(batch *b, struct pollfd *sockets)
{
    const unsigned workers = b->pool.size;
    const bool wants_ticket = b->feeder.id && !b->has_next;
    for (unsigned i = 0; i < workers; i++)
        sockets[i] = (struct pollfd){pool_socket(&b->pool, i), POLLIN, 0};
    sockets[workers] = (struct pollfd){wants_ticket ? b->feeder.socket : NO_FILE, POLLIN, 0};
    const double before = now();
    poll(sockets, workers + 1, TICK_MILLISECONDS);
    for (unsigned i = 0; i < workers; i++)
        if (sockets[i].revents)
            pool_listen(&b->pool, i);
    if (sockets[workers].revents)
        hear_feeder(b);
    else if (wants_ticket)
        await_feeder(b, fmin(now() - before, longest_tick));
    b->is_broken |= !printer_release(&b->printer, pool_oldest(&b->pool));
    pool_tick(&b->pool, fmin(now() - before, longest_tick));
    assign_next(b);
    if (b->is_batch && !b->run->quiet && !b->run->follows_plan)
        progress_show(&b->progress);
}

static bool has_work(const batch *b)
{
    return b->feeder.id || b->has_next || b->pool.busy;
}

/* Returns whether every input has had its turn. */
static bool run_all(batch *b)
{
    struct pollfd sockets[MAX_JOBS + 1];
    if (is_lone_model(&b->plan))
        take_lone_ticket(b);
    else
        start_feeder(b);
    while (has_work(b) && !b->is_broken && !stop_request())
        step(b, sockets);
    const bool complete = !has_work(b) && !b->is_broken && !stop_request();
    if (b->feeder.id) {
        child_kill(&b->feeder);
        close_file(&b->feeder.socket);
    }
    if (b->has_next)
        close_file(&b->next.content);
    b->is_broken |= !pool_close(&b->pool);
    b->is_broken |= !printer_release(&b->printer, UINT64_MAX);
    show_status(NULL);
    return complete;
}

/* Each worker takes three descriptors. */
static void allow_more_files(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0 && files.rlim_cur < 4 * MAX_JOBS) {
        files.rlim_cur = files.rlim_max < 4 * MAX_JOBS ? files.rlim_max : 4 * MAX_JOBS;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

static bool set_up(batch *b)
{
    const command *run = b->run;
    const unsigned usable = (unsigned)fmin(usable_processors(), ABS_MAX_THREADS);
    const unsigned jobs = run->jobs ? run->jobs : run->threads ? run->threads : usable;
    const double memory = usable_share * usable_memory();
    b->timeout = default_timeout;
    b->max_memory = fmin(fmax(memory / jobs, least_default_memory), memory);
    b->pool = (pool){run, jobs, finish, b, .seats = NULL};
    b->feeding =
        (feeding){run, &b->plan, &b->ledger.report.history,
                  run->jobs && jobs > usable ? usable : jobs, shared_new(sizeof(feeder_state))};
    b->claims = (claims){run, &b->plan, &b->ledger.report.history, .owners = {0}};
    b->progress = progress_begin(&b->plan, &b->ledger.tally);
    allow_more_files();
    catch_stop_signals();
    return (b->feeding.state || out_of_memory()) && pool_open(&b->pool);
}

/* Returns whether there was an input, or need not be. A few files that all convert get no word. */
static bool conclude(batch *b, bool complete)
{
    const tally *counts = &b->ledger.tally;
    const bool has_failures = counts->statuses[INPUT_FAILED] > 0;
    const bool is_empty = complete && tally_inputs(counts) == 0 && b->run->shards == 1;
    const bool is_dataset = b->plan.is_dataset || b->has_members || b->progress.was_shown;
    if (stop_request() == SIGPIPE)
        return true;
    if (is_empty)
        complain("found no model to convert");
    if (stop_request() && is_dataset)
        complain("interrupted; go on with --resume");
    if ((b->is_batch && has_failures) ||
        (is_dataset && !b->run->quiet && !(is_empty && !b->is_batch)))
        ledger_summarize(&b->ledger, now() - b->progress.began);
    return !is_empty;
}

int convert_inputs(const command *run)
{
    batch b = {.run = run};
    abs_stage_at(run->context, 0); /* so that plugins are found once, not by each child */
    if (run->follows_plan) /* or the same piece would run twice once its Dask worker has died */
        end_with_parent(SIGTERM);
    int status = plan_build(&b.plan, run);
    bool complete = false;
    if (status == EXIT_SUCCESS && ledger_open(&b.ledger, run) && set_up(&b)) {
        complete = run_all(&b);
        b.is_broken |= !run->follows_plan &&
                       (!conclude(&b, complete) || b.ledger.tally.statuses[INPUT_FAILED]);
    }
    if (status == EXIT_SUCCESS && (!ledger_close(&b.ledger, complete) || !complete || b.is_broken))
        status = EXIT_FAILURE;
    shared_free(b.feeding.state, sizeof(feeder_state));
    printer_clear(&b.printer);
    table_clear(&b.claims.owners);
    plan_clear(&b.plan);
    obey_stop_request();
    return status;
}
