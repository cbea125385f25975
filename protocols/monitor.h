// The keys of a protocol that concern a finished monitor.
#ifndef PROTOCOLS_MONITOR_H
#define PROTOCOLS_MONITOR_H

#include "common/config.h"
#include "protocols/plan.h"

// `monitor`, `virtual_artery` and `pneumatics`.
void read_monitor(struct plan *plan, struct section root);

#endif
