// The thread that a paced tick runs on, and what the kernel will grant it.
#ifndef RIG_LOOP_REALTIME_H
#define RIG_LOOP_REALTIME_H

#include <pthread.h>
#include <stdbool.h>

#define REALTIME_PRIORITY 80 // above the kernel's interrupt threads, which run at 50
#define REALTIME_REMEDY                                                                            \
    "give your user 'rtprio 90' and 'memlock unlimited' in /etc/security/limits.conf"

struct realtime {
    bool fifo, locked; // whether SCHED_FIFO, and locked memory, are granted
    int cpu;
    int latency_request; // held open, it keeps the processors out of deep sleep
    void *stack;
    char description[160];
};

// Finds out what is granted.
void realtime_open(struct realtime *realtime);
void realtime_close(struct realtime *realtime);
// Locks the memory that the process has by now, then starts the thread.
bool realtime_spawn(struct realtime *realtime, pthread_t *thread, void *(*work)(void *),
                    void *context);

#endif
