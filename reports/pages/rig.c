// Tracking, the reference's sensors, and the tick's timing.
#include "reports/pages/rig.h"

#include "common/series.h"
#include "common/text.h"
#include "reports/pages/cases.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LEAST_CHART_WIDTH 5.0 // measurements, so that one or two do not fill the axis

struct page {
    struct document *document;
    const struct record *record;
};

// The size of one figure, such as tracking.rmse_mmhg, in every measurement that has it.
#define SIZES_OF(page, member) sizes_at(page, offsetof(struct measurement, member))

static struct numbers sizes_at(const struct page *page, size_t offset)
{
    struct numbers sizes = {0};
    for (size_t i = 0; i < page->record->measurement_count; i++) {
        double value;
        memcpy(&value, (const char *)&page->record->measurements[i] + offset, sizeof value);
        if (!isnan(value))
            numbers_add(page->document->pool, &sizes, fabs(value));
    }
    return sizes;
}

// Both are NaN for none.
static double largest(struct numbers sizes)
{
    return series_max(sizes.items, sizes.count);
}

static double median(struct numbers sizes)
{
    return series_median(sizes.items, sizes.count);
}

static void add_row(struct grid *grid, const char *label, struct numbers sizes, double limit)
{
    if (sizes.count == 0)
        return;
    grid_text(grid, label);
    grid_figure(grid, median(sizes), 2);
    grid_figure(grid, largest(sizes), 2);
    grid_figure(grid, limit, 2);
}

static struct numbers envelope_errors(const struct page *page)
{
    struct numbers sizes = {0};
    for (size_t i = 0; i < page->record->measurement_count; i++) {
        const struct virtual_envelope *envelope = page->record->measurements[i].virtual_envelope;
        if (envelope && !isnan(envelope->error_percent))
            numbers_add(page->document->pool, &sizes, fabs(envelope->error_percent));
    }
    return sizes;
}

static void add_tracking_table(const struct page *page)
{
    const struct protocol_facts *protocol = &page->record->protocol;
    document_heading(page->document, "How closely it played the protocol");
    struct grid *grid =
        document_grid(page->document, "lrrr", "Over all measurements|Median|Worst|Limit");
    add_row(grid, "Tracking error, RMS, mmHg", SIZES_OF(page, tracking.rmse_mmhg),
            protocol->most_tracking_rmse_mmhg);
    add_row(grid, "SBP tracking error, mmHg", SIZES_OF(page, tracking.error_mmhg[QUANTITY_SBP]),
            protocol->most_tracking_error_mmhg[QUANTITY_SBP]);
    add_row(grid, "DBP tracking error, mmHg", SIZES_OF(page, tracking.error_mmhg[QUANTITY_DBP]),
            protocol->most_tracking_error_mmhg[QUANTITY_DBP]);
    add_row(grid, "Time in saturation, s", SIZES_OF(page, tracking.saturated_s), NAN);
    add_row(grid, "Beats to settle", SIZES_OF(page, tracking.settling_beats), NAN);
    add_row(grid, "Cuff rate error, per cent", SIZES_OF(page, sweep.rate_error_percent), NAN);
    add_row(grid, "Cuff rate error over any one window, per cent",
            SIZES_OF(page, sweep.worst_rate_error_percent),
            largest(SIZES_OF(page, sweep.rate_limit_percent)));
    add_row(grid, "That window, s", SIZES_OF(page, sweep.rate_window_s), NAN);
    add_row(grid, "Time for which the dump valve helped the sweep, s",
            SIZES_OF(page, sweep.dump_pulsed_s), NAN);
    add_row(grid, "Envelope error, per cent of its peak", envelope_errors(page), NAN);
    add_row(grid, "Attempts", SIZES_OF(page, attempts), NAN);
}

static void add_tracking_charts(const struct page *page)
{
    struct numbers errors = SIZES_OF(page, tracking.rmse_mmhg);
    struct chart *chart = document_chart(page->document, "Tracking error of each measurement",
                                         "measurement", "RMS, mmHg", false);
    chart_even_series(chart, SERIES_POINTS, NULL, 1, 1, errors.items, errors.count);
    chart_include(chart, 0, 0);
    chart_include(chart, LEAST_CHART_WIDTH, 0);
    const struct worst_cases *cases = &page->record->worst_cases;
    for (size_t i = 0; i < cases->count; i++)
        if (worst_case_is_the_rigs(&cases->items[i]))
            add_tracking_chart(page->document, &cases->items[i]);
}

