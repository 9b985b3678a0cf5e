/* Stages for the tests of batches. An input is "toy", or "toy DEED STAGE", such as "toy hang
 * writer". Each further "+" adds a part. */
#include "../tetrahedron.h"

#include <abs/plugin.h>

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MEBIBYTE = 1 << 20 };

/* As an earlier input may damage a heap. */
static bool is_poisoned;

static void take_memory(int mebibytes)
{
    for (int i = 0; i < mebibytes; i++) {
        void *block = mmap(NULL, MEBIBYTE, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (block != MAP_FAILED)
            memset(block, 1, MEBIBYTE);
    }
}

static _Noreturn void hang(void)
{
    for (;;)
        pause();
}

static _Noreturn void crash(int signal_number)
{
    signal(signal_number, SIG_DFL); /* the sanitizers would catch it */
    raise(signal_number);
    abort();
}

static void eat_in_a_child(void)
{
    const pid_t parent = getpid();
    if (fork() != 0)
        hang();
    take_memory(400);
    while (getppid() == parent)
        usleep(10000);
    _exit(0);
}

static bool asks(const char *text, const char *deed, const char *stage)
{
    char words[64];
    snprintf(words, sizeof words, " %s %s", deed, stage);
    return strstr(text, words) != NULL;
}

static abs_status misbehave(abs_job *job, const char *text, const char *stage)
{
    if (asks(text, "scratch", stage) && !abs_job_scratch_file(job))
        return ABS_FAILED;
    if (is_poisoned || asks(text, "crash", stage))
        crash(SIGSEGV);
    if (asks(text, "abort", stage)) {
        fputs("a library's\nlast words\n", stderr);
        crash(SIGABRT);
    }
    if (asks(text, "exit", stage))
        _exit(0);
    if (asks(text, "eat", stage) || asks(text, "leak", stage))
        take_memory(400);
    if (asks(text, "fork", stage))
        eat_in_a_child();
    if (asks(text, "hang", stage) || asks(text, "eat", stage))
        hang();
    if (asks(text, "nap", stage) || asks(text, "sleep", stage))
        usleep(asks(text, "nap", stage) ? 4000 : 500000);
    if (asks(text, "warn", stage))
        abs_job_warn(job, "odd faces: %zu", strlen(text));
    if (asks(text, "fill", stage))
        return abs_job_fail(job, "%s", strerror(ENOSPC));
    if (asks(text, "fail", stage))
        return abs_job_fail(job, "line %zu is wrong", strlen(text));
    return ABS_OK;
}

static int probe(const abs_input *input)
{
    char head[4];
    abs_input_head(input, head, sizeof head);
    return strcmp(head, "toy") == 0 ? ABS_PROBE_YES : ABS_PROBE_NO;
}

static abs_status read_toy(abs_job *job, const abs_input *input, abs_model *model)
{
    char text[256];
    abs_input_head(input, text, sizeof text);
    for (const char *more = text; more; more = strchr(more + 1, '+')) {
        abs_part *part = abs_model_add_part(model, text);
        abs_body *body = part ? abs_part_add_body(part, NULL) : NULL;
        if (!body || !build_tetrahedron(body) || !abs_part_add_instance(part, 0, NULL))
            return abs_job_out_of_memory(job);
        if (strstr(text, "holed"))
            body->mesh.patches.items[3].triangles.count = 0;
    }
    return misbehave(job, text, "reader");
}

static abs_status filter_toy(abs_job *job, abs_model *model)
{
    abs_job_note(job, "process %ld has threads: %u", (long)getpid(), abs_job_threads(job));
    return misbehave(job, model->parts.items[0]->name, "filter");
}

/* Half of the file is on the disk while it misbehaves. */
static abs_status write_text(abs_job *job, const abs_model *model, abs_output *output)
{
    const char *text = model->parts.items[0]->name;
    FILE *file = abs_output_stream(job, output);
    if (!file)
        return ABS_FAILED;
    fprintf(file, "%s, ", text);
    fflush(file);
    const abs_status status = misbehave(job, text, "writer");
    fprintf(file, "part %u\n", (unsigned)abs_job_parts(job).first);
    is_poisoned = strstr(text, "poison") != NULL;
    return status;
}

static int probe_nothing(const abs_input *input)
{
    (void)input;
    return ABS_PROBE_NO;
}

static abs_status unpack_nothing(abs_job *job, const abs_input *input, abs_input *content)
{
    (void)input;
    (void)content;
    return abs_job_fail(job, "is only walked");
}

/* An archive whose path tells what walking it does. */
static abs_status walk_crate(abs_job *job, const char *path, const abs_visitor *visitor)
{
    (void)visitor;
    return misbehave(job, path, "unpacker");
}

static const abs_option options[] = {ABS_SPLIT_OPTION, {0}};
static const abs_option reader_options[] = {
    {"size", ABS_OPTION_INTEGER, "1", 1, 9, .help = "the rival lacks this"}, {0}};

#define STAGE(...) (&(const abs_stage){.size = sizeof(abs_stage), .summary = "", __VA_ARGS__})
#define WRITER(extension)                                                                          \
    STAGE(.kind = ABS_WRITER, .name = (extension), .extensions = (extension), .options = options,  \
          .flags = ABS_STAGE_SPLITS, .write = write_text)

ABS_PLUGIN("toy",
           STAGE(.kind = ABS_READER, .name = "toy", .extensions = "toy", .probe = probe,
                 .options = reader_options, .read = read_toy),
           STAGE(.kind = ABS_FILTER, .name = "toy", .filter = filter_toy), WRITER("one"),
           WRITER("two"),
           STAGE(.kind = ABS_UNPACKER, .name = "crate", .extensions = "crate",
                 .probe = probe_nothing, .unpack = unpack_nothing, .walk = walk_crate));
