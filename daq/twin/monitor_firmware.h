// The simulated monitor's own plain algorithm. It shares nothing with the estimators.
#ifndef DAQ_TWIN_MONITOR_FIRMWARE_H
#define DAQ_TWIN_MONITOR_FIRMWARE_H

#include <stdbool.h>
#include <stddef.h>

enum {
    MONITOR_SAMPLE_TICKS = 10,    // 100 Hz
    MONITOR_MOST_SAMPLES = 12000, // two minutes
};

// What the monitor has kept of one deflation.
struct monitor_trace {
    double top_mmhg; // to which it inflated
    bool stepped, neonatal;
    double mmhg[MONITOR_MOST_SAMPLES];
    bool steady[MONITOR_MOST_SAMPLES]; // false while a step is being let down
    size_t count;
};

// What the monitor shows. NaN where it shows nothing.
struct monitor_display {
    double sbp, dbp, pulse_bpm, manometer_mmhg;
    const char *error; // or NULL
};

// An error, and no numbers.
struct monitor_display monitor_firmware_error(const char *error);
// Returns false if the top was too low.
bool monitor_firmware_read(const struct monitor_trace *trace, struct monitor_display *display);

#endif
