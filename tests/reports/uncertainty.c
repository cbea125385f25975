// The reference's uncertainty budget, worked by hand.
#include "reports/score/uncertainty.h"
#include "tests/reports/builder.h"

#define LIMIT "Reference's uncertainty, mmHg"

// On a card, on 31 December 2021, with four measurements that show nothing of the sensors.
static struct record *run_on_a_card(const char *criteria)
{
    struct record *record = record_asking(criteria);
    record->kind = RECORD_VALIDATION;
    record->provenance.started = "2021-12-31T00:00:00Z";
    record->bench = pool_alloc(record->pool, 1, sizeof *record->bench);
    record->rig.twin_gain_error_percent = NAN;
    for (enum channel channel = 0; channel < PRESSURE_CHANNEL_COUNT; channel++)
        record->rig.calibrations[channel] = (struct calibration_facts){NULL, NAN, NAN};
    add_exact_readings(record, 4, 4);
    record->planned_measurements = 4;
    return record;
}

static struct contribution part_of(const struct record *record, enum uncertainty_part part)
{
    return uncertainty_of_reference(record, record->pool).parts[part];
}

static void calibrate(struct record *record, enum channel channel, const char *date, double mmhg)
{
    record->rig.calibrations[channel] = (struct calibration_facts){date, mmhg, 1};
}

START_TEST(the_parts_add_in_squares)
{
    static const double offsets_mmhg[] = {1, 1.3, 1.1, 1.2}; // the middle change is 0.2
    struct record *record = run_on_a_card("");
    calibrate(record, CHANNEL_CATHETER, "2021-06-01", 1);
    for (size_t i = 0; i < 4; i++) {
        struct measurement *measurement = &record->measurements[i];
        measurement->sensors.offsets_mmhg[CHANNEL_CATHETER] = offsets_mmhg[i];
        measurement->sensors.unexplained_mmhg = i == 2 ? -0.8 : 0.1;
        measurement->reference.correction_mmhg = i == 0 ? -4 : 0; // an RMS of 2
        measurement->reference.sd_mmhg[QUANTITY_SBP] = 2;
        measurement->reference.beats = 25;
    }
    struct measurement *lost = add_errors(record, 0, 0, 0);
    lost->sensors.unexplained_mmhg = 50;
    lose(lost);

    struct uncertainty budget = uncertainty_of_reference(record, record->pool);
    ASSERT_NEAR(budget.parts[UNCERTAINTY_ZERO].mmhg, 0.4);
    ASSERT_NEAR(budget.parts[UNCERTAINTY_HEIGHTS].mmhg, 0.8);
    ASSERT_HAS(budget.parts[UNCERTAINTY_HEIGHTS].basis, "no declared height explains");
    ASSERT_NEAR(budget.parts[UNCERTAINTY_DYNAMICS].mmhg, 0.2);
    ASSERT_NEAR(budget.parts[UNCERTAINTY_SCATTER].mmhg, 0.4); // 2 x 2 / sqrt(25 x 4)
    ASSERT_NEAR(budget.mmhg, 1.4142);
    ck_assert(budget.established);
    record_free(record);
}
END_TEST

START_TEST(what_was_not_seen_is_not_established)
{
    struct record *record = run_on_a_card("");
    struct uncertainty budget = uncertainty_of_reference(record, record->pool);
    ck_assert(!budget.established && isnan(budget.mmhg));
    for (enum uncertainty_part i = 0; i < UNCERTAINTY_PART_COUNT; i++) {
        ck_assert(!budget.parts[i].established);
        ck_assert((budget.parts[i].basis == NULL) == (i == UNCERTAINTY_CUFF_CALIBRATION));
    }
    ck_assert_str_eq(evidence(record, LIMIT), "not checked");

    struct measurement *first = &record->measurements[0];
    first[0].sensors.offsets_mmhg[CHANNEL_CATHETER] = 1;
    first[1].sensors.offsets_mmhg[CHANNEL_CATHETER] = 1;
    first->sensors.unexplained_mmhg = 0;
    first->reference = (struct reference){.mmhg = {120, 80}, .beats = 1};
    for (enum uncertainty_part i = UNCERTAINTY_ZERO; i < UNCERTAINTY_PART_COUNT; i++)
        ck_assert(part_of(record, i).established && part_of(record, i).mmhg == 0);
    ASSERT_HAS(part_of(record, UNCERTAINTY_HEIGHTS).basis, "no undeclared head");

    record->bench = NULL; // as in a table
    ASSERT_HAS(part_of(record, UNCERTAINTY_CALIBRATION).basis, "does not say");
    record_free(record);
}
END_TEST

