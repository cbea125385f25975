// Pulses are found by their upstrokes, which stand out whether the cuff ramps or steps. The
// thresholds are empirical.
#include "estimator/signal/pulses.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/pulse_shape.h"

// An upstroke is the steepest within some share of a period either side: less if the rhythm is
// irregular, since beats then come early.
#define REGULAR 0.45 // a regularity above this
#define REGULAR_REACH_PERIODS 0.6
#define IRREGULAR_REACH_PERIODS 0.45

// Its foot lies where the rise has only a share of its steepness, and not too long before.
#define FOOT_RISE_SHARE 0.1
#define LONGEST_RISE_PERIODS 0.35
#define LONGEST_RISE_S 0.25

#define LATEST_PEAK_PERIODS 0.7
#define LONGEST_BEAT_PERIODS 1.6 // past this, a beat was missed

// The beats that give the rate.
#define SURE_SIZE_SHARE 0.7      // of the median
#define SURE_LENGTH_PERIODS 1.55 // under the longest, so that no beat that was cut short counts

// Steps. Their falls are faster than the rises, and than the mean rate, by these ratios.
#define STEP_OVER_RISE 1.5
#define STEP_OVER_RATE 2.0
#define LEVEL_WINDOW_S 0.4
#define LEAST_LEVEL_SHARE 0.3
#define FALL_QUANTILE 0.03
#define RISE_QUANTILE 0.97
// In this much of a beat before a foot, a pulse by itself falls by less than a little plus a share
// of its size.
#define STEP_WAKE_PERIODS 0.18
#define STEP_LEAST_MMHG 0.2
#define STEP_WAKE_SHARE 0.6
#define STEP_ONSET_S 0.16 // a step that has cut a peak short has passed the foot by then

static bool is_upstroke(const struct upstrokes *upstrokes, size_t at, size_t reach)
{
    const double *rise = upstrokes->rise;
    if (rise[at] <= 0 || rise[at] < rise[at - 1] || rise[at] <= rise[at + 1])
        return false;
    return series_highest(rise, less_by(at, reach), smaller(at + reach, upstrokes->count)) == at;
}

static size_t foot_before(const struct upstrokes *upstrokes, size_t steepest)
{
    const double *rise = upstrokes->rise;
    size_t longest =
        count_of(fmin(LONGEST_RISE_PERIODS * upstrokes->period, LONGEST_RISE_S * SWEEP_HZ));
    size_t foot = steepest;
    while (foot > 0 && steepest - foot < longest && rise[foot] > FOOT_RISE_SHARE * rise[steepest])
        foot--;
    return foot;
}

static struct pulses find_feet(const struct upstrokes *upstrokes)
{
    struct pulses pulses = {.regularity = upstrokes->regularity};
    if (upstrokes->period == 0)
        return pulses;
    double reach_periods = IRREGULAR_REACH_PERIODS;
    if (upstrokes->regularity > REGULAR)
        reach_periods = REGULAR_REACH_PERIODS;
    size_t reach = count_of(reach_periods * upstrokes->period);

    size_t last_foot = 0; // a foot at the very start is no foot: its beat began earlier
    for (size_t i = 1; i + 1 < upstrokes->count; i++) {
        if (!is_upstroke(upstrokes, i, reach))
            continue;
        size_t foot = foot_before(upstrokes, i);
        if (foot <= last_foot)
            continue;
        last_foot = foot;
        pulses.items = memory_grow(pulses.items, pulses.count, sizeof *pulses.items);
        pulses.items[pulses.count++] = (struct cuff_pulse){
            .foot = foot, .steepest = i, .steepness = upstrokes->rise[i], .weight = 1};
    }
    return pulses;
}

// The share of the time in which the pressure falls at less than half of its mean rate.
static double level_share(const double *mmhg, size_t count)
{
    size_t window = count_of(LEVEL_WINDOW_S * SWEEP_HZ);
    double usual_fall = (mmhg[0] - mmhg[count]) * (double)window / (double)count;
    double level = 0;
    for (size_t i = window; i <= count; i++)
        if (fabs(mmhg[i - window] - mmhg[i]) < usual_fall / 2)
            level++;
    return level / (double)count;
}

// In a ramp nothing falls as fast as a pulse rises. Motion may, but it leaves nothing level.
static bool starts_in_steps(const struct upstrokes *upstrokes, size_t count)
{
    double rate_mmhg_s = (upstrokes->mmhg[0] - upstrokes->mmhg[count]) * SWEEP_HZ / (double)count;
    double fall_mmhg_s = -series_quantile(upstrokes->rise, count, FALL_QUANTILE);
    double rise_mmhg_s = series_quantile(upstrokes->rise, count, RISE_QUANTILE);
    return fall_mmhg_s > STEP_OVER_RISE * rise_mmhg_s &&
           fall_mmhg_s > STEP_OVER_RATE * rate_mmhg_s &&
           level_share(upstrokes->mmhg, count) > LEAST_LEVEL_SHARE;
}

// Judged on the start of a deflation, where the pulses are smallest.
static bool is_stepped(const struct upstrokes *upstrokes, struct sweep sweep)
{
    return sweep.deflating && (starts_in_steps(upstrokes, upstrokes->count / 3) ||
                               starts_in_steps(upstrokes, upstrokes->count / 7));
}

