// The three ways to give an H-bridge its duty.
#ifndef DAQ_COMEDI_DRIVE_H
#define DAQ_COMEDI_DRIVE_H

#include "daq/comedi/line.h"

struct drive {
    struct drive_wiring wiring;
    comedi_t *device;
    struct card_line analog;
    unsigned steps;   // from 0 to full duty
    unsigned written; // steps, and `reversed` its direction
    bool reversed;
    bool running;    // a counter is armed
    unsigned writes; // to a PWM, which time the looks at its status
};

bool drive_open(struct drive *drive, comedi_t *device, const struct drive_wiring *wiring,
                const comedi_calibration_t *calibration, struct error *error);
// Ready to run, at zero duty.
bool drive_start(struct drive *drive, struct error *error);
// The sign is used only by drives that carry it themselves.
bool drive_set(struct drive *drive, double duty);
bool drive_make_safe(struct drive *drive);
bool drive_carries_sign(const struct drive_wiring *wiring);

#endif
