// One value held against its limit. Every verdict is made of these.
#ifndef REPORTS_RECORD_CHECK_H
#define REPORTS_RECORD_CHECK_H

#include "common/pool.h"
#include "common/reading.h"

// From the best.
enum grade { GRADE_A, GRADE_B, GRADE_C, GRADE_D };
// NULL-ended.
extern const char *const grade_names[];

enum relation { AT_MOST, AT_LEAST, MAGNITUDE_AT_MOST };

// Ends the name of a check that has lost a standard's name.
#define LOOSENED_MARK " (loosened)"

// What is to be checked.
struct comparison {
    const char *name;
    double value;
    enum relation relation;
    double limit;
    int decimals;       // the value is rounded to these, or to the limit's if it has more
    const char *source; // the standard, edition and clause that ask for it; or NULL
    bool loosened;      // the protocol's limit is wider than that source's
};

struct comparison count_at_least(const char *name, size_t count, size_t least);
struct comparison count_at_most(const char *name, size_t count, size_t most);

struct comparison cited(const char *source, struct comparison comparison);
// The most, of `total`, that is within a limit in per cent.
size_t count_allowed(double percent, size_t total);

struct grading {
    const char *name, *source;
    enum grade grade, worst_allowed;
};

// What was found.
struct check {
    const char *name;
    enum quantity quantity;
    bool passed;
    double value, limit; // NaN for a grade
    const char *value_text, *limit_text;
    const char *source; // or NULL
    bool loosened;
};

struct checks {
    struct check *items;
    size_t count;
};

// Both append a check, and return whether it passed. A value or a limit of NaN fails.
bool checks_add(struct pool *pool, struct checks *checks, enum quantity quantity,
                struct comparison comparison);
bool checks_add_grade(struct pool *pool, struct checks *checks, enum quantity quantity,
                      struct grading grading);
size_t checks_failed(const struct checks *checks);

#endif
