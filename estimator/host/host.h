// Runs any estimator on a recording: a built-in here, a library or a command in a child process.
//
// An estimator is described by a JSON object, as in a protocol: name, use (a built-in's name, a
// path ending in .so, or exec:COMMAND), parameters, folder, time_limit_s and memory_limit_mb.
#ifndef ESTIMATOR_HOST_HOST_H
#define ESTIMATOR_HOST_HOST_H

#include "common/json.h"
#include "common/text.h"
#include "estimator/host/reading.h"

#define PLUGIN_HOST_COMMAND "host-plugin"

// Refuses an unknown built-in, bad parameters, or a library that will not load.
bool estimator_check(const json_t *estimator, struct error *error);
// The channels that it needs beside the cuff; outside estimators do not say.
unsigned estimator_channels(const json_t *estimator);
// What it is, and the hashes of its files.
json_t *estimator_identity(const json_t *estimator);

// Writes the CSV that a command is given. The caller supplies it, since files are not our job.
typedef void csv_writer(const struct recording *recording, struct buffer *csv);

// Always a reading or a refusal, unless the computer itself fails us: then NULL.
json_t *estimator_run(const json_t *estimator, const struct device_view *view,
                      csv_writer *write_csv, struct error *error);

// The body of `pulserig host-plugin`, in the child. Returns its exit status.
int plugin_host_main(const char *request, const char *samples_path);

#endif
