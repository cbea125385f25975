// Fits a line from what each pressure sensor shows to what a gauge does.
#include "rig/characterise/calibration.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/characterise/bounds.h"
#include "rig/characterise/gauge.h"
#include "rig/characterise/uncertainty.h"

// A sensor beyond either of these does not follow the gauge.
#define LEAST_R 0.999
#define MOST_HYSTERESIS_MMHG 2.0
enum { MOST_POINTS = 2 * SESSION_MOST_POINTS }; // up, and down again

// reference = slope shown + offset   [mmHg]
struct sensor_fit {
    struct line line;
    double r;
    double hysteresis_mmhg; // NaN unless the points go up and come down
};

// The widest gap between the residuals on the way up and those on the way down.
static double hysteresis_of(const struct columns *points, const double *residuals)
{
    size_t top = series_highest(points->y, 0, points->count);
    if (top == 0)
        return NAN;
    double widest = NAN;
    for (size_t i = top + 1; i < points->count; i++) {
        double rising = series_interpolate(points->y, residuals, top + 1, points->y[i]);
        widest = fmax(widest, fabs(residuals[i] - rising));
    }
    return widest;
}

// In the report, the phantom and the record's rig.
static void store_fit(struct characterisation *job, const char *name, const struct sensor_fit *fit)
{
    const struct line *line = &fit->line;
    double uncertainty =
        uncertainty_absolute(line->residual_sd, job->session.gauge_uncertainty_mmhg);
    const struct {
        const char *label, *unit;
        double value, uncertainty;
        bool keyed; // so that drift is measured; zeroing removes an offset's
    } values[] = {{"slope", "", line->slope, SDS_AT_95_PERCENT * line->slope_sd, true},
                  {"offset", "mmHg", line->offset, SDS_AT_95_PERCENT * line->offset_sd, false},
                  {"r", "", fit->r, NAN, true},
                  {"hysteresis", "mmHg", fit->hysteresis_mmhg, NAN, true},
                  {"uncertainty", "mmHg", uncertainty, NAN, true}};
    struct settings *stored = settings_section(settings_section(job->draft, "calibration"), name);
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        char label[80];
        char key[80] = "";
        snprintf(label, sizeof label, "%s: %s", name, values[i].label);
        if (values[i].keyed)
            snprintf(key, sizeof key, "%s_%s", name, values[i].label);
        step_value(job->step, key, label, values[i].value, values[i].uncertainty, values[i].unit);
        settings_put_number(stored, values[i].label, values[i].value);
    }
    settings_put_text(stored, "date", pool_printf(job->step->pool, "%.10s", clock_date().text));
    struct settings *daq = settings_section(job->rig.used, "daq");
    settings_put(settings_section(daq, "calibration"), name, stored);
}

static void check_fit(struct step *step, const char *name, const struct sensor_fit *fit)
{
    char label[80];
    snprintf(label, sizeof label, "Calibration of %s: r", name);
    bool follows = step_check(step, label, fit->r, AT_LEAST, LEAST_R, 4);
    if (!isnan(fit->hysteresis_mmhg)) {
        snprintf(label, sizeof label, "Calibration of %s: hysteresis, mmHg", name);
        follows &= step_check(step, label, fit->hysteresis_mmhg, AT_MOST, MOST_HYSTERESIS_MMHG, 2);
    }
    if (!follows)
        step_note(step,
                  "The %s sensor does not follow the gauge; check the readings that were entered, "
                  "then replace it.",
                  name);
}

// `points` holds what was shown, uncalibrated, and the reference.
static void calibrate(struct characterisation *job, enum channel channel,
                      const struct columns *points)
{
    const char *name = channel_labels[channel];
    struct line line = series_line(points->x, points->y, points->count);
    double *residuals = series_new(points->count);
    for (size_t i = 0; i < points->count; i++)
        residuals[i] = points->y[i] - line.offset - line.slope * points->x[i];
    struct sensor_fit fit = {
        .line = line,
        .r = series_correlation(points->x, points->y, points->count),
        .hysteresis_mmhg = hysteresis_of(points, residuals),
    };
    store_fit(job, name, &fit);
    job->rig.calibrations[channel] = (struct calibration){
        .slope = bounded(line.slope, calibration_bounds.slope), .offset = line.offset};
    check_fit(job->step, name, &fit);
    if (isnan(fit.hysteresis_mmhg))
        texts_add(
            job->record->pool, &job->record->warnings,
            "the %s sensor's hysteresis was NOT judged, since its points do not rise and then fall",
            name);

    char title[80];
    snprintf(title, sizeof title, "%s: residuals", name);
    struct chart *chart =
        step_chart(job->step, title, "reference, mmHg", "reference \u2212 fit, mmHg", false);
    chart_thinned_series(chart, SERIES_POINTS, NULL, points->y, 0, residuals, points->count);
    chart_rule(chart, ALONG_Y, 0, false, "%s", "");
    free(residuals);
}

