// Draws a cohort. Each quantity is stratified: one subject falls in each equal share of its
// distribution, so that the shares of high and low pressures hold for every seed.
#include "protocols/cohort.h"

#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "protocols/subjects.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>

#define USUAL_REACH_SD 2.5       // of a stated distribution whose ends are not stated
#define LEAST_SD 1e-9            // stands in for 0, which GSL would divide by
#define MOST_MEAN_SHIFT_MMHG 2.0 // of a stated DBP; small beside the 5 that a device's mean may err
#define ROUNDING_MMHG 0.05       // a subject's pressures are rounded to 0.1
#define USUAL_LEAST_PULSE_MMHG 25.0

enum trait { SBP, DBP, PULSE, SHAPE, STIFFNESS, POISSON, TRAIT_COUNT };

// A normal distribution, cut off at both ends.
struct spread {
    const char *key;
    double mean, sd, min, max;
    double lowest, highest; // of what a protocol may ask for
};

// The pressures give the shares of high and low readings that ISO 81060-2 asks of a sample.
static const struct spread adults[TRAIT_COUNT] = {
    {"sbp", 130, 27, 80, 195, LOWEST_DBP + LEAST_PULSE_PRESSURE, HIGHEST_SBP},
    {"dbp", 79, 17, 48, 120, LOWEST_DBP, HIGHEST_SBP},
    {"pulse_bpm", 73, 14, 45, 125, 30, 220},
    {"shape_index", 0.36, 0.04, 0.26, 0.44, 0.2, 0.55},
    {"stiffness", 1.05, 0.2, 0.7, 1.5, 0.4, 3},
    {"poisson", 0.455, 0.02, 0.41, 0.49, 0.40, 0.49},
};

static struct spread read_spread(struct section cohort, struct spread usual)
{
    struct spread spread = usual;
    if (config_shape(cohort, usual.key) == CONFIG_SCALAR) { // everyone has this value
        spread.mean = config_number(cohort, usual.key, usual.mean, usual.lowest, usual.highest);
        spread.min = spread.mean;
        spread.max = spread.mean;
        return spread;
    }
    struct section section = config_section(cohort, usual.key);
    spread.mean = config_number(section, "mean", usual.mean, usual.lowest, usual.highest);
    spread.sd = config_number(section, "sd", usual.sd, 0, usual.highest);
    if (config_has(section, "mean") || config_has(section, "sd")) {
        spread.min = fmax(spread.mean - USUAL_REACH_SD * spread.sd, usual.lowest);
        spread.max = fmin(spread.mean + USUAL_REACH_SD * spread.sd, usual.highest);
    }
    spread.min = config_number(section, "min", spread.min, usual.lowest, usual.highest);
    spread.max = config_number(section, "max", spread.max, usual.lowest, usual.highest);
    if (spread.mean < spread.min || spread.mean > spread.max)
        config_fail(cohort, usual.key, "the mean, %g, is not between min and max; correct them",
                    spread.mean);
    return spread;
}

// Replaces each score by the value of the same rank in the distribution. With F its cumulative
// form, rank k of n gets F^-1(F(min) + (F(max) - F(min)) (k + 1/2) / n).
static void stratify(double *scores, size_t count, struct spread spread)
{
    size_t *order = memory_new(count, sizeof *order);
    gsl_sort_index(order, scores, 1, count);
    double sd = fmax(spread.sd, LEAST_SD);
    double below_min = gsl_cdf_gaussian_P(spread.min - spread.mean, sd);
    double below_max = gsl_cdf_gaussian_P(spread.max - spread.mean, sd);
    for (size_t rank = 0; rank < count; rank++) {
        double below = mix(below_min, below_max, ((double)rank + 0.5) / (double)count);
        double value = spread.mean + gsl_cdf_gaussian_Pinv(below, sd);
        scores[order[rank]] = clamp(value, spread.min, spread.max);
    }
    free(order);
}

// Standard normal scores, for the caller to free. All are independent but for DBP's, which is
// r z(SBP) + sqrt(1 - r^2) z, and so has the correlation r with SBP's.
static void draw_scores(double *scores[TRAIT_COUNT], size_t count, unsigned seed, double r)
{
    gsl_rng *random = random_new(seed, "cohort");
    for (enum trait trait = 0; trait < TRAIT_COUNT; trait++) {
        scores[trait] = series_new(count);
        for (size_t i = 0; i < count; i++)
            scores[trait][i] = random_normal(random);
    }
    gsl_rng_free(random);
    for (size_t i = 0; i < count; i++)
        scores[DBP][i] = r * scores[SBP][i] + sqrt(1 - square(r)) * scores[DBP][i];
}

static double rounded(double value, double steps_per_unit)
{
    return round(value * steps_per_unit) / steps_per_unit;
}

// ---- Stated values ----

