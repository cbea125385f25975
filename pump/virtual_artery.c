// Tabulates the oscillation that an artery would give the cuff, and turns it into the tube's
// target.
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

// The share of the cuff's pressure that reaches the artery: a curve through the finite-element
// profiles of `pulserig tissue`.
#define CENTRE_SHARE 0.981 // at the usual Poisson's ratio
#define SHARE_PER_POISSON 0.86
#define SAG_SHARE 0.09
#define EDGE_SHARE 0.39
enum { SLICES = 8 }; // from the cuff's centre to its edge

// A normal subject, and the cuff pressures between which their largest oscillation lies.
enum { NORMAL_SBP = 120, NORMAL_DBP = 80, PEAK_FROM_MMHG = 70, PEAK_TO_MMHG = 120 };

// The tube.
#define LEAST_TUBE_MMHG 35.0
#define DEEPEST_SQUEEZE_MMHG 52.0 // a silicone tube buckles near 70
#define CORNER_MMHG 10.0          // over which the one limit gives way to the other
#define RATED_CUFF_MMHG 100.0     // at which its gain is stated

// Following the cuff's baseline.
#define BASELINE_LAG_S 0.1
#define SLOPE_LAG_S 0.5     // settles within the first beats of a deflation
#define STEEPEST_MMHG_S 6.0 // twice the usual rate of a sweep

#define LAST_ROW_POSITION (VIRTUAL_ROWS - 1.001) // just short of it, so that a next row exists

// A person's arm, after the twin's. The far half of the artery fills in systole as far as the
// narrowest place lets it, and the cuff stiffens as it fills.
#define FILLING_SYSTOLES 0.05 // the time to fill through an open artery
#define OPEN_MMHG 100.0       // the transmural pressure at which it counts as wide open
#define STILL_SHARE 0.42      // of the mean pressure, which is left in the far half without flow
#define STIFFENING_POWER 0.6
#define SLACK_MMHG 20.0 // below this the cuff gets no softer
static const double sway_hz[] = {0.23, 0.37, 0.61, 0.97, 1.57};

struct tissue {
    double stiffness; // of the artery, over a normal one's
    double poisson;
    double collapse, distension, transmission; // factors on the law's widths, and on the share
    double still_mmhg; // in a person's far half; NaN if both halves are alike
};

static const struct tissue normal_tissue = {
    .stiffness = 1,
    .poisson = USUAL_POISSON,
    .collapse = 1,
    .distension = 1,
    .transmission = 1,
    .still_mmhg = NAN,
};

// From the cuff's centre (0) to its edge (1). A gentle parabola gives way, as place^6, to the share
// at the edge.
static double transmission(double place, double poisson)
{
    double inner =
        CENTRE_SHARE + SHARE_PER_POISSON * (poisson - USUAL_POISSON) - SAG_SHARE * square(place);
    return mix(inner, EDGE_SHARE, square(place * square(place)));
}

// The exponential artery, as a share of its unloaded volume. With a for collapse, b for distension
// and the transmural pressure p:
//   e^(a p) below zero,   1 + a / b (1 - e^(-b p)) above
static double relative_volume(double transmural_mmhg, struct tissue tissue)
{
    double a = COLLAPSE_PER_MMHG / tissue.collapse;
    double b = DISTENSION_PER_MMHG / tissue.distension;
    double p = transmural_mmhg / tissue.stiffness;
    if (p < 0)
        return exp(a * p);
    return 1 + a / b * (1 - exp(-b * p));
}

// As if both halves held this pressure.
static double even_volume_ml(double arterial_mmhg, double cuff_mmhg, struct tissue tissue)
{
    double sum = 0;
    for (int i = 0; i < SLICES; i++) {
        double share = transmission((i + 0.5) / SLICES, tissue.poisson) * tissue.transmission;
        sum += relative_volume(arterial_mmhg - share * cuff_mmhg, tissue);
    }
    return UNLOADED_ML * sum / SLICES;
}

