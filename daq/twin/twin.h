// The twin: a physical simulation of the bench, behind the same interface as a card.
#ifndef DAQ_TWIN_TWIN_H
#define DAQ_TWIN_TWIN_H

#include "daq/daq.h"
#include "daq/twin/monitor.h"
#include "daq/twin/settings.h"

#define TWIN_CHANNELS (PRESSURE_CHANNELS | PIEZO_CHANNELS | TONOMETER_CHANNELS)

// `bench_seed` fixes what stays the same between acquisitions. If `paced`, it keeps to the clock.
struct daq *twin_new(const struct twin_settings *settings, uint64_t bench_seed, bool paced);

// What a person at the bench could see during an acquisition: a reference gauge on the cuff or on
// the line, and the monitor's manometer.
double twin_gauge_mmhg(const struct daq *daq, enum channel channel);
double twin_manometer_mmhg(const struct daq *daq);
// And after it:
struct monitor_display twin_monitor_display(const struct daq *twin);

// For tests and benchmarks only.
struct twin_probe {
    double pressure_mmhg; // gauge, at the arm's inlet
    double speed_rad_s;
    struct outputs outputs;
    size_t ticks;
    double bladder_mmhg; // beyond the hose, where the cuff's sensor is not
};
struct twin_probe twin_probe(const struct daq *daq);

#endif
