// A sealed oscillometric monitor on the cuff's hose, with its own pump, valves and firmware.
#ifndef DAQ_TWIN_MONITOR_H
#define DAQ_TWIN_MONITOR_H

#include "common/filter.h"
#include "common/random.h"
#include "daq/daq.h"
#include "daq/twin/air.h"
#include "daq/twin/monitor_firmware.h"

enum twin_monitor_state {
    WAITING,   // vented
    SERVICING, // sealed, and showing its manometer
    INFLATING,
    DEFLATING,
    RETRYING, // it found no pulse, and keeps the cuff up to listen for one
};

struct twin_monitor {
    struct twin_monitor_settings settings;
    struct cuff_settings cuff; // the one that it was made for
    double size;               // of its pump and valves, as a multiple of the usual ones
    double flow_ml_s;          // its own, in the last tick
    enum twin_monitor_state state;
    enum monitor_order last_order;
    size_t ticks;                  // since the cycle began
    double sensed_mmhg, slow_mmhg; // its sensor, with the pulses and smoothed over them
    double step_mmhg;              // where the step that it is letting down will end
    double dwell_s;                // since the last step ended; 0 during one
    struct monitor_trace trace;
    struct monitor_display display;
};

// `limb_size` is that of the subject's cuff, over the rig's own.
void twin_monitor_init(struct twin_monitor *monitor, struct twin_monitor_settings settings,
                       const struct air *air, double limb_size);
// One tick. Returns the flow into the cuff, in mL/s.
double twin_monitor_step(struct twin_monitor *monitor, enum monitor_order order, double cuff_mmhg,
                         gsl_rng *noise);

#endif
