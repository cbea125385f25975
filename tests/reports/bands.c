// The standards that count errors within 5, 10 and 15 mmHg: BHS 1993 and ESH-IP 2010.
#include "tests/reports/builder.h"

// Three readings a subject. Each error of DBP lies on the edge of its band, or just past the last.
static struct record *record_with(const char *criteria, size_t count,
                                  const size_t within[BAND_COUNT])
{
    struct record *record = record_asking(criteria);
    for (size_t i = 0; i < count; i++) {
        double error = 15.01;
        if (i < within[0])
            error = 5;
        else if (i < within[1])
            error = -10;
        else if (i < within[2])
            error = 15;
        add_errors(record, i / 3, 0, error);
    }
    return record;
}

// Of 200 pairs, so that one pair is half a per cent.
static const struct {
    const char *criteria;
    size_t within[BAND_COUNT];
    const char *outcome;
} grades[] = {
    {"bhs: A", {120, 170, 190}, "met: A, A"}, // 60, 85 and 95 %
    {"bhs: A", {119, 170, 190}, "unmet: B, A"},
    {"bhs: A", {120, 169, 190}, "unmet: B, A"},
    {"bhs: A", {120, 170, 189}, "unmet: B, A"},
    {"bhs: B", {100, 150, 180}, "met: B, B or better"}, // 50, 75 and 90 %
    {"bhs: B", {99, 150, 180}, "unmet: C, B or better"},
    {"bhs: B", {100, 149, 180}, "unmet: C, B or better"},
    {"bhs: B", {100, 150, 179}, "unmet: C, B or better"},
    {"bhs: C", {80, 130, 170}, "met: C, C or better"}, // 40, 65 and 85 %
    {"bhs: C", {79, 130, 170}, "unmet: D, C or better"},
    {"bhs: C", {80, 129, 170}, "unmet: D, C or better"},
    {"bhs: C", {80, 130, 169}, "unmet: D, C or better"},
};

START_TEST(a_bhs_grade_needs_all_three_shares)
{
    struct record *record = record_with(grades[_i].criteria, 200, grades[_i].within);
    ck_assert_str_eq(criterion(record, QUANTITY_DBP, "BHS grade"), grades[_i].outcome);
    record_free(record);
}
END_TEST

START_TEST(a_bhs_grade_needs_a_reading)
{
    struct record *record = record_asking("bhs: A");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, "BHS grade"), "unmet: D, A");
    add_errors(record, 0, 0, 0);
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, "BHS grade"), "met: A, A");
    record_free(record);
}
END_TEST

static const struct {
    size_t pairs, within[BAND_COUNT];
    const char *check, *outcome;
} counts[] = {
    {99, {65, 81, 93}, "ESH-IP: pairs within 5", "met: 65, ≥ 65"},
    {99, {64, 81, 93}, "ESH-IP: pairs within 5", "unmet: 64, ≥ 65"},
    {99, {65, 81, 93}, "ESH-IP: pairs within 10", "met: 81, ≥ 81"},
    {99, {65, 80, 93}, "ESH-IP: pairs within 10", "unmet: 80, ≥ 81"},
    {99, {65, 81, 93}, "ESH-IP: pairs within 15", "met: 93, ≥ 93"},
    {99, {65, 81, 92}, "ESH-IP: pairs within 15", "unmet: 92, ≥ 93"},
    {99, {73, 87, 96}, "ESH-IP: higher counts reached", "met: 3, ≥ 2"},
    {99, {72, 87, 96}, "ESH-IP: higher counts reached", "met: 2, ≥ 2"},
    {99, {73, 86, 95}, "ESH-IP: higher counts reached", "unmet: 1, ≥ 2"},
    // Another size keeps the proportion, rounded up: 65 / 99 of 32 is 21.01.
    {32, {22, 32, 32}, "ESH-IP: pairs within 5", "met: 22, ≥ 22"},
    {32, {21, 32, 32}, "ESH-IP: pairs within 5", "unmet: 21, ≥ 22"},
    {1, {1, 1, 1}, "ESH-IP: higher counts reached", "met: 3, ≥ 2"},
    {0, {0, 0, 0}, "ESH-IP: higher counts reached", "unmet: 0, ≥ 2"},
};

START_TEST(esh_ip_counts_pairs)
{
    struct record *record = record_with("esh_ip: true", counts[_i].pairs, counts[_i].within);
    ck_assert_str_eq(criterion(record, QUANTITY_DBP, counts[_i].check), counts[_i].outcome);
    record_free(record);
}
END_TEST

// The rest of the subjects have one error of three within 5 mmHg.
static const struct {
    size_t subjects, with_two, with_none;
    const char *of_two, *of_none;
} people[] = {
    {33, 24, 3, "met: 24, ≥ 24", "met: 3, ≤ 3"},
    {33, 23, 4, "unmet: 23, ≥ 24", "unmet: 4, ≤ 3"},
    // Of 10, the proportions are 7.3 and 0.9, and each is rounded against the device.
    {10, 8, 0, "met: 8, ≥ 8", "met: 0, ≤ 0"},
    {10, 7, 1, "unmet: 7, ≥ 8", "unmet: 1, ≤ 0"},
};

START_TEST(esh_ip_counts_subjects)
{
    struct record *record = record_asking("esh_ip: true");
    for (size_t subject = 0; subject < people[_i].subjects; subject++) {
        size_t close = 1;
        if (subject < people[_i].with_two)
            close = 2;
        else if (subject < people[_i].with_two + people[_i].with_none)
            close = 0;
        for (size_t repeat = 0; repeat < 3; repeat++)
            add_errors(record, subject, repeat < close ? 5 : 5.01, 0);
    }
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, "ESH-IP: subjects with 2 of 3 within 5"),
                     people[_i].of_two);
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, "ESH-IP: subjects with none within 5"),
                     people[_i].of_none);
    record_free(record);
}
END_TEST

START_TEST(neither_applies_unless_it_is_asked_for)
{
    struct record *record = record_asking("");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, "BHS grade"), "not checked");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, "ESH-IP: pairs within 5"), "not checked");
    ck_assert_str_eq(demand(record, QUANTITY_NONE, "ESH-IP: subjects"), "not checked");
    record_free(record);
}
END_TEST

void add_band_tests(Suite *suite)
{
    add_loop(suite, "scoring", a_bhs_grade_needs_all_three_shares, COUNT_OF(grades));
    add_loop(suite, "scoring", esh_ip_counts_pairs, COUNT_OF(counts));
    add_loop(suite, "scoring", esh_ip_counts_subjects, COUNT_OF(people));
    add_tests(suite, "scoring",
              (const TTest *[]){a_bhs_grade_needs_a_reading, neither_applies_unless_it_is_asked_for,
                                NULL});
}
