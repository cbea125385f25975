// The sequence of a run. Nothing is powered until every check that can be made has passed.
#include "rig/run/run.h"

#include "common/clock.h"
#include "common/memory.h"
#include "estimator/host/host.h"
#include "reports/publish.h"
#include "reports/record.h"
#include "reports/score.h"
#include "rig/device/monitor_link.h"
#include "rig/loop/interrupt.h"
#include "rig/run/preflight.h"
#include "rig/store/finish.h"
#include "rig/store/zero_record.h"

#include <unistd.h>

static bool add_baseline(struct run *run, struct error *error)
{
    json_t *earlier = record_load(run->plan.baseline, error);
    if (!earlier)
        return FAIL_IN(error, "the baseline");
    json_object_set_new(run->record, "baseline", baseline_of(earlier));
    json_decref(earlier);
    const char *name;
    json_t *unused;
    bool comparable = false;
    json_object_foreach (record_estimators(run->record), name, unused)
        for (size_t i = 0; i < run->plan.subject_count && !comparable; i++)
            comparable = baseline_has(run->record, name, run->plan.subjects[i].id);
    return comparable || FAIL(error,
                              "%s: the baseline has no estimator and subject in common with this "
                              "run; name a run of the same protocol",
                              run->plan.baseline);
}

static const char *reference_source(const struct plan *plan)
{
    return !plan->virtual_artery ? "the mean of the catheter's beats during the cuff's sweep"
                                 : "each subject's or recording's own pressures, played through a "
                                   "virtual artery; NOT the catheter";
}

static bool begin_record(struct run *run, struct error *error)
{
    struct plan *plan = &run->plan;
    const struct run_options *options = run->options;
    json_t *record = run->record = record_new("validation", json_text_at(plan->used, "name")),
           *estimator;
    struct preflight preflight = {json_put_array(record, "warnings")};
    if (!preflight_check(plan, &run->rig, &preflight, error))
        return false;
    size_t total = plan_measurement_count(plan), index;
    run->done = memory_new(total, sizeof *run->done);
    json_put_count(record, "planned",
                   options->shard
                       ? (total + options->shard_count - options->shard) / options->shard_count
                       : total);
    json_put_count(record, "planned_steps", options->shard > 1 ? 0 : plan->pneumatic_count);
    if (options->shard)
        json_object_set_new(
            record, "shard",
            json_pack("{s:i, s:i}", "index", options->shard, "count", options->shard_count));
    json_put_text(record, "reference", reference_source(plan));
    json_object_set(record, "protocol", plan->used);
    json_object_set(record, "rig", run->rig.used);
    if (plan->monitor.present && total)
        json_put_text(json_put_object(record_estimators(record), plan->monitor.name), "use",
                      "a finished monitor");
    json_array_foreach (total ? plan->estimators : NULL, index, estimator)
        json_object_set_new(record_estimators(record), json_text_at(estimator, "name"),
                            estimator_identity(estimator));
    if (preflight.waveforms.hex[0])
        record_note_hash(record, "waveforms", preflight.waveforms.hex);
    if (run->rig.phantom.text)
        record_note_hash(record, "stored phantom",
                         hash_bytes(run->rig.phantom.text, strlen(run->rig.phantom.text)).hex);
    json_array_foreach (preflight.warnings, index, estimator)
        fprintf(stderr, "pulserig: note: %s\n", json_text(estimator));
    return !plan->baseline || add_baseline(run, error);
}

static bool holds(const char *folder, const char *name)
{
    char *path = path_join(folder, name);
    bool exists = file_exists(path);
    free(path);
    return exists;
}

static bool check_intact(const char *folder, struct error *error)
{
    struct buffer findings = {0};
    size_t files;
    bool intact =
        !holds(folder, MANIFEST_FILE) ||
        (manifest_verify(folder, &findings, &files, error) &&
         (!findings.length ||
          FAIL(error, "%s: the run has been altered, so it cannot go on; see 'pulserig verify'",
               folder)));
    free(findings.text);
    return intact;
}

// Takes up the earlier record in place of the new one.
static bool take_up(struct run *run, struct error *error)
{
    const char *path = run->folder.path;
    json_t *earlier = check_intact(path, error) ? record_load(path, error) : NULL, *measurement;
    if (!earlier)
        return false;
    const char *changed = fingerprint_difference(run->record, earlier);
    changed =
        changed ? changed
        : json_count_at(run->record, "shard.index") != json_count_at(earlier, "shard.index") ||
                json_count_at(run->record, "shard.count") != json_count_at(earlier, "shard.count")
            ? "shard"
            : NULL;
    json_decref(run->record);
    run->record = earlier;
    if (changed)
        return FAIL(error,
                    "%s: the %s has changed since this run began; restore it, or start a new run "
                    "with another --out",
                    path, changed);
    size_t index;
    json_array_foreach (json_at(earlier, "measurements"), index, measurement)
        if (json_count_at(measurement, "index") < plan_measurement_count(&run->plan))
            run->done[json_count_at(measurement, "index")] = true;
    char *phantom = path_join(path, PHANTOM_FILE);
    bool loaded = !file_exists(phantom) || phantom_load(&run->phantom, phantom, error);
    free(phantom);
    return loaded;
}

