// A document for the terminal.
#ifndef REPORTS_VIEWS_TEXT_H
#define REPORTS_VIEWS_TEXT_H

#include "common/text.h"
#include "reports/views/document.h"

// Up to its first section. The caller frees the text.
struct buffer document_text(const struct document *document);

#endif
