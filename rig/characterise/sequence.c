// Runs a session's steps in order, and writes phantom.yaml and the report.
#include "common/clock.h"
#include "common/memory.h"
#include "common/text.h"
#include "reports/record/file.h"
#include "rig/bench/identification.h"
#include "rig/characterise/survey.h"
#include "rig/loop/interrupt.h"
#include "rig/store/bench_facts.h"
#include "rig/store/finish.h"
#include "rig/store/stop.h"
#include "rig/ui/message.h"

static const struct {
    const char *title;
    bool (*run)(struct survey *, struct error *);
    unsigned channels;
    bool needs_cuff;
} steps[STEP_COUNT] = {
    [STEP_CALIBRATION] = {"Sensor calibration", survey_calibration},
    [STEP_TONOMETER] = {"Tonometer calibration", survey_tonometer, CHANNEL_BIT(CHANNEL_TONOMETER)},
    [STEP_PUMP] = {"The pump and its circuit", survey_pump},
    [STEP_CATHETER] = {"The catheter", survey_catheter},
    [STEP_CUFF] = {"The cuff and its valves", survey_cuff, 0, true},
    [STEP_ARM] = {"Pressure along the arm", survey_arm, CHANNEL_BIT(CHANNEL_DISTAL), true},
    [STEP_ARTERY] = {"The artery", survey_artery, 0, true},
    [STEP_ENVELOPE] = {"The oscillation envelope", survey_envelope, 0, true},
    [STEP_PIEZO] = {"The piezo films", survey_piezo, CHANNEL_BIT(CHANNEL_PIEZO_BICEPS), true},
    [STEP_DRIFT] = {"Drift", survey_drift},
    [STEP_TRACKING] = {"Pulses under a sweep", survey_tracking, 0, true},
};

// Why the step cannot run on this rig, or NULL.
static const char *obstacle(const struct survey *survey, enum session_step step)
{
    const struct rig *rig = &survey->rig;
    bool from_table = (step == STEP_ARTERY && survey->ultrasound.count) ||
                      (step == STEP_TONOMETER && survey->tonometer_table.count);
    if (from_table)
        return NULL;
    if (steps[step].channels & ~rig_channels(rig))
        return "the rig lacks its channels";
    if ((steps[step].needs_cuff && !rig_drives_cuff(rig)) ||
        (step == STEP_CUFF && rig_has_regulator(rig)))
        return "the rig has no cuff pump and valves";
    if (steps[step].needs_cuff && rig->limits.cuff_mmhg < 215)
        return "it needs a daq.limits.cuff_mmhg of 215";
    return step == STEP_DRIFT && survey->earlier.measured_count == 0
               ? "there is no earlier characterisation to compare with"
               : NULL;
}

static bool choose_steps(struct survey *survey, struct error *error)
{
    struct session *session = &survey->session;
    size_t planned = 0;
    for (enum session_step step = 0; step < STEP_COUNT; step++) {
        const char *why = session->steps & 1U << step ? obstacle(survey, step) : NULL;
        if (why && session->steps_listed)
            return FAIL(error, "%s: steps: %s cannot run, as %s; remove it from the list",
                        session->path, step_names[step], why);
        if (why) {
            session->steps &= ~(1U << step);
            texts_add(survey->record->pool, &survey->record->warnings,
                      "the %s step was passed over, as %s", step_names[step], why);
        }
        planned += session->steps >> step & 1U;
    }
    settings_put_list(session->used, "steps");
    for (enum session_step step = 0; step < STEP_COUNT; step++)
        if (session->steps & 1U << step)
            settings_append_text(session->used, "steps", step_names[step]);
    survey->record->planned_steps = planned;
    return true;
}