static void add_reference(struct grid *facts, const struct bench_facts *bench)
{
    if (bench->reference_reason)
        grid_fact(facts, "Reference", "the proximal sensor, since %s", bench->reference_reason);
    if (isnan(bench->catheter_natural_hz))
        grid_fact(facts, "Catheter", "as read; its dynamics are not corrected");
    else
        grid_fact(facts, "Catheter",
                  "corrected for its natural frequency of %.1f Hz and damping of %.2f",
                  bench->catheter_natural_hz, bench->catheter_damping);
}

static void add_zero(struct grid *facts, const struct page *page)
{
    const struct record *record = page->record;
    double resting_mmhg = record->measurements[0].sensors.resting_mmhg;
    if (isnan(resting_mmhg))
        return;
    struct numbers offsets = SIZES_OF(page, sensors.offsets_mmhg[CHANNEL_CATHETER]);
    if (text_equal(record->bench->reference_sensor, channel_labels[CHANNEL_PROXIMAL]))
        offsets = SIZES_OF(page, sensors.offsets_mmhg[CHANNEL_PROXIMAL]);
    grid_fact(facts, "Zero",
              "taken before each measurement, leaving the reservoir's %.1f mmHg in the line; the "
              "largest offsets were %.2f mmHg on the reference and %.2f on the cuff",
              resting_mmhg, largest(offsets),
              largest(SIZES_OF(page, sensors.offsets_mmhg[CHANNEL_CUFF])));
    double spikes = largest(SIZES_OF(page, sensors.spikes));
    if (spikes > 0)
        grid_fact(facts, "Sensor spikes", "removed; at most %.0f in a measurement", spikes);
}

static void add_calibration(struct grid *facts, const struct record *record, const char *label,
                            enum channel channel)
{
    const struct calibration_facts *calibration = &record->rig.calibrations[channel];
    bool dated = calibration->date && *calibration->date;
    const char *date = dated ? calibration->date : "NO DATE ON RECORD";
    if (isfinite(calibration->slope))
        grid_fact(facts, label, "%s; a slope of %g is applied", date, calibration->slope);
    else if (record->simulated && !dated)
        grid_fact(facts, label, "none: the sensor is simulated");
    else
        grid_known_fact(facts, label, date);
}

static void add_latency(struct grid *facts, const char *label, struct latency latency)
{
    grid_fact(facts, label,
              "median %.1f \u00b5s, 99th percentile %.1f \u00b5s, longest %.1f \u00b5s",
              latency.median_us, latency.p99_us, latency.longest_us);
}

static void add_timing(struct grid *facts, const struct timing_facts *timing)
{
    grid_known_fact(facts, "Scheduling", timing->scheduling);
    if (timing->ticks == 0)
        return;
    grid_fact(facts, "Ticks", "%zu, of which %zu were skipped", timing->ticks,
              timing->skipped_ticks);
    add_latency(facts, "Wake latency", timing->wake);
    add_latency(facts, "Compute time", timing->compute);
}

void add_rig_quality(struct document *document, const struct record *record)
{
    if (!record->bench)
        return;
    const struct page page = {.document = document, .record = record};
    bool measured = record->measurement_count > 0;
    document_section(document, "The rig's own quality", false);
    if (measured) {
        add_tracking_table(&page);
        add_tracking_charts(&page);
    }
    document_heading(document, "Models, sensors and timing");
    struct grid *facts = document_grid(document, "kl", NULL);
    grid_known_fact(facts, "Pump model", record->bench->model_source);
    if (measured) {
        add_reference(facts, record->bench);
        add_zero(facts, &page);
    }
    add_calibration(facts, record, "Catheter calibration", CHANNEL_CATHETER);
    add_calibration(facts, record, "Cuff calibration", CHANNEL_CUFF);
    add_timing(facts, &record->timing);
    if (record->stop.trip)
        grid_known_fact(facts, "Before the trip", record->stop.trip->recording.name);
}
