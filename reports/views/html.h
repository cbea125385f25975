// A document as one HTML file that loads nothing.
#ifndef REPORTS_VIEWS_HTML_H
#define REPORTS_VIEWS_HTML_H

#include "common/text.h"
#include "reports/views/document.h"

// The caller frees the bytes.
struct buffer document_html(const struct document *document);

#endif