// Heights are taken above the line from this foot to the next; between steps, above a level.
static void measure(struct cuff_pulse *pulse, const struct upstrokes *upstrokes, size_t next_foot,
                    bool stepped)
{
    const double *mmhg = upstrokes->mmhg;
    size_t foot = pulse->foot;
    double slope = 0; // mmHg a sample
    if (!stepped)
        slope = (mmhg[next_foot] - mmhg[foot]) / (double)(next_foot - foot);

    pulse->peak = foot;
    pulse->end = smaller(next_foot, foot + count_of(LONGEST_BEAT_PERIODS * upstrokes->period));
    double area = 0;
    for (size_t i = foot; i < pulse->end; i++) {
        double height = mmhg[i] - mmhg[foot] - slope * (double)(i - foot);
        if (stepped) // what lies below the foot is the next step
            area += fmax(height, 0);
        else
            area += height;
        if (height > pulse->size && (double)(i - foot) < LATEST_PEAK_PERIODS * upstrokes->period) {
            pulse->size = height;
            pulse->peak = i;
        }
    }
    pulse->mean = area / (double)(pulse->end - foot);
    // The baseline under the peak, and the pulse's own mean on top.
    pulse->mmhg = mmhg[pulse->peak] - pulse->size + pulse->mean;
}

static bool is_in_step(const struct cuff_pulse *pulse, const struct upstrokes *upstrokes)
{
    const double *mmhg = upstrokes->mmhg;
    // At the foot: the pressure has lately fallen by more than the last pulse could make it.
    size_t before = less_by(pulse->foot, count_of(STEP_WAKE_PERIODS * upstrokes->period));
    if (mmhg[before] - mmhg[pulse->foot] > STEP_LEAST_MMHG + STEP_WAKE_SHARE * pulse->size)
        return true;
    // At the peak: a pulse may fall sharply from that, but not below its own foot.
    size_t after = smaller(pulse->peak + count_of(STEP_ONSET_S * SWEEP_HZ), upstrokes->count - 1);
    return mmhg[pulse->foot] - mmhg[after] > STEP_LEAST_MMHG;
}

// A step spoils a pulse if it is under way at the foot, or at the peak.
static void drop_pulses_in_steps(struct pulses *pulses, const struct upstrokes *upstrokes)
{
    size_t kept = 0;
    for (size_t i = 0; i < pulses->count; i++)
        if (!is_in_step(&pulses->items[i], upstrokes))
            pulses->items[kept++] = pulses->items[i];
    pulses->count = kept;
}

// From the beats that are large enough to be sure of, at both their ends.
static double mean_rate_bpm(const struct pulses *pulses, double period)
{
    double *sizes = series_new(pulses->count);
    for (size_t i = 0; i < pulses->count; i++)
        sizes[i] = pulses->items[i].size;
    double least_mmhg = SURE_SIZE_SHARE * series_median(sizes, pulses->count);

    double total_length = 0; // samples
    double beats = 0;
    for (size_t i = 0; i < pulses->count; i++) {
        double length = (double)(pulses->items[i].end - pulses->items[i].foot);
        double next_size = sizes[smaller(i + 1, pulses->count - 1)];
        if (fmin(sizes[i], next_size) >= least_mmhg && length < SURE_LENGTH_PERIODS * period) {
            total_length += length;
            beats++;
        }
    }
    free(sizes);
    if (beats == 0)
        return 60 * SWEEP_HZ / period;
    return 60 * SWEEP_HZ / (total_length / beats);
}

struct pulses pulses_find(const double *cuff_mmhg, struct sweep sweep)
{
    struct upstrokes upstrokes = upstrokes_new(cuff_mmhg + sweep.from, sweep.to - sweep.from);
    struct pulses pulses = find_feet(&upstrokes);
    pulses.count = less_by(pulses.count, 1); // the last foot only ends a beat
    pulses.stepped = is_stepped(&upstrokes, sweep);
    for (size_t i = 0; i < pulses.count; i++)
        measure(&pulses.items[i], &upstrokes, pulses.items[i + 1].foot, pulses.stepped);
    pulses.pulse_bpm = mean_rate_bpm(&pulses, upstrokes.period);
    pulse_shape_measure(&pulses, &upstrokes);
    if (pulses.stepped)
        drop_pulses_in_steps(&pulses, &upstrokes);
    upstrokes_free(&upstrokes);

    // So far the samples were counted from the sweep's start.
    for (size_t i = 0; i < pulses.count; i++) {
        pulses.items[i].foot += sweep.from;
        pulses.items[i].steepest += sweep.from;
        pulses.items[i].peak += sweep.from;
        pulses.items[i].end += sweep.from;
    }
    return pulses;
}

void pulses_drop_bridged(struct pulses *pulses, const bool *bridged)
{
    size_t kept = 0;
    for (size_t i = 0; i < pulses->count; i++) {
        const struct cuff_pulse *pulse = &pulses->items[i];
        size_t at = pulse->foot;
        while (at < pulse->end && !bridged[at])
            at++;
        if (at == pulse->end)
            pulses->items[kept++] = *pulse;
    }
    pulses->count = kept;
}
