// Scores a record that is not finished, and lists what has gone wrong in it.
#include "rig/ui/live_results.h"

#include "reports/score/pairs.h"

static void add_score(struct live_results *results, const struct record *record, const char *name)
{
    struct live_score *score = POOL_APPEND(results->pool, results->scores, results->score_count);
    score->name = pool_text(results->pool, name);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        struct pair_list list = pairs_of_readings(record, name, quantity);
        struct agreement agreement = agreement_of(list.pairs, list.count);
        score->read = list.count;
        score->mean_mmhg[quantity] = agreement.mean;
        score->sd_mmhg[quantity] = agreement.sd;
        pair_list_free(&list);
    }
}

static void add_faults(struct live_results *results, const struct record *record)
{
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        if (measurement->status != STATUS_OK)
            texts_add(results->pool, &results->faults, "%s, repeat %zu: %s", measurement->subject,
                      measurement->repeat, measurement->reason);
    }
    const struct trip_facts *trip = record->stop.trip;
    if (trip)
        texts_add(results->pool, &results->faults, "%s%s%s at %.1f s: %s", trip->cause,
                  *trip->channel ? " on " : "", trip->channel, trip->at_s, trip->remedy);
    if (record->stop.failure)
        texts_add(results->pool, &results->faults, "%s", record->stop.failure);
}

struct live_results live_results_of(const struct record *record)
{
    struct live_results results = {.pool = pool_new()};
    for (size_t i = 0; i < record->estimator_count; i++)
        add_score(&results, record, record->estimators[i].name);
    add_faults(&results, record);
    return results;
}
