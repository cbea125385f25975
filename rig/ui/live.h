// The live page. It is fed by the thread that collects samples, so no browser can delay the tick.
// Every function but live_start() takes NULL and does nothing.
#ifndef RIG_UI_LIVE_H
#define RIG_UI_LIVE_H

#include "reports/record/record.h"
#include "rig/bench/bench.h"
#include "rig/ui/progress.h"

struct live;

// Listens on loopback, on any free port if `port` is 0, and prints the page's address. The record
// must outlive it.
struct live *live_start(struct bench *bench, const struct record *record, unsigned port,
                        struct error *error);
// What the bench is doing now.
void live_announce(struct live *live, const char *format, ...) PRINTF_LIKE(2);
void live_update(struct live *live, const struct record *record, const struct progress *progress);
// Shows the verdict, and waits a moment for an open page to fetch it.
void live_finish(struct live *live, const struct record *record);
void live_stop(struct live *live);

#endif
