// The beginning and the end of a record.
#include "rig/store/finish.h"

#include "common/clock.h"
#include "common/file.h"
#include "common/units.h"
#include "reports/publish.h"
#include "reports/record.h"
#include "rig/loop/interrupt.h"
#include "rig/run/estimates.h"
#include "rig/store/zero_record.h"

#include <stdlib.h>

enum { TRIP_KEPT_S = 30 };

enum exit_code complain(enum exit_code code, const struct error *error)
{
    fprintf(stderr, "pulserig: %s\n", error->text);
    return code;
}

void record_describe_bench(json_t *record, const struct bench *bench)
{
    const struct rig *rig = bench->rig;
    json_t *about = json_put_object(record, "bench"), *timing = json_put_object(record, "timing");
    const char *name = json_text_at(rig->used, "name");
    json_object_set_new(record, "simulated", json_boolean(rig->driver->simulated));
    json_object_set_new(about, "description",
                        json_printf("%s%s%s", name, *name ? ": " : "", bench->daq->description));
    const struct mode *catheter = bench_catheter(bench);
    if (catheter) {
        json_put_number(json_put_object(about, "catheter"), "natural_hz", catheter->natural_hz);
        json_put_number(json_put_object(about, "catheter"), "damping", catheter->damping);
    }
    json_put_text(about, "reference_sensor", channel_labels[reference_channel(bench->reference)]);
    if (bench->reference == REFERENCE_MATCHED_PROXIMAL)
        json_put_text(about, "reference_reason",
                      "the catheter is sluggish, and gives only the scale");
    if (bench->reference == REFERENCE_PROXIMAL)
        json_put_text(about, "reference_reason", "the catheter lies under the cuff");
    json_put_text(timing, "scheduling",
                  bench->daq->paced ? bench->realtime.description
                                    : "none: the twin ran on its own clock");
    json_put_number(timing, "tick_hz", 1 / bench->daq->tick_s);
    timing_put(timing, &bench->timing);
}

void record_note_hash(json_t *record, const char *name, const char *hex)
{
    json_put_text(json_put_object(json_put_object(record, "provenance"), "sha256"), name, hex);
}

bool record_write_settings(json_t *record, const struct folder *folder, const char *key,
                           const char *name, struct error *error)
{
    struct hash hash;
    bool written = folder_write_yaml(folder, name, json_at(record, key), &hash, error);
    record_note_hash(record, name, hash.hex);
    return written;
}

void trip_record(json_t *record, const struct trip *trip)
{
    json_t *json = json_put_object(record, "trip");
    json_put_text(json, "cause", trip_name(trip->cause));
    json_put_text(json, "channel", trip->channel ? trip->channel : "");
    json_object_set_new(json, "value", json_rounded(trip->value));
    json_object_set_new(json, "limit", json_rounded(trip->limit));
    json_put_number(json, "at_s", trip->at_s);
    json_put_text(json, "remedy", trip_remedy(trip));
    if (trip->outputs_unsafe) {
        json_put_text(json, "outputs_unsafe", TRIP_UNSAFE_WARNING);
        fprintf(stderr, "pulserig: %s\n", TRIP_UNSAFE_WARNING);
    }
}

void trip_save_samples(const struct folder *folder, const struct bench *bench, json_t *owner)
{
    // Whole seconds that end with the sample that tripped. An earlier trip's file is left alone.
    const struct capture *capture = &bench->capture;
    size_t length = smaller(capture->count / TICK_HZ, TRIP_KEPT_S) * TICK_HZ;
    struct recording recording = capture_recording(
        capture, (struct span){capture->count - length, capture->count}, TICK_HZ, bench->daq, NULL);
    struct error error;
    char stem[32];
    for (unsigned number = 1, taken = 1; taken; number++) {
        snprintf(stem, sizeof stem, "_trip-%u", number);
        char *path = text_printf("%s/recordings/%s.%s", folder->path, stem,
                                 daq_is_wide(bench->daq) ? "bdf" : "edf");
        taken = file_exists(path);
        free(path);
    }
    if (!folder_write_recording(folder, stem, &recording, bench, owner, &error))
        complain(EXIT_RIG_FAULT, &error);
    recording_free(&recording);
}

void record_stop(json_t *record, const struct folder *folder, const struct bench *bench,
                 const struct error *error)
{
    if (json_at(record, "trip"))
        return; // a worker's
    if (bench_tripped(bench)) {
        trip_record(record, &bench->capture.trip);
        trip_save_samples(folder, bench, json_at(record, "trip"));
    } else if (interrupt_requested()) {
        trip_record(record, &(struct trip){TRIP_INTERRUPTED, "", NAN, NAN, bench->clock_s});
    } else {
        json_put_text(record, "failure", error->text);
    }
}

enum exit_code conclude(json_t *record, struct folder *folder, bool quietly)
{
    struct error error;
    json_put_text(json_at(record, "provenance"), "finished", clock_date().text);
    if (!json_text_is(record, "kind", "pairs"))
        readings_sort(record);
    zero_warn(record);
    enum exit_code code = verdict_judge(record);
    // The journal goes only once results.json is safely down.
    bool published = !folder->path || record_save(record, folder->path, &error);
    if (folder->path && published) {
        journal_retire(folder);
        published = publish(record, folder->path, &error);
    }
    if (!quietly) {
        char *summary = publish_summary(record);
        fputs(summary, stdout);
        free(summary);
        if (folder->path && published)
            printf("Report: %s%sreport.html\n", folder->path,
                   text_ends(folder->path, "/") ? "" : "/");
    }
    if (json_at(record, "trip") || json_at(record, "failure"))
        fprintf(stderr, "pulserig: stopped: %s%s%s\n",
                json_text_at(record, json_at(record, "trip") ? "trip.cause" : "failure"),
                *json_text_at(record, "trip.channel") ? " on " : "",
                json_text_at(record, "trip.channel"));
    return published ? code : complain(EXIT_RIG_FAULT, &error);
}
