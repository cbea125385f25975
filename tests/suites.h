// The Check suites, one for each file under the folders that mirror the source.
#ifndef TESTS_SUITES_H
#define TESTS_SUITES_H

#include "common/error.h"

#include <check.h>
#include <stddef.h>
#include <string.h>

// Adds the tests, NULL-ended, as one case.
void add_tests(Suite *suite, const char *name, const TTest *const tests[]);
// The same for one test, run with _i from 0 to count - 1.
void add_loop(Suite *suite, const char *name, const TTest *test, size_t count);

#define ASSERT_OK(call)                                                                            \
    do {                                                                                           \
        struct error error = {0};                                                                  \
        ck_assert_msg((call), "%s", error.text);                                                   \
    } while (0)
#define ASSERT_HAS(text, part)                                                                     \
    ck_assert_msg(strstr((text), (part)), "'%s' lacks '%s'", (text), (part))

// Calls to malloc, calloc and realloc from the project's own code, so far.
size_t allocation_count(void);

void add_config_tests(Suite *suite);
void add_table_tests(Suite *suite);
void add_signal_tests(Suite *suite);
void add_pool_tests(Suite *suite);
void add_twin_tests(Suite *suite);
void add_twin_water_tests(Suite *suite);
void add_twin_air_tests(Suite *suite);
void add_twin_effect_tests(Suite *suite);
void add_file_tests(Suite *suite);
void add_modbus_tests(Suite *suite);
void add_waveform_tests(Suite *suite);
void add_control_tests(Suite *suite);
void add_inverse_tests(Suite *suite);
void add_real_bench_tests(Suite *suite);
void add_sensing_tests(Suite *suite);
void add_plan_tests(Suite *suite);
void add_estimator_tests(Suite *suite);
void add_statistics_tests(Suite *suite);
void add_limit_tests(Suite *suite);
void add_band_tests(Suite *suite);
void add_design_tests(Suite *suite);
void add_pair_tests(Suite *suite);
void add_continuous_tests(Suite *suite);
void add_group_tests(Suite *suite);
void add_baseline_tests(Suite *suite);
void add_criteria_tests(Suite *suite);
void add_verdict_tests(Suite *suite);
void add_map_and_pulse_tests(Suite *suite);
void add_evidence_tests(Suite *suite);
void add_uncertainty_tests(Suite *suite);
void add_removal_tests(Suite *suite);
void add_spread_tests(Suite *suite);
void add_identity_tests(Suite *suite);
void add_record_file_tests(Suite *suite);
void add_damaged_record_tests(Suite *suite);
void add_safety_tests(Suite *suite);
void add_guard_tests(Suite *suite);
void add_line_guard_tests(Suite *suite);
void add_cuff_guard_tests(Suite *suite);
void add_bridge_tests(Suite *suite);
void add_cuff_tests(Suite *suite);
void add_real_cuff_tests(Suite *suite);
void add_cuff_rate_tests(Suite *suite);
void add_worst_case_tests(Suite *suite);
void add_disturbed_tests(Suite *suite);
void add_people_tests(Suite *suite);
void add_twin_person_tests(Suite *suite);
void add_change_tests(Suite *suite);

#endif
