/* libFuzzer's entry points, and the state of a run. */
#include "fuzz.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Small, so that an input within the limit is also within libFuzzer's limits of time and memory. */
enum { MAX_INPUT_SIZE = 1 << 20 };

int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
ABS_API size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed);

static void (*target)(const uint8_t *data, size_t size);
static size_t (*mutator)(uint8_t *data, size_t size, size_t capacity, unsigned seed);
static abs_context *context;

abs_context *fuzz_context(void)
{
    return context;
}

const char *fuzz_save(const char *name, const void *data, size_t size)
{
    /* Some file systems go to the disk for a file that is overwritten. */
    unlink(name);
    FILE *file = fopen(name, "wbe");
    REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
    return name;
}

char *fuzz_string(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    REQUIRE(text);
    return text;
}

static void check_message(void *user, abs_log_level level, const char *message)
{
    (void)user, (void)level;
    REQUIRE(fuzz_is_line(message));
}

int LLVMFuzzerInitialize(int *count, char ***arguments)
{
    (void)count, (void)arguments;
    const char *name = getenv("FUZZ_TARGET"), *folder = getenv("TMPDIR");
    char symbol[64];
    snprintf(symbol, sizeof symbol, "fuzz_target_%s", name ? name : "");
    *(void **)&target = dlsym(RTLD_DEFAULT, symbol);
    snprintf(symbol, sizeof symbol, "fuzz_mutator_%s", name ? name : "");
    *(void **)&mutator = dlsym(RTLD_DEFAULT, symbol);
    if (!target || !folder || chdir(folder) != 0) {
        fputs("FUZZ_TARGET must name a target, and TMPDIR a folder; use scripts/fuzz\n", stderr);
        exit(2);
    }
    context = abs_context_new();
    REQUIRE(context);
    abs_context_set_log(context, check_message, NULL);
    abs_context_set_threads(context, 1);
    abs_context_set_max_input_size(context, MAX_INPUT_SIZE);
    REQUIRE(abs_stage_at(context, 0));
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    target(data, size);
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed)
{
    return mutator ? mutator(data, size, capacity, seed) : LLVMFuzzerMutate(data, size, capacity);
}
