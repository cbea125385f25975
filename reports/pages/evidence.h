// What a report says of its evidence: how much was left out, and how good the reference is.
#ifndef REPORTS_PAGES_EVIDENCE_H
#define REPORTS_PAGES_EVIDENCE_H

#include "reports/record/record.h"
#include "reports/views/document.h"

// For page one:
void add_uncertainty_fact(struct grid *facts, const struct uncertainty *budget);
void add_evidence_facts(struct grid *facts, const struct record *record);
// Those that the banner does not give.
void add_objections(struct document *document, const struct record *record);

// A section with the rig's checks and the uncertainty budget.
void add_evidence(struct document *document, const struct record *record);

#endif
