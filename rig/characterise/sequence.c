// Runs a session's steps in order, and writes phantom.yaml and the report.
#include "common/clock.h"
#include "common/memory.h"
#include "reports/record.h"
#include "rig/bench/identification.h"
#include "rig/characterise/survey.h"
#include "rig/loop/interrupt.h"
#include "rig/store/finish.h"
#include "rig/store/zero_record.h"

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
    return step == STEP_DRIFT && !json_at(survey->earlier.used, "measured")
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
            json_array_append_new(
                json_put_array(survey->record, "warnings"),
                json_printf("the %s step was passed over, as %s", step_names[step], why));
        }
        planned += session->steps >> step & 1U;
    }
    json_array_clear(json_at(session->used, "steps"));
    for (enum session_step step = 0; step < STEP_COUNT; step++)
        if (session->steps & 1U << step)
            json_array_append_new(json_at(session->used, "steps"), json_string(step_names[step]));
    json_put_count(survey->record, "planned_steps", planned);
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
    if (options->overrides.has_seed)
        json_put_count(session->used, "seed", session->seed = options->overrides.seed);
    if (options->overrides.operator_name)
        json_put_text(session->used, "operator", options->overrides.operator_name);
    survey->record = record_new("characterisation", json_text_at(session->used, "name"));
    json_object_set(survey->record, "protocol", session->used);
    json_object_set(survey->record, "rig", survey->rig.used);
    const char *earlier =
        session->earlier ? session->earlier : json_text_at(survey->rig.used, "phantom");
    double highest = session->gauge_mmhg[session->gauge_count - 1];
    bool gauged = session->steps & 1U << STEP_CALIBRATION &&
                  !(survey->tables[CHANNEL_CATHETER].count && survey->tables[CHANNEL_CUFF].count);
    if (gauged && highest + 15 > fmin(survey->rig.limits.line_mmhg, survey->rig.limits.cuff_mmhg))
        return FAIL(error,
                    "%s: calibration: %g mmHg is too near the rig's limits; lower calibration.at "
                    "in a session file, which 'pulserig new session FILE' writes",
                    session->path, highest);
    return (!*earlier || phantom_load(&survey->earlier, earlier, error)) &&
           choose_steps(survey, error);
}

// Every number that a step found, for a later session to measure drift against.
static void note_measured(struct survey *survey)
{
    size_t index;
    json_t *value;
    json_array_foreach (json_at(survey->step, "values"), index, value)
        if (json_at(value, "uncertainty") && *json_text_at(value, "key"))
            json_object_set_new(
                json_put_object(survey->phantom, "measured"), json_text_at(value, "key"),
                json_pack("[OO]", json_at(value, "value"), json_at(value, "uncertainty")));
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
        if (!identify_cuff(survey->bench, session->seed, &survey->cuff, NULL, error) ||
            !survey_set_model(survey, "cuff", cuff_model_json(&survey->cuff), error))
            return false;
    }
    if (!survey_study_pump(survey, session->seed, sweeps, error))
        return false;
    zero_put(json_put_object(survey->record, "bench"), &survey->bench->capture);
    return true;
}

// No step could trust its pressures, so the trial stands in for them all.
static void give_up(struct survey *survey)
{
    json_t *step = step_new(step_names[STEP_TRACKING], steps[STEP_TRACKING].title);
    survey->judged = true;
    survey->untracked = pump_study_remedy(&survey->study);
    step_note(step, "The other steps were not run: %s.", survey->untracked);
    step_check(step, "Error on trial pulses, mmHg", survey->study.trial.error_mmhg, AT_MOST,
               HOPELESS_TRIAL_MMHG, 2);
    json_array_append_new(json_put_array(survey->record, "steps"), step);
    json_put_count(survey->record, "planned_steps", 1);
}

