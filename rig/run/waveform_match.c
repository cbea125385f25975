// Lines the two up, then correlates them and pairs their beats.
#include "rig/run/waveform_match.h"

#include "common/beats.h"
#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

#define LONGEST_LAG_S 0.08 // the pulse reaches another site a little later

struct aligned {
    const double *reference, *estimated;
    size_t count;
};

// The lag, up to `longest` samples, at which they correlate best.
static size_t best_lag(const double *reference, const double *estimated, size_t count,
                       size_t longest)
{
    size_t best = 0;
    double best_r = -1;
    for (size_t lag = 0; count > 0 && lag <= longest; lag++) {
        double r = series_correlation(reference, estimated + lag, count);
        if (r > best_r) {
            best = lag;
            best_r = r;
        }
    }
    return best;
}

// A flat waveform has no correlation, and must not escape the mean by that. It counts as the worst.
static double correlation_of(const double *a, const double *b, size_t count)
{
    return fmax(series_correlation(a, b, count), -1);
}

// Over the samples of every beat from its foot to its peak, or from its peak to its end.
static double limb_correlation(struct aligned signals, struct beats beats, enum limb limb)
{
    double *reference = series_new(signals.count);
    double *estimated = series_new(signals.count);
    size_t used = 0;
    for (const struct beat *beat = beats.items; beat < beats.items + beats.count; beat++) {
        size_t from = limb == LIMB_RISING ? beat->foot : beat->peak;
        size_t to = limb == LIMB_RISING ? beat->peak : beat->end;
        for (size_t i = from; i < to; i++) {
            reference[used] = signals.reference[i];
            estimated[used] = signals.estimated[i];
            used++;
        }
    }
    double r = correlation_of(reference, estimated, used);
    free(reference);
    free(estimated);
    return r;
}

// To 0.01 mmHg, since a record holds thousands.
static void add_beat(struct numbers lists[QUANTITY_COUNT], struct beat beat, struct pool *pool)
{
    numbers_add(pool, &lists[QUANTITY_SBP], round(100 * beat.sbp) / 100);
    numbers_add(pool, &lists[QUANTITY_DBP], round(100 * beat.dbp) / 100);
}

struct waveform_match *waveform_match_of(const double *estimated_mmhg,
                                         const struct signal *reference, struct pool *pool)
{
    size_t longest = count_of(LONGEST_LAG_S * reference->rate_hz);
    size_t count = less_by(reference->count, longest);
    size_t lag = best_lag(reference->values, estimated_mmhg, count, longest);
    struct aligned signals = {
        .reference = reference->values, .estimated = estimated_mmhg + lag, .count = count};
    struct beats beats = beats_find(signals.reference, count, reference->rate_hz);

    struct waveform_match *match = pool_alloc(pool, 1, sizeof *match);
    match->lag_s = (double)lag / reference->rate_hz;
    match->correlation[LIMB_RISING] = limb_correlation(signals, beats, LIMB_RISING);
    match->correlation[LIMB_FALLING] = limb_correlation(signals, beats, LIMB_FALLING);
    match->correlation[LIMB_WHOLE] = correlation_of(signals.reference, signals.estimated, count);
    for (size_t i = 0; i < beats.count; i++) {
        add_beat(match->beats_mmhg, beat_measure(beats.items[i], signals.estimated), pool);
        add_beat(match->reference_beats_mmhg, beats.items[i], pool);
    }
    free(beats.items);
    return match;
}
