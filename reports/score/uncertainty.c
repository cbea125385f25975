// Each part is a half-width at 95 %, in mmHg. They are independent, so they add in squares.
#include "reports/score/uncertainty.h"

#include "common/clock.h"
#include "common/rounding.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"

#define COVERAGE 2.0 // standard deviations in a half-width
// The correction goes as 1 / frequency^2, so this allows for a frequency that is 5 % off.
#define CORRECTION_DOUBT_SHARE 0.1
// A gain error counts at the highest SBP, or else at these.
#define USUAL_TEST_MMHG 200.0 // for the cuff's sensor, in a run with pneumatic tests
#define LOW_SBP_MMHG 100.0    // until a subject has been played

const char *const uncertainty_part_names[UNCERTAINTY_PART_COUNT] = {
    [UNCERTAINTY_CALIBRATION] = "calibration",
    [UNCERTAINTY_CUFF_CALIBRATION] = "the cuff sensor's calibration",
    [UNCERTAINTY_ZERO] = "zero",
    [UNCERTAINTY_HEIGHTS] = "heights",
    [UNCERTAINTY_DYNAMICS] = "catheter dynamics",
    [UNCERTAINTY_SCATTER] = "scatter of the beats",
};

// Each list has a value for every measurement that was good and gives one.
struct observations {
    double highest_sbp_mmhg;
    struct numbers zero_changes, unexplained, corrections, standard_errors;
    bool virtual_artery;
};

static struct contribution established(double mmhg, const char *basis)
{
    return (struct contribution){
        .basis = basis, .established = true, .mmhg = round_as_stored(mmhg)};
}

static struct contribution unknown(const char *why)
{
    return (struct contribution){.basis = why, .mmhg = NAN};
}

static void add_if_known(struct pool *pool, struct numbers *list, double value)
{
    if (!isnan(value))
        numbers_add(pool, list, fabs(value));
}

static bool reference_is_proximal(const struct record *record)
{
    return text_equal(record->bench->reference_sensor, channel_labels[CHANNEL_PROXIMAL]);
}

static struct observations observe(const struct record *record, struct pool *pool)
{
    enum channel sensor = reference_is_proximal(record) ? CHANNEL_PROXIMAL : CHANNEL_CATHETER;
    struct observations seen = {.highest_sbp_mmhg = NAN};
    double last_offset_mmhg = NAN;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        const struct reference *reference = &measurement->reference;
        if (measurement->status != STATUS_OK)
            continue;
        seen.highest_sbp_mmhg = fmax(seen.highest_sbp_mmhg, reference->mmhg[QUANTITY_SBP]);
        seen.virtual_artery |= measurement->virtual_envelope != NULL;
        add_if_known(pool, &seen.zero_changes,
                     measurement->sensors.offsets_mmhg[sensor] - last_offset_mmhg);
        last_offset_mmhg = measurement->sensors.offsets_mmhg[sensor];
        add_if_known(pool, &seen.unexplained, measurement->sensors.unexplained_mmhg);
        add_if_known(pool, &seen.corrections, reference->correction_mmhg);
        add_if_known(pool, &seen.standard_errors,
                     reference->sd_mmhg[QUANTITY_SBP] / sqrt(reference->beats));
    }
    return seen;
}

// A simulated sensor's gain is within g of 1, and the rig file's slope s multiplies it. A
// calibration that states its uncertainty is trusted to have corrected as much as it could have:
//   s = 1: g        stated: |1 / s - 1| - g        not stated: |s - 1| + g
static struct contribution of_simulated_sensor(const struct record *record,
                                               const struct calibration_facts *calibration,
                                               double at_mmhg, struct pool *pool)
{
    double percent = fmax(record->rig.twin_gain_error_percent, 0);
    double slope_percent = fmax(100 * fabs(calibration->slope - 1), 0); // 0 without a slope
    if (slope_percent > 0 && !isnan(calibration->uncertainty_mmhg))
        percent = slope_percent / calibration->slope - percent;
    else
        percent += slope_percent;
    if (percent <= 0)
        return established(0, "the simulated sensor has no gain error");
    const char *cause = "an uncalibrated gain error";
    if (slope_percent > 0)
        cause = "a slope under daq.calibration that leaves the simulated sensor an error";
    return established(
        percent / 100 * at_mmhg,
        pool_printf(pool, "%s of up to %.3g %%, at %.0f mmHg", cause, percent, at_mmhg));
}

// A calibration that is out of date still gives the least that its part can be.
static struct contribution of_stated_calibration(const struct record *record,
                                                 const struct calibration_facts *calibration,
                                                 struct pool *pool)
{
    if (isnan(calibration->uncertainty_mmhg))
        return unknown(
            "neither the rig file nor its phantom gives a calibration with an uncertainty");

