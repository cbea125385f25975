// Which measurements a report shows.
#include "reports/record/worst_case.h"

#include "common/memory.h"
#include "common/random.h"
#include "tests/suites.h"

// Workers finish in any order, and shards are joined in any order.
START_TEST(the_worst_three_subjects_are_kept_whatever_the_order)
{
    struct worst_case cases[] = {
        {.subject = "a", .badness = 5, .index = 0}, {.subject = "a", .badness = 6, .index = 1},
        {.subject = "b", .badness = 4, .index = 2}, {.subject = "b", .badness = 4, .index = 3},
        {.subject = "c", .badness = 3, .index = 4}, {.subject = "d", .badness = 2, .index = 5},
    };
    gsl_rng *random = random_new(1, "order");
    for (int trial = 0; trial < 200; trial++) {
        gsl_ran_shuffle(random, cases, COUNT_OF(cases), sizeof *cases);
        struct pool *pool = pool_new();
        struct worst_cases kept = {0};
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            cases[i].estimator = "only";
            worst_cases_offer(pool, &kept, &cases[i], 1);
        }
        ck_assert_uint_eq(kept.count, 3);
        ck_assert(kept.items[0].index == 1 && kept.items[1].index == 2 && kept.items[2].index == 4);
        pool_free(pool);
    }
    gsl_rng_free(random);
}
END_TEST

void add_worst_case_tests(Suite *suite)
{
    add_tests(suite, "worst cases",
              (const TTest *[]){the_worst_three_subjects_are_kept_whatever_the_order, NULL});
}
