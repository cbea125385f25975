// The rig sees only the cuff's pressure, in which a loose cuff looks like a monitor that will not
// pump, and its own stuck pump like a monitor that will not stop.
#include "rig/run/monitor_doubt.h"

#include "common/series.h"
#include "common/units.h"
#include "rig/tasks/play.h"

#include <stdlib.h>

// No measurement starts lower.
#define LEAST_TOP_MMHG 80.0
#define LEAST_NEONATAL_TOP_MMHG 50.0
#define SEALED_S 5.0
#define MOST_RISE_MMHG 2.0 // an empty cuff that is only settling rises by tenths
enum { LEVEL_TICKS = TICK_HZ / 2 };

const char *monitor_doubt_cuff(const struct plan *plan, enum listen_outcome outcome,
                               double peak_mmhg, struct pool *pool)
{
    double least_mmhg = plan->population->neonatal ? LEAST_NEONATAL_TOP_MMHG : LEAST_TOP_MMHG;
    if (outcome == LISTEN_NEVER_INFLATED)
        return "the monitor never inflated the cuff; check how it is started, and look for a loose "
               "cuff or an open hose";
    if (outcome == LISTEN_CYCLED && peak_mmhg < least_mmhg)
        return pool_printf(pool,
                           "the monitor inflated the cuff to only %.0f mmHg, and a cycle reaches "
                           "%g; look for a loose cuff, a leak, or a cuff too large for it",
                           peak_mmhg, least_mmhg);
    return NULL;
}

bool monitor_doubt_pump(struct run *run, uint64_t seed, const char **doubt, struct error *error)
{
    struct segments segments = {0};
    unsigned sealed = segments_add(&segments, (struct segment){.kind = SEGMENT_SEAL,
                                                               .phase = PHASE_SWEEP,
                                                               .duration_s = SEALED_S,
                                                               .monitor = MONITOR_IDLE});
    struct play *play =
        play_new(bench_for_play(run->bench),
                 (struct play_setup){.segments = &segments, .phantom = &run->phantom});
    bool acquired =
        bench_acquire(run->bench, &(struct acquisition){.task = &play->task, .seed = seed}, error);
    free(play);
    if (!acquired)
        return false;

    const struct capture *capture = &run->bench->capture;
    const double *end = capture->traces[CHANNEL_CUFF] + capture_segment(capture, sealed).to;
    *doubt = NULL;
    if (series_mean(end - LEVEL_TICKS, LEVEL_TICKS) > MOST_RISE_MMHG)
        *doubt = "the cuff fills while the monitor is idle, so its cycle cannot be judged; look "
                 "for an air pump that stays on";
    return true;
}
