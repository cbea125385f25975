// Draws a cohort. Each quantity is stratified: one subject falls in each equal share of its
// distribution, so that the shares of high and low pressures hold for every seed.
#include "protocols/cohort.h"

#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "protocols/person.h"
#include "protocols/subjects.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>

#define USUAL_REACH_SD 2.5       // of a stated distribution whose ends are not stated
#define LEAST_SD 1e-9            // stands in for 0, which GSL would divide by
#define MOST_MEAN_SHIFT_MMHG 2.0 // of a stated DBP; small beside the 5 that a device's mean may err
#define ROUNDING_MMHG 0.05       // a subject's pressures are rounded to 0.1
#define AGE_CORRELATION 0.5      // with SBP

// What a protocol may ask for.
static const struct trait_key {
    const char *name;
    double lowest, highest;
} keys[TRAIT_COUNT] = {
    [TRAIT_SBP] = {"sbp", LOWEST_DBP + LEAST_PULSE_PRESSURE, HIGHEST_SBP},
    [TRAIT_DBP] = {"dbp", LOWEST_DBP, HIGHEST_SBP},
    [TRAIT_PULSE] = {"pulse_bpm", SLOWEST_PULSE_BPM, FASTEST_PULSE_BPM},
    [TRAIT_SHAPE] = {"shape_index", 0.2, 0.55},
    [TRAIT_STIFFNESS] = {"stiffness", 0.4, 3},
    [TRAIT_POISSON] = {"poisson", 0.40, 0.49},
    [TRAIT_AGE] = {"age", 0, OLDEST_YEARS},
};

