// How well the rig itself did, and where the report came from.
#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "reports/pages.h"
#include "reports/record.h"

// The size of one figure in every measurement that has it.
static size_t gather(const json_t *measurements, const char *path, double *values)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(measurements); i++)
        if (!isnan(values[count] = fabs(json_number_at(json_array_get(measurements, i), path))))
            count++;
    return count;
}

// From the protocol, or else from the measurements that were held to it.
static double limit_at(const json_t *record, const char *path, double *scratch)
{
    if (*path && gather(json_at(record, "measurements"), path, scratch))
        return scratch[0];
    return json_number_at(record, path);
}

static void add_tracking(json_t *document, const json_t *record)
{
    static const char *const rows[][3] = {
        {"Tracking error, RMS, mmHg", "tracking.rmse", "protocol.tracking.rmse"},
        {"SBP tracking error, mmHg", "tracking.sbp", "protocol.tracking.sbp"},
        {"DBP tracking error, mmHg", "tracking.dbp", "protocol.tracking.dbp"},
        {"Time in saturation, s", "tracking.saturated_s", ""},
        {"Beats to settle", "tracking.settling_beats", ""},
        {"Cuff rate error, per cent", "cuff.rate_error_percent", ""},
        {"Cuff rate error over any 4 s, per cent", "cuff.worst_rate_error_percent",
         "cuff.rate_limit_percent"},
        {"Time for which the dump valve helped the sweep, s", "cuff.dump_pulsed_s", ""},
        {"Envelope error, per cent of its peak", "virtual_artery.error_percent", ""},
        {"Attempts", "attempts", ""},
    };
    const json_t *measurements = json_at(record, "measurements");
    double *values = series_new(json_array_size(measurements) + 1);
    json_t *table = document_table(document, "lrrr", "Over all measurements|Median|Worst|Limit"),
           *exhibit;
    for (size_t r = 0; r < COUNT_OF(rows); r++) {
        size_t count = gather(measurements, rows[r][1], values);
        if (!count)
            continue;
        table_cell(table, "%s", rows[r][0]);
        table_figure(table, series_median(values, count), 2);
        table_figure(table, series_max(values, count), 2);
        table_figure(table, limit_at(record, rows[r][2], values), 2);
    }
    size_t count = gather(measurements, "tracking.rmse", values), index;
    json_t *chart = document_chart(document, "Tracking error of each measurement", "measurement",
                                   "RMS, mmHg", false);
    chart_series(chart, "points", NULL, chart_steps(1, 1, count), json_series(values, count));
    chart_include(chart, 0, 0);
    chart_include(chart, 5, 0);
    free(values);
    json_array_foreach (json_at(record, "exhibits"), index, exhibit)
        if (json_text_is(exhibit, "estimator", ""))
            add_tracking_chart(document, exhibit);
}

