// Wraps the probes and the trial as tasks, and runs them inside the bench's limits.
#include "rig/bench/pump_acquisitions.h"

#include "common/memory.h"
#include "pump/probe.h"
#include "pump/probe_patterns.h"

// The water.
#define CEILING_MMHG 250.0    // or the line's limit, if that is lower
#define PULSE_TOP_SHARE 0.74  // of the ceiling: 185 mmHg, with room for a resonance
#define PULSE_DUTY_SHARE 0.85 // of the most; the rest is for acceleration
#define OPEN_LOOP_SHARE 0.9   // of that top, while nothing is known to hold the pressure to it

// The cuff.
#define CUFF_TOP_MMHG 190.0   // shuts an artery throughout the beat, and a silicone tube in part
#define CUFF_TOP_SHARE 0.85   // of its limit
#define CUFF_BOTTOM_MMHG 45.0 // below the pulses' lowest, so the artery is open throughout
#define SWEEP_MMHG_S 7.0      // takes about 20 s
#define SWEEP_TIME_SHARE 0.4  // at most, of the time that the cuff may stay inflated
#define UNCUFFED_S 15.0       // of pulses, where there is no sweep

// Abandoning a trial.
#define CATCHING_UP_S 1.5 // for the learner to find how the bench has drifted since the fit
#define WILD_LAG_S 1.0    // over which the error's RMS is taken
#define WARY_SHARE 0.88   // of the ceiling

static double ceiling_of(const struct bench *bench)
{
    return fmin(bench->rig->limits.line_mmhg, CEILING_MMHG);
}

static double highest_in_line(const struct readings *readings)
{
    const double *values = readings->values;
    return fmax(fmax(values[CHANNEL_CATHETER], values[CHANNEL_PROXIMAL]), values[CHANNEL_PUMP]);
}

static void add_sweep(struct segments *segments, const struct bench *bench)
{
    double top_mmhg = fmin(CUFF_TOP_MMHG, CUFF_TOP_SHARE * bench->most_cuff_mmhg);
    double bottom_mmhg = fmin(CUFF_BOTTOM_MMHG, top_mmhg / 2);
    double longest_s = SWEEP_TIME_SHARE * bench->rig->limits.inflated_s;
    double rate_mmhg_s = fmax(SWEEP_MMHG_S, (top_mmhg - bottom_mmhg) / longest_s);
    segments_add(segments, (struct segment){.kind = SEGMENT_MOVE,
                                            .phase = PHASE_INFLATE,
                                            .to_mmhg = top_mmhg,
                                            .monitor = MONITOR_SERVICE});
    segments_add(segments, (struct segment){.kind = SEGMENT_RAMP,
                                            .phase = PHASE_SWEEP,
                                            .to_mmhg = bottom_mmhg,
                                            .rate_mmhg_s = rate_mmhg_s,
                                            .monitor = MONITOR_SERVICE});
    segments_add(segments, (struct segment){.kind = SEGMENT_DUMP, .phase = PHASE_DUMP});
}

void pulse_setup_init(struct pulse_setup *setup, const struct bench *bench,
                      const struct lumped_model *lumped, const struct cuff_model *cuff)
{
    double strongest_mmhg = bench->capture.zero.resting_mmhg +
                            lumped_pressure(lumped, PULSE_DUTY_SHARE * bench->bridge.max_duty);
    *setup =
        (struct pulse_setup){.top_mmhg = fmin(PULSE_TOP_SHARE * ceiling_of(bench), strongest_mmhg)};
    if (cuff) {
        setup->phantom.cuff = *cuff;
        add_sweep(&setup->segments, bench);
    } else {
        segments_add(
            &setup->segments,
            (struct segment){.kind = SEGMENT_REST, .phase = PHASE_SWEEP, .duration_s = UNCUFFED_S});
    }
}

// ---- Chirps ----

struct chirp_task {
    struct task task;
    struct chirp_probe probe;
};

static bool chirp_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    struct chirp_task *chirps = (struct chirp_task *)task;
    demand->phase = PHASE_SETTLE;
    demand->outputs.enable = true;
    return chirp_probe_step(&chirps->probe, highest_in_line(readings), &demand->outputs.duty);
}

bool pump_acquire_chirps(struct bench *bench, uint64_t seed, struct error *error)
{
    struct chirp_task chirps = {
        .task = {.step = chirp_step},
        .probe = chirp_probe_new(ceiling_of(bench), bench->bridge.max_duty),
    };
    struct acquisition acquisition = {.task = &chirps.task, .seed = seed};
    return bench_acquire(bench, &acquisition, error);
}

