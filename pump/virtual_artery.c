// The virtual artery.
#include "pump/virtual_artery.h"

#include "common/beats.h"
#include "common/filter.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#include <string.h>

// An adult's brachial artery (Babbs, 2012) under an adult cuff.
#define UNLOADED_ML 0.3
#define COLLAPSE_PER_MMHG 0.11
#define DISTENSION_PER_MMHG 0.03
#define CUFF_ML 200.0
#define USUAL_POISSON 0.45

#define LEAST_TUBE_MMHG 35.0
#define DEEPEST_SQUEEZE_MMHG 52.0 // a silicone tube buckles near 70
#define BASELINE_LAG_S 0.1
#define SLOPE_LAG_S 0.5 // settles within the first beats of a deflation
#define STEEPEST_MMHG_S 6.0
enum { SLICES = 8 };

// The share of the cuff's pressure that reaches the artery, from its centre (0) to its edge (1).
// A curve through the finite-element profiles of `pulserig tissue`.
static double transmission(double place, double poisson)
{
    double inner = 0.981 + 0.86 * (poisson - USUAL_POISSON) - 0.09 * square(place);
    return mix(inner, 0.39, square(place * square(place)));
}

static double volume_ml(double arterial_mmhg, double cuff_mmhg, double stiffness, double poisson)
{
    double sum = 0;
    for (int i = 0; i < SLICES; i++) {
        double share = transmission((i + 0.5) / SLICES, poisson);
        double p = (arterial_mmhg - share * cuff_mmhg) / stiffness;
        sum += p < 0 ? exp(COLLAPSE_PER_MMHG * p)
                     : 1 + COLLAPSE_PER_MMHG / DISTENSION_PER_MMHG *
                               (1 - exp(-DISTENSION_PER_MMHG * p));
    }
    return UNLOADED_ML * sum / SLICES;
}

// The rise from diastole. It squeezes the artery in turn, which a second pass allows for.
static double oscillation_mmhg(double arterial_mmhg, double dbp, double cuff_mmhg, double stiffness,
                               double poisson)
{
    double boyle = (ATMOSPHERE_MMHG + cuff_mmhg) / CUFF_ML,
           resting = volume_ml(dbp, cuff_mmhg, stiffness, poisson), rise = 0;
    for (int pass = 0; pass < 2; pass++)
        rise = boyle * (volume_ml(arterial_mmhg, cuff_mmhg + rise, stiffness, poisson) - resting);
    return rise;
}

struct virtual_artery *virtual_artery_for_recording(double beat_s, double tube_gain)
{
    struct virtual_artery *artery = memory_new(1, sizeof *artery);
    artery->beat_s = beat_s;
    artery->tube_gain = tube_gain;
    return artery;
}

struct virtual_artery *virtual_artery_for_subject(const struct waveform *pressure,
                                                  const struct arm *arm, double size_mmhg,
                                                  double tube_gain)
{
    struct virtual_artery *artery = virtual_artery_for_recording(pressure->beat_s, tube_gain);
    struct beat_summary beats = waveform_beats(pressure);
    double normal = 0, poisson = isnan(arm->poisson) ? USUAL_POISSON : arm->poisson;
    for (int cuff = 70; cuff <= 120; cuff++)
        normal = fmax(normal, oscillation_mmhg(120, 80, cuff, 1, USUAL_POISSON));
    artery->pressure = pressure;
    artery->low_mmhg = series_min(pressure->mmhg, pressure->count);
    artery->high_mmhg = series_max(pressure->mmhg, pressure->count);
    artery->sbp = beats.sbp;
    for (size_t row = 0; row < VIRTUAL_ROWS; row++)
        for (size_t column = 0; column < VIRTUAL_COLUMNS; column++)
            artery->table[row][column] =
                size_mmhg / normal *
                oscillation_mmhg(mix(artery->low_mmhg, artery->high_mmhg,
                                     (double)column / (VIRTUAL_COLUMNS - 1)),
                                 beats.dbp, (double)row * VIRTUAL_ROW_MMHG, arm->stiffness,
                                 poisson);
    return artery;
}

