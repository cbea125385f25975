// Which measurements are scored, and the pairs of reference and reading that they give.
#ifndef REPORTS_SCORE_PAIRS_H
#define REPORTS_SCORE_PAIRS_H

#include "reports/record/record.h"
#include "reports/score/statistics.h"

// Why the measurement is not scored, through no fault of any estimator; NULL if it is scored.
const char *measurement_exclusion(const struct criteria *criteria,
                                  const struct measurement *measurement);
// The same, or else why one of SBP and DBP is not scored; NULL if all is.
const char *measurement_gap(const struct record *record, const struct measurement *measurement);
// The reading less the reference, by the protocol's choice of reference. NaN without either.
double measurement_error(const struct criteria *criteria, const struct measurement *measurement,
                         const char *estimator, enum quantity quantity);

struct pair_list {
    struct pair *pairs;
    size_t count;
};

// With plain errors, on any route.
struct pair_list pairs_of_readings(const struct record *record, const char *estimator,
                                   enum quantity quantity);
// What a device may give beside SBP and DBP.
enum extra { EXTRA_MAP, EXTRA_PULSE };
struct pair_list pairs_of_extra(const struct record *record, const char *estimator,
                                enum extra extra);
// Beat by beat, for an estimator that gives a waveform; otherwise empty.
struct pair_list pairs_of_beats(const struct record *record, const char *estimator,
                                enum quantity quantity);
void pair_list_free(struct pair_list *list);

#endif
