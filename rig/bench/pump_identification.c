// Probes the pump, fits its models, and tries them on fresh pulses.
#include "rig/bench/pump_identification.h"

#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "pump/inverse_search.h"
#include "pump/probe.h"
#include "rig/bench/pump_acquisitions.h"

#define LEAST_RISE_MMHG 20.0 // that the chirps must make, above the reservoir's pressure

// The trials.
#define GOOD_TRIAL_MMHG 0.3 // a fifth of what a protocol allows by default
#define BETTER_SHARE 0.85   // of the best error so far; a trial above this has gained little
#define RETREAT_SHARE 0.8   // of the pulses' top, after a trial that was abandoned
enum { MOST_TRIALS = 4 };
_Static_assert(2 + MOST_TRIALS <= EVIDENCE_MOST_STRETCHES, "every acquisition is evidence");

// Signs of what spoils a trial.
#define SATURATED_SHARE 0.02 // of its ticks
#define UNLIKE_RATIO 2.5     // of the misfits on fresh data and on the fit's own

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

bool study_chirps(struct bench *bench, uint64_t seed, struct pump_study *study, struct error *error)
{
    if (!pump_acquire_chirps(bench, random_derive(seed, "pump", 0), error))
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

    enum channel sensor = CHANNEL_CATHETER;
    if (study->catheter.plausible || bench->rig->catheter_under_cuff)
        sensor = CHANNEL_PROXIMAL;
    study->model = (struct pump_model){
        .lumped = study->lumped.model,
        .sensor = sensor,
        .catheter_measured = study->catheter.plausible,
        .catheter = study->catheter.mode,
        .trial_mmhg = NAN,
    };
    add_evidence(study, capture);
    return true;
}

// Plays fresh pulses on the model in `setup`, and adds them to the evidence.
static bool try_model(struct bench *bench, uint64_t seed, const struct pulse_setup *setup,
                      struct pump_study *study, struct pump_trial *trial, struct error *error)
{
    struct trial_outcome outcome;
    if (!pump_acquire_trial(bench, seed, setup, &outcome, error))
        return false;
    add_evidence(study, &bench->capture);
    *trial = (struct pump_trial){
        .error_mmhg = outcome.error_mmhg,
        .misfit_mmhg = inverse_misfit(&setup->phantom.pump.inverse, &study->evidence),
        .saturated_share = outcome.saturated_share,
        .abandoned = outcome.abandoned,
    };
    return true;
}

// Each trial is evidence for the next model. The one that is kept has always been tried.
static bool try_and_refine(struct bench *bench, uint64_t seed, struct pulse_setup *setup,
                           struct pump_study *study, struct error *error)
{
    struct pump_model *candidate = &setup->phantom.pump;
    *candidate = study->model;
    double fitted_mmhg = study->fitted_mmhg;
    study->trial.error_mmhg = INFINITY;
    for (unsigned number = 0; number < MOST_TRIALS; number++) {
        if (number > 0)
            fitted_mmhg = inverse_fit(&candidate->inverse, &study->evidence, INVERSE_FIT_STEPS);
        candidate->feedback = feedback_choose(&candidate->inverse);
        struct pump_trial trial;
        if (!try_model(bench, random_derive(seed, "trial", number), setup, study, &trial, error))
            return false;
        if (trial.abandoned)
            setup->top_mmhg *= RETREAT_SHARE;

        double best_mmhg = study->trial.error_mmhg;
        if (trial.error_mmhg <= best_mmhg) {
            study->model = *candidate;
            study->model.trial_mmhg = fmin(trial.error_mmhg, WILD_TRIAL_MMHG);
            study->trial = trial;
            study->fitted_mmhg = fitted_mmhg;
        }
        // Slow progress ends the trials only once the model would serve a protocol.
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
    struct pulse_setup setup;
    pulse_setup_init(&setup, bench, &study->model.lumped, cuff);
    if (!pump_acquire_pulses(bench, random_derive(seed, "pulses", 0), &setup, &study->model, error))
        return false;
    add_evidence(study, &bench->capture);

    struct inverse_search search = {
        .evidence = &study->evidence,
        .lumped = &study->lumped,
        .cuffed = cuff != NULL,
        .can_reverse = bench->bridge.max_brake > 0,
    };
    study->fitted_mmhg = inverse_search(&study->model.inverse, &search);
    study->model.inverse_measured = true;
    if (!isfinite(study->fitted_mmhg))
        return FAIL(error,
                    "the pump holds only %.0f mmHg, which is too little to learn it by; raise "
                    "daq.bridge.max_duty or the supply's voltage, or narrow the bypass",
                    setup.top_mmhg);
    return try_and_refine(bench, seed, &setup, study, error);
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
