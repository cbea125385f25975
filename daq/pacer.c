// Paces ticks by absolute deadlines, so that lateness never accumulates.
#include "daq/pacer.h"

#include "common/clock.h"
#include "common/units.h"

#define TICK_NS (NS_PER_S / TICK_HZ)

void pacer_start(struct pacer *pacer)
{
    pacer->due_ns = 0; // set by the first wait, on the tick's own thread
}

void pacer_wait(struct pacer *pacer, struct scan *scan)
{
    if (pacer->due_ns == 0)
        pacer->due_ns = clock_now_ns();
    pacer->due_ns += TICK_NS;
    clock_sleep_until(pacer->due_ns);
    scan->wake_ns = clock_now_ns() - pacer->due_ns;
    scan->behind = (unsigned)(scan->wake_ns / TICK_NS);
}
