// Page one: the device, the verdict, and each value beside its limit.
#ifndef REPORTS_PAGES_SUMMARY_H
#define REPORTS_PAGES_SUMMARY_H

#include "reports/record/record.h"
#include "reports/views/document.h"

void add_summary(struct document *document, const struct record *record);

#endif
