// Between cuff recordings and the virtual artery: what to play, and how well it was played.
#ifndef RIG_RUN_PLAYBACK_H
#define RIG_RUN_PLAYBACK_H

#include "common/signal.h"
#include "common/text.h"
#include "pump/virtual_artery.h"
#include "reports/record/measurement.h"

// A virtual artery that gives a recording's oscillations, scaled down if they are above
// `most_mmhg`. NULL if the recording has no envelope.
struct virtual_artery *playback_artery(const struct signal *cuff, double most_mmhg,
                                       double tube_gain, struct buffer *notes, struct error *error);
// How closely a recording's envelope is the wanted one. The result lives in `pool`.
// `start_s` is the waveform's time at the start of the recording, by which each pulse is held
// against its own beat; or NaN, to hold all against the mean beat.
struct virtual_envelope *playback_compare(const struct virtual_artery *artery,
                                          const struct signal *cuff, double start_s,
                                          struct pool *pool);

#endif
