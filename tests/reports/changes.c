// ISO 81060-3's change test, and the limbs of ISO 81060-2's sample, on figures worked by hand.
#include "tests/reports/builder.h"

#define ASKED "iso_81060_3_change: true"
#define MEDIAN "Change in readings: 50th percentile, %"
#define UPPER "Change in readings: 85th percentile, %"
#define TESTED "Change: subjects who had one"

// A subject of two readings, the first at 120/80 and exact.
static void add_change(struct record *record, size_t subject, double reference, double device)
{
    add_reading(record, subject, 120, 80, 120, 80);
    add_reading(record, subject, 120 + reference, 80 + reference, 120 + device, 80 + device);
}

START_TEST(the_error_is_a_share_of_the_larger_change)
{
    struct record *record = record_asking(ASKED);
    add_change(record, 0, 20, 15);
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, MEDIAN), "met: 25.0, ≤ 25.0");
    add_change(record, 1, -20, -26.8); // 25.4 %
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, MEDIAN), "unmet: 25.2, ≤ 25.0");
    add_change(record, 2, 20, 0);
    ck_assert_str_eq(criterion(record, QUANTITY_DBP, UPPER), "unmet: 50.1, ≤ 50.0");
    ck_assert_str_eq(criterion(record, QUANTITY_DBP, TESTED), "met: 3, ≥ 1");
    record_free(record);
}
END_TEST

START_TEST(each_quantity_has_its_own_least_event)
{
    static const struct {
        double mmhg;
        bool sbp, dbp;
    } cases[] = {{9.9, false, false}, {10, false, true}, {14.9, false, true}, {15, true, true}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct record *record = record_asking(ASKED);
        add_change(record, 0, cases[i].mmhg, cases[i].mmhg);
        ck_assert_str_eq(criterion(record, QUANTITY_SBP, TESTED),
                         cases[i].sbp ? "met: 1, ≥ 1" : "unmet: 0, ≥ 1");
        ck_assert_str_eq(criterion(record, QUANTITY_DBP, MEDIAN),
                         cases[i].dbp ? "met: 0.0, ≤ 25.0" : "not checked");
        record_free(record);
    }
}
END_TEST

START_TEST(a_device_that_moves_alone_has_an_event_but_is_not_tested)
{
    struct record *record = record_asking(ASKED);
    add_change(record, 0, 0, 15);
    add_change(record, 1, 1, 1); // who has none, and so does not dilute the mean
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, MEDIAN), "unmet: 100.0, ≤ 25.0");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, TESTED), "unmet: 0, ≥ 1");
    record_free(record);
}
END_TEST

START_TEST(every_two_readings_of_a_subject_are_paired)
{
    struct record *record = record_asking(ASKED);
    add_change(record, 0, 20, 20);
    add_reading(record, 0, 160, 120, 150, 110); // so the errors are 0, 25 and 50 %
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, MEDIAN), "met: 25.0, ≤ 25.0");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, UPPER), "met: 42.5, ≤ 50.0");
    record_free(record);
}
END_TEST

START_TEST(map_has_an_event_at_twelve)
{
    for (int tenths = 119; tenths <= 120; tenths++) {
        struct record *record = record_asking(ASKED);
        add_change(record, 0, 20, 20);
        for (size_t i = 0; i < 2; i++) {
            record->measurements[i].reference.map_mmhg = 95 + (double)i * tenths / 10;
            record->measurements[i].estimates[0].reading.map_mmhg = 100 + 6 * (double)i;
        }
        ck_assert_str_eq(criterion(record, QUANTITY_NONE, "Change in MAP: 50th percentile, %"),
                         tenths < 120 ? "not checked" : "unmet: 50.0, ≤ 25.0");
        record_free(record);
    }
}
END_TEST

static void give_beats(struct record *record, size_t index, const double *reference,
                       const double *device)
{
    struct waveform_match *match = pool_alloc(record->pool, 1, sizeof *match);
    for (size_t i = 0; i < 2; i++) {
        numbers_add(record->pool, &match->reference_beats_mmhg[QUANTITY_SBP], reference[i]);
        numbers_add(record->pool, &match->beats_mmhg[QUANTITY_SBP], device[i]);
    }
    record->measurements[index].estimates[0].match = match;
}

START_TEST(fresh_readings_do_not_hide_a_waveform_that_stands_still)
{
    const char *beats = "Change in beats: 50th percentile, %";
    struct record *record = record_asking(ASKED);
    add_change(record, 0, 40, 40);
    give_beats(record, 0, (double[]){110, 130}, (double[]){120, 120});
    give_beats(record, 1, (double[]){160, 160}, (double[]){160, 160});
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, MEDIAN), "met: 0.0, ≤ 25.0");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, beats), "unmet: 100.0, ≤ 25.0");
    give_beats(record, 0, (double[]){110, 130}, (double[]){100, 118});
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, beats), "met: 10.0, ≤ 25.0");
    record_free(record);
}
END_TEST

START_TEST(limbs_are_counted_by_subject_in_each_part_of_the_range)
{
    static const double limbs_cm[] = {20, 22.5, 25, 27, 30, 31, 33, 35, 36, 37.5};
    struct record *record = record_asking("");
    for (size_t i = 0; i < COUNT_OF(limbs_cm); i++)
        add_errors(record, i, 0, 0)->limb_cm = limbs_cm[i];
    add_errors(record, 0, 0, 0)->limb_cm = 20;
    ck_assert_str_eq(demand(record, QUANTITY_NONE, "Limbs in the cuff's lower half, per cent"),
                     "not checked");
    record->protocol.limb_cm = (struct numbers){(double[]){20, 40}, 2};
    static const char *const expected[][2] = {
        {"lower half", "met: 50.0, ≥ 40.0"},     {"upper half", "met: 60.0, ≥ 40.0"},
        {"lowest quarter", "met: 30.0, ≥ 20.0"}, {"highest quarter", "met: 30.0, ≥ 20.0"},
        {"lowest eighth", "met: 20.0, ≥ 10.0"},  {"highest eighth", "met: 10.0, ≥ 10.0"},
    };
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        ck_assert_str_eq(
            demand(record, QUANTITY_NONE,
                   pool_printf(record->pool, "Limbs in the cuff's %s, per cent", expected[i][0])),
            expected[i][1]);
    record->measurements[9].limb_cm = 37.4;
    ck_assert_str_eq(demand(record, QUANTITY_NONE, "Limbs in the cuff's highest eighth, per cent"),
                     "unmet: 0.0, ≥ 10.0");
    record_free(record);
}
END_TEST

void add_change_tests(Suite *suite)
{
    add_tests(suite, "scoring",
              (const TTest *[]){
                  the_error_is_a_share_of_the_larger_change, each_quantity_has_its_own_least_event,
                  a_device_that_moves_alone_has_an_event_but_is_not_tested,
                  every_two_readings_of_a_subject_are_paired, map_has_an_event_at_twelve,
                  fresh_readings_do_not_hide_a_waveform_that_stands_still,
                  limbs_are_counted_by_subject_in_each_part_of_the_range, NULL});
}
