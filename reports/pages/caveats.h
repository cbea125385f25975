// What page one must say beside the verdict.
#ifndef REPORTS_PAGES_CAVEATS_H
#define REPORTS_PAGES_CAVEATS_H

#include "reports/record/record.h"
#include "reports/views/document.h"

// Also marks the document as a draft, if it is one.
void add_caveats(struct document *document, const struct record *record);

#endif
