// Learns X by weighted least squares. It is a short filter on each film's motion, and a little of
// the biceps' square. With those as columns, all in mmHg:
//   artefact[i] = sum over c of x[c] column[c][i]
//   x minimises the sum of weight[i] (the cuff's swing[i] - artefact[i])^2
#include "estimator/signal/motion_artefact.h"

#include "common/filter.h"
#include "common/fit.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/pulse_notch.h"

#include <stdlib.h>

#define RIDGE 5e-4            // keeps X from using what is left of the pulse in PS - G CP
#define RATED_CUFF_MMHG 100.0 // at which X is stated
enum {
    LAGS = 7,                       // of each film
    LAG_STEP = 3,                   // samples
    MARGIN = LAG_STEP * (LAGS / 2), // so the filter reaches 90 ms either way
    SQUARE_COLUMN = FILM_COUNT * LAGS,
    EARLIER_SQUARE_COLUMN,
    COLUMNS,
};

// Learning from a hold.
#define WINDOW_S 1.0 // over which a motion is named
enum { LEAST_WINDOWS = 2, WINDOWS_BEFORE_SWEEP = 4 };

// Learning from the sweep.
#define SWEEP_MARGIN_S 2.0     // left out at each end, where the filters ring
#define POWER_BAND_HZ 0.2      // smooths the pulse's power over several beats
#define LEAST_POWER_SHARE 0.03 // of the mean, so that no moment takes all the weight
enum { REWEIGHINGS = 2 };

struct regression {
    const struct films *films;
    double *columns[COLUMNS];
    double *weights; // all 0 to begin with
};

static void fill_columns(struct regression *regression)
{
    const struct films *films = regression->films;
    double **columns = regression->columns;
    const double *biceps = films->motion[FILM_BICEPS];
    double *trend_mmhg = series_copy(films->cuff_mmhg, films->count);
    filter_lowpass(trend_mmhg, films->count, MOTION_LOW_HZ, SWEEP_HZ);
    for (size_t i = MARGIN; i + MARGIN < films->count; i++) {
        // The same movement of the arm raises a fuller cuff more (Boyle's law).
        double stiffness = (ATMOSPHERE_MMHG + trend_mmhg[i]) / (ATMOSPHERE_MMHG + RATED_CUFF_MMHG);
        for (size_t film = 0; film < FILM_COUNT; film++)
            for (size_t lag = 0; lag < LAGS; lag++)
                columns[film * LAGS + lag][i] =
                    stiffness * films->motion[film][i - MARGIN + lag * LAG_STEP];
        columns[SQUARE_COLUMN][i] = square(biceps[i]);
        columns[EARLIER_SQUARE_COLUMN][i] = square(biceps[i - LAG_STEP]);
    }
    free(trend_mmhg);

    // Muscle bulges more than it relaxes; the squares are scaled to weigh like the rest.
    double scale = 1 / series_rms(biceps + films->sweep.from, films->sweep.to - films->sweep.from);
    for (size_t c = SQUARE_COLUMN; c < COLUMNS; c++) {
        films_band_pass(columns[c], films->count);
        for (size_t i = 0; i < films->count; i++)
            columns[c][i] *= scale;
    }
}

static struct regression regression_new(const struct films *films)
{
    struct regression regression = {.films = films, .weights = series_new(films->count)};
    for (size_t c = 0; c < COLUMNS; c++)
        regression.columns[c] = series_new(films->count);
    fill_columns(&regression);
    return regression;
}

static void regression_free(struct regression *regression)
{
    for (size_t c = 0; c < COLUMNS; c++)
        free(regression->columns[c]);
    free(regression->weights);
}

static void apply_everywhere(const struct regression *regression, const double x[COLUMNS],
                             double *artefact_mmhg)
{
    for (size_t i = 0; i < regression->films->count; i++) {
        artefact_mmhg[i] = 0;
        for (size_t c = 0; c < COLUMNS; c++)
            artefact_mmhg[i] += x[c] * regression->columns[c][i];
    }
}

// Fits X where the weights say.
static bool learn(const struct regression *regression, double *artefact_mmhg)
{
    const struct films *films = regression->films;
    double x[COLUMNS];
    if (!fit_linear((const double *const *)regression->columns, COLUMNS, films->swing_mmhg,
                    regression->weights, films->count, RIDGE, x))
        return false;
    apply_everywhere(regression, x, artefact_mmhg);
    return true;
}

