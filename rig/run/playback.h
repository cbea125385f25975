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
struct virtual_envelope *playback_compare(const struct virtual_artery *artery,
                                          const struct signal *cuff, struct pool *pool);

#endif
