// Probes the cuff, fits a model, and tries it on fresh ramps. A poor trial joins the data, and the
// model is fitted and tried again.
#include "rig/bench/cuff_identification.h"

#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/bench/cuff_rate.h"
#include "rig/tasks/cuff_cycle.h"
#include "rig/tasks/cuff_probe.h"

#include <complex.h>

// The probe.
#define PROBE_TOP_MMHG 200.0 // about the top of a measurement
#define TOP_SHARE_OF_LIMIT 0.85
#define UNHURRIED_S 60.0 // with less time allowed inflated, the probe goes less high
#define LEAST_TOP_SHARE 0.6

// Telling a pulsed valve.
#define PULSED_SHARE 0.2 // of the fall; pulses of up to three quarters of a period give more
#define BESIDE_SHARE 0.9 // of the pulses' frequency
enum { TONE_TICKS = 50 * CUFF_PULSE_TICKS }; // a whole number of periods of both tones

// The trials. Their ramps start at these shares of the probe's top.
#define RISE_FROM_SHARE 0.2
#define HIGH_FALL_FROM_SHARE 0.95
#define LOW_FALL_FROM_SHARE 0.35
#define TRIAL_MMHG_S 3.0     // the usual rate of a sweep
#define TRIAL_SHARE 0.7      // at most, of what the parts can give, so the dump valve stays shut
#define TRIAL_RAMP_S 3.5     // a model's error shows most at the start, before feedback has acted
#define TRIAL_WINDOW_S 3.0   // the rest of the ramp is one mean's length
#define TRIAL_QUIET_S 0.6    // sealed, before each ramp
#define GOOD_PERCENT 7.0     // leaves most of a protocol's limit for the pulse and the artery
#define USELESS_PERCENT 50.0 // below this, each measurement is left to judge its own sweep
#define UNMEASURED_PERCENT 100.0 // charged for a ramp too short to judge
enum { MOST_TRIALS = 3 };
enum direction { RISING = 1, FALLING = -1 };

// Signs of what spoils a deflation.
#define LARGE_LEAK_MMHG_S 2.0 // two thirds of a sweep's rate
#define COARSE_PULSE_MMHG 1.0 // let out by a valve's shortest pulse
#define FINE_OPENING 0.02     // a sweep that needs less than this opening is hard to hold

// The size of the part of the pressure's steps that repeats at `hz`, summed over TONE_TICKS.
static double tone_mmhg(const double *mmhg, double hz)
{
    double complex turn = cexp(TWO_PI * I * hz * TICK_S);
    double complex phasor = 1;
    double complex sum = 0;
    for (size_t i = 0; i < TONE_TICKS; i++) {
        sum += phasor * (mmhg[i + 1] - mmhg[i]);
        phasor *= turn;
    }
    return cabs(sum);
}

// Through a valve that is only ever open or shut, the cuff falls in time with the pulses. A tone
// beside theirs gives the noise.
static bool bleed_is_pulsed(const struct capture *probe)
{
    struct span span = capture_phases(probe, PHASE_SWEEP, PHASE_SWEEP);
    const double *cuff = probe->traces[CHANNEL_CUFF];
    double pulsed_mmhg = 0;
    double fall_mmhg = 0;
    for (size_t at = span.from; at + TONE_TICKS < span.to; at += TONE_TICKS / 2) {
        pulsed_mmhg += tone_mmhg(cuff + at, 1 / CUFF_BLOCK_S) -
                       tone_mmhg(cuff + at, BESIDE_SHARE / CUFF_BLOCK_S);
        fall_mmhg += cuff[at] - cuff[at + TONE_TICKS];
    }
    return pulsed_mmhg > PULSED_SHARE * fall_mmhg;
}

// Over the last quarter of the hold, when the air has had longest to cool.
static double sealed_fall_mmhg_s(const struct capture *probe)
{
    struct span seal = capture_phases(probe, PHASE_HOLD, PHASE_HOLD);
    size_t count = span_length(seal) / 4;
    return -TICK_HZ * series_line(NULL, probe->traces[CHANNEL_CUFF] + seal.to - count, count).slope;
}

