// One pneumatic test, or one step of a characterisation.
#ifndef REPORTS_RECORD_STEP_H
#define REPORTS_RECORD_STEP_H

#include "reports/record/chart.h"
#include "reports/record/check.h"
#include "reports/record/measurement.h"

// Something that a step found: a number, or else a word.
struct step_value {
    const char *key; // for scripts; may be empty
    const char *label, *unit;
    double value, uncertainty; // the half-width at 95 % confidence, or NaN
    const char *word;          // or NULL
    bool assumed;              // it rests on a value that nobody measured or stated
};

struct step {
    struct pool *pool;
    const char *name, *title;
    bool indexed; // a pneumatic test has a place in the protocol:
    size_t index;
    // Why the rig did not bring about the test's condition, so that it has no checks; or NULL.
    const char *rig_failure;
    struct texts notes;
    struct step_value *values;
    size_t value_count;
    struct checks checks;
    struct chart *charts;
    size_t chart_count;
    struct stored_file *recordings;
    size_t recording_count;
};

struct step step_new(struct pool *pool, const char *name, const char *title);
void step_note(struct step *step, const char *format, ...) PRINTF_LIKE(2);
void step_value(struct step *step, const char *key, const char *label, double value,
                double uncertainty, const char *unit);
// Marks the value that was added last, and says so in its label: "LABEL, on an assumed WHAT".
void step_mark_assumed(struct step *step, const char *what);
void step_word(struct step *step, const char *key, const char *label, const char *word);
// Returns whether it passed.
bool step_check(struct step *step, const char *name, double value, enum relation relation,
                double limit, int decimals);
// Each of these is good until the next of its kind is added.
struct chart *step_chart(struct step *step, const char *title, const char *x_label,
                         const char *y_label, bool wide);
struct stored_file *step_recording(struct step *step);

#endif
