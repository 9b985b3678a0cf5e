#include "engine.h"

#include "file.h"

#include <pthread.h>

/* Most builds of HDF5 are not safe for threads. */
static pthread_mutex_t library_mutex = PTHREAD_MUTEX_INITIALIZER;

static void lock_library(void)
{
    pthread_mutex_lock(&library_mutex);
}

static void unlock_library(void)
{
    pthread_mutex_unlock(&library_mutex);
}

/* A child of fork() would else inherit the library in the middle of another thread's call. */
__attribute__((constructor)) static void wait_at_forks(void)
{
    pthread_atfork(lock_library, unlock_library, unlock_library);
}

static void enter(store *s, abs_job *job)
{
    lock_library();
    store_begin(s, job);
}

static abs_status leave(store *s)
{
    const abs_status status = store_end(s);
    unlock_library();
    return status;
}

static abs_status read_file(abs_job *job, const abs_input *input, abs_model *model)
{
    store s;
    enter(&s, job);
    store_open(&s, input);
    read_model(&s, model);
    return leave(&s);
}

static abs_status write_file(abs_job *job, const abs_model *model, abs_output *output)
{
    const char *path = abs_output_path(job, output);
    if (!path)
        return ABS_FAILED;
    store s;
    enter(&s, job);
    s.compression = abs_job_flag(job, "compress") ? (int)abs_job_integer(job, "level") : 0;
    store_create(&s, path);
    write_model(&s, model);
    return leave(&s);
}

ABS_API const h5_engine abs_engine = {read_file, write_file};
