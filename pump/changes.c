// A pressure P in a waveform of SBP / DBP becomes
//   P + shift of DBP + (shift of SBP - shift of DBP) (P - DBP) / (SBP - DBP)            [mmHg]
// which keeps the shape of each beat.
#include "pump/changes.h"

#include "common/random.h"
#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

// DBP drifts with SBP, and a little by itself. Both are shares of SBP's drift.
#define DBP_DRIFT_SHARE 0.6
#define DBP_OWN_DRIFT_SHARE 0.4
#define MOST_DRIFT_SDS 2.0
#define LEAST_MMHG 3.0 // of DBP, and of the pulse, that can still be played

struct shift {
    double sbp, dbp;
};

static bool is_within(const struct change *change, size_t repeat)
{
    return !isnan(change->at_s) && (change->repeat == 0 || change->repeat == repeat);
}

bool changes_set_repeats_apart(const struct pulse *pulse)
{
    return pulse->lifelike || pulse->change_count > 0;
}

double changes_last_start_s(const struct pulse *pulse, size_t repeat)
{
    double last_s = NAN;
    for (size_t i = 0; i < pulse->change_count; i++)
        if (is_within(&pulse->changes[i], repeat))
            last_s = fmax(last_s, pulse->changes[i].at_s);
    return last_s;
}

// In the waveform's time; 0 if nothing changes within this repeat.
static double last_end_s(const struct pulse *pulse, size_t repeat)
{
    double end_s = 0;
    for (size_t i = 0; i < pulse->change_count; i++) {
        const struct change *change = &pulse->changes[i];
        if (is_within(change, repeat))
            end_s = fmax(end_s, CHANGES_LEAD_S + change->at_s + change->over_s);
    }
    return end_s;
}

static double share_made(const struct change *change, size_t repeat, double time_s)
{
    if (is_within(change, repeat))
        return clamp((time_s - CHANGES_LEAD_S - change->at_s) / change->over_s, 0, 1);
    double repeats_begun = (double)less_by(repeat + 1, change->repeat);
    return fmin(repeats_begun / change->over_repeats, 1);
}

double changes_least_share(const struct pulse *pulse, size_t repeat, double from_s, double to_s)
{
    double least = NAN;
    for (size_t i = 0; i < pulse->change_count; i++) {
        const struct change *change = &pulse->changes[i];
        if (is_within(change, repeat))
            least = fmin(least, share_made(change, repeat, CHANGES_LEAD_S + to_s) -
                                    share_made(change, repeat, CHANGES_LEAD_S + from_s));
    }
    return least;
}

static struct shift draw_drift(double sd_mmhg, uint64_t seed)
{
    gsl_rng *random = random_new(seed, "drift");
    double both = clamp(random_normal(random), -MOST_DRIFT_SDS, MOST_DRIFT_SDS);
    double own = clamp(random_normal(random), -MOST_DRIFT_SDS, MOST_DRIFT_SDS);
    gsl_rng_free(random);
    return (struct shift){.sbp = sd_mmhg * both,
                          .dbp = sd_mmhg * (DBP_DRIFT_SHARE * both + DBP_OWN_DRIFT_SHARE * own)};
}

static struct shift shift_at(const struct pulse *pulse, struct shift drift, size_t repeat,
                             double time_s)
{
    struct shift shift = drift;
    for (size_t i = 0; i < pulse->change_count; i++) {
        double share = share_made(&pulse->changes[i], repeat, time_s);
        shift.sbp += share * pulse->changes[i].sbp;
        shift.dbp += share * pulse->changes[i].dbp;
    }
    return shift;
}

bool changes_apply(struct waveform *waveform, const struct pulse *pulse, size_t repeat,
                   uint64_t seed, struct error *error)
{
    if (!changes_set_repeats_apart(pulse))
        return true;
    struct beat_summary beats = waveform_beats(waveform);
    struct shift drift = {0};
    if (repeat > 1) // the first is at the stated pressures
        drift = draw_drift(pulse->drift_mmhg, seed);
    // The changes are played once, and then the whole of the old loop at the last level.
    size_t once = (size_t)ceil(last_end_s(pulse, repeat) * waveform->rate_hz);
    double *changed = series_new(once + waveform->count);
    for (size_t i = 0; i < once + waveform->count; i++) {
        struct shift shift = shift_at(pulse, drift, repeat, (double)i / waveform->rate_hz);
        double sbp = beats.sbp + shift.sbp;
        double dbp = beats.dbp + shift.dbp;
        if (dbp < LEAST_MMHG || sbp - dbp < LEAST_MMHG) {
            free(changed);
            return FAIL(error,
                        "in repeat %zu its changes or its drift take it to %.0f/%.0f mmHg, which "
                        "cannot be played; make them smaller",
                        repeat, sbp, dbp);
        }
        double mmhg = waveform->mmhg[i % waveform->count];
        changed[i] = mix(dbp, sbp, (mmhg - beats.dbp) / (beats.sbp - beats.dbp));
    }
    free(waveform->mmhg);
    waveform->mmhg = changed;
    waveform->count += once;
    waveform->loop_from = once;
    waveform->periodic = waveform->periodic && once == 0;
    return true;
}
