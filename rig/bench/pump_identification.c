// Probes the pump, fits its models, and tries them on fresh pulses.
#include "rig/bench/pump_identification.h"

#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "pump/inverse_guess.h"
#include "pump/probe.h"
#include "rig/tasks/play.h"

#define CEILING_MMHG 250.0
#define LEAST_RISE_MMHG 20.0
#define PULSE_TOP_SHARE 0.74  // of the ceiling: 185 mmHg, with room for a resonance
#define PULSE_DUTY_SHARE 0.85 // of the most; the rest is for acceleration
#define OPEN_LOOP_SHARE 0.9   // of that top, while nothing is known to hold the pressure to it
#define CUFF_TOP_MMHG 190.0   // shuts an artery throughout the beat, and a silicone tube in part
#define CUFF_TOP_SHARE 0.85   // of its limit
#define CUFF_BOTTOM_MMHG 45.0
#define SWEEP_MMHG_S 7.0
#define SWEEP_TIME_SHARE 0.4 // at most, of the time that the cuff may stay inflated
#define UNCUFFED_S 15.0
#define EXACT_MMHG 0.12 // a fit that leaves less than this needs no rival
#define SEEN_TO_BRAKE_RATIO 1.15
#define GOOD_TRIAL_MMHG 0.3
#define BETTER_SHARE 0.85
#define WILD_MMHG 35.0
#define CATCHING_UP_S 1.5 // for the learner to find how the bench has drifted since the fit
#define WILD_LAG_S 1.0
#define WARY_SHARE 0.88   // of the ceiling
#define RETREAT_SHARE 0.8 // of the pulses' top, after a trial that was abandoned
#define SATURATED_SHARE 0.02
#define UNLIKE_RATIO 2.5 // of the misfits on fresh data and on the fit's own
enum { MOST_TRIALS = 4, SCOUT_STEPS = 8, FIT_STEPS = 12 };
_Static_assert(2 + MOST_TRIALS <= EVIDENCE_MOST_STRETCHES, "every take is evidence");

static double ceiling_of(const struct bench *bench)
{
    return fmin(bench->rig->limits.line_mmhg, CEILING_MMHG);
}

static double highest_in_line(const struct readings *readings)
{
    const double *values = readings->values;
    return fmax(fmax(values[CHANNEL_CATHETER], values[CHANNEL_PROXIMAL]), values[CHANNEL_PUMP]);
}

// Adds the last acquisition, from where its pump starts until its cuff is dumped.
static void add_evidence(struct pump_study *study, const struct capture *capture)
{
    struct span span = capture_phases(capture, PHASE_SETTLE, PHASE_SWEEP);
    bool *enabled = memory_new(span_length(span), sizeof *enabled);
    for (size_t i = 0; i < span_length(span); i++)
        enabled[i] = capture->marks[span.from + i].enabled;
    evidence_add(&study->evidence, (struct pump_ticks){
                                       .duty = capture->traces[TRACE_DUTY] + span.from,
                                       .mmhg = capture->traces[study->model.sensor] + span.from,
                                       .cuff_mmhg = capture->traces[TRACE_BLADDER] + span.from,
                                       .enabled = enabled,
                                       .count = span_length(span),
                                   });
    free(enabled);
}

// ---- Chirps ----

struct chirping {
    struct task task;
    struct chirp_probe probe;
};

static bool chirping_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    struct chirping *chirping = (struct chirping *)task;
    demand->phase = PHASE_SETTLE;
    demand->outputs.enable = true;
    return chirp_probe_step(&chirping->probe, highest_in_line(readings), &demand->outputs.duty);
}

