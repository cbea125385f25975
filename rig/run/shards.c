// The first shard's record becomes the whole run's, and takes in the others'.
#include "rig/run/shards.h"

#include "common/memory.h"
#include "common/text.h"
#include "reports/record/identity.h"
#include "rig/store/finished_run.h"

#include <string.h>

// Against those before it.
static bool check_shard(const struct shards *shards, size_t index, struct error *error)
{
    const char *folder = shards->folders[index];
    const struct record *record = shards->records[index];
    if (record->shard.count == 0)
        return FAIL(error, "%s: not a shard; make the parts with --shard K/N", folder);

    struct identity first = identity_of(shards->records[0]);
    struct identity own = identity_of(record);
    const char *difference = identity_difference(&first, &own);
    if (difference)
        return FAIL(error, "%s: its %s is not that of %s; join the shards of one run", folder,
                    difference, shards->folders[0]);
    for (size_t earlier = 0; earlier < index; earlier++)
        if (shards->records[earlier]->shard.index == record->shard.index)
            return FAIL(error, "%s: shard %zu is given twice; name each once", folder,
                        record->shard.index);
    if (record->shard.count != shards->count)
        return FAIL(error, "%s: it is one of %zu shards, and %zu are given; name them all", folder,
                    record->shard.count, shards->count);
    return true;
}

bool shards_load(struct shards *shards, const char *const *folders, size_t count,
                 struct error *error)
{
    *shards = (struct shards){
        .folders = folders, .records = memory_new(count, sizeof(struct record *)), .count = count};
    for (size_t i = 0; i < count; i++) {
        shards->records[i] = finished_run_load(folders[i], error);
        if (!shards->records[i] || !check_shard(shards, i, error))
            return false;
    }
    return true;
}

static void note_history(struct record *whole, const struct record *shard)
{
    struct provenance *provenance = &whole->provenance;
    const struct provenance *own = &shard->provenance;
    *POOL_APPEND(whole->pool, provenance->shards, provenance->shard_count) = (struct shard_history){
        .index = shard->shard.index,
        .operator_name = shard->protocol.operator_name,
        .started = own->started,
        .finished = own->finished,
        .derived_from = own->derived_from,
        .commit = own->commit,
    };
    for (size_t i = 0; i < own->resumption_count; i++)
        own->resumptions[i].shard = shard->shard.index;
}

// Whatever counts against one shard counts against the whole.
static void take_in_faults(struct record *whole, const struct record *shard)
{
    struct provenance *provenance = &whole->provenance;
    for (size_t i = 0; i < shard->provenance.resumption_count; i++)
        *POOL_APPEND(whole->pool, provenance->resumptions, provenance->resumption_count) =
            shard->provenance.resumptions[i];
    for (size_t i = 0; i < shard->warnings.count; i++)
        texts_add_once(whole->pool, &whole->warnings, shard->warnings.items[i]);
    for (size_t i = 0; i < whole->estimator_count; i++) // the same list, by their identity
        whole->estimators[i].changed =
            text_or(whole->estimators[i].changed, shard->estimators[i].changed);
    if (strcmp(shard->provenance.started, provenance->started) < 0)
        provenance->started = shard->provenance.started;
}

static void take_in(struct record *whole, const struct record *shard)
{
    whole->planned_measurements += shard->planned_measurements;
    whole->planned_steps += shard->planned_steps;
    for (size_t i = 0; i < shard->measurement_count; i++)
        record_add_measurement(whole, &shard->measurements[i]);
    for (size_t i = 0; i < shard->step_count; i++)
        record_add_step(whole, &shard->steps[i]);
    for (size_t i = 0; i < shard->worst_cases.count; i++)
        record_offer_worst_case(whole, &shard->worst_cases.items[i]);
    for (size_t i = 0; i < shard->timing.estimator_count; i++)
        record_add_time(whole, shard->timing.estimators[i]);
}

struct record *shards_join(struct shards *shards, const struct folder *folder, struct error *error)
{
    if (!folder_copy_in(folder, shards->folders[0], PROTOCOL_FILE, error))
        return NULL;
    // Backwards, so that the rig and the phantom that remain are those whose hashes the first
    // holds.
    for (size_t i = shards->count; i-- > 0;)
        if (!finished_run_copy(folder, shards->folders[i], shards->records[i], error))
            return NULL;

    struct record *whole = shards->records[0];
    for (size_t i = 0; i < shards->count; i++)
        note_history(whole, shards->records[i]);
    for (size_t i = 1; i < shards->count; i++) {
        take_in(whole, shards->records[i]);
        take_in_faults(whole, shards->records[i]);
    }
    whole->shard = (struct shard){0};
    whole->provenance.derived_from = pool_printf(whole->pool, "%zu shards, joined", shards->count);
    return whole;
}

void shards_free(struct shards *shards)
{
    for (size_t i = 0; i < shards->count; i++)
        record_free(shards->records[i]);
    free(shards->records);
}
