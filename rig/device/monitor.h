// A finished monitor between acquisitions: its service mode, and what it shows.
#ifndef RIG_DEVICE_MONITOR_H
#define RIG_DEVICE_MONITOR_H

#include "protocols/plan.h"
#include "reports/record/measurement.h"
#include "rig/bench/bench.h"
#include "rig/tasks/listen.h"

// In service mode a monitor shuts its valves and shows the cuff's pressure.
bool monitor_set_service(const struct monitor_plan *plan, const struct bench *bench, bool on,
                         struct error *error);
// How long and how high the rig lets its cycle go.
struct listen monitor_listen(const struct plan *plan, const struct rig *rig);
// For which the rig can let a monitor keep the cuff inflated.
double monitor_longest_s(const struct rig *rig);

// Where its readings come from on this rig.
enum monitor_source monitor_source_on(const struct monitor_plan *plan, const struct rig *rig);
// Fills in a reading or a refusal. False if the link failed, which is no fault of the monitor.
bool monitor_fetch(const struct monitor_plan *plan, const struct bench *bench,
                   struct estimate *estimate, struct pool *pool, struct error *error);

#endif
