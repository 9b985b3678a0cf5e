#include <abs/parallel.h>

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

typedef struct {
    abs_task *task;
    void *user;
    size_t count;
    atomic_size_t next;
    atomic_bool failed;
} task_queue;

static void *work(void *shared)
{
    task_queue *queue = shared;
    for (size_t index = 0; !queue->failed && (index = queue->next++) < queue->count;)
        if (!queue->task(queue->user, index))
            queue->failed = true;
    return NULL;
}

unsigned abs_processor_count(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

bool abs_parallel(unsigned threads, size_t count, abs_task *task, void *user)
{
    task_queue queue = {.task = task, .user = user, .count = count};
    pthread_t helpers[ABS_MAX_THREADS - 1];
    const size_t wanted = threads || count < 2 ? threads : abs_processor_count();
    size_t started = 0;
    /* If a thread cannot start, the others do its share. */
    while (started + 1 < wanted && started + 1 < count && started < ABS_COUNT_OF(helpers) &&
           pthread_create(&helpers[started], NULL, work, &queue) == 0)
        started++;
    work(&queue);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    return !queue.failed;
}
