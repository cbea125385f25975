// Turns signals into a request to stop.
#include "rig/loop/interrupt.h"

#include "common/memory.h"
#include "rig/loop/shared_memory.h"

#include <signal.h>
#include <stdatomic.h>

// The program's only mutable global: a signal handler can reach nothing else.
static atomic_bool *requested; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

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
    static const int stopping[] = {SIGINT, SIGTERM, SIGHUP};
    // These would suspend or end the process with its outputs on.
    static const int ignored[] = {SIGTSTP, SIGTTOU, SIGPIPE, SIGXFSZ};
    requested = shared_memory_new(sizeof *requested);
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(stopping); i++)
        sigaction(stopping[i], &action, NULL);
    for (size_t i = 0; i < COUNT_OF(ignored); i++)
        signal(ignored[i], SIG_IGN);
}
