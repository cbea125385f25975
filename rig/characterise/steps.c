// The table of steps, what each needs of the rig, and the loop that runs them.
#include "rig/characterise/steps.h"

#include "common/text.h"
#include "reports/record/file.h"
#include "rig/bench/identification.h"
#include "rig/characterise/arm.h"
#include "rig/characterise/artery.h"
#include "rig/characterise/calibration.h"
#include "rig/characterise/catheter.h"
#include "rig/characterise/cuff.h"
#include "rig/characterise/draft.h"
#include "rig/characterise/drift.h"
#include "rig/characterise/envelope.h"
#include "rig/characterise/piezo.h"
#include "rig/characterise/pump.h"
#include "rig/characterise/tonometer.h"
#include "rig/characterise/tracking.h"
#include "rig/store/bench_facts.h"

#include <stdlib.h>

#define NEEDED_CUFF_LIMIT_MMHG 215.0 // the steps inflate to 200, and keep BELOW_LIMIT_MMHG clear

static const struct {
    const char *title;
    bool (*run)(struct characterisation *, struct error *);
    unsigned channels; // that the rig must have
    bool needs_cuff;
} steps[STEP_COUNT] = {
    [STEP_CALIBRATION] = {.title = "Sensor calibration", .run = characterise_calibration},
    [STEP_TONOMETER] = {.title = "Tonometer calibration",
                        .run = characterise_tonometer,
                        .channels = CHANNEL_BIT(CHANNEL_TONOMETER)},
    [STEP_PUMP] = {.title = "The pump and its circuit", .run = characterise_pump},
    [STEP_CATHETER] = {.title = "The catheter", .run = characterise_catheter},
    [STEP_CUFF] = {.title = "The cuff and its valves",
                   .run = characterise_cuff,
                   .needs_cuff = true},
    [STEP_ARM] = {.title = "Pressure along the arm",
                  .run = characterise_arm,
                  .channels = CHANNEL_BIT(CHANNEL_DISTAL),
                  .needs_cuff = true},
    [STEP_ARTERY] = {.title = "The artery", .run = characterise_artery, .needs_cuff = true},
    [STEP_ENVELOPE] = {.title = "The oscillation envelope",
                       .run = characterise_envelope,
                       .needs_cuff = true},
    [STEP_PIEZO] = {.title = "The piezo films",
                    .run = characterise_piezo,
                    .channels = CHANNEL_BIT(CHANNEL_PIEZO_BICEPS),
                    .needs_cuff = true},
    [STEP_DRIFT] = {.title = "Drift", .run = characterise_drift},
    [STEP_TRACKING] = {.title = "Pulses under a sweep",
                       .run = characterise_tracking,
                       .needs_cuff = true},
};

// Whether the session's tables give all that the step would otherwise measure.
static bool is_from_tables(const struct session_tables *tables, enum session_step step)
{
    switch (step) {
    case STEP_CALIBRATION:
        return tables->sensors[CHANNEL_CATHETER].count > 0 &&
               tables->sensors[CHANNEL_CUFF].count > 0;
    case STEP_TONOMETER:
        return tables->tonometer.count > 0;
    case STEP_ARTERY:
        return tables->ultrasound.count > 0;
    default:
        return false;
    }
}

// ---- Choosing ----

// Why the step cannot run on this rig, or NULL.
static const char *obstacle(const struct characterisation *job, enum session_step step)
{
    const struct rig *rig = &job->rig;
    if (is_from_tables(&job->tables, step))
        return NULL;
    if (steps[step].channels & ~rig_channels(rig))
        return "the rig lacks its channels";
    bool lacks_cuff = steps[step].needs_cuff && !rig_drives_cuff(rig);
    bool lacks_valves = step == STEP_CUFF && rig_has_regulator(rig);
    if (lacks_cuff || lacks_valves)
        return "the rig has no cuff pump and valves";
    if (steps[step].needs_cuff && rig->limits.cuff_mmhg < NEEDED_CUFF_LIMIT_MMHG)
        return "it needs a daq.limits.cuff_mmhg of 215";
    if (step == STEP_DRIFT && job->earlier.measured_count == 0)
        return "there is no earlier characterisation to compare with";
    return NULL;
}

bool steps_check_gauge(const struct characterisation *job, struct error *error)
{
    const struct session *session = &job->session;
    if (!session_has_step(session, STEP_CALIBRATION) ||
        is_from_tables(&job->tables, STEP_CALIBRATION))
        return true;
    double highest_mmhg = session->gauge_mmhg[session->gauge_count - 1];
    double limit_mmhg = fmin(job->rig.limits.line_mmhg, job->rig.limits.cuff_mmhg);
    if (highest_mmhg + BELOW_LIMIT_MMHG > limit_mmhg)
        return FAIL(error,
                    "%s: calibration: %g mmHg is too near the rig's limits; lower calibration.at "
                    "in a session file, which 'pulserig new session FILE' writes",
                    session->path, highest_mmhg);
    return true;
}

static void note_chosen(struct characterisation *job)
{
    struct session *session = &job->session;
    size_t planned = 0;
    settings_put_list(session->used, "steps");
    for (enum session_step step = 0; step < STEP_COUNT; step++) {
        if (session_has_step(session, step)) {
            settings_append_text(session->used, "steps", step_names[step]);
            planned++;
        }
    }
    job->record->planned_steps = planned;
}