static double volume_ml(double arterial_mmhg, double cuff_mmhg, struct tissue tissue)
{
    double near_ml = even_volume_ml(arterial_mmhg, cuff_mmhg, tissue);
    if (isnan(tissue.still_mmhg))
        return near_ml;
    double centre_mmhg =
        arterial_mmhg - transmission(0, tissue.poisson) * tissue.transmission * cuff_mmhg;
    double passage =
        square(relative_volume(centre_mmhg, tissue) / relative_volume(OPEN_MMHG, tissue));
    double far_mmhg = mix(tissue.still_mmhg, arterial_mmhg, -expm1(-passage / FILLING_SYSTOLES));
    return (near_ml + even_volume_ml(far_mmhg, cuff_mmhg, tissue)) / 2;
}

// The cuff's rise from diastole, by Boyle's law:
//   rise = (atmosphere + cuff) / CUFF_ML (the artery's volume - its volume in diastole)
// The rise squeezes the artery in turn, which a second pass allows for.
static double oscillation_mmhg(double arterial_mmhg, double dbp, double cuff_mmhg,
                               struct tissue tissue)
{
    double mmhg_per_ml = (ATMOSPHERE_MMHG + cuff_mmhg) / CUFF_ML;
    if (!isnan(tissue.still_mmhg))
        mmhg_per_ml = (ATMOSPHERE_MMHG + RATED_CUFF_MMHG) / CUFF_ML *
                      pow(fmax(cuff_mmhg, SLACK_MMHG) / RATED_CUFF_MMHG, STIFFENING_POWER);
    double diastolic_ml = volume_ml(dbp, cuff_mmhg, tissue);
    double rise_mmhg = 0;
    for (int pass = 0; pass < 2; pass++)
        rise_mmhg =
            mmhg_per_ml * (volume_ml(arterial_mmhg, cuff_mmhg + rise_mmhg, tissue) - diastolic_ml);
    return rise_mmhg;
}

static double normal_peak_mmhg(void)
{
    double peak_mmhg = 0;
    for (int cuff_mmhg = PEAK_FROM_MMHG; cuff_mmhg <= PEAK_TO_MMHG; cuff_mmhg++)
        peak_mmhg =
            fmax(peak_mmhg, oscillation_mmhg(NORMAL_SBP, NORMAL_DBP, cuff_mmhg, normal_tissue));
    return peak_mmhg;
}

static struct tissue tissue_of(const struct arm *arm, double mean_mmhg)
{
    struct tissue tissue = normal_tissue;
    tissue.stiffness = arm->stiffness;
    tissue.collapse = exp(arm->physique.collapse);
    tissue.distension = exp(arm->physique.distension);
    tissue.transmission = exp(arm->physique.transmission);
    if (!isnan(arm->poisson))
        tissue.poisson = arm->poisson;
    if (arm->lifelike)
        tissue.still_mmhg = STILL_SHARE * mean_mmhg;
    return tissue;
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
    artery->pressure = pressure;
    artery->low_mmhg = series_min(pressure->mmhg, pressure->count);
    artery->high_mmhg = series_max(pressure->mmhg, pressure->count);
    artery->sbp = beats.sbp;

    artery->sway_mmhg = arm->sway_mmhg * size_mmhg / normal_peak_mmhg();

    struct tissue tissue = tissue_of(arm, beats.map);
    double scale = size_mmhg / normal_peak_mmhg() * exp(arm->physique.artery - arm->physique.cuff);
    for (size_t row = 0; row < VIRTUAL_ROWS; row++) {
        double cuff_mmhg = (double)row * VIRTUAL_ROW_MMHG;
        for (size_t column = 0; column < VIRTUAL_COLUMNS; column++) {
            double arterial_mmhg =
                mix(artery->low_mmhg, artery->high_mmhg, (double)column / (VIRTUAL_COLUMNS - 1));
            artery->table[row][column] =
                scale * oscillation_mmhg(arterial_mmhg, beats.dbp, cuff_mmhg, tissue);
        }
    }
    return artery;
}

// `share` is of the way across the columns.
static double look_up(const struct virtual_artery *artery, double cuff_mmhg, double share)
{
    double position = clamp(cuff_mmhg / VIRTUAL_ROW_MMHG, 0, LAST_ROW_POSITION);
    double column = share * (VIRTUAL_COLUMNS - 1);
    size_t row = (size_t)position;
    return mix(series_at(artery->table[row], VIRTUAL_COLUMNS, column),
               series_at(artery->table[row + 1], VIRTUAL_COLUMNS, column), position - (double)row);
}

