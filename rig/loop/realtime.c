// SCHED_FIFO on one pinned thread, with memory locked and touched beforehand.
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for processor affinity
#include "rig/loop/realtime.h"

#include "common/memory.h"

#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#define STACK_BYTES ((size_t)1 << 20) // our own, so that it is there to be locked

// The last one, since the first usually takes the interrupts.
static int last_allowed_cpu(void)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return 0;
    size_t cpu = CPU_SETSIZE - 1;
    while (cpu > 0 && !CPU_ISSET(cpu, &allowed))
        cpu--;
    return (int)cpu;
}

static void init_attributes(pthread_attr_t *attributes, const struct realtime *realtime)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)realtime->cpu, &one);
    pthread_attr_init(attributes);
    pthread_attr_setaffinity_np(attributes, sizeof one, &one);
    pthread_attr_setstack(attributes, realtime->stack, STACK_BYTES);
    if (!realtime->fifo)
        return;
    const struct sched_param priority = {.sched_priority = REALTIME_PRIORITY};
    pthread_attr_setinheritsched(attributes, PTHREAD_EXPLICIT_SCHED);
    pthread_attr_setschedpolicy(attributes, SCHED_FIFO);
    pthread_attr_setschedparam(attributes, &priority);
}

bool realtime_spawn(struct realtime *realtime, pthread_t *thread, void *(*work)(void *),
                    void *context)
{
    pthread_attr_t attributes;
    init_attributes(&attributes, realtime);
    // Each time, since a fork in between leaves every page to be copied on its next write.
    if (realtime->locked)
        realtime->locked = mlockall(MCL_CURRENT) == 0;
    sigset_t all, before; // the thread inherits the mask, and must take no signal
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    bool started = pthread_create(thread, &attributes, work, context) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

static void *do_nothing(void *context)
{
    return context;
}

// Asks the kernel for a wake-up latency of 0 us, which holds while the file stays open.
static bool hold_off_deep_sleep(struct realtime *realtime)
{
    realtime->latency_request = open("/dev/cpu_dma_latency", O_WRONLY | O_CLOEXEC);
    if (realtime->latency_request < 0)
        return false;
    const int32_t latency_us = 0;
    return write(realtime->latency_request, &latency_us, sizeof latency_us) > 0;
}

static void describe(struct realtime *realtime, bool kept_awake)
{
    const char *scheduling = "NOT real-time (SCHED_OTHER)";
    if (realtime->fifo)
        scheduling = "SCHED_FIFO";
    snprintf(realtime->description, sizeof realtime->description,
             "%s on processor %d, memory %s, deep sleep %s", scheduling, realtime->cpu,
             realtime->locked ? "locked" : "NOT locked", kept_awake ? "held off" : "allowed");
}

void realtime_open(struct realtime *realtime)
{
    // Ask for everything, and see what a thread that does nothing is granted.
    *realtime = (struct realtime){.fifo = true,
                                  .locked = true,
                                  .cpu = last_allowed_cpu(),
                                  .stack = memory_new(STACK_BYTES, 1)};
    pthread_t trial;
    realtime->fifo = realtime_spawn(realtime, &trial, do_nothing, NULL);
    if (realtime->fifo)
        pthread_join(trial, NULL);
    bool kept_awake = hold_off_deep_sleep(realtime);
    describe(realtime, kept_awake);
}

void realtime_close(struct realtime *realtime)
{
    if (!realtime->stack)
        return;
    if (realtime->latency_request >= 0)
        close(realtime->latency_request);
    munlockall();
    free(realtime->stack);
    realtime->stack = NULL;
}