// A run's own protocol.yaml spells the defaults out, so they do not count as stated.
static bool is_stated(struct spread spread, struct spread usual)
{
    return spread.mean != usual.mean || spread.sd != usual.sd || spread.min != usual.min ||
           spread.max != usual.max;
}

struct pulse_bounds {
    double least_mmhg, most_mmhg; // of SBP less DBP
};

static double bounded_dbp(double sbp, double dbp, struct pulse_bounds bounds)
{
    return fmax(clamp(dbp, sbp - bounds.most_mmhg, sbp - bounds.least_mmhg), LOWEST_DBP);
}

static const char *remedy_for_shift(double shift_mmhg)
{
    if (shift_mmhg > 0)
        return "raise max_pulse_pressure, or change sbp or dbp";
    return "lower min_pulse_pressure, or change sbp or dbp";
}

static void check_dbp_kept(struct section cohort, struct spread stated,
                           double *const drawn[TRAIT_COUNT], size_t count,
                           struct pulse_bounds bounds)
{
    double mean_shift_mmhg = 0;
    for (size_t i = 0; i < count; i++) {
        double dbp = bounded_dbp(drawn[SBP][i], drawn[DBP][i], bounds);
        double shift_mmhg = dbp - drawn[DBP][i];
        mean_shift_mmhg += shift_mmhg / (double)count;
        if (dbp >= stated.min - ROUNDING_MMHG && dbp <= stated.max + ROUNDING_MMHG)
            continue;
        config_fail(cohort, "dbp",
                    "a pulse pressure of %g to %g would move it from %.1f to %.1f at an SBP of "
                    "%.1f, outside what is stated; %s",
                    bounds.least_mmhg, bounds.most_mmhg, drawn[DBP][i], dbp, drawn[SBP][i],
                    remedy_for_shift(shift_mmhg));
        return;
    }
    if (fabs(mean_shift_mmhg) > MOST_MEAN_SHIFT_MMHG)
        config_fail(cohort, "dbp", "a pulse pressure of %g to %g would move its mean by %+.1f; %s",
                    bounds.least_mmhg, bounds.most_mmhg, mean_shift_mmhg,
                    remedy_for_shift(mean_shift_mmhg));
}

static void check_least_pulse_kept(struct section cohort, double lowest_sbp, double least_mmhg)
{
    if (least_mmhg != USUAL_LEAST_PULSE_MMHG &&
        lowest_sbp - least_mmhg < LOWEST_DBP - ROUNDING_MMHG)
        config_fail(cohort, "min_pulse_pressure",
                    "%g would need a DBP below %g at an SBP of %.1f; lower it, or raise sbp",
                    least_mmhg, (double)LOWEST_DBP, lowest_sbp);
}

// ---- The cohort ----

void read_cohort(struct plan *plan, struct section cohort)
{
    size_t count = config_whole(cohort, "count", 85, 1, PLAN_MOST_SUBJECTS);
    double correlation = config_number(cohort, "correlation", 0.8, 0, 1); // of SBP with DBP
    double least = config_number(cohort, "min_pulse_pressure", USUAL_LEAST_PULSE_MMHG,
                                 LEAST_PULSE_PRESSURE, 200);
    double most = config_number(cohort, "max_pulse_pressure", fmax(least, 100), least, 300);
    struct pulse_bounds bounds = {.least_mmhg = least, .most_mmhg = most};
    struct subject common = {0};
    read_conditions(&common, cohort);

    struct spread spreads[TRAIT_COUNT];
    double *drawn[TRAIT_COUNT];
    draw_scores(drawn, count, plan->seed, correlation);
    for (enum trait trait = 0; trait < TRAIT_COUNT; trait++) {
        spreads[trait] = read_spread(cohort, adults[trait]);
        stratify(drawn[trait], count, spreads[trait]);
    }
    if (is_stated(spreads[DBP], adults[DBP]))
        check_dbp_kept(cohort, spreads[DBP], drawn, count, bounds);
    check_least_pulse_kept(cohort, series_min(drawn[SBP], count), least);

    for (size_t i = 0; i < count && !config_failed(cohort); i++) {
        char id[32];
        snprintf(id, sizeof id, "c%03zu", i + 1);
        double sbp = drawn[SBP][i];
        double dbp = bounded_dbp(sbp, drawn[DBP][i], bounds);
        // Rounded, so that the last digits of a library's arithmetic change no subject.
        struct subject *subject = plan_add_subject(plan, &common, id);
        subject->pulse.sbp = rounded(sbp, 10);
        subject->pulse.dbp = rounded(dbp, 10);
        subject->pulse.pulse_bpm = rounded(drawn[PULSE][i], 10);
        subject->pulse.shape_index = rounded(drawn[SHAPE][i], 1000);
        subject->arm.stiffness = rounded(drawn[STIFFNESS][i], 1000);
        subject->arm.poisson = rounded(drawn[POISSON][i], 1000);
    }
    for (enum trait trait = 0; trait < TRAIT_COUNT; trait++)
        free(drawn[trait]);
}
