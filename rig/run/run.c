// The sequence of a run. Nothing is powered until every check that can be made has passed.
#include "rig/run/run.h"

#include "common/memory.h"
#include "reports/publish/publish.h"
#include "reports/record/file.h"
#include "reports/score/evidence.h"
#include "rig/device/monitor.h"
#include "rig/loop/interrupt.h"
#include "rig/run/estimates.h"
#include "rig/run/intake.h"
#include "rig/run/new_record.h"
#include "rig/run/pneumatics.h"
#include "rig/run/preflight.h"
#include "rig/run/protocol.h"
#include "rig/run/reach.h"
#include "rig/run/resume.h"
#include "rig/run/spans.h"
#include "rig/run/workers.h"
#include "rig/store/bench_facts.h"
#include "rig/store/finish.h"
#include "rig/store/stop.h"
#include "rig/store/zero_warning.h"
#include "rig/ui/message.h"

#include <stdio.h>

// results.json comes first: from then on the folder can be resumed.
static bool open_folder(struct run *run, const char *path, struct error *error)
{
    struct record *record = run->record;
    struct folder *folder = &run->folder;
    if (!folder->path && !folder_claim(folder, path, run->options->resume, error))
        return false;
    record_describe_bench(record, run->bench);
    return record_save(record, path, error) &&
           folder_write_settings(folder, PROTOCOL_FILE, record->protocol.settings, record, error) &&
           folder_write_settings(folder, RIG_FILE, record->rig.settings, record, error);
}

// ---- Getting to know the bench ----

static const char *model_source(const struct rig *rig, struct needs needs, struct pool *pool)
{
    if (phantom_lacks_pump(&rig->phantom, needs))
        return "identified at the start of this run, and saved as " PHANTOM_FILE;
    const char *file = path_name(rig->phantom_path);
    const char *date = rig->phantom.date;
    if (date && *date)
        return pool_printf(pool, "stored: %s, of %s", file, date);
    return pool_printf(pool, "stored: %s", file);
}

// NULL if nothing that its characterisation found stands against this run.
static const char *why_unfit(const struct plan *plan, const struct phantom *phantom,
                             struct pool *pool)
{
    if (phantom->unfit)
        return pool_printf(pool,
                           "its characterisation failed on \u201c%s\u201d; mend the bench, and run "
                           "'pulserig characterize' again",
                           phantom->unfit);
    bool under_test = plan->monitor.present || plan->estimators.count > 0;
    if (phantom->unreadable && !plan->virtual_artery && under_test && plan->subject_count > 0)
        return "its envelope has no peak; add virtual_artery to the protocol, or cast an artery "
               "that collapses";
    return NULL;
}

static bool identify(struct run *run, struct error *error)
{
    const struct plan *plan = &run->plan;
    struct needs needs = preflight_needs(plan, &run->rig);
    record_bench(run->record)->model_source = model_source(&run->rig, needs, run->record->pool);
    record_bench(run->record)->unfit = why_unfit(plan, &run->rig.phantom, run->record->pool);
    if (!phantom_lacks(&run->phantom, needs))
        return true;

    live_announce(run->live, "%s", "Identifying the bench");
    if (run->bench->daq->paced)
        fprintf(stderr, "Identifying the bench, for about five minutes.\n");
    // A monitor on the hose would let the rig's air out.
    bool in_service = plan->monitor.present && (needs.sweeps || needs.tube);
    if (in_service && !monitor_set_service(&plan->monitor, run->bench, true, error))
        return false;
    if (!identify_missing(run->bench, plan->seed, needs, &run->phantom, error))
        return false;
    if (in_service)
        return monitor_set_service(&plan->monitor, run->bench, false, error);
    return true;
}

// Its warnings are given now, while stopping to mend the bench still costs little.
static void choose_reference(struct run *run)
{
    struct bench *bench = run->bench;
    struct record *record = run->record;
    bench_learn_catheter(bench, &run->phantom.pump);
    if (bench->reference != REFERENCE_CATHETER && !run->plan.virtual_artery)
        record->reference =
            "the mean of the proximal sensor's beats during the cuff's sweep; NOT the catheter's";

    if (bench->capture.zero.unexplained_mmhg != 0) {
        char *warning = zero_warning(bench->capture.zero.unexplained_mmhg);
        message_note(warning);
        free(warning);
    }
    bool warned_before_resuming = record_bench(record)->reference_reason != NULL;
    if (bench->reference == REFERENCE_MATCHED_PROXIMAL && !warned_before_resuming) {
        texts_add(record->pool, &record->warnings,
                  "the catheter is sluggish (%.1f Hz, damping %.2f), as with an air bubble, so the "
                  "reference is the proximal sensor, scaled to the catheter; flush the line, and "
                  "characterise again if the rig names a phantom",
                  bench->catheter.natural_hz, bench->catheter.damping);
        message_note(record->warnings.items[record->warnings.count - 1]);
    }
}

// ---- Measuring ----

static bool run_pneumatic_tests(struct run *run, struct error *error)
{
    for (size_t i = run->record->step_count; i < run->record->planned_steps; i++) {
        if (!intake_make(run, run_pneumatic_test, i, error))
            return false;
        intake_catch_up(run);
    }
    return true;
}

