// The `criteria` of a protocol.
#ifndef REPORTS_SCORE_CRITERIA_KEYS_H
#define REPORTS_SCORE_CRITERIA_KEYS_H

#include "common/config.h"
#include "common/settings.h"
#include "reports/record/criteria.h"

// Checks the section's keys while their lines are still known, and fills in their defaults.
// Returns whether they ask anything of readings, beyond what a protocol without them does.
bool criteria_check(struct section section);
// From a protocol as it was used. `name` is for errors.
bool criteria_from_protocol(struct criteria *criteria, const struct settings *protocol,
                            const char *name, struct error *error);

#endif
