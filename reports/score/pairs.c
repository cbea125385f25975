// Draws the scored pairs from a record.
#include "reports/score/pairs.h"

#include "common/memory.h"
#include "common/name_index.h"

#include <math.h>

#define LEAST_INVASIVE_WINDOW_S 30.0 // ISO 81060-2

const char *measurement_exclusion(const struct criteria *criteria,
                                  const struct measurement *measurement)
{
    if (measurement->status != STATUS_OK)
        return measurement->reason;
    if (!criteria->invasive)
        return NULL;
    const struct reference *reference = &measurement->reference;
    if (reference->window_s < LEAST_INVASIVE_WINDOW_S)
        return "the reference covers less than 30 s";
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        // A table gives only their SD, and they span at least twice that.
        double span_mmhg = fmax(reference->span_mmhg[quantity], 2 * reference->sd_mmhg[quantity]);
        if (span_mmhg > criteria->span_mmhg[quantity])
            return "the reference's beats span more than the protocol allows";
    }
    return NULL;
}

const char *measurement_gap(const struct record *record, const struct measurement *measurement)
{
    const char *exclusion = measurement_exclusion(&record->protocol.criteria, measurement);
    if (exclusion)
        return exclusion;
    if (isnan(measurement->reference.mmhg[QUANTITY_SBP]))
        return "the reference's SBP is missing";
    if (!record->systolic_only && isnan(measurement->reference.mmhg[QUANTITY_DBP]))
        return "the reference's DBP is missing";
    return NULL;
}

double measurement_error(const struct criteria *criteria, const struct measurement *measurement,
                         const char *estimator, enum quantity quantity)
{
    double error_mmhg = measurement_reading(measurement, estimator)->mmhg[quantity] -
                        measurement->reference.mmhg[quantity];
    if (!criteria->invasive || isnan(error_mmhg))
        return error_mmhg;
    // The reference is a band of one SD about the beats' mean, and the error counts from its edge.
    double sd_mmhg = fmax(measurement->reference.sd_mmhg[quantity], 0); // 0 if it is not known
    return copysign(fmax(fabs(error_mmhg) - sd_mmhg, 0), error_mmhg);
}

static void add_pair(struct pair_list *list, struct pair pair)
{
    list->pairs = memory_grow(list->pairs, list->count, sizeof *list->pairs);
    list->pairs[list->count++] = pair;
}

// Leaves out a pair that lacks either side, and those of measurements that are not scored.
static void add_if_scored(struct pair_list *list, struct name_index *subjects,
                          const struct record *record, struct pair pair)
{
    pair.error = pair.device - pair.reference;
    if (isnan(pair.error) || measurement_exclusion(&record->protocol.criteria, pair.measurement))
        return;
    pair.subject = name_index_add(subjects, pair.measurement->subject);
    add_pair(list, pair);
}

struct pair_list pairs_of_readings(const struct record *record, const char *estimator,
                                   enum quantity quantity)
{
    struct pair_list list = {0};
    struct name_index *subjects = name_index_new();
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        struct pair pair = {.reference = measurement->reference.mmhg[quantity],
                            .device = measurement_reading(measurement, estimator)->mmhg[quantity],
                            .measurement = measurement};
        add_if_scored(&list, subjects, record, pair);
    }
    name_index_free(subjects);
    return list;
}

struct pair_list pairs_of_extra(const struct record *record, const char *estimator,
                                enum extra extra)
{
    struct pair_list list = {0};
    struct name_index *subjects = name_index_new();
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        const struct reading *reading = measurement_reading(measurement, estimator);
        struct pair pair = {.measurement = measurement};
        if (extra == EXTRA_MAP) {
            pair.reference = measurement->reference.map_mmhg;
            pair.device = reading->map_mmhg;
        } else {
            pair.reference = measurement->reference.pulse_bpm;
            pair.device = reading->pulse_bpm;
        }
        add_if_scored(&list, subjects, record, pair);
    }
    name_index_free(subjects);
    return list;
}

struct pair_list pairs_of_beats(const struct record *record, const char *estimator,
                                enum quantity quantity)
{
    struct pair_list readings = pairs_of_readings(record, estimator, quantity);
    struct pair_list list = {0};
    for (size_t i = 0; i < readings.count; i++) {
        struct pair pair = readings.pairs[i];
        const struct waveform_match *match =
            measurement_estimate(pair.measurement, estimator)->match;
        if (!match)
            continue;
        for (size_t beat = 0; beat < match->beats_mmhg[quantity].count; beat++) {
            pair.reference = match->reference_beats_mmhg[quantity].items[beat];
            pair.device = match->beats_mmhg[quantity].items[beat];
            pair.error = pair.device - pair.reference;
            add_pair(&list, pair);
        }
    }
    pair_list_free(&readings);
    return list;
}

void pair_list_free(struct pair_list *list)
{
    free(list->pairs);
    *list = (struct pair_list){0};
}
