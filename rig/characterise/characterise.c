// A characterisation from end to end: its files, the bench, the steps, and the verdict.
#include "rig/characterise/characterise.h"

#include "common/text.h"
#include "reports/record/file.h"
#include "rig/characterise/draft.h"
#include "rig/characterise/fitness.h"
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

static bool measure(struct characterisation *job, struct error *error)
{
    if (!steps_run(job, error))
        return false;
    fitness_draft(job);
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
        fitness_state(job);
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
