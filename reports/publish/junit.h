// junit.xml, for CI.
#ifndef REPORTS_PUBLISH_JUNIT_H
#define REPORTS_PUBLISH_JUNIT_H

#include "common/text.h"
#include "reports/record/record.h"

// One test case for each check, and one for the rig. The caller frees the bytes.
struct buffer record_junit(const struct record *record);

#endif
