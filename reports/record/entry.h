// One finished piece of a run, on its way through the journal to the record.
#ifndef REPORTS_RECORD_ENTRY_H
#define REPORTS_RECORD_ENTRY_H

#include "reports/record/record.h"

struct estimator_seconds {
    const char *name;
    double seconds;
};

// Either a pneumatic test, or a measurement and what goes with it.
struct entry {
    struct step *step;
    struct measurement *measurement;
    struct estimator_seconds *times;
    size_t time_count;
    struct worst_cases candidates;
};

// Adds an entry's measurement, times and worst cases. Its parts must last as long as the record.
void record_add_measured(struct record *record, const struct entry *entry);

#endif
