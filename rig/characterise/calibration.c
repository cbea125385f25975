// Calibrates the pressure sensors and the tonometer, against a gauge or from a table.
#include "common/clock.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#include "rig/characterise/survey.h"
#include "rig/ui/prompt.h"

#define READ_S 5.0
#define LEAST_R 0.999
#define MOST_HYSTERESIS_MMHG 2.0
enum { MOST_POINTS = 2 * SESSION_MOST_POINTS };

// Looks at the gauge while a segment lasts. On the twin the simulation stands in for the operator.
struct gauge {
    const struct bench *bench;
    enum channel channel;
    unsigned segment, looks;
    double sum;
};

static void look_at_gauge(void *context, const struct capture *capture)
{
    struct gauge *gauge = context;
    const struct mark *latest = capture->count ? &capture->marks[capture->count - 1] : NULL;
    if (!latest || latest->phase != PHASE_SWEEP || latest->segment != gauge->segment)
        return;
    const struct attendant *attendant = bench_attendant(gauge->bench);
    if (attendant)
        gauge->sum += attendant->gauge_mmhg(gauge->bench->plant, gauge->channel);
    else if (!gauge->looks)
        fprintf(stderr, "\n\aRead the gauge on the %s now.\n",
                gauge->channel == CHANNEL_CUFF ? "cuff" : "line, level with the artery,");
    gauge->looks++;
}

// A point on the way down is reached from the top, so that hysteresis shows.
static bool take_point(struct survey *survey, enum channel channel, double top, double mmhg,
                       double *reference, struct span *span, struct error *error)
{
    enum { LEVEL_HZ = 2, TOP_S = 6, LEVELS = 120 * LEVEL_HZ };
    double levels[LEVELS];
    for (size_t i = 0; i < LEVELS; i++)
        levels[i] = i < (size_t)TOP_S * LEVEL_HZ ? top : mmhg;
    struct waveform held = {levels, LEVELS, LEVEL_HZ, 1};
    struct segments segments = {0};
    bool cuff = channel == CHANNEL_CUFF;
    if (cuff) {
        segments_add(&segments, (struct segment){SEGMENT_MOVE, PHASE_INFLATE, top});
        segments_add(&segments, (struct segment){SEGMENT_MOVE, PHASE_INFLATE, mmhg});
    }
    segments_add(&segments, (struct segment){cuff ? SEGMENT_SEAL : SEGMENT_REST, PHASE_HOLD,
                                             .duration_s = cuff ? 3 : TOP_S});
    struct gauge gauge = {
        survey->bench, channel,
        segments_add(&segments, (struct segment){cuff ? SEGMENT_SEAL : SEGMENT_REST, PHASE_SWEEP,
                                                 .duration_s = READ_S})};
    segments_add(&segments, (struct segment){SEGMENT_DUMP, PHASE_DUMP});
    if (!survey_play(survey, cuff ? NULL : &held, &segments,
                     (struct acquisition){.observer = {look_at_gauge, &gauge}}, error))
        return false;
    *span = capture_segment(&survey->bench->capture, gauge.segment);
    *reference = gauge.sum / gauge.looks;
    return bench_attendant(survey->bench) ||
           prompt_number(reference, "What did the gauge show, in mmHg?", error);
}

// The widest gap between the residuals on the way up and those on the way down.
static double hysteresis_of(const struct columns *points, const double *residuals)
{
    size_t top = series_highest(points->y, 0, points->count);
    double widest = NAN;
    for (size_t i = top + 1; top > 0 && i < points->count; i++)
        widest = fmax(widest, fabs(residuals[i] - series_interpolate(points->y, residuals, top + 1,
                                                                     points->y[i])));
    return widest;
}