static const struct {
    const char *criteria, *date;
    bool established;
    const char *basis;
} ages[] = {
    {"", "2020-12-31", true, "calibrated on 2020-12-31"},
    {"", "2020-12-30", false, "366 days old"},
    {"calibration_days: 30", "2021-11-30", false, "31 days old"},
    {"", "2022-01-01", true, "calibrated on"}, // in another time zone
    {"", "2022-01-02", false, "no date that can be right"},
    {"", "last spring", false, "no date that can be right"},
    {"", NULL, false, "no date that can be right"},
};

START_TEST(a_calibration_lasts_only_so_long)
{
    struct record *record = run_on_a_card(ages[_i].criteria);
    calibrate(record, CHANNEL_CATHETER, ages[_i].date, 0.7);
    struct contribution part = part_of(record, UNCERTAINTY_CALIBRATION);
    ck_assert(part.established == ages[_i].established);
    ASSERT_HAS(part.basis, ages[_i].basis);
    ASSERT_NEAR(part.mmhg, 0.7);
    record_free(record);
}
END_TEST

START_TEST(a_simulated_sensor_is_as_good_as_its_gain)
{
    struct record *record = run_on_a_card("");
    record->simulated = true;
    record->rig.twin_gain_error_percent = 0;
    ASSERT_HAS(part_of(record, UNCERTAINTY_CALIBRATION).basis, "no gain error");
    ASSERT_NEAR(part_of(record, UNCERTAINTY_CALIBRATION).mmhg, 0);
    calibrate(record, CHANNEL_CATHETER, "2021-06-01", NAN);
    ck_assert(!part_of(record, UNCERTAINTY_CALIBRATION).established);

    record->rig.twin_gain_error_percent = 0.5;
    record->measurements[1].reference.mmhg[QUANTITY_SBP] = 160;
    ASSERT_NEAR(part_of(record, UNCERTAINTY_CALIBRATION).mmhg, 0.8);
    calibrate(record, CHANNEL_CATHETER, "2021-06-01", 1.5);
    ASSERT_NEAR(part_of(record, UNCERTAINTY_CALIBRATION).mmhg, 1.5);
    calibrate(record, CHANNEL_CATHETER, "2021-06-01", 0.3);
    ASSERT_NEAR(part_of(record, UNCERTAINTY_CALIBRATION).mmhg, 0.8); // it corrects nothing
    ASSERT_HAS(part_of(record, UNCERTAINTY_CALIBRATION).basis, "uncalibrated gain error");
    struct calibration_facts *calibration = &record->rig.calibrations[CHANNEL_CATHETER];
    calibration->slope = 1 / 1.005;
    ASSERT_NEAR(part_of(record, UNCERTAINTY_CALIBRATION).mmhg, 0.3);
    calibration->slope = 1 / 1.025; // which no sensor of this twin needs
    ASSERT_NEAR(part_of(record, UNCERTAINTY_CALIBRATION).mmhg, 3.2);
    *calibration = (struct calibration_facts){NULL, NAN, 0.995};
    ASSERT_NEAR(part_of(record, UNCERTAINTY_CALIBRATION).mmhg, 1.6);
    ASSERT_HAS(part_of(record, UNCERTAINTY_CALIBRATION).basis, "a slope under daq.calibration");

    record->measurement_count = record->planned_measurements = 0; // pneumatic tests alone
    record->planned_steps = 1;
    ASSERT_NEAR(uncertainty_of_reference(record, record->pool).mmhg, 1); // at 200 mmHg
    ck_assert_ptr_null(part_of(record, UNCERTAINTY_ZERO).basis);
    record_free(record);
}
END_TEST

