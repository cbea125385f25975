// Checks as a table.
#ifndef REPORTS_PAGES_CHECKS_H
#define REPORTS_PAGES_CHECKS_H

#include "reports/record/record.h"
#include "reports/views/document.h"

// Each value stands beside its limit. Those of SBP and DBP share a row.
void add_checks(struct document *document, const struct checks *checks);
// The demands on a sample, which by themselves fail nothing.
void add_demands(struct document *document, const struct checks *demands);

#endif
