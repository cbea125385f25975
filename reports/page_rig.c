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
        {"Cuff rate error over any one window, per cent", "cuff.worst_rate_error_percent",
         "cuff.rate_limit_percent"},
        {"That window, s", "cuff.rate_window_s", ""},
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
}

// The largest magnitude among the measurements; NaN if none has it.
static double largest_at(const json_t *measurements, const char *path)
{
    double *values = series_new(json_array_size(measurements) + 1);
    double largest = series_max(values, gather(measurements, path, values));
    free(values);
    return largest;
}

static void add_zero(json_t *facts, const json_t *record)
{
    const json_t *measurements = json_at(record, "measurements");
    double resting = json_number_at(json_array_get(measurements, 0), "zero.resting");
    if (isnan(resting))
        return;
    bool proximal = json_text_is(record, "bench.reference_sensor", "proximal");
    table_fact(
        facts, "Zero",
        "taken before each measurement, leaving the reservoir's %.1f mmHg in the line; the "
        "largest offsets were %.2f mmHg on the reference and %.2f on the cuff",
        resting,
        largest_at(measurements, proximal ? "zero.offsets.proximal" : "zero.offsets.catheter"),
        largest_at(measurements, "zero.offsets.cuff"));
    double spikes = largest_at(measurements, "spikes");
    if (spikes > 0)
        table_fact(facts, "Sensor spikes", "removed; at most %.0f in a measurement", spikes);
}

static void add_uncertainty(json_t *facts, const json_t *record)
{
    const json_t *measurements = json_at(record, "measurements");
    double *errors = series_new(json_array_size(measurements) + 1);
    size_t count = gather(measurements, "reference.sbp_sd", errors);
    double beats = 2 * series_median(errors, count); // twice the standard error of a mean of beats
    beats /= sqrt(series_median(errors, gather(measurements, "reference.beats", errors)));
    free(errors);
    if (!count)
        return;
    // A sluggish catheter still gives the scale; one under the cuff gives nothing.
    bool own_scale = json_is_true(json_at(record, "rig.daq.catheter.under_cuff"));
    double stated = json_number_at(record, own_scale ? "rig.daq.calibration.proximal.uncertainty"
                                                     : "rig.daq.calibration.catheter.uncertainty");
    double unexplained = fmax(largest_at(measurements, "zero.unexplained"), 0);
    struct buffer parts = {0};
    buffer_printf(&parts, "%.2f from the beats' scatter", beats);
    if (unexplained > 0)
        buffer_printf(&parts, "; %.2f from a pressure at rest that no height explains",
                      unexplained);
    if (isnan(stated))
        buffer_put(&parts, "; the rig file states none for calibration");
    else
        buffer_printf(&parts, "; %.2f from calibration", stated);
    table_fact(facts, "Reference uncertainty", "\u00b1 %.2f mmHg at 95 %%: %s",
               hypot(hypot(beats, unexplained), fmax(stated, 0)), parts.text);
    free(parts.text);
}

static void add_reference(json_t *facts, const json_t *record)
{
    if (json_at(record, "bench.reference_reason"))
        table_fact(facts, "Reference", "the proximal sensor, since %s",
                   json_text_at(record, "bench.reference_reason"));
    if (json_at(record, "bench.catheter"))
        table_fact(facts, "Catheter",
                   "corrected for its natural frequency of %.1f Hz and damping of %.2f",
                   json_number_at(record, "bench.catheter.natural_hz"),
                   json_number_at(record, "bench.catheter.damping"));
    else
        table_fact(facts, "Catheter", "%s", "as read; its dynamics are not corrected");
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
        add_reference(facts, record);
    add_zero(facts, record);
    add_calibration(facts, record);
    add_uncertainty(facts, record);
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