static void add_timing(json_t *facts, const json_t *timing)
{
    table_fact(facts, "Scheduling", "%s", json_text_at(timing, "scheduling"));
    if (!json_at(timing, "wake_us"))
        return;
    table_fact(facts, "Ticks", "%zu, of which %zu were skipped", json_count_at(timing, "ticks"),
               json_count_at(timing, "skipped_ticks"));
    static const char *const rows[][2] = {{"Wake latency", "wake_us"},
                                          {"Compute time", "compute_us"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const json_t *figures = json_at(timing, rows[i][1]);
        table_fact(facts, rows[i][0],
                   "median %.1f \u00b5s, 99th percentile %.1f \u00b5s, longest %.1f \u00b5s",
                   json_number_at(figures, "median"), json_number_at(figures, "p99"),
                   json_number_at(figures, "max"));
    }
}

static void add_calibration(json_t *facts, const json_t *record)
{
    static const char *const channels[][2] = {{"catheter", "Catheter calibration"},
                                              {"cuff", "Cuff calibration"}};
    bool simulated = json_is_true(json_at(record, "simulated"));
    for (size_t i = 0; i < COUNT_OF(channels); i++) {
        const char *date =
            json_text_at(json_at(json_at(record, "rig.daq.calibration"), channels[i][0]), "date");
        table_fact(facts, channels[i][1], "%s",
                   *date       ? date
                   : simulated ? "none: the sensor is simulated"
                               : "NO DATE ON RECORD");
    }
    const json_t *measurements = json_at(record, "measurements");
    double *errors = series_new(json_array_size(measurements) + 1),
           stated = json_number_at(record, "rig.daq.calibration.catheter.uncertainty");
    size_t count = gather(measurements, "reference.sbp_sd", errors);
    double beats = 2 * series_median(errors, count); // twice the standard error of a mean of beats
    beats /= sqrt(series_median(errors, gather(measurements, "reference.beats", errors)));
    free(errors);
    if (count && !isnan(stated))
        table_fact(
            facts, "Reference uncertainty",
            "\u00b1 %.2f mmHg at 95 %%: %.2f from calibration and %.2f from the beats' scatter",
            hypot(stated, beats), stated, beats);
    else if (count)
        table_fact(facts, "Reference uncertainty",
                   "\u00b1 %.2f mmHg at 95 %% from the beats' scatter; the rig file states none "
                   "for calibration",
                   beats);
}

void add_rig_quality(json_t *document, const json_t *record)
{
    if (!json_at(record, "bench"))
        return;
    document_section(document, "The rig's own quality", false);
    if (json_array_size(json_at(record, "measurements")))
        add_tracking(document, record);
    json_t *facts = document_table(document, "kl", NULL);
    table_fact(facts, "Control", "%s", json_text_at(record, "protocol.control"));
    table_fact(facts, "Pump model", "%s", json_text_at(record, "bench.model_source"));
    if (json_array_size(json_at(record, "measurements")))
        table_fact(facts, "Catheter", "%s",
                   json_at(record, "bench.catheter")
                       ? "corrected for its natural frequency and damping"
                       : "as read; its dynamics are not corrected");
    add_calibration(facts, record);
    add_timing(facts, json_at(record, "timing"));
    table_fact(facts, "Before the trip", "%s", json_text_at(record, "trip.recording"));
}

static void add_hashes(json_t *document, const json_t *record)
{
    json_t *table = document_table(document, "km", NULL), *hash, *identity;
    const char *name, *estimator;
    json_object_foreach (json_at(record, "provenance.sha256"), name, hash)
        table_fact(table, name, "%s", json_text(hash));
    json_object_foreach (record_estimators(record), estimator, identity)
        table_fact(table, estimator, "%s", json_text_at(identity, "sha256"));
}

void add_provenance(json_t *document, const json_t *record)
{
    const json_t *provenance = json_at(record, "provenance");
    const char *name;
    json_t *identity;
    document_section(document, "Provenance", false);
    json_t *facts = document_table(document, "kl", NULL);
    table_fact(facts, "Operator", "%s",
               json_at(record, "protocol.operator") ? json_text_at(record, "protocol.operator")
                                                    : "not named");
    table_fact(facts, "Software", "pulserig %s", json_text_at(provenance, "version"));
    table_fact(facts, "Started", "%s", json_text_at(provenance, "started"));
    for (size_t i = 0; i < json_array_size(json_at(provenance, "resumed")); i++)
        table_fact(facts, "Resumed", "%s after %s",
                   json_text_at(json_array_get(json_at(provenance, "resumed"), i), "at"),
                   json_text_at(json_array_get(json_at(provenance, "resumed"), i), "after"));
    table_fact(facts, "Finished", "%s", json_text_at(provenance, "finished"));
    table_fact(facts, "Derived from", "%s", json_text_at(provenance, "derived_from"));
    if (json_at(record, "bench"))
        table_fact(facts, "Seed", "%zu", json_count_at(record, "protocol.seed"));
    json_object_foreach (record_estimators(record), name, identity) {
        const json_t *time = json_object_get(json_at(record, "timing.estimators"), name);
        if (time)
            table_fact(facts, name, "%s; %.1f ms a reading, %.1f ms at most",
                       json_text_at(identity, "use"), 1000 * json_number_at(time, "mean_s"),
                       1000 * json_number_at(time, "max_s"));
    }
    document_heading(document, "SHA-256");
    add_hashes(document, record);
    document_paragraph(
        document, "SHA256SUMS lists every file of this run, and 'pulserig verify' checks them.");
    if (json_object_size(json_at(record, "scores"))) {
        document_heading(document, "Method");
        document_paragraph(document,
                           "Error is device minus reference%s. A value is rounded, halves away "
                           "from zero, to the decimals shown before it is compared with its limit. "
                           "Limits of agreement allow for repeated readings (Bland and Altman, "
                           "1999). The standards' limits are taken from published reviews; check "
                           "them against your own copies.",
                           json_text_is(record, "protocol.criteria.reference", "invasive")
                               ? ", counted from the nearer edge of one SD about the beats' mean"
                               : "");
    }
    document_heading(document, "Approval");
    document_signatures(document);
}