static bool prepare(struct survey *survey, const char *name, const struct run_options *options,
                    struct error *error)
{
    struct session *session = &survey->session;
    if (!session_load(session, name, error) ||
        !rig_load(&survey->rig, options->rig, RIG_TO_RUN, error) ||
        !survey_read_tables(survey, error))
        return false;
    if (options->overrides.has_seed) {
        session->seed = options->overrides.seed;
        settings_put_count(session->used, "seed", session->seed);
    }
    if (options->overrides.operator_name)
        settings_put_text(session->used, "operator", options->overrides.operator_name);
    survey->record = record_new(RECORD_CHARACTERISATION, session->name);
    if (!record_set_protocol(survey->record, session->used, error) ||
        !record_set_rig(survey->record, survey->rig.used, error))
        return false;
    const char *earlier = text_or(session->earlier, survey->rig.phantom_path);
    double highest = session->gauge_mmhg[session->gauge_count - 1];
    bool gauged = session->steps & 1U << STEP_CALIBRATION &&
                  !(survey->tables[CHANNEL_CATHETER].count && survey->tables[CHANNEL_CUFF].count);
    if (gauged && highest + 15 > fmin(survey->rig.limits.line_mmhg, survey->rig.limits.cuff_mmhg))
        return FAIL(error,
                    "%s: calibration: %g mmHg is too near the rig's limits; lower calibration.at "
                    "in a session file, which 'pulserig new session FILE' writes",
                    session->path, highest);
    return (!earlier || phantom_load(&survey->earlier, earlier, error)) &&
           choose_steps(survey, error);
}

// Every number that a step found, for a later session to measure drift against.
static void note_measured(struct survey *survey)
{
    for (size_t i = 0; i < survey->step->value_count; i++) {
        const struct step_value *found = &survey->step->values[i];
        if (!*found->key || isnan(found->value) || isnan(found->uncertainty))
            continue;
        const double both[] = {found->value, found->uncertainty};
        settings_put_numbers(settings_section(survey->phantom, "measured"), found->key, both,
                             COUNT_OF(both));
    }
}

// The steps need models to hold a pressure with; those of the pump and cuff steps then replace
// them.
static bool first_models(struct survey *survey, struct error *error)
{
    const struct session *session = &survey->session;
    unsigned unpowered =
        1U << STEP_DRIFT | 1U << STEP_TONOMETER |
        (survey->ultrasound.count ? 1U << STEP_ARTERY : 0) |
        (survey->tables[CHANNEL_CATHETER].count && survey->tables[CHANNEL_CUFF].count
             ? 1U << STEP_CALIBRATION
             : 0);
    unsigned of_pump = 1U << STEP_PUMP | 1U << STEP_CATHETER;
    if (!(session->steps & ~unpowered))
        return true;
    live_announce(survey->live, "%s", "Identifying the bench");
    bool sweeps = session->steps & ~(unpowered | of_pump) && rig_drives_cuff(&survey->rig);
    if (sweeps && !rig_has_regulator(&survey->rig)) {
        if (!identify_cuff(survey->bench, session->seed, &survey->cuff, NULL, error))
            return false;
        phantom_put_cuff(survey->phantom, &survey->cuff);
        if (!survey_adopt_models(survey, error))
            return false;
    }
    if (!survey_study_pump(survey, session->seed, sweeps, error))
        return false;
    record_bench(survey->record)->sensors = sensor_figures_of(&survey->bench->capture);
    return true;
}

static struct step *new_step(struct survey *survey, enum session_step which)
{
    struct pool *pool = survey->record->pool;
    struct step *step = pool_alloc(pool, 1, sizeof *step);
    *step = step_new(pool, step_names[which], steps[which].title);
    return step;
}

// No step could trust its pressures, so the trial stands in for them all.
static void give_up(struct survey *survey)
{
    struct step *step = new_step(survey, STEP_TRACKING);
    survey->judged = true;
    survey->untracked = pump_study_remedy(&survey->study);
    step_note(step, "The other steps were not run: %s.", survey->untracked);
    step_check(step, "Error on trial pulses, mmHg", survey->study.trial.error_mmhg, AT_MOST,
               HOPELESS_TRIAL_MMHG, 2);
    record_add_step(survey->record, step);
    survey->record->planned_steps = 1;
}

static bool run_steps(struct survey *survey, struct error *error)
{
    struct progress progress;
    progress_start(&progress, 0, survey->record->planned_steps);
    bool going = first_models(survey, error);
    bool hopeless = going && survey->study.trial.error_mmhg > HOPELESS_TRIAL_MMHG;
    if (hopeless)
        give_up(survey);
    for (enum session_step step = 0; going && !hopeless && step < STEP_COUNT; step++) {
        if (!(survey->session.steps & 1U << step))
            continue;
        live_announce(survey->live, "%s", steps[step].title);
        live_update(survey->live, survey->record, &progress);
        survey->step = new_step(survey, step);
        survey->acquisitions = 0;
        if ((going = steps[step].run(survey, error))) {
            note_measured(survey);
            record_add_step(survey->record, survey->step);
            progress_set(&progress, progress.done + 1);
            // The step may have calibrated a sensor.
            going = record_set_rig(survey->record, survey->rig.used, error);
        }
    }
    progress_end(&progress);
    return going;
}

