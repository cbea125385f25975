// A sealed oscillometric monitor on the cuff's hose, with its own pump, valves and firmware.
#ifndef DAQ_TWIN_MONITOR_H
#define DAQ_TWIN_MONITOR_H

#include "common/filter.h"
#include "common/random.h"
#include "daq/daq.h"
#include "daq/twin/air.h"

enum twin_monitor_state { WAITING, SERVICING, INFLATING, DEFLATING, RETRYING };
enum { MONITOR_SAMPLE_TICKS = 10, MONITOR_MOST_SAMPLES = 12000 };

// What the monitor shows. NaN where it shows nothing.
struct monitor_display {
    double sbp, dbp, pulse_bpm, manometer_mmhg;
    const char *error; // or NULL
};

struct twin_monitor {
    struct twin_monitor_settings settings;
    struct cuff_settings cuff; // the one that it was made for
    double size;               // of its pump and valves, as a multiple of the usual ones
    double flow_ml_s;          // its own, in the last tick
    enum twin_monitor_state state;
    enum monitor_order last_order;
    size_t ticks; // since the cycle began
    double top_mmhg, step_mmhg, dwell_s, sensed_mmhg, slow_mmhg;
    double trace[MONITOR_MOST_SAMPLES]; // of the deflation
    bool steady[MONITOR_MOST_SAMPLES];  // false while a step is being let down
    size_t count;
    struct monitor_display display;
};

void twin_monitor_init(struct twin_monitor *monitor, struct twin_monitor_settings settings,
                       const struct air *air);
// One tick. Returns the flow into the cuff, in mL/s.
double twin_monitor_step(struct twin_monitor *monitor, enum monitor_order order, double cuff_mmhg,
                         gsl_rng *noise);
// Its firmware's reading of the deflation so far. Returns false if the top was too low.
bool twin_monitor_read(const struct twin_monitor *monitor, struct monitor_display *display);

#endif
