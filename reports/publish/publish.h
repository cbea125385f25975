// Writes every view of a judged and saved record into its folder, and seals the folder with hashes.
#ifndef REPORTS_PUBLISH_PUBLISH_H
#define REPORTS_PUBLISH_PUBLISH_H

#include "reports/record/record.h"

// What it writes, beside the manifest. NULL-ended.
extern const char *const published_files[];

bool publish(const struct record *record, const char *folder, struct error *error);
// The terminal's view, for the caller to free.
char *publish_summary(const struct record *record);

#endif
