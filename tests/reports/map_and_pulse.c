// MAP and pulse rate: what is beyond belief, and the limits that a protocol may set.
#include "tests/reports/builder.h"

#define BELIEF "MAP or pulse beyond belief"

// A reading of 120/80, against a MAP of 95.
static struct measurement *add_extras(struct record *record, double map_mmhg, double pulse_bpm,
                                      double true_bpm)
{
    struct measurement *measurement = add_errors(record, record->measurement_count, 0, 0);
    measurement->reference.map_mmhg = 95;
    measurement->reference.pulse_bpm = true_bpm;
    measurement->estimates[0].reading.map_mmhg = map_mmhg;
    measurement->estimates[0].reading.pulse_bpm = pulse_bpm;
    return measurement;
}

static const struct {
    double map_mmhg, pulse_bpm, true_bpm;
    bool believed;
} readings[] = {
    {80, NAN, 60, true},  {79.9, NAN, 60, false},  {120, NAN, 60, true},  {120.1, NAN, 60, false},
    {NAN, 15, NAN, true}, {NAN, 14.9, NAN, false}, {NAN, 350, NAN, true}, {NAN, 350.1, NAN, false},
    {NAN, 180, 60, true}, {NAN, 180.1, 60, false}, {NAN, 20, 60, true},   {NAN, 19.9, 60, false},
};

START_TEST(by_default_only_what_cannot_be_right_fails)
{
    struct record *record = record_asking("");
    add_extras(record, NAN, NAN, 60);
    lose(add_extras(record, 5, 999, 60));
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, BELIEF), "not checked");
    add_extras(record, readings[_i].map_mmhg, readings[_i].pulse_bpm, readings[_i].true_bpm);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, BELIEF),
                     readings[_i].believed ? "met: 0, ≤ 0" : "unmet: 1, ≤ 0");
    record_free(record);
}
END_TEST

// Errors of mean - spread, mean and mean + spread, in a MAP of 95 and in a pulse of 50.
static const struct {
    const char *criteria, *check;
    double mean, spread;
    const char *outcome;
} limits[] = {
    {"", "MAP's mean error", 20, 0, "not checked"},
    {"map_mean_error: 4", "MAP's mean error", -4.04, 0, "met: -4.0, within ±4.0"},
    {"map_mean_error: 4", "MAP's mean error", -4.05, 0, "unmet: -4.1, within ±4.0"},
    {"map_error_sd: 6", "MAP's SD of errors", 0, 6.04, "met: 6.0, ≤ 6.0"},
    {"map_error_sd: 6", "MAP's SD of errors", 0, 6.05, "unmet: 6.1, ≤ 6.0"},
    {"pulse_error_percent: 5", "Worst pulse error, %", -1, 1.52, "met: 5.0, ≤ 5.0"},
    {"pulse_error_percent: 5", "Worst pulse error, %", 1, 1.53, "unmet: 5.1, ≤ 5.0"},
    {"iso_81060_3: true", "ISO 81060-3: MAP's mean error", 6.05, 0, "unmet: 6.1, within ±6.0"},
    {"iso_81060_3: true", "ISO 81060-3: MAP's corrected SD", 0, 10, "met: 10.0, ≤ 10.0"},
};

START_TEST(a_protocol_may_limit_them)
{
    struct record *record = record_asking(limits[_i].criteria);
    for (int step = -1; step <= 1; step++) {
        double error = limits[_i].mean + step * limits[_i].spread;
        add_extras(record, 95 + error, 50 + error, 50);
    }
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, limits[_i].check), limits[_i].outcome);
    ASSERT_NEAR(first_score(record)->map.mean, limits[_i].mean);
    ASSERT_NEAR(first_score(record)->pulse.mean, limits[_i].mean);
    record_free(record);
}
END_TEST

START_TEST(a_limit_is_held_against_every_reading)
{
    const char *iso_3 = "ISO 81060-3: readings with a MAP";
    const char *band = "ISO 81060-3: MAP references from 75 to 100, per cent";
    struct record *record =
        record_asking("map_mean_error: 4, pulse_error_percent: 5, iso_81060_3: true");
    add_extras(record, NAN, 60, 60);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, iso_3), "not checked");
    ck_assert_str_eq(demand(record, QUANTITY_NONE, band), "not checked");
    struct reference *reference = &add_extras(record, 95, 60, 60)->reference;
    reference->map_mmhg = NAN;
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, iso_3), "unmet: 0, ≥ 2");
    reference->map_mmhg = 95;
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, "MAP's mean error: readings judged"),
                     "unmet: 1, ≥ 2");
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, "Worst pulse error, %: readings judged"),
                     "met: 2, ≥ 2");
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, iso_3), "unmet: 1, ≥ 2");
    ck_assert_str_eq(demand(record, QUANTITY_NONE, band), "met: 100.0, ≥ 20.0");
    ck_assert_str_eq(demand(record, QUANTITY_NONE, "ISO 81060-3: MAP references ≤ 65, per cent"),
                     "unmet: 0.0, ≥ 5.0");
    ck_assert_str_eq(demand(record, QUANTITY_NONE, "ISO 81060-3: MAP references ≥ 115, per cent"),
                     "unmet: 0.0, ≥ 5.0");
    ck_assert_str_eq(first_score(record)->design.standard, "ISO 81060-2 and ISO 81060-3");
    record_free(record);
}
END_TEST

START_TEST(the_very_first_reading_is_judged_too)
{
    struct record *record = record_asking("iso_81060_3: true");
    add_errors(record, 0, 0, 0)->estimates[0].reading.map_mmhg = 200;
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, "MAP or pulse beyond belief"),
                     "unmet: 1, ≤ 0");
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, "ISO 81060-3: readings with a MAP"),
                     "unmet: 0, ≥ 1");
    record_free(record);
}
END_TEST

void add_map_and_pulse_tests(Suite *suite)
{
    add_loop(suite, "scoring", by_default_only_what_cannot_be_right_fails, COUNT_OF(readings));
    add_loop(suite, "scoring", a_protocol_may_limit_them, COUNT_OF(limits));
    add_tests(suite, "scoring",
              (const TTest *[]){a_limit_is_held_against_every_reading,
                                the_very_first_reading_is_judged_too, NULL});
}
