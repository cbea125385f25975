// From a measurement's recording to its journal entry:
//   {"measurement": {...}, "seconds": {estimator: time}, "exhibits": [...]}
// A run and a rescoring both come this way, and give estimators exactly the recorded samples.
#ifndef RIG_RUN_ESTIMATES_H
#define RIG_RUN_ESTIMATES_H

#include "common/json.h"
#include "common/signal.h"

// Adds each estimator's reading to `measurement`, which it takes over. NULL if the computer failed.
json_t *readings_entry(const json_t *record, json_t *measurement, const struct recording *recording,
                       struct error *error);
// Adds an entry's measurement, times and exhibits to the record.
void readings_absorb(json_t *record, const json_t *entry);
void readings_add_time(json_t *record, const char *estimator, size_t count, double mean_s,
                       double max_s);
// Puts the measurements in the protocol's order, whatever order they finished in.
void readings_sort(json_t *record);
// One estimator on one recording. The reading still holds any signals that it gave.
json_t *readings_estimate(const json_t *estimator, const struct recording *recording,
                          struct error *error);

// An exhibit is one measurement's traces, kept for the report. The record holds each estimator's
// worst few, and under the name "" the worst that the rig tracked.
// NULL if this measurement would not be among them.
json_t *exhibit_new(const json_t *record, const json_t *measurement, const char *estimator,
                    const struct recording *recording, const json_t *signals);
void exhibit_keep(json_t *record, json_t *exhibit);

#endif