// `points` holds what was shown, uncalibrated, and the reference.
static void calibrate(struct survey *survey, enum channel channel, const struct columns *points)
{
    const char *name = channel_labels[channel];
    struct line line = series_line(points->x, points->y, points->count);
    double *residuals = series_new(points->count),
           r = series_correlation(points->x, points->y, points->count);
    for (size_t i = 0; i < points->count; i++)
        residuals[i] = points->y[i] - line.offset - line.slope * points->x[i];
    double hysteresis = hysteresis_of(points, residuals),
           uncertainty = hypot(2 * line.residual_sd, survey->session.gauge_uncertainty);
    const struct {
        const char *label, *unit;
        double value, uncertainty;
    } values[] = {{"slope", "", line.slope, 2 * line.slope_sd},
                  {"offset", "mmHg", line.offset, 2 * line.offset_sd},
                  {"r", "", r, NAN},
                  {"hysteresis", "mmHg", hysteresis, NAN},
                  {"uncertainty", "mmHg", uncertainty, NAN}};
    struct settings *stored =
        settings_section(settings_section(survey->phantom, "calibration"), name);
    char label[80], key[80];
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        snprintf(label, sizeof label, "%s: %s", name, values[i].label);
        snprintf(key, sizeof key, "%s_%s", name, values[i].label);
        step_value(survey->step, i == 1 ? "" : key, label, values[i].value, values[i].uncertainty,
                   values[i].unit); // zeroing removes an offset's drift
        settings_put_number(stored, values[i].label, values[i].value);
    }
    settings_put_text(stored, "date", pool_printf(survey->step->pool, "%.10s", clock_date().text));
    settings_put(settings_section(settings_section(survey->rig.used, "daq"), "calibration"), name,
                 stored);
    survey->rig.calibrations[channel] =
        (struct calibration){clamp(line.slope, 0.5, 2), line.offset};

    snprintf(label, sizeof label, "Calibration of %s: r", name);
    bool straight = step_check(survey->step, label, r, AT_LEAST, LEAST_R, 4);
    snprintf(label, sizeof label, "Calibration of %s: hysteresis, mmHg", name);
    if (!((isnan(hysteresis) ||
           step_check(survey->step, label, hysteresis, AT_MOST, MOST_HYSTERESIS_MMHG, 2)) &&
          straight))
        step_note(survey->step,
                  "The %s sensor does not follow the gauge; check the readings that were entered, "
                  "then replace it.",
                  name);
    snprintf(label, sizeof label, "%s: residuals", name);
    struct chart *chart =
        step_chart(survey->step, label, "reference, mmHg", "reference \u2212 fit, mmHg", false);
    chart_thinned_series(chart, SERIES_POINTS, NULL, points->y, 0, residuals, points->count);
    chart_rule(chart, ALONG_Y, 0, false, "%s", "");
    free(residuals);
}

// What the sensor shows with no calibration. A head that the zero took for an offset is put back,
// since the gauge sees it, and the calibration would otherwise add it to every later zero.
static double uncalibrated_mean(const struct survey *survey, enum channel channel, struct span span)
{
    const struct capture *capture = &survey->bench->capture;
    const struct calibration *calibration = &survey->rig.calibrations[channel];
    double mmhg = series_mean(capture->traces[channel] + span.from, span_length(span));
    if (survey->rig.levels.zeroed_in_air & CHANNEL_BIT(channel))
        mmhg -= calibration->offset; // which a zero at rest would have removed
    else if (channel != CHANNEL_CUFF)
        mmhg += capture->zero.unexplained_mmhg;
    return mmhg / calibration->slope;
}

// The catheter and the proximal sensor see the same steady pressure, so one gauge serves both.
static bool calibrate_by_gauge(struct survey *survey, enum channel channel, struct error *error)
{
    const struct session *session = &survey->session;
    enum channel channels[] = {channel, CHANNEL_PROXIMAL};
    size_t sensors = channel == CHANNEL_CATHETER &&
                             rig_channels(&survey->rig) & CHANNEL_BIT(CHANNEL_PROXIMAL) &&
                             !survey->tables[CHANNEL_PROXIMAL].count
                         ? 2
                         : 1;
    size_t last = session->gauge_count - 1, count = 2 * last + 1;
    double shown[COUNT_OF(channels)][MOST_POINTS], reference[MOST_POINTS];
    for (size_t i = 0; i < count; i++) {
        struct span span;
        if (!take_point(survey, channel, session->gauge_mmhg[smaller(i, last)],
                        session->gauge_mmhg[i <= last ? i : 2 * last - i], &reference[i], &span,
                        error))
            return false;
        for (size_t s = 0; s < sensors; s++)
            shown[s][i] = uncalibrated_mean(survey, channels[s], span);
    }
    for (size_t s = 0; s < sensors; s++)
        calibrate(survey, channels[s], &(struct columns){shown[s], reference, count});
    return true;
}

