// Deadlines on the monotonic clock, for back ends with no clock of their own.
#ifndef DAQ_PACER_H
#define DAQ_PACER_H

#include "daq/daq.h"

struct pacer {
    int64_t due_ns;
};

void pacer_start(struct pacer *pacer);
// Sleeps until the next tick is due, and notes in the scan how late it woke.
void pacer_wait(struct pacer *pacer, struct scan *scan);

#endif
