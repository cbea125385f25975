// What the steps of a characterisation share.
#include "rig/characterise/survey.h"

#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "pump/model_file.h"

#include <stdlib.h>

uint64_t survey_seed(struct survey *survey)
{
    return random_derive(survey->session.seed, json_text_at(survey->step, "name"),
                         survey->acquisitions);
}

bool survey_keep(struct survey *survey, struct error *error)
{
    char *stem = text_printf("%s-%u", json_text_at(survey->step, "name"), ++survey->acquisitions);
    bool kept =
        folder_write_capture(&survey->folder, stem, survey->bench, TICK_HZ,
                             json_add_object(json_put_array(survey->step, "recordings")), error);
    free(stem);
    return kept;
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

struct mode survey_catheter_mode(const struct survey *survey)
{
    return (struct mode){json_number_at(survey->phantom, "catheter.natural_hz"),
                         json_number_at(survey->phantom, "catheter.damping")};
}

double *survey_line_pressure(const struct survey *survey)
{
    const struct capture *capture = &survey->bench->capture;
    const double *readings = capture->traces[reference_channel(capture->reference)];
    struct mode catheter = survey_catheter_mode(survey);
    if (isnan(catheter.natural_hz) && survey->models.pump.catheter_measured)
        catheter = survey->models.pump.catheter;
    if (capture->reference != REFERENCE_CATHETER || isnan(catheter.natural_hz))
        return series_copy(readings, capture->count);
    return catheter_corrected(readings, capture->count, catheter);
}

void survey_plot_fit(struct survey *survey, const char *title, const double *measured,
                     double *fitted, size_t count)
{
    json_t *chart = step_chart(survey->step, title, "time, s", "mmHg", true);
    chart_arrays(chart, "line", "measured", NULL, TICK_S, measured, count);
    chart_arrays(chart, "dashed", "fit", NULL, TICK_S, fitted, count);
    for (size_t i = 0; i < count; i++)
        fitted[i] = measured[i] - fitted[i];
    chart = step_chart(survey->step, "Residuals", "time, s", "mmHg", true);
    chart_arrays(chart, "line", NULL, NULL, TICK_S, fitted, count);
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
    return studied && survey_set_model(survey, "pump", model_json(&study->model), error);
}

void survey_set(struct survey *survey, const char *part, const char *key, double value)
{
    json_put_number(json_put_object(survey->phantom, part), key, value);
}

bool phantom_assumes(const json_t *phantom, const char *name)
{
    const json_t *assumed = json_at(phantom, "assumed");
    for (size_t i = 0; i < json_array_size(assumed); i++)
        if (text_equal(json_text(json_array_get(assumed, i)), name))
            return true;
    return false;
}

void survey_assume(struct survey *survey, const char *part, const char *key, double value)
{
    survey_set(survey, part, key, value);
    json_t *assumed = json_put_array(survey->phantom, "assumed");
    json_t *name = json_printf("%s.%s", part, key);
    if (!phantom_assumes(survey->phantom, json_text(name)))
        json_array_append(assumed, name);
    json_decref(name);
}

bool survey_set_model(struct survey *survey, const char *key, json_t *model, struct error *error)
{
    json_object_set_new(json_put_object(survey->phantom, "model"), key, model);
    json_t *models = json_pack("{s:i, s:O}", "format", CONFIG_FORMAT, "model",
                               json_at(survey->phantom, "model"));
    bool sound = phantom_from_json(&survey->models, models, error);
    json_decref(models);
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
