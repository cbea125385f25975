// Each standard's demands on the size and the spread of the sample, from both sides.
#include "tests/reports/builder.h"

#define INVASIVE "reference: invasive"
#define ESH "esh_ip: true"
#define ISO_3 "iso_81060_3: true"

// Errors that do not vary are all independent.
static const struct {
    const char *criteria;
    size_t subjects, pairs;
    enum quantity quantity;
    const char *check, *outcome;
} sizes[] = {
    {"", 85, 85, QUANTITY_NONE, "Subjects", "met: 85, ≥ 85"},
    {"", 84, 85, QUANTITY_NONE, "Subjects", "unmet: 84, ≥ 85"},
    {"", 85, 255, QUANTITY_NONE, "Pairs of readings", "met: 255, ≥ 255"},
    {"", 85, 254, QUANTITY_NONE, "Pairs of readings", "unmet: 254, ≥ 255"},
    {INVASIVE, 15, 15, QUANTITY_NONE, "Subjects", "met: 15, ≥ 15"},
    {INVASIVE, 14, 15, QUANTITY_NONE, "Subjects", "unmet: 14, ≥ 15"},
    {INVASIVE, 15, 150, QUANTITY_NONE, "Pairs of readings", "met: 150, ≥ 150"},
    {INVASIVE, 15, 149, QUANTITY_NONE, "Pairs of readings", "unmet: 149, ≥ 150"},
    {ESH, 33, 33, QUANTITY_NONE, "ESH-IP: subjects", "met: 33, ≥ 33"},
    {ESH, 32, 33, QUANTITY_NONE, "ESH-IP: subjects", "unmet: 32, ≥ 33"},
    {ESH, 33, 99, QUANTITY_NONE, "ESH-IP: pairs of readings", "met: 99, ≥ 99"},
    {ESH, 33, 98, QUANTITY_NONE, "ESH-IP: pairs of readings", "unmet: 98, ≥ 99"},
    {ISO_3, 30, 30, QUANTITY_SBP, "ISO 81060-3: subjects", "met: 30, ≥ 30"},
    {ISO_3, 29, 30, QUANTITY_DBP, "ISO 81060-3: subjects", "unmet: 29, ≥ 30"},
    {ISO_3, 30, 278, QUANTITY_SBP, "ISO 81060-3: independent readings", "met: 278, ≥ 278"},
    {ISO_3, 30, 277, QUANTITY_DBP, "ISO 81060-3: independent readings", "unmet: 277, ≥ 278"},
};

START_TEST(the_sample_must_be_large_enough)
{
    struct record *record = record_asking(sizes[_i].criteria);
    add_exact_readings(record, sizes[_i].subjects, sizes[_i].pairs);
    // The size is a criterion of every standard but ISO 81060-2, which is always reported.
    bool asked_for = strchr(sizes[_i].check, ':');
    const char *outcome =
        (asked_for ? criterion : demand)(record, sizes[_i].quantity, sizes[_i].check);
    ck_assert_str_eq(outcome, sizes[_i].outcome);
    record_free(record);
}
END_TEST

