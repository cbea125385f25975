// Identifies the cuff's pneumatics.
#include "rig/cuff_identification.h"

#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"

#define CUFF_TOP_MMHG 170.0
#define CUFF_BOTTOM_MMHG 40.0
#define PUMP_DRIVE 0.7
#define BLEED_OPENING_PER_S 0.1
#define LEAST_RATE_MMHG_S 1.5
enum { RATE_BLOCK_TICKS = 100 };

// Pumps steadily to the top, opens the bleed valve ever wider, and dumps the rest.
struct cuff_probe {
    struct program program;
    double top_mmhg, bleed;
    enum phase phase;
};

static bool cuff_probe_step(struct program *program, const struct readings *readings,
                            struct demand *demand)
{
    struct cuff_probe *probe = (struct cuff_probe *)program;
    double cuff = readings->values[CHANNEL_CUFF];
    if (probe->phase == PHASE_INFLATE && cuff >= probe->top_mmhg)
        probe->phase = PHASE_SWEEP;
    if (probe->phase == PHASE_SWEEP &&
        (cuff < fmin(CUFF_BOTTOM_MMHG, probe->top_mmhg / 3) || probe->bleed >= 1))
        probe->phase = PHASE_DUMP;
    probe->bleed += probe->phase == PHASE_SWEEP ? BLEED_OPENING_PER_S * TICK_S : 0;
    demand->phase = probe->phase;
    demand->outputs.monitor = probe->phase == PHASE_DUMP ? MONITOR_IDLE : MONITOR_SERVICE;
    demand->outputs.seal = probe->phase != PHASE_DUMP;
    demand->outputs.cuff_pump = probe->phase == PHASE_INFLATE ? PUMP_DRIVE : 0;
    demand->outputs.bleed = probe->phase == PHASE_SWEEP ? probe->bleed : 0;
    return probe->phase != PHASE_DUMP || cuff > 3;
}

void cuff_rate_points(struct rate_points *points, const struct capture *capture, enum trace drive)
{
    enum phase phase = drive == TRACE_BLEED ? PHASE_SWEEP : PHASE_INFLATE;
    struct span span = capture_phases(capture, phase, phase);
    points->count = 0;
    for (size_t at = span.from + (size_t)3 * RATE_BLOCK_TICKS;
         at + RATE_BLOCK_TICKS <= span.to && points->count < MOST_RATE_POINTS;
         at += RATE_BLOCK_TICKS) {
        const double *cuff = capture->traces[CHANNEL_CUFF] + at;
        double mmhg = series_mean(cuff, RATE_BLOCK_TICKS),
               rate = series_line(NULL, cuff, RATE_BLOCK_TICKS).slope * TICK_HZ;
        points->mmhg[points->count] = mmhg;
        points->drive[points->count] = series_mean(capture->traces[drive] + at, RATE_BLOCK_TICKS);
        points->rate[points->count] =
            drive == TRACE_BLEED ? -rate / sqrt(fmax(mmhg, 1) / 100) : rate;
        // An artery that is still emptying, or a valve that is still shut, is off the curve.
        points->count +=
            drive == TRACE_BLEED ? -rate > LEAST_RATE_MMHG_S : mmhg > 2 * CUFF_BOTTOM_MMHG / 3;
    }
}

bool identify_cuff(struct bench *bench, uint64_t seed, struct cuff_model *model,
                   struct cuff_model *sd, struct error *error)
{
    struct cuff_probe probe = {{cuff_probe_step},
                               fmin(CUFF_TOP_MMHG, 0.85 * bench->rig->limits.cuff_mmhg),
                               0,
                               PHASE_INFLATE};
    if (!bench_take(bench, &(struct take){&probe.program, random_derive(seed, "cuff", 0)}, error))
        return false;
    struct rate_points *points = memory_new(1, sizeof *points);
    cuff_rate_points(points, &bench->capture, TRACE_CUFF_PUMP);
    struct line pump = series_line(points->mmhg, points->rate, points->count);
    cuff_rate_points(points, &bench->capture, TRACE_BLEED);
    struct line valve = series_line(points->drive, points->rate, points->count);
    free(points);
    double threshold = clamp(-valve.offset / valve.slope, 0, 0.95);
    *model = (struct cuff_model){pump.offset / PUMP_DRIVE, -pump.slope / PUMP_DRIVE,
                                 valve.slope * (1 - threshold), threshold};
    if (sd)
        *sd = (struct cuff_model){pump.offset_sd / PUMP_DRIVE, pump.slope_sd / PUMP_DRIVE,
                                  valve.slope_sd, valve.offset_sd / valve.slope};
    if (!(model->inflate_mmhg_s > 0.1))
        return FAIL(error,
                    "the cuff fills too fast to be controlled; use a larger cuff or a weaker pump");
    return model->bleed_mmhg_s > LEAST_RATE_MMHG_S ||
           FAIL(error, "the bleed valve does not let the cuff down smoothly; check its wiring and "
                       "its on_v");
}
