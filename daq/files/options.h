// What the user says about a signal file.
#ifndef DAQ_FILES_OPTIONS_H
#define DAQ_FILES_OPTIONS_H

#include "common/decimal_mark.h"

#include <stdbool.h>

// What a file may leave unsaid. Start from {0}.
struct read_options {
    const char *channel; // a label, or a number counted from 1
    double rate_hz;
    double scale, offset; // mmHg = (value - offset) * scale; a scale of 0 means none
    const char *unit;     // of the pressure
    const char *time_unit;
    enum decimal_mark decimal;
    bool raw;         // WFDB's integers, not physical values
    bool in_protocol; // remedies name keys, not flags
};

// "--rate" or "rate_hz", whichever the user can act on.
static inline const char *option_name(const struct read_options *options, const char *flag,
                                      const char *key)
{
    if (options->in_protocol)
        return key;
    return flag;
}

#endif
