// Turns an arterial recording into a waveform that can be played.
#ifndef PUMP_RECORDED_H
#define PUMP_RECORDED_H

#include "common/error.h"
#include "common/signal.h"
#include "common/text.h"
#include "pump/waveform.h"

// Plays whole beats from the first sound stretch after `start_s`, for at most `duration_s`.
// Describes in `notes` whatever it left out.
bool waveform_from_signal(struct waveform *waveform, const struct signal *signal, double start_s,
                          double duration_s, struct buffer *notes, struct error *error);

#endif
