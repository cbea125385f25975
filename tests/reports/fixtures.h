// The records in tests/reports/records/. Their values are made up. Their keys are spelt as release
// 0.1.0 wrote them, so do not mend one to suit the code.
#ifndef TESTS_REPORTS_FIXTURES_H
#define TESTS_REPORTS_FIXTURES_H

#include "reports/record/record.h"

#include <jansson.h>

json_t *fixture_json(const char *name);
struct record *fixture_load(const char *name);
// Loads validation.json with the JSON `value` at a path such as "measurements.0.status", or with
// nothing there if `value` is NULL. Returns NULL if that is refused.
struct record *fixture_load_changed(const char *path, const char *value, struct error *error);
// As record_load() does from a folder. Takes over `json`.
struct record *record_from_json(json_t *json, struct error *error);

#endif
