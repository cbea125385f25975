// Runs every Check suite.
#include "common/memory.h"
#include "tests/suites.h"

#include <gsl/gsl_errno.h>
#include <stdatomic.h>

enum { TIMEOUT_S = 300 }; // only to end a hang

static TCase *add_case(Suite *suite, const char *name)
{
    TCase *tcase = tcase_create(name);
    tcase_set_timeout(tcase, TIMEOUT_S);
    suite_add_tcase(suite, tcase);
    return tcase;
}

void add_tests(Suite *suite, const char *name, const TTest *const tests[])
{
    TCase *tcase = add_case(suite, name);
    for (; *tests; tests++)
        tcase_add_test(tcase, *tests);
}

void add_loop(Suite *suite, const char *name, const TTest *test, size_t count)
{
    tcase_add_loop_test(add_case(suite, name), test, 0, (int)count);
}

// NOLINTBEGIN(bugprone-reserved-identifier): the
// linker's names
static atomic_size_t allocations;
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);

__attribute__((used)) void *__wrap_malloc(size_t size)
{
    allocations++;
    return __real_malloc(size);
}

__attribute__((used)) void *__wrap_calloc(size_t count, size_t size)
{
    allocations++;
    return __real_calloc(count, size);
}

__attribute__((used)) void *__wrap_realloc(void *block, size_t size)
{
    allocations++;
    return __real_realloc(block, size);
}
// NOLINTEND(bugprone-reserved-identifier)

size_t allocation_count(void)
{
    return allocations;
}

int main(void)
{
    void (*const adders[])(Suite *) = {
        add_config_tests,         add_table_tests,       add_signal_tests,
        add_twin_tests,           add_twin_water_tests,  add_twin_air_tests,
        add_twin_effect_tests,    add_file_tests,        add_modbus_tests,
        add_waveform_tests,       add_control_tests,     add_plan_tests,
        add_estimator_tests,      add_statistics_tests,  add_safety_tests,
        add_cuff_tests,           add_inverse_tests,     add_real_bench_tests,
        add_sensing_tests,        add_limit_tests,       add_band_tests,
        add_design_tests,         add_pair_tests,        add_continuous_tests,
        add_group_tests,          add_baseline_tests,    add_criteria_tests,
        add_verdict_tests,        add_identity_tests,    add_record_file_tests,
        add_damaged_record_tests, add_pool_tests,        add_worst_case_tests,
        add_map_and_pulse_tests,  add_evidence_tests,    add_uncertainty_tests,
        add_removal_tests,        add_spread_tests,      add_disturbed_tests,
        add_people_tests,         add_twin_person_tests, add_change_tests,
    };
    gsl_set_error_handler_off();
    Suite *suite = suite_create("pulserig");
    for (size_t i = 0; i < COUNT_OF(adders); i++)
        adders[i](suite);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed != 0;
}
