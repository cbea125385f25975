// Where the report came from, and who approves it.
#ifndef REPORTS_PAGES_PROVENANCE_H
#define REPORTS_PAGES_PROVENANCE_H

#include "reports/record/record.h"
#include "reports/views/document.h"

// `sha256` is that of the record's file, or NULL.
void add_provenance(struct document *document, const struct record *record, const char *sha256);

#endif
