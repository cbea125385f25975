// The live page's route /state.
#ifndef RIG_UI_LIVE_STATE_H
#define RIG_UI_LIVE_STATE_H

#include "rig/ui/live_feed.h"

// The run, the samples from number `since` on, and the envelope so far, as JSON for the caller to
// free. It takes the feed's mutex.
char *live_state(struct feed *feed, size_t since);

#endif
