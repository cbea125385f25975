// Protocols, cohorts and estimator specs.
#include "rig/run/protocol.h"

#include "common/memory.h"
#include "common/text.h"
#include "tests/suites.h"

START_TEST(the_adult_cohort_has_the_standards_spread_for_every_seed)
{
    for (unsigned seed = 1; seed <= 40; seed++) {
        struct plan plan;
        ASSERT_OK(protocol_load(&plan, "adult", &(struct plan_overrides){true, seed}, &error));
        ck_assert_uint_eq(plan_measurement_count(&plan), 255);
        int counts[6] = {0};
        for (const struct subject *subject = plan.subjects; subject < plan.subjects + 85;
             subject++) {
            double sbp = subject->pulse.sbp, dbp = subject->pulse.dbp; // with 1 mmHg to spare
            const bool in[] = {sbp <= 99, sbp >= 141, sbp >= 161, dbp <= 59, dbp >= 86, dbp >= 101};
            for (size_t i = 0; i < COUNT_OF(in); i++)
                counts[i] += in[i];
            ck_assert_double_ge(sbp - dbp, 24.8);
        }
        for (size_t i = 0; i < COUNT_OF(counts); i++)
            ck_assert_int_ge(100 * counts[i], (i % 3 == 1 ? 20 : 5) * 85);
        plan_free(&plan);
    }
}
END_TEST

START_TEST(file_stems_are_safe_and_distinct)
{
    struct plan plan;
    struct error error;
    struct config *config =
        config_parse("p",
                     "format: 1\nsubjects: [&a {id: ../x, sbp: 120, dbp: 80}, {<<: *a, id: x}, "
                     "{<<: *a, id: ./x}, {<<: *a, id: \uae40}, {<<: *a, id: -rf}]",
                     &error);
    ck_assert_msg(protocol_read(&plan, config, &(struct plan_overrides){0}, &error), "%s",
                  error.text);
    for (size_t i = 0; i < plan.subject_count; i++) {
        const char *stem = plan.subjects[i].stem;
        ck_assert(stem[0] != '.' && stem[0] != '-' && !strchr(stem, '/'));
        for (size_t j = 0; j < i; j++)
            ck_assert_str_ne(stem, plan.subjects[j].stem);
    }
    ck_assert_str_eq(plan.subjects[1].stem, "x");
    plan_free(&plan);
}
END_TEST

START_TEST(a_spec_gives_a_name_and_a_use)
{
    static const char *const cases[][3] = {
        {"robust", "robust", "robust"},
        {"old=fixed-ratio", "old", "fixed-ratio"},
        {"/opt/a=b/mine.so", "mine", "/opt/a=b/mine.so"},
        {"exec:python3 tools/mine.py --gain=2", "mine", "exec:python3 tools/mine.py --gain=2"},
        {"x=exec:A=1 run", "x", "exec:A=1 run"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct pool *pool = pool_new();
        struct estimator_spec spec = estimator_from_text(cases[i][0], ".", pool);
        ck_assert_str_eq(spec.name, cases[i][1]);
        ck_assert_str_eq(spec.use, cases[i][2]);
        pool_free(pool);
    }
}
END_TEST

void add_plan_tests(Suite *suite)
{
    add_tests(suite, "plan",
              (const TTest *[]){the_adult_cohort_has_the_standards_spread_for_every_seed,
                                file_stems_are_safe_and_distinct, a_spec_gives_a_name_and_a_use,
                                NULL});
}
