// Runs any estimator on a recording: a built-in here, a library or a command in a child process.
#ifndef ESTIMATOR_HOST_HOST_H
#define ESTIMATOR_HOST_HOST_H

#include "common/text.h"
#include "estimator/host/answer.h"

// Refuses an unknown built-in, bad parameters, or a library that will not load.
bool estimator_check(const struct estimator_spec *spec, struct error *error);
// The channels that it needs beside the cuff; outside estimators do not say.
unsigned estimator_channels(const struct estimator_spec *spec);
// Whether it is a built-in that has constants for ideal subjects, and does not say which to use.
bool estimator_leaves_tuning_open(const struct estimator_spec *spec);
// The estimator as it is run on ideal subjects: such a one is given those constants.
struct estimator_spec estimator_for_ideal_subjects(const struct estimator_spec *spec,
                                                   struct pool *pool);

// Writes the CSV that a command is given. The caller supplies it, since files are not our job.
typedef void csv_writer(const struct recording *recording, struct buffer *csv);

// Whatever the estimator does, there is an answer, if only a refusal. False means that the computer
// itself failed.
bool estimator_run(const struct estimator_spec *spec, const struct device_view *view,
                   csv_writer *write_csv, struct answer *answer, struct error *error);

#endif
