// Fits a line to each of the tonometer's two channels.
#include "rig/characterise/tonometer.h"

#include "common/series.h"
#include "common/units.h"
#include "rig/characterise/acquire.h"
#include "rig/characterise/uncertainty.h"
#include "rig/ui/prompt.h"

#define READ_S 5.0      // at each pressure; the first second is left out
#define ZERO_ERROR 0.01 // allowed for the method, as shares of the value
#define SENSITIVITY_ERROR 0.005

static bool gauge_tonometer(struct characterisation *job, struct columns *points,
                            struct error *error)
{
    struct segments segments = {0};
    segments_add(&segments, (struct segment){
                                .kind = SEGMENT_REST, .phase = PHASE_SWEEP, .duration_s = READ_S});
    for (size_t i = 0; i < points->count; i++) {
        points->x[i] = job->session.gauge_mmhg[i];
        struct arm arm = {.stiffness = 1, .poisson = NAN, .hold_down_mmhg = points->x[i]};
        if (!bench_attendant(job->bench)) {
            fprintf(stderr, "\nBring the tonometer's chamber to about %g mmHg.\n", points->x[i]);
            if (!prompt_number(&points->x[i], "What does the gauge show, in mmHg?", error))
                return false;
        }
        if (!acquire_play(job, NULL, &segments,
                          (struct acquisition){.channels = TONOMETER_CHANNELS, .arm = &arm}, error))
            return false;
        const struct capture *capture = &job->bench->capture;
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
    double fitted[] = {line.offset + line.slope * ends[0], line.offset + line.slope * ends[1]};
    chart_thinned_series(chart, SERIES_LINE, "fit", ends, 0, fitted, 2);
    return line;
}

static void report_pressure_channel(struct step *step, struct columns points)
{
    struct chart *chart =
        step_chart(step, "Pressure channel", "chamber pressure, mmHg", "V", false);
    struct line line = plot_line(chart, points.x, points.y, points.count);
    step_value(step, "tonometer_zero_v", "Output at zero", line.offset,
               uncertainty_of(line.offset, line.offset_sd, ZERO_ERROR), "V");
    step_value(step, "tonometer_v_mmhg", "Sensitivity", line.slope,
               uncertainty_of(line.slope, line.slope_sd, SENSITIVITY_ERROR), "V/mmHg");
    step_value(step, "tonometer_r", "Correlation",
               series_correlation(points.x, points.y, points.count), NAN, "");
}

static void report_volume_channel(struct step *step, const struct columns *volume)
{
    if (!volume->count) {
        step_note(step, "The volume channel was not calibrated: that needs known volumes, given as "
                        "tonometer.volume_table.");
        return;
    }
    // volts = k / (V0 - intruded), so their inverse is a line of slope -1 / k.
    double *inverse = series_new(volume->count);
    for (size_t i = 0; i < volume->count; i++)
        inverse[i] = 1 / volume->y[i];
    struct chart *chart = step_chart(step, "Volume channel", "intruded volume, mL", "1 / V", false);
    struct line line = plot_line(chart, volume->x, inverse, volume->count);
    step_value(step, "tonometer_impedance_v_ml",
               "Impedance constant, the estimator's impedance_v_ml", -1 / line.slope,
               SDS_AT_95_PERCENT * line.slope_sd / square(line.slope), "V mL");
    step_value(step, "tonometer_volume_r", "Correlation of the volume channel",
               -series_correlation(volume->x, inverse, volume->count), NAN, "");
    free(inverse);
}

bool characterise_tonometer(struct characterisation *job, struct error *error)
{
    double mmhg[SESSION_MOST_POINTS], volts[SESSION_MOST_POINTS];
    struct columns points = job->tables.tonometer;
    if (points.count == 0) {
        points = (struct columns){.x = mmhg, .y = volts, .count = job->session.gauge_count};
        if (!gauge_tonometer(job, &points, error))
            return false;
    }
    report_pressure_channel(job->step, points);
    report_volume_channel(job->step, &job->tables.volume);
    return true;
}
