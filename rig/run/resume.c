// Checks the earlier record, and reopens it.
#include "rig/run/resume.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/version.h"
#include "reports/publish/manifest.h"
#include "reports/publish/publish.h"
#include "reports/record/file.h"
#include "reports/record/identity.h"
#include "rig/store/journal.h"

#include <stdlib.h>
#include <unistd.h>

// A run that was killed has no manifest yet.
static bool check_intact(const char *folder, struct pool *pool, struct error *error)
{
    if (!folder_holds(folder, MANIFEST_FILE))
        return true;
    struct verification verification;
    if (!manifest_verify(folder, pool, &verification, error))
        return false;
    if (verification.finding_count > 0)
        return FAIL(error,
                    "%s: the run has been altered, so it cannot go on; see 'pulserig verify'",
                    folder);
    return true;
}

// NULL if nothing has.
static const char *what_changed(const struct record *earlier, const struct record *now)
{
    struct identity was = identity_of(earlier);
    struct identity is = identity_of(now);
    if (!now->baseline) // the earlier record keeps its own
        is.baseline = was.baseline;
    const char *difference = identity_difference(&was, &is);
    if (difference)
        return difference;
    if (earlier->shard.index != now->shard.index || earlier->shard.count != now->shard.count)
        return "shard";
    if (earlier->planned_measurements != now->planned_measurements ||
        earlier->planned_steps != now->planned_steps)
        return "number of measurements or tests";
    return NULL;
}

static bool mark_done(struct run *run, struct error *error)
{
    const struct record *record = run->record;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        if (!measurement->played || measurement->index >= plan_measurement_count(&run->plan) ||
            run->done[measurement->index])
            return FAIL(
                error,
                "%s/" RECORD_FILE
                ": measurement %zu has no place in the protocol; restore the file from a copy",
                run->folder.path, i + 1);
        run->done[measurement->index] = true;
    }
    return true;
}

static bool check_unchanged(const char *folder, struct stored_file file, struct error *error)
{
    if (!file.name || !file.sha256)
        return true;
    char *path = folder_path_of(folder, file.name, error);
    if (!path)
        return false;
    struct hash hash;
    bool same = hash_file(path, &hash, error) && text_equal(hash.hex, file.sha256);
    if (!same)
        error_set(error,
                  "%s: it has gone or changed since this run wrote it; restore it, or start a new "
                  "run with another --out",
                  path);
    free(path);
    return same;
}

static bool check_entry(const char *folder, const struct entry *entry, struct error *error)
{
    if (entry->measurement)
        return check_unchanged(folder, entry->measurement->recording, error);
    for (size_t i = 0; i < entry->step->recording_count; i++)
        if (!check_unchanged(folder, entry->step->recordings[i], error))
            return false;
    return true;
}

// A run that was killed has no manifest, but its record and its journal have the hashes.
static bool check_own_files(struct run *run, struct error *error)
{
    static const char *const settings_files[] = {PROTOCOL_FILE, RIG_FILE, PHANTOM_FILE};
    const struct record *record = run->record;
    const char *folder = run->folder.path;
    if (folder_holds(folder, MANIFEST_FILE))
        return true;

    bool sound = true;
    for (size_t i = 0; sound && i < COUNT_OF(settings_files); i++) {
        struct stored_file file = {
            .name = settings_files[i],
            .sha256 = named_texts_find(&record->provenance.hashes, settings_files[i])};
        sound = check_unchanged(folder, file, error);
    }
    for (size_t i = 0; sound && i < record->measurement_count; i++)
        sound =
            check_entry(folder, &(struct entry){.measurement = &record->measurements[i]}, error);
    for (size_t i = 0; sound && i < record->step_count; i++)
        sound = check_entry(folder, &(struct entry){.step = &record->steps[i]}, error);

    struct pool *pool = pool_new();
    struct entries entries = journal_read(&run->folder, pool);
    journal_rewind(&run->folder);
    for (size_t i = 0; sound && i < entries.count; i++)
        sound = check_entry(folder, &entries.items[i], error);
    free(entries.items);
    pool_free(pool);
    return sound;
}

// With the models that the run began with, so that it need not be identified again.
static bool take_up_phantom(struct run *run, struct error *error)
{
    char *path = path_join(run->folder.path, PHANTOM_FILE);
    bool loaded = !file_exists(path) || phantom_load(&run->phantom, path, error);
    free(path);
    return loaded;
}

bool resume_take_up(struct run *run, struct error *error)
{
    const char *path = run->folder.path;
    if (!check_intact(path, run->record->pool, error))
        return false;
    struct record *earlier = record_load(path, error);
    if (!earlier)
        return false;
    const char *changed = what_changed(earlier, run->record);
    const char *operator_name = run->record->protocol.operator_name;
    if (operator_name)
        run->resumed_by = pool_text(earlier->pool, operator_name);
    record_free(run->record);
    run->record = earlier;
    if (text_equal(changed, IDENTITY_BASELINE))
        return FAIL(error,
                    "%s: this run began with another baseline, or with none; finish it as it "
                    "began, and then use 'pulserig rescore --baseline'",
                    path);
    if (changed)
        return FAIL(error,
                    "%s: the %s has changed since this run began; restore it, or start a new run "
                    "with another --out",
                    path, changed);

    return mark_done(run, error) && check_own_files(run, error) && take_up_phantom(run, error);
}

bool resume_is_complete(const struct run *run)
{
    return folder_holds(run->folder.path, MANIFEST_FILE) && !record_was_stopped(run->record);
}

static const char *why_stopped(const struct stop *stop)
{
    if (stop->trip)
        return stop->trip->cause;
    if (stop->failure)
        return "a failure of the computer";
    return "an unexpected end";
}

// With a list of its own, since the record's goes on changing.
static struct timing_facts copy_timing(const struct timing_facts *timing, struct pool *pool)
{
    struct timing_facts copy = *timing;
    copy.estimators = pool_alloc(pool, timing->estimator_count, sizeof *copy.estimators);
    for (size_t i = 0; i < timing->estimator_count; i++)
        copy.estimators[i] = timing->estimators[i];
    return copy;
}

void resume_reopen(struct run *run)
{
    struct record *record = run->record;
    struct provenance *provenance = &record->provenance;
    struct resumption resumption = {
        .at = pool_text(record->pool, clock_date().text),
        .after = why_stopped(&record->stop),
        .operator_name = run->resumed_by,
        .commit = version_commit(),
        .timing = copy_timing(&record->timing, record->pool),
        .stop = record->stop,
    };
    *POOL_APPEND(record->pool, provenance->resumptions, provenance->resumption_count) = resumption;
    record->stop = (struct stop){0};
    record->judgement = (struct judgement){.verdict = VERDICT_ABORTED};

    // The manifest first: without it, the folder does not claim to be whole.
    unlinkat(run->folder.descriptor, MANIFEST_FILE, 0);
    for (const char *const *name = published_files; *name; name++)
        unlinkat(run->folder.descriptor, *name, 0);
}
