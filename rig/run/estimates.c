// From a recording to the readings in an entry.
#include "rig/run/estimates.h"

#include "common/clock.h"
#include "daq/files/files.h"
#include "estimator/host/host.h"
#include "estimator/host/source.h"
#include "rig/bench/capture_recording.h"
#include "rig/run/waveform_match.h"
#include "rig/run/worst_cases.h"

#include <stdlib.h>

static void write_csv(const struct recording *recording, struct buffer *csv)
{
    csv_format(recording, csv, NULL);
}

bool estimates_run_one(const struct estimator_spec *spec, const struct recording *recording,
                       struct answer *answer, struct error *error)
{
    struct device_view view = device_view_of(recording);
    bool ran = estimator_run(spec, &view, write_csv, answer, error);
    free(view.samples);
    return ran;
}

static bool add_estimate(struct entry *entry, const struct estimator_spec *spec,
                         const struct case_source *source, struct error *error)
{
    struct pool *pool = source->pool;
    double started_s = clock_now_s();
    struct answer answer;
    if (!estimates_run_one(spec, source->recording, &answer, error))
        return false;
    struct estimate *estimate =
        measurement_add_estimate(pool, entry->measurement, spec->name, &answer.reading);
    *POOL_APPEND(pool, entry->times, entry->time_count) =
        (struct estimator_seconds){.name = estimate->name, .seconds = clock_now_s() - started_s};

    estimate->printed = pool_text(pool, answer.printed);
    estimate->ignored = pool_text(pool, answer.ignored);
    if (answer.arterial_mmhg)
        estimate->match =
            waveform_match_of(answer.arterial_mmhg, recording_reference(source->recording), pool);
    worst_case_of_estimate(&entry->candidates, source, estimate, &answer);
    answer_free(&answer);
    return true;
}

bool estimates_add(struct entry *entry, const struct record *record,
                   const struct recording *recording, struct pool *pool, struct error *error)
{
    const struct measurement *measurement = entry->measurement;
    struct case_source source = {
        .record = record, .measurement = measurement, .recording = recording, .pool = pool};
    worst_case_of_rig(&entry->candidates, &source);
    for (size_t i = 0; i < measurement->estimate_count; i++) // a monitor's, which is there already
        worst_case_of_estimate(&entry->candidates, &source, &measurement->estimates[i],
                               &(struct answer){0});
    if (measurement->status != STATUS_OK)
        return true;

    const struct estimator_specs *specs = &record->protocol.estimators;
    for (size_t i = 0; i < specs->count; i++) {
        struct estimator_spec spec = specs->items[i];
        if (!record->protocol.people)
            spec = estimator_for_ideal_subjects(&spec, pool);
        if (!add_estimate(entry, &spec, &source, error))
            return false;
    }
    return true;
}

void estimates_recheck_files(struct record *record, const struct estimator_specs *specs)
{
    for (size_t i = 0; i < record->estimator_count; i++)
        for (size_t k = 0; k < specs->count; k++)
            if (text_equal(record->estimators[i].name, specs->items[k].name))
                estimator_source_recheck(&record->estimators[i], &specs->items[k], record->pool);
}

void estimates_warn_of_namesakes(struct record *record, const char *folder)
{
    const struct estimator_specs *specs = &record->protocol.estimators;
    for (size_t i = 0; i < record->estimator_count; i++)
        for (size_t k = 0; k < specs->count; k++)
            if (text_equal(record->estimators[i].name, specs->items[k].name))
                estimator_warn_of_namesake(&record->estimators[i], &specs->items[k], folder,
                                           record->pool, &record->warnings);
}
