// Signals.
#include "rig/loop/interrupt.h"

#include "common/memory.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>

// The task's only mutable global: a signal handler can reach nothing else.
static atomic_bool *requested; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

void *shared_memory_new(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        abort(); // as in common/memory.h
    return memory;
}

void interrupt_request(void)
{
    if (requested)
        *requested = true;
}

bool interrupt_requested(void)
{
    return requested && atomic_load_explicit(requested, memory_order_relaxed);
}

static void on_signal(int number)
{
    (void)number;
    interrupt_request();
}

void interrupt_install(void)
{
    static const int stopping[] = {SIGINT, SIGTERM, SIGHUP},
                     ignored[] = {SIGTSTP, SIGTTOU, SIGPIPE, SIGXFSZ};
    requested = shared_memory_new(sizeof *requested);
    for (size_t i = 0; i < COUNT_OF(stopping); i++)
        sigaction(stopping[i], &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART},
                  NULL);
    for (size_t i = 0; i < COUNT_OF(ignored); i++)
        signal(ignored[i], SIG_IGN);
}
