// A characterisation from end to end: its files, the bench, the steps, and the verdict.
#include "rig/characterise/characterise.h"

#include "common/memory.h"
#include "common/text.h"
#include "reports/record/file.h"
#include "rig/characterise/draft.h"
#include "rig/characterise/envelope.h"
#include "rig/characterise/steps.h"
#include "rig/loop/interrupt.h"
#include "rig/store/bench_facts.h"
#include "rig/store/finish.h"
#include "rig/store/stop.h"
#include "rig/ui/message.h"

static void apply_overrides(struct session *session, const struct run_options *options)
{
    if (options->overrides.has_seed) {
        session->seed = options->overrides.seed;
        settings_put_count(session->used, "seed", session->seed);
    }
    if (options->overrides.operator_name)
        settings_put_text(session->used, "operator", options->overrides.operator_name);
}

// Reads and checks every file. This powers nothing.
static bool prepare(struct characterisation *job, const char *name,
                    const struct run_options *options, struct error *error)
{
    struct session *session = &job->session;
    if (!session_load(session, name, error))
        return false;
    if (!rig_load(&job->rig, options->rig, RIG_TO_RUN, error))
        return false;
    if (!session_tables_read(&job->tables, session, error))
        return false;
    apply_overrides(session, options);

    job->record = record_new(RECORD_CHARACTERISATION, session->name);
    if (!record_set_protocol(job->record, session->used, error))
        return false;
    if (!record_set_rig(job->record, job->rig.used, error))
        return false;

    if (!steps_check_gauge(job, error))
        return false;
    const char *earlier = text_or(session->earlier, job->rig.phantom_path);
    if (earlier && !phantom_load(&job->earlier, earlier, error))
        return false;
    return steps_choose(job, error);
}

static bool open_bench(struct characterisation *job, const struct run_options *options,
                       struct error *error)
{
    // The catheter is to be measured, and the raw recordings are to be raw.
    job->rig.catheter_known = false;
    struct bench_options bench_options = options->bench;
    bench_options.seed = job->session.seed;
    job->bench = bench_open(&job->rig, bench_options, error);
    if (!job->bench)
        return false;
    if (!options->live)
        return true;
    job->live = live_start(job->bench, job->record, options->live_port, error);
    return job->live != NULL;
}

// The folder is claimed after the bench, so that a bench which does not open leaves none behind.
static bool open_bench_and_folder(struct characterisation *job, const struct run_options *options,
                                  const char *path, struct error *error)
{
    struct record *record = job->record;
    if (!folder_available(path, false, error))
        return false;
    if (!open_bench(job, options, error))
        return false;
    if (!folder_claim(&job->folder, path, false, error))
        return false;
    if (!folder_write_settings(&job->folder, "session.yaml", record->protocol.settings, record,
                               error))
        return false;
    return folder_write_settings(&job->folder, RIG_FILE, record->rig.settings, record, error);
}

static const char *fitness_text(const struct characterisation *job, bool checks_met)
{
    if (job->untracked)
        return pool_printf(job->record->pool,
                           "UNFIT: the bench does not play pulses under a sweep well enough for a "
                           "run: %s.",
                           job->untracked);
    if (job->judged && !job->readable)
        return "UNFIT: the envelope has no peak, as with a plain silicone tube, so no "
               "oscillometric device can read this phantom. Cast a thin-walled artery that "
               "collapses near zero transmural pressure, or add virtual_artery to your protocols.";
    if (!checks_met)
        return "UNFIT: a check below was not met. Each step's section says what to do.";
    if (job->judged)
        return "FIT: the envelope has a peak at every pressure tried, pulses are "
               "tracked under a sweep, and every check was met.";
    return "Every check was met. Whether a monitor can read this phantom was not "
           "tested: that is the envelope step.";
}

static void state_fitness(struct characterisation *job)
{
    struct record *record = job->record;
    bool checks_met = verdict_judge(record, record->pool).verdict == VERDICT_PASS;
    record->fitness_text = fitness_text(job, checks_met);
    if (!job->judged && checks_met)
        return;
    if (checks_met)
        record->fitness = FITNESS_FIT;
    else
        record->fitness = FITNESS_UNFIT;
}

// So that a run which names this phantom knows. Drift is no fault of the new phantom, and a lack of
// peaks none under a virtual artery.
static void draft_fitness(struct characterisation *job)
{
    const struct record *record = job->record;
    struct buffer failed = {0};
    for (size_t i = 0; i < record->step_count; i++) {
        const struct step *step = &record->steps[i];
        if (text_equal(step->name, step_names[STEP_DRIFT]))
            continue;
        for (size_t k = 0; k < step->checks.count; k++) {
            const struct check *check = &step->checks.items[k];
            if (!check->passed && text_equal(check->name, ENVELOPE_PEAK_CHECK))
                settings_put_flag(job->draft, "readable", false);
            else if (!check->passed)
                buffer_put_item(&failed, "; ", check->name);
        }
    }
    if (failed.text)
        settings_put_text(job->draft, "unfit", failed.text);
    free(failed.text);
}

static bool measure(struct characterisation *job, struct error *error)
{
    if (!steps_run(job, error))
        return false;
    draft_fitness(job);
    return draft_write(job, error);
}

static enum exit_code operate(struct characterisation *job, const struct run_options *options,
                              const char *path, struct error *error)
{
    struct record *record = job->record;
    interrupt_install();
    if (!open_bench_and_folder(job, options, path, error))
        return complain(EXIT_BAD_INPUT, error);
    record_describe_bench(record, job->bench);
    draft_start(job);

    if (measure(job, error))
        state_fitness(job);
    else
        record_stop(record, &job->folder, job->bench, error);

    record_describe_bench(record, job->bench); // again, now that it has run
    record->phantom = settings_share(job->draft);
    enum exit_code code = record_finish(record, &job->folder);
    if (code != EXIT_RIG_FAULT)
        printf("Phantom: %s/" PHANTOM_FILE "\n", path);
    live_finish(job->live, record);
    return code;
}

enum exit_code characterise(const char *session, const struct run_options *options)
{
    struct characterisation job = {.closing_mmhg = NAN,
                                   .catheter = {.natural_hz = NAN, .damping = NAN}};
    struct error error;
    char *path = folder_choose(options->out, "phantom");
    enum exit_code code;
    if (prepare(&job, session, options, &error))
        code = operate(&job, options, path, &error);
    else
        code = complain(EXIT_BAD_INPUT, &error);

    live_stop(job.live);
    bench_close(job.bench);
    folder_release(&job.folder);
    session_tables_free(&job.tables);
    phantom_free(&job.models);
    phantom_free(&job.earlier);
    settings_free(job.draft);
    record_free(job.record);
    rig_free(&job.rig);
    session_free(&job.session);
    free(path);
    return code;
}