static const struct share {
    const char *criteria, *name;
    enum quantity quantity;
    double inside_mmhg, outside_mmhg;
    size_t one_in;
} shares[] = {
    {"", "SBP references ≤ 100, per cent", QUANTITY_SBP, 100, 100.01, 20},
    {"", "SBP references ≥ 140, per cent", QUANTITY_SBP, 140, 139.99, 5},
    {"", "SBP references ≥ 160, per cent", QUANTITY_SBP, 160, 159.99, 20},
    {"", "DBP references ≤ 60, per cent", QUANTITY_DBP, 60, 60.01, 20},
    {"", "DBP references ≥ 85, per cent", QUANTITY_DBP, 85, 84.99, 5},
    {"", "DBP references ≥ 100, per cent", QUANTITY_DBP, 100, 99.99, 20},
    {INVASIVE, "SBP references ≤ 100, per cent", QUANTITY_SBP, 100, 100.01, 10},
    {INVASIVE, "SBP references ≥ 160, per cent", QUANTITY_SBP, 160, 159.99, 10},
    {INVASIVE, "DBP references ≤ 70, per cent", QUANTITY_DBP, 70, 70.01, 10},
    {INVASIVE, "DBP references ≥ 85, per cent", QUANTITY_DBP, 85, 84.99, 10},
    {ISO_3, "ISO 81060-3: SBP references ≤ 90, per cent", QUANTITY_SBP, 90, 90.01, 20},
    {ISO_3, "ISO 81060-3: SBP references ≤ 110, per cent", QUANTITY_SBP, 110, 110.01, 5},
    {ISO_3, "ISO 81060-3: SBP references from 110 to 140, per cent", QUANTITY_SBP, 110, 109.99, 5},
    {ISO_3, "ISO 81060-3: SBP references from 110 to 140, per cent", QUANTITY_SBP, 140, 140.01, 5},
    {ISO_3, "ISO 81060-3: SBP references ≥ 140, per cent", QUANTITY_SBP, 140, 139.99, 5},
    {ISO_3, "ISO 81060-3: SBP references ≥ 160, per cent", QUANTITY_SBP, 160, 159.99, 20},
    {ISO_3, "ISO 81060-3: DBP references ≤ 50, per cent", QUANTITY_DBP, 50, 50.01, 20},
    {ISO_3, "ISO 81060-3: DBP references from 60 to 80, per cent", QUANTITY_DBP, 60, 59.99, 5},
    {"iso_81060_3_trending: true", "ISO 81060-3: DBP references ≥ 90, per cent", QUANTITY_DBP, 90,
     89.99, 20},
};

static void add_reference(struct record *record, enum quantity quantity, double mmhg)
{
    add_errors(record, 0, 0, 0)->reference.mmhg[quantity] = mmhg;
}

START_TEST(the_references_must_be_spread)
{
    const struct share *share = &shares[_i];
    struct record *record = record_asking(share->criteria);
    add_reference(record, share->quantity, share->inside_mmhg);
    while (record->measurement_count < share->one_in)
        add_reference(record, share->quantity, share->outside_mmhg);
    size_t percent = 100 / share->one_in;
    const char *met = pool_printf(record->pool, "met: %zu.0, ≥ %zu.0", percent, percent);
    ck_assert_str_eq(demand(record, QUANTITY_NONE, share->name), met);
    add_reference(record, share->quantity, share->outside_mmhg);
    ASSERT_HAS(demand(record, QUANTITY_NONE, share->name), "unmet");
    record_free(record);
}
END_TEST

START_TEST(a_share_is_rounded_down)
{
    const char *name = "SBP references ≤ 100, per cent";
    struct record *record = record_asking("");
    ck_assert_str_eq(demand(record, QUANTITY_NONE, name), "unmet: no value, ≥ 5.0");
    add_reference(record, QUANTITY_SBP, 90);
    ck_assert_str_eq(demand(record, QUANTITY_NONE, name), "met: 100.0, ≥ 5.0");
    add_reference(record, QUANTITY_SBP, 90);
    add_reference(record, QUANTITY_SBP, 120);
    ck_assert_str_eq(demand(record, QUANTITY_NONE, name), "met: 66.6, ≥ 5.0");
    record_free(record);
}
END_TEST

START_TEST(a_pair_needs_every_quantity_that_is_scored)
{
    struct record *record = record_asking("");
    add_errors(record, 0, 0, 0);
    add_errors(record, 0, 0, NAN);
    ck_assert_str_eq(demand(record, QUANTITY_NONE, "Pairs of readings"), "unmet: 1, ≥ 255");
    record->systolic_only = true;
    ck_assert_str_eq(demand(record, QUANTITY_NONE, "Pairs of readings"), "unmet: 2, ≥ 255");
    record_free(record);
}
END_TEST

#define MOST "Most pairs from one subject"
#define UNDER_THREE "Subjects with fewer than three pairs"