static struct spread read_spread(struct section cohort, struct trait_key key, struct spread usual)
{
    struct spread spread = usual;
    if (config_shape(cohort, key.name) == CONFIG_SCALAR) { // everyone has this value
        spread.mean = config_number(cohort, key.name, usual.mean, key.lowest, key.highest);
        spread.min = spread.mean;
        spread.max = spread.mean;
        return spread;
    }
    struct section section = config_section(cohort, key.name);
    spread.mean = config_number(section, "mean", usual.mean, key.lowest, key.highest);
    spread.sd = config_number(section, "sd", usual.sd, 0, key.highest);
    if (config_has(section, "mean") || config_has(section, "sd")) {
        spread.min = fmax(spread.mean - USUAL_REACH_SD * spread.sd, key.lowest);
        spread.max = fmin(spread.mean + USUAL_REACH_SD * spread.sd, key.highest);
    }
    spread.min = config_number(section, "min", spread.min, key.lowest, key.highest);
    spread.max = config_number(section, "max", spread.max, key.lowest, key.highest);
    if (spread.mean < spread.min || spread.mean > spread.max)
        config_fail(cohort, key.name, "the mean, %g, is not between min and max; correct them",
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

// Each score z becomes r z(SBP) + sqrt(1 - r^2) z, and so has the correlation r with SBP's.
static void tie_to_sbp(double *scores[TRAIT_COUNT], enum trait trait, size_t count, double r)
{
    for (size_t i = 0; i < count; i++)
        scores[trait][i] = r * scores[TRAIT_SBP][i] + sqrt(1 - square(r)) * scores[trait][i];
}

// Standard normal scores, for the caller to free. `r` is DBP's correlation with SBP.
static void draw_scores(double *scores[TRAIT_COUNT], size_t count, unsigned seed, double r)
{
    gsl_rng *random = random_new(seed, "cohort");
    for (enum trait trait = 0; trait < TRAIT_COUNT; trait++) {
        scores[trait] = series_new(count);
        for (size_t i = 0; i < count; i++)
            scores[trait][i] = random_normal(random);
    }
    gsl_rng_free(random);
    tie_to_sbp(scores, TRAIT_DBP, count, r);
    tie_to_sbp(scores, TRAIT_AGE, count, AGE_CORRELATION);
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

// `bounds` are those of the pulse pressure, here and below.
static double bounded_dbp(double sbp, double dbp, struct bounds bounds)
{
    return fmax(clamp(dbp, sbp - bounds.high, sbp - bounds.low), LOWEST_DBP);
}

static const char *remedy_for_shift(double shift_mmhg)
{
    if (shift_mmhg > 0)
        return "raise max_pulse_pressure, or change sbp or dbp";
    return "lower min_pulse_pressure, or change sbp or dbp";
}

static void check_dbp_kept(struct section cohort, struct spread stated,
                           double *const drawn[TRAIT_COUNT], size_t count, struct bounds bounds)
{
    double mean_shift_mmhg = 0;
    for (size_t i = 0; i < count; i++) {
        double dbp = bounded_dbp(drawn[TRAIT_SBP][i], drawn[TRAIT_DBP][i], bounds);
        double shift_mmhg = dbp - drawn[TRAIT_DBP][i];
        mean_shift_mmhg += shift_mmhg / (double)count;
        if (dbp >= stated.min - ROUNDING_MMHG && dbp <= stated.max + ROUNDING_MMHG)
            continue;
        config_fail(cohort, "dbp",
                    "a pulse pressure of %g to %g would move it from %.1f to %.1f at an SBP of "
                    "%.1f, outside what is stated; %s",
                    bounds.low, bounds.high, drawn[TRAIT_DBP][i], dbp, drawn[TRAIT_SBP][i],
                    remedy_for_shift(shift_mmhg));
        return;
    }
    if (fabs(mean_shift_mmhg) > MOST_MEAN_SHIFT_MMHG)
        config_fail(cohort, "dbp", "a pulse pressure of %g to %g would move its mean by %+.1f; %s",
                    bounds.low, bounds.high, mean_shift_mmhg, remedy_for_shift(mean_shift_mmhg));
}

static void check_least_pulse_kept(struct section cohort, double lowest_sbp, double least_mmhg)
{
    if (lowest_sbp - least_mmhg < LOWEST_DBP - ROUNDING_MMHG)
        config_fail(cohort, "min_pulse_pressure",
                    "%g would need a DBP below %g at an SBP of %.1f; lower it, or raise sbp",
                    least_mmhg, (double)LOWEST_DBP, lowest_sbp);
}

// ---- The cohort ----

// One limb in each equal share of the cuff's range, in no order. That gives the shares of large and
// small limbs that ISO 81060-2 asks for. The caller frees them.
static double *draw_limbs(struct bounds cm, size_t count, unsigned seed)
{
    double *limbs_cm = series_new(count);
    for (size_t i = 0; i < count; i++)
        limbs_cm[i] = mix(cm.low, cm.high, ((double)i + 0.5) / (double)count);
    gsl_rng *random = random_new(seed, "limbs");
    gsl_ran_shuffle(random, limbs_cm, count, sizeof *limbs_cm);
    gsl_rng_free(random);
    return limbs_cm;
}

static struct bounds read_pulse_pressures(struct section cohort, struct bounds usual)
{
    double low = config_number(cohort, "min_pulse_pressure", usual.low, LEAST_PULSE_PRESSURE, 200);
    double high = config_number(cohort, "max_pulse_pressure", fmax(low, usual.high), low, 300);
    return (struct bounds){.low = low, .high = high};
}

// Turns the scores into values.
static void read_traits(const struct plan *plan, struct section cohort, double *drawn[TRAIT_COUNT],
                        size_t count, struct bounds bounds)
{
    const struct population *population = plan->population;
    struct spread spreads[TRAIT_COUNT];
    for (enum trait trait = 0; trait < TRAIT_COUNT; trait++) {
        spreads[trait] = (struct spread){0};
        if (trait != TRAIT_AGE || plan->people)
            spreads[trait] = read_spread(cohort, keys[trait],
                                         population_spread(population, trait, plan->people));
        stratify(drawn[trait], count, spreads[trait]);
    }
    if (is_stated(spreads[TRAIT_DBP], population->cohort[TRAIT_DBP]))
        check_dbp_kept(cohort, spreads[TRAIT_DBP], drawn, count, bounds);
    if (bounds.low != population->pulse_pressure_mmhg.low)
        check_least_pulse_kept(cohort, series_min(drawn[TRAIT_SBP], count), bounds.low);
}

void read_cohort(struct plan *plan, struct section cohort)
{
    size_t count = config_whole(cohort, "count", 85, 1, PLAN_MOST_SUBJECTS);
    double correlation = config_number(cohort, "correlation", 0.8, 0, 1); // of SBP with DBP
    struct bounds bounds = read_pulse_pressures(cohort, plan->population->pulse_pressure_mmhg);
    struct subject common = {0};
    read_conditions(plan, &common, cohort);
    struct bounds limb_cm = read_person(plan, &common, cohort);
    if (plan->people) // the cuff's range, against which the verdict holds the limbs
        settings_put_numbers(cohort.used, "limb_cm", (double[]){limb_cm.low, limb_cm.high}, 2);

    double *limbs_cm = draw_limbs(limb_cm, count, plan->seed);
    double *drawn[TRAIT_COUNT];
    draw_scores(drawn, count, plan->seed, correlation);
    read_traits(plan, cohort, drawn, count, bounds);

    for (size_t i = 0; i < count && !config_failed(cohort); i++) {
        char id[32];
        snprintf(id, sizeof id, "c%03zu", i + 1);
        double sbp = drawn[TRAIT_SBP][i];
        // Rounded, so that the last digits of a library's arithmetic change no subject.
        struct subject subject = common;
        subject.pulse.sbp = rounded(sbp, 10);
        subject.pulse.dbp = rounded(bounded_dbp(sbp, drawn[TRAIT_DBP][i], bounds), 10);
        subject.pulse.pulse_bpm = rounded(drawn[TRAIT_PULSE][i], 10);
        subject.pulse.shape_index = rounded(drawn[TRAIT_SHAPE][i], 1000);
        subject.pulse.age = rounded(drawn[TRAIT_AGE][i], 1);
        subject.arm.stiffness = rounded(drawn[TRAIT_STIFFNESS][i], 1000);
        subject.arm.poisson = rounded(drawn[TRAIT_POISSON][i], 1000);
        subject.limb_cm = rounded(limbs_cm[i], 10);
        plan_add_subject(plan, &subject, id);
    }
    for (enum trait trait = 0; trait < TRAIT_COUNT; trait++)
        free(drawn[trait]);
    free(limbs_cm);
}
