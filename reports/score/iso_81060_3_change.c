// ISO 81060-3's test of how a device follows changes, as published reviews quote it. Two readings
// of a subject are an event when the device or the reference moves by a set amount. Its error is
//   |device's change - reference's| / the larger of the two
// The beats of a waveform are paired within each measurement, and readings from one measurement to
// another. The two are judged apart, so that a cuff's fresh reading cannot hide a waveform that
// does not follow.
#include "common/rounding.h"
#include "common/series.h"
#include "common/units.h"
#include "reports/score/standards.h"

#define SOURCE "ISO 81060-3:2022, 5.3"

static const double event_mmhg[QUANTITY_COUNT] = {
    [QUANTITY_SBP] = CHANGE_SBP_MMHG, [QUANTITY_DBP] = CHANGE_DBP_MMHG};
#define MAP_EVENT_MMHG 12.0

enum { PERCENTILES = 2 };
static const struct {
    double percentile, most_percent;
} limits[PERCENTILES] = {{50, 25}, {85, 50}};

enum { MOST_READINGS = 1000 }; // of one subject; more are thinned, since every two make a pair

struct series {
    const struct pair_list *list;
    double event_mmhg;
    bool within_measurements;
    const char *name;
};

struct events {
    size_t subjects; // who have any
    size_t tested;   // whose reference has one
    double mean_percent[PERCENTILES];
};

// Of the pairs at these places in the list, which are one subject's.
static void add_subject(struct events *events, struct series series, struct numbers places)
{
    struct pool *scratch = pool_new();
    struct numbers errors = {0};
    bool reference_moved = false;
    size_t stride = 1 + less_by(places.count, 1) / MOST_READINGS;
    for (size_t a = 0; a < places.count; a += stride) {
        const struct pair *earlier = &series.list->pairs[count_of(places.items[a])];
        for (size_t b = a + stride; b < places.count; b += stride) {
            const struct pair *later = &series.list->pairs[count_of(places.items[b])];
            if (series.within_measurements && later->measurement != earlier->measurement)
                break;
            double device = later->device - earlier->device;
            double reference = later->reference - earlier->reference;
            double larger_mmhg = fmax(fabs(device), fabs(reference));
            if (larger_mmhg >= series.event_mmhg - BINARY_SLACK)
                numbers_add(scratch, &errors, 100 * fabs(device - reference) / larger_mmhg);
            reference_moved |= fabs(reference) >= series.event_mmhg - BINARY_SLACK;
        }
    }
    events->subjects += errors.count > 0;
    events->tested += reference_moved;
    for (size_t i = 0; i < PERCENTILES && errors.count > 0; i++)
        events->mean_percent[i] +=
            series_quantile(errors.items, errors.count, limits[i].percentile / 100);
    pool_free(scratch);
}

static struct events events_of(struct series series)
{
    size_t subjects = 0;
    for (size_t i = 0; i < series.list->count; i++)
        subjects = larger(subjects, series.list->pairs[i].subject + 1);
    struct pool *scratch = pool_new();
    struct numbers *places = pool_alloc(scratch, subjects + 1, sizeof *places);
    for (size_t i = 0; i < series.list->count; i++)
        numbers_add(scratch, &places[series.list->pairs[i].subject], (double)i);

    struct events events = {0};
    for (size_t subject = 0; subject < subjects; subject++)
        add_subject(&events, series, places[subject]);
    for (size_t i = 0; i < PERCENTILES; i++)
        events.mean_percent[i] /= (double)events.subjects;
    pool_free(scratch);
    return events;
}

// Returns how many subjects' references had an event.
static size_t check_series(struct scoring *scoring, enum quantity quantity, struct series series)
{
    struct events events = events_of(series);
    for (size_t i = 0; i < PERCENTILES && events.subjects > 0; i++)
        scoring_check(scoring, quantity,
                      (struct comparison){
                          .name = pool_printf(scoring->pool, "%s: %gth percentile, %%", series.name,
                                              limits[i].percentile),
                          .value = events.mean_percent[i],
                          .relation = AT_MOST,
                          .limit = limits[i].most_percent,
                          .decimals = 1,
                          .source = SOURCE,
                      });
    return events.tested;
}

static void check_changes(struct scoring *scoring, const struct requirement *requirement,
                          enum quantity quantity)
{
    (void)requirement;
    struct pair_list beats = pairs_of_beats(scoring->record, scoring->score->name, quantity);
    struct series by_beat = {.list = &beats,
                             .event_mmhg = event_mmhg[quantity],
                             .within_measurements = true,
                             .name = "Change in beats"};
    struct series by_reading = {.list = &scoring->pairs[quantity],
                                .event_mmhg = event_mmhg[quantity],
                                .name = "Change in readings"};
    size_t tested = check_series(scoring, quantity, by_beat);
    tested = larger(tested, check_series(scoring, quantity, by_reading));
    // Not the standard's. Without it, pressures that never move would pass any device.
    scoring_check(scoring, quantity, count_at_least("Change: subjects who had one", tested, 1));
    pair_list_free(&beats);
}

static void check_map(struct scoring *scoring, const struct requirement *requirement)
{
    (void)requirement;
    check_series(scoring, QUANTITY_NONE,
                 (struct series){.list = &scoring->map_pairs,
                                 .event_mmhg = MAP_EVENT_MMHG,
                                 .name = "Change in MAP"});
}

const struct standard iso_81060_3_change = {
    .key = "iso_81060_3_change",
    .asked_by = ASKED_BY_FLAG,
    .check_quantity = check_changes,
    .check_whole = check_map,
};
