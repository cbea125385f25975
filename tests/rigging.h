// A twin that is open and identified, for tests and benchmarks. Anything unexpected aborts.
#ifndef TESTS_RIGGING_H
#define TESTS_RIGGING_H

#include "rig/bench/bench.h"
#include "rig/tasks/play.h"

struct rigging {
    struct rig rig;
    struct bench *bench;
    struct phantom phantom;
};

// `yaml` is a rig file less its format line.
struct rigging *rigging_new(const char *yaml, unsigned seed);
// The same, but not identified.
struct rigging *rigging_open(const char *yaml, unsigned seed);
void rigging_free(struct rigging *rigging);

struct played {
    bool finished, settled;
    unsigned settling_beats;
    struct span span;           // of the cuff's cycle, in the capture
    struct recording recording; // the caller's to free
    double rmse, sbp_error, dbp_error;
};

struct played rigging_play(struct rigging *rigging, const struct waveform *waveform,
                           const struct segments *segments, enum control_mode mode);
struct segments deflation_from(double top_mmhg, double bottom_mmhg);
// A rig file for a bench whose pump and circuit lie between 0.67 and 1.5 times the default.
char *random_bench(unsigned seed);

#endif