bool study_chirps(struct bench *bench, uint64_t seed, struct pump_study *study, struct error *error)
{
    struct chirping chirping = {{chirping_step},
                                chirp_probe_new(ceiling_of(bench), bench->bridge.max_duty)};
    if (!bench_acquire(bench, &(struct acquisition){&chirping.task, random_derive(seed, "pump", 0)},
                       error))
        return false;
    const struct capture *capture = &bench->capture;
    struct span span = capture_phases(capture, PHASE_SETTLE, PHASE_SETTLE);
    const double *catheter = capture->traces[CHANNEL_CATHETER] + span.from;
    double highest = series_max(catheter, span_length(span));
    if (!(highest > capture->zero.resting_mmhg + LEAST_RISE_MMHG))
        return FAIL(error, "the pump reached only %.0f mmHg; prime it, and narrow the bypass",
                    highest);
    // The lumped motor knows nothing of a reversed current, so it is spared the hard chirp.
    study->lumped = lumped_fit(capture->traces[TRACE_DUTY] + span.from, catheter,
                               span_length(span) - PROBE_HARD_TICKS, FIT_GOOD);
    if (!study->lumped.found)
        return FAIL(error,
                    "the catheter does not follow the pump's duty; check the wiring of both");
    if (capture->traces[CHANNEL_PROXIMAL])
        study->catheter = catheter_fit(capture->traces[CHANNEL_PROXIMAL] + span.from, catheter,
                                       span_length(span));

    bool proximal = study->catheter.plausible || bench->rig->catheter_under_cuff;
    study->model = (struct pump_model){
        .lumped = study->lumped.model,
        .sensor = proximal ? CHANNEL_PROXIMAL : CHANNEL_CATHETER,
        .catheter_measured = study->catheter.plausible,
        .catheter = study->catheter.mode,
        .trial_mmhg = NAN,
    };
    add_evidence(study, capture);
    return true;
}

// ---- Pulses ----

struct sweeps {
    struct bench *bench;
    uint64_t seed;
    struct phantom phantom; // the models in hand
    struct segments segments;
    double top_mmhg;
};

static struct segments sweep_segments(const struct bench *bench, bool cuffed)
{
    struct segments segments = {0};
    if (!cuffed) {
        segments_add(&segments,
                     (struct segment){SEGMENT_REST, PHASE_SWEEP, .duration_s = UNCUFFED_S});
        return segments;
    }
    double top = fmin(CUFF_TOP_MMHG, CUFF_TOP_SHARE * bench->rig->limits.cuff_mmhg);
    double bottom = fmin(CUFF_BOTTOM_MMHG, top / 2);
    double rate =
        fmax(SWEEP_MMHG_S, (top - bottom) / (SWEEP_TIME_SHARE * bench->rig->limits.inflated_s));
    segments_add(&segments,
                 (struct segment){SEGMENT_MOVE, PHASE_INFLATE, top, .monitor = MONITOR_SERVICE});
    segments_add(&segments, (struct segment){SEGMENT_RAMP, PHASE_SWEEP, bottom, rate,
                                             .monitor = MONITOR_SERVICE});
    segments_add(&segments, (struct segment){SEGMENT_DUMP, PHASE_DUMP});
    return segments;
}

struct pulsing {
    struct task task;
    struct pulse_probe probe;
    struct play *cuff;
    enum channel sensor;
    double speed;
};

static bool pulsing_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    struct pulsing *pulsing = (struct pulsing *)task;
    demand->outputs.enable = true;
    demand->outputs.duty =
        pulse_probe_step(&pulsing->probe, readings->time_s, highest_in_line(readings),
                         readings->values[pulsing->sensor]);
    demand->expected_line_mmhg =
        lumped_head_step(&pulsing->probe.motor, &pulsing->speed, &readings->bridge);
    return pulsing->cuff->task.step(&pulsing->cuff->task, readings, demand);
}

static bool pulse_in_open_loop(struct sweeps *sweeps, struct pump_study *study, struct error *error)
{
    struct bench *bench = sweeps->bench;
    uint64_t seed = random_derive(sweeps->seed, "pulses", 0);
    struct waveform pulses =
        probe_pulses(OPEN_LOOP_SHARE * sweeps->top_mmhg - bench->capture.zero.resting_mmhg, seed);
    struct waveform noise = probe_noise(seed);
    struct pulsing pulsing = {
        .probe = {.pulses = &pulses,
                  .noise = &noise,
                  .motor = study->model.lumped.motor,
                  .ceiling_mmhg = ceiling_of(bench),
                  .max_duty = bench->bridge.max_duty},
        .sensor = study->model.sensor,
        .cuff = play_new(bench_for_play(bench),
                         (struct play_setup){&sweeps->phantom, .segments = &sweeps->segments}),
    };
    pulsing.task = (struct task){pulsing_step, pulsing.cuff->task.longest_s};
    bool taken = bench_acquire(
        bench, &(struct acquisition){&pulsing.task, seed, .identifying = true}, error);
    if (taken)
        add_evidence(study, &bench->capture);
    free(pulsing.cuff);
    waveform_free(&pulses);
    waveform_free(&noise);
    return taken;
}

