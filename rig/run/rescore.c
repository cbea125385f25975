// Takes the estimators' part out of a record, and makes it afresh.
#include "rig/run/rescore.h"

#include "common/estimator_keys.h"
#include "common/text.h"
#include "common/version.h"
#include "estimator/host/host.h"
#include "estimator/host/source.h"
#include "protocols/estimators.h"
#include "reports/record/file.h"
#include "reports/record/identity.h"
#include "rig/run/baseline_run.h"
#include "rig/run/estimates.h"
#include "rig/store/recordings.h"
#include "rig/ui/message.h"
#include "rig/ui/progress.h"

#include <stdlib.h>

static bool override_protocol(struct record *record, const struct plan_overrides *overrides,
                              struct error *error)
{
    struct settings *protocol = settings_copy(record->protocol.settings);
    if (overrides->estimators.count > 0)
        estimator_specs_put(protocol, &overrides->estimators);
    if (text_equal(overrides->baseline, PLAN_NO_BASELINE)) {
        settings_remove(settings_section(protocol, "baseline"), "run");
    } else if (overrides->baseline) {
        char *absolute = path_absolute(overrides->baseline);
        settings_put_text(settings_section(protocol, "baseline"), "run", absolute);
        free(absolute);
    }
    bool set = record_set_protocol(record, protocol, error);
    settings_free(protocol);
    return set;
}

static bool check_estimators(const struct record *record, struct error *error)
{
    const struct estimator_specs *specs = &record->protocol.estimators;
    for (size_t i = 0; i < specs->count; i++) {
        if (text_equal(specs->items[i].name, record->protocol.monitor))
            return FAIL(error,
                        "an estimator has the monitor's name, '%s'; rename it with NAME=SPEC",
                        specs->items[i].name);
        if (!estimator_check(&specs->items[i], error))
            return false;
    }
    return true;
}

static bool choose_baseline(struct record *record, const char *wanted, struct error *error)
{
    if (!wanted)
        return baseline_run_check_estimators(record, error);
    record->baseline = NULL;
    if (text_equal(wanted, PLAN_NO_BASELINE))
        return true;
    return baseline_run_attach(record, wanted, error);
}

// The protocol's `device` was written for the estimators that first ran.
static void warn_of_device(struct record *record, const struct identity *before)
{
    static const char warning[] =
        "the estimators, their parameters or their files are not those of the first run, so the "
        "device and firmware named above may not be what was scored";
    struct identity now = identity_of(record);
    bool same = text_equal(before->estimators.hex, now.estimators.hex) &&
                text_equal(before->estimator_files.hex, now.estimator_files.hex) &&
                text_equal(before->found_files.hex, now.found_files.hex);
    bool named = record->protocol.device.count > 0 && !record->protocol.monitor;
    if (named && !same)
        texts_add_once(record->pool, &record->warnings, warning);
}

static void print_notes(const struct record *record, const struct plan_overrides *overrides)
{
    const struct estimator_specs *specs = &record->protocol.estimators;
    struct texts notes = {0};
    if (overrides->estimators.count > 0) {
        estimators_note_replaced(specs, &overrides->estimators, record->pool, &notes);
    } else {
        for (size_t i = 0; i < specs->count; i++)
            if (specs->items[i].parameters.count > 0)
                texts_add(
                    record->pool, &notes,
                    "%s keeps the parameters that the run saved; no parameter file is read again",
                    specs->items[i].name);
    }
    for (size_t i = 0; i < notes.count; i++)
        message_note(notes.items[i]);
}

static void note_provenance(struct record *record)
{
    const struct estimator_source *earlier = record->estimators;
    size_t earlier_count = record->estimator_count;
    record->estimators = NULL;
    record->estimator_count = 0;
    for (size_t i = 0; i < earlier_count; i++)
        if (text_equal(earlier[i].name, record->protocol.monitor))
            record_add_estimator(record, earlier[i]);
    const struct estimator_specs *specs = &record->protocol.estimators;
    for (size_t i = 0; i < specs->count; i++)
        record_add_estimator(record, estimator_source_of(&specs->items[i], record->pool));

    struct provenance *provenance = &record->provenance;
    const char *run = "a run";
    if (provenance->derived_from)
        run = pool_printf(record->pool, "a run (itself from %.500s)", provenance->derived_from);
    provenance->derived_from = pool_printf(
        record->pool, "the recordings of %s that finished at %s under pulserig %s, scored again",
        run, text_or(provenance->finished, ""), provenance->version);
    provenance->version = PULSERIG_VERSION;
    provenance->commit = version_commit();
}

// By way of its text, as in a run, so that the numbers are rounded alike.
static void add_entry(struct record *record, const struct entry *made)
{
    char *line = entry_format(made);
    struct entry entry;
    if (entry_parse(&entry, record->pool, line))
        record_add_measured(record, &entry);
    free(line);
}

static bool score_again(struct record *record, const char *folder,
                        const struct measurement *earlier, struct error *error)
{
    struct pool *pool = pool_new();
    struct measurement measurement = *earlier;
    measurement.estimates = NULL;
    measurement.estimate_count = 0;
    const struct estimate *monitor = measurement_estimate(earlier, record->protocol.monitor);
    if (monitor)
        *POOL_APPEND(pool, measurement.estimates, measurement.estimate_count) = *monitor;

    struct entry entry = {.measurement = &measurement};
    struct recording recording;
    bool scored = recordings_read(folder, earlier, &recording, error) &&
                  estimates_add(&entry, record, &recording, pool, error);
    if (scored)
        add_entry(record, &entry);
    recording_free(&recording);
    pool_free(pool);
    return scored;
}

static bool score_all_again(struct record *record, const char *folder, struct error *error)
{
    // What is taken out stays in the record's pool, so it can still be read.
    const struct measurement *earlier = record->measurements;
    size_t count = record->measurement_count;
    record->measurements = NULL;
    record->measurement_count = 0;
    record->worst_cases = (struct worst_cases){0};
    record->timing.estimators = NULL;
    record->timing.estimator_count = 0;

    struct progress progress;
    progress_start(&progress, 0, count);
    size_t done = 0;
    while (done < count && score_again(record, folder, &earlier[done], error))
        progress_set(&progress, ++done);
    progress_end(&progress);
    return done == count;
}

bool rescore(struct record *record, const char *folder, const struct plan_overrides *overrides,
             struct error *error)
{
    struct identity before = identity_of(record);
    print_notes(record, overrides);
    if (!override_protocol(record, overrides, error) || !check_estimators(record, error))
        return false;
    note_provenance(record);
    warn_of_device(record, &before);
    if (overrides->estimators.count == 0)
        estimates_warn_of_namesakes(record, ".");
    if (!choose_baseline(record, overrides->baseline, error) ||
        !score_all_again(record, folder, error))
        return false;
    estimates_recheck_files(record, &record->protocol.estimators);
    return true;
}