static const char *fitness_text(const struct survey *survey, bool checks_met)
{
    if (survey->untracked)
        return pool_printf(survey->record->pool,
                           "UNFIT: the bench does not play pulses under a sweep well enough for a "
                           "run: %s.",
                           survey->untracked);
    if (survey->judged && !survey->readable)
        return "UNFIT: the envelope has no peak, as with a plain silicone tube, so no "
               "oscillometric device can read this phantom. Cast a thin-walled artery that "
               "collapses near zero transmural pressure, or add virtual_artery to your protocols.";
    if (!checks_met)
        return "UNFIT: a check below was not met. Each step's section says what to do.";
    if (survey->judged)
        return "FIT: the envelope has a peak at every pressure tried, pulses are "
               "tracked under a sweep, and every check was met.";
    return "Every check was met. Whether a monitor can read this phantom was not "
           "tested: that is the envelope step.";
}

static void state_fitness(struct survey *survey)
{
    struct record *record = survey->record;
    bool checks_met = verdict_judge(record, record->pool).verdict == VERDICT_PASS;
    record->fitness_text = fitness_text(survey, checks_met);
    if (survey->judged)
        record->fitness = checks_met ? FITNESS_FIT : FITNESS_UNFIT;
}

// It is read back first, so that no file is written that would not load.
static bool write_phantom(struct survey *survey, struct error *error)
{
    struct phantom written = {0};
    bool saved =
        phantom_from_settings(&written, survey->phantom, error) &&
        folder_write_noted(&survey->folder, PHANTOM_FILE, written.text, survey->record, error);
    phantom_free(&written);
    return saved;
}

static struct settings *new_phantom(const struct record *record)
{
    struct settings *phantom = settings_new();
    settings_put_count(phantom, "format", CONFIG_FORMAT);
    settings_put_text(phantom, "name", record->name);
    settings_put_text(phantom, "date", record->provenance.started);
    settings_put_text(phantom, "bench", record->bench->description);
    return phantom;
}

static enum exit_code operate(struct survey *survey, const struct run_options *options,
                              const char *path, struct error *error)
{
    struct bench_options bench = options->bench;
    struct record *record = survey->record;
    bench.seed = survey->session.seed;
    interrupt_install();
    survey->rig.catheter_known =
        false; // it is to be measured, and the raw recordings are to be raw
    bool ready =
        folder_available(path, false, error) &&
        (survey->bench = bench_open(&survey->rig, bench, error)) &&
        (!options->live ||
         (survey->live = live_start(survey->bench, record, options->live_port, error))) &&
        folder_claim(&survey->folder, path, false, error) &&
        folder_write_settings(&survey->folder, "session.yaml", record->protocol.settings, record,
                              error) &&
        folder_write_settings(&survey->folder, RIG_FILE, record->rig.settings, record, error);
    if (!ready)
        return complain(EXIT_BAD_INPUT, error);
    record_describe_bench(record, survey->bench);
    survey->phantom = new_phantom(record);
    if (run_steps(survey, error) && write_phantom(survey, error))
        state_fitness(survey);
    else
        record_stop(record, &survey->folder, survey->bench, error);
    record_describe_bench(record, survey->bench);
    record->phantom = settings_share(survey->phantom);
    enum exit_code code = record_finish(record, &survey->folder);
    if (code != EXIT_RIG_FAULT)
        printf("Phantom: %s/" PHANTOM_FILE "\n", path);
    live_finish(survey->live, record);
    return code;
}

enum exit_code characterise(const char *session, const struct run_options *options)
{
    struct survey survey = {.closing_mmhg = NAN, .catheter = {.natural_hz = NAN, .damping = NAN}};
    struct error error;
    char *path = folder_choose(options->out, "phantom");
    enum exit_code code = prepare(&survey, session, options, &error)
                              ? operate(&survey, options, path, &error)
                              : complain(EXIT_BAD_INPUT, &error);
    live_stop(survey.live);
    bench_close(survey.bench);
    folder_release(&survey.folder);
    survey_free_tables(&survey);
    phantom_free(&survey.models);
    phantom_free(&survey.earlier);
    settings_free(survey.phantom);
    record_free(survey.record);
    rig_free(&survey.rig);
    session_free(&survey.session);
    free(path);
    return code;
}