// So that a limit or a table for one of them is not taken to have been used.
static void warn_of_omitted(struct characterisation *job)
{
    struct buffer names = {0};
    for (enum session_step step = 0; step < STEP_COUNT; step++) {
        bool omitted = !session_has_step(&job->session, step);
        bool expected = job->session.described & STEP_BIT(step) || !obstacle(job, step);
        if (omitted && expected)
            buffer_put_item(&names, ", ", step_names[step]);
    }
    if (names.text)
        texts_add(job->record->pool, &job->record->warnings,
                  "the session's steps leave out %s, so their limits and tables were NOT judged",
                  names.text);
    free(names.text);
}

bool steps_choose(struct characterisation *job, struct error *error)
{
    struct session *session = &job->session;
    warn_of_omitted(job);
    for (enum session_step step = 0; step < STEP_COUNT; step++) {
        if (!session_has_step(session, step))
            continue;
        const char *why = obstacle(job, step);
        if (!why)
            continue;
        if (session->demanded & STEP_BIT(step))
            return FAIL(error,
                        "%s: %s: this cannot be judged, as %s; mend that, or remove its limit",
                        session->path, step_names[step], why);
        if (session->steps_listed)
            return FAIL(error, "%s: steps: %s cannot run, as %s; remove it from the list",
                        session->path, step_names[step], why);
        session->steps &= ~STEP_BIT(step);
        texts_add(job->record->pool, &job->record->warnings, "the %s step was passed over, as %s",
                  step_names[step], why);
    }
    note_chosen(job);
    return true;
}

// ---- Running ----

// The chosen steps that drive the pump or the cuff, as bits.
static unsigned powered_steps(const struct characterisation *job)
{
    unsigned powered = job->session.steps & ~(STEP_BIT(STEP_DRIFT) | STEP_BIT(STEP_TONOMETER));
    for (enum session_step step = 0; step < STEP_COUNT; step++)
        if (is_from_tables(&job->tables, step))
            powered &= ~STEP_BIT(step);
    return powered;
}

static bool first_cuff_model(struct characterisation *job, struct error *error)
{
    if (!identify_cuff(job->bench, job->session.seed, &job->cuff, NULL, error))
        return false;
    phantom_put_cuff(job->draft, &job->cuff);
    return draft_adopt_models(job, error);
}

// The steps need models to hold a pressure with; those of the pump and cuff steps then replace
// them.
static bool first_models(struct characterisation *job, struct error *error)
{
    unsigned powered = powered_steps(job);
    if (!powered)
        return true;
    live_announce(job->live, "%s", "Identifying the bench");
    unsigned with_cuff = powered & ~(STEP_BIT(STEP_PUMP) | STEP_BIT(STEP_CATHETER));
    bool sweeps = with_cuff != 0 && rig_drives_cuff(&job->rig);
    bool needs_cuff_model = sweeps && !rig_has_regulator(&job->rig);
    if (needs_cuff_model && !first_cuff_model(job, error))
        return false;
    if (!characterise_pump_model(job, job->session.seed, sweeps, error))
        return false;
    record_bench(job->record)->sensors = sensor_figures_of(&job->bench->capture);
    return true;
}

static struct step *new_step(struct characterisation *job, enum session_step which)
{
    struct pool *pool = job->record->pool;
    struct step *step = pool_alloc(pool, 1, sizeof *step);
    *step = step_new(pool, step_names[which], steps[which].title);
    return step;
}

// No step could trust its pressures, so the trial stands in for them all.
static void give_up(struct characterisation *job)
{
    struct step *step = new_step(job, STEP_TRACKING);
    job->judged = true;
    job->untracked = pump_study_remedy(&job->study);
    step_note(step, "The other steps were not run: %s.", job->untracked);
    step_check(step, "Error on trial pulses, mmHg", job->study.trial.error_mmhg, AT_MOST,
               HOPELESS_TRIAL_MMHG, 2);
    record_add_step(job->record, step);
    job->record->planned_steps = 1;
}

static bool run_step(struct characterisation *job, enum session_step step,
                     struct progress *progress, struct error *error)
{
    live_announce(job->live, "%s", steps[step].title);
    live_update(job->live, job->record, progress);
    job->step = new_step(job, step);
    job->acquisitions = 0;
    if (!steps[step].run(job, error))
        return false;
    draft_note_measured(job);
    record_add_step(job->record, job->step);
    progress_set(progress, progress->done + 1);
    // The step may have calibrated a sensor.
    return record_set_rig(job->record, job->rig.used, error);
}

static bool run_chosen(struct characterisation *job, struct progress *progress, struct error *error)
{
    if (!first_models(job, error))
        return false;
    if (job->study.trial.error_mmhg > HOPELESS_TRIAL_MMHG) {
        give_up(job);
        return true;
    }
    for (enum session_step step = 0; step < STEP_COUNT; step++) {
        if (!session_has_step(&job->session, step))
            continue;
        if (!run_step(job, step, progress, error))
            return false;
    }
    return true;
}

bool steps_run(struct characterisation *job, struct error *error)
{
    struct progress progress;
    progress_start(&progress, 0, job->record->planned_steps);
    bool finished = run_chosen(job, &progress, error);
    progress_end(&progress);
    return finished;
}