    struct contribution part = {.mmhg = calibration->uncertainty_mmhg};
    double age_days =
        date_in_days(record->provenance.started) - date_in_days(text_or(calibration->date, ""));
    double most_days = record->protocol.criteria.calibration_days;
    if (!(age_days >= -1)) // a day, for time zones
        part.basis = "the calibration has no date that can be right; write it as 2025-12-31";
    else if (age_days > most_days)
        part.basis =
            pool_printf(pool, "the calibration of %s is %.0f days old, past the limit of %g",
                        calibration->date, age_days, most_days);
    else
        part = established(part.mmhg, pool_printf(pool, "calibrated on %s", calibration->date));
    return part;
}

static struct contribution of_calibration(const struct record *record, enum channel channel,
                                          const struct observations *seen, struct pool *pool)
{
    const struct calibration_facts *calibration = &record->rig.calibrations[channel];
    struct contribution stated = of_stated_calibration(record, calibration, pool);
    if (!record->simulated)
        return stated;
    double at_mmhg = isnan(seen->highest_sbp_mmhg) ? LOW_SBP_MMHG : seen->highest_sbp_mmhg;
    if (channel == CHANNEL_CUFF && record->planned_steps > 0)
        at_mmhg = fmax(at_mmhg, USUAL_TEST_MMHG);
    // Nothing that is said of a simulated sensor makes it better than it is.
    struct contribution known = of_simulated_sensor(record, calibration, at_mmhg, pool);
    bool unstated = !calibration->date && isnan(stated.mmhg);
    if (unstated || known.mmhg > fmax(stated.mmhg, 0))
        return known;
    return stated;
}

static struct contribution of_zero(struct numbers changes)
{
    if (changes.count == 0)
        return unknown("it takes two recorded zeros to see one drift");
    return established(COVERAGE * series_median(changes.items, changes.count),
                       "twice the usual change of the zero from one measurement to the next");
}

static struct contribution of_heights(struct numbers unexplained)
{
    if (unexplained.count == 0)
        return unknown("the pressure at rest was not recorded");
    double mmhg = series_max(unexplained.items, unexplained.count);
    if (mmhg == 0)
        return established(0, "the sensors at rest show no undeclared head of 3 cm or more");
    return established(mmhg, "a pressure at rest that no declared height explains");
}

static struct contribution of_dynamics(const struct record *record, struct numbers corrections)
{
    if (reference_is_proximal(record))
        return established(0, "the reference has no catheter before it");
    if (corrections.count == 0)
        return unknown("the catheter's dynamics were not measured");
    return established(CORRECTION_DOUBT_SHARE * series_rms(corrections.items, corrections.count),
                       "a tenth of the correction to SBP");
}

// It is random, so in the mean error it falls with the number of measurements.
static struct contribution of_scatter(struct numbers errors)
{
    if (errors.count == 0)
        return unknown("no beats were counted");
    return established(COVERAGE * series_rms(errors.items, errors.count) /
                           sqrt((double)errors.count),
                       "twice the standard error of the mean of all the references");
}

static void add_bench_parts(struct contribution *parts, const struct record *record,
                            struct pool *pool)
{
    struct observations seen = observe(record, pool);
    // A finished monitor has its own sensor, but estimators and pneumatic tests use the rig's.
    if (record->protocol.estimators.count > 0 || record->planned_steps > 0 || seen.virtual_artery)
        parts[UNCERTAINTY_CUFF_CALIBRATION] = of_calibration(record, CHANNEL_CUFF, &seen, pool);
    if (record->planned_measurements == 0)
        return;
    if (seen.virtual_artery) {
        parts[UNCERTAINTY_CALIBRATION] =
            unknown("under a virtual artery no sensor shows the reference");
        return;
    }
    // A sluggish catheter still gives the scale; one under the cuff gives nothing.
    enum channel scale = record->rig.catheter_under_cuff ? CHANNEL_PROXIMAL : CHANNEL_CATHETER;
    parts[UNCERTAINTY_CALIBRATION] = of_calibration(record, scale, &seen, pool);
    parts[UNCERTAINTY_ZERO] = of_zero(seen.zero_changes);
    parts[UNCERTAINTY_HEIGHTS] = of_heights(seen.unexplained);
    parts[UNCERTAINTY_DYNAMICS] = of_dynamics(record, seen.corrections);
    parts[UNCERTAINTY_SCATTER] = of_scatter(seen.standard_errors);
}

struct uncertainty uncertainty_of_reference(const struct record *record, struct pool *pool)
{
    struct uncertainty budget = {.established = true, .mmhg = NAN};
    if (record->bench)
        add_bench_parts(budget.parts, record, pool);
    else
        budget.parts[UNCERTAINTY_CALIBRATION] =
            unknown("the record does not say how the references were taken");

    for (enum uncertainty_part i = 0; i < UNCERTAINTY_PART_COUNT; i++) {
        const struct contribution *part = &budget.parts[i];
        if (!part->basis)
            continue;
        budget.established &= part->established;
        if (!isnan(part->mmhg))
            budget.mmhg = hypot(fmax(budget.mmhg, 0), part->mmhg);
    }
    budget.mmhg = round_as_stored(budget.mmhg);
    return budget;
}
