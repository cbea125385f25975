// Picks a signal from a recording, and makes a pressure of it.
#ifndef DAQ_FILES_PRESSURE_H
#define DAQ_FILES_PRESSURE_H

#include "common/error.h"
#include "common/signal.h"
#include "daq/files/options.h"

enum pressure_kind { PRESSURE_CUFF, PRESSURE_ARTERIAL };

// The signal that `options` names, or NULL.
struct signal *recording_choose(const struct recording *recording,
                                const struct read_options *options, struct error *error);
// Finds the cuff or arterial signal, and makes it evenly sampled mmHg in place.
struct signal *recording_pressure(struct recording *recording, enum pressure_kind kind,
                                  const struct read_options *options, struct error *error);

#endif