// A rotor with the lumped model's steady map, and a lag that is typical of small pumps.
static struct motor plain_motor(const struct motor *lumped, double exponent)
{
    const double speed = 10, lag_s = 0.04;
    double dead_band = clamp(lumped->dead_band, 0, 0.3);
    double slope = fmax(motor_steady_duty(lumped, speed) - dead_band, 0.02) / speed;
    struct motor motor = lumped_motor(dead_band, 0.8 * slope, 0.2 * slope / speed, lag_s * slope);
    motor.brake_gap = 0.05;
    motor.exponent = exponent;
    return motor;
}

// A probe seldom asks for hard braking, so a fitted gap stops where the evidence does. A drive that
// cannot reverse is taken to freewheel unless it was seen to brake.
static void try_freewheeling(struct pump_study *study)
{
    struct inverse_model model = study->model.inverse;
    model.motor.brake_gap = FREEWHEEL_GAP;
    double left = inverse_fit(&model, &study->evidence, FIT_STEPS);
    if (left < SEEN_TO_BRAKE_RATIO * study->fitted_mmhg) {
        study->fitted_mmhg = left;
        study->model.inverse = model;
    }
}

// The fit does not find its way from one kind of pump to the other, so it scouts from each.
static void fit_first_model(struct pump_study *study, bool cuffed, bool can_reverse)
{
    const struct motor *lumped = &study->model.lumped.motor;
    struct motor starts[] = {plain_motor(lumped, 2), plain_motor(lumped, 1)};
    if (study->lumped.exact) {
        starts[0] = *lumped;
        starts[0].quadratic = fmax(lumped->quadratic, 0);
    }
    study->fitted_mmhg = INFINITY;
    for (size_t i = 0; i < COUNT_OF(starts) && !(study->fitted_mmhg < EXACT_MMHG); i++) {
        struct inverse_model model = inverse_from_motor(starts[i]);
        if (cuffed)
            inverse_fit_start_artery(&model);
        else
            inverse_guess_artery(&model, study->model.lumped.delay_s);
        double left = inverse_fit(&model, &study->evidence, SCOUT_STEPS);
        if (i == 0 || left < study->fitted_mmhg) {
            study->fitted_mmhg = left;
            study->model.inverse = model;
        }
    }
    if (study->fitted_mmhg >= EXACT_MMHG)
        study->fitted_mmhg = inverse_fit(&study->model.inverse, &study->evidence, FIT_STEPS);
    if (!can_reverse && study->fitted_mmhg >= EXACT_MMHG)
        try_freewheeling(study);
    study->model.inverse_measured = true;
}

// A trial that goes far wrong is ended before the guard has to, and still serves as evidence.
struct trying {
    struct task task;
    struct play *play;
    double most_mmhg, most_rms_mmhg;
    double error_square;
    size_t ticks, saturated_ticks;
    bool abandoned;
};

static bool trying_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    struct trying *trying = (struct trying *)task;
    bool going = trying->play->task.step(&trying->play->task, readings, demand);
    trying->ticks++;
    trying->saturated_ticks += demand->saturated;
    double error_mmhg = fabs(demand->error_mmhg);
    if (readings->time_s < FADE_IN_S + CATCHING_UP_S)
        error_mmhg = 0;
    lag_step(&trying->error_square, square(error_mmhg), TICK_S / WILD_LAG_S);
    bool wild = error_mmhg > WILD_MMHG || trying->error_square > square(trying->most_rms_mmhg);
    trying->abandoned = wild || highest_in_line(readings) > trying->most_mmhg;
    return going && !trying->abandoned;
}

static bool try_model(struct sweeps *sweeps, struct pump_study *study, unsigned number,
                      struct pump_trial *trial, struct error *error)
{
    struct bench *bench = sweeps->bench;
    uint64_t seed = random_derive(sweeps->seed, "trial", number);
    struct waveform pulses = probe_pulses(sweeps->top_mmhg, seed);
    struct play *play =
        play_new(bench_for_play(bench),
                 (struct play_setup){&sweeps->phantom, &pulses, .tolerance_mmhg = INFINITY,
                                     .segments = &sweeps->segments});
    struct trying trying = {{trying_step, play->task.longest_s},
                            play,
                            WARY_SHARE * ceiling_of(bench),
                            bench->rig->limits.oscillation_mmhg};
    bool taken =
        bench_acquire(bench, &(struct acquisition){&trying.task, seed, .identifying = true}, error);
    if (taken) {
        add_evidence(study, &bench->capture);
        *trial = (struct pump_trial){
            .error_mmhg = trying.abandoned ? INFINITY : play_error_mmhg(play),
            .misfit_mmhg = inverse_misfit(&sweeps->phantom.pump.inverse, &study->evidence),
            .saturated_share = (double)trying.saturated_ticks / (double)trying.ticks,
            .abandoned = trying.abandoned,
        };
    }
    free(play);
    waveform_free(&pulses);
    return taken;
}