// The windows either side must agree, or one motion is still giving way to the next.
static bool moves_steadily(const struct films *films, size_t at, size_t window,
                           enum motion_kind kind)
{
    for (size_t from = at - window; from <= at + window; from += window)
        if (films_classify(films, from, from + window) != kind)
            return false;
    return true;
}

bool motion_artefact_from_hold(const struct films *films, enum motion_kind kind,
                               double *artefact_mmhg)
{
    struct regression regression = regression_new(films);
    size_t window = count_of(WINDOW_S * SWEEP_HZ);
    size_t first = films->sweep.top + count_of(FILMS_REST_S * SWEEP_HZ);
    size_t used = 0;
    for (size_t at = first; at + WINDOWS_BEFORE_SWEEP * window < films->sweep.from; at += window) {
        if (!moves_steadily(films, at, window, kind))
            continue;
        for (size_t i = at; i < at + window; i++)
            regression.weights[i] = 1;
        used++;
    }
    bool learnt = false;
    if (used >= LEAST_WINDOWS)
        learnt = learn(&regression, artefact_mmhg);
    regression_free(&regression);
    return learnt;
}

// Weighs each moment by the inverse power of what the last fit left there, which is the pulse.
static void reweigh(double *weights, const double *swing_mmhg, const double *artefact_mmhg,
                    size_t count)
{
    double *power = series_new(count);
    for (size_t i = 0; i < count; i++)
        power[i] = square(swing_mmhg[i] - artefact_mmhg[i]);
    double least = LEAST_POWER_SHARE * series_mean(power, count);
    filter_lowpass(power, count, POWER_BAND_HZ, SWEEP_HZ);
    for (size_t i = 0; i < count; i++)
        weights[i] = 1 / fmax(power[i], least);
    free(power);
}

static bool learn_where_pulse_is_small(struct regression *regression, double *artefact_mmhg)
{
    const struct films *films = regression->films;
    size_t margin = count_of(SWEEP_MARGIN_S * SWEEP_HZ);
    size_t from = films->sweep.from + margin;
    size_t count = less_by(films->sweep.to, from + margin);
    if (count == 0)
        return false;

    for (size_t i = from; i < from + count; i++)
        regression->weights[i] = 1;
    for (int round = 0; round < REWEIGHINGS; round++) {
        if (!learn(regression, artefact_mmhg))
            return false;
        reweigh(regression->weights + from, films->swing_mmhg + from, artefact_mmhg + from, count);
    }
    return learn(regression, artefact_mmhg);
}

// Near the pulse's rate, X takes some of the pulse with it. Once the beats can be found, X is
// fitted again on what does not repeat with them: no arm keeps a rhythm as well as that.
static void relearn_beside_pulse(const struct regression *regression, double *artefact_mmhg)
{
    const struct films *films = regression->films;
    double *cleaned_mmhg = series_new(films->count);
    for (size_t i = 0; i < films->count; i++)
        cleaned_mmhg[i] = films->cuff_mmhg[i] - artefact_mmhg[i];
    struct pulse_notch notch = pulse_notch_new(cleaned_mmhg, films->sweep);
    free(cleaned_mmhg);
    if (!notch.phase)
        return;

    double *swing_mmhg = pulse_notch_apply(&notch, films->swing_mmhg);
    double *columns[COLUMNS];
    for (size_t c = 0; c < COLUMNS; c++)
        columns[c] = pulse_notch_apply(&notch, regression->columns[c]);
    double x[COLUMNS];
    if (fit_linear((const double *const *)columns, COLUMNS, swing_mmhg,
                   regression->weights + notch.from, notch.count, RIDGE, x))
        apply_everywhere(regression, x, artefact_mmhg);
    for (size_t c = 0; c < COLUMNS; c++)
        free(columns[c]);
    free(swing_mmhg);
    free(notch.phase);
}

bool motion_artefact_from_sweep(const struct films *films, double *artefact_mmhg)
{
    struct regression regression = regression_new(films);
    bool learnt = learn_where_pulse_is_small(&regression, artefact_mmhg);
    if (learnt)
        relearn_beside_pulse(&regression, artefact_mmhg);
    regression_free(&regression);
    return learnt;
}