// ---- Pulses in open loop ----

struct pulse_task {
    struct task task;
    struct pulse_probe probe;
    struct play *cuff; // has no waveform, and leaves the pump to the probe
    enum channel sensor;
    double speed; // of the lumped motor, from which the guard expects a pressure
};

static bool pulse_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    struct pulse_task *pulsing = (struct pulse_task *)task;
    demand->outputs.enable = true;
    demand->outputs.duty =
        pulse_probe_step(&pulsing->probe, readings->time_s, highest_in_line(readings),
                         readings->values[pulsing->sensor]);
    demand->expected_line_mmhg =
        lumped_head_step(&pulsing->probe.motor, &pulsing->speed, &readings->bridge);
    return pulsing->cuff->task.step(&pulsing->cuff->task, readings, demand);
}

bool pump_acquire_pulses(struct bench *bench, uint64_t seed, const struct pulse_setup *setup,
                         const struct pump_model *model, struct error *error)
{
    // The steady map gives pressures above the reservoir's.
    double top_mmhg = OPEN_LOOP_SHARE * setup->top_mmhg - bench->capture.zero.resting_mmhg;
    struct waveform pulses = probe_pulses(top_mmhg, seed);
    struct waveform noise = probe_noise(seed);
    struct play *cuff =
        play_new(bench_for_play(bench),
                 (struct play_setup){.phantom = &setup->phantom, .segments = &setup->segments});
    struct pulse_task pulsing = {
        .task = {.step = pulse_step, .longest_s = cuff->task.longest_s},
        .probe = {.pulses = &pulses,
                  .noise = &noise,
                  .motor = model->lumped.motor,
                  .ceiling_mmhg = ceiling_of(bench),
                  .max_duty = bench->bridge.max_duty},
        .cuff = cuff,
        .sensor = model->sensor,
    };
    struct acquisition acquisition = {.task = &pulsing.task, .seed = seed, .identifying = true};
    bool acquired = bench_acquire(bench, &acquisition, error);
    free(cuff);
    waveform_free(&pulses);
    waveform_free(&noise);
    return acquired;
}

// ---- A trial ----

struct trial_task {
    struct task task;
    struct play *play;
    double most_line_mmhg, most_rms_mmhg;
    double error_square; // the recent mean
    size_t ticks, saturated_ticks;
    bool abandoned;
};

static bool trial_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    struct trial_task *trial = (struct trial_task *)task;
    bool going = trial->play->task.step(&trial->play->task, readings, demand);
    trial->ticks++;
    if (demand->saturated)
        trial->saturated_ticks++;

    double error_mmhg = fabs(demand->error_mmhg);
    if (readings->time_s < FADE_IN_S + CATCHING_UP_S)
        error_mmhg = 0;
    lag_step(&trial->error_square, square(error_mmhg), TICK_S / WILD_LAG_S);
    bool wild = error_mmhg > WILD_TRIAL_MMHG || trial->error_square > square(trial->most_rms_mmhg);
    bool near_limit = highest_in_line(readings) > trial->most_line_mmhg;
    trial->abandoned = wild || near_limit;
    return going && !trial->abandoned;
}

bool pump_acquire_trial(struct bench *bench, uint64_t seed, const struct pulse_setup *setup,
                        struct trial_outcome *outcome, struct error *error)
{
    struct waveform pulses = probe_pulses(setup->top_mmhg, seed);
    struct play_setup playing = {
        .phantom = &setup->phantom,
        .waveform = &pulses,
        .tolerance_mmhg = INFINITY, // the sweep does not wait for it to settle
        .segments = &setup->segments,
    };
    struct play *play = play_new(bench_for_play(bench), playing);
    struct trial_task trial = {
        .task = {.step = trial_step, .longest_s = play->task.longest_s},
        .play = play,
        .most_line_mmhg = WARY_SHARE * ceiling_of(bench),
        .most_rms_mmhg = bench->rig->limits.oscillation_mmhg,
    };
    struct acquisition acquisition = {.task = &trial.task, .seed = seed, .identifying = true};
    bool acquired = bench_acquire(bench, &acquisition, error);
    if (acquired) {
        outcome->abandoned = trial.abandoned;
        outcome->error_mmhg = trial.abandoned ? INFINITY : play_error_mmhg(play);
        outcome->saturated_share = (double)trial.saturated_ticks / (double)trial.ticks;
    }
    free(play);
    waveform_free(&pulses);
    return acquired;
}
