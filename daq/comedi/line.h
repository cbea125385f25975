// One analogue or digital line of a card. An output's level runs from 0, which is safe, to 1.
#ifndef DAQ_COMEDI_LINE_H
#define DAQ_COMEDI_LINE_H

#include "common/error.h"
#include "daq/comedi/settings.h"

#include <comedilib.h>

struct card_line {
    struct line_wiring wiring;
    comedi_t *device;
    bool analog;
    bool configurable; // digital, and has to be told whether it is an input or an output
    comedi_polynomial_t to_counts; // from volts
    lsampl_t max_count;
    lsampl_t written; // meaningful once `known`
    bool known;
    double owed_ticks; // the on-time that a pulsed digital line has yet to give
};

// Checks that the subdevice and channel exist, and returns the subdevice's type, or -1.
int card_locate(comedi_t *device, const struct line_wiring *wiring, struct error *error);

// `calibration` may be NULL. A line that is not wired opens too, and does nothing.
bool line_open(struct card_line *line, comedi_t *device, const struct line_wiring *wiring,
               const comedi_calibration_t *calibration, struct error *error);
// Talks to the card only when the level changes. NaN is safe. An analogue line takes -1 to 1.
bool line_set(struct card_line *line, double level);
// The same, but a digital line gives a fractional level as pulses; call it every tick.
bool line_modulate(struct card_line *line, double level, size_t tick);
bool line_make_safe(struct card_line *line);

// For a digital input.
bool line_make_input(const struct card_line *line);
bool line_get(struct card_line *line, bool *on);

#endif