// What is known already to keep the run from passing, said while stopping it costs little.
static void warn_of_evidence(const struct record *record)
{
    struct judgement so_far = {0};
    evidence_check(&so_far, record, record->pool);
    for (size_t i = 0; i < so_far.objections.count; i++)
        message_note(
            pool_printf(record->pool, "this run will not pass. %s", so_far.objections.items[i]));
}

static bool measure(struct run *run, struct error *error)
{
    struct record *record = run->record;
    // Saved again, so that a resumption can check the folder's files against their hashes.
    if (!folder_write_noted(&run->folder, PHANTOM_FILE, run->phantom.text, record, error) ||
        !record_save(record, run->folder.path, error))
        return false;
    intake_catch_up(run); // with what was finished before a crash
    warn_of_evidence(record);

    progress_start(&run->progress, record->measurement_count + record->step_count,
                   record->planned_measurements + record->planned_steps);
    live_update(run->live, record, &run->progress);
    bool complete = workers_measure(run, error) && run_pneumatic_tests(run, error);
    progress_end(&run->progress);
    return complete;
}

// From the open bench to the sealed folder.
static enum exit_code operate(struct run *run, const char *path)
{
    struct error error;
    if (!spans_check(&run->plan, &run->rig, run->bench->daq, &error))
        return complain(EXIT_BAD_INPUT, &error);
    // Hardware is not powered without a folder to record in. Otherwise the folder waits, so that a
    // protocol beyond the bench's reach leaves nothing behind.
    bool folder_first = run->rig.driver->powered &&
                        phantom_lacks(&run->phantom, preflight_needs(&run->plan, &run->rig));
    if (folder_first && !open_folder(run, path, &error))
        return complain(EXIT_BAD_INPUT, &error);

    bool going = identify(run, &error);
    choose_reference(run);
    if (going && !reach_check(&run->plan, &run->rig, &run->phantom, &run->bench->bridge, &error)) {
        if (!folder_first)
            return complain(EXIT_BAD_INPUT, &error);
        going = false;
    }

    struct error unwritable;
    if (!folder_first && !open_folder(run, path, &unwritable)) {
        bool begun = run->folder.path && !folder_is_empty(path);
        return complain(begun ? EXIT_RIG_FAULT : EXIT_BAD_INPUT, &unwritable);
    }
    if (!going || !measure(run, &error))
        record_stop(run->record, &run->folder, run->bench, &error);

    estimates_recheck_files(run->record, &run->plan.estimators);
    record_describe_bench(run->record, run->bench);
    enum exit_code code = record_finish(run->record, &run->folder);
    live_finish(run->live, run->record);
    return code;
}

// ---- Before anything is opened ----

// Claims the folder only if there is a run in it to take up.
static bool prepare(struct run *run, const char *path, struct error *error)
{
    bool resume = run->options->resume;
    bool begun = resume && folder_holds(path, RECORD_FILE);
    bool barely_begun = resume && folder_holds(path, RECORD_FILE ".part");
    if (!folder_available(path, begun || barely_begun, error) || !run_new_record(run, error))
        return false;
    run->done = memory_new(plan_measurement_count(&run->plan), sizeof *run->done);
    if (!phantom_copy(&run->phantom, &run->rig.phantom, error))
        return false;
    if (!begun)
        return true;
    return folder_claim(&run->folder, path, true, error) && resume_take_up(run, error);
}

static enum exit_code say_already_complete(const struct record *record, const char *path)
{
    char *summary = publish_summary(record);
    printf("%sThis run was already complete.\nReport: %s/report.html\n", summary, path);
    free(summary);
    return verdict_exit_code(record->judgement.verdict);
}

static bool open_bench(struct run *run, struct error *error)
{
    const struct run_options *options = run->options;
    struct bench_options bench = preflight_bench_options(&run->plan, options->bench);
    interrupt_install();
    run->bench = bench_open(&run->rig, bench, error);
    if (!run->bench)
        return false;
    if (!options->live)
        return true;
    run->live = live_start(run->bench, run->record, options->live_port, error);
    return run->live != NULL;
}

static enum exit_code run_in_folder(struct run *run, const char *path)
{
    struct error error;
    if (!prepare(run, path, &error))
        return complain(EXIT_BAD_INPUT, &error);
    bool resumed = run->folder.path != NULL;
    if (resumed && resume_is_complete(run))
        return say_already_complete(run->record, path);
    if (!open_bench(run, &error))
        return complain(EXIT_BAD_INPUT, &error);
    if (resumed)
        resume_reopen(run);
    return operate(run, path);
}

static enum exit_code load_and_run(struct run *run)
{
    const struct run_options *options = run->options;
    struct error error;
    if (!protocol_load(&run->plan, options->protocol, &options->overrides, &error) ||
        !protocol_load_rig(&run->rig, options->rig, &run->plan, &error))
        return complain(EXIT_BAD_INPUT, &error);
    char *path = folder_choose(options->out, run->plan.name);
    enum exit_code code = run_in_folder(run, path);
    free(path);
    return code;
}

enum exit_code run_protocol(const struct run_options *options)
{
    struct run run = {.options = options};
    enum exit_code code = load_and_run(&run);
    live_stop(run.live);
    bench_close(run.bench);
    folder_release(&run.folder);
    stimulus_free(&run.stimulus);
    phantom_free(&run.phantom);
    record_free(run.record);
    rig_free(&run.rig);
    plan_free(&run.plan);
    free(run.done);
    return code;
}
