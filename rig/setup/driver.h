// Every way in which the twin and a card differ. Other code asks a rig's driver what it can do,
// and never which one it is. The rows are in drivers.c.
#ifndef RIG_SETUP_DRIVER_H
#define RIG_SETUP_DRIVER_H

#include "daq/comedi/settings.h"
#include "daq/daq.h"
#include "daq/twin/monitor.h"

struct rig;

// Does what otherwise takes a person at the bench: reads the gauges, moves the arm, and works the
// monitor's buttons.
struct attendant {
    // During an acquisition:
    double (*gauge_mmhg)(const struct daq *daq, enum channel channel);
    double (*manometer_mmhg)(const struct daq *daq);
    // After it:
    struct monitor_display (*monitor_display)(const struct daq *daq);
};

struct driver {
    const char *name; // as `daq.driver` gives it
    bool simulated;   // its results are labelled so, and its recordings carry no date

    // It moves real parts. So it keeps to the wall clock and needs real-time scheduling, and it is
    // not started just to check a protocol, or without a folder to record in.
    bool powered;
    bool fixed_scan;                   // it reads every wired channel, whatever is asked for
    bool sets_arm;                     // each subject gets an artery and a tissue of its own
    const struct attendant *attendant; // NULL if a person must attend

    // Neither powers anything. The second opens whatever it can, and serves only make_safe().
    struct daq *(*open)(const struct rig *rig, uint64_t seed, bool paced, struct error *error);
    struct daq *(*open_outputs)(const struct rig *rig, struct error *error);

    // The file that stands for the bench, when it is locked.
    const char *(*device_path)(const struct rig *rig);
    unsigned (*channels)(const struct rig *rig);
    bool (*has_line)(const struct rig *rig, enum line_role line);
    // From 0 to full duty, as far as that is known before it is open.
    unsigned (*duty_steps)(const struct rig *rig);
    // When an injected fault begins, on the bench's clock. Infinite if it never does.
    double (*fault_at_s)(const struct rig *rig, enum fault_kind kind);
};

#endif