static bool run_steps(struct survey *survey, struct error *error)
{
    struct progress progress;
    progress_start(&progress, 0, json_count_at(survey->record, "planned_steps"));
    bool going = first_models(survey, error);
    bool hopeless = going && survey->study.trial.error_mmhg > HOPELESS_TRIAL_MMHG;
    if (hopeless)
        give_up(survey);
    for (enum session_step step = 0; going && !hopeless && step < STEP_COUNT; step++) {
        if (!(survey->session.steps & 1U << step))
            continue;
        live_announce(survey->live, "%s", steps[step].title);
        live_update(survey->live, survey->record, &progress);
        survey->step = step_new(step_names[step], steps[step].title);
        survey->acquisitions = 0;
        if ((going = steps[step].run(survey, error))) {
            note_measured(survey);
            json_array_append(json_put_array(survey->record, "steps"), survey->step);
            progress_set(&progress, progress.done + 1);
        }
        json_decref(survey->step);
    }
    progress_end(&progress);
    return going;
}

static json_t *fitness_text(const struct survey *survey, bool checks_met)
{
    if (survey->untracked)
        return json_printf("UNFIT: the bench does not play pulses under a sweep well enough for a "
                           "run: %s.",
                           survey->untracked);
    if (survey->judged && !survey->readable)
        return json_string(
            "UNFIT: the envelope has no peak, as with a plain silicone tube, so no "
            "oscillometric device can read this phantom. Cast a thin-walled artery that "
            "collapses near zero transmural pressure, or add virtual_artery to your protocols.");
    if (!checks_met)
        return json_string(
            "UNFIT: a check below was not met. Each step's section says what to do.");
    if (survey->judged)
        return json_string("FIT: the envelope has a peak at every pressure tried, pulses are "
                           "tracked under a sweep, and every check was met.");
    return json_string("Every check was met. Whether a monitor can read this phantom was not "
                       "tested: that is the envelope step.");
}

static void state_fitness(struct survey *survey)
{
    bool checks_met = verdict_judge(survey->record) == EXIT_PASSED;
    json_object_set_new(survey->record, "fitness", fitness_text(survey, checks_met));
    if (survey->judged)
        json_object_set_new(survey->record, "fit", json_boolean(checks_met));
}

static bool write_phantom(struct survey *survey, struct error *error)
{
    struct phantom written = {0};
    bool saved = phantom_from_json(&written, survey->phantom, error) &&
                 folder_write(&survey->folder, PHANTOM_FILE, written.text, error);
    if (saved)
        record_note_hash(survey->record, PHANTOM_FILE,
                         hash_bytes(written.text, strlen(written.text)).hex);
    phantom_free(&written);
    return saved;
}

static enum exit_code operate(struct survey *survey, const struct run_options *options,
                              const char *path, struct error *error)
{
    struct bench_options bench = options->bench;
    json_t *record = survey->record;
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
        record_write_settings(record, &survey->folder, "protocol", "session.yaml", error) &&
        record_write_settings(record, &survey->folder, "rig", "rig.yaml", error);
    if (!ready)
        return complain(EXIT_BAD_INPUT, error);
    record_describe_bench(record, survey->bench);
    survey->phantom = json_pack(
        "{s:i, s:O, s:O, s:O}", "format", CONFIG_FORMAT, "name", json_at(record, "name"), "date",
        json_at(record, "provenance.started"), "bench", json_at(record, "bench.description"));
    if (run_steps(survey, error) && write_phantom(survey, error))
        state_fitness(survey);
    else
        record_stop(record, &survey->folder, survey->bench, error);
    record_describe_bench(record, survey->bench);
    json_object_set(record, "phantom", survey->phantom);
    enum exit_code code = conclude(record, &survey->folder, false);
    if (code != EXIT_RIG_FAULT)
        printf("Phantom: %s/" PHANTOM_FILE "\n", path);
    live_finish(survey->live, record);
    return code;
}

enum exit_code characterise(const char *session, const struct run_options *options)
{
    struct survey survey = {.closing_mmhg = NAN};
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
    json_decref(survey.phantom);
    json_decref(survey.record);
    rig_free(&survey.rig);
    session_free(&survey.session);
    free(path);
    return code;
}
