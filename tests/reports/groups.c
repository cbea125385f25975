// Errors grouped by pressure, rate, stiffness and condition.
#include "tests/reports/builder.h"

static void expect_group(const struct group *group, const char *label, size_t n, double mean_mmhg)
{
    ck_assert_str_eq(group->label, label);
    ck_assert_uint_eq(group->n, n);
    ASSERT_NEAR(group->mean_mmhg, mean_mmhg);
}

static const struct {
    enum grouping by;
    double low, high;
    const char *under, *between, *over;
} bands[] = {
    {BY_PRESSURE, 110, 150, "under 110", "110 to 150", "150 and over"},
    {BY_RATE, 60, 90, "under 60", "60 to 90", "90 and over"},
    {BY_STIFFNESS, 0.9, 1.2, "under 0.9", "0.9 to 1.2", "1.2 and over"},
};

static void add_at(struct record *record, enum grouping by, double value, double dbp_error)
{
    struct measurement *measurement = add_errors(record, 0, 0, dbp_error);
    if (by == BY_PRESSURE)
        measurement->reference.mmhg[QUANTITY_SBP] = value;
    else if (by == BY_RATE)
        measurement->reference.pulse_bpm = value;
    else
        measurement->stiffness = value;
}

START_TEST(a_band_holds_its_lower_edge_and_not_its_upper)
{
    enum grouping by = bands[_i].by;
    struct record *record = record_asking("");
    add_at(record, by, bands[_i].high, 8);
    add_at(record, by, NAN, 50);
    const struct groups *groups = &first_score(record)->quantities[QUANTITY_DBP].groups[by];
    ck_assert_uint_eq(groups->count, 1); // an empty band is left out

    add_at(record, by, bands[_i].low - 0.001, 1);
    add_at(record, by, bands[_i].low, 2);
    add_at(record, by, bands[_i].high - 0.001, 4);
    groups = &first_score(record)->quantities[QUANTITY_DBP].groups[by];
    ck_assert_uint_eq(groups->count, 3);
    expect_group(&groups->items[0], bands[_i].under, 1, 1);
    expect_group(&groups->items[1], bands[_i].between, 2, 3);
    expect_group(&groups->items[2], bands[_i].over, 1, 8);
    ASSERT_NEAR(groups->items[1].sd_mmhg, sqrt(2));
    record_free(record);
}
END_TEST

START_TEST(conditions_come_in_the_order_of_their_first_use)
{
    struct record *record = record_asking("");
    add_errors(record, 0, 1, 0)->condition = "rest";
    add_errors(record, 1, 50, 0);
    add_errors(record, 2, 7, 0)->condition = "motion";
    add_errors(record, 3, 3, 0)->condition = "rest";
    const struct groups *groups =
        &first_score(record)->quantities[QUANTITY_SBP].groups[BY_CONDITION];
    ck_assert_uint_eq(groups->count, 2);
    expect_group(&groups->items[0], "rest", 2, 2);
    expect_group(&groups->items[1], "motion", 1, 7);
    record_free(record);
}
END_TEST

void add_group_tests(Suite *suite)
{
    add_loop(suite, "scoring", a_band_holds_its_lower_edge_and_not_its_upper, COUNT_OF(bands));
    add_tests(suite, "scoring",
              (const TTest *[]){conditions_come_in_the_order_of_their_first_use, NULL});
}