// Each trial is evidence for the next model. The one that is kept has always been tried.
static bool try_and_refine(struct sweeps *sweeps, struct pump_study *study, struct error *error)
{
    struct pump_model *candidate = &sweeps->phantom.pump;
    double fitted_mmhg = study->fitted_mmhg;
    *candidate = study->model;
    study->trial.error_mmhg = INFINITY;
    for (unsigned number = 0; number < MOST_TRIALS; number++) {
        if (number > 0)
            fitted_mmhg = inverse_fit(&candidate->inverse, &study->evidence, FIT_STEPS);
        candidate->feedback = feedback_choose(&candidate->inverse);
        struct pump_trial trial;
        if (!try_model(sweeps, study, number, &trial, error))
            return false;
        double best_mmhg = study->trial.error_mmhg;
        if (trial.abandoned)
            sweeps->top_mmhg *= RETREAT_SHARE;
        if (trial.error_mmhg <= best_mmhg) {
            study->model = *candidate;
            study->model.trial_mmhg = fmin(trial.error_mmhg, WILD_MMHG);
            study->trial = trial;
            study->fitted_mmhg = fitted_mmhg;
        }
        bool stalled =
            trial.error_mmhg > BETTER_SHARE * best_mmhg && best_mmhg < PLAN_TRACKING_MMHG;
        if (trial.error_mmhg <= GOOD_TRIAL_MMHG || stalled)
            break;
    }
    return true;
}

bool study_pulses(struct bench *bench, uint64_t seed, const struct cuff_model *cuff,
                  struct pump_study *study, struct error *error)
{
    double strongest_mmhg =
        bench->capture.zero.resting_mmhg +
        lumped_pressure(&study->model.lumped, PULSE_DUTY_SHARE * bench->bridge.max_duty);
    struct sweeps sweeps = {
        .bench = bench,
        .seed = seed,
        .segments = sweep_segments(bench, cuff),
        .top_mmhg = fmin(PULSE_TOP_SHARE * ceiling_of(bench), strongest_mmhg),
    };
    if (cuff)
        sweeps.phantom.cuff = *cuff;
    if (!pulse_in_open_loop(&sweeps, study, error))
        return false;
    fit_first_model(study, cuff, bench->bridge.max_brake > 0);
    if (!isfinite(study->fitted_mmhg))
        return FAIL(error,
                    "the pump holds only %.0f mmHg, which is too little to learn it by; raise "
                    "daq.bridge.max_duty or the supply's voltage, or narrow the bypass",
                    sweeps.top_mmhg);
    return try_and_refine(&sweeps, study, error);
}

const char *pump_study_remedy(const struct pump_study *study)
{
    if (study->trial.saturated_share > SATURATED_SHARE)
        return "the pump is at its limit too often; shorten or widen the tube to the arm, bleed "
               "the air from the circuit, raise the supply's voltage, or use a drive that brakes";
    if (study->trial.misfit_mmhg > UNLIKE_RATIO * study->fitted_mmhg)
        return "the bench does not answer alike twice; look for air that moves in the circuit, a "
               "leak, or a supply that sags";
    if (study->model.sensor == CHANNEL_CATHETER)
        return "the catheter hides the pressure that it should show; flush it, or add a proximal "
               "sensor at the arm's inlet";
    return "the arm's pressure does not follow from the pump's duty; shorten or widen the tube to "
           "the arm, bleed the air from the circuit, and check the sensors for noise";
}

void pump_study_free(struct pump_study *study)
{
    evidence_free(&study->evidence);
}

bool pump_study_usable(const struct pump_study *study, struct error *error)
{
    if (study->trial.abandoned)
        return FAIL(error, "every trial of the pump's model went wild: %s",
                    pump_study_remedy(study));
    if (!(study->trial.error_mmhg <= HOPELESS_TRIAL_MMHG))
        return FAIL(error, "trial pulses came out %.1f mmHg RMS off: %s", study->trial.error_mmhg,
                    pump_study_remedy(study));
    return true;
}
