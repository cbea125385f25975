// The one interface to a bench: actuator commands in, converter counts out.
#ifndef DAQ_DAQ_H
#define DAQ_DAQ_H

#include "common/channel.h"
#include "common/error.h"
#include "common/subject.h"
#include "daq/trip.h"

#include <stdint.h>

enum monitor_order { MONITOR_IDLE, MONITOR_MEASURE, MONITOR_SERVICE };

// All zero is the safe state: pumps off and the cuff vented.
struct outputs {
    double duty;      // -1 to 1
    bool enable;      // of the bridge; off lets the motor coast
    double cuff_pump; // 0 to 1
    double bleed;     // 0 to 1
    bool seal;        // closes the dump valve
    double cuff_mmhg; // for a regulator in place of the valves
    bool heartbeat;
    enum monitor_order monitor;
    enum motion_kind motion; // the cue for whoever or whatever moves the arm
};

struct scan {
    uint32_t counts[CHANNEL_COUNT];
    double supply_a; // 0 where nothing measures it
    bool emergency_stop;
    unsigned behind; // scans that are already due after this one
    int64_t wake_ns; // how long after its due time this scan was read
};

// From counts to the channel's unit: a polynomial in (count - origin).
enum { SCALE_TERMS = 4 };
struct scale {
    uint32_t max_count;
    double origin;
    double terms[SCALE_TERMS];
};

static inline double scale_apply(const struct scale *scale, uint32_t count)
{
    double x = count - scale->origin;
    return scale->terms[0] + x * (scale->terms[1] + x * (scale->terms[2] + x * scale->terms[3]));
}

// One stretch of running. A card needs none of it.
struct daq_acquisition {
    uint64_t seed;
    double clock_s;
    unsigned channels; // those that will be read
    struct arm arm;
};

struct daq;

// read() and write() run in the tick: they neither allocate nor lock.
struct daq_backend {
    bool (*start)(struct daq *daq, const struct daq_acquisition *acquisition, struct error *error);
    // Waits for the next scan. On a fault, fills in `trip` and returns false.
    bool (*read)(struct daq *daq, struct scan *scan, struct trip *trip);
    bool (*write)(struct daq *daq, const struct outputs *outputs, struct trip *trip);
    // Tries every output, whatever fails and whatever was last written.
    bool (*make_safe)(struct daq *daq);
    void (*stop)(struct daq *daq);
    void (*free)(struct daq *daq);
};

// Each back end's state starts with this.
struct daq {
    const struct daq_backend *backend;
    char description[160];
    unsigned channels;
    struct scale scales[CHANNEL_COUNT];
    double tick_s;       // as granted
    unsigned duty_steps; // from 0 to full duty
    bool can_brake;      // by reverse duty
    bool paced;          // by a real clock
};

#endif
