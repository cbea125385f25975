// Signs that what was judged is not what the user meant to have judged.
#ifndef REPORTS_PAGES_SLIPS_H
#define REPORTS_PAGES_SLIPS_H

#include "reports/record/record.h"
#include "reports/views/document.h"

// A notice for each, on page one.
void add_slips(struct document *document, const struct record *record);

#endif