// What the sensor shows with no calibration. A head that the zero took for an offset is put back,
// since the gauge sees it, and the calibration would otherwise add it to every later zero.
static double uncalibrated_mean(const struct characterisation *job, enum channel channel,
                                struct span span)
{
    const struct capture *capture = &job->bench->capture;
    const struct calibration *calibration = &job->rig.calibrations[channel];
    double mmhg = series_mean(capture->traces[channel] + span.from, span_length(span));
    if (job->rig.levels.zeroed_in_air & CHANNEL_BIT(channel))
        mmhg -= calibration->offset; // which a zero at rest would have removed
    else if (channel != CHANNEL_CUFF)
        mmhg += capture->zero.unexplained_mmhg;
    return mmhg / calibration->slope;
}

// The catheter and the proximal sensor see the same steady pressure, so one gauge serves both.
static bool serves_proximal_too(const struct characterisation *job, enum channel channel)
{
    bool present = (rig_channels(&job->rig) & CHANNEL_BIT(CHANNEL_PROXIMAL)) != 0;
    return channel == CHANNEL_CATHETER && present &&
           job->tables.sensors[CHANNEL_PROXIMAL].count == 0;
}

// The points go up through the session's pressures, and down again. Each on the way down is
// reached from the top.
static struct gauge_point nth_point(const struct session *session, enum channel channel, size_t n)
{
    const double *mmhg = session->gauge_mmhg;
    size_t top = session->gauge_count - 1;
    if (n <= top)
        return (struct gauge_point){.channel = channel, .from_mmhg = mmhg[n], .mmhg = mmhg[n]};
    return (struct gauge_point){
        .channel = channel, .from_mmhg = mmhg[top], .mmhg = mmhg[2 * top - n]};
}

static bool calibrate_by_gauge(struct characterisation *job, enum channel channel,
                               struct error *error)
{
    bool proximal_too = serves_proximal_too(job, channel);
    size_t count = 2 * job->session.gauge_count - 1;
    double reference[MOST_POINTS], shown[MOST_POINTS], proximal[MOST_POINTS];
    for (size_t i = 0; i < count; i++) {
        struct gauge_reading reading;
        if (!gauge_read(job, nth_point(&job->session, channel, i), &reading, error))
            return false;
        reference[i] = reading.mmhg;
        shown[i] = uncalibrated_mean(job, channel, reading.span);
        if (proximal_too)
            proximal[i] = uncalibrated_mean(job, CHANNEL_PROXIMAL, reading.span);
    }
    calibrate(job, channel, &(struct columns){.x = shown, .y = reference, .count = count});
    if (proximal_too)
        calibrate(job, CHANNEL_PROXIMAL,
                  &(struct columns){.x = proximal, .y = reference, .count = count});
    return true;
}

static bool has_gauge(const struct rig *rig, enum channel channel)
{
    if (channel == CHANNEL_CUFF)
        return rig_drives_cuff(rig);
    return channel == CHANNEL_CATHETER;
}

bool characterise_calibration(struct characterisation *job, struct error *error)
{
    step_note(job->step, "True pressure is slope \u00d7 shown + offset. The later steps use "
                         "these calibrations, and so does any rig that names this phantom.");
    for (enum channel channel = 0; channel < PRESSURE_CHANNEL_COUNT; channel++) {
        const struct columns *table = &job->tables.sensors[channel];
        if (table->count > 0) {
            calibrate(job, channel, table);
        } else if (has_gauge(&job->rig, channel)) {
            if (!calibrate_by_gauge(job, channel, error))
                return false;
        }
    }
    return true;
}