START_TEST(each_sensor_counts_only_where_it_is_used)
{
    struct record *record = run_on_a_card("");
    record->planned_measurements = 1;
    calibrate(record, CHANNEL_CATHETER, "2021-06-01", 0.1);
    calibrate(record, CHANNEL_PROXIMAL, "2021-06-01", 0.2);
    calibrate(record, CHANNEL_CUFF, "2021-06-01", 0.3);
    ck_assert_ptr_null(part_of(record, UNCERTAINTY_CUFF_CALIBRATION).basis);
    record->protocol.estimators.count = 1;
    ASSERT_NEAR(part_of(record, UNCERTAINTY_CUFF_CALIBRATION).mmhg, 0.3);
    record->protocol.estimators.count = 0;

    record->bench->reference_sensor = "proximal";
    record->measurements[0].sensors.offsets_mmhg[CHANNEL_PROXIMAL] = 0;
    record->measurements[1].sensors.offsets_mmhg[CHANNEL_PROXIMAL] = 0.25;
    ASSERT_NEAR(part_of(record, UNCERTAINTY_ZERO).mmhg, 0.5);
    ASSERT_NEAR(part_of(record, UNCERTAINTY_DYNAMICS).mmhg, 0);
    ASSERT_NEAR(part_of(record, UNCERTAINTY_CALIBRATION).mmhg, 0.1);
    record->rig.catheter_under_cuff = true;
    ASSERT_NEAR(part_of(record, UNCERTAINTY_CALIBRATION).mmhg, 0.2);

    record->measurements[0].virtual_envelope = &(struct virtual_envelope){0};
    ASSERT_HAS(part_of(record, UNCERTAINTY_CALIBRATION).basis, "virtual artery");
    ASSERT_NEAR(uncertainty_of_reference(record, record->pool).mmhg, 0.3);
    record_free(record);
}
END_TEST

static const struct {
    const char *criteria;
    double mmhg;
    const char *outcome;
} limits[] = {
    {"", 2.04, "met: 2.0, ≤ 2.0"},
    {"", 2.05, "unmet: 2.1, ≤ 2.0"},
    {"reference_uncertainty: 9", 9, "met: 9.0, ≤ 9.0"},
};

START_TEST(what_is_known_of_it_has_a_limit)
{
    struct record *record = run_on_a_card(limits[_i].criteria);
    calibrate(record, CHANNEL_CATHETER, "2001-01-01", limits[_i].mmhg);
    ck_assert_str_eq(evidence(record, LIMIT), limits[_i].outcome);
    ck_assert((*objections(record) == '\0') == (verdict_of(record) == VERDICT_PASS));
    record->estimator_count = 0; // with nothing under test, it is only reported
    ck_assert_str_eq(evidence(record, LIMIT), "not checked");
    record->planned_steps = 1;
    ck_assert_str_eq(evidence(record, LIMIT), limits[_i].outcome);
    record_free(record);
}
END_TEST

START_TEST(the_objection_names_the_largest_part)
{
    struct record *record = run_on_a_card("");
    calibrate(record, CHANNEL_CATHETER, "2021-06-01", 1.5);
    record->measurements[0].reference.correction_mmhg = 10;
    record->measurements[0].sensors.unexplained_mmhg = 1.4;
    ASSERT_HAS(objections(record), "Most is from calibration");
    record->measurements[0].sensors.unexplained_mmhg = 1.6;
    ASSERT_HAS(objections(record), "Most is from heights");
    record_free(record);

    record = run_on_a_card("reference_uncertainty: 0.5");
    calibrate(record, CHANNEL_CATHETER, "2021-06-01", 0.1);
    record->measurements[0].sensors.unexplained_mmhg = 0.8;
    ASSERT_HAS(objections(record), "Most is from heights");
    record_free(record);
}
END_TEST

void add_uncertainty_tests(Suite *suite)
{
    add_loop(suite, "scoring", a_calibration_lasts_only_so_long, COUNT_OF(ages));
    add_loop(suite, "scoring", what_is_known_of_it_has_a_limit, COUNT_OF(limits));
    add_tests(suite, "scoring",
              (const TTest *[]){the_parts_add_in_squares, what_was_not_seen_is_not_established,
                                a_simulated_sensor_is_as_good_as_its_gain,
                                each_sensor_counts_only_where_it_is_used,
                                the_objection_names_the_largest_part, NULL});
}
