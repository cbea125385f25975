// What a report says, from the record alone.
#ifndef REPORTS_PAGES_REPORT_H
#define REPORTS_PAGES_REPORT_H

#include "reports/record/record.h"
#include "reports/views/document.h"

// For any kind of record, which must outlive the document.
// `sha256` is that of the record's file, or NULL if it has none.
struct document *report_document(const struct record *record, const char *sha256);

#endif