struct trial_task {
    struct task task;
    struct cuff_cycle cycle;
};

static bool trial_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    struct trial_task *trial = (struct trial_task *)task;
    return cuff_cycle_step(&trial->cycle, readings->values[CHANNEL_CUFF], demand);
}

// Returns the ramp's segment.
static unsigned add_ramp(struct cuff_cycle *cycle, enum direction direction, double from_mmhg)
{
    enum cuff_path path = direction == RISING ? CUFF_BY_PUMP : CUFF_BY_BLEED;
    double farthest_mmhg = from_mmhg + direction * TRIAL_MMHG_S * TRIAL_RAMP_S;
    double most = fmin(cuff_most_rate(&cycle->model, path, from_mmhg),
                       cuff_most_rate(&cycle->model, path, farthest_mmhg));
    double rate = fmin(TRIAL_MMHG_S, TRIAL_SHARE * most);
    segments_add(&cycle->segments, (struct segment){.kind = SEGMENT_MOVE, .to_mmhg = from_mmhg});
    segments_add(&cycle->segments,
                 (struct segment){.kind = SEGMENT_SEAL, .duration_s = TRIAL_QUIET_S});
    return segments_add(&cycle->segments,
                        (struct segment){.kind = SEGMENT_RAMP,
                                         .to_mmhg = from_mmhg + direction * rate * TRIAL_RAMP_S,
                                         .rate_mmhg_s = rate});
}

static double ramp_error_percent(const struct capture *capture, const struct cuff_cycle *cycle,
                                 unsigned segment, enum direction direction)
{
    // With no pulse there is nothing to allow for; a short mean takes out the ripple.
    struct sweep_course course = {.rate_mmhg_s =
                                      direction * cycle->segments.items[segment].rate_mmhg_s,
                                  .step_s = TRIAL_RAMP_S - TRIAL_WINDOW_S,
                                  .window_s = TRIAL_WINDOW_S};
    struct rate_error error =
        cuff_rate_error(capture->traces[CHANNEL_CUFF], TICK_HZ, capture_segment(capture, segment),
                        &cycle->model, course);
    if (isnan(error.percent))
        return UNMEASURED_PERCENT;
    return fabs(error.percent);
}

// One ramp up, and one down at each end of a sweep.
static bool try_model(struct bench *bench, uint64_t seed, const struct cuff_model *model,
                      double top_mmhg, struct cuff_trial *trial, struct error *error)
{
    struct trial_task *run = memory_new(1, sizeof *run);
    struct cuff_cycle *cycle = &run->cycle;
    run->task.step = trial_step;
    cycle->model = *model;
    cycle->beat_s = 1;
    unsigned up = add_ramp(cycle, RISING, RISE_FROM_SHARE * top_mmhg);
    unsigned high = add_ramp(cycle, FALLING, HIGH_FALL_FROM_SHARE * top_mmhg);
    unsigned low = add_ramp(cycle, FALLING, LOW_FALL_FROM_SHARE * top_mmhg);
    for (size_t i = 0; i < cycle->segments.count; i++) {
        cycle->segments.items[i].phase = PHASE_SWEEP;
        cycle->segments.items[i].monitor = MONITOR_SERVICE;
    }
    segments_add(
        &cycle->segments,
        (struct segment){.kind = SEGMENT_DUMP, .phase = PHASE_DUMP, .monitor = MONITOR_SERVICE});

    struct acquisition acquisition = {.task = &run->task, .seed = seed, .identifying = true};
    bool acquired = bench_acquire(bench, &acquisition, error);
    if (acquired) {
        const struct capture *capture = &bench->capture;
        trial->rising_percent = ramp_error_percent(capture, cycle, up, RISING);
        trial->falling_percent = fmax(ramp_error_percent(capture, cycle, high, FALLING),
                                      ramp_error_percent(capture, cycle, low, FALLING));
    }
    free(run);
    return acquired;
}