static double share_of(const struct virtual_artery *artery, double arterial_mmhg)
{
    return (arterial_mmhg - artery->low_mmhg) / (artery->high_mmhg - artery->low_mmhg);
}

// n sines of amplitude A have an RMS of A sqrt(n / 2). Their rates have no common period to speak
// of.
static double sway_at(const struct virtual_artery *artery, double time_s)
{
    if (artery->sway_mmhg == 0)
        return 0;
    const size_t count = COUNT_OF(sway_hz);
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += sin(TWO_PI * sway_hz[i] * time_s);
    return artery->sway_mmhg * sum / sqrt((double)count / 2);
}

static double wanted_at(const struct virtual_artery *artery, double cuff_mmhg, double time_s)
{
    if (!artery->pressure)
        return look_up(artery, cuff_mmhg, fmod(time_s / artery->beat_s, 1));
    return look_up(artery, cuff_mmhg, share_of(artery, waveform_at(artery->pressure, time_s)));
}

// The pulse rides on as low a pressure as keeps the tube open, by a maximum with a rounded corner:
//   max(a, b) = (a + b + |a - b|) / 2,   with hypot(a - b, CORNER_MMHG) in place of |a - b|
static double tube_mmhg(const struct virtual_artery *artery, double cuff_mmhg, double oscillation)
{
    double open_mmhg = cuff_mmhg - DEEPEST_SQUEEZE_MMHG;
    double floor_mmhg =
        (LEAST_TUBE_MMHG + open_mmhg + hypot(open_mmhg - LEAST_TUBE_MMHG, CORNER_MMHG)) / 2;
    // The same swing of volume raises a fuller cuff more (Boyle's law).
    double gain =
        artery->tube_gain * (ATMOSPHERE_MMHG + cuff_mmhg) / (ATMOSPHERE_MMHG + RATED_CUFF_MMHG);
    return floor_mmhg + oscillation / gain;
}

void virtual_artery_reset(struct virtual_artery *artery)
{
    memset(artery->planned, 0, sizeof artery->planned);
    artery->baseline_mmhg = 0;
    artery->slope_mmhg_s = 0;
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

    // Carried forward over its own lag, and then to the time that is asked for.
    double baseline =
        artery->baseline_mmhg + artery->slope_mmhg_s * (BASELINE_LAG_S + (double)ahead * TICK_S);
    double oscillation = wanted_at(artery, baseline, time_s) + sway_at(artery, time_s);
    artery->planned[(artery->ticks + ahead) % VIRTUAL_AHEAD_TICKS] = oscillation;
    artery->ticks++;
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

double virtual_artery_swing(const struct virtual_artery *artery, double cuff_mmhg, double from_s,
                            double to_s)
{
    double lowest_mmhg = INFINITY;
    double highest_mmhg = -INFINITY;
    for (size_t tick = 0; from_s + (double)tick * TICK_S <= to_s; tick++) {
        double mmhg = wanted_at(artery, cuff_mmhg, from_s + (double)tick * TICK_S);
        lowest_mmhg = fmin(lowest_mmhg, mmhg);
        highest_mmhg = fmax(highest_mmhg, mmhg);
    }
    return highest_mmhg - lowest_mmhg;
}

struct waveform virtual_artery_waveform(const struct virtual_artery *artery, double cuff_mmhg,
                                        double scale)
{
    struct waveform played;
    if (artery->pressure) {
        played = *artery->pressure;
    } else { // one recorded beat, whose last column is its first again
        played = (struct waveform){.count = VIRTUAL_COLUMNS - 1,
                                   .rate_hz = (VIRTUAL_COLUMNS - 1) / artery->beat_s,
                                   .beat_s = artery->beat_s,
                                   .periodic = true};
    }

    played.mmhg = series_new(played.count);
    for (size_t i = 0; i < played.count; i++)
        played.mmhg[i] = tube_mmhg(
            artery, cuff_mmhg, scale * wanted_at(artery, cuff_mmhg, (double)i / played.rate_hz));
    return played;
}
