// What the steps of a characterisation share.
#include "rig/characterise/survey.h"

#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/store/recordings.h"

#include <stdlib.h>

uint64_t survey_seed(struct survey *survey)
{
    return random_derive(survey->session.seed, survey->step->name, survey->acquisitions);
}

bool survey_keep(struct survey *survey, struct error *error)
{
    struct step *step = survey->step;
    struct recording_place place = {
        .folder = &survey->folder,
        .stem = pool_printf(step->pool, "%s-%u", step->name, ++survey->acquisitions),
        .noted = step_recording(step),
        .pool = step->pool,
    };
    return recordings_write_capture(place, survey->bench, TICK_HZ, error);
}

bool survey_play(struct survey *survey, const struct waveform *waveform,
                 const struct segments *segments, struct acquisition acquisition,
                 struct error *error)
{
    struct play *play = play_new(
        bench_for_play(survey->bench),
        (struct play_setup){&survey->models, waveform, .tolerance_mmhg = 10, .segments = segments});
    acquisition.task = &play->task;
    acquisition.seed = survey_seed(survey);
    bool played =
        bench_acquire(survey->bench, &acquisition, error) && survey_keep(survey, error) &&
        (play->settled ||
         FAIL(error,
              "the pump cannot hold %.0f mmHg; raise daq.bridge.max_duty or the "
              "supply's voltage, narrow the bypass, or lower calibration.at in a session file",
              series_max(waveform->mmhg, waveform->count)));
    free(play);
    return played;
}

double *survey_line_pressure(const struct survey *survey)
{
    const struct capture *capture = &survey->bench->capture;
    const double *readings = capture->traces[reference_channel(capture->reference)];
    struct mode catheter = survey->catheter;
    if (isnan(catheter.natural_hz) && survey->models.pump.catheter_measured)
        catheter = survey->models.pump.catheter;
    if (capture->reference != REFERENCE_CATHETER || isnan(catheter.natural_hz))
        return series_copy(readings, capture->count);
    return catheter_corrected(readings, capture->count, catheter);
}

void survey_plot_fit(struct survey *survey, const char *title, const double *measured,
                     double *fitted, size_t count)
{
    struct chart *chart = step_chart(survey->step, title, "time, s", "mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, "measured", NULL, TICK_S, measured, count);
    chart_thinned_series(chart, SERIES_DASHED, "fit", NULL, TICK_S, fitted, count);
    for (size_t i = 0; i < count; i++)
        fitted[i] = measured[i] - fitted[i];
    chart = step_chart(survey->step, "Residuals", "time, s", "mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, NULL, NULL, TICK_S, fitted, count);
}

bool survey_chirp(struct survey *survey, struct pump_study *study, struct error *error)
{
    *study = (struct pump_study){0};
    bool probed = study_chirps(survey->bench, survey_seed(survey), study, error);
    pump_study_free(study);
    return probed && survey_keep(survey, error);
}

bool survey_study_pump(struct survey *survey, uint64_t seed, bool sweeps, struct error *error)
{
    struct pump_study *study = &survey->study;
    *study = (struct pump_study){0};
    bool studied =
        study_chirps(survey->bench, seed, study, error) &&
        study_pulses(survey->bench, seed, sweeps ? &survey->models.cuff : NULL, study, error);
    pump_study_free(study);
    if (!studied)
        return false;
    phantom_put_pump(survey->phantom, &study->model);
    return survey_adopt_models(survey, error);
}

void survey_set(struct survey *survey, const char *part, const char *key, double value)
{
    settings_put_number(settings_section(survey->phantom, part), key, value);
}

void survey_assume(struct survey *survey, const char *part, const char *key, double value)
{
    survey_set(survey, part, key, value);
    struct pool *pool = survey->record->pool;
    const char *name = pool_printf(pool, "%s.%s", part, key);
    if (texts_hold(&survey->assumed, name))
        return;
    texts_add(pool, &survey->assumed, "%s", name);
    settings_append_text(survey->phantom, "assumed", name);
}

bool survey_adopt_models(struct survey *survey, struct error *error)
{
    struct settings *models = settings_new();
    settings_put_count(models, "format", CONFIG_FORMAT);
    settings_put_same(models, survey->phantom, "model");
    bool sound = phantom_from_settings(&survey->models, models, error);
    settings_free(models);
    return sound;
}

double uncertainty_of(double value, double standard_error, double method_share)
{
    return hypot(2 * standard_error, method_share * value);
}

double complex tone_of(const double *values, size_t count, double hz)
{
    double complex sum = 0, phasor = 1, turn = cexp(-TWO_PI * hz * TICK_S * I);
    double mean = series_mean(values, count);
    for (size_t i = 0; i < count; i++, phasor *= turn)
        sum += (values[i] - mean) * square(sin(M_PI * (double)i / (double)count)) * phasor;
    return 4 * sum / (double)count;
}
