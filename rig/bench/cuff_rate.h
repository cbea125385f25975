// How steadily a recorded sweep kept its rate.
#ifndef RIG_BENCH_CUFF_RATE_H
#define RIG_BENCH_CUFF_RATE_H

#include "rig/bench/capture.h"
#include "rig/setup/cuff_model.h"

#define RATE_WINDOW_S 4.0 // about the stretch from which a device reads one pressure

struct sweep_course {
    double rate_mmhg_s; // negative for a deflation
    double beat_s;
    double step_s; // 0 for a ramp
    double window_s;
};

struct rate_error {
    double percent;  // the worst over any window; positive is too fast. NaN if too short.
    double window_s; // as asked, or wider if the subject's beats or motion called for it
    double at_mmhg;
};

// `sweep` is in samples of `sensor_mmhg`. The model gives the hose's drop, and may be all zero.
struct rate_error cuff_rate_error(const double *sensor_mmhg, double rate_hz, struct span sweep,
                                  const struct cuff_model *model, struct sweep_course course);

#endif