// Deflation counts for more, since most protocols use nothing else.
static double trial_cost(struct cuff_trial trial)
{
    return trial.falling_percent + trial.rising_percent / 2;
}

// Runs the probe, and fits the first model to it.
static bool probe_and_fit(struct bench *bench, uint64_t seed, double top_mmhg,
                          struct cuff_study *study, struct error *error)
{
    struct cuff_probe probe = cuff_probe_new(top_mmhg);
    struct acquisition acquisition = {.task = &probe.task, .seed = seed, .identifying = true};
    if (!bench_acquire(bench, &acquisition, error))
        return false;
    cuff_fit_add(&study->fit, &bench->capture, false);
    study->probe_blocks = study->fit.count;
    study->sealed_fall_mmhg_s = sealed_fall_mmhg_s(&bench->capture);
    if (!cuff_fit_first(&study->fit, bleed_is_pulsed(&bench->capture)))
        return FAIL(error, "the cuff lost its air before the bleed valve was opened, or answers "
                           "its drives erratically; look for a leak or a dump valve that stays "
                           "open, and check the wiring of the pump and valves");
    return true;
}

bool study_cuff(struct bench *bench, uint64_t seed, struct cuff_study *study, struct error *error)
{
    *study =
        (struct cuff_study){.trial = {.rising_percent = INFINITY, .falling_percent = INFINITY}};
    double top_mmhg = fmin(PROBE_TOP_MMHG, TOP_SHARE_OF_LIMIT * bench->most_cuff_mmhg);
    top_mmhg *= clamp(bench->rig->limits.inflated_s / UNHURRIED_S, LEAST_TOP_SHARE, 1);
    if (!probe_and_fit(bench, random_derive(seed, "cuff", 0), top_mmhg, study, error))
        return false;

    struct cuff_fit *fit = &study->fit;
    for (unsigned number = 1;; number++) {
        uint64_t trial_seed = random_derive(seed, "cuff", number);
        struct cuff_trial trial;
        if (!try_model(bench, trial_seed, &fit->model, top_mmhg, &trial, error))
            return false;
        if (trial_cost(trial) < trial_cost(study->trial)) {
            study->model = fit->model;
            study->sd = fit->sd;
            study->trial = trial;
        }
        bool good = fmax(trial.rising_percent, trial.falling_percent) <= GOOD_PERCENT;
        if (good || number == MOST_TRIALS)
            return true;

        bool dithered = cuff_dither(&fit->model) > 0;
        cuff_fit_add(fit, &bench->capture, dithered);
        if (!cuff_fit_again(fit))
            return true; // the best so far stands
    }
}

const char *cuff_study_remedy(const struct cuff_study *study)
{
    const struct cuff_model *model = &study->model;
    if (study->sealed_fall_mmhg_s > LARGE_LEAK_MMHG_S)
        return "it leaks about as fast as a sweep falls; check its hoses, and the seats of the "
               "valves";
    if (model->bleed_least * model->bleed_mmhg_s * CUFF_BLOCK_S > COARSE_PULSE_MMHG)
        return "the bleed valve's shortest pulse lets out too much; put a restrictor after the "
               "valve, or add a rigid volume to the hose";
    if (TRIAL_MMHG_S < FINE_OPENING * model->bleed_mmhg_s)
        return "the bleed valve is too large for this cuff; put a restrictor after the valve, or "
               "add a rigid volume to the hose";
    return "the same drive does not give the same flow twice; look for a sticking valve, a loose "
           "wire, or a cuff that slips on the arm";
}

bool identify_cuff(struct bench *bench, uint64_t seed, struct cuff_model *model,
                   struct cuff_model *sd, struct error *error)
{
    struct cuff_study study;
    bool studied = study_cuff(bench, seed, &study, error);
    free(study.fit.blocks);
    if (!studied)
        return false;
    if (study.trial.falling_percent > USELESS_PERCENT)
        return FAIL(error, "the cuff's deflation was %.0f %% off its rate at best: %s",
                    study.trial.falling_percent, cuff_study_remedy(&study));
    *model = study.model;
    if (sd)
        *sd = study.sd;
    return true;
}