// Of 100 subjects, the first `odd` give `pairs_of_odd` each, and the rest `pairs_of_rest`.
static const struct {
    const char *criteria;
    size_t odd, pairs_of_odd, pairs_of_rest;
    const char *check, *outcome;
} balances[] = {
    {"", 1, 3, 2, MOST, "met: 3, ≤ 3"},
    {"", 1, 4, 3, MOST, "unmet: 4, ≤ 3"},
    {"", 1, 4, 4, MOST, "met: 4, ≤ 4"},
    {"", 10, 2, 3, UNDER_THREE, "met: 10, ≤ 10"},
    {"", 11, 2, 3, UNDER_THREE, "unmet: 11, ≤ 10"},
    {"", 10, 2, 3, "Subjects with only one pair", "met: 0, ≤ 0"},
    {"", 1, 1, 3, "Subjects with only one pair", "unmet: 1, ≤ 0"},
    {INVASIVE, 1, 10, 1, MOST, "met: 10, ≤ 10"},
    {INVASIVE, 1, 11, 1, MOST, "unmet: 11, ≤ 10"},
    {INVASIVE, 1, 1, 1, UNDER_THREE, "not checked"},
    {ESH, 1, 3, 2, "ESH-IP: most pairs from one subject", "met: 3, ≤ 3"},
    {ESH, 1, 4, 2, "ESH-IP: most pairs from one subject", "unmet: 4, ≤ 3"},
};

START_TEST(no_subject_may_outweigh_the_rest)
{
    struct record *record = record_asking(balances[_i].criteria);
    for (size_t subject = 0; subject < 100; subject++) {
        size_t pairs = balances[_i].pairs_of_rest;
        if (subject < balances[_i].odd)
            pairs = balances[_i].pairs_of_odd;
        for (size_t i = 0; i < pairs; i++)
            add_errors(record, subject, 0, 0);
    }
    bool asked_for = strchr(balances[_i].check, ':');
    const char *outcome =
        (asked_for ? criterion : demand)(record, QUANTITY_NONE, balances[_i].check);
    ck_assert_str_eq(outcome, balances[_i].outcome);
    record_free(record);
}
END_TEST

START_TEST(the_worse_of_sbp_and_dbp_counts)
{
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        struct record *record = record_asking("");
        add_exact_readings(record, 1, 2);
        record->measurements[1].estimates[0].reading.mmhg[quantity] = NAN;
        ck_assert_str_eq(demand(record, QUANTITY_NONE, "Subjects with only one pair"),
                         "unmet: 1, ≤ 0");
        record_free(record);
    }
}
END_TEST

// One short of the invasive route's 150 pairs, and otherwise to its design.
static struct record *one_pair_short(const char *criteria)
{
    struct record *record = record_asking(criteria);
    for (size_t i = 0; i < 149; i++) {
        if (i % 2 == 0)
            add_reading(record, i % 15, 90, 60, 90, 60);
        else
            add_reading(record, i % 15, 170, 100, 170, 100);
    }
    return record;
}

START_TEST(the_design_fails_a_run_only_if_it_is_required)
{
    const char *name = "Demands on the sample not met";
    struct record *record = one_pair_short(INVASIVE);
    ck_assert(!first_score(record)->design.met);
    ck_assert_int_eq(verdict_of(record), VERDICT_PASS);
    record_free(record);

    record = one_pair_short(INVASIVE ", require_design: true");
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, name), "unmet: 1, ≤ 0");
    add_errors(record, 14, 0, 0);
    const struct score *score = first_score(record);
    ck_assert(score->design.met);
    ck_assert_str_eq(score->design.standard, "ISO 81060-2, invasive route");
    ck_assert_int_eq(score->verdict, VERDICT_PASS);
    record_free(record);
}
END_TEST

void add_design_tests(Suite *suite)
{
    add_loop(suite, "scoring", the_sample_must_be_large_enough, COUNT_OF(sizes));
    add_loop(suite, "scoring", the_references_must_be_spread, COUNT_OF(shares));
    add_loop(suite, "scoring", no_subject_may_outweigh_the_rest, COUNT_OF(balances));
    add_tests(suite, "scoring",
              (const TTest *[]){the_worse_of_sbp_and_dbp_counts, a_share_is_rounded_down,
                                a_pair_needs_every_quantity_that_is_scored,
                                the_design_fails_a_run_only_if_it_is_required, NULL});
}