bool survey_calibration(struct survey *survey, struct error *error)
{
    step_note(survey->step, "True pressure is slope \u00d7 shown + offset. The later steps use "
                            "these calibrations, and so does any rig that names this phantom.");
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        bool by_gauge =
            i == CHANNEL_CATHETER || (i == CHANNEL_CUFF && rig_drives_cuff(&survey->rig));
        if (survey->tables[i].count)
            calibrate(survey, i, &survey->tables[i]);
        else if (by_gauge && !calibrate_by_gauge(survey, i, error))
            return false;
    }
    return true;
}

static bool gauge_tonometer(struct survey *survey, struct columns *points, struct error *error)
{
    struct segments segments = {0};
    segments_add(&segments, (struct segment){SEGMENT_REST, PHASE_SWEEP, .duration_s = READ_S});
    for (size_t i = 0; i < points->count; i++) {
        struct arm arm = {.stiffness = 1,
                          .poisson = NAN,
                          .hold_down_mmhg = points->x[i] = survey->session.gauge_mmhg[i]};
        if (!bench_attendant(survey->bench)) {
            fprintf(stderr, "\nBring the tonometer's chamber to about %g mmHg.\n", points->x[i]);
            if (!prompt_number(&points->x[i], "What does the gauge show, in mmHg?", error))
                return false;
        }
        if (!survey_play(survey, NULL, &segments,
                         (struct acquisition){.channels = TONOMETER_CHANNELS, .arm = &arm}, error))
            return false;
        const struct capture *capture = &survey->bench->capture;
        points->y[i] =
            series_mean(capture->traces[CHANNEL_TONOMETER] + TICK_HZ, capture->count - TICK_HZ);
    }
    return true;
}

static struct line plot_line(struct chart *chart, const double *x, const double *y, size_t count)
{
    struct line line = series_line(x, y, count);
    double ends[] = {series_min(x, count), series_max(x, count)};
    chart_thinned_series(chart, SERIES_POINTS, "measured", x, 0, y, count);
    chart_thinned_series(
        chart, SERIES_LINE, "fit", ends, 0,
        (double[]){line.offset + line.slope * ends[0], line.offset + line.slope * ends[1]}, 2);
    return line;
}

bool survey_tonometer(struct survey *survey, struct error *error)
{
    double mmhg[SESSION_MOST_POINTS], volts[SESSION_MOST_POINTS];
    struct columns points = survey->tonometer_table.count
                                ? survey->tonometer_table
                                : (struct columns){mmhg, volts, survey->session.gauge_count};
    if (!survey->tonometer_table.count && !gauge_tonometer(survey, &points, error))
        return false;
    struct step *step = survey->step;
    struct line line =
        plot_line(step_chart(step, "Pressure channel", "chamber pressure, mmHg", "V", false),
                  points.x, points.y, points.count);
    step_value(step, "tonometer_zero_v", "Output at zero", line.offset,
               uncertainty_of(line.offset, line.offset_sd, 0.01), "V");
    step_value(step, "tonometer_v_mmhg", "Sensitivity", line.slope,
               uncertainty_of(line.slope, line.slope_sd, 0.005), "V/mmHg");
    step_value(step, "tonometer_r", "Correlation",
               series_correlation(points.x, points.y, points.count), NAN, "");

    const struct columns *volume = &survey->volume_table;
    if (!volume->count) {
        step_note(step, "The volume channel was not calibrated: that needs known volumes, given as "
                        "tonometer.volume_table.");
        return true;
    }
    // volts = k / (V0 - intruded), so their inverse is a line of slope -1 / k.
    double *inverse = series_new(volume->count);
    for (size_t i = 0; i < volume->count; i++)
        inverse[i] = 1 / volume->y[i];
    line = plot_line(step_chart(step, "Volume channel", "intruded volume, mL", "1 / V", false),
                     volume->x, inverse, volume->count);
    step_value(step, "tonometer_impedance_v_ml",
               "Impedance constant, the estimator's impedance_v_ml", -1 / line.slope,
               2 * line.slope_sd / square(line.slope), "V mL");
    step_value(step, "tonometer_volume_r", "Correlation of the volume channel",
               -series_correlation(volume->x, inverse, volume->count), NAN, "");
    free(inverse);
    return true;
}
