// A document on A4 pages.
#ifndef REPORTS_VIEWS_PDF_H
#define REPORTS_VIEWS_PDF_H

#include "common/text.h"
#include "reports/views/document.h"

// The caller frees the bytes.
struct buffer document_pdf(const struct document *document);

#endif
