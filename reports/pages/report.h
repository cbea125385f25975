// What a report says, from the record alone.
#ifndef REPORTS_PAGES_REPORT_H
#define REPORTS_PAGES_REPORT_H

#include "reports/record/record.h"
#include "reports/views/document.h"

// For any kind of record, which must outlive the document.
struct document *report_document(const struct record *record);

#endif
