// Records a trip, with the samples that led to it.
#include "rig/store/stop.h"

#include "common/rounding.h"
#include "common/text.h"
#include "common/units.h"
#include "rig/loop/interrupt.h"
#include "rig/store/recordings.h"
#include "rig/ui/message.h"

#include <stdio.h>

enum { KEPT_S = 30 };

struct stored_file trip_save_samples(const struct folder *folder, const struct bench *bench,
                                     struct pool *pool)
{
    // An earlier trip's file is left alone.
    char stem[32];
    unsigned number = 0;
    do
        snprintf(stem, sizeof stem, "_trip-%u", ++number);
    while (recordings_hold(folder, stem, bench));

    // Whole seconds, which end with the sample that tripped.
    const struct capture *capture = &bench->capture;
    size_t length = smaller(capture->count / TICK_HZ, KEPT_S) * TICK_HZ;
    struct span last = {.from = capture->count - length, .to = capture->count};
    struct recording recording = capture_recording(capture, last, TICK_HZ, bench->daq, NULL);

    struct stored_file file = {0};
    struct recording_place place = {.folder = folder, .stem = stem, .noted = &file, .pool = pool};
    struct error error;
    if (!recordings_write(place, &recording, bench, &error))
        complain(EXIT_RIG_FAULT, &error); // and the trip is still recorded
    recording_free(&recording);
    return file;
}

void record_trip(struct record *record, const struct trip *trip, struct stored_file samples)
{
    struct trip_facts *facts = pool_alloc(record->pool, 1, sizeof *facts);
    *facts = (struct trip_facts){
        .cause = trip_name(trip->cause),
        .channel = pool_text(record->pool, text_or(trip->channel, "")),
        .remedy = trip_remedy(trip),
        .value = round_as_stored(trip->value),
        .limit = round_as_stored(trip->limit),
        .at_s = round_as_stored(trip->at_s),
        .recording = {.name = pool_text(record->pool, samples.name),
                      .sha256 = pool_text(record->pool, samples.sha256)},
    };
    record->stop.trip = facts;
    if (trip->outputs_unsafe) {
        facts->outputs_unsafe = TRIP_UNSAFE_WARNING;
        complain(EXIT_RIG_FAULT, &(struct error){TRIP_UNSAFE_WARNING}); // at once
    }
}

void record_stop(struct record *record, const struct folder *folder, const struct bench *bench,
                 const struct error *error)
{
    if (record->stop.trip)
        return;
    if (bench_tripped(bench)) {
        // The warning of unsafe outputs must not wait for the disk.
        record_trip(record, &bench->capture.trip, (struct stored_file){0});
        record->stop.trip->recording = trip_save_samples(folder, bench, record->pool);
    } else if (interrupt_requested()) {
        struct trip trip = {
            .cause = TRIP_INTERRUPTED, .value = NAN, .limit = NAN, .at_s = bench->clock_s};
        record_trip(record, &trip, (struct stored_file){0});
    } else {
        record->stop.failure = pool_text(record->pool, error->text);
    }
}
