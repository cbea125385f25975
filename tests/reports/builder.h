// Builds small records in memory, and words what scoring makes of them.
#ifndef TESTS_REPORTS_BUILDER_H
#define TESTS_REPORTS_BUILDER_H

#include "common/memory.h"
#include "reports/record/record.h"
#include "tests/suites.h"

#include <math.h>

#define DEVICE "device"
#define ASSERT_NEAR(value, expected) ck_assert_double_eq_tol(value, expected, 1e-6)

// With one estimator, DEVICE. `criteria` is what stands between that key's braces in a protocol.
struct record *record_asking(const char *criteria);
// The same, but NULL if the criteria are refused.
struct record *record_try_asking(const char *criteria, struct error *error);

// The subject's next repeat, as DEVICE read it. Each is good until the next is added.
struct measurement *add_reading(struct record *record, size_t subject, double reference_sbp,
                                double reference_dbp, double sbp, double dbp);
// Against a reference of 120/80.
struct measurement *add_errors(struct record *record, size_t subject, double of_sbp, double of_dbp);
// Readings without error, dealt to the subjects in turn.
void add_exact_readings(struct record *record, size_t subjects, size_t count);
// As the rig loses one.
void lose(struct measurement *measurement);
// A pneumatic test of two checks.
void add_step(struct record *record, bool fails);

// Each of these judges the record anew, by verdict_judge(), and leaves the result in its pool.
enum verdict verdict_of(const struct record *record);
const struct score *first_score(const struct record *record);
// Such as "met: 7.9, ≤ 8.0", "unmet: no value, ≤ 8.0" or "not checked".
const char *criterion(const struct record *record, enum quantity quantity, const char *name);
// The same, for a demand on the sample.
const char *demand(const struct record *record, enum quantity quantity, const char *name);
// The same, for a check on the evidence.
const char *evidence(const struct record *record, const char *name);
// A line for each.
const char *objections(const struct record *record);

// NULL if there is none.
const struct check *find_check(const struct checks *checks, enum quantity quantity,
                               const char *name);

// Faults are planted in a build without the sanitizers, so this is what sees a lost free().
void expect_no_leak(void (*work)(const void *argument), const void *argument);

#endif