// The reports of the stopped run go, and why it stopped moves into the provenance.
static void note_resumption(struct run *run)
{
    static const char *const outdated[] = {MANIFEST_FILE, "report.html", "report.pdf", "junit.xml",
                                           "measurements.csv"};
    static const char *const moved[] = {"trip", "failure"};
    json_t *record = run->record,
           *note = json_add_object(json_put_array(json_at(record, "provenance"), "resumed"));
    json_put_text(note, "at", clock_date().text);
    json_put_text(note, "after",
                  json_at(record, "trip")      ? json_text_at(record, "trip.cause")
                  : json_at(record, "failure") ? "a failure of the computer"
                                               : "an unexpected end");
    json_object_set_new(note, "timing", json_deep_copy(json_at(record, "timing")));
    for (size_t i = 0; i < COUNT_OF(moved); i++) {
        json_object_set(note, moved[i], json_at(record, moved[i]));
        json_object_del(record, moved[i]);
    }
    json_put_text(record, "verdict", "aborted");
    json_object_clear(json_at(record, "scores"));
    for (size_t i = 0; i < COUNT_OF(outdated); i++)
        unlinkat(run->folder.lock, outdated[i], 0);
}

// results.json comes first: from then on the folder can be resumed.
static bool open_folder(struct run *run, const char *path, struct error *error)
{
    if (!run->folder.path && !folder_claim(&run->folder, path, run->options->resume, error))
        return false;
    record_describe_bench(run->record, run->bench);
    return record_save(run->record, path, error) &&
           record_write_settings(run->record, &run->folder, "protocol", "protocol.yaml", error) &&
           record_write_settings(run->record, &run->folder, "rig", "rig.yaml", error);
}

static bool identify(struct run *run, struct error *error)
{
    const struct plan *plan = &run->plan;
    struct needs needs = preflight_needs(plan, &run->rig);
    const char *date = json_text_at(run->rig.phantom.used, "date");
    json_object_set_new(
        json_put_object(run->record, "bench"), "model_source",
        phantom_lacks_pump(&run->rig.phantom, needs)
            ? json_string("identified at the start of this run, and saved as " PHANTOM_FILE)
            : json_printf("stored: %s%s%s", path_name(json_text_at(run->rig.used, "phantom")),
                          *date ? ", of " : "", date));
    if (!phantom_lacks(&run->phantom, needs))
        return true;
    live_announce(run->live, "%s", "Identifying the bench");
    if (run->bench->daq->paced)
        fprintf(stderr, "Identifying the bench, for about five minutes.\n");
    bool service = plan->monitor.present && (needs.sweeps || needs.tube);
    return (!service || monitor_set_service(&plan->monitor, run->bench, true, error)) &&
           identify_missing(run->bench, plan->seed, needs, &run->phantom, error) &&
           (!service || monitor_set_service(&plan->monitor, run->bench, false, error));
}

// Said now, while stopping to mend the bench still costs little.
static void note_sensors(struct run *run)
{
    const struct bench *bench = run->bench;
    if (bench->capture.zero.unexplained_mmhg != 0) {
        char *warning = zero_warning(bench->capture.zero.unexplained_mmhg);
        fprintf(stderr, "pulserig: note: %s\n", warning);
        free(warning);
    }
    bool noted = json_at(run->record, "bench.reference_reason"); // before a resumption
    if (bench->reference != REFERENCE_MATCHED_PROXIMAL || noted)
        return;
    json_t *warning = json_printf(
        "the catheter is sluggish (%.1f Hz, damping %.2f), as with an air bubble, so the reference "
        "is the proximal sensor, scaled to the catheter; flush the line, and characterise again if "
        "the rig names a phantom",
        bench->catheter.natural_hz, bench->catheter.damping);
    fprintf(stderr, "pulserig: note: %s\n", json_text(warning));
    json_array_append_new(json_put_array(run->record, "warnings"), warning);
}

