// Checks the earlier record, and reopens it.
#include "rig/run/resume.h"

#include "common/clock.h"
#include "reports/publish/manifest.h"
#include "reports/publish/publish.h"
#include "reports/record/file.h"
#include "reports/record/identity.h"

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
    const char *difference = identity_difference(&was, &is);
    if (difference)
        return difference;
    if (earlier->shard.index != now->shard.index || earlier->shard.count != now->shard.count)
        return "shard";
    return NULL;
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
    record_free(run->record);
    run->record = earlier;
    if (changed)
        return FAIL(error,
                    "%s: the %s has changed since this run began; restore it, or start a new run "
                    "with another --out",
                    path, changed);

    for (size_t i = 0; i < earlier->measurement_count; i++)
        if (earlier->measurements[i].index < plan_measurement_count(&run->plan))
            run->done[earlier->measurements[i].index] = true;
    return take_up_phantom(run, error);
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