static double look_up(const struct virtual_artery *artery, double cuff_mmhg, double share)
{
    double position = clamp(cuff_mmhg / VIRTUAL_ROW_MMHG, 0, VIRTUAL_ROWS - 1.001),
           column = share * (VIRTUAL_COLUMNS - 1);
    size_t row = (size_t)position;
    return mix(series_at(artery->table[row], VIRTUAL_COLUMNS, column),
               series_at(artery->table[row + 1], VIRTUAL_COLUMNS, column), position - (double)row);
}

static double share_of(const struct virtual_artery *artery, double arterial_mmhg)
{
    return (arterial_mmhg - artery->low_mmhg) / (artery->high_mmhg - artery->low_mmhg);
}

static double wanted_at(const struct virtual_artery *artery, double cuff_mmhg, double time_s)
{
    return look_up(artery, cuff_mmhg,
                   artery->pressure ? share_of(artery, waveform_at(artery->pressure, time_s))
                                    : fmod(time_s / artery->beat_s, 1));
}

// The pulse rides on as low a pressure as keeps the tube open, by a maximum with a rounded corner.
static double tube_mmhg(const struct virtual_artery *artery, double cuff_mmhg, double oscillation)
{
    double needed = cuff_mmhg - DEEPEST_SQUEEZE_MMHG,
           floor_mmhg = (LEAST_TUBE_MMHG + needed + hypot(needed - LEAST_TUBE_MMHG, 10)) / 2;
    return floor_mmhg + oscillation / (artery->tube_gain * (ATMOSPHERE_MMHG + cuff_mmhg) /
                                       (ATMOSPHERE_MMHG + 100));
}

void virtual_artery_reset(struct virtual_artery *artery)
{
    memset(artery->planned, 0, sizeof artery->planned);
    artery->baseline_mmhg = artery->slope_mmhg_s = 0;
    artery->ticks = 0;
}

double virtual_artery_step(struct virtual_artery *artery, double time_s, size_t ahead,
                           double cuff_mmhg)
{
    // The baseline is what the cuff shows less the oscillation that we are giving it.
    double before = artery->baseline_mmhg;
    lag_step(&artery->baseline_mmhg,
             cuff_mmhg - artery->planned[artery->ticks % VIRTUAL_AHEAD_TICKS],
             TICK_S / BASELINE_LAG_S);
    lag_step(&artery->slope_mmhg_s, (artery->baseline_mmhg - before) * TICK_HZ,
             TICK_S / SLOPE_LAG_S);
    // Bounded in place, or a quick inflation would be remembered for seconds into the deflation.
    artery->slope_mmhg_s = clamp(artery->slope_mmhg_s, -STEEPEST_MMHG_S, STEEPEST_MMHG_S);
    double baseline =
        artery->baseline_mmhg + artery->slope_mmhg_s * (BASELINE_LAG_S + (double)ahead * TICK_S);
    double oscillation = wanted_at(artery, baseline, time_s);
    artery->planned[(artery->ticks++ + ahead) % VIRTUAL_AHEAD_TICKS] = oscillation;
    return tube_mmhg(artery, baseline, oscillation);
}

double virtual_artery_envelope(const struct virtual_artery *artery, double cuff_mmhg)
{
    if (artery->pressure)
        return look_up(artery, cuff_mmhg, share_of(artery, artery->sbp));
    double size = 0;
    for (size_t column = 0; column < VIRTUAL_COLUMNS; column++)
        size = fmax(size, look_up(artery, cuff_mmhg, (double)column / (VIRTUAL_COLUMNS - 1)));
    return size;
}

struct waveform virtual_artery_waveform(const struct virtual_artery *artery, double cuff_mmhg,
                                        double scale)
{
    const struct waveform *pressure = artery->pressure;
    struct waveform played =
        pressure ? *pressure
                 : (struct waveform){.count = VIRTUAL_COLUMNS - 1,
                                     .rate_hz = (VIRTUAL_COLUMNS - 1) / artery->beat_s,
                                     .beat_s = artery->beat_s,
                                     .periodic = true};
    played.mmhg = series_new(played.count);
    for (size_t i = 0; i < played.count; i++)
        played.mmhg[i] = tube_mmhg(
            artery, cuff_mmhg, scale * wanted_at(artery, cuff_mmhg, (double)i / played.rate_hz));
    return played;
}
