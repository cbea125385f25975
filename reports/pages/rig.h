// How well the rig itself did.
#ifndef REPORTS_PAGES_RIG_H
#define REPORTS_PAGES_RIG_H

#include "reports/record/record.h"
#include "reports/views/document.h"

void add_rig_quality(struct document *document, const struct record *record);

#endif