static bool measure(struct run *run, struct error *error)
{
    size_t steps = json_count_at(run->record, "planned_steps"), index;
    json_t *entries = journal_read(&run->folder), *entry;
    json_array_foreach (entries, index, entry)
        run_absorb(run, entry);
    json_decref(entries);
    record_note_hash(run->record, PHANTOM_FILE,
                     hash_bytes(run->phantom.text, strlen(run->phantom.text)).hex);
    if (!folder_write(&run->folder, PHANTOM_FILE, run->phantom.text, error))
        return false;
    progress_start(&run->progress,
                   json_array_size(json_at(run->record, "measurements")) +
                       json_array_size(json_at(run->record, "steps")),
                   json_count_at(run->record, "planned") + steps);
    live_update(run->live, run->record, &run->progress);
    bool going = run_measurements(run, error);
    for (index = json_array_size(json_at(run->record, "steps")); going && index < steps; index++)
        going = run_keep(run, run_pneumatic_test(run, index, error), error);
    progress_end(&run->progress);
    return going;
}

static enum exit_code operate(struct run *run, const char *path, struct error *error)
{
    // Hardware is not powered without a folder to record in. The twin waits, so that a protocol
    // beyond its reach leaves nothing behind.
    bool must_power = run->rig.driver->powered &&
                      phantom_lacks(&run->phantom, preflight_needs(&run->plan, &run->rig));
    if (must_power && !open_folder(run, path, error))
        return complain(EXIT_BAD_INPUT, error);
    bool going = identify(run, error);
    bench_learn_catheter(run->bench, &run->phantom.pump);
    if (run->bench->reference != REFERENCE_CATHETER && !run->plan.virtual_artery)
        json_put_text(
            run->record, "reference",
            "the mean of the proximal sensor's beats during the cuff's sweep; NOT the catheter's");
    note_sensors(run);
    if (going &&
        !preflight_reach(&run->plan, &run->rig, &run->phantom, &run->bench->bridge, error)) {
        if (!must_power)
            return complain(EXIT_BAD_INPUT, error);
        going = false;
    }
    struct error unwritable;
    if (!must_power && !open_folder(run, path, &unwritable))
        return complain(run->folder.path && !folder_is_empty(path) ? EXIT_RIG_FAULT
                                                                   : EXIT_BAD_INPUT,
                        &unwritable);
    if (!going || !measure(run, error))
        record_stop(run->record, &run->folder, run->bench, error);
    record_describe_bench(run->record, run->bench);
    enum exit_code code = conclude(run->record, &run->folder, false);
    live_finish(run->live, run->record);
    return code;
}

static bool prepare(struct run *run, char **path, struct error *error)
{
    const struct run_options *options = run->options;
    if (!plan_load(&run->plan, options->protocol, &options->overrides, estimator_check, error) ||
        !rig_load(&run->rig, options->rig, run->plan.monitor.present ? RIG_FOR_MONITOR : RIG_TO_RUN,
                  error))
        return false;
    *path = folder_choose(options->out, json_text_at(run->plan.used, "name"));
    bool begun = options->resume && holds(*path, RECORD_FILE),
         barely = options->resume && holds(*path, RECORD_FILE ".part");
    return folder_available(*path, begun || barely, error) && begin_record(run, error) &&
           (!run->rig.phantom.used ||
            phantom_from_json(&run->phantom, run->rig.phantom.used, error)) &&
           (!begun || (folder_claim(&run->folder, *path, true, error) && take_up(run, error)));
}

static enum exit_code start(struct run *run, char **path)
{
    const struct run_options *options = run->options;
    struct error error;
    if (!prepare(run, path, &error))
        return complain(EXIT_BAD_INPUT, &error);
    bool resumed = run->folder.path != NULL;
    if (resumed && holds(*path, MANIFEST_FILE) && !json_at(run->record, "trip") &&
        !json_at(run->record, "failure")) {
        char *summary = publish_summary(run->record);
        printf("%sThis run was already complete.\nReport: %s/report.html\n", summary, *path);
        free(summary);
        return verdict_exit_code(run->record);
    }
    struct bench_options bench = options->bench;
    bench.seed = run->plan.seed;
    interrupt_install();
    run->bench = bench_open(&run->rig, bench, &error);
    if (!run->bench || (options->live && !(run->live = live_start(run->bench, run->record,
                                                                  options->live_port, &error))))
        return complain(EXIT_BAD_INPUT, &error);
    if (resumed)
        note_resumption(run);
    return operate(run, *path, &error);
}

enum exit_code run_protocol(const struct run_options *options)
{
    struct run run = {.options = options};
    char *path = NULL;
    enum exit_code code = start(&run, &path);
    live_stop(run.live);
    bench_close(run.bench);
    folder_release(&run.folder);
    stimulus_free(&run.stimulus);
    phantom_free(&run.phantom);
    json_decref(run.record);
    rig_free(&run.rig);
    plan_free(&run.plan);
    free(run.done);
    free(path);
    return code;
}
